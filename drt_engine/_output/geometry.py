"""Where a plan's vehicles drive and its riders walk: along the streets if there are any, else straight."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._base.text import counted
from drt_engine._model.instance import Instance, Located, streets_of
from drt_engine._model.plan import Plan

if TYPE_CHECKING:
    from drt_engine._sources.osm.streets import Streets

Position = tuple[float, float]
Leg = tuple[Position, Position]
Line = NDArray[np.float64]
Finder = Callable[[Line, Line], Sequence[Line | None]]

# A hand-edited instance may list a stop beyond the longest walk, and its path should still be found.
WALK_REACH = 2


class Geometry(NamedTuple):
    """Lines are (k, 2) arrays of (lat, lon) if `on_sphere`, else of (x, y), with k of at least 2."""

    on_sphere: bool
    routes: list[Line | None]  # one for each of the plan's trips; None if one of its places has no position
    walks: dict[str, Line]  # by served request, where both it and its stop have a position
    streets: "Streets | None"  # None unless the lines follow them
    notes: list[str]  # sentences on what should follow the streets but does not


def position(row: Located) -> Position | None:
    """(lat, lon) or (x, y), whichever the row has."""
    first, second = (row.x, row.y) if row.lat is None else (row.lat, row.lon)
    return None if first is None or second is None else (first, second)


def trace(plan: Plan) -> Geometry:
    """Trouble with the streets is no error: it gives straight lines and a note."""
    instance = plan.instance
    places = (*instance.depots, *instance.stops, *instance.stations)
    on_sphere = any(row.lat is not None for row in (*places, *instance.requests))
    drives, walks = _legs(plan, _positions(places))
    driven = [leg for legs in drives for leg in legs or ()]

    roads: dict[Leg, Line | None] = {}
    footpaths: dict[Leg, Line | None] = {}
    try:
        streets = _open_streets(instance) if on_sphere else None
        if streets is not None:
            on_foot = partial(streets.walk_paths, max_metres=WALK_REACH * instance.walking.max_metres)
            roads, footpaths = _find(streets.drive_paths, driven), _find(on_foot, walks.values())
        notes = [*_gaps(roads, "drive"), *_gaps(footpaths, "walk")]
    except InputError as error:
        streets, notes = None, [f"Routes and walks are drawn as straight lines: {'; '.join(error.faults)}."]

    routes = [None if legs is None else _join(legs, roads) for legs in drives]
    return Geometry(
        on_sphere, routes, {key: _join([leg], footpaths) for key, leg in walks.items()}, streets, notes
    )


def _positions(rows: Iterable[Located]) -> dict[str, Position]:
    return {row.id: point for row in rows if (point := position(row)) is not None}


def _legs(plan: Plan, places: dict[str, Position]) -> tuple[list[list[Leg] | None], dict[str, Leg]]:
    """Each trip's legs, and each rider's walk."""
    homes = _positions(plan.instance.requests)
    drives: list[list[Leg] | None] = []
    walks = {}
    for trip in plan.trips:
        calls = [trip.origin, *(visit.stop for visit in trip.visits), trip.station]
        located = all(place in places for place in calls)
        drives.append(list(pairwise(places[place] for place in calls)) if located else None)
        for visit in trip.visits:
            if visit.stop in places:
                walks.update(
                    {key: (homes[key], places[visit.stop]) for key in visit.requests if key in homes}
                )
    return drives, walks


def _open_streets(instance: Instance) -> "Streets | None":
    if (stored := streets_of(instance)) is None:
        return None
    if stored.missing is not None:
        raise InputError(f"the streets file {quote(stored.missing)} is missing; put it beside the instance")
    from drt_engine._sources.osm.streets import unpack

    return unpack(stored.content)


def _find(finder: Finder, legs: Iterable[Leg]) -> dict[Leg, Line | None]:
    distinct = [leg for leg in dict.fromkeys(legs) if leg[0] != leg[1]]
    ends = np.array(distinct, dtype=np.float64).reshape(-1, 2, 2)
    return dict(zip(distinct, finder(ends[:, 0], ends[:, 1]), strict=True)) if distinct else {}


def _gaps(paths: dict[Leg, Line | None], noun: str) -> list[str]:
    lost = sum(path is None for path in paths.values())
    return [f"Drawn straight, as the streets hold no way there: {counted(lost, noun)}."] if lost else []


def _join(legs: Sequence[Leg], paths: dict[Leg, Line | None]) -> Line:
    """One line through the legs' ends, which lie beside the street rather than on it."""
    pieces = [np.array([legs[0][0]])]
    for leg in legs:
        path = paths.get(leg)
        pieces += [np.array([leg[1]])] if path is None else [path, np.array([leg[1]])]
    line = np.concatenate(pieces, dtype=np.float64)
    moved = np.concatenate([[True], (line[1:] != line[:-1]).any(axis=1)])
    return line[moved] if moved.sum() > 1 else line[:2]
