"""Random but plausible towns, for tests, benchmarks and first steps."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT, MAX_PLACES, MAX_REQUESTS, MAX_VEHICLES
from drt_engine._formats import values
from drt_engine._formats.fields import FORMAT, RULES
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import check_options, optional
from drt_engine._model.instance import Instance
from drt_engine._model.travel import DEFAULT_DETOUR, SpeedModel, row_blocks

Positions = NDArray[np.complex128]  # x + iy, in metres

MAX_STATIONS = 1000
USUAL_STATIONS = 200  # by default no more, so that each town keeps enough stops
USUAL_PLACES = 10_000
MATRIX_PLACES = 300  # up to here travel is a matrix, asymmetric like a real one
REQUESTS_PER_STATION = 400
REQUESTS_PER_VEHICLE = 30
REQUESTS_PER_TRIP = 6

TOWN_RADIUS = 2500
STOP_SPACING = 220
NEIGHBOURHOODS = 6
MAX_CANDIDATES = 6
HOME_RADIUS = 280  # from the nearest stop; within MAX_WALK_SECONDS
WALK_SPEED = 1.0  # metres of straight line a second, which allows for corners
MAX_WALK_SECONDS = 420
ROADS = SpeedModel(speed_kmh=30)
SLOWEST_ROAD = 1.15  # times the speed model

FIRST_TRAIN = 6 * 3600 + 30 * 60
HEADWAY = 15 * 60
TRAIN_SHARES = np.array([0, 2, 3, 4, 5, 5, 4, 3, 2]) / 28  # the first train only bounds the second
PARTY_SHARES = (0.6, 0.25, 0.1, 0.05)
WINDOW_MINUTES = (15, 20, 30)
TRANSFER_SECONDS = 180
DWELL_SECONDS = 20

_ARGUMENTS = {
    "requests": values.whole(0, MAX_REQUESTS),
    "seed": values.whole(0, 2**64 - 1),
    "stations": optional(values.whole(1, MAX_STATIONS)),
    "stops": optional(values.whole(1, MAX_PLACES)),
    "vehicles": optional(values.whole(1, MAX_VEHICLES)),
    "seats": values.whole(1, MAX_AMOUNT),
    "max_trips": optional(values.whole(1, MAX_AMOUNT)),
    "sync": RULES["sync"],
}


def generate(
    requests: int,
    *,
    seed: int = 0,
    stations: int | None = None,
    stops: int | None = None,
    vehicles: int | None = None,
    seats: int = 16,
    max_trips: int | None = None,
    sync: Literal["hard", "soft", "none"] = "hard",
) -> Instance:
    """Make a random morning peak: a town around each station, with a train every 15 minutes for two hours.

    Homes cluster in neighbourhoods. Each party has 1 to 4 persons, 1 to 6 stops within a 7-minute walk,
    and a window that fits its train. The same arguments give the same instance, within one version of this
    package and of NumPy. `vehicles`, `seats`, `max_trips` and `sync` leave the map and the demand alone.

    Parameters
    ----------
    requests
        From 0 to 200,000.
    seed
        Chooses the map and the demand.
    stations
        By default one for 400 requests. Each comes with a depot.
    stops
        In all. By default about one for two requests, up to 10,000 places.
    vehicles
        By default enough to serve nearly everybody: about one for 30 requests, more if `seats` or
        `max_trips` are low.
    seats, max_trips
        Of each vehicle.
    sync
        How buses meet trains.

    Raises
    ------
    InputError
        If an argument is out of range.
    """
    given = (requests, seed, stations, stops, vehicles, seats, max_trips, sync)
    settings = _settle(dict(zip(_ARGUMENTS, given, strict=True)))
    rng = np.random.default_rng(settings["seed"])
    towns = settings["stations"]
    # The lattice must have room to spare, or the stops could not cluster.
    radius = max(TOWN_RADIUS, STOP_SPACING * math.sqrt(2 * math.ceil(settings["stops"] / towns) / math.pi))
    tables: dict[str, Any] = {table: [] for table in ("depots", "stops", "stations", "trains", "requests")}
    for town in range(towns):
        row, column = divmod(town, math.ceil(math.sqrt(towns)))
        centre = complex(2 * column + 1, 2 * row + 1) * radius
        shares = (len(range(town, settings[total], towns)) for total in ("stops", "requests"))
        _add_town(tables, rng, centre, radius, *shares)
    # Bookings come in no order.
    bookings = [tables["requests"][k] for k in rng.permutation(settings["requests"]).tolist()]
    for number, booking in enumerate(bookings, 1):
        booking["id"] = f"R{number}"
    fleet = {
        "id": "bus",
        "count": settings["vehicles"],
        "seats": settings["seats"],
        "max_trips": settings.get("max_trips"),
    }
    rules = {"sync": settings["sync"], "dwell_seconds": DWELL_SECONDS, "layover_seconds": 60}
    return read_instance(
        {
            "format": FORMAT,
            "name": f"generated-{settings['requests']}-seed-{settings['seed']}",
            "rules": rules | {"max_trip_seconds": round(2400 * radius / TOWN_RADIUS)},
            **tables,
            "requests": bookings,
            "vehicles": [fleet],
            "travel": _travel(rng, tables["depots"] + tables["stops"] + tables["stations"]),
        }
    )


def _settle(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments, checked, with the defaults worked out."""
    checked = check_options(given, _ARGUMENTS, place='generate, "{}"')
    settings = {name: value for name, value in checked.items() if value is not None}
    requests = settings["requests"]
    usual = min(round(requests / REQUESTS_PER_STATION), USUAL_STATIONS, settings.get("stops", MAX_PLACES))
    towns = settings.setdefault("stations", max(1, usual))
    stops = settings.setdefault("stops", min(requests // 2 + 12 * towns, USUAL_PLACES - 2 * towns))
    if not towns <= stops <= MAX_PLACES - 2 * towns:
        message = f"{stops:,} do not suit {towns:,} stations; give {towns:,} to {MAX_PLACES - 2 * towns:,}"
        raise InputError(f'generate, "stops": {message}')

    load = requests * max(1, 8 / settings["seats"])  # from 8 seats on, time limits a trip more than room does
    fleet = math.ceil(load / REQUESTS_PER_VEHICLE) + towns
    if "max_trips" in settings:
        trips = load / REQUESTS_PER_TRIP + towns * np.count_nonzero(TRAIN_SHARES)
        fleet = max(fleet, math.ceil(trips / settings["max_trips"]))
    settings.setdefault("vehicles", max(1, min(fleet, requests)))
    return settings


def _add_town(
    tables: dict[str, Any],
    rng: np.random.Generator,
    centre: complex,
    radius: float,
    stops: int,
    requests: int,
) -> None:
    number = len(tables["stations"]) + 1
    station, depot = np.round(centre + _in_disc(rng, 2, radius) * [0.3, 0.6])
    tables["stations"].append({"id": f"M{number}", "transfer_seconds": TRANSFER_SECONDS, **_xy(station)})
    tables["depots"].append({"id": f"D{number}", **_xy(depot)})

    departures = FIRST_TRAIN + 60 * rng.integers(HEADWAY // 60) + HEADWAY * np.arange(len(TRAIN_SHARES))
    trains = [f"M{number}-{k + 1}" for k in range(len(departures))]
    tables["trains"] += [
        {"id": train, "station": f"M{number}", "departure": departure}
        for train, departure in zip(trains, departures, strict=True)
    ]

    sites, popularity = _stop_sites(rng, stops, radius)
    sites = np.round(sites + centre)
    ids = [f"S{len(tables['stops']) + k + 1}" for k in range(stops)]
    tables["stops"] += [{"id": key, **_xy(site)} for key, site in zip(ids, sites, strict=True)]

    home_stop = rng.choice(stops, requests, p=popularity)
    homes = np.round(sites[home_stop] + _in_disc(rng, requests, HOME_RADIUS))
    near = _neighbours(sites, 2 * MAX_CANDIDATES)[home_stop]
    walks = np.round(np.abs(sites[near] - homes[:, None]) / WALK_SPEED).astype(int)
    order = np.argsort(walks, axis=1, kind="stable")[:, :MAX_CANDIDATES]
    near, walks = np.take_along_axis(near, order, 1), np.take_along_axis(walks, order, 1)

    # The window closes a little before the last direct ride from the nearest stop.
    booked = rng.choice(len(trains), requests, p=TRAIN_SHARES)
    ride = ROADS.drive(np.abs(sites[near[:, 0]] - station))[0] * SLOWEST_ROAD + DWELL_SECONDS + 1
    closes = (departures[booked] - TRANSFER_SECONDS - ride - rng.uniform(0, 180, requests)) // 60 * 60
    windows = np.column_stack([closes - 60 * rng.choice(WINDOW_MINUTES, requests), closes]).astype(int)
    persons = 1 + rng.choice(len(PARTY_SHARES), requests, p=PARTY_SHARES)

    columns = (column.tolist() for column in (homes, persons, windows, booked, near, walks))
    tables["requests"] += [
        {
            **_xy(home),
            "persons": party,
            "window": window,
            "train": trains[train],
            "stops": {ids[k]: s for k, s in zip(nearest, seconds, strict=True) if s <= MAX_WALK_SECONDS},
        }
        for home, party, window, train, nearest, seconds in zip(*columns, strict=True)
    ]


def _stop_sites(rng: np.random.Generator, count: int, radius: float) -> tuple[Positions, NDArray[np.float64]]:
    """Stops around the origin, dense in the neighbourhoods, and the share of the homes near each."""
    axis = np.arange(-radius, radius, STOP_SPACING)
    lattice = (axis[:, None] + 1j * axis).ravel()
    lattice = lattice[np.abs(lattice) < radius]
    centres = _in_disc(rng, NEIGHBOURHOODS, 0.85 * radius)
    spreads = radius * rng.uniform(0.1, 0.2, NEIGHBOURHOODS)
    density = 0.01 + np.exp(-0.5 * (np.abs(lattice[:, None] - centres) / spreads) ** 2).sum(axis=1)
    chosen = rng.choice(len(lattice), count, replace=False, p=density / density.sum())
    popularity = np.sqrt(density[chosen])
    return lattice[chosen] + _in_disc(rng, count, STOP_SPACING / 3), popularity / popularity.sum()


def _neighbours(sites: Positions, count: int) -> NDArray[np.intp]:
    """The `count` sites nearest to each, itself included."""
    count = min(count, len(sites))
    nearest = np.empty((len(sites), count), np.intp)
    for rows in row_blocks(len(sites)):
        gaps = sites[rows, None] - sites
        # Squares of whole metres are exact, and the index breaks ties alike on every processor.
        keys = (gaps.real**2 + gaps.imag**2) * len(sites) + np.arange(len(sites))
        nearest[rows] = np.sort(np.argpartition(keys, count - 1, axis=1)[:, :count], axis=1)
    return nearest


def _travel(rng: np.random.Generator, places: list[dict[str, Any]]) -> dict[str, Any]:
    if len(places) > MATRIX_PLACES:
        return {"speed_kmh": ROADS.speed_kmh, "detour": DEFAULT_DETOUR}
    sites = np.array([complex(place["x"], place["y"]) for place in places])
    straight = np.abs(sites[:, None] - sites)
    seconds, metres = ROADS.drive(straight * rng.uniform(2 - SLOWEST_ROAD, SLOWEST_ROAD, straight.shape))
    return {"ids": [place["id"] for place in places], "seconds": seconds, "metres": metres}


def _in_disc(rng: np.random.Generator, count: int, radius: float) -> Positions:
    points: Positions = radius * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    return points


def _xy(position: complex) -> dict[str, float]:
    return {"x": position.real, "y": position.imag}
