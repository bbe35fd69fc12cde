"""Puts the pool's requests back, one by one, each where it costs least."""

from drt_engine._kernels.annealing.insertion import TYPICAL_DETOUR
from drt_engine._kernels.annealing.placement import make_choice, scan_idle_vehicles, scan_nearby, scan_widely
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import cancel_trip
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import Routing, penalised_cost
from drt_engine._kernels.core.solution import idle_vehicles
from drt_engine._kernels.jit import kernel

WIDE_FLEET = 32
"""Vehicles whose whole duties a wide search looks at, beside the neighbours'."""


@kernel
def order_pool(worker: Worker) -> None:
    """Sort the pool at random, or the largest parties, the farthest or the nearest first."""
    routing, problem, rule = worker.routing, worker.routing.problem, uniform(worker.rng)
    for end in range(routing.pool_size):
        row, key = routing.pool[end], uniform(worker.rng)
        request = problem.requests[row]
        if rule < 0.3:
            key -= request.seats
        elif rule < 0.6:
            ride = problem.seconds[problem.candidates[request.first_candidate].stop, request.station]
            key += -ride if rule < 0.5 else ride
        place = end
        while place > 0 and worker.keys[place - 1] > key:
            worker.keys[place], routing.pool[place] = worker.keys[place - 1], routing.pool[place - 1]
            place -= 1
        worker.keys[place], routing.pool[place] = key, row


@kernel
def start_choice(worker: Worker, row: int, limit: float, to_come: int) -> None:
    """Forget the last choice. Vehicles that have to be used get their share of the `to_come` requests."""
    idle = idle_vehicles(worker.routing)
    worker.choice.cost, worker.choice.candidate = limit, NONE
    if idle and below(worker.rng, to_come + 1) < idle:
        scan_idle_vehicles(worker, row)


@kernel
def insert(worker: Worker, row: int, limit: float, to_come: int, new_trips: bool) -> bool:
    """Put a request where it costs least, if that is below `limit`. `to_come` more will follow it."""
    start_choice(worker, row, limit, to_come)
    if worker.choice.candidate == NONE:
        if worker.thorough:
            scan_widely(worker, row, WIDE_FLEET)
        else:
            scan_nearby(worker, row, new_trips)
    return make_choice(worker)


@kernel
def least_cost(worker: Worker, row: int) -> float:
    direct = worker.routing.problem.requests[row].direct_cost
    return min(direct, worker.unserved_penalty * worker.urgency[row])


@kernel
def recreate(worker: Worker, ceiling: float, recalled: float) -> float:
    """Insert the pool's requests, leave those that fit nowhere in it, and return their urgency.

    Gives up, returning IMPOSSIBLE, once the cost is bound to pass `ceiling` by more than is earned by
    serving the requests that were unserved before. Their urgency is `recalled`.
    """
    routing, size, lost, to_pay = worker.routing, worker.routing.pool_size, 0.0, 0.0
    new_trips = uniform(worker.rng) >= worker.tuning.fill_first
    for place in range(size):
        to_pay += least_cost(worker, routing.pool[place])
    routing.pool_size = 0
    for place in range(size):
        row = routing.pool[place]
        to_pay -= least_cost(worker, row)
        room = ceiling - penalised_cost(routing) - to_pay + worker.unserved_penalty * (recalled - lost)
        if worker.thorough or routing.shortfall_penalty < IMPOSSIBLE or idle_vehicles(routing):
            room = IMPOSSIBLE
        price = worker.unserved_penalty * worker.urgency[row]
        if not insert(
            worker, row, min(room + TYPICAL_DETOUR * worker.time_price, price), size - place - 1, new_trips
        ):
            if price > room:
                return IMPOSSIBLE
            routing.pool[routing.pool_size] = row
            routing.pool_size += 1
            lost += worker.urgency[row]
    return lost


@kernel
def enforce_mileage(routing: Routing) -> bool:
    """Cancel the trips that are still too short and make the minimum a hard rule. True if there were any."""
    journal, found, entry = routing.journal, routing.totals.short_trips > 0, 0
    while routing.totals.short_trips:
        if routing.trips[journal.trip_ids[entry]].short:
            cancel_trip(routing, journal.trip_ids[entry])
        entry = (entry + 1) % journal.trip_count
    routing.shortfall_penalty = IMPOSSIBLE
    return found
