"""The cheapest way to add a request to an existing trip, at O(1) for each position and stop."""

from drt_engine._kernels.chance import uniform
from drt_engine._kernels.duties import cost_after, kind_of
from drt_engine._kernels.improve.worker import Worker
from drt_engine._kernels.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.routing import Routing, terminus_of
from drt_engine._kernels.runtime import kernel
from drt_engine._kernels.trips import visits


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
        further = problem.metres[earlier.stop, chosen.stop] - problem.metres[earlier.stop, after.stop]
    # Those already aboard are picked up `detour` sooner, relative to the arrival.
    earliest = max(
        after.earliest_before + detour, after.earliest_from, request.opens + ride, request.earliest
    )
    latest = min(after.latest_before + detour, after.latest_from, request.closes + ride, request.latest)
    if earliest > latest:
        return IMPOSSIBLE
    further += problem.metres[chosen.stop, after.stop]
    ridden = request.persons * ride + after.aboard * detour
    waited = request.waiting * (request.latest - latest) + trip.waiting * (trip.latest - latest)
    riders_cost = problem.walk * chosen.walk_seconds + problem.ride * ridden + problem.wait * waited
    draft.own_cost = trip.own_cost + riders_cost + problem.drive * detour + problem.metre * further
    draft.earliest, draft.latest, draft.waiting = earliest, latest, trip.waiting + request.waiting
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
    return (after.aboard > 0 and earlier.stop == after.stop) or visits(routing, after.trip, stop)


@kernel
def consider(worker: Worker, candidate: int, before: int) -> None:
    routing, choice = worker.routing, worker.choice
    cost = insertion_cost(routing, candidate, before)
    if cost >= choice.cost or uniform(worker.chance) < worker.blink:
        return
    if not revisits(routing, routing.problem.candidates[candidate].stop, before):
        choice.cost, choice.candidate, choice.before = cost, candidate, before


@kernel
def scan_trip(worker: Worker, row: int, index: int) -> None:
    """Improve `worker.choice` with the request `row` on a trip, pricing only what a bound lets pass."""
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    request, trip, end = problem.requests[row], routing.trips[index], terminus_of(routing, index)
    terminus, kind = routing.boardings[end], kind_of(routing, trip.vehicle)
    arrival = min(trip.deadline, terminus.latest_from, request.latest)
    if arrival < max(terminus.earliest_from, request.earliest) or trip.seats + request.seats > kind.seats:
        return
    waits = problem.wait * (
        request.waiting * (request.latest - arrival) + trip.waiting * (trip.arrival - arrival)
    )
    # A detour can also make up the minimum mileage for which the trip starts at a dearer depot.
    dearer = trip.previous == NONE and trip.origin != problem.best_depot[kind.depot_set, trip.first_stop]
    if worker.thorough or trip.short or dearer:
        waits = -IMPOSSIBLE
    last_candidate = request.first_candidate
    while (
        last_candidate < request.end_candidate
        and waits + problem.candidates[last_candidate].direct_cost < choice.cost
    ):
        last_candidate += 1
    if last_candidate == request.first_candidate:
        return
    # A detour beyond `slack` makes the previous trip's riders wait.
    duration, slack, push = trip.arrival - trip.departure, 0, 0.0
    if trip.previous != NONE:
        previous = routing.trips[trip.previous]
        slack, push = arrival - duration - problem.layover - previous.arrival, problem.wait * previous.waiting
    floor, per_ride = waits + problem.walk * request.least_walk, problem.ride * request.persons
    place, remaining, at = trip.origin, duration, terminus.next
    choose_depot = trip.previous == NONE and kind.end_depot - kind.first_depot > 1
    while True:
        after = routing.boardings[at]
        if after.stop != place and floor + per_ride * after.ride < choice.cost:
            per_second = problem.ride * after.aboard + problem.drive
            for candidate in range(request.first_candidate, last_candidate):
                chosen = problem.candidates[candidate]
                source = problem.best_depot[kind.depot_set, chosen.stop] if choose_depot else place
                ride = problem.seconds[chosen.stop, after.stop] + after.ride
                detour = problem.seconds_to[chosen.stop, source] + ride - remaining
                bound = waits + problem.walk * chosen.walk_seconds + per_ride * ride
                bound += per_second * detour + push * max(detour - slack, 0)
                if problem.metre:
                    further = problem.metres_to[chosen.stop, source] + problem.metres[chosen.stop, after.stop]
                    bound += problem.metre * (further - problem.metres[place, after.stop])
                if bound < choice.cost:
                    consider(worker, candidate, at)
        if at == end:
            return
        place, remaining, at, choose_depot = after.stop, after.ride, after.next, False
