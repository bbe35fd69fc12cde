"""Drivers' breaks. They cut a day into stints, and each trip belongs to one.

A break has no place, so it only bounds the end of the trip before it and the departure of the trip after it,
and keeps the two apart.
"""

from drt_engine._kernels.core.curves import narrow, settle
from drt_engine._kernels.core.journal import edit_trip
from drt_engine._kernels.core.problem import HORIZON, NEVER, NONE, OPERATOR, Problem, Stint, VehicleKind
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.jit import kernel


@kernel
def stint_of(problem: Problem, kind: VehicleKind, number: int) -> Stint:
    return problem.stints[kind.first_stint + number]


@kernel
def first_departure(problem: Problem, kind: VehicleKind, number: int) -> int:
    """The earliest that a duty can start in a stint."""
    return max(kind.shift_start, stint_of(problem, kind, number).opens)


@kernel
def last_arrival(problem: Problem, kind: VehicleKind, number: int, way_back: int) -> int:
    """The latest that a duty's last trip can end in a stint. The return may wait for a later one."""
    own = stint_of(problem, kind, number)
    latest = min(kind.shift_end, own.closes) - way_back
    for later in range(number + 1, kind.breaks + 1):
        stint = stint_of(problem, kind, later)
        leaves = min(kind.shift_end, stint.closes) - way_back
        if leaves >= stint.opens:
            latest = max(latest, min(own.closes, leaves - own.rest))
    return latest


@kernel
def take_breaks(routing: Routing, kind: VehicleKind, earlier: int, later: int, backward: bool) -> bool:
    """Carry a settled curve, which has had the layover, from one stint to another. False if too late."""
    if not OPERATOR or earlier == later:
        return True
    problem, curve = routing.problem, routing.curve
    before, after = stint_of(problem, kind, earlier), stint_of(problem, kind, later)
    by, since = (-after.opens, -before.closes) if backward else (before.closes, after.opens)
    if not narrow(routing, -NEVER, by + problem.layover):
        return False
    settle(routing)
    curve.offset += max(before.rest - problem.layover, 0)  # a break may lie in the layover
    curve.lo = max(curve.lo, since - curve.offset)
    return True


@kernel
def stint_range(routing: Routing, previous: int, following: int, kind: VehicleKind) -> tuple[int, int]:
    """The first and the last stint that a trip between two others could belong to."""
    first = 0 if previous == NONE else routing.trips[previous].stint
    return first, kind.breaks if following == NONE else routing.trips[following].stint


@kernel
def spread_breaks(routing: Routing, index: int, first: int, kind: VehicleKind) -> None:
    """Give the trips from `index` on stints from `first` on: each break goes where the bus stands longest."""
    for number in range(first, kind.breaks + 1):
        stint, border = stint_of(routing.problem, kind, number), NONE
        if number < kind.breaks:
            opens = stint_of(routing.problem, kind, number + 1).opens - stint.rest
            border = after_longest_gap(routing, index, opens, stint.closes + stint.rest)
        while index != border:
            trip = edit_trip(routing, index)
            trip.stint, index = number, trip.next


@kernel
def after_longest_gap(routing: Routing, index: int, opens: int, closes: int) -> int:
    """The trip from `index` on, or NONE, before which the bus now stands longest within a window."""
    best, longest, free = index, -NEVER, opens
    while True:
        leaves = HORIZON if index == NONE else routing.trips[index].departure
        if min(leaves, closes) - free > longest:
            best, longest = index, min(leaves, closes) - free
        if index == NONE or leaves >= closes:
            return best
        free, index = max(opens, routing.trips[index].arrival), routing.trips[index].next
