"""The first plan, by cheapest insertion."""

from drt_engine._kernels.annealing.best import keep_if_best
from drt_engine._kernels.annealing.groups import select_one
from drt_engine._kernels.annealing.moves import reaches_summit
from drt_engine._kernels.annealing.placement import make_choice, scan_nearby, scan_widely
from drt_engine._kernels.annealing.recreate import enforce_mileage, start_choice
from drt_engine._kernels.annealing.worker import Worker, update_unserved
from drt_engine._kernels.core.journal import commit
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.jit import kernel


@kernel
def construct(
    worker: Worker, first: int, end: int, shortfall_penalty: float, time_price: float, new_trips: bool
) -> None:
    """Insert a run of `worker.requests`, in their order. Trips still too short after it are cancelled.

    Without `new_trips`, a trip is opened only for a request that fits on none nearby.
    """
    routing = worker.routing
    worker.thorough, worker.blink, routing.shortfall_penalty = False, 0.0, shortfall_penalty
    worker.time_price = time_price
    for place in range(first, end):
        row = worker.requests[place]
        if routing.riders[row].trip == NONE:
            select_one(worker.groups, row)
            start_choice(worker, IMPOSSIBLE, len(worker.requests) - place - 1)
            if worker.choice.stop == NONE and not new_trips:
                scan_nearby(worker, False)
            if worker.choice.stop == NONE:
                scan_widely(worker)
            make_choice(worker)
        if routing.totals.short_trips == 0:
            commit(routing)
    enforce_mileage(routing)
    commit(routing)


@kernel
def record_solution(worker: Worker) -> None:
    """After the routing has been built or loaded: list the unserved, and keep it if it is the best."""
    for place in range(len(worker.requests)):
        update_unserved(worker, worker.requests[place])
    reaches_summit(worker.routing, worker.summit)
    keep_if_best(worker)
