"""The main loop of the improvement search, and the first plan."""

import math

from drt_engine._kernels.chance import below, uniform
from drt_engine._kernels.improve.recreate import enforce_mileage, insert, order_pool, recreate
from drt_engine._kernels.improve.ruin import recall_unserved, ruin
from drt_engine._kernels.improve.sharing import open_shared_trip
from drt_engine._kernels.improve.tails import try_tails
from drt_engine._kernels.improve.worker import Worker, update_unserved
from drt_engine._kernels.journal import commit, undo
from drt_engine._kernels.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.roster import beats, idle_vehicles, save
from drt_engine._kernels.runtime import kernel


@kernel
def pick_seed(worker: Worker) -> int:
    if worker.unserved_count and uniform(worker.chance) < 0.3:
        return worker.unserved[below(worker.chance, worker.unserved_count)]
    return worker.requests[below(worker.chance, len(worker.requests))]


@kernel
def accept(worker: Worker) -> None:
    routing = worker.routing
    if worker.unserved_count or routing.pool_size:
        for entry in range(routing.journal.boarding_count):
            if routing.journal.boarding_ids[entry] < len(routing.trips):
                update_unserved(worker, routing.journal.boarding_ids[entry])
    commit(routing)


@kernel
def rebuild(worker: Worker, seed: int, ceiling: float) -> bool:
    """Ruin and recreate around `seed`. True if the result is worth keeping."""
    routing, chance, tuning, idle = worker.routing, worker.chance, worker.tuning, idle_vehicles(worker.routing)
    worker.thorough = uniform(chance) < tuning.thorough
    worker.blink = tuning.blink if not worker.thorough else 0.5 * uniform(chance)
    if routing.problem.min_trip_metres and uniform(chance) < 0.7:
        routing.shortfall_price = 4 * tuning.unit * uniform(chance) ** 2
    recalled = recall_unserved(worker, seed)
    ruin(worker, seed)
    if uniform(chance) < tuning.sharing:
        open_shared_trip(worker)
    while True:
        order_pool(worker)
        lost = recreate(worker, ceiling, recalled)
        if not enforce_mileage(routing):
            break
    if lost == IMPOSSIBLE or idle_vehicles(routing) != idle:
        return lost < IMPOSSIBLE and idle_vehicles(routing) < idle
    return routing.totals[0].cost + worker.unserved_price * (lost - recalled) < ceiling


@kernel
def anneal(worker: Worker, iterations: int, temperature: float, cooling: float) -> float:
    """Run `iterations`, multiplying the temperature by `cooling` after each, and return the last one."""
    routing, chance = worker.routing, worker.chance
    for _ in range(iterations):
        worker.iterations += 1
        seed = pick_seed(worker)
        for _ in range(worker.tuning.tail_swaps):
            if try_tails(worker, seed, worker.tuning.x2 * temperature + 1e-9):
                commit(routing)
        if rebuild(worker, seed, routing.totals[0].cost - temperature * math.log(uniform(chance))):
            accept(worker)
        else:
            undo(routing)
        if worker.tuning.urgency_growth and worker.unserved_count:
            row = worker.unserved[below(chance, worker.unserved_count)]
            worker.urgency[row] += worker.tuning.urgency_growth * worker.unserved_count * routing.problem.requests[row].persons
        if worker.iterations >= worker.next_save and beats(routing, worker.best):
            save(routing, worker.best)
            worker.next_save = worker.iterations + len(worker.requests) // 64
        temperature *= cooling
    return temperature


@kernel
def construct(worker: Worker, first: int, end: int) -> None:
    """Insert a run of `worker.requests`, in their order."""
    routing = worker.routing
    worker.thorough, worker.blink = False, 0.0
    if routing.problem.min_trip_metres:
        routing.shortfall_price = worker.tuning.unit
    for place in range(first, end):
        row = worker.requests[place]
        if routing.boardings[row].trip == NONE:
            insert(worker, row, IMPOSSIBLE, len(worker.requests) - place - 1, True)
        if routing.shortfall_price == IMPOSSIBLE:
            commit(routing)
    enforce_mileage(routing)
    commit(routing)


@kernel
def take_stock(worker: Worker) -> None:
    """After the routing has been built or loaded: list the unserved, and keep it if it is the best."""
    for place in range(len(worker.requests)):
        update_unserved(worker, worker.requests[place])
    if beats(worker.routing, worker.best):
        save(worker.routing, worker.best)
