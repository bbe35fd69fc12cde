"""routes.txt, trips.txt and frequencies.txt."""

from collections import defaultdict
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from drt_engine._base.faults import Faults
from drt_engine._base.quote import quote
from drt_engine._sources.gtfs.columns import DAY, read_time, read_whole
from drt_engine._sources.gtfs.station_words import names_a_replacement
from drt_engine._sources.gtfs.tables import A_TIME, Tables


class Mode(IntFlag):
    RAIL = 1
    TRAM = 2
    BUS = 4  # and trolleybus
    COACH = 8
    OTHER = 16
    REPLACEMENT = 32  # only beside BUS or COACH: it stands in for a train


_BASIC_TYPES = {0: Mode.TRAM, 5: Mode.TRAM, 3: Mode.BUS, 11: Mode.BUS} | dict.fromkeys(
    (1, 2, 7, 12), Mode.RAIL
)
_BASIC_TYPES |= dict.fromkeys((1502, 1503), Mode.OTHER)  # taxis on water and on rails
RAIL_REPLACEMENT = 714
# The extended route types come in hundreds.
_HUNDREDS = {2: Mode.COACH, 7: Mode.BUS, 8: Mode.BUS, 9: Mode.TRAM, 15: Mode.BUS} | dict.fromkeys(
    (1, 3, 4, 5, 6, 14), Mode.RAIL
)


class Route(NamedTuple):
    name: str
    mode: Mode
    replacement: bool = False

    @property
    def by_road(self) -> bool:
        return self.mode in (Mode.BUS, Mode.COACH)


class Frequency(NamedTuple):
    starts: range  # departures from the trip's first stop
    exact: bool


class Trips:
    """Trips are known by their index in `ids`."""

    def __init__(self, tables: Tables) -> None:
        optional = "trip_headsign", "block_id", "direction_id"
        table = tables.read_unique("trips", ["trip_id", "route_id", "service_id"], optional)
        if not table:
            raise tables.empty("trips")
        routes = _read_routes(tables)
        self.ids = table["trip_id"]
        self.index: dict[str, int] = {trip_id: trip for trip, trip_id in enumerate(self.ids)}
        self.table = table
        self.headsigns = table["trip_headsign"]
        self.blocks = table["block_id"]
        self.routes_by_id = routes
        self.routes = [routes.get(key) or Route(key, Mode.OTHER) for key in table["route_id"]]
        flags = {
            route: int(route.mode) | Mode.REPLACEMENT.value * route.replacement for route in set(self.routes)
        }
        self.modes = np.fromiter(map(flags.__getitem__, self.routes), np.uint8, len(table))
        self.frequencies, self.faults = _read_frequencies(tables, self.index)
        unknown = np.array([key not in routes for key in table["route_id"]])
        tables.flag(table, unknown, "route_id", "is not in routes.txt, so the trip's mode is unknown")


def mode_of(route_type: int) -> Mode:
    return _BASIC_TYPES.get(route_type) or _HUNDREDS.get(route_type // 100, Mode.OTHER)


def _read_routes(tables: Tables) -> dict[str, Route]:
    table = tables.read_unique("routes", ["route_id", "route_type"], ["route_short_name", "route_long_name"])
    if not table:
        raise tables.empty("routes")
    faults = Faults(tables.label)
    types = table.numbers(
        "route_type", read_whole, "is not a route type; write 2 for rail or 3 for bus", faults
    )
    faults.raise_any()
    rows = zip(table["route_id"], table["route_short_name"], table["route_long_name"], types, strict=True)
    routes = {}
    for key, short, long, kind in rows:
        route = Route(short or long or key, mode_of(kind))
        replaces = route.by_road and (kind == RAIL_REPLACEMENT or names_a_replacement(f"{short} {long}"))
        routes[key] = route._replace(replacement=bool(replaces))
    return routes


def _read_frequencies(
    tables: Tables, trips: dict[str, int]
) -> tuple[dict[int, list[Frequency]], dict[int, list[str]]]:
    """By trip, the frequencies and the faults. These count only once the trip is needed."""
    columns = "trip_id", "start_time", "end_time", "headway_secs", "exact_times"
    table = tables.read("frequencies", columns[:-1], columns[-1:])
    by_start: dict[int, dict[int, Frequency]] = defaultdict(dict)  # so that a repeated row counts once
    faults = defaultdict(list)
    for row, trip_id, *cells in zip(table.rows, *(table[name] for name in columns), strict=True):
        if trip_id in trips:
            found = _frequency(*cells)
            if isinstance(found, str):
                faults[trips[trip_id]].append(f"{tables.label}, frequencies.txt, row {row}, {found}")
            else:
                by_start[trips[trip_id]].setdefault(found.starts.start, found)
    unknown = np.array([key not in trips for key in table["trip_id"]])
    tables.flag(table, unknown, "trip_id", "is not in trips.txt, so the row is left out")
    return {trip: list(frequencies.values()) for trip, frequencies in by_start.items()}, dict(faults)


def _frequency(start_time: str, end_time: str, headway_secs: str, exact_times: str) -> Frequency | str:
    start, end, headway = read_time(start_time), read_time(end_time), read_whole(headway_secs)
    if start is None:
        return f'column "start_time": {quote(start_time)} {A_TIME}'
    if end is None:
        return f'column "end_time": {quote(end_time)} {A_TIME}'
    if not headway:
        return f'column "headway_secs": {quote(headway_secs)} is not a headway; write 1 or more'
    if end == 0 < start:
        end = DAY  # midnight, written as 00:00:00
    if end < start:
        return 'column "end_time": lies before start_time; write times after midnight as 24:30:00 and so on'
    return Frequency(range(start, end, headway), read_whole(exact_times) == 1)
