"""The cheapest way to add a request to an existing trip, at O(1) for each position and stop."""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.duties import cost_after, duration_from, kind_of
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, Request, metres_between
from drt_engine._kernels.core.rng import uniform
from drt_engine._kernels.core.routing import Routing, terminus_of
from drt_engine._kernels.core.rules import excess_seats, plus_driving, riders_cost, suitable_arrivals
from drt_engine._kernels.core.trips import visits
from drt_engine._kernels.jit import kernel, pick

NOT_HERE = 1e300
"""Rules a position out by arithmetic."""

TYPICAL_DETOUR = 200
"""Seconds. An insertion's time price is no real cost, so limits on its cost allow for this much of it."""


@kernel
def insertion_cost(routing: Routing, candidate: int, before: int) -> float:
    """The exact change in cost if a candidate's request boards just ahead of the boarding `before`.

    Covers every rule but the seats and a stop's second visit, which `revisits` tells.
    """
    problem, chosen, after = routing.problem, routing.problem.candidates[candidate], routing.boardings[before]
    request, trip, draft = problem.requests[chosen.request], routing.trips[after.trip], routing.draft
    ride = problem.seconds[chosen.stop, after.stop] + after.ride
    if after.aboard == 0:
        draft.first_stop, detour, further = chosen.stop, ride - after.ride, 0
    else:
        earlier = routing.boardings[after.previous]
        draft.first_stop, detour = (
            trip.first_stop,
            problem.seconds_to[chosen.stop, earlier.stop] + ride - earlier.ride,
        )
        further = metres_between(problem, earlier.stop, chosen.stop) - metres_between(
            problem, earlier.stop, after.stop
        )
    earliest, latest = suitable_arrivals(request, chosen, ride)
    # Those already aboard are picked up `detour` sooner, relative to the arrival.
    earliest = max(after.earliest_before + detour, after.earliest_from, earliest)
    latest = min(after.latest_before + detour, after.latest_from, latest)
    if earliest > latest:
        return IMPOSSIBLE
    further += metres_between(problem, chosen.stop, after.stop)
    ridden = request.persons * ride + after.aboard * detour
    waited = request.wait_weight * (request.latest - latest) + trip.wait_weight * (trip.latest - latest)
    cost = trip.own_cost + riders_cost(problem, chosen.walk_seconds, 1, ridden, waited)
    draft.own_cost = plus_driving(problem, cost, detour, further)
    draft.earliest, draft.latest, draft.wait_weight = earliest, latest, trip.wait_weight + request.wait_weight
    draft.seconds, draft.metres = trip.seconds + detour, trip.metres + further
    return (
        cost_after(routing, draft, trip.previous, kind_of(routing, trip.vehicle), trip.deadline) - trip.cost
    )


@kernel
def revisits(routing: Routing, stop: int, before: int) -> bool:
    """Whether boarding at `stop` just ahead of the boarding `before` makes its trip visit some stop twice."""
    after = routing.boardings[before]
    earlier = routing.boardings[after.previous]
    if stop == after.stop or stop == earlier.stop:
        return False
    return (after.previous != before and earlier.stop == after.stop) or visits(routing, after.trip, stop)


@kernel
def consider(worker: Worker, candidate: int, before: int, penalty: float) -> None:
    routing, choice = worker.routing, worker.choice
    cost = insertion_cost(routing, candidate, before) + penalty
    if worker.time_price and cost < choice.cost:
        trip = routing.trips[routing.boardings[before].trip]
        longer = duration_from(routing.problem, routing.draft, trip.origin) - (trip.arrival - trip.departure)
        # Capped, as a first trip may start from another depot than the one that it has now.
        cost += worker.time_price * min(longer, 10 * TYPICAL_DETOUR)
    if cost >= choice.cost or uniform(worker.rng) < worker.blink:
        return
    if not revisits(routing, routing.problem.candidates[candidate].stop, before):
        choice.cost, choice.candidate, choice.before = cost, candidate, before


@kernel
def lowest_bounds(
    worker: Worker, candidate: int, index: int, slack: float, push: float
) -> tuple[int, float, float]:
    """The position on a trip that promises to suit a candidate best, its bound, and the next lowest bound.

    Bounds leave out the walk, the windows and the waits on this trip. A detour beyond `slack` costs `push`
    a second. This is the search's hottest loop, so it has no call and no branch that data decides.
    """
    routing, problem, trip = worker.routing, worker.routing.problem, worker.routing.trips[index]
    stop, end = problem.candidates[candidate].stop, terminus_of(routing, index)
    ride_cost = problem.ride * problem.requests[problem.candidates[candidate].request].persons
    source = trip.origin
    if trip.previous == NONE:
        source = problem.best_depot[kind_of(routing, trip.vehicle).depot_set, stop]
    best, lowest, second = NONE, IMPOSSIBLE, IMPOSSIBLE
    at, remaining = routing.boardings[end].next, trip.arrival - trip.departure
    while True:
        after = routing.boardings[at]
        ride = problem.seconds[stop, after.stop] + after.ride
        detour = float(problem.seconds_to[stop, source] + ride - remaining)
        bound = (
            ride_cost * ride
            + (after.second_cost + worker.time_price) * detour
            + push * max(detour - slack, 0.0)
        )
        if problem.metre:
            further = problem.metres_to[stop, source] + problem.metres[stop, after.stop] - after.leg_metres
            bound += problem.metre * further
        bound += NOT_HERE * (after.stop == source)  # inside a visit
        best = pick(bound < lowest, at, best)
        lowest, second = min(lowest, bound), min(second, max(lowest, bound))
        if at == end:
            return best, lowest, second
        at, source, remaining = after.next, after.stop, after.ride


@kernel
def consider_all(worker: Worker, candidate: int, index: int, penalty: float, done: int) -> None:
    at = end = terminus_of(worker.routing, index)
    while True:
        at = worker.routing.boardings[at].next
        if at != done:
            consider(worker, candidate, at, penalty)
        if at == end:
            return


@kernel
def shared_arrivals(routing: Routing, request: Request, index: int) -> tuple[int, int]:
    """A trip's earliest and latest arrival that suit its duty, its riders' trains and a request's."""
    terminus, deadline = routing.boardings[terminus_of(routing, index)], routing.trips[index].deadline
    return max(terminus.earliest_from, request.earliest), min(deadline, terminus.latest_from, request.latest)


@kernel
def scan_trip(worker: Worker, row: int, index: int) -> None:
    """Improve `worker.choice` with the request `row` on a trip, pricing only what a bound lets pass."""
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    request, trip = problem.requests[row], routing.trips[index]
    kind, (earliest, arrival) = kind_of(routing, trip.vehicle), shared_arrivals(routing, request, index)
    excess = excess_seats(trip.seats + request.seats, kind) - trip.excess
    penalty = routing.excess_penalty * excess if excess > 0 else 0.0
    if arrival < earliest or penalty == IMPOSSIBLE:
        return
    # A detour can also make up the minimum mileage for which the trip starts at a dearer depot.
    dearer = trip.previous == NONE and trip.origin != problem.best_depot[kind.depot_set, trip.first_stop]
    if worker.thorough or trip.short or dearer:
        for candidate in range(request.first_candidate, request.end_candidate):
            consider_all(worker, candidate, index, penalty, NONE)
        return
    waited = request.wait_weight * (request.latest - arrival) + trip.wait_weight * (trip.arrival - arrival)
    floor, slack, push = penalty + problem.wait * waited, 0.0, 0.0
    if trip.previous != NONE:
        previous = routing.trips[trip.previous]
        slack = arrival - (trip.arrival - trip.departure) - problem.layover - previous.arrival
        push = problem.wait * previous.wait_weight
    for candidate in range(request.first_candidate, request.end_candidate):
        if floor + problem.candidates[candidate].direct_cost >= choice.cost:
            return
        base = floor + problem.walk * problem.candidates[candidate].walk_seconds
        best, lowest, second = lowest_bounds(worker, candidate, index, slack, push)
        if base + lowest < choice.cost:
            consider(worker, candidate, best, penalty)
            if base + second < choice.cost:
                consider_all(worker, candidate, index, penalty, best)
