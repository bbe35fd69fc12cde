"""Carries the least cost of waits and holds through a trip, as a curve over the time of the latest call.

Backwards it is the same with all times negated.
"""

from drt_engine._kernels.core.calls import boarding_time, final_leg, joined, leg_seconds
from drt_engine._kernels.core.curves import allow_hold, narrow, settle, tilt
from drt_engine._kernels.core.problem import NONE, OPERATOR, Problem
from drt_engine._kernels.core.routing import Routing, Trip, Visit
from drt_engine._kernels.jit import kernel


@kernel
def pass_leg(routing: Routing, seconds: int, holds: bool, aboard: int) -> None:
    """A drive to a call, before which the bus may hold if that is at another stop."""
    problem = routing.problem
    routing.curve.offset += seconds
    if problem.max_hold and holds:
        allow_hold(routing, problem.max_hold, problem.ride * aboard)


@kernel
def visit_window(trip: Trip, visit: Visit) -> tuple[int, int]:
    """When it may be. A longest ride ties it to the station, which is treated as in `first_call`."""
    if not OPERATOR:
        return visit.opens, visit.closes
    if visit.home:
        return visit.opens, min(visit.closes, trip.start_by + visit.max_ride)
    return max(visit.opens, trip.earliest - visit.max_ride), visit.closes


@kernel
def first_call(trip: Trip, longest: int) -> tuple[int, int]:
    """When it may be, if the trip may take `longest` from there on.

    That limit ties two calls that are no neighbours, which no curve can do. Narrowing both of their windows
    by it is enough to tell whether some timing keeps it, though the cheapest timing found may not.
    """
    return max(trip.ready, trip.earliest - longest), trip.start_by


@kernel
def last_call(trip: Trip, longest: int) -> tuple[int, int]:
    return trip.earliest, min(trip.latest, trip.start_by + longest)


@kernel
def never_holds(problem: Problem, trip: Trip) -> bool:
    """Whether a trip slides as one piece. In one direction, only a window can make it hold."""
    if trip.station == NONE:
        return (problem.max_hold == 0) | (trip.earliest == trip.ready + trip.seconds)
    unbound = (trip.start_by == trip.latest - trip.seconds) | (trip.visits == 1)
    return (problem.max_hold == 0) | ((trip.boarding == NONE) & unbound)


@kernel
def slide(routing: Routing, trip: Trip, backward: bool) -> bool:
    """The pass through a trip that never holds: one window and one slope."""
    problem, curve = routing.problem, routing.curve
    early, late = problem.wait * trip.home_weight, problem.wait * trip.wait_weight
    opens, closes = trip.earliest - trip.seconds, trip.start_by
    if backward:
        curve.offset += trip.seconds
    if not (narrow(routing, -closes, -opens) if backward else narrow(routing, opens, closes)):
        return False
    sign = -1 if backward else 1
    tilt(curve, sign * early, sign * trip.ready)
    tilt(curve, -sign * late, sign * (trip.latest - trip.seconds))
    if not backward:
        curve.offset += trip.seconds
    settle(routing)
    return True


@kernel
def pass_forward(routing: Routing, trip: Trip, longest: int) -> bool:
    """From a settled curve over the first call to one over the trip's end. False if no timing is left."""
    problem, curve = routing.problem, routing.curve
    if never_holds(problem, trip):
        return slide(routing, trip, False)
    opens, closes = first_call(trip, longest)
    if not narrow(routing, opens, closes):
        return False
    tilt(curve, problem.wait * trip.home_weight, trip.ready)
    place, aboard, at = trip.first_stop, trip.home_persons, routing.visits[trip.terminus].next
    lingering = 0
    while at != trip.terminus:
        visit = routing.visits[at]
        leg, lingering = leg_seconds(problem, place, visit.stop, lingering)
        pass_leg(routing, leg, place != visit.stop, aboard)
        opens, closes = visit_window(trip, visit)
        if not narrow(routing, opens, closes):
            return False
        lingering += boarding_time(visit)
        place, aboard, at = visit.stop, aboard + joined(visit, visit.persons), visit.next
    curve.offset += lingering + final_leg(problem, place, trip.station)
    opens, closes = last_call(trip, longest)
    if not narrow(routing, opens, closes):
        return False
    tilt(curve, -problem.wait * trip.wait_weight, trip.latest)
    settle(routing)
    return True


@kernel
def pass_backward(routing: Routing, trip: Trip, longest: int) -> None:
    """From the trip's end to its first call, for a trip of the routing that can be timed."""
    problem, curve, after = routing.problem, routing.curve, routing.visits[trip.terminus]
    if never_holds(problem, trip):
        slide(routing, trip, True)
        return
    opens, closes = last_call(trip, longest)
    narrow(routing, -closes, -opens)
    tilt(curve, problem.wait * trip.wait_weight, -trip.latest)
    place, ride = routing.visits[after.previous].stop, 0
    while after.previous != trip.terminus:
        visit = routing.visits[after.previous]
        pass_leg(routing, visit.ride - ride, visit.stop != place, after.aboard)
        opens, closes = visit_window(trip, visit)
        narrow(routing, -closes, -opens)
        place, ride, after = visit.stop, visit.ride, visit
    pass_leg(routing, trip.seconds - ride, trip.boarding != NONE, after.aboard)
    opens, closes = first_call(trip, longest)
    narrow(routing, -closes, -opens)
    tilt(curve, -problem.wait * trip.home_weight, -trip.ready)
    settle(routing)
