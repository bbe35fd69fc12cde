"""The routing's draft: a trip that is grown backwards, rider by rider, only to be priced."""

from drt_engine._kernels.core.calls import add_up_calls
from drt_engine._kernels.core.problem import NONE, OPERATOR, WHOLE_DAY, Candidate, Request
from drt_engine._kernels.core.routing import Routing, Trip
from drt_engine._kernels.core.rules import waits_from
from drt_engine._kernels.core.trips import prepend_request, start_draft
from drt_engine._kernels.jit import kernel


@kernel
def spare_row(routing: Routing) -> int:
    """The first of the visits that belong to no trip."""
    return 2 * len(routing.trips)


@kernel
def suits_stations(trip: Trip, request: Request) -> bool:
    if not WHOLE_DAY:
        return trip.station == request.station
    station = trip.boarding if request.home else trip.station
    return (station == NONE) | (station == request.station)


@kernel
def splice(routing: Routing, index: int, request: Request, chosen: Candidate, before: int) -> None:
    """Make a spare row a request's visit, just ahead of `before`. The journal hears nothing of it."""
    visit, after = routing.visits[index], routing.visits[before]
    visit.stop, visit.home, visit.station, visit.riders = chosen.stop, request.home, request.station, 1
    visit.persons, visit.seats, visit.wait_weight = request.persons, request.seats, request.wait_weight
    visit.opens, visit.closes = chosen.opens, request.closes
    visit.earliest, visit.latest = request.earliest, request.latest
    visit.walk_seconds, visit.due = chosen.walk_seconds, request.wait_weight * waits_from(request)
    if OPERATOR:
        visit.max_ride, visit.boarding_seconds = request.max_ride, request.boarding_seconds
        visit.spaces = request.spaces
    visit.previous, visit.next = after.previous, before
    routing.visits[after.previous].next = after.previous = index


@kernel
def unsplice(routing: Routing, index: int) -> None:
    visit = routing.visits[index]
    routing.visits[visit.previous].next, routing.visits[visit.next].previous = visit.next, visit.previous


@kernel
def clear_draft(routing: Routing, station: int) -> None:
    draft = routing.draft
    start_draft(draft, station)
    if WHOLE_DAY:
        draft.boarding = draft.station = NONE
        draft.terminus = end = spare_row(routing)
        routing.visits[end].next = routing.visits[end].previous = end


@kernel
def extend_draft(routing: Routing, request: Request, chosen: Candidate) -> bool:
    """Let a request get on or off ahead of all others. False if that is sure to break a rule.

    The caller sees to the seats, and to a stop being visited once.
    """
    draft = routing.draft
    if not suits_stations(draft, request):
        return False
    if not WHOLE_DAY:
        return prepend_request(routing.problem, draft, request, chosen)
    splice(routing, draft.terminus + 1 + draft.riders, request, chosen, routing.visits[draft.terminus].next)
    add_up_calls(routing, draft)
    return True


@kernel
def extend_draft_by(routing: Routing, candidate: int) -> bool:
    chosen = routing.problem.candidates[candidate]
    return extend_draft(routing, routing.problem.requests[chosen.request], chosen)
