"""Rounds of annealing from hot to cold, and the prices that change along with the temperature."""

import math

import numpy as np

from drt_engine._search import tuning
from drt_engine._search.crew import Crew
from drt_engine._search.fleet_size import Auction, fleet_size_matters


def cool_in_rounds(crew: Crew) -> None:
    """Spend the rest of the budget: on one round, or on several where the instance is small for it."""
    budget, length, number = crew.budget, float(tuning.ROUND * len(crew.requests) ** 2), 0
    crew.step(tuning.SHORTEST_STEP, tuning.COLD)  # shows the pace
    while not budget.over:
        several = budget.share(1 - budget.fraction) >= tuning.FEWEST_ROUNDS * length or number > 0
        _cool(crew, length if several else math.inf, crew.tuning.hot * tuning.MELT ** (number % 2))
        length, number = length * tuning.ROUND_GROWTH, number + 1


def refine(crew: Crew) -> None:
    """A round too cold to melt the plan, for one that is good already. A long budget goes on afresh."""
    crew.step(tuning.SHORTEST_STEP, tuning.COLD)  # shows the pace
    length = tuning.REFINING_SWEEPS * len(crew.requests) / crew.parts
    _cool(crew, length if crew.budget.share(1) > 3 * length else math.inf, crew.tuning.hot * tuning.WARM)


def bearable(crew: Crew, heat: float, share: float, sweeps: int) -> float:
    """`heat`, or less if `share` of the budget has fewer than `sweeps` iterations a request to cool in."""
    iterations = crew.budget.share(share) * crew.parts
    return heat * min(1.0, math.sqrt(iterations / (sweeps * len(crew.requests))))


def _cool(crew: Crew, length: float, heat: float) -> None:
    """Run `length` iterations, or what is left of the budget if that is less."""
    budget, met = crew.budget, 0
    start, first = budget.fraction, budget.spent
    auction = Auction(crew.problem) if fleet_size_matters(crew.problem) else None
    crowding = _Crowding(crew)
    while not budget.over:
        done = max((budget.spent - first) / length, (budget.fraction - start) / max(1 - start, 1e-9))
        if done >= 1:
            return
        crew.tuning.unit = crew.best.cost / max(crew.best.size, 1) or crew.tuning.unit
        if auction and done < tuning.AUCTION_UNTIL:
            crew.charge(auction.next_tolls(crew.meet(), done < tuning.RECRUIT_UNTIL))
        elif auction:
            crew.charge(np.zeros_like(crew.tolls))
            auction = None
        elif len(crew.workers) > 1 and int(done * tuning.MEETINGS) > met:
            met = int(done * tuning.MEETINGS)
            crew.meet()
        crowding.adjust(tuning.CROWDED if done < tuning.CROWDED_UNTIL else 0.0)
        hot = bearable(crew, heat, 1 - start, tuning.SWEEPS)
        iterations = min(
            budget.share((1 - start) / tuning.STEPS), max(length / tuning.STEPS, tuning.SHORTEST_STEP)
        )
        crew.step(int(iterations), tuning.COLD + hot * (1 - done) ** tuning.COOLING_POWER)


class _Crowding:
    """Steers the price of a seat in excess, once a valid plan serves everybody."""

    def __init__(self, crew: Crew) -> None:
        self._crew, self._seen = crew, crew.budget.spent
        self._seats = float(crew.problem.requests.array["seats"].mean())
        self._wanted = (
            self._seats and crew.parts == 1 and tuning.SMALL < len(crew.requests) <= tuning.MOST_CROWDED
        )

    def adjust(self, allowed: float) -> None:
        """Raise the price if over the share `allowed` of iterations had seats in excess, else lower it."""
        crew, workers = self._crew, self._crew.workers
        iterations, self._seen = crew.budget.spent - self._seen, crew.budget.spent
        if not (self._wanted and crew.serves_all):
            return
        price, usual = workers[0].routing.crowding_price, crew.tuning.unit / self._seats
        if price == math.inf:
            price = tuning.FIRST_CROWDING_PRICE * usual
        elif sum(worker.crowded_iterations for worker in workers) > allowed * iterations * len(workers):
            price = min(price * tuning.CROWDING_STEP ** (1 if allowed else 3), 1e6 * usual)
        else:
            price = max(price / tuning.CROWDING_STEP, usual / 10)
        for worker in workers:
            worker.routing.crowding_price, worker.crowded_iterations = price, 0
