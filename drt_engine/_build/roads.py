"""Driving times for an instance, and which places they leave out."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.text import counted, some_of
from drt_engine._build.places import Site, positions_of

if TYPE_CHECKING:
    from drt_engine._sources.osm.streets import Streets

ROADSIDE_METRES = 100
"""A stop farther than this from a road that buses can use is left out; a depot or station is reported."""

OFF_THE_MAP_METRES = 1000
"""A depot or station farther than this from such a road cannot be served."""


def off_the_map(
    streets: "Streets", sites: Sequence[Site], noun: str, label: str, notes: list[str]
) -> dict[str, str]:
    """The cause for each depot or station that buses cannot get to, by id. Doubtful ones get a note."""
    if not sites:
        return {}
    positions, causes = positions_of(sites), {}
    distances, cut_off = streets.distance_to_road(positions).tolist(), streets.cut_off(positions).tolist()
    for site, metres, cut in zip(sites, distances, cut_off, strict=True):
        where = f"the {noun} {site.label} at {site.lat}, {site.lon}"
        if metres > OFF_THE_MAP_METRES:
            causes[site.id] = (
                f"{where} is over {OFF_THE_MAP_METRES:,} m from every road of {label} that buses can reach; "
                "use an extract that covers it"
            )
        elif metres > ROADSIDE_METRES or cut:
            notes.append(
                f"{where} is {metres:.0f} m from the nearest road that buses can reach; they stop there"
            )
    return causes


def roadside_stops(streets: "Streets", stops: Sequence[Site], notes: list[str]) -> list[Site]:
    if not stops:
        return []
    positions = positions_of(stops)
    far = streets.distance_to_road(positions) > ROADSIDE_METRES
    _tell(stops, far, f"left out, as no road that buses can reach is within {ROADSIDE_METRES} m", notes)
    moved = streets.cut_off(positions) & ~far
    _tell(stops, moved, "served from the next road, as buses cannot reach or leave the nearest", notes)
    across = streets.across_the_road(positions) & ~far
    _tell(stops, across, "served from across the road, as no bus can pass with its door on that side", notes)
    return [stop for stop, left_out in zip(stops, far, strict=True) if not left_out]


def street_travel(
    streets: "Streets", sites: Sequence[Site], on_progress: Callable[[float], object]
) -> dict[str, Any]:
    seconds, metres = streets.drive_matrix(positions_of(sites), on_progress)
    return {"ids": [site.id for site in sites], "seconds": seconds, "metres": metres}


def report_unreachable(
    seconds: NDArray[np.int32],
    depots: Sequence[Site],
    stops: Sequence[Site],
    notes: list[str],
    homeward: bool,
    returning: bool,
) -> None:
    """`seconds` is in the order depots, stops, stations. Only the roads that the service needs are missed."""
    first, end = len(depots), len(depots) + len(stops)
    if not stops or end == len(seconds):
        return
    roads: Any = seconds >= 0
    fetched = roads[:first, first:end].any(axis=0) | roads[end:, first:end].any(axis=0)
    _tell(stops, ~fetched, "without a direct route from any depot or station", notes)
    _tell(stops, ~roads[first:end, end:].any(axis=1), "without a direct route to any station", notes)
    if homeward:
        _tell(stops, ~roads[end:, first:end].any(axis=0), "without a direct route from any station", notes)
    if returning:
        ways_back = zip(depots, roads[first:, :first].any(axis=0), strict=True)
        notes += [f"no route leads back to the depot {depot.label}" for depot, back in ways_back if not back]
    for depot, onward in zip(depots, roads[:first, first:end].any(axis=1), strict=True):
        if not onward:
            notes.append(f"no route leads from the depot {depot.label} to any stop")


def _tell(stops: Sequence[Site], chosen: NDArray[np.bool_], what: str, notes: list[str]) -> None:
    if names := [stops[k].label for k in np.flatnonzero(chosen).tolist()]:
        notes.append(f"{counted(len(names), 'stop')} {what}: {some_of(names, 20)}")
