"""The operator's own tables: the bookings and the fleet, for a morning and for a whole day."""

import math
import random

from town import land
from town.feed import BusStop, Call, Table, clock, terminus, train_calls
from town.streets import Streets

BOOKINGS = 120
LONGEST_WALK = 330  # metres along streets, which leaves room for the garden path within 400
WRONG_TRAIN, FAR_HOME = 41, 87  # the numbers of the two bookings that cannot be planned
DAY_BOOKINGS = 240
HOUR = 3600


def make_bookings(streets: Streets, stops: list[BusStop], rng: random.Random) -> Table:
    calls = [call for call in train_calls() if 7 * 3600 <= call.time <= 9 * 3600]
    bookings = []
    for number, home in enumerate(rng.sample(_homes(streets, stops), BOOKINGS), 1):
        trains = [call for call in calls if call.station == _station(home)]
        train = rng.choices(trains, [_popularity(call) for call in trains])[0]
        bookings.append(_booking(number, home, train, rng))
    return _spoilt(bookings)


def make_day_bookings(streets: Streets, stops: list[BusStop], rng: random.Random) -> Table:
    """Commuters who book their return too, and others who go one way at any hour."""
    calls = [call for call in train_calls() if 7 * HOUR <= call.time <= 19.5 * HOUR]
    bookings = []
    for number, home in enumerate(rng.sample(_homes(streets, stops), DAY_BOOKINGS), 1):
        trains = [call for call in calls if call.station == _station(home)]
        kind = rng.choices(["commuter", "leaving", "arriving"], [2, 1, 1])[0]
        kind = "leaving" if number in (WRONG_TRAIN, FAR_HOME) else kind
        train = _around(rng, trains, *{"commuter": (8, 0.6), "leaving": (15, 3), "arriving": (12, 4)}[kind])
        row = _booking(number, home, train, rng)
        row |= {"direction": "to station", "coming_from": "", "return_train": ""}
        if kind == "commuter":
            back = _around(rng, [call for call in trains if call.direction != train.direction], 17.5, 0.8)
            row |= {"return_train": clock(back.time)[:5]}
        elif kind == "arriving":
            origin = terminus("west" if train.direction == "east" else "east")
            row |= {
                "direction": "from station",
                "coming_from": origin,
                "toward": "",
                "earliest": "",
                "latest": "",
            }
        row |= _particulars(number)
        bookings.append({column: row[column] for column in _DAY_COLUMNS})
    return _spoilt(bookings)


_DAY_COLUMNS = (
    *("id", "name", "lat", "lon", "persons", "station", "direction", "toward", "coming_from"),
    *("train", "return_train", "earliest", "latest", "wheelchairs", "bikes", "phone", "notes"),
)
_NOTES = ("Travels with a guide dog", "Please ring on arrival", "Large suitcase", "Hard of hearing")


def _particulars(number: int) -> dict[str, object]:
    wheelchair = number % 40 == 7
    note = _NOTES[number // 15 % len(_NOTES)] if number % 15 == 2 else ""
    return {
        "wheelchairs": 1 if wheelchair else "",
        "bikes": 1 if number % 20 == 3 else "",
        "phone": f"07700 900{number:03}",  # a range that is set aside for fiction
        "notes": "Needs the ramp" if wheelchair else note,
    }


def _around(rng: random.Random, trains: list[Call], hour: float, spread: float) -> Call:
    return rng.choices(
        trains, [math.exp(-(((call.time / HOUR - hour) / spread) ** 2) / 2) for call in trains]
    )[0]


def _station(home: complex) -> str:
    near_millbrook = abs(home - land.STATIONS["Millbrook"]) < 0.6 * abs(home - land.STATIONS["Central"])
    return "Millbrook" if near_millbrook else "Central"


def _spoilt(bookings: Table) -> Table:
    bookings[WRONG_TRAIN - 1] |= {"train": "07:41", "earliest": "", "latest": ""}
    bookings[FAR_HOME - 1] |= dict(zip(("lat", "lon"), land.lat_lon(-2150 + 1450j), strict=True))
    return bookings


def make_fleet(streets: Streets) -> Table:
    fleet: Table = []
    for (kind, count, seats, cost), depot in zip(
        (("minibus", 3, 16, 60), ("van", 3, 8, 40)), land.DEPOTS, strict=True
    ):
        lat, lon = land.lat_lon(streets.points[streets.nearest(depot)[0] + 2])
        shift = {"shift_start": "06:15", "shift_end": "09:30"}
        row = {"id": kind, "count": count, "seats": seats, "depot_lat": lat, "depot_lon": lon}
        fleet.append(row | shift | {"fixed_cost": cost})
    return fleet


def make_day_fleet(streets: Streets) -> Table:
    """Minibuses have a bike rack and vans a ramp. Their drivers rest at different hours."""
    columns = ("shift_end", "wheelchairs", "bikes", "break_minutes", "break_earliest", "break_latest")
    days = ("20:30", 0, 2, 45, "10:00", "13:00"), ("20:30", 2, 0, 45, "12:00", "15:00")
    return [
        kind | dict(zip(columns, day, strict=True))
        for kind, day in zip(make_fleet(streets), days, strict=True)
    ]


def _homes(streets: Streets, stops: list[BusStop]) -> list[complex]:
    """Plots beside the side streets, near a stop but too far from the stations to walk there."""
    walks = streets.walks_from([stop.node for stop in stops])
    homes = []
    for way in streets.ways:
        if way.tags["highway"] == "residential":
            for before, node in zip(way.nodes, way.nodes[1:-1], strict=False):
                point = streets.points[node]
                home = point + land.unit(point - streets.points[before]) * (14j if node % 2 else -14j)
                if walks[node] < LONGEST_WALK and land.distance(home, list(land.STATIONS.values())) > 550:
                    homes.append(home)
    return homes


def _popularity(call: Call) -> float:
    """Most people travel east, at about eight."""
    return (3 if call.direction == "east" else 1) * (1.5 - abs(call.time - 8 * 3600) / 3600)


def _booking(number: int, home: complex, train: Call, rng: random.Random) -> dict[str, object]:
    lat, lon = land.lat_lon(home)
    persons = rng.choices([1, 2, 3], [16, 3, 1])[0]
    round_time = train.time // 300 * 300
    return {
        "id": f"B{number:03}",
        "name": f"Booking {number}",
        "lat": lat,
        "lon": lon,
        "persons": persons,
        "seats": persons + 2 if number % 50 == 0 else "",  # a wheelchair
        "station": train.station,
        "toward": terminus(train.direction),
        "train": clock(train.time)[:5],
        "earliest": clock(round_time - 25 * 60)[:5] if rng.random() < 0.3 else "",
        "latest": clock(round_time - 5 * 60)[:5] if rng.random() < 0.15 else "",
    }
