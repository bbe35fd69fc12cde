"""Moves a break to another gap of its duty, past any number of trips."""

from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.journal import commit, edit_trip, undo
from drt_engine._kernels.core.pricing import cost_of_duty, retime_duty
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.stints import stint_of
from drt_engine._kernels.jit import kernel


@kernel
def duty_cost_now(routing: Routing, vehicle: int) -> float:
    index, cost = routing.vehicles[vehicle].first, 0.0
    while index != NONE:
        index, cost = routing.trips[index].next, cost + routing.trips[index].cost
    return cost


@kernel
def move_break(routing: Routing, index: int, later: bool, limit: float) -> bool:
    """Let a trip run `later`, after the next break, or else before the last, if that costs under `limit`.

    The trips in between go along. The caller commits this if it is True, and else undoes it.
    """
    trip = routing.trips[index]
    duty, kind, stint = routing.vehicles[trip.vehicle], kind_of(routing, trip.vehicle), trip.stint
    number = stint + 1 if later else stint - 1
    if not 0 <= number <= kind.breaks:
        return False
    other = stint_of(routing.problem, kind, number)
    if trip.earliest > other.closes or trip.start_by < other.opens:
        return False
    while index != NONE and routing.trips[index].stint == stint:
        moved = edit_trip(routing, index)
        moved.stint, index = number, moved.next if later else moved.previous
    if cost_of_duty(routing, duty.first, duty.last, kind) - duty_cost_now(routing, trip.vehicle) >= limit:
        return False
    retime_duty(routing, trip.vehicle)
    return True


@kernel
def place_breaks(routing: Routing, least_saving: float) -> None:
    """Move breaks until no move of one saves anything. The routing must be committed."""
    moved = True
    while moved:
        moved = False
        for turn in range(2 * len(routing.trips)):
            if routing.trips[turn >> 1].vehicle == NONE:
                continue
            if move_break(routing, turn >> 1, turn & 1 == 1, -least_saving):
                commit(routing)
                moved = True
            else:
                undo(routing)
