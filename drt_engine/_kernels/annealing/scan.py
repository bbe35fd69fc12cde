"""Finds the cheapest place on one trip. A bound at O(1) for each position and stop spares most prices."""

from drt_engine._kernels.annealing.bounds import (
    bounds_side_by_side,
    lowest_bounds,
    shared_arrivals,
    survey_rigid,
)
from drt_engine._kernels.annealing.groups import selected
from drt_engine._kernels.annealing.insertion import consider, consider_all, load_price
from drt_engine._kernels.annealing.surroundings import bound_positions, survey
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.drafts import suits_stations
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    NONE,
    OPERATOR,
    WHOLE_DAY,
    Candidate,
    Request,
)
from drt_engine._kernels.core.routing import Trip
from drt_engine._kernels.core.rules import has_spaces
from drt_engine._kernels.jit import kernel, pick
from drt_engine._kernels.jit.lanes import LANES


@kernel
def could_share(worker: Worker, request: Request, index: int) -> bool:
    """A quick test of a trip's stations and times, with no branch. The trip may have been discarded."""
    trip = worker.routing.trips[index]
    if not WHOLE_DAY:
        earliest, latest = shared_arrivals(worker.routing, request, index)
        return suits_stations(trip, request) & (earliest <= latest)
    shortcut = trip.seconds * worker.thorough
    tied = shortcut if OPERATOR else 0  # a longest ride narrows the call at the station
    by = pick(request.home, trip.start_by + shortcut, trip.latest + tied)
    since = pick(request.home, trip.ready - tied, trip.earliest - shortcut)
    in_time = (request.earliest <= by) & (request.latest >= since)
    in_time &= max(request.earliest, request.opens) <= trip.deadline
    return suits_stations(trip, request) & in_time & (min(request.latest, request.closes) >= trip.free_from)


@kernel
def survey_for(worker: Worker, request: Request, trip: Trip, time_price: float) -> bool:
    around, groups = worker.around, worker.groups
    around.time_price, around.seats = time_price, request.seats if groups.size == 1 else groups.least_seats
    return survey(worker.routing, around, request, trip)


@kernel
def consider_rest(
    worker: Worker, request: Request, chosen: Candidate, index: int, penalty: float, factor: float, done: int
) -> None:
    """The positions other than `done` whose bounds let them pass."""
    around = worker.around
    base = around.floor + worker.routing.problem.walk * chosen.walk_seconds
    for place in range(around.count):
        position = around.positions[place]
        if position.before != done and base + position.bound < worker.choice.cost:
            consider(worker, request, chosen, position.before, penalty, factor)


@kernel
def scan_stop(
    worker: Worker, request: Request, chosen: Candidate, index: int, penalty: float, factor: float
) -> None:
    """Improve `worker.choice` with one stop on a trip that has been surveyed."""
    routing, around = worker.routing, worker.around
    base = around.floor + routing.problem.walk * chosen.walk_seconds
    if WHOLE_DAY:
        best, lowest, second = bound_positions(routing, around, request, chosen, routing.trips[index])
    else:
        best, lowest, second = lowest_bounds(worker, chosen.stop, request, index)
    if base + lowest < worker.choice.cost:
        consider(worker, request, chosen, best, penalty, factor)
        if base + second < worker.choice.cost:
            consider_rest(worker, request, chosen, index, penalty, factor, best)


@kernel
def scan_trip(worker: Worker, index: int) -> None:
    """Improve `worker.choice` with the selected riders on a trip, pricing only what a bound lets pass."""
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    (request, candidates), trip = selected(problem, worker.groups), routing.trips[index]
    kind, around = kind_of(routing, trip.vehicle), worker.around
    penalty, factor = (0.0, 1.0) if WHOLE_DAY else load_price(worker, request, trip.seats, trip)
    if penalty == IMPOSSIBLE or (OPERATOR and not has_spaces(request.spaces, kind)):
        return
    # A detour can also make up the minimum mileage for which the trip starts at a dearer depot.
    dearer = trip.previous == NONE and trip.origin != problem.best_depot[kind.depot_set, trip.first_stop]
    if worker.thorough or trip.short or dearer:
        for candidate in range(request.first_candidate, request.end_candidate):
            consider_all(worker, request, candidates[candidate], index, penalty, factor, NONE)
        return
    if not (
        survey_for(worker, request, trip, worker.time_price)
        if WHOLE_DAY
        else survey_rigid(worker, request, index, penalty)
    ):
        return
    first = request.first_candidate
    while first < request.end_candidate and around.floor + candidates[first].direct_cost < choice.cost:
        several = (
            first + 1 < request.end_candidate
            and around.floor + candidates[first + 1].direct_cost < choice.cost
        )
        if WHOLE_DAY or trip.previous == NONE or not several:
            scan_stop(worker, request, candidates[first], index, penalty, factor)
            first += 1
            continue
        bounds = bounds_side_by_side(worker, request, candidates, first, index)
        for lane in range(min(LANES, request.end_candidate - first)):
            if (
                around.floor + problem.walk * candidates[first + lane].walk_seconds + bounds[lane]
                < choice.cost
            ):
                scan_stop(worker, request, candidates[first + lane], index, penalty, factor)
        first += LANES
