"""Bounds on an insertion into a rigid trip, at O(1) for each position and stop."""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.calls import boarding_time
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    NONE,
    OPERATOR,
    Candidate,
    Request,
)
from drt_engine._kernels.core.routing import Routing, terminus_of
from drt_engine._kernels.jit import Array, kernel, pick
from drt_engine._kernels.jit.lanes import Lanes, each, gather, higher, lower


@kernel
def shared_arrivals(routing: Routing, request: Request, index: int) -> tuple[int, int]:
    """A trip's earliest and latest arrival that suit its duty, its riders' trains and a request's."""
    terminus, deadline = routing.visits[terminus_of(routing, index)], routing.trips[index].deadline
    return max(terminus.earliest_from, request.earliest), min(deadline, terminus.latest_from, request.latest)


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
def lowest_bounds(worker: Worker, stop: int, request: Request, index: int) -> tuple[int, float, float]:
    """The position on a trip that promises to suit a stop best, its bound, and the next lowest bound.

    Bounds leave out the walk, the windows and the waits on this trip. A detour beyond `slack` costs `push`
    a second. This is the search's hottest loop, so it has no call and no branch that data decides.
    """
    routing, problem, trip = worker.routing, worker.routing.problem, worker.routing.trips[index]
    end, ride_cost, source = terminus_of(routing, index), problem.ride * request.persons, trip.origin
    slack, push = float(worker.around.slack), worker.around.push
    if trip.previous == NONE:
        source = problem.best_depot[kind_of(routing, trip.vehicle).depot_set, stop]
    best, lowest, second = NONE, IMPOSSIBLE, IMPOSSIBLE
    at, remaining, count = routing.visits[end].next, trip.arrival - trip.departure, 0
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
        position, count = worker.around.positions[count], count + 1
        position.before, position.bound = at, bound
        best = pick(bound < lowest, at, best)
        lowest, second = min(lowest, bound), min(second, max(lowest, bound))
        if at == end:
            worker.around.count = count
            return best, lowest, second
        at, source, remaining = after.next, after.stop, after.ride - boarding_time(after)


@kernel
def bounds_side_by_side(
    worker: Worker, request: Request, candidates: Array[Candidate], first: int, index: int
) -> Lanes:
    """The lowest of the `lowest_bounds` for each of four candidates, on a trip that follows another."""
    routing, problem, trip, around = (
        worker.routing,
        worker.routing.problem,
        worker.routing.trips[index],
        worker.around,
    )
    last = request.end_candidate - 1
    stops = (
        candidates[first].stop,
        candidates[min(first + 1, last)].stop,
        candidates[min(first + 2, last)].stop,
        candidates[min(first + 3, last)].stop,
    )
    end, ride_cost, source = terminus_of(routing, index), problem.ride * request.persons, trip.origin
    at, remaining, lowest = routing.visits[end].next, trip.arrival - trip.departure, each(IMPOSSIBLE)
    while True:
        after = routing.visits[at]
        ride = gather(problem.seconds, stops, after.stop) + (
            after.ride + (request.boarding_seconds if OPERATOR else 0)
        )
        detour = gather(problem.seconds_to, stops, source) + ride - remaining
        bound = ride_cost * ride + (after.second_cost + worker.time_price) * detour
        bound = bound + around.push * higher(detour - around.slack, each(0.0))
        if problem.metre:
            further = gather(problem.metres_to, stops, source) + gather(problem.metres, stops, after.stop)
            bound = bound + problem.metre * (further - after.leg_metres)
        lowest = lower(lowest, bound)
        if at == end:
            return lowest
        at, source, remaining = after.next, after.stop, after.ride - boarding_time(after)
