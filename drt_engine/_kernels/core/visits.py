"""Putting riders on visits and taking them off. `summarise` must follow, for each trip that has changed."""

from drt_engine._kernels.core.journal import edit_rider, edit_visit
from drt_engine._kernels.core.problem import NEVER, NONE, OPERATOR, WHOLE_DAY, Candidate
from drt_engine._kernels.core.routing import Routing, Visit, row_after, terminus_of
from drt_engine._kernels.core.rules import waits_from
from drt_engine._kernels.jit import kernel


@kernel
def open_visit(routing: Routing, chosen: Candidate, before: int) -> int:
    """Add a visit with no riders at a candidate's stop, just ahead of the visit `before`."""
    index, stop = routing.riders[chosen.request].visit, chosen.stop
    while routing.visits[index].trip != NONE:
        routing.next_visit = index = row_after(routing, routing.next_visit)
    visit, after = edit_visit(routing, index), edit_visit(routing, before)
    routing.totals.visits += 1
    visit.stop, visit.trip, visit.previous, visit.next = stop, after.trip, after.previous, before
    edit_visit(routing, after.previous).next = after.previous = index
    visit.first_rider = visit.last_rider = NONE
    visit.riders = visit.persons = visit.wait_weight = visit.seats = visit.walk_seconds = visit.due = 0
    visit.opens, visit.closes, visit.earliest, visit.latest = 0, NEVER, 0, NEVER
    if OPERATOR:
        visit.max_ride, visit.boarding_seconds, visit.spaces = NEVER, 0, 0
    return index


@kernel
def narrow_times(routing: Routing, visit: Visit, row: int) -> None:
    """Hold a visit to the window, the train and the longest ride of one of its riders."""
    request, chosen = routing.problem.requests[row], routing.problem.candidates[routing.riders[row].candidate]
    visit.opens, visit.closes = max(visit.opens, chosen.opens), min(visit.closes, request.closes)
    visit.earliest, visit.latest = max(visit.earliest, request.earliest), min(visit.latest, request.latest)
    if OPERATOR:
        visit.max_ride = min(visit.max_ride, request.max_ride)


@kernel
def count_rider(routing: Routing, visit: Visit, row: int, sign: int) -> None:
    """Add a rider to the sums of its visit and of the plan, or with a `sign` of -1 take it away."""
    request, chosen = routing.problem.requests[row], routing.problem.candidates[routing.riders[row].candidate]
    visit.riders += sign
    visit.persons += sign * request.persons
    visit.seats += sign * request.seats
    visit.wait_weight += sign * request.wait_weight
    visit.due += sign * request.wait_weight * waits_from(request)
    visit.walk_seconds += sign * chosen.walk_seconds
    if OPERATOR:
        visit.boarding_seconds += sign * request.boarding_seconds
        visit.spaces += sign * request.spaces
    routing.totals.served += sign * request.persons
    routing.totals.gained += sign * routing.urgency[row]


@kernel
def off_before_on(routing: Routing, stop: int, home: bool, before: int) -> int:
    """The position `before`, moved ahead of any visits at `stop` for a rider home, and else behind them."""
    while home and routing.visits[routing.visits[before].previous].stop == stop:
        before = routing.visits[before].previous
    while not home and routing.visits[before].stop == stop:
        before = routing.visits[before].next
    return before


@kernel
def visit_for(routing: Routing, chosen: Candidate, before: int) -> int:
    """The visit beside a position that a candidate can join, or else a new one there."""
    if WHOLE_DAY:
        request = routing.problem.requests[chosen.request]
        before = off_before_on(routing, chosen.stop, request.home, before)
        index = before if request.home else routing.visits[before].previous
        if routing.visits[index].stop != chosen.stop or routing.visits[index].home != request.home:
            index = open_visit(routing, chosen, before)
            routing.visits[index].home, routing.visits[index].station = request.home, request.station
        return index
    index = before if routing.visits[before].stop == chosen.stop else routing.visits[before].previous
    return index if routing.visits[index].stop == chosen.stop else open_visit(routing, chosen, before)


@kernel
def link(routing: Routing, candidate: int, before: int) -> int:
    """Let a candidate's request get on or off just ahead of the visit `before`, and return its visit."""
    chosen = routing.problem.candidates[candidate]
    index = visit_for(routing, chosen, before)
    rider, visit = edit_rider(routing, chosen.request), edit_visit(routing, index)
    rider.trip, rider.visit, rider.candidate = visit.trip, index, candidate
    rider.previous, rider.next = visit.last_rider, NONE
    if visit.last_rider == NONE:
        visit.first_rider = chosen.request
    else:
        edit_rider(routing, visit.last_rider).next = chosen.request
    visit.last_rider = chosen.request
    count_rider(routing, visit, chosen.request, 1)
    narrow_times(routing, visit, chosen.request)
    return index


@kernel
def add_to_pool(routing: Routing, row: int) -> None:
    routing.pool[routing.pool_size] = row
    routing.pool_size += 1


@kernel
def remove_visit(routing: Routing, index: int) -> None:
    """Take a visit out of its trip, and move its riders to the pool."""
    visit = edit_visit(routing, index)
    row = visit.first_rider
    while row != NONE:
        rider = edit_rider(routing, row)
        routing.totals.gained -= routing.urgency[row]
        add_to_pool(routing, row)
        rider.trip, row = NONE, rider.next
    routing.totals.served -= visit.persons
    routing.totals.visits -= 1
    edit_visit(routing, visit.previous).next = visit.next
    edit_visit(routing, visit.next).previous = visit.previous
    visit.trip = NONE


@kernel
def empty_trip(routing: Routing, trip: int) -> None:
    """Remove all of a trip's visits. Their riders enter the pool in driving order."""
    end = terminus_of(routing, trip)
    while routing.visits[end].next != end:
        remove_visit(routing, routing.visits[end].next)


@kernel
def times_of(visit: Visit) -> tuple[int, int, int, int, int]:
    return visit.opens, visit.closes, visit.earliest, visit.latest, visit.max_ride if OPERATOR else 0


@kernel
def widen_times(routing: Routing, visit: Visit) -> None:
    """Find a visit's times again after a rider has left. Among riders who are alike, one settles them."""
    were, row = times_of(visit), visit.last_rider
    visit.opens, visit.closes, visit.earliest, visit.latest, visit.max_ride = 0, NEVER, 0, NEVER, NEVER
    while row != NONE and times_of(visit) != were:
        narrow_times(routing, visit, row)
        row = routing.riders[row].previous


@kernel
def unlink(routing: Routing, row: int) -> None:
    """Take a request off its trip and into the pool."""
    rider = edit_rider(routing, row)
    visit = edit_visit(routing, rider.visit)
    if visit.riders == 1:
        remove_visit(routing, rider.visit)
        return
    if rider.previous == NONE:
        visit.first_rider = rider.next
    else:
        edit_rider(routing, rider.previous).next = rider.next
    if rider.next == NONE:
        visit.last_rider = rider.previous
    else:
        edit_rider(routing, rider.next).previous = rider.previous
    rider.trip = NONE
    count_rider(routing, visit, row, -1)
    widen_times(routing, visit)
    add_to_pool(routing, row)


@kernel
def tidy_pool(routing: Routing) -> None:
    """Drop from the pool those who are on a trip again."""
    size, routing.pool_size = routing.pool_size, 0
    for place in range(size):
        if routing.riders[routing.pool[place]].trip == NONE:
            add_to_pool(routing, routing.pool[place])


@kernel
def revisits(routing: Routing, stop: int, before: int) -> bool:
    """Whether a call at `stop` just ahead of the visit `before` makes its trip call anywhere twice."""
    last = routing.visits[before].previous
    if WHOLE_DAY:
        if routing.visits[last].stop == stop or routing.visits[before].stop == stop:
            return False
        if last != before and routing.visits[last].stop == routing.visits[before].stop:
            return True
    index = routing.visits[before].next
    while index != last and index != before:
        if routing.visits[index].stop == stop:
            return True
        index = routing.visits[index].next
    return False
