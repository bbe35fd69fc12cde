"""routes.txt, trips.txt and frequencies.txt."""

from collections import defaultdict
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from drt_engine._base.faults import Faults
from drt_engine._sources.gtfs.columns import DAY, read_time, read_whole
from drt_engine._sources.gtfs.tables import A_TIME, Tables


class Mode(IntFlag):
    RAIL = 1
    TRAM = 2
    BUS = 4  # and trolleybus
    COACH = 8
    OTHER = 16


_BASIC_TYPES = {0: Mode.TRAM, 5: Mode.TRAM, 3: Mode.BUS, 11: Mode.BUS} | dict.fromkeys(
    (1, 2, 7, 12), Mode.RAIL
)
# The extended route types come in hundreds.
_HUNDREDS = {2: Mode.COACH, 7: Mode.BUS, 8: Mode.BUS, 9: Mode.TRAM} | dict.fromkeys(
    (1, 3, 4, 5, 6, 14), Mode.RAIL
)


class Route(NamedTuple):
    name: str
    mode: Mode


class Frequency(NamedTuple):
    starts: range  # departures from the trip's first stop
    exact: bool


class Trips:
    """Trips are known by their index in `ids`."""

    def __init__(self, tables: Tables) -> None:
        table = tables.read("trips", ["trip_id", "route_id", "service_id"], ["trip_headsign"])
        table = table.unique("trip_id")
        if not table:
            raise tables.empty("trips")
        routes = _read_routes(tables)
        self.ids = table["trip_id"]
        self.index: dict[str, int] = {trip_id: trip for trip, trip_id in enumerate(self.ids)}
        self.services = table["service_id"]
        self.headsigns = table["trip_headsign"]
        self.routes = [routes.get(key) or Route(key, Mode.OTHER) for key in table["route_id"]]
        self.modes = np.fromiter((route.mode for route in self.routes), np.uint8, len(table))
        self.frequencies = _read_frequencies(tables, self.index)


def mode_of(route_type: int) -> Mode:
    return _BASIC_TYPES.get(route_type) or _HUNDREDS.get(route_type // 100, Mode.OTHER)


def _read_routes(tables: Tables) -> dict[str, Route]:
    table = tables.read("routes", ["route_id", "route_type"], ["route_short_name", "route_long_name"])
    table = table.unique("route_id")
    if not table:
        raise tables.empty("routes")
    faults = Faults(tables.label)
    types = table.numbers(
        "route_type", read_whole, "is not a route type; write 2 for rail or 3 for bus", faults
    )
    faults.raise_any()
    rows = zip(table["route_id"], table["route_short_name"], table["route_long_name"], types, strict=True)
    return {key: Route(short or long or key, mode_of(kind)) for key, short, long, kind in rows}


def _read_frequencies(tables: Tables, trips: dict[str, int]) -> dict[int, list[Frequency]]:
    table = tables.read("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], ["exact_times"])
    faults = Faults(tables.label)
    starts = table.numbers("start_time", read_time, A_TIME, faults)
    ends = table.numbers("end_time", read_time, A_TIME, faults)
    ends[(ends == 0) & (starts > 0)] = DAY  # midnight, written as 00:00:00
    headways = table.numbers(
        "headway_secs", lambda text: read_whole(text) or None, "is not a headway; write 1 or more", faults
    )
    faults.raise_any()
    for row in table.rows[ends < starts]:
        message = "lies before start_time; write times after midnight as 24:30:00 and so on"
        faults.add("frequencies.txt", f'row {row}, column "end_time"', message)
    faults.raise_any()
    by_start: dict[int, dict[int, Frequency]] = defaultdict(dict)  # so that a repeated row counts once
    rows = zip(table["trip_id"], starts, ends, headways, table["exact_times"], strict=True)
    for trip_id, start, end, headway, exact in rows:
        if trip_id in trips:
            frequency = Frequency(range(start, end, headway), read_whole(exact) == 1)
            by_start[trips[trip_id]].setdefault(start, frequency)
    return {trip: list(frequencies.values()) for trip, frequencies in by_start.items()}
