"""The workers of the improvement search, moved forward together one step at a time."""

from functools import partial

from drt_engine._kernels.improve.anneal import anneal
from drt_engine._kernels.improve.first_plan import take_stock
from drt_engine._kernels.improve.worker import Worker
from drt_engine._kernels.roster import Roster, load, new_roster, rank, save
from drt_engine._search.budget import Budget
from drt_engine._search.team import Team


class Crew:
    def __init__(self, workers: list[Worker], team: Team, budget: Budget) -> None:
        self.workers, self.team, self.budget = workers, team, budget
        self._handover = new_roster(workers[0].routing.problem)

    @property
    def best(self) -> Roster:
        return min((worker.best for worker in self.workers), key=rank)

    @property
    def serves_all(self) -> bool:
        return self.best.size == len(self.workers[0].requests)

    def follow(self, roster: Roster) -> None:
        """Let every worker go on from `roster`."""

        def adopt(worker: Worker) -> None:
            load(worker.routing, roster)
            take_stock(worker)

        self.team.map(adopt, self.workers)

    def meet(self) -> None:
        """Let every worker go on from the best of their current plans."""
        if len(self.workers) > 1:
            leader = min(self.workers, key=_standing)
            save(leader.routing, self._handover)
            self.follow(self._handover)

    def step(self, iterations: int, temperature: float, shown: Roster | None = None) -> None:
        """Anneal at one temperature, in slices. Progress is told of `shown`, or else of the best plan."""
        budget = self.budget
        while iterations and not budget.over:
            length = min(iterations, budget.slice_length())
            self.team.map(partial(_anneal, length, temperature), self.workers)
            iterations -= length
            budget.spend(length)
            budget.report(shown or self.best)


def _anneal(iterations: int, temperature: float, worker: Worker) -> None:
    anneal(worker, iterations, temperature * worker.tuning.unit)


def _standing(worker: Worker) -> tuple[int, int, float]:
    totals = worker.routing.totals[0]
    return -totals.used_vehicles * worker.routing.problem.use_all_vehicles, -totals.served, totals.cost
