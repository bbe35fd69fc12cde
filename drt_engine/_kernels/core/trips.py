"""One trip on its own: its boardings, and the windows, trains and seats that they add up to."""

from drt_engine._kernels.core.journal import edit_boarding, edit_trip
from drt_engine._kernels.core.problem import NEVER, NO_ROAD, NONE, Problem, metres_between
from drt_engine._kernels.core.routing import Routing, Trip, terminus_of
from drt_engine._kernels.core.rules import (
    plus_driving,
    riders_cost,
    second_cost,
    shifted_window,
    suitable_arrivals,
)
from drt_engine._kernels.jit import kernel


@kernel
def link(routing: Routing, candidate: int, before: int) -> None:
    """Let a candidate's request board just ahead of the boarding `before`. `summarise` must follow."""
    chosen = routing.problem.candidates[candidate]
    boarding, after = edit_boarding(routing, chosen.request), edit_boarding(routing, before)
    boarding.stop, boarding.candidate, boarding.trip = chosen.stop, candidate, after.trip
    boarding.previous, boarding.next = after.previous, before
    edit_boarding(routing, after.previous).next = after.previous = chosen.request
    routing.totals.served += routing.problem.requests[chosen.request].persons


@kernel
def unlink(routing: Routing, request: int) -> None:
    """Take a request off its trip and into the pool. `summarise` must follow."""
    boarding = edit_boarding(routing, request)
    edit_boarding(routing, boarding.previous).next = boarding.next
    edit_boarding(routing, boarding.next).previous = boarding.previous
    boarding.trip = NONE
    routing.totals.served -= routing.problem.requests[request].persons
    routing.pool[routing.pool_size] = request
    routing.pool_size += 1


@kernel
def tidy_pool(routing: Routing) -> None:
    """Drop from the pool those who are on a trip again."""
    size, routing.pool_size = routing.pool_size, 0
    for place in range(size):
        if routing.boardings[routing.pool[place]].trip == NONE:
            routing.pool[routing.pool_size] = routing.pool[place]
            routing.pool_size += 1


@kernel
def summarise(routing: Routing, index: int) -> None:
    """Recompute what a trip and its boardings know about each other."""
    trip, end = edit_trip(routing, index), terminus_of(routing, index)
    add_up(routing, trip, end)
    carry_forward(routing, end)


@kernel
def add_up(routing: Routing, trip: Trip, end: int) -> None:
    """The backward pass: each ride, the windows from each boarding on, and the trip's totals."""
    problem, terminus = routing.problem, edit_boarding(routing, end)
    riders = seats = wait_weight = due = walked = ridden = ride = metres = 0
    opens, closes, earliest, latest = -NEVER, NEVER, 0, NEVER
    place, at = terminus.stop, terminus.previous
    while at != end:
        boarding, request = edit_boarding(routing, at), problem.requests[at]
        ride = min(ride + problem.seconds[boarding.stop, place], NO_ROAD)
        routing.boardings[boarding.next].leg_metres = leg = metres_between(problem, boarding.stop, place)
        metres += leg
        chosen = problem.candidates[boarding.candidate]
        first, last = shifted_window(request, chosen, ride)
        opens, closes = max(opens, first), min(closes, last)
        earliest, latest = max(earliest, request.earliest), min(latest, request.latest)
        boarding.ride, boarding.earliest_from, boarding.latest_from = ride, opens, closes
        riders += 1
        seats += request.seats
        wait_weight += request.wait_weight
        due += request.wait_weight * request.latest
        walked += chosen.walk_seconds
        ridden += request.persons * ride
        place, at = boarding.stop, boarding.previous
    terminus.earliest_from, terminus.latest_from = earliest, latest
    trip.riders, trip.seats, trip.wait_weight = riders, seats, wait_weight
    trip.first_stop, trip.seconds, trip.metres = place, ride, metres
    trip.earliest, trip.latest = max(opens, earliest), min(closes, latest)
    cost = riders_cost(problem, walked, 1, ridden, due - wait_weight * trip.latest)
    trip.own_cost = plus_driving(problem, cost, ride, metres)


@kernel
def carry_forward(routing: Routing, end: int) -> None:
    """The forward pass: the persons and the windows before each boarding."""
    problem, terminus = routing.problem, routing.boardings[end]
    aboard, opens, closes, at = 0, -NEVER, NEVER, terminus.next
    while at != end:
        boarding, request = routing.boardings[at], problem.requests[at]
        boarding.aboard, boarding.earliest_before, boarding.latest_before = aboard, opens, closes
        boarding.earliest_from = max(boarding.earliest_from, terminus.earliest_from)
        boarding.latest_from = min(boarding.latest_from, terminus.latest_from)
        boarding.second_cost = second_cost(problem, aboard)
        aboard += request.persons
        first, last = shifted_window(request, problem.candidates[boarding.candidate], boarding.ride)
        opens, closes = max(opens, first), min(closes, last)
        at = boarding.next
    terminus.aboard, terminus.earliest_before, terminus.latest_before = aboard, opens, closes
    terminus.second_cost = second_cost(problem, aboard)


@kernel
def visits(routing: Routing, trip: int, stop: int) -> bool:
    end = terminus_of(routing, trip)
    at = routing.boardings[end].next
    while at != end:
        if routing.boardings[at].stop == stop:
            return True
        at = routing.boardings[at].next
    return False


@kernel
def start_draft(draft: Trip, station: int) -> None:
    """Make `draft` a trip with nobody aboard, for `prepend` to grow backwards from the station."""
    draft.station = draft.first_stop = station
    draft.riders = draft.seats = draft.wait_weight = draft.seconds = draft.metres = draft.earliest = 0
    draft.latest, draft.own_cost = NEVER, 0.0


@kernel
def prepend(problem: Problem, draft: Trip, candidate: int) -> bool:
    """Let a candidate's request board ahead of everybody in `draft`, if windows and trains allow.

    The caller sees to the seats, and to a stop being visited once.
    """
    chosen = problem.candidates[candidate]
    request = problem.requests[chosen.request]
    leg, metres = (
        problem.seconds[chosen.stop, draft.first_stop],
        metres_between(problem, chosen.stop, draft.first_stop),
    )
    ride = draft.seconds + leg
    earliest, latest = suitable_arrivals(request, chosen, ride)
    earliest, latest = max(draft.earliest, earliest), min(draft.latest, latest)
    if earliest > latest:
        return False
    waited = draft.wait_weight * (draft.latest - latest) + request.wait_weight * (request.latest - latest)
    draft.own_cost += riders_cost(problem, chosen.walk_seconds, request.persons, ride, 0)
    draft.own_cost += plus_driving(problem, riders_cost(problem, 0, 0, 0, waited), leg, metres)
    draft.riders += 1
    draft.seats += request.seats
    draft.wait_weight += request.wait_weight
    draft.metres += metres
    draft.first_stop, draft.seconds, draft.earliest, draft.latest = chosen.stop, ride, earliest, latest
    return True
