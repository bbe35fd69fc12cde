"""Two vehicles exchange all that they do from some moment on."""

from drt_engine._kernels.annealing.exchange import shares
from drt_engine._kernels.annealing.placement import some_vehicle
from drt_engine._kernels.annealing.tuning import NEGLIGIBLE
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import count_trips, join, retime_before, trip_before
from drt_engine._kernels.core.journal import edit_trip
from drt_engine._kernels.core.pricing import cost_of_tail, retime_duty
from drt_engine._kernels.core.problem import NONE, OPERATOR, WHOLE_DAY
from drt_engine._kernels.core.rng import below
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.rules import excess_seats, has_spaces
from drt_engine._kernels.jit import kernel

FREE_SWAP_PAUSE = 32
"""In a shared plan, one in so many free swaps is made. Each may clash with a change that pays."""


@kernel
def fixed_cost_change(routing: Routing, vehicle: int, head: int, tail: int) -> float:
    used = (head != NONE or tail != NONE) - (routing.vehicles[vehicle].trips > 0)
    return used * kind_of(routing, vehicle).fixed_cost


@kernel
def length_of(routing: Routing, tail: int) -> int:
    length = 0
    while tail != NONE:
        length, tail = length + 1, routing.trips[tail].next
    return length


@kernel
def can_take(routing: Routing, vehicle: int, given: int, taken: int) -> bool:
    """Whether room, shift and number of trips let a vehicle run the tail `taken` in place of `given`."""
    kind, trips = kind_of(routing, vehicle), routing.vehicles[vehicle].trips - length_of(routing, given)
    while taken != NONE:
        trip = routing.trips[taken]
        if trip.excess != excess_seats(trip.seats, kind) or (not WHOLE_DAY and trip.arrival > kind.shift_end):
            return False
        if OPERATOR and not has_spaces(trip.spaces, kind):
            return False
        trips, taken = trips + 1, trip.next
    return trips <= kind.max_trips and (trips > 0 or not routing.problem.use_all_vehicles)


@kernel
def append_tail(routing: Routing, vehicle: int, head: int, tail: int) -> int:
    """Let a vehicle go on from `head` to `tail`, and return how many trips it takes over."""
    join(routing, vehicle, head, tail)
    last, index, count = head, tail, 0
    while index != NONE:
        trip = edit_trip(routing, index)
        trip.vehicle, last, index, count = vehicle, index, trip.next, count + 1
    join(routing, vehicle, last, NONE)
    if not WHOLE_DAY:
        retime_before(routing, vehicle, tail)
    retime_duty(routing, vehicle)
    return count


@kernel
def swap_tails(
    routing: Routing, one: int, one_tail: int, other: int, other_tail: int, limit: float, least: float
) -> bool:
    """Exchange two vehicles' trips from `one_tail` and `other_tail` on, if it costs less than `limit`.

    It must change the cost by at least `least`.
    """
    one_head, other_head = trip_before(routing, one, one_tail), trip_before(routing, other, other_tail)
    if one_head == other_head and routing.vehicles[one].kind == routing.vehicles[other].kind:
        return False  # whole duties of one kind: only the numbers would change
    change = cost_of_tail(routing, other, other_head, one_tail) + cost_of_tail(
        routing, one, one_head, other_tail
    )
    change += fixed_cost_change(routing, other, other_head, one_tail) + fixed_cost_change(
        routing, one, one_head, other_tail
    )
    trip_penalty = routing.vehicles[one].trip_penalty - routing.vehicles[other].trip_penalty
    if trip_penalty:
        change += trip_penalty * (length_of(routing, other_tail) - length_of(routing, one_tail))
    if change >= limit or abs(change) < least or not can_take(routing, one, one_tail, other_tail):
        return False
    if not can_take(routing, other, other_tail, one_tail):
        return False
    more = append_tail(routing, one, one_head, other_tail) - append_tail(routing, other, other_head, one_tail)
    count_trips(routing, one, more)
    count_trips(routing, other, -more)
    return True


@kernel
def try_tails(worker: Worker, request: int, limit: float) -> bool:
    """Offer a request's trip and all later ones to a neighbour's vehicle or a random one."""
    routing, rng = worker.routing, worker.rng
    index = routing.riders[request].trip
    if index == NONE:
        return False
    trip, other = (
        routing.trips[index],
        below(rng, len(routing.vehicles)) if below(rng, 2) else some_vehicle(worker),
    )
    near = routing.riders[worker.neighbours[request, below(rng, worker.tuning.ruin_neighbours)]].trip
    if near != NONE and below(rng, 2):
        other = routing.trips[near].vehicle
    if other == trip.vehicle:
        return False
    moment = trip.departure + below(rng, trip.arrival - trip.departure + 1)
    tail = routing.vehicles[other].first
    while tail != NONE and routing.trips[tail].arrival < moment:
        tail = routing.trips[tail].next
    least = NEGLIGIBLE * worker.tuning.unit if shares(worker) and below(rng, FREE_SWAP_PAUSE) else 0.0
    return swap_tails(routing, trip.vehicle, index, other, tail, limit, least)
