"""The workers of the improvement search, moved forward together one step at a time."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.routing import Totals
from drt_engine._kernels.core.solution import Solution, load, new_solution, rank, save
from drt_engine._solver.budget import Budget
from drt_engine._solver.rules import penalised_change
from drt_engine._solver.threads import Threads

_BURSTS = 16
"""Kernel calls in a slice that goes by the clock; the last one of each worker is what the others wait for."""

_NOTHING = Totals()


class Annealer:
    """Every worker anneals the whole plan. Now and then, all go on from the one who has got furthest."""

    parts = 1
    pace = 1  # iterations that the plan gets for each that the budget counts

    def __init__(self, workers: list[Worker], threads: Threads, budget: Budget, start: Solution) -> None:
        self.workers, self.threads, self.budget = workers, threads, budget
        self.problem, self.tuning = workers[0].routing.problem, workers[0].tuning
        self.requests = workers[0].requests.array
        self.trip_penalties = np.zeros(len(workers[0].routing.vehicles))
        self.follow(start)

    @property
    def races(self) -> bool:
        """Whether its workers have plans of their own."""
        return len(self.workers) > self.pace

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
            adopt(solution, worker)

    def synchronise(self) -> Solution:
        """Agree on one current plan, and return it. It may have seats in excess."""
        current = current_of(min(self.workers, key=rank_of))
        if len(self.workers) > 1:
            self.follow(current)
        return current

    def set_penalties(self, trip_penalties: NDArray[np.float64]) -> None:
        self.trip_penalties = trip_penalties
        for worker in self.workers:
            penalise_trips(worker, trip_penalties)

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
            elif len(workers) == 1:
                anneal(workers[0], length, temperature)
            else:
                self.threads.map(partial(_run, length, temperature), workers)
            iterations -= length
            budget.spend(length)
            budget.report(shown or self.best)

    def finish(self) -> None:
        """Keep the current plans too, as large ones are not saved at each improvement."""
        for worker in self.workers:
            record_solution(worker)


def _run(iterations: int, temperature: float, worker: Worker) -> None:
    anneal(worker, iterations, temperature)


def adopt(solution: Solution, worker: Worker) -> None:
    load(worker.routing, solution)
    record_solution(worker)


def penalise_trips(worker: Worker, trip_penalties: NDArray[np.float64]) -> None:
    vehicles = worker.routing.vehicles.array
    vehicles["trip_penalty"] = trip_penalties
    total = math.fsum((trip_penalties * vehicles["trips"])[trip_penalties != 0])
    worker.routing.journal.totals.array["trip_penalties"] = total


def current_of(worker: Worker) -> Solution:
    solution = new_solution(worker.routing.problem)
    save(worker.routing, solution)
    return solution


def rank_of(worker: Worker) -> tuple[int, int, float]:
    routing, totals = worker.routing, worker.routing.totals
    return (
        -totals.used_vehicles * routing.problem.use_all_vehicles,
        -totals.served,
        penalised_change(routing, _NOTHING),
    )
