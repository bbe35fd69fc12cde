"""The workers of the improvement search, moved forward together one step at a time."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.worker import Worker, neighbours_in, new_worker
from drt_engine._kernels.core.routing import Totals
from drt_engine._kernels.core.solution import Solution, load, new_solution, rank, save
from drt_engine._solver.annealing import parts, tuning
from drt_engine._solver.budget import Budget
from drt_engine._solver.rules import penalised_change
from drt_engine._solver.threads import Threads
from drt_engine._solver.variants import with_fleet

_BURSTS = 16
"""Kernel calls in a slice that goes by the clock; the last one of each worker is what the others wait for."""

_NOTHING = Totals()


class Annealer:
    """Every worker anneals the whole plan. Now and then, all go on from the one who has got furthest."""

    parts = 1

    def __init__(self, workers: list[Worker], threads: Threads, budget: Budget, start: Solution) -> None:
        self.workers, self.threads, self.budget = workers, threads, budget
        self.problem, self.tuning = workers[0].routing.problem, workers[0].tuning
        self.requests = workers[0].requests.array
        self.trip_penalties = np.zeros(len(workers[0].routing.vehicles))
        self.follow(start)

    @property
    def best(self) -> Solution:
        return min((worker.best for worker in self.workers), key=rank)

    @property
    def serves_all(self) -> bool:
        return self.best.size == len(self.requests)

    def follow(self, solution: Solution) -> None:
        """Let every worker go on from `solution`."""
        solution = solution.replace(entries=solution.entries.copy())  # it may be some worker's best
        for worker in self.workers:
            _adopt(solution, worker)

    def synchronise(self) -> Solution:
        """Agree on one current plan, and return it. It may have seats in excess."""
        current = _current(min(self.workers, key=_rank_of))
        if len(self.workers) > 1:
            self.follow(current)
        return current

    def set_penalties(self, trip_penalties: NDArray[np.float64]) -> None:
        self.trip_penalties = trip_penalties
        for worker in self.workers:
            _set_penalties(worker, trip_penalties)

    def step(self, iterations: int, temperature: float, shown: Solution | None = None) -> None:
        """Anneal at one temperature. Progress is told of `shown`, or else of the best plan."""
        self._anneal(self.workers, iterations, temperature, shown)

    def _anneal(
        self, workers: list[Worker], iterations: int, temperature: float, shown: Solution | None
    ) -> None:
        budget = self.budget
        temperature *= self.tuning.unit
        while iterations > 0 and not budget.over:
            length = min(iterations, budget.slice_length())
            if budget.iterations is None and len(workers) > 1 and length > _BURSTS:
                burst = length // _BURSTS
                bursts = self.threads.repeat(
                    partial(_run, burst, temperature), workers, budget.seconds_for(length)
                )
                length = max(burst * bursts // len(workers), 1)
                iterations -= burst  # or a slice that falls just short would leave a tiny one
            else:
                self.threads.map(partial(_run, length, temperature), workers)
            iterations -= length
            budget.spend(length)
            budget.report(shown or self.best)

    def finish(self) -> None:
        """Keep the current plans too, as large ones are not saved at each improvement."""
        for worker in self.workers:
            record_solution(worker)


class SplitAnnealer(Annealer):
    """Each worker anneals some vehicles' duties of one plan, which is split anew for each step."""

    def __init__(
        self, workers: list[Worker], threads: Threads, budget: Budget, start: Solution, count: int
    ) -> None:
        self.parts, self._best = count, new_solution(workers[0].routing.problem)
        super().__init__(workers, threads, budget, start)

    @property
    def best(self) -> Solution:
        return self._best

    def follow(self, solution: Solution) -> None:
        # Its cost may be under other weights, so it is priced here.
        _adopt(solution.replace(entries=solution.entries.copy()), self.workers[0])
        self._keep(_current(self.workers[0]))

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
        winners = [min(part_workers[k :: self.parts], key=_rank_of) for k in range(self.parts)]
        self._keep(parts.join(pieces, [_current(part_worker) for part_worker in winners]))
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
        part_worker.keeps_best = False
        part_worker.focus = worker.rng.state % max(len(part.requests), 1)
        _adopt(part.solution, part_worker)
        _set_penalties(part_worker, self.trip_penalties[part.vehicles])
        return part_worker


def new_annealer(workers: list[Worker], threads: Threads, budget: Budget, start: Solution) -> Annealer:
    used = int(np.count_nonzero(np.bincount(start.entries.array["vehicle"][: start.size])))
    count = min(len(workers), used // tuning.PART_VEHICLES, start.size // tuning.PART_REQUESTS)
    return (
        SplitAnnealer(workers, threads, budget, start, count)
        if count > 1
        else Annealer(workers, threads, budget, start)
    )


def _run(iterations: int, temperature: float, worker: Worker) -> None:
    anneal(worker, iterations, temperature)


def _adopt(solution: Solution, worker: Worker) -> None:
    load(worker.routing, solution)
    record_solution(worker)


def _set_penalties(worker: Worker, trip_penalties: NDArray[np.float64]) -> None:
    vehicles = worker.routing.vehicles.array
    vehicles["trip_penalty"] = trip_penalties
    total = math.fsum((trip_penalties * vehicles["trips"])[trip_penalties != 0])
    worker.routing.journal.totals.array["trip_penalties"] = total


def _current(worker: Worker) -> Solution:
    solution = new_solution(worker.routing.problem)
    save(worker.routing, solution)
    return solution


def _rank_of(worker: Worker) -> tuple[int, int, float]:
    routing, totals = worker.routing, worker.routing.totals
    return (
        -totals.used_vehicles * routing.problem.use_all_vehicles,
        -totals.served,
        penalised_change(routing, _NOTHING),
    )
