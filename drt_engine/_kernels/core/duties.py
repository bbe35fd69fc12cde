"""A vehicle's rigid trips in time, and the prices that `timing` shares with them.

Arriving later only shortens waits, so a duty is timed backwards: each trip as late as its riders and the
next trip allow. A change therefore reaches only earlier trips, and only until some slack absorbs it.
"""

from drt_engine._kernels.core.journal import edit_trip, edit_visit
from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    NONE,
    Problem,
    VehicleKind,
    empty_seconds,
    metres_between,
)
from drt_engine._kernels.core.routing import Routing, Trip, terminus_of
from drt_engine._kernels.core.rules import driving_cost, excess_seats
from drt_engine._kernels.jit import kernel


@kernel
def kind_of(routing: Routing, vehicle: int) -> VehicleKind:
    return routing.problem.kinds[routing.vehicles[vehicle].kind]


@kernel
def approach_cost(routing: Routing, trip: Trip, origin: int) -> float:
    """The cost of the empty drive to the first stop, under the limits on a trip's duration and mileage."""
    problem = routing.problem
    seconds, metres = (
        empty_seconds(problem, origin, trip.first_stop),
        metres_between(problem, origin, trip.first_stop),
    )
    if seconds + trip.seconds > problem.max_trip_seconds or metres + trip.metres > problem.max_trip_metres:
        return IMPOSSIBLE
    cost = driving_cost(problem, seconds, metres)
    missing = problem.min_trip_metres - metres - trip.metres
    if missing > 0:
        # Half of the price falls on the last metre, which is the one that makes the trip valid.
        cost += routing.shortfall_penalty * (0.5 + 0.5 * missing / problem.min_trip_metres)
    return cost


@kernel
def duration_from(problem: Problem, trip: Trip, origin: int) -> int:
    return empty_seconds(problem, origin, trip.first_stop) + trip.seconds


@kernel
def choose_depot(routing: Routing, trip: Trip, kind: VehicleKind, arrival: int) -> int:
    """The cheapest depot from which a duty's first trip keeps every rule, or NONE."""
    problem, allowed = routing.problem, arrival - kind.shift_start
    best = problem.best_depot[kind.depot_set, trip.first_stop]
    metres = metres_between(problem, best, trip.first_stop) + trip.metres
    in_time = duration_from(problem, trip, best) <= min(allowed, problem.max_trip_seconds)
    if in_time and problem.min_trip_metres <= metres <= problem.max_trip_metres:
        return best
    best, lowest, best_is_short = NONE, IMPOSSIBLE, True
    for row in range(kind.first_depot, kind.end_depot):
        depot = problem.depots[row]
        cost = approach_cost(routing, trip, depot)
        if cost == IMPOSSIBLE or duration_from(problem, trip, depot) > allowed:
            continue
        short = metres_between(problem, depot, trip.first_stop) + trip.metres < problem.min_trip_metres
        if (best_is_short and not short) or (short == best_is_short and cost < lowest):
            best, lowest, best_is_short = depot, cost, short
    return best


@kernel
def cost_at(routing: Routing, trip: Trip, origin: int, arrival: int) -> float:
    waited = trip.wait_weight * (trip.latest - arrival)
    return trip.own_cost + routing.problem.wait * waited + approach_cost(routing, trip, origin)


@kernel
def first_trip_cost(routing: Routing, trip: Trip, kind: VehicleKind, arrival: int) -> float:
    depot = choose_depot(routing, trip, kind, arrival)
    return IMPOSSIBLE if depot == NONE else cost_at(routing, trip, depot, arrival)


@kernel
def push_cost(routing: Routing, index: int, kind: VehicleKind, deadline: int) -> float:
    """The change in cost if a trip (or NONE) gets a new deadline, and the trips before it follow."""
    problem, change = routing.problem, 0.0
    while index != NONE:
        trip = routing.trips[index]
        arrival = min(trip.latest, deadline)
        if arrival == trip.arrival:
            break
        if arrival < trip.earliest:
            return IMPOSSIBLE
        if trip.previous == NONE:
            return change + first_trip_cost(routing, trip, kind, arrival) - trip.cost
        change += problem.wait * (trip.wait_weight * (trip.arrival - arrival))
        deadline = arrival - (trip.arrival - trip.departure) - problem.layover
        index = trip.previous
    return change


@kernel
def cost_after(routing: Routing, trip: Trip, previous: int, kind: VehicleKind, deadline: int) -> float:
    """What `trip` would cost right after the trip `previous` (or NONE), with its push on the earlier ones."""
    problem, arrival = routing.problem, min(trip.latest, deadline)
    if arrival < trip.earliest:
        return IMPOSSIBLE
    if previous == NONE:
        return first_trip_cost(routing, trip, kind, arrival)
    origin = routing.trips[previous].station
    departure = arrival - duration_from(problem, trip, origin)
    return cost_at(routing, trip, origin, arrival) + push_cost(
        routing, previous, kind, departure - problem.layover
    )


@kernel
def deadline_before(routing: Routing, index: int, kind: VehicleKind, station: int) -> int:
    """When a trip to `station` must arrive for the trip `index` (or the shift's end, if NONE) to follow."""
    if index == NONE:
        return kind.shift_end
    trip = routing.trips[index]
    return trip.arrival - duration_from(routing.problem, trip, station) - routing.problem.layover


@kernel
def count_excess(routing: Routing, trip: Trip, kind: VehicleKind) -> None:
    excess = excess_seats(trip.seats, kind)
    routing.totals.excess += excess - trip.excess
    trip.excess = excess


@kernel
def set_cost(routing: Routing, trip: Trip, cost: float) -> None:
    problem, totals = routing.problem, routing.totals
    short = metres_between(problem, trip.origin, trip.first_stop) + trip.metres < problem.min_trip_metres
    totals.running_cost += cost - trip.cost
    totals.short_trips += short - trip.short
    trip.cost, trip.short = cost, short


@kernel
def retime(routing: Routing, index: int, deadline: int) -> None:
    """Time and price a changed trip and those that it pushes. `cost_after` must have found it possible."""
    problem = routing.problem
    kind = kind_of(routing, routing.trips[index].vehicle)
    while True:
        trip = edit_trip(routing, index)
        count_excess(routing, trip, kind)
        trip.deadline, trip.arrival = deadline, min(trip.latest, deadline)
        if trip.previous == NONE:
            trip.origin = choose_depot(routing, trip, kind, trip.arrival)
        else:
            trip.origin = routing.trips[trip.previous].station
        trip.departure = trip.arrival - duration_from(problem, trip, trip.origin)
        set_cost(routing, trip, cost_at(routing, trip, trip.origin, trip.arrival))
        if problem.metre:
            approach = metres_between(problem, trip.origin, trip.first_stop)
            edit_visit(routing, routing.visits[terminus_of(routing, index)].next).leg_metres = approach
        index, deadline = trip.previous, trip.departure - problem.layover
        if index == NONE:
            return
        earlier = edit_trip(routing, index)
        earlier.deadline = deadline
        if min(earlier.latest, deadline) == earlier.arrival:
            return
