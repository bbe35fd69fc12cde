"""What the moves ask of a duty, answered by `duties` if trips are rigid and else by `timing`."""

from drt_engine._kernels.core.curves import cheapest_from
from drt_engine._kernels.core.duties import (
    cost_after,
    cost_at,
    deadline_before,
    duration_from,
    first_trip_cost,
    kind_of,
    push_cost,
    retime,
)
from drt_engine._kernels.core.problem import IMPOSSIBLE, NEVER, NONE, OPERATOR, WHOLE_DAY, VehicleKind
from drt_engine._kernels.core.routing import Routing, Trip
from drt_engine._kernels.core.rules import has_spaces
from drt_engine._kernels.core.stints import spread_breaks, stint_range
from drt_engine._kernels.core.timing import (
    cost_between,
    cost_in_best_stint,
    lacks_curve,
    next_place,
    onward_from,
    present_cost,
    retime_trips,
    seconds_on,
    trips_affected,
)
from drt_engine._kernels.jit import kernel


@kernel
def cost_in_place(routing: Routing, draft: Trip, trip: Trip) -> float:
    """The change in cost if `draft` takes the place of a trip."""
    kind = kind_of(routing, trip.vehicle)
    if OPERATOR and not has_spaces(draft.spaces, kind):
        return IMPOSSIBLE
    if WHOLE_DAY:
        affected = trips_affected(routing.problem)
        return cost_in_best_stint(routing, draft, trip.previous, trip.next, kind, affected) - present_cost(
            trip
        )
    return cost_after(routing, draft, trip.previous, kind, trip.deadline) - trip.cost


@kernel
def cost_of_adding(routing: Routing, draft: Trip, previous: int, following: int, kind: VehicleKind) -> float:
    """The change in running cost if `draft` goes between two trips, either of which may be NONE."""
    if OPERATOR and not has_spaces(draft.spaces, kind):
        return IMPOSSIBLE
    if WHOLE_DAY:
        affected, before = trips_affected(routing.problem), 0.0
        if previous != NONE:
            before = routing.trips[previous].onward_cost
        elif following != NONE:
            affected, before = affected + 1, present_cost(routing.trips[following])
        return cost_in_best_stint(routing, draft, previous, following, kind, affected) - before
    change = cost_after(
        routing, draft, previous, kind, deadline_before(routing, following, kind, draft.station)
    )
    if following != NONE and change < IMPOSSIBLE:
        trip = routing.trips[following]
        change += cost_at(routing, trip, draft.station, trip.arrival) - trip.cost
    return change


@kernel
def arrival_alone(routing: Routing, draft: Trip, kind: VehicleKind) -> int:
    """About when `draft` would end on a vehicle that has nothing else to do, or NONE if it cannot run."""
    if WHOLE_DAY:
        possible = cost_in_best_stint(routing, draft, NONE, NONE, kind, 0) < IMPOSSIBLE
        if OPERATOR and possible:
            cost_between(routing, draft, NONE, NONE, kind, 0)  # for the curve of that stint
        arrival = min(cheapest_from(routing, routing.curve) + routing.curve.offset, kind.shift_end)
    else:
        arrival = min(draft.latest, kind.shift_end)
        possible = arrival >= draft.earliest and first_trip_cost(routing, draft, kind, arrival) < IMPOSSIBLE
    return arrival if possible else NONE


@kernel
def cost_of_duty(routing: Routing, first: int, last: int, kind: VehicleKind) -> float:
    """What the trips from `first` to `last` would cost as the whole duty of a vehicle of some kind."""
    if WHOLE_DAY:
        return cost_between(routing, routing.trips[first], NONE, routing.trips[first].next, kind, NEVER)
    index, deadline, cost = last, kind.shift_end, 0.0
    while True:
        trip = routing.trips[index]
        arrival = min(trip.latest, deadline)
        if arrival < trip.earliest:
            return IMPOSSIBLE
        if index == first:
            return cost + first_trip_cost(routing, trip, kind, arrival)
        cost += cost_at(routing, trip, trip.origin, arrival)
        deadline = arrival - duration_from(routing.problem, trip, trip.origin) - routing.problem.layover
        index = trip.previous


@kernel
def cost_of_tail(routing: Routing, vehicle: int, head: int, tail: int) -> float:
    """The change in cost if a vehicle goes on from its `head` to another's `tail`. Either may be NONE.

    Only the sum over both vehicles of an exchange has a meaning. The tail may get other stints, which the
    caller has to undo unless it makes the exchange.
    """
    kind = kind_of(routing, vehicle)
    if not WHOLE_DAY:
        if tail == NONE:
            return push_cost(routing, head, kind, kind.shift_end)
        return (
            cost_after(routing, routing.trips[tail], head, kind, routing.trips[tail].deadline)
            - routing.trips[tail].cost
        )
    before = 0.0 if head == NONE else routing.trips[head].return_cost
    if tail == NONE:
        return 0.0 if head == NONE else onward_from(routing, head, NONE, kind)[0] - before
    trip, own = routing.trips[tail], kind_of(routing, routing.trips[tail].vehicle)
    alike = own.shift_end == kind.shift_end and own.return_depot == kind.return_depot
    if OPERATOR:
        first, _ = stint_range(routing, head, NONE, kind)
        if own.first_stint != kind.first_stint or first > trip.stint:
            spread_breaks(routing, tail, first, kind)
            alike = False
    if alike:
        affected, before = trips_affected(routing.problem), before + present_cost(trip)
    else:  # its backward curves are for another end of the day
        affected = NEVER
        while tail != NONE:
            before, tail = before + routing.trips[tail].cost, routing.trips[tail].next
    return cost_between(routing, trip, head, trip.next, kind, affected) - before


@kernel
def busy_seconds(routing: Routing, draft: Trip, trip: Trip) -> int:
    """The driving that `draft` takes in the place of a trip. The drive on counts too, where it can differ."""
    seconds = duration_from(routing.problem, draft, trip.origin)
    if WHOLE_DAY:
        target = next_place(routing, trip.next, kind_of(routing, trip.vehicle))
        seconds += seconds_on(routing.problem, draft.last_place, target)
    return seconds


@kernel
def choose_stint(routing: Routing, trip: Trip) -> None:
    """Give a changed trip the stint in which it was priced."""
    kind = kind_of(routing, trip.vehicle)
    trip.stint, last = stint_range(routing, trip.previous, trip.next, kind)
    if trip.stint < last:
        # The next trip has no backward curve yet if it has been the first.
        affected = trips_affected(routing.problem) + lacks_curve(routing, trip.next)
        cost_in_best_stint(routing, trip, trip.previous, trip.next, kind, affected)


@kernel
def retime_trip(routing: Routing, index: int) -> None:
    """Time and price a trip whose riders have changed, and those that it pushes."""
    if WHOLE_DAY:
        if OPERATOR:
            choose_stint(routing, routing.trips[index])
        retime_trips(routing, index, index)
    else:
        retime(routing, index, routing.trips[index].deadline)


@kernel
def retime_duty(routing: Routing, vehicle: int) -> None:
    """Time and price a vehicle's trips afresh. Among rigid ones, that ends at an `arrival` that stays."""
    duty = routing.vehicles[vehicle]
    if duty.first == NONE:
        return
    if WHOLE_DAY:
        retime_trips(routing, duty.first, duty.last)
    else:
        retime(routing, duty.last, kind_of(routing, vehicle).shift_end)
