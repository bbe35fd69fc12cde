"""A vehicle's trips in time, where some riders want the bus early and others want it late.

Each trip has two curves: the least cost of its duty up to its end, by when the bus is free, and from its
first call on, by when it can be there. Both count only what exceeds their least, so a change dies out within
a trip or two. A changed trip is priced by one pass from the curve before it, and a join with the one after.
"""

from drt_engine._kernels.core.curves import cheapest_from, join_curves, keep_curve, resume
from drt_engine._kernels.core.duties import approach_cost, count_excess, duration_from, kind_of, set_cost
from drt_engine._kernels.core.journal import edit_curve, edit_trip
from drt_engine._kernels.core.passes import pass_backward, pass_forward
from drt_engine._kernels.core.problem import (
    HORIZON,
    IMPOSSIBLE,
    NEVER,
    NONE,
    OPERATOR,
    Problem,
    VehicleKind,
    empty_seconds,
    metres_between,
)
from drt_engine._kernels.core.routing import Curve, Routing, Trip
from drt_engine._kernels.core.rules import driving_cost
from drt_engine._kernels.core.stints import first_departure, last_arrival, stint_of, stint_range, take_breaks
from drt_engine._kernels.jit import kernel

UNKNOWN = -1
"""The `count` of a first trip's backward curve, which no exact price needs."""


@kernel
def trips_affected(problem: Problem) -> int:
    """How many later trips must be passed again after a change: one, if its origin limits its holds."""
    return int(problem.max_hold > 0 and problem.max_trip_seconds < HORIZON)


@kernel
def curve_before(routing: Routing, previous: int, kind: VehicleKind) -> tuple[Curve, int]:
    """When the bus is free after a trip (NONE: at its depot), and how much later it may leave."""
    if previous == NONE:
        return routing.wall, kind.shift_start
    return routing.curves[2 * previous], routing.problem.layover


@kernel
def curve_after(routing: Routing, following: int, kind: VehicleKind) -> tuple[Curve, int]:
    """The same for being at a trip's first call (NONE: at the end of the day), in negated time."""
    if following == NONE:
        return routing.wall, -kind.shift_end
    curve = routing.curves[2 * following + 1]
    return (
        (routing.wall, -routing.trips[following].start_by)
        if curve.count == UNKNOWN
        else (curve, routing.problem.layover)
    )


@kernel
def lacks_curve(routing: Routing, index: int) -> bool:
    return index != NONE and routing.curves[2 * index + 1].count == UNKNOWN


@kernel
def next_place(routing: Routing, following: int, kind: VehicleKind) -> int:
    """Where the bus has to be for a trip, or (NONE) at the end of its day. That may be NONE too."""
    return kind.return_depot if following == NONE else routing.trips[following].first_stop


@kernel
def seconds_on(problem: Problem, place: int, target: int) -> int:
    return 0 if target == NONE else empty_seconds(problem, place, target)


@kernel
def way_on(routing: Routing, trip: Trip, following: int, kind: VehicleKind) -> int:
    """The drive on from a trip. At the end of the day, with what the breaks take from the shift."""
    seconds = seconds_on(routing.problem, trip.last_place, next_place(routing, following, kind))
    if OPERATOR and following == NONE and kind.breaks:
        return kind.shift_end - last_arrival(routing.problem, kind, trip.stint, seconds)
    return seconds


@kernel
def rests_after(routing: Routing, trip: Trip, following: int) -> bool:
    return bool(OPERATOR) and following != NONE and routing.trips[following].stint != trip.stint


@kernel
def leave_for(routing: Routing, trip: Trip, previous: int, kind: VehicleKind) -> bool:
    """Make the curve that of a trip's departure. False if a break before it would be too late."""
    ahead, gap = curve_before(routing, previous, kind)
    if OPERATOR and previous == NONE:
        gap = first_departure(routing.problem, kind, trip.stint)
    resume(routing, ahead, gap)
    return previous == NONE or take_breaks(routing, kind, routing.trips[previous].stint, trip.stint, False)


@kernel
def run_trip(routing: Routing, trip: Trip, origin: int) -> float:
    """Carry the curve from the departure to a trip's end. Returns the cost that no timing changes."""
    approach, cost = (
        empty_seconds(routing.problem, origin, trip.first_stop),
        approach_cost(routing, trip, origin),
    )
    routing.curve.offset += approach
    if cost == IMPOSSIBLE or not pass_forward(routing, trip, routing.problem.max_trip_seconds - approach):
        return IMPOSSIBLE
    return cost + trip.own_cost


@kernel
def join_duty(
    routing: Routing, ahead: Curve, trip: Trip, following: int, kind: VehicleKind
) -> tuple[float, float]:
    """The cost of driving on from a trip to `following` (NONE: the end of the day), and of the delays."""
    problem, place, (behind, gap) = routing.problem, trip.last_place, curve_after(routing, following, kind)
    delay = join_curves(routing, ahead, behind, gap + way_on(routing, trip, following, kind))
    if following != NONE:
        return approach_cost(routing, routing.trips[following], place), delay
    depot = kind.return_depot
    if depot == NONE:
        return 0.0, delay
    metres = metres_between(problem, place, depot)
    return driving_cost(problem, empty_seconds(problem, place, depot), metres), delay


@kernel
def run_on(routing: Routing, trip: Trip, following: int, kind: VehicleKind, trips: int) -> float:
    """Carry the curve from a trip's end through as many `trips`, and join it to the rest of the duty."""
    layover, cost = routing.problem.layover, 0.0
    while following != NONE:
        later = routing.trips[following]
        routing.curve.offset += layover
        if not take_breaks(routing, kind, trip.stint, later.stint, False):
            return IMPOSSIBLE
        if trips == 0:
            routing.curve.offset -= layover  # the join adds it
            break
        cost += run_trip(routing, later, trip.last_place)
        if cost == IMPOSSIBLE:
            return cost
        trip, following, trips = later, later.next, trips - 1
    driving, delay = join_duty(routing, routing.curve, trip, following, kind)
    routing.curve.value += delay
    return cost + driving


@kernel
def cost_from(
    routing: Routing, trip: Trip, origin: int, previous: int, following: int, kind: VehicleKind, trips: int
) -> float:
    if not leave_for(routing, trip, previous, kind):
        return IMPOSSIBLE
    cost = run_trip(routing, trip, origin)
    if cost < IMPOSSIBLE:
        cost += run_on(routing, trip, following, kind, trips)
    return cost + routing.curve.value


@kernel
def choose_origin(
    routing: Routing, trip: Trip, previous: int, following: int, kind: VehicleKind, trips: int
) -> int:
    """Where the previous trip ends, or else the depot from which the duty costs least."""
    if previous != NONE:
        return routing.trips[previous].last_place
    problem = routing.problem
    best = problem.best_depot[kind.depot_set, trip.first_stop]
    if kind.end_depot - kind.first_depot == 1:
        return best
    # Within the limits on a trip, a dearer depot can pay only by being nearer in time.
    limited = problem.min_trip_metres > 0 or approach_cost(routing, trip, best) == IMPOSSIBLE
    lowest, seconds = -1.0, problem.seconds[best, trip.first_stop]
    for row in range(kind.first_depot, kind.end_depot):
        depot = problem.depots[row]
        if depot != best and (limited or problem.seconds[depot, trip.first_stop] < seconds):
            if lowest < 0:
                lowest = max(cost_from(routing, trip, best, NONE, following, kind, trips), 0.0)
            cost = max(cost_from(routing, trip, depot, NONE, following, kind, trips), 0.0)
            if cost < lowest:
                best, lowest = depot, cost
    return best


@kernel
def cost_between(
    routing: Routing, trip: Trip, previous: int, following: int, kind: VehicleKind, trips: int
) -> float:
    """What a trip costs between two others, with going on through as many `trips` and all that it pushes."""
    origin = choose_origin(routing, trip, previous, following, kind, trips)
    return cost_from(routing, trip, origin, previous, following, kind, trips)


@kernel
def cost_in_best_stint(
    routing: Routing, trip: Trip, previous: int, following: int, kind: VehicleKind, trips: int
) -> float:
    """The `cost_between` for a trip that may run before or after a break beside it. Sets its stint."""
    if not OPERATOR:
        return cost_between(routing, trip, previous, following, kind, trips)
    first, last = stint_range(routing, previous, following, kind)
    best, lowest = first, IMPOSSIBLE
    for number in range(first, last + 1):
        stint, trip.stint = stint_of(routing.problem, kind, number), number
        if trip.earliest <= stint.closes and trip.start_by >= stint.opens:
            cost = cost_between(routing, trip, previous, following, kind, trips)
            if cost < lowest:
                best, lowest = number, cost
    trip.stint = best
    return lowest


@kernel
def present_cost(trip: Trip) -> float:
    """The `cost_between` its present neighbours."""
    return trip.cost - trip.return_cost + trip.onward_cost


@kernel
def onward_from(routing: Routing, index: int, following: int, kind: VehicleKind) -> tuple[float, float]:
    """The cost of going on from a trip of the routing to `following`, and how much of it is for delays."""
    trip, affected = routing.trips[index], trips_affected(routing.problem)
    if affected or rests_after(routing, trip, following):
        resume(routing, routing.curves[2 * index], 0)
        cost = run_on(routing, trip, following, kind, affected)
        return cost + routing.curve.value, routing.curve.value
    cost, delay = join_duty(routing, routing.curves[2 * index], trip, following, kind)
    return cost + delay, delay


@kernel
def price_onward(routing: Routing, index: int, kind: VehicleKind) -> None:
    """Bring a trip's costs up to date with what follows it."""
    trip = edit_trip(routing, index)
    trip.onward_cost, delay = onward_from(routing, index, trip.next, kind)
    behind, gap = curve_after(routing, trip.next, kind)
    trip.delay_cost, trip.deadline = routing.curves[2 * index].value + delay, -behind.lo - gap
    if trip.next == NONE or trip.return_cost:
        cost, trip.return_cost = trip.cost - trip.return_cost, trip.onward_cost if trip.next == NONE else 0.0
        set_cost(routing, trip, cost + trip.return_cost)


@kernel
def update_backward(routing: Routing, index: int, kind: VehicleKind) -> bool:
    """Make a trip's backward curve afresh. True if it has changed."""
    problem, trip = routing.problem, routing.trips[index]
    behind, gap = curve_after(routing, trip.next, kind)
    resume(routing, behind, gap + way_on(routing, trip, trip.next, kind))
    if rests_after(routing, trip, trip.next):
        take_breaks(routing, kind, trip.stint, routing.trips[trip.next].stint, True)
    approach = empty_seconds(problem, routing.trips[trip.previous].last_place, trip.first_stop)
    pass_backward(routing, trip, problem.max_trip_seconds - approach if trips_affected(problem) else NEVER)
    return keep_curve(routing, 2 * index + 1)


@kernel
def update_forward(routing: Routing, index: int, kind: VehicleKind) -> bool:
    """Make a trip's forward curve afresh, and price the trip. True if the curve has changed."""
    problem, trip = routing.problem, edit_trip(routing, index)
    trip.origin = choose_origin(routing, trip, trip.previous, trip.next, kind, trips_affected(problem))
    ahead, gap = curve_before(routing, trip.previous, kind)
    leave_for(routing, trip, trip.previous, kind)
    cost = run_trip(routing, trip, trip.origin)
    changed, trip.return_cost = keep_curve(routing, 2 * index), 0.0
    set_cost(routing, trip, cost + routing.curve.value)
    trip.free_from, trip.arrival = ahead.lo + gap, cheapest_from(routing, routing.curves[2 * index])
    trip.departure = trip.arrival - duration_from(problem, trip, trip.origin)
    count_excess(routing, trip, kind)
    price_onward(routing, index, kind)
    return changed


@kernel
def retime_trips(routing: Routing, first: int, last: int) -> None:
    """Time and price a run of changed trips and those that they push. It must be possible."""
    trips, kind = routing.trips, kind_of(routing, routing.trips[first].vehicle)
    index, beyond = trips[last].next, False
    if index == NONE or not (trips_affected(routing.problem) or lacks_curve(routing, index)):
        index = last
    while trips[index].previous != NONE:
        if not update_backward(routing, index, kind) and beyond:
            price_onward(routing, trips[index].previous, kind)
            break
        beyond, index = beyond or index == first, trips[index].previous
        if beyond:
            price_onward(routing, index, kind)
    if trips[index].previous == NONE:
        if not lacks_curve(routing, index):
            edit_curve(routing, 2 * index + 1).count = UNKNOWN
        trip, affected = trips[index], trips_affected(routing.problem)
        if index != first and choose_origin(routing, trip, NONE, trip.next, kind, affected) != trip.origin:
            first = index
    index, beyond = first, False
    while index != NONE and (update_forward(routing, index, kind) or not beyond):
        beyond, index = beyond or index == last, trips[index].next
