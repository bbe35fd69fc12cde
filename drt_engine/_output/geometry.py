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
from drt_engine._model.instance import Instance, Located, goes_home, streets_of
from drt_engine._model.plan import Plan, Trip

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
    walks: dict[str, Line]  # by served request, as it walks, where both it and its stop have a position
    streets: "Streets | None"  # None unless the lines follow them
    notes: list[str]  # sentences on what should follow the streets but does not
    returns: list[Line | None]  # like `routes`, for the plan's returns


def position(row: Located) -> Position | None:
    """(lat, lon) or (x, y), whichever the row has."""
    first, second = (row.x, row.y) if row.lat is None else (row.lat, row.lon)
    return None if first is None or second is None else (first, second)


def places_along(trip: Trip) -> list[str]:
    """Its origin, then each place where it calls. The first leg is the empty one."""
    first = [] if trip.boarding is None else [trip.boarding.station]
    last = [] if trip.station is None else [trip.station]
    return [trip.origin, *first, *(visit.stop for visit in trip.visits), *last]


def trace(plan: Plan) -> Geometry:
    """Trouble with the streets is no error: it gives straight lines and a note."""
    instance = plan.instance
    places = (*instance.depots, *instance.stops, *instance.stations)
    on_sphere = any(row.lat is not None for row in (*places, *instance.requests))
    located = _positions(places)
    ways = [*map(places_along, plan.trips), *([back.origin, back.depot] for back in plan.returns)]
    drives, walks = [_legs(way, located) for way in ways], _walks(plan, located)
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

    lines = [None if legs is None else _join(legs, roads) for legs in drives]
    walked = {key: _join([leg], footpaths) for key, leg in walks.items()}
    return Geometry(on_sphere, lines[: len(plan.trips)], walked, streets, notes, lines[len(plan.trips) :])


def _positions(rows: Iterable[Located]) -> dict[str, Position]:
    return {row.id: point for row in rows if (point := position(row)) is not None}


def _legs(way: Sequence[str], places: dict[str, Position]) -> list[Leg] | None:
    located = len(way) > 1 and all(place in places for place in way)
    return list(pairwise(places[place] for place in way)) if located else None


def _walks(plan: Plan, places: dict[str, Position]) -> dict[str, Leg]:
    homes = _positions(plan.instance.requests)
    homeward = {request.id for request in plan.instance.requests if goes_home(request)}
    return {
        key: (places[visit.stop], homes[key]) if key in homeward else (homes[key], places[visit.stop])
        for trip in plan.trips
        for visit in trip.visits
        for key in visit.requests
        if key in homes and visit.stop in places
    }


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
