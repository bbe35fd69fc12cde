"""The workers of the improvement search, moved forward together one step at a time."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.improve.anneal import anneal
from drt_engine._kernels.improve.first_plan import take_stock
from drt_engine._kernels.improve.worker import Worker, new_worker
from drt_engine._kernels.roster import Roster, load, new_roster, rank, save
from drt_engine._search import parts, tuning
from drt_engine._search.budget import Budget
from drt_engine._search.team import Team
from drt_engine._search.variants import with_fleet

_BURSTS = 16
"""Kernel calls in a slice that goes by the clock; the last one of each worker is what the others wait for."""


class Crew:
    """Every worker anneals the whole plan. At meetings, all go on from the one who has got furthest."""

    parts = 1

    def __init__(self, workers: list[Worker], team: Team, budget: Budget, start: Roster) -> None:
        self.workers, self.team, self.budget = workers, team, budget
        self.problem, self.tuning = workers[0].routing.problem, workers[0].tuning
        self.requests = workers[0].requests.array
        self.tolls = np.zeros(len(workers[0].routing.vehicles))
        self.follow(start)

    @property
    def best(self) -> Roster:
        return min((worker.best for worker in self.workers), key=rank)

    @property
    def serves_all(self) -> bool:
        return self.best.size == len(self.requests)

    def follow(self, roster: Roster) -> None:
        """Let every worker go on from `roster`."""
        roster = roster.replace(entries=roster.entries.copy())  # it may be some worker's best
        for worker in self.workers:
            _adopt(roster, worker)

    def meet(self) -> Roster:
        """Agree on one current plan, and return it. It may have seats in excess."""
        current = _current(min(self.workers, key=_standing))
        if len(self.workers) > 1:
            self.follow(current)
        return current

    def charge(self, tolls: NDArray[np.float64]) -> None:
        self.tolls = tolls
        for worker in self.workers:
            _charge(worker, tolls)

    def step(self, iterations: int, temperature: float, shown: Roster | None = None) -> None:
        """Anneal at one temperature. Progress is told of `shown`, or else of the best plan."""
        self._anneal(self.workers, iterations, temperature, shown)

    def _anneal(
        self, workers: list[Worker], iterations: int, temperature: float, shown: Roster | None
    ) -> None:
        budget = self.budget
        temperature *= self.tuning.unit
        while iterations > 0 and not budget.over:
            length = min(iterations, budget.slice_length())
            if budget.iterations is None and len(workers) > 1 and length > _BURSTS:
                burst = length // _BURSTS
                bursts = self.team.repeat(
                    partial(_run, burst, temperature), workers, budget.seconds_for(length)
                )
                length = max(burst * bursts // len(workers), 1)
                iterations -= burst  # or a slice that falls just short would leave a tiny one
            else:
                self.team.map(partial(_run, length, temperature), workers)
            iterations -= length
            budget.spend(length)
            budget.report(shown or self.best)

    def finish(self) -> None:
        """Keep the current plans too, as large ones are not saved at each improvement."""
        for worker in self.workers:
            take_stock(worker)


class SplitCrew(Crew):
    """Each worker anneals some vehicles' duties of one plan, which is split anew for each step."""

    def __init__(self, workers: list[Worker], team: Team, budget: Budget, start: Roster, count: int) -> None:
        self.parts, self._best = count, new_roster(workers[0].routing.problem)
        super().__init__(workers, team, budget, start)

    @property
    def best(self) -> Roster:
        return self._best

    def follow(self, roster: Roster) -> None:
        # Its cost may be under other weights, so it is priced here.
        _adopt(roster.replace(entries=roster.entries.copy()), self.workers[0])
        self._keep(_current(self.workers[0]))

    def meet(self) -> Roster:
        return self._current

    def charge(self, tolls: NDArray[np.float64]) -> None:
        self.tolls = tolls

    def step(self, iterations: int, temperature: float, shown: Roster | None = None) -> None:
        pieces = parts.split(self.problem, self.requests, self._current, self.parts, self.workers[0].chance)
        # Workers beyond the number of parts race those who have the same part.
        hands = [self._hire(worker, pieces[k % self.parts]) for k, worker in enumerate(self.workers)]
        shortest = min(
            int(tuning.PART_SWEEPS * len(self.requests)), self.budget.share(1 / tuning.FEWEST_SPLITS)
        )
        self._anneal(
            [hand for hand in hands if len(hand.requests)], max(iterations, shortest), temperature, shown
        )
        winners = [min(hands[k :: self.parts], key=_standing) for k in range(self.parts)]
        self._keep(parts.join(pieces, [_current(hand) for hand in winners]))
        self.budget.report(shown or self.best)

    def finish(self) -> None:
        """Each step has kept its plan already."""

    def _keep(self, roster: Roster) -> None:
        self._current, self._best = roster, min(self._best, roster, key=rank)

    def _hire(self, worker: Worker, part: parts.Part) -> Worker:
        problem = with_fleet(self.problem, worker.routing.vehicles.array["kind"][part.vehicles])
        hand = new_worker(problem, part.requests, worker.neighbours, self.tuning, worker.chance)
        hand.urgency, hand.unserved_price = worker.urgency, worker.unserved_price
        hand.iterations, hand.next_save = 1, 2**62
        hand.focus = worker.chance.state % max(len(part.requests), 1)
        _adopt(part.roster, hand)
        _charge(hand, self.tolls[part.vehicles])
        return hand


def new_crew(workers: list[Worker], team: Team, budget: Budget, start: Roster) -> Crew:
    used = int(np.count_nonzero(np.bincount(start.entries.array["vehicle"][: start.size])))
    count = min(len(workers), used // tuning.PART_VEHICLES, start.size // tuning.PART_REQUESTS)
    return SplitCrew(workers, team, budget, start, count) if count > 1 else Crew(workers, team, budget, start)


def _run(iterations: int, temperature: float, worker: Worker) -> None:
    anneal(worker, iterations, temperature)


def _adopt(roster: Roster, worker: Worker) -> None:
    load(worker.routing, roster)
    take_stock(worker)


def _charge(worker: Worker, tolls: NDArray[np.float64]) -> None:
    vehicles = worker.routing.vehicles.array
    vehicles["toll"] = tolls
    worker.routing.totals.array["tolls"] = math.fsum((tolls * vehicles["trips"])[tolls != 0])


def _current(worker: Worker) -> Roster:
    roster = new_roster(worker.routing.problem)
    save(worker.routing, roster)
    return roster


def _standing(worker: Worker) -> tuple[int, int, float]:
    routing, totals = worker.routing, worker.routing.totals[0]
    charges = totals.tolls + (routing.crowding_price * totals.excess if totals.excess else 0.0)
    return -totals.used_vehicles * routing.problem.use_all_vehicles, -totals.served, totals.cost + charges
