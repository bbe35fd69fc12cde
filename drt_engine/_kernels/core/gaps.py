"""Where in a duty a new trip fits."""

from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import trip_before
from drt_engine._kernels.core.pricing import cost_of_adding
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, WHOLE_DAY
from drt_engine._kernels.core.routing import Routing, Trip
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.jit import kernel


@kernel
def running_cost_in_gap(routing: Routing, draft: Trip, vehicle: int, following: int) -> float:
    """The exact change if `vehicle` runs `draft` just ahead of its trip `following` (NONE: last)."""
    kind = kind_of(routing, vehicle)
    if not fits(draft.seats, kind) or routing.vehicles[vehicle].trips >= kind.max_trips:
        return IMPOSSIBLE
    return cost_of_adding(routing, draft, trip_before(routing, vehicle, following), following, kind)


@kernel
def cost_in_gap(routing: Routing, draft: Trip, vehicle: int, following: int) -> float:
    """The same with the fixed cost, if the vehicle is idle."""
    change = running_cost_in_gap(routing, draft, vehicle, following)
    return change + kind_of(routing, vehicle).fixed_cost if routing.vehicles[vehicle].trips == 0 else change


@kernel
def nearer_start(routing: Routing, vehicle: int, time: int) -> bool:
    """Whether a time is reached sooner from the first trip of a duty than from its last."""
    duty = routing.vehicles[vehicle]
    return duty.trips > 0 and 2 * time < routing.trips[duty.first].arrival + routing.trips[duty.last].arrival


@kernel
def last_gap(routing: Routing, vehicle: int, latest: int) -> int:
    """The trip (or NONE) that follows the last gap of a duty in which a trip could arrive by `latest`."""
    if nearer_start(routing, vehicle, latest):
        following = routing.vehicles[vehicle].first
        while following != NONE and routing.trips[following].earliest <= latest:
            following = routing.trips[following].next
        return following
    following, index = NONE, routing.vehicles[vehicle].last
    while index != NONE and routing.trips[index].earliest > latest:
        following, index = index, routing.trips[index].previous
    return following


@kernel
def ends_before(trip: Trip, time: int) -> bool:
    """Whether a trip is sure to be over by then."""
    return (min(trip.latest, trip.deadline) if WHOLE_DAY else trip.arrival) < time


@kernel
def best_gap(routing: Routing, draft: Trip, vehicle: int) -> tuple[float, int]:
    """The cheapest place for `draft` in a duty: its `cost_in_gap`, and the trip that would follow."""
    lowest, best = IMPOSSIBLE, NONE
    following = last_gap(routing, vehicle, draft.latest)
    while True:
        cost = cost_in_gap(routing, draft, vehicle, following)
        if cost < lowest:
            lowest, best = cost, following
        following = trip_before(routing, vehicle, following)
        if following == NONE or ends_before(routing.trips[following], draft.earliest):
            return lowest, best
