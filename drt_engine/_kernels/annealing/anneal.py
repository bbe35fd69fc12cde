"""The main loop of the improvement search."""

import math

from drt_engine._kernels.annealing.recreate import enforce_mileage, order_pool, recreate
from drt_engine._kernels.annealing.relink import relink
from drt_engine._kernels.annealing.restop import reselect_stops
from drt_engine._kernels.annealing.ruin import recall_unserved, ruin
from drt_engine._kernels.annealing.sharing import open_shared_trip
from drt_engine._kernels.annealing.tails import try_tails
from drt_engine._kernels.annealing.worker import Worker, update_unserved
from drt_engine._kernels.core.journal import commit, undo
from drt_engine._kernels.core.problem import IMPOSSIBLE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import penalised_cost
from drt_engine._kernels.core.solution import beats, idle_vehicles, save
from drt_engine._kernels.jit import kernel

SAVED_PER_ITERATION = 16
"""Saving the best plan writes every request; this many an iteration keep it a small share of the time."""


@kernel
def anneal(worker: Worker, iterations: int, temperature: float) -> None:
    routing, rng = worker.routing, worker.rng
    for _ in range(iterations):
        worker.iterations += 1
        seed = pick_seed(worker)
        for _ in range(worker.tuning.tail_swaps):
            if try_tails(worker, seed, worker.tuning.unit * 1e-9):
                commit(routing)
        if rebuild(worker, seed, penalised_cost(routing) - temperature * math.log(uniform(rng))):
            accept(worker)
        else:
            undo(routing)
        raise_urgency(worker)
        worker.excess_iterations += routing.totals.excess > 0
        if worker.keeps_best and worker.iterations >= worker.next_save and beats(routing, worker.best):
            save(routing, worker.best)
            worker.next_save = worker.iterations + len(worker.requests) // SAVED_PER_ITERATION


@kernel
def pick_seed(worker: Worker) -> int:
    if worker.unserved_count and uniform(worker.rng) < worker.tuning.unserved_seeds:
        return worker.unserved[below(worker.rng, worker.unserved_count)]
    # Stay in one part of the list for a while, so that the cache holds its trips and roads.
    count, width = len(worker.requests), min(worker.tuning.focus, len(worker.requests))
    if worker.iterations % width == 0:
        worker.focus = (worker.focus + width) % count
    return worker.requests[(worker.focus + below(worker.rng, width)) % count]


@kernel
def rebuild(worker: Worker, seed: int, ceiling: float) -> bool:
    """Ruin and recreate around `seed`. True if the result is worth keeping."""
    routing, rng, tuning, idle = (
        worker.routing,
        worker.rng,
        worker.tuning,
        idle_vehicles(worker.routing),
    )
    worker.thorough = uniform(rng) < tuning.thorough
    worker.blink = tuning.thorough_blink * uniform(rng) if worker.thorough else tuning.blink
    if routing.problem.min_trip_metres and uniform(rng) < tuning.soft_mileage:
        routing.shortfall_penalty = tuning.shortfall_penalty * tuning.unit * uniform(rng) ** 2
    worker.time_price = tuning.time_price * max(uniform(rng) - tuning.unpriced, 0.0)
    recalled = recall_unserved(worker, seed)
    if uniform(rng) < tuning.relink:
        relink(worker, seed)
    ruin(worker, seed)
    if uniform(rng) < tuning.sharing:
        open_shared_trip(worker)
    margin = tuning.reselect_margin * tuning.unit
    while True:
        order_pool(worker)
        lost = recreate(worker, ceiling + margin, recalled)
        if not enforce_mileage(routing):
            break
    if margin and lost < IMPOSSIBLE:
        reselect_stops(worker)
    if lost == IMPOSSIBLE or idle_vehicles(routing) != idle:
        return lost < IMPOSSIBLE and idle_vehicles(routing) < idle
    return penalised_cost(routing) + worker.unserved_penalty * (lost - recalled) < ceiling


@kernel
def accept(worker: Worker) -> None:
    routing = worker.routing
    if worker.unserved_count or routing.pool_size:
        for entry in range(routing.journal.boarding_count):
            if routing.journal.boarding_ids[entry] < len(routing.trips):
                update_unserved(worker, routing.journal.boarding_ids[entry])
    commit(routing)


@kernel
def raise_urgency(worker: Worker) -> None:
    """The longer a request stays unserved, the more it weighs, until an easier one gives way to it."""
    if worker.tuning.urgency_growth and worker.unserved_count:
        row = worker.unserved[below(worker.rng, worker.unserved_count)]
        persons = worker.routing.problem.requests[row].persons
        worker.urgency[row] += worker.tuning.urgency_growth * worker.unserved_count * persons
