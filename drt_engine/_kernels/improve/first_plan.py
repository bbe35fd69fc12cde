"""The first plan, by cheapest insertion."""

from drt_engine._kernels.improve.recreate import enforce_mileage, insert
from drt_engine._kernels.improve.worker import Worker, update_unserved
from drt_engine._kernels.journal import commit
from drt_engine._kernels.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.roster import beats, save
from drt_engine._kernels.runtime import kernel


@kernel
def construct(
    worker: Worker, first: int, end: int, shortfall_price: float, time_price: float, new_trips: bool
) -> None:
    """Insert a run of `worker.requests`, in their order. Trips still too short after it are cancelled.

    Without `new_trips`, a trip is opened only for a request that fits on none nearby.
    """
    routing = worker.routing
    worker.thorough, worker.blink, routing.shortfall_price = False, 0.0, shortfall_price
    worker.time_price = time_price
    for place in range(first, end):
        row = worker.requests[place]
        if routing.boardings[row].trip == NONE:
            insert(worker, row, IMPOSSIBLE, len(worker.requests) - place - 1, new_trips)
        if routing.totals[0].short_trips == 0:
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
