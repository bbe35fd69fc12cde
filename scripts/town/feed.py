"""The town's GTFS feed: one railway line, and bus routes whose stops are the candidates."""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from town import land
from town.streets import Streets

Table = list[dict[str, object]]

BUS_STOPS = 70
BUS_ROUTES = 5
HEADWAY = 15 * 60
FIRST_TRAINS = {"east": 5 * 3600 + 52 * 60, "west": 5 * 3600 + 57 * 60}
TRAINS_EACH_WAY = 72
RUNNING_SECONDS = [360, 360, 120, 300, 360]  # between stations, from west to east
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday")


class BusStop(NamedTuple):
    id: str
    name: str
    node: int


class Call(NamedTuple):
    train: str
    direction: str
    station: str
    time: int


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def place_bus_stops(streets: Streets) -> list[BusStop]:
    """Stops near junctions, each as far on foot from the earlier ones as can be, and named after a street."""
    degrees = streets.degrees()
    roads = [way for way in streets.ways if "name" in way.tags and "access" not in way.tags]
    main = [way for way in roads if way.tags["highway"] != "residential"]
    on_main = {node for way in main for node in way.nodes}
    sites = {
        node: way.tags["name"]
        for way in roads
        if way not in main
        for node in way.nodes
        if degrees[node] > 2 and land.can_build(streets.points[node])
    }
    names = {streets.nearest(land.STATIONS["Central"] + 55j)[0]: "Station Square"}
    while len(names) < BUS_STOPS:
        walks = streets.walks_from(list(names))
        free = [node for node, name in sites.items() if name not in names.values()]
        best = max(free, key=lambda node: round(walks[node] * (1.6 if node in on_main else 1)))
        names[best] = sites[best]
    ordered = sorted(names, key=names.__getitem__)
    return [BusStop(f"S{k:02}", names[node], node) for k, node in enumerate(ordered, 1)]


def train_calls() -> Iterator[Call]:
    for direction, first in FIRST_TRAINS.items():
        step = 1 if direction == "east" else -1
        for k in range(TRAINS_EACH_WAY):
            # Every third train runs off the whole minute, and once an hour two cross at Central.
            time = first + k * HEADWAY + 30 * (k % 3 == 1) - 360 * (direction == "west" and k % 4 == 2)
            runs = [0, *RUNNING_SECONDS[::step]]
            for station, seconds in zip(list(land.STATIONS)[::step], runs, strict=True):
                time += seconds
                yield Call(f"{direction[0].upper()}{k + 1:02}", direction, station, time)


def terminus(direction: str) -> str:
    return list(land.STATIONS)[-1 if direction == "east" else 0]


def make_feed(streets: Streets, stops: list[BusStop]) -> dict[str, Table]:
    """The rows of each file of the feed."""
    days = dict.fromkeys(WEEKDAYS, 1) | {"saturday": 0, "sunday": 0}
    agency = {"agency_id": "LV", "agency_name": "Lode Valley Transit", "agency_url": "https://example.org"}
    feed: dict[str, Table] = {
        "agency": [{**agency, "agency_timezone": "Atlantic/Azores"}],
        "calendar": [{"service_id": "weekday", **days, "start_date": 20260101, "end_date": 20301231}],
        "calendar_dates": [{"service_id": "weekday", "date": 20270329, "exception_type": 2}],
        "stops": [],
        "routes": [],
        "trips": [],
        "stop_times": [],
    }
    _add_railway(feed)
    _add_buses(feed, streets, stops)
    return feed


def _add_railway(feed: dict[str, Table]) -> None:
    for name, point in land.STATIONS.items():
        if name == "Central":
            feed["stops"] += [
                _stop("CEN", name, point) | {"location_type": 1},
                _stop("CEN1", name, point + 5j) | {"parent_station": "CEN", "platform_code": 1},
                _stop("CEN2", name, point - 5j) | {"parent_station": "CEN", "platform_code": 2},
            ]
        else:
            feed["stops"].append(_stop(name[:3].upper(), name, point))
    feed["routes"].append(_route("R1", "Westhaven - Port Ember", kind=2))
    trains: dict[tuple[str, str], list[tuple[str, int]]] = {}
    for call in train_calls():
        platform = ("1" if call.direction == "east" else "2") if call.station == "Central" else ""
        trains.setdefault(call[:2], []).append((call.station[:3].upper() + platform, call.time))
    for (train, direction), calls in trains.items():
        _add_trip(feed, "R1", train, terminus(direction), calls)


def _add_buses(feed: dict[str, Table], streets: Streets, stops: list[BusStop]) -> None:
    """Each route serves one sector of the town every three hours, and ends at the station."""
    feed["stops"] += [_stop(stop.id, stop.name, streets.points[stop.node]) for stop in stops]
    hub = next(stop for stop in stops if stop.name == "Station Square")
    others = sorted(set(stops) - {hub}, key=lambda stop: cmath.phase(streets.points[stop.node]))
    size = math.ceil(len(others) / BUS_ROUTES)
    for number in range(1, BUS_ROUTES + 1):
        left, route = others[(number - 1) * size : number * size], [hub]
        while left:
            walks = streets.walks_from([route[0].node])
            route.insert(0, min(left, key=lambda stop: round(walks[stop.node])))
            left.remove(route[0])
        minutes = [0]
        for a, b in pairwise(route):
            minutes.append(minutes[-1] + math.ceil(streets.walks_from([a.node])[b.node] / 400))
        feed["routes"].append(_route(str(number), f"{route[0].name} - {hub.name}", kind=3))
        for hour in (7, 10, 13, 16, 19):
            calls = [(stop.id, 3600 * hour + 60 * m) for stop, m in zip(route, minutes, strict=True)]
            _add_trip(feed, str(number), f"{number}-{hour:02}", hub.name, calls)


def _stop(stop_id: str, name: str, point: complex) -> dict[str, object]:
    lat, lon = land.lat_lon(point)
    place = {"stop_id": stop_id, "stop_name": name, "stop_lat": lat, "stop_lon": lon}
    return place | {"location_type": 0, "parent_station": "", "platform_code": ""}


def _route(route_id: str, name: str, kind: int) -> dict[str, object]:
    names = {"route_short_name": route_id, "route_long_name": name}
    return {"route_id": route_id, "agency_id": "LV", **names, "route_type": kind}


def _add_trip(feed: dict[str, Table], route: str, trip: str, sign: str, calls: list[tuple[str, int]]) -> None:
    feed["trips"].append({"route_id": route, "service_id": "weekday", "trip_id": trip, "trip_headsign": sign})
    for k, (stop, time) in enumerate(calls, 1):
        times = dict.fromkeys(("arrival_time", "departure_time"), clock(time))
        feed["stop_times"].append({"trip_id": trip, **times, "stop_id": stop, "stop_sequence": k})
