"""From the kernels' `Solution` to the trips of a `Plan`."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.solution import Solution
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Trip, Visit
from drt_engine._solver.rules import shifted_window

_NOT_FREE = -1


def served_rows(problem: Problem, solution: Solution) -> NDArray[np.bool_]:
    served = np.zeros(len(problem.requests), bool)
    served[problem.candidates.array["request"][solution.entries.array["candidate"][: solution.size]]] = True
    return served


def build_trips(instance: Instance, problem: Problem, solution: Solution) -> tuple[Trip, ...]:
    """The trips by kind of vehicle. Within a kind, vehicles are numbered by their first departure."""
    entries, ids = solution.entries.array[: solution.size], [request.id for request in instance.requests]
    kinds = np.repeat(np.arange(len(problem.kinds)), problem.kinds.array["count"]).tolist()
    timed = [
        _Run(kinds[vehicle], vehicle, replace(trip, vehicle=instance.vehicles[kinds[vehicle]].id), free)
        for vehicle, trip, free in _timed_trips(problem, entries, ids, list(instance.places))
    ]
    duties = [_bring_forward(instance, list(duty)) for _, duty in groupby(timed, attrgetter("vehicle"))]
    duties.sort(key=lambda duty: (duty[0].kind, duty[0].trip.departure))
    return tuple(
        replace(run.trip, number=number)
        for _, fleet in groupby(duties, lambda duty: duty[0].kind)
        for number, duty in enumerate(fleet, 1)
        for run in duty
    )


class _Run(NamedTuple):
    kind: int
    vehicle: int
    trip: Trip
    earliest: int  # arrival, where only the end of the day bounds the trip; else _NOT_FREE


def _timed_trips(
    problem: Problem, entries: NDArray[Any], request_ids: Sequence[str], places: Sequence[str]
) -> Iterator[tuple[int, Trip, int]]:
    """Each trip's vehicle, the trip with that still unnamed, and what `_Run.earliest` holds."""
    if not len(entries):
        return
    chosen = problem.candidates.array[entries["candidate"]]
    requests, stop = problem.requests.array[chosen["request"]], chosen["stop"]
    starts = np.flatnonzero(entries["opens_trip"])
    ends = np.append(starts[1:], len(entries))
    onward = np.roll(stop, -1)
    onward[ends - 1] = requests["station"][starts]
    legs = problem.seconds.array[stop, onward] + requests["boarding_seconds"]
    to_the_end = np.append(np.cumsum(legs[::-1], dtype=np.int64)[::-1], 0)
    borders = np.flatnonzero(entries["opens_trip"] | (stop != np.roll(stop, 1)))
    ride = np.repeat(to_the_end[borders], np.diff(borders, append=len(entries)))
    ride -= np.repeat(to_the_end[ends], ends - starts)

    bounded = (requests["wait_weight"] > 0) | (requests["closes"] < HORIZON)
    opens, _ = shifted_window(requests["opens"], requests["closes"], ride)
    earliest = np.maximum.reduceat(opens, starts)
    earliest[np.logical_or.reduceat(bounded, starts)] = _NOT_FREE

    times, stops = (entries["arrival"] - ride).tolist(), stop.tolist()
    ids = tuple(request_ids[row] for row in chosen["request"].tolist())
    visits = tuple(
        Visit(places[stops[first]], times[first], ids[first:end])
        for first, end in pairwise([*borders.tolist(), len(entries)])
    )
    spans = pairwise([*np.searchsorted(borders, starts).tolist(), len(visits)])
    heads = entries[starts][["vehicle", "origin", "departure", "arrival"]].tolist()
    for (first, end), (vehicle, origin, departure, arrival), station, free in zip(
        spans, heads, requests["station"][starts].tolist(), earliest.tolist(), strict=True
    ):
        yield (
            vehicle,
            Trip("", 0, places[origin], departure, visits[first:end], places[station], arrival),
            free,
        )


def _bring_forward(instance: Instance, duty: list[_Run]) -> list[_Run]:
    """The kernels run every trip as late as it can; a duty's last ones, if nothing bounds them, run early."""
    ready, shift_end = instance.vehicles[duty[0].kind].shift
    first = len(duty)
    while shift_end == HORIZON and first and duty[first - 1].earliest != _NOT_FREE:
        first -= 1
    for position in range(first, len(duty)):
        if position:
            ready = duty[position - 1].trip.arrival + instance.rules.layover_seconds
        trip = duty[position].trip
        gain = min(trip.departure - ready, trip.arrival - duty[position].earliest)
        visits = tuple(replace(visit, time=visit.time - gain) for visit in trip.visits)
        trip = replace(trip, departure=trip.departure - gain, visits=visits, arrival=trip.arrival - gain)
        duty[position] = duty[position]._replace(trip=trip)
    return duty
