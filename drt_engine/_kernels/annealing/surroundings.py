"""Bounds on an insertion on a whole day. They rest on the triangle inequality."""

from drt_engine._kernels.core.calls import boarding_time
from drt_engine._kernels.core.curves import cheapest_from
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    NEVER,
    NONE,
    OPERATOR,
    Candidate,
    Problem,
    Request,
    VehicleKind,
    empty_seconds,
    metres_between,
)
from drt_engine._kernels.core.routing import Curve, Routing, Trip
from drt_engine._kernels.core.rules import second_cost
from drt_engine._kernels.core.timing import curve_after, curve_before, next_place, seconds_on
from drt_engine._kernels.jit import Array, Struct, kernel, pick


class Position(Struct):
    before: int
    bound: float


class Surroundings(Struct):
    """A trip in its duty, once it calls at the station of the riders being inserted.

    Times are those at which the trip would now end, as in `Visit`.
    """

    source: int  # the place before its first visit
    depot_set: int  # from which that is chosen, or NONE
    target: int  # the place after its last visit, or NONE
    source_ride: int  # as `Visit.ride`, for those two
    target_ride: int
    tail: int  # by how much the arrival at the station lengthens it
    first_metres: int
    last_metres: int
    # What the duty and the trains allow. The first two move with a detour.
    earliest_before: int
    latest_before: int
    earliest_from: int
    latest_from: int
    floor: float  # the least change in cost, before any detour
    slack: int  # a detour beyond this costs `push` a second
    push: float
    time_price: float
    seats: int  # that at least are needed
    room: int
    positions: Array[Position]  # those that the last stop tried may fit
    count: int


@kernel
def empty_leg_price(problem: Problem, origin: int, target: int, time_price: float) -> float:
    if target == NONE:
        return 0.0
    metres = problem.metres[origin, target] if problem.metre else 0
    return (problem.drive + time_price) * empty_seconds(problem, origin, target) + problem.metre * metres


@kernel
def price_by_way_of(problem: Problem, origin: int, place: int, target: int, time_price: float) -> float:
    """How much dearer an empty leg is by way of a place."""
    longer = empty_leg_price(problem, origin, place, time_price) + empty_leg_price(
        problem, place, target, time_price
    )
    return longer - empty_leg_price(problem, origin, target, time_price)


@kernel
def weigh_end(
    routing: Routing, curve: Curve, gap: int, ideal: int, rate: float
) -> tuple[float, int, int, float]:
    """One end of a trip, `gap` after a curve, where each second after `ideal` costs `rate`.

    Gives the least cost, the earliest time, the best time, and the price of a second before that.
    """
    earliest, free = max(ideal, curve.lo + gap), cheapest_from(routing, curve) + gap
    cost = rate * (earliest - ideal)
    if free <= earliest:
        return cost, earliest, earliest, IMPOSSIBLE
    push = routing.hinges[curve.first + curve.count - 1].weight
    cost += min(push, rate) * (free - earliest)
    return (cost, earliest, free, push - rate) if push > rate else (cost, earliest, earliest, IMPOSSIBLE)


@kernel
def survey(routing: Routing, around: Surroundings, request: Request, trip: Trip) -> bool:
    """Fill in what does not depend on the stop. False if the request cannot be on this trip."""
    problem, kind, home = routing.problem, kind_of(routing, trip.vehicle), request.home
    onward = next_place(routing, trip.next, kind)
    first, last = (request.station, trip.last_place) if home else (trip.first_stop, request.station)
    head, tail = problem.seconds[first, trip.first_stop], empty_seconds(problem, trip.last_place, last)
    (ahead, lead), (behind, trail) = (
        curve_before(routing, trip.previous, kind),
        curve_after(routing, trip.next, kind),
    )
    ready, due = (
        (max(trip.ready, request.earliest), trip.latest)
        if home
        else (trip.ready, min(trip.latest, request.latest))
    )
    early, late = (
        trip.home_weight + home * request.wait_weight,
        trip.wait_weight + (not home) * request.wait_weight,
    )
    drive_on = seconds_on(problem, last, onward)
    lead += empty_seconds(problem, trip.origin, first)
    start_cost, start, best_start, start_push = weigh_end(routing, ahead, lead, ready, problem.wait * early)
    end_cost, end, best_end, end_push = weigh_end(
        routing, behind, trail + drive_on, -due, problem.wait * late
    )
    start_by = min(trip.start_by - head, request.latest if home else NEVER)
    end_from = max(trip.earliest, -NEVER if home else request.earliest - tail)
    if (start > start_by and home) or (end_from > -end - tail and not home):
        return False

    boards, arrives = home or trip.boarding != NONE, not home or trip.station != NONE
    around.source, around.target = (first if boards else trip.origin), (last if arrives else onward)
    around.depot_set = NONE if boards or trip.previous != NONE else kind.depot_set
    around.source_ride = problem.seconds[around.source, trip.first_stop] + trip.seconds
    around.target_ride, around.tail = -tail if arrives else -drive_on, tail
    holds = problem.max_hold * min(trip.visits + 1, 1000)
    around.earliest_before, around.latest_from = start + head + trip.seconds, -end - tail
    around.latest_before = start_by + around.source_ride + holds if boards else NEVER
    around.earliest_from = end_from - holds if arrives else -NEVER
    around.slack, around.push = (
        -best_end - best_start - (head + trip.seconds + tail),
        min(start_push, end_push),
    )
    around.push, around.room = 0.0 if around.push == IMPOSSIBLE else around.push, kind.seats + trip.excess

    own_wait = request.wait_weight * (ready - request.earliest if home else request.latest - due)
    waited = own_wait + trip.home_weight * (ready - trip.ready) + trip.wait_weight * (trip.latest - due)
    around.floor = problem.wait * waited + start_cost + end_cost - trip.delay_cost
    if first != trip.first_stop:
        around.floor += price_by_way_of(problem, trip.origin, first, trip.first_stop, around.time_price)
    if last != trip.last_place:
        around.floor += price_by_way_of(problem, trip.last_place, last, onward, around.time_price)
    if problem.metre:
        note_outer_legs(routing, around, trip)
    return True


@kernel
def note_outer_legs(routing: Routing, around: Surroundings, trip: Trip) -> None:
    problem, terminus = routing.problem, routing.visits[trip.terminus]
    last = routing.visits[terminus.previous].stop if trip.visits else around.source
    around.last_metres = 0 if around.target == NONE else metres_between(problem, last, around.target)
    around.first_metres = around.last_metres
    if trip.visits:
        around.first_metres = metres_between(problem, around.source, routing.visits[terminus.next].stop)


@kernel
def bound_positions(
    routing: Routing, around: Surroundings, request: Request, chosen: Candidate, trip: Trip
) -> tuple[int, float, float]:
    """The position that promises to suit a stop best, its bound above `floor`, and the next lowest."""
    problem, stop, end, hold = routing.problem, chosen.stop, trip.terminus, routing.problem.max_hold
    source = around.source if around.depot_set == NONE else problem.best_depot[around.depot_set, stop]
    best, lowest, second, ride_cost = NONE, IMPOSSIBLE, IMPOSSIBLE, problem.ride * request.persons
    at, remaining, leg = routing.visits[end].next, around.source_ride, around.first_metres
    count = lingering = 0
    while True:
        after, inward = routing.visits[at], problem.seconds_to[stop, source]
        target, ride = (around.target, around.target_ride) if at == end else (after.stop, after.ride)
        ride += problem.dwell[stop] if target == NONE else problem.seconds[stop, target]
        if OPERATOR:
            # Between those who get off and those who get on, their boarding is still to come.
            leaves = at == end or after.stop != source
            inward, ride = inward + lingering * leaves, ride + request.boarding_seconds
            lingering = lingering * (not leaves) + boarding_time(after)
        detour = inward + ride - remaining
        if OPERATOR and stop == source:  # it shares the time of the visit before
            ride, inward = ride + inward, 0
        earliest = max(max(after.earliest_before, around.earliest_before) + detour, chosen.opens + ride)
        earliest = max(earliest, after.earliest_from - hold, around.earliest_from)
        latest = min(min(after.latest_before + hold, around.latest_before) + detour, request.closes + ride)
        if earliest <= min(latest, after.latest_from, around.latest_from):
            own = around.source_ride - remaining + inward if request.home else ride + around.tail
            bound = ride_cost * own + (second_cost(problem, after.aboard) + around.time_price) * detour
            bound += around.push * max(detour - around.slack, 0)
            if problem.metre:
                onward = 0 if target == NONE else problem.metres[stop, target]
                bound += problem.metre * (problem.metres_to[stop, source] + onward - leg)
            excess = (after.peak_before if request.home else after.peak_from) + around.seats - around.room
            if excess > 0:
                bound += routing.excess_penalty * excess
            position, count = around.positions[count], count + 1
            position.before, position.bound = at, bound
            best = pick(bound < lowest, at, best)
            lowest, second = min(lowest, bound), min(second, max(lowest, bound))
        if at == end:
            around.count = count
            return best, lowest, second
        at, source, remaining = after.next, after.stop, after.ride
        leg = around.last_metres if at == end else routing.visits[at].leg_metres


@kernel
def least_alone(
    routing: Routing, request: Request, previous: int, following: int, kind: VehicleKind
) -> float:
    """About the least that a trip for a request costs in a gap, from the times alone."""
    problem, (ahead, lead), (behind, trail) = (
        routing.problem,
        curve_before(routing, previous, kind),
        curve_after(routing, following, kind),
    )
    rate, span = problem.wait * request.wait_weight, request.round_trip // 2
    # The station's end of the trip, and then the other one, whose time runs the other way.
    ideal = request.earliest if request.home else -request.latest
    near, near_gap, far, far_gap = (
        (ahead, lead, behind, trail) if request.home else (behind, trail, ahead, lead)
    )
    cost, earliest, best, push = weigh_end(routing, near, near_gap, ideal, rate)
    if earliest - ideal > request.latest - request.earliest or earliest + far.lo + far_gap > 0:
        return IMPOSSIBLE
    late = best + span + cheapest_from(routing, far) + far_gap
    if late > 0 and far.count:
        cost += late * min(push, routing.hinges[far.first + far.count - 1].weight)
    return cost + request.direct_cost


@kernel
def sketch_gap(
    routing: Routing, trip: Trip, station: int, vehicle: int, previous: int, following: int
) -> float:
    """Make `trip` one that only calls at a station, in a gap of a duty. Returns the price of that call."""
    problem, kind = routing.problem, kind_of(routing, vehicle)
    trip.vehicle, trip.previous, trip.next, trip.first_stop, trip.last_place = (
        vehicle,
        previous,
        following,
        station,
        station,
    )
    onward = next_place(routing, following, kind)
    if previous != NONE:
        earlier = routing.trips[previous]
        trip.origin, trip.delay_cost = (
            earlier.last_place,
            earlier.delay_cost - routing.curves[2 * previous].value,
        )
        return price_by_way_of(problem, trip.origin, station, onward, 0.0)
    trip.origin, trip.delay_cost = problem.best_depot[kind.depot_set, station], 0.0
    cost = empty_leg_price(problem, trip.origin, station, 0.0) + empty_leg_price(
        problem, station, onward, 0.0
    )
    if following != NONE:
        trip.delay_cost = routing.trips[following].delay_cost
        cost -= empty_leg_price(problem, routing.trips[following].origin, onward, 0.0)
    return cost


def new_sketch(routing: Routing) -> Trip:
    """A trip with no riders, for `sketch_gap`. Its terminus is the routing's last row of visits."""
    end = len(routing.visits) - 1
    if routing.whole_day:
        terminus = routing.visits[end]
        terminus.next = terminus.previous = end
        terminus.earliest_before = terminus.earliest_from = -NEVER
        terminus.latest_before = terminus.latest_from = NEVER
    return Trip(terminus=end, boarding=NONE, station=NONE, start_by=NEVER, earliest=-NEVER, latest=NEVER)
