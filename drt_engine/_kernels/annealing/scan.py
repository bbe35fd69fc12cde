"""Finds the cheapest place on one trip. A bound at O(1) for each position and stop spares most prices."""

from drt_engine._kernels.annealing.groups import selected
from drt_engine._kernels.annealing.insertion import consider, consider_all, load_price
from drt_engine._kernels.annealing.surroundings import bound_positions, survey
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.calls import boarding_time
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
from drt_engine._kernels.core.routing import Routing, Trip, terminus_of
from drt_engine._kernels.core.rules import has_spaces
from drt_engine._kernels.jit import kernel, pick


@kernel
def shared_arrivals(routing: Routing, request: Request, index: int) -> tuple[int, int]:
    """A trip's earliest and latest arrival that suit its duty, its riders' trains and a request's."""
    terminus, deadline = routing.visits[terminus_of(routing, index)], routing.trips[index].deadline
    return max(terminus.earliest_from, request.earliest), min(deadline, terminus.latest_from, request.latest)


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
def survey_rigid(worker: Worker, request: Request, index: int, penalty: float) -> bool:
    """The `floor`, `slack` and `push` of `worker.around` for a rigid trip. False if no arrival suits."""
    routing, problem, trip, around = (
        worker.routing,
        worker.routing.problem,
        worker.routing.trips[index],
        worker.around,
    )
    earliest, arrival = shared_arrivals(routing, request, index)
    waited = request.wait_weight * (request.latest - arrival) + trip.wait_weight * (trip.arrival - arrival)
    around.floor, around.slack, around.push = penalty + problem.wait * waited, 0, 0.0
    if trip.previous != NONE:
        previous = routing.trips[trip.previous]
        around.slack = arrival - (trip.arrival - trip.departure) - problem.layover - previous.arrival
        around.push = problem.wait * previous.wait_weight
    return earliest <= arrival


@kernel
def lowest_bounds(
    worker: Worker, stop: int, request: Request, index: int, slack: float, push: float
) -> tuple[int, float, float]:
    """The position on a trip that promises to suit a stop best, its bound, and the next lowest bound.

    Bounds leave out the walk, the windows and the waits on this trip. A detour beyond `slack` costs `push`
    a second. This is the search's hottest loop, so it has no call and no branch that data decides.
    """
    routing, problem, trip = worker.routing, worker.routing.problem, worker.routing.trips[index]
    end, ride_cost, source = terminus_of(routing, index), problem.ride * request.persons, trip.origin
    if trip.previous == NONE:
        source = problem.best_depot[kind_of(routing, trip.vehicle).depot_set, stop]
    best, lowest, second = NONE, IMPOSSIBLE, IMPOSSIBLE
    at, remaining = routing.visits[end].next, trip.arrival - trip.departure
    while True:
        after = routing.visits[at]
        ride = problem.seconds[stop, after.stop] + after.ride + (request.boarding_seconds if OPERATOR else 0)
        detour = float(problem.seconds_to[stop, source] + ride - remaining)
        bound = (
            ride_cost * ride
            + (after.second_cost + worker.time_price) * detour
            + push * max(detour - slack, 0.0)
        )
        if problem.metre:
            further = problem.metres_to[stop, source] + problem.metres[stop, after.stop] - after.leg_metres
            bound += problem.metre * further
        best = pick(bound < lowest, at, best)
        lowest, second = min(lowest, bound), min(second, max(lowest, bound))
        if at == end:
            return best, lowest, second
        at, source, remaining = after.next, after.stop, after.ride - boarding_time(after)


@kernel
def consider_rest(
    worker: Worker, request: Request, chosen: Candidate, index: int, penalty: float, factor: float, done: int
) -> None:
    """The positions other than `done`. On a whole day a price takes a pass, so each bound is tested first."""
    if not WHOLE_DAY:
        consider_all(worker, request, chosen, index, penalty, factor, done)
        return
    around = worker.around
    base = around.floor + worker.routing.problem.walk * chosen.walk_seconds
    for place in range(around.count):
        position = around.positions[place]
        if position.before != done and base + position.bound < worker.choice.cost:
            consider(worker, request, chosen, position.before, penalty, factor)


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
    for candidate in range(request.first_candidate, request.end_candidate):
        chosen = candidates[candidate]
        if around.floor + chosen.direct_cost >= choice.cost:
            return
        base = around.floor + problem.walk * chosen.walk_seconds
        if WHOLE_DAY:
            best, lowest, second = bound_positions(routing, around, request, chosen, trip)
        else:
            best, lowest, second = lowest_bounds(
                worker, chosen.stop, request, index, float(around.slack), around.push
            )
        if base + lowest < choice.cost:
            consider(worker, request, chosen, best, penalty, factor)
            if base + second < choice.cost:
                consider_rest(worker, request, chosen, index, penalty, factor, best)
