"""One rigid trip on its own: the windows, trains and seats that its visits add up to."""

from drt_engine._kernels.core.calls import add_up_calls, boarding_time, mark_positions
from drt_engine._kernels.core.journal import edit_trip, edit_visit
from drt_engine._kernels.core.problem import (
    NEVER,
    NO_ROAD,
    OPERATOR,
    WHOLE_DAY,
    Candidate,
    Problem,
    Request,
    metres_between,
)
from drt_engine._kernels.core.routing import Routing, Trip, terminus_of
from drt_engine._kernels.core.rules import (
    driving_cost,
    riders_cost,
    second_cost,
    shifted_window,
    suitable_arrivals,
)
from drt_engine._kernels.jit import kernel


@kernel
def summarise(routing: Routing, index: int) -> None:
    """Recompute what a trip and its visits know about each other."""
    trip, end = edit_trip(routing, index), terminus_of(routing, index)
    if WHOLE_DAY:
        mark_positions(routing, trip, add_up_calls(routing, trip))
    else:
        add_up(routing, trip, end)
        carry_forward(routing, end)


@kernel
def add_up(routing: Routing, trip: Trip, end: int) -> None:
    """The backward pass: each ride, the windows from each visit on, and the trip's totals."""
    problem, terminus = routing.problem, edit_visit(routing, end)
    visits = riders = seats = wait_weight = due = walked = ridden = ride = metres = 0
    opens, closes, earliest, latest = -NEVER, NEVER, 0, NEVER
    place, at, spaces = terminus.stop, terminus.previous, 0
    while at != end:
        visit = edit_visit(routing, at)
        ride = min(ride + boarding_time(visit) + problem.seconds[visit.stop, place], NO_ROAD)
        if OPERATOR:
            spaces, opens = spaces + visit.spaces, NEVER if ride > visit.max_ride else opens
        routing.visits[visit.next].leg_metres = leg = metres_between(problem, visit.stop, place)
        metres += leg
        first, last = shifted_window(visit.opens, visit.closes, ride)
        opens, closes = max(opens, first), min(closes, last)
        earliest, latest = max(earliest, visit.earliest), min(latest, visit.latest)
        visit.ride, visit.earliest_from, visit.latest_from = ride, opens, closes
        visits += 1
        riders += visit.riders
        seats += visit.seats
        wait_weight += visit.wait_weight
        due += visit.due
        walked += visit.walk_seconds
        ridden += visit.persons * ride
        place, at = visit.stop, visit.previous
    terminus.earliest_from, terminus.latest_from = earliest, latest
    trip.visits, trip.riders, trip.seats, trip.wait_weight = visits, riders, seats, wait_weight
    trip.first_stop, trip.seconds, trip.metres, trip.spaces = place, ride, metres, spaces
    trip.earliest, trip.latest = max(opens, earliest), min(closes, latest)
    waited = due - wait_weight * trip.latest
    trip.own_cost = riders_cost(problem, walked, ridden, waited) + driving_cost(problem, ride, metres)


@kernel
def carry_forward(routing: Routing, end: int) -> None:
    """The forward pass: the persons and the windows before each visit."""
    problem, terminus = routing.problem, routing.visits[end]
    aboard, opens, closes, spare, at = 0, -NEVER, NEVER, NEVER, terminus.next
    while True:
        visit = routing.visits[at]
        visit.aboard, visit.earliest_before, visit.latest_before = aboard, opens, closes
        visit.second_cost = second_cost(problem, aboard)
        if OPERATOR:
            visit.spare_ride, spare = spare, min(spare, visit.max_ride - visit.ride)
        if at == end:
            return
        visit.earliest_from = max(visit.earliest_from, terminus.earliest_from)
        visit.latest_from = min(visit.latest_from, terminus.latest_from)
        first, last = shifted_window(visit.opens, visit.closes, visit.ride)
        aboard, opens, closes, at = aboard + visit.persons, max(opens, first), min(closes, last), visit.next


@kernel
def start_draft(draft: Trip, station: int) -> None:
    """Make `draft` a trip with nobody aboard, for `prepend` to grow backwards from the station."""
    draft.station = draft.first_stop = station
    draft.riders = draft.seats = draft.wait_weight = draft.seconds = draft.metres = draft.earliest = 0
    draft.latest, draft.own_cost, draft.spaces = NEVER, 0.0, 0


@kernel
def prepend(problem: Problem, draft: Trip, candidate: int) -> bool:
    """Let a candidate's request board ahead of everybody in `draft`, if windows and trains allow.

    The caller sees to the seats, and to a stop being visited once.
    """
    chosen = problem.candidates[candidate]
    return prepend_request(problem, draft, problem.requests[chosen.request], chosen)


@kernel
def prepend_request(problem: Problem, draft: Trip, request: Request, chosen: Candidate) -> bool:
    """`prepend`, for a request that need not be a row of the problem."""
    leg, metres = (
        problem.seconds[chosen.stop, draft.first_stop],
        metres_between(problem, chosen.stop, draft.first_stop),
    )
    if OPERATOR:
        leg += request.boarding_seconds
        # A longer dwell would move the pickups of those who share the stop, which a draft has not kept.
        if draft.seconds + leg > request.max_ride or (leg and chosen.stop == draft.first_stop):
            return False
    ride = draft.seconds + leg
    earliest, latest = suitable_arrivals(request, chosen, ride)
    earliest, latest = max(draft.earliest, earliest), min(draft.latest, latest)
    if earliest > latest:
        return False
    waited = draft.wait_weight * (draft.latest - latest) + request.wait_weight * (request.latest - latest)
    draft.own_cost += riders_cost(problem, chosen.walk_seconds, request.persons * ride, waited)
    draft.own_cost += driving_cost(problem, leg, metres)
    draft.riders += 1
    draft.seats += request.seats
    draft.wait_weight += request.wait_weight
    if OPERATOR:
        draft.spaces += request.spaces
    draft.metres += metres
    draft.first_stop, draft.seconds, draft.earliest, draft.latest = chosen.stop, ride, earliest, latest
    return True
