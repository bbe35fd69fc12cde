"""Counts how often each move is tried, changes the plan, and makes it the best so far."""

from drt_engine._kernels.core.routing import Routing, Trip, change_since_commit
from drt_engine._kernels.core.solution import Solution, beats, idle_vehicles
from drt_engine._kernels.jit import Struct, kernel

MOVES = (
    "strings",
    "groups",
    "thorough",
    "shared trip",
    "replacement",
    "ejection",
    "tail swap",
    "assignment",
    "break",
)
STRINGS, GROUPS, THOROUGH, SHARED_TRIP, REPLACEMENT, EJECTION, TAIL_SWAP, ASSIGNMENT, BREAK = range(
    len(MOVES)
)


class Tally(Struct):
    tried: int
    accepted: int
    improved: int


@kernel
def has_changed(routing: Routing, rounding: float) -> bool:
    """Whether the plan differs from the committed one. A ruin is often rebuilt just as it was."""
    journal, moved = routing.journal, 0
    if routing.totals.gained or abs(change_since_commit(routing)) > rounding:
        return True
    for entry in range(journal.trip_count):
        old, new = journal.trips[entry], routing.trips[journal.trip_ids[entry]]
        moved += fingerprint(new) - fingerprint(old)
    return moved != 0


@kernel
def fingerprint(trip: Trip) -> int:
    return (trip.vehicle + 1) * (trip.seconds + 7919 * trip.riders + 104729 * trip.stint)


@kernel
def reaches_summit(routing: Routing, summit: Solution) -> bool:
    """Whether the plan is the best so far. If so, `summit` gets its totals."""
    if not beats(routing, summit):
        return False
    summit.idle, summit.served = idle_vehicles(routing), routing.totals.served
    summit.running_cost, summit.fixed_cost = routing.totals.running_cost, routing.totals.fixed_cost
    return True
