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
    Problem,
    VehicleKind,
    empty_seconds,
    metres_between,
)
from drt_engine._kernels.core.routing import Curve, Routing, Trip
from drt_engine._kernels.core.rules import driving_cost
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
def next_place(routing: Routing, following: int, kind: VehicleKind) -> int:
    """Where the bus has to be for a trip, or (NONE) at the end of its day. That may be NONE too."""
    return kind.return_depot if following == NONE else routing.trips[following].first_stop


@kernel
def seconds_on(problem: Problem, place: int, target: int) -> int:
    return 0 if target == NONE else empty_seconds(problem, place, target)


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
    routing: Routing, ahead: Curve, place: int, following: int, kind: VehicleKind
) -> tuple[float, float]:
    """The cost of driving on from a place to `following` (NONE: the end of the day), and of the delays."""
    problem, target = routing.problem, next_place(routing, following, kind)
    (behind, gap), seconds = curve_after(routing, following, kind), seconds_on(problem, place, target)
    delay = join_curves(routing, ahead, behind, gap + seconds)
    if following != NONE:
        return approach_cost(routing, routing.trips[following], place), delay
    return 0.0 if target == NONE else driving_cost(
        problem, seconds, metres_between(problem, place, target)
    ), delay


@kernel
def run_on(routing: Routing, place: int, following: int, kind: VehicleKind, trips: int) -> float:
    """Carry the curve through as many `trips` from `following` on, and join it to the rest of the duty."""
    problem, cost = routing.problem, 0.0
    while trips > 0 and following != NONE:
        routing.curve.offset += problem.layover
        cost += run_trip(routing, routing.trips[following], place)
        if cost == IMPOSSIBLE:
            return cost
        place, following, trips = (
            routing.trips[following].last_place,
            routing.trips[following].next,
            trips - 1,
        )
    driving, delay = join_duty(routing, routing.curve, place, following, kind)
    routing.curve.value += delay
    return cost + driving


@kernel
def cost_from(
    routing: Routing, trip: Trip, origin: int, previous: int, following: int, kind: VehicleKind, trips: int
) -> float:
    ahead, gap = curve_before(routing, previous, kind)
    resume(routing, ahead, gap)
    cost = run_trip(routing, trip, origin)
    if cost < IMPOSSIBLE:
        cost += run_on(routing, trip.last_place, following, kind, trips)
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
def present_cost(trip: Trip) -> float:
    """The `cost_between` its present neighbours."""
    return trip.cost - trip.return_cost + trip.onward_cost


@kernel
def onward_from(routing: Routing, index: int, following: int, kind: VehicleKind) -> tuple[float, float]:
    """The cost of going on from a trip of the routing to `following`, and how much of it is for delays."""
    place, affected = routing.trips[index].last_place, trips_affected(routing.problem)
    if affected:
        resume(routing, routing.curves[2 * index], 0)
        cost = run_on(routing, place, following, kind, affected)
        return cost + routing.curve.value, routing.curve.value
    cost, delay = join_duty(routing, routing.curves[2 * index], place, following, kind)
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
    resume(routing, behind, gap + seconds_on(problem, trip.last_place, next_place(routing, trip.next, kind)))
    approach = empty_seconds(problem, routing.trips[trip.previous].last_place, trip.first_stop)
    pass_backward(routing, trip, problem.max_trip_seconds - approach if trips_affected(problem) else NEVER)
    return keep_curve(routing, 2 * index + 1)


@kernel
def update_forward(routing: Routing, index: int, kind: VehicleKind) -> bool:
    """Make a trip's forward curve afresh, and price the trip. True if the curve has changed."""
    problem, trip = routing.problem, edit_trip(routing, index)
    trip.origin = choose_origin(routing, trip, trip.previous, trip.next, kind, trips_affected(problem))
    ahead, gap = curve_before(routing, trip.previous, kind)
    resume(routing, ahead, gap)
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
    if index == NONE or not (
        trips_affected(routing.problem) or routing.curves[2 * index + 1].count == UNKNOWN
    ):
        index = last
    while trips[index].previous != NONE:
        if not update_backward(routing, index, kind) and beyond:
            price_onward(routing, trips[index].previous, kind)
            break
        beyond, index = beyond or index == first, trips[index].previous
        if beyond:
            price_onward(routing, index, kind)
    if trips[index].previous == NONE:
        if routing.curves[2 * index + 1].count != UNKNOWN:
            edit_curve(routing, 2 * index + 1).count = UNKNOWN
        trip, affected = trips[index], trips_affected(routing.problem)
        if index != first and choose_origin(routing, trip, NONE, trip.next, kind, affected) != trip.origin:
            first = index
    index, beyond = first, False
    while index != NONE and (update_forward(routing, index, kind) or not beyond):
        beyond, index = beyond or index == last, trips[index].next
