"""Lets the search pass through plans with overfull buses, at a price that keeps valid plans coming."""

import math

from drt_engine._solver.annealing import tuning
from drt_engine._solver.annealing.annealer import Annealer


class ExcessPenalty:
    """Steers the penalty for a seat in excess, once a valid plan serves everybody."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer, self._seen = annealer, self._counts(annealer)
        self._seats = float(annealer.problem.requests.array["seats"].mean())
        self._wanted = (
            self._seats
            and annealer.parts == 1
            and tuning.SMALL < len(annealer.requests) <= tuning.MOST_WITH_EXCESS
        )

    @staticmethod
    def _counts(annealer: Annealer) -> tuple[int, int]:
        """The first worker's iterations so far, and those of them that ended with seats in excess."""
        return annealer.workers[0].iterations, annealer.workers[0].excess_iterations

    def adjust(self, allowed: float) -> None:
        """Raise the price if over the share `allowed` of iterations had seats in excess, else lower it."""
        annealer, workers = self._annealer, self._annealer.workers
        before, self._seen = self._seen, self._counts(annealer)
        iterations, overfull = (now - then for now, then in zip(self._seen, before, strict=True))
        if not (self._wanted and annealer.serves_all):
            return
        price, usual = workers[0].routing.excess_penalty, annealer.tuning.unit / self._seats
        if price == math.inf:
            price = tuning.FIRST_EXCESS_PENALTY * usual
        elif overfull > allowed * iterations:
            price = min(price * tuning.EXCESS_PENALTY_STEP ** (1 if allowed else 3), 1e6 * usual)
        else:
            price = max(price / tuning.EXCESS_PENALTY_STEP, usual / 10)
        for worker in workers:
            worker.routing.excess_penalty = price
