"""A worker's side of a plan that it shares with others."""

from drt_engine._kernels.annealing.worker import Worker, update_unserved
from drt_engine._kernels.core.common import (
    LOCK,
    LOG_LENGTH,
    RIDER,
    WRITTEN,
    clashes,
    commit_to,
    copy_plan,
    copy_row,
    copy_totals,
    lock,
    logged,
)
from drt_engine._kernels.core.journal import undo
from drt_engine._kernels.jit import exchange, kernel, peek


@kernel
def shares(worker: Worker) -> bool:
    return len(worker.common.log) > 0


@kernel
def read_log(worker: Worker, end: int) -> None:
    """Take over the rows that the log lists up to `end`, skip the rest, and give up the lock."""
    routing, common = worker.routing, worker.common
    if common.signals[WRITTEN] - worker.known > LOG_LENGTH:
        copy_plan(common.routing, routing)
        for place in range(len(worker.requests)):
            update_unserved(worker, worker.requests[place])
    else:
        for place in range(worker.known, end):
            table, row = logged(common, place)
            copy_row(common.routing, routing, table, row)
            if table == RIDER:
                update_unserved(worker, row)
        copy_totals(common.routing, routing)
    worker.known = common.signals[WRITTEN]
    exchange(common.signals, LOCK, 0)


@kernel
def catch_up(worker: Worker) -> None:
    """Take over the others' changes. The routing must be committed."""
    common = worker.common
    if peek(common.signals, WRITTEN) != worker.known and lock(common):
        read_log(worker, common.signals[WRITTEN])


@kernel
def publish(worker: Worker) -> bool:
    """Commit a change for all workers, or undo it if another was quicker with one of its rows."""
    routing, common = worker.routing, worker.common
    if not lock(common):
        undo(routing)
        return False
    end, riders = common.signals[WRITTEN], routing.journal.rider_count
    clashed = clashes(routing, common, worker.known)
    if clashed:
        undo(routing)
    else:
        commit_to(routing, common)
    read_log(worker, end)
    for entry in range(riders):
        update_unserved(worker, routing.journal.rider_ids[entry])
    return not clashed
