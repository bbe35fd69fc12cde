"""Replaces several small vehicles by a large one, a large one by several, or some by fewer of their kind."""

from drt_engine._kernels.annealing.placement import some_vehicle
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import cancel_duty, cancel_trip
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.jit import kernel

MOST_VISITS = 60
"""Taken off at once. Greedy insertion does not rebuild more as well as they were."""

WHOLE_DUTIES = 0.7
"""Share of tries that cancel whole duties. The others cancel single trips, which a new vehicle may take."""


@kernel
def visits_of(worker: Worker, vehicle: int) -> int:
    index, visits = worker.routing.vehicles[vehicle].first, 0
    while index != NONE:
        index, visits = worker.routing.trips[index].next, visits + worker.routing.trips[index].visits
    return visits


@kernel
def free_vehicles(worker: Worker, seed: int, wanted: float) -> int:
    """Cancel duties near `seed` until their vehicles have the `wanted` seats. Returns their seats."""
    routing, seats, left, whole = worker.routing, 0, MOST_VISITS, uniform(worker.rng) < WHOLE_DUTIES
    for place in range(2 * worker.tuning.ruin_neighbours):
        if place < worker.tuning.ruin_neighbours:
            index = routing.riders[worker.neighbours[seed, place]].trip
        else:
            index = routing.vehicles[some_vehicle(worker)].first
        if index == NONE:
            continue
        vehicle = routing.trips[index].vehicle
        if whole and visits_of(worker, vehicle) <= left:
            left -= visits_of(worker, vehicle)
            cancel_duty(routing, vehicle)
        else:
            left -= routing.trips[index].visits
            cancel_trip(routing, index)
        seats += kind_of(routing, vehicle).seats
        if seats >= wanted or left <= 0:
            break
    return seats


@kernel
def replace_vehicles(worker: Worker, seed: int) -> None:
    """Empty some vehicles near `seed`, and let about as many seats of a random kind count as free."""
    routing, rng = worker.routing, worker.rng
    worker.favoured_kind = below(rng, len(routing.idle))
    size = max(routing.problem.kinds[worker.favoured_kind].seats, 1)
    # From one small vehicle to over twice the new one's seats, and then from under half of them back to all.
    freed = free_vehicles(worker, seed, size * 2.5 * uniform(rng) ** 2)
    worker.favoured_vehicles = max(int(freed / size * (0.4 + 0.6 * uniform(rng)) + uniform(rng)), 1)
