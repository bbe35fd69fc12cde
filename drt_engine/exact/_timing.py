"""From a model's choice of routes to timed trips, in whole seconds. No time is taken from the solver."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.plan import Trip, Visit
from drt_engine.exact._data import Duty, ModelData, Route


class _Shape(NamedTuple):
    """A route, measured back from its arrival."""

    rides: dict[int, int]  # from each stop to the station
    duration: int
    earliest: int
    latest: int
    unbounded: bool  # by anything but the end of the day


def time_duties(data: ModelData, duties: Iterable[Duty]) -> tuple[Trip, ...]:
    """The cheapest timing, if any keeps the rules. A kind's vehicles are numbered by first departure."""
    timed = []
    for duty in duties:
        shapes = [_shape(data, route) for route in duty.routes]
        arrivals = _arrivals(data, duty.kind, shapes)
        timed.append((duty.kind, arrivals[0] - shapes[0].duration, duty.routes, shapes, arrivals))
    timed.sort(key=itemgetter(0, 1))
    return tuple(
        _trip(data, kind, number, *run)
        for kind, fleet in groupby(timed, itemgetter(0))
        for number, (_, _, routes, shapes, arrivals) in enumerate(fleet, 1)
        for run in zip(routes, shapes, arrivals, strict=True)
    )


def _shape(data: ModelData, route: Route) -> _Shape:
    aboard = [(stop, data.parties[request]) for stop, request in route.boardings]
    here, seconds, rides = aboard[0][1].station, 0, {}
    for place in reversed([route.origin, *dict.fromkeys(stop for stop, _ in aboard)]):
        leg = data.leg(place, here)
        assert leg is not None, "the models drive only on roads"
        here, seconds = place, seconds + leg.seconds
        rides[place] = seconds
    return _Shape(
        rides=rides,
        duration=seconds,
        earliest=max(max(party.earliest, party.opens + rides[stop]) for stop, party in aboard),
        latest=min(min(party.latest, party.closes + rides[stop]) for stop, party in aboard),
        unbounded=all(party.due is None and party.closes >= HORIZON for _, party in aboard),
    )


def _arrivals(data: ModelData, kind: int, shapes: Sequence[_Shape]) -> list[int]:
    """Each trip as late as it can run; but the last ones, if only the day's end bounds them, as early."""
    (start, end), layover = data.kinds[kind].shift, data.instance.rules.layover_seconds
    arrivals, needed = [], end
    for shape in reversed(shapes):
        arrivals.append(min(shape.latest, needed))
        needed = arrivals[-1] - shape.duration - layover
    arrivals.reverse()
    first = len(shapes)
    while end == HORIZON and first and shapes[first - 1].unbounded:
        first -= 1
    for position in range(first, len(shapes)):
        ready = arrivals[position - 1] + layover if position else start
        arrivals[position] = max(shapes[position].earliest, ready + shapes[position].duration)
    return arrivals


def _trip(data: ModelData, kind: int, number: int, route: Route, shape: _Shape, arrival: int) -> Trip:
    places, requests = list(data.instance.places), data.instance.requests
    visits = tuple(
        Visit(places[stop], arrival - shape.rides[stop], tuple(requests[row].id for _, row in sorted(group)))
        for stop, group in groupby(route.boardings, itemgetter(0))
    )
    origin, station = places[route.origin], requests[route.boardings[0][1]].station
    return Trip(data.kinds[kind].id, number, origin, arrival - shape.duration, visits, station, arrival)
