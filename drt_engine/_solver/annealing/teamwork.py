"""How several workers improve one plan: all at once, or each a part of it."""

import sys

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.exchange import catch_up
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.worker import Worker, neighbours_in, new_worker
from drt_engine._kernels.core.common import LOG_LENGTH, PAUSED, WRITTEN, copy_plan, new_common
from drt_engine._kernels.core.routing import new_routing
from drt_engine._kernels.core.solution import Solution, new_solution, rank
from drt_engine._solver.annealing import parts, tuning
from drt_engine._solver.annealing.annealer import Annealer, adopt, current_of, penalise_trips, rank_of
from drt_engine._solver.budget import Budget
from drt_engine._solver.threads import Threads
from drt_engine._solver.variants import with_fleet


class CommonAnnealer(Annealer):
    """All workers anneal one plan at once. Only the first returns to Python; the others never wait for it."""

    def __init__(self, workers: list[Worker], threads: Threads, budget: Budget, start: Solution) -> None:
        self.pace, self._common = (
            len(workers),
            new_common(new_routing(workers[0].routing.problem), len(workers)),
        )
        for number, worker in enumerate(workers):
            worker.common, worker.keeps_best = self._common, number == 0
            apart = number * len(worker.requests) // len(workers)
            worker.routing.next_visit = worker.routing.next_trip = worker.focus = apart
        super().__init__(workers, threads, budget, start)

    @property
    def best(self) -> Solution:
        return self.workers[0].best

    def follow(self, solution: Solution) -> None:
        self._gather()
        adopt(solution.replace(entries=solution.entries.copy()), self.workers[0])
        self._hand_out()

    def synchronise(self) -> Solution:
        return current_of(self.workers[0])

    def set_penalties(self, trip_penalties: NDArray[np.float64]) -> None:
        self._gather()
        self.trip_penalties = trip_penalties
        penalise_trips(self.workers[0], trip_penalties)
        self._hand_out()

    def step(self, iterations: int, temperature: float, shown: Solution | None = None) -> None:
        self._common.temperature = temperature * self.tuning.unit
        if not self.threads.runs(self._pause):
            self.threads.halt()
            self._common.signals[PAUSED] = 0
            self.threads.start(self._assist, self.workers[1:], self._pause)
        self._anneal(self.workers[:1], iterations, temperature, shown)

    def finish(self) -> None:
        self._gather()
        record_solution(self.workers[0])

    def _assist(self, worker: Worker) -> None:
        while not self._common.signals[PAUSED]:
            anneal(worker, sys.maxsize, 0.0)

    def _pause(self) -> None:
        self._common.signals[PAUSED] = 1

    def _gather(self) -> None:
        """Stop the others, and bring the first worker up to date."""
        self.threads.halt()
        catch_up(self.workers[0])

    def _hand_out(self) -> None:
        """Make the first worker's plan the common one. The others will find that they need all of it."""
        copy_plan(self.workers[0].routing, self._common.routing)
        self._common.signals[WRITTEN] += LOG_LENGTH + 1
        self.workers[0].known = self._common.signals[WRITTEN]


class SplitAnnealer(Annealer):
    """Each worker anneals some vehicles' duties of one plan, which is split anew for each step."""

    def __init__(
        self, workers: list[Worker], threads: Threads, budget: Budget, start: Solution, count: int
    ) -> None:
        self.parts = self.pace = count
        self._best = new_solution(workers[0].routing.problem)
        super().__init__(workers, threads, budget, start)

    @property
    def best(self) -> Solution:
        return self._best

    def follow(self, solution: Solution) -> None:
        # Its cost may be under other weights, so it is priced here.
        adopt(solution.replace(entries=solution.entries.copy()), self.workers[0])
        self._keep(current_of(self.workers[0]))

    def synchronise(self) -> Solution:
        return self._current

    def set_penalties(self, trip_penalties: NDArray[np.float64]) -> None:
        self.trip_penalties = trip_penalties

    def step(self, iterations: int, temperature: float, shown: Solution | None = None) -> None:
        pieces = parts.split(self.problem, self.requests, self._current, self.parts, self.workers[0].rng)
        # Workers beyond the number of parts race those who have the same part.
        part_workers = [
            self._worker_for(worker, pieces[k % self.parts]) for k, worker in enumerate(self.workers)
        ]
        shortest = min(
            int(tuning.PART_SWEEPS * len(self.requests)), self.budget.share(1 / tuning.FEWEST_SPLITS)
        )
        self._anneal(
            [part_worker for part_worker in part_workers if len(part_worker.requests)],
            max(iterations, shortest),
            temperature,
            shown,
        )
        winners = [min(part_workers[k :: self.parts], key=rank_of) for k in range(self.parts)]
        self._keep(parts.join(pieces, [current_of(part_worker) for part_worker in winners]))
        self.budget.report(shown or self.best)

    def finish(self) -> None:
        """Each step has kept its plan already."""

    def _keep(self, solution: Solution) -> None:
        self._current, self._best = solution, min(self._best, solution, key=rank)

    def _worker_for(self, worker: Worker, part: parts.Part) -> Worker:
        problem = with_fleet(self.problem, worker.routing.vehicles.array["kind"][part.vehicles])
        part_worker = new_worker(problem, part.requests, neighbours_in(worker), self.tuning, worker.rng)
        part_worker.routing.urgency, part_worker.unserved_penalty = (
            worker.routing.urgency,
            worker.unserved_penalty,
        )
        part_worker.keeps_best, part_worker.moves, part_worker.usual = False, worker.moves, worker.usual
        part_worker.focus = worker.rng.state % max(len(part.requests), 1)
        adopt(part.solution, part_worker)
        penalise_trips(part_worker, self.trip_penalties[part.vehicles])
        return part_worker


def new_annealer(workers: list[Worker], threads: Threads, budget: Budget, start: Solution) -> Annealer:
    """Sharing a plan gains most, but what it finds depends on the threads' timing."""
    used = int(np.count_nonzero(np.bincount(start.entries.array["vehicle"][: start.size])))
    count = min(len(workers), used // tuning.PART_VEHICLES, start.size // tuning.PART_REQUESTS)
    requests = len(workers[0].requests)
    may_share = budget.iterations is None and len(workers) > 1 and requests >= tuning.FEWEST_TO_SHARE
    if may_share and count <= tuning.SHARERS:
        sharers = max(tuning.SHARERS, requests // tuning.REQUESTS_PER_SHARER)
        return CommonAnnealer(workers[:sharers], threads, budget, start)
    if count > 1:
        return SplitAnnealer(workers, threads, budget, start, count)
    return Annealer(workers, threads, budget, start)
