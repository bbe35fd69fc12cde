"""Keeps the best plan that a worker has seen."""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.journal import undo
from drt_engine._kernels.core.problem import WHOLE_DAY
from drt_engine._kernels.core.solution import beats, save, write_down
from drt_engine._kernels.core.timetable import make_timetable
from drt_engine._kernels.jit import kernel

SAVED_PER_ITERATION = 16
"""Requests written to the best plan, on average, which keeps that a small share of the time."""

TIMED_PER_ITERATION = 2
"""The same where the plan has to be timed first."""


@kernel
def keep_if_best(worker: Worker) -> None:
    """The routing must be committed."""
    routing = worker.routing
    if not beats(routing, worker.best):
        return
    if WHOLE_DAY and routing.problem.limits_holds:
        # The curves can promise a timing that holds for longer than a trip or a ride may take.
        make_timetable(routing, worker.timetable)
        if beats(routing, worker.best):
            write_down(routing, worker.best)
        undo(routing)
        worker.next_save = worker.iterations + len(worker.requests) // TIMED_PER_ITERATION
    else:
        save(routing, worker.best)
        worker.next_save = worker.iterations + len(worker.requests) // SAVED_PER_ITERATION
