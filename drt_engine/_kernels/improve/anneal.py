"""The main loop of the improvement search."""

import math

from drt_engine._kernels.chance import below, uniform
from drt_engine._kernels.improve.recreate import enforce_mileage, order_pool, recreate
from drt_engine._kernels.improve.relink import relink
from drt_engine._kernels.improve.restop import polish
from drt_engine._kernels.improve.ruin import recall_unserved, ruin
from drt_engine._kernels.improve.sharing import open_shared_trip
from drt_engine._kernels.improve.tails import try_tails
from drt_engine._kernels.improve.worker import Worker, update_unserved
from drt_engine._kernels.journal import commit, undo
from drt_engine._kernels.problem import IMPOSSIBLE
from drt_engine._kernels.roster import beats, idle_vehicles, save
from drt_engine._kernels.routing import searched_cost
from drt_engine._kernels.runtime import kernel

SAVED_PER_ITERATION = 16
"""Saving the best plan writes every request; this many an iteration keep it a small share of the time."""


@kernel
def anneal(worker: Worker, iterations: int, temperature: float) -> None:
    routing, chance = worker.routing, worker.chance
    for _ in range(iterations):
        worker.iterations += 1
        seed = pick_seed(worker)
        for _ in range(worker.tuning.tail_swaps):
            if try_tails(worker, seed, worker.tuning.unit * 1e-9):
                commit(routing)
        if rebuild(worker, seed, searched_cost(routing) - temperature * math.log(uniform(chance))):
            accept(worker)
        else:
            undo(routing)
        raise_urgency(worker)
        worker.crowded_iterations += routing.totals[0].excess > 0
        if worker.iterations >= worker.next_save and beats(routing, worker.best):
            save(routing, worker.best)
            worker.next_save = worker.iterations + len(worker.requests) // SAVED_PER_ITERATION


@kernel
def pick_seed(worker: Worker) -> int:
    if worker.unserved_count and uniform(worker.chance) < worker.tuning.unserved_seeds:
        return worker.unserved[below(worker.chance, worker.unserved_count)]
    # Stay in one part of the list for a while, so that the cache holds its trips and roads.
    count, width = len(worker.requests), min(worker.tuning.focus, len(worker.requests))
    if worker.iterations % width == 0:
        worker.focus = (worker.focus + width) % count
    return worker.requests[(worker.focus + below(worker.chance, width)) % count]


@kernel
def rebuild(worker: Worker, seed: int, ceiling: float) -> bool:
    """Ruin and recreate around `seed`. True if the result is worth keeping."""
    routing, chance, tuning, idle = (
        worker.routing,
        worker.chance,
        worker.tuning,
        idle_vehicles(worker.routing),
    )
    worker.thorough = uniform(chance) < tuning.thorough
    worker.blink = tuning.thorough_blink * uniform(chance) if worker.thorough else tuning.blink
    if routing.problem.min_trip_metres and uniform(chance) < tuning.soft_mileage:
        routing.shortfall_price = tuning.shortfall_price * tuning.unit * uniform(chance) ** 2
    worker.time_price = tuning.time_price * max(uniform(chance) - tuning.unpriced, 0.0)
    recalled = recall_unserved(worker, seed)
    if uniform(chance) < tuning.relink:
        relink(worker, seed)
    ruin(worker, seed)
    if uniform(chance) < tuning.sharing:
        open_shared_trip(worker)
    margin = tuning.polish_margin * tuning.unit
    while True:
        order_pool(worker)
        lost = recreate(worker, ceiling + margin, recalled)
        if not enforce_mileage(routing):
            break
    if margin and lost < IMPOSSIBLE:
        polish(worker)
    if lost == IMPOSSIBLE or idle_vehicles(routing) != idle:
        return lost < IMPOSSIBLE and idle_vehicles(routing) < idle
    return searched_cost(routing) + worker.unserved_price * (lost - recalled) < ceiling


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
        row = worker.unserved[below(worker.chance, worker.unserved_count)]
        persons = worker.routing.problem.requests[row].persons
        worker.urgency[row] += worker.tuning.urgency_growth * worker.unserved_count * persons
