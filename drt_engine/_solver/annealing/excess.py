"""Lets the search pass through plans with overfull buses, at a price that keeps valid plans coming."""

import math

from drt_engine._solver.annealing import tuning
from drt_engine._solver.annealing.annealer import Annealer


class ExcessPenalty:
    """Steers the penalty for a seat in excess, once a valid plan serves everybody."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer, self._seen = annealer, annealer.budget.spent
        self._seats = float(annealer.problem.requests.array["seats"].mean())
        self._wanted = (
            self._seats
            and annealer.parts == 1
            and tuning.SMALL < len(annealer.requests) <= tuning.MOST_WITH_EXCESS
        )

    def adjust(self, allowed: float) -> None:
        """Raise the price if over the share `allowed` of iterations had seats in excess, else lower it."""
        annealer, workers = self._annealer, self._annealer.workers
        iterations, self._seen = annealer.budget.spent - self._seen, annealer.budget.spent
        if not (self._wanted and annealer.serves_all):
            return
        price, usual = workers[0].routing.excess_penalty, annealer.tuning.unit / self._seats
        if price == math.inf:
            price = tuning.FIRST_EXCESS_PENALTY * usual
        elif sum(worker.excess_iterations for worker in workers) > allowed * iterations * len(workers):
            price = min(price * tuning.EXCESS_PENALTY_STEP ** (1 if allowed else 3), 1e6 * usual)
        else:
            price = max(price / tuning.EXCESS_PENALTY_STEP, usual / 10)
        for worker in workers:
            worker.routing.excess_penalty, worker.excess_iterations = price, 0
