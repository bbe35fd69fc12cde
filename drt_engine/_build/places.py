"""The depots and stops of an instance."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_PLACES
from drt_engine._base.text import labelled
from drt_engine._build.swaps import NEARBY_METRES, nearest_metres, unswapped
from drt_engine._build.walks import Positions, StraightLineIndex
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.stations import road_stops
from drt_engine._sources.spreadsheets.split_shifts import FleetRow
from drt_engine._sources.spreadsheets.stops import StopRow

SPARE_RADIUS = 3000
"""Metres around a station in which stops are kept for later bookings: a feeder's usual reach."""

SPARE_PLACES = 1000
"""Unless the user sets a radius, spare stops do not take an instance past this, as matrices grow quickly."""


class Site(NamedTuple):
    id: str
    name: str | None
    lat: float
    lon: float
    dwell_seconds: int | None = None

    @property
    def label(self) -> str:
        return labelled(self.id, self.name)


class UniqueIds:
    """Hands out each id once. Feeds number their stops independently, so theirs may clash."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._repeats: Counter[str] = Counter()

    def __contains__(self, key: str) -> bool:
        return key in self._taken

    def claim(self, wanted: str) -> str:
        key = wanted
        while key in self._taken:
            self._repeats[wanted] += 1
            key = f"{wanted}-{self._repeats[wanted] + 1}"
        self._taken.add(key)
        return key


def with_own_ids(sites: Sequence[Site], ids: UniqueIds) -> list[Site]:
    """Ids that are free go first, so that a second "7" does not take the id of the stop "7-2"."""
    firsts = {site.id: number for number, site in reversed(list(enumerate(sites))) if site.id not in ids}
    kept = {number: ids.claim(key) for key, number in firsts.items()}
    return [site._replace(id=kept.get(number) or ids.claim(site.id)) for number, site in enumerate(sites)]


def positions_of(sites: Iterable[Site | StopRow]) -> Positions:
    return np.array([(site.lat, site.lon) for site in sites]).reshape(-1, 2)


def fleet_rows(
    fleet: Sequence[FleetRow],
    label: str,
    stations: Positions,
    ids: UniqueIds,
    notes: list[str],
    returning: bool,
    fixed_cost: float,
) -> tuple[list[Site], list[dict[str, Any]]]:
    """The depots, and the vehicles as rows of the instance format.

    If `returning`, each ends at its own depot. `fixed_cost` is for those that state none.
    """
    given = np.array([(kind.depot_lat, kind.depot_lon) for kind in fleet]).reshape(-1, 2)
    positions = _checked(given, [kind.row for kind in fleet], stations, label, notes)
    depots: dict[tuple[float, float], Site] = {}
    vehicles = []
    distances = nearest_metres(positions, stations).tolist()
    for kind, (lat, lon), metres in zip(fleet, positions.tolist(), distances, strict=True):
        if len(stations) and metres > NEARBY_METRES:
            raise InputError(
                f"{label}, row {kind.row}: the depot at {lat}, {lon} is {metres / 1000:,.0f} km from the "
                "nearest station; correct its position"
            )
        if (lat, lon) not in depots:
            depots[lat, lon] = Site(ids.claim("depot"), None, lat, lon)
        fields = {field: getattr(kind, field) for field in ("id", "name", "count", "seats", "max_trips")}
        fields |= {"fixed_cost": fixed_cost if kind.fixed_cost is None else kind.fixed_cost}
        fields |= {"spaces": {space: room for space, room in kind.spaces.items() if room} or None}
        fields |= {"breaks": kind.breaks or None, "extra": kind.extra or None}
        fields |= {"end_depot": depots[lat, lon].id} if returning else {}
        vehicles.append(
            fields | {"depots": [depots[lat, lon].id], "shift": [kind.shift_start, kind.shift_end]}
        )
    return list(depots.values()), vehicles


def listed_stops(rows: Sequence[StopRow], label: str, stations: Positions, notes: list[str]) -> list[Site]:
    positions = _checked(positions_of(rows), [stop.row for stop in rows], stations, label, notes)
    return [
        Site(stop.id, stop.name, lat, lon, stop.dwell_seconds)
        for stop, (lat, lon) in zip(rows, positions.tolist(), strict=True)
    ]


def feed_stops(feeds: Sequence[Feed]) -> list[Site]:
    places = dict.fromkeys(place for feed in feeds for place in road_stops(feed))
    stops = [
        Site(key, name or None, lat, lon)
        for key, name, lat, lon in places
        if lat is not None and lon is not None
    ]
    if not stops:
        raise InputError(
            f"{', '.join(feed.label for feed in feeds)}: no bus or tram stop is served; add the bus "
            "operator's feed, or give your own list of stops"
        )
    return stops


def stops_in_reach(
    stops: Sequence[Site], homes: Positions, walk: float, stations: Positions, radius: float | None
) -> list[Site]:
    """Those within `walk` metres of a home in a straight line, and spare ones around the stations."""
    positions = positions_of(stops)
    index, kept = StraightLineIndex(positions), np.zeros(len(stops), bool)
    for home in np.unique(homes, axis=0):
        kept[list(index.within(home, walk))] = True
    metres = nearest_metres(positions, stations)
    spare = np.flatnonzero(~kept & (metres <= (SPARE_RADIUS if radius is None else radius)))
    if radius is None:
        room = max(SPARE_PLACES - len(stations) - int(kept.sum()), 0)
        spare = spare[np.argsort(metres[spare], kind="stable")[:room]]
    kept[spare] = True
    if kept.sum() > MAX_PLACES:
        raise InputError(
            f"{kept.sum():,} stops are in reach, past the limit of {MAX_PLACES:,} places; build one "
            "instance for each district, or shorten the longest walk or the radius"
        )
    return [stops[k] for k in np.flatnonzero(kept).tolist()]


def _checked(
    given: Positions, rows: Sequence[int], stations: Positions, label: str, notes: list[str]
) -> Positions:
    positions = unswapped(given, rows, stations, label, notes)
    if len(beyond := np.flatnonzero(np.abs(positions[:, 0]) > 90)):
        raise InputError(*(f"{label}, row {rows[k]}: {not_a_latitude(positions[k, 0])}" for k in beyond[:20]))
    return positions


def not_a_latitude(value: float) -> str:
    return f"{value} is not a latitude; give -90 to 90, and check that it is not swapped with the longitude"
