"""Improves a colony's plans with the moves of method="auto"."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.worker import Worker, new_worker
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.rng import Rng
from drt_engine._kernels.core.solution import Solution, load
from drt_engine._solver.annealing.search import fit
from drt_engine._solver.annealing.tuning import new_tuning
from drt_engine._solver.colony.pace import Pace
from drt_engine._solver.neighbours import neighbours_of

KERNELS = (load, record_solution, anneal)


class Effort(NamedTuple):
    sweeps: int  # iterations a request
    hot: float  # the first temperature, in mean costs of a request


FOR_AN_ANT = Effort(sweeps=10, hot=0.4)
"""Warm enough to reshape an ant's duties. Twice or half as much of either changes little."""

FOR_THE_BEST = Effort(sweeps=10, hot=0.25)
"""Cool enough that the best plan keeps what the earlier iterations gained."""

TEMPERATURES = 10
"""From hot to nearly zero, in one improvement."""


class LocalSearch:
    """One colony's. Its result does not depend on where the steps end."""

    def __init__(self, worker: Worker) -> None:
        self._worker, self._pace = worker, Pace()

    @property
    def best(self) -> Solution:
        """Of all the plans that it has seen."""
        return self._worker.best

    def improve(self, solution: Solution, effort: Effort) -> Iterator[None]:
        """Anneal a plan, and yield after each short step."""
        worker = self._worker
        load(worker.routing, solution)
        record_solution(worker)
        unit = self.best.running_cost / max(self.best.size, 1) or worker.tuning.unit
        worker.tuning.unit = unit
        for stage in range(TEMPERATURES):
            temperature = unit * effort.hot * (1 - stage / TEMPERATURES) ** 2
            left = -(-effort.sweeps * len(worker.requests) // TEMPERATURES)
            while left:
                left -= self._pace.step(partial(self._anneal, temperature, left))
                yield
        record_solution(worker)  # a large plan is not saved at each improvement

    def _anneal(self, temperature: float, left: int, most: int) -> int:
        iterations = min(left, most)
        anneal(self._worker, iterations, temperature)
        return iterations


def local_searches(
    problem: Problem, servable: NDArray[np.int64], alone: NDArray[np.bool_], first: Solution, rngs: list[Rng]
) -> Iterator[LocalSearch]:
    """One for each stream of random numbers. `first` is any plan, and sets the scale."""
    settings = new_tuning(len(servable), bool(alone[servable].all()))
    neighbours = neighbours_of(problem, servable, settings.ruin_neighbours)
    fit(settings, problem, first)
    for rng in rngs:
        yield LocalSearch(new_worker(problem, servable, neighbours, settings.replace(), rng))
