"""Finds how many vehicles pay their fixed cost.

No single move empties a vehicle that makes several trips, nor repays the opening of one. So the least used
vehicles are put up for auction: each of their trips pays a toll that rises until the other vehicles have
taken them all, or until that has cost more than the vehicle does. If none can go, idle ones get a trial.
"""

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.solution import Solution
from drt_engine._solver.annealing import tuning


def fleet_size_matters(problem: Problem) -> bool:
    kinds = problem.kinds.array
    return bool(kinds["fixed_cost"].any()) and kinds["count"].sum() > 1 and not problem.use_all_vehicles


class FleetSizer:
    def __init__(self, problem: Problem) -> None:
        kinds = problem.kinds.array
        self._fixed = np.repeat(kinds["fixed_cost"], kinds["count"])
        self._penalties = np.zeros(len(self._fixed))
        self._paid = np.zeros(len(self._fixed))  # what giving up its trips has cost so far
        self._trips = np.zeros(len(self._fixed), np.int64)
        self._kept = np.zeros(len(self._fixed), np.int64)  # how often it has survived an auction
        self._recruits = 1  # at the next trial; doubles for as long as they stay
        self._sold = 0  # in the current auction

    def next_penalties(self, plan: Solution, may_recruit: bool) -> NDArray[np.float64]:
        """Each vehicle's toll for the next step."""
        entries, fleet = plan.entries.array[: plan.size], len(self._fixed)
        trips = np.bincount(entries["vehicle"][entries["opens_trip"]], minlength=fleet)
        offered, trip_penalties = self._penalties > 0, self._penalties.clip(min=0)
        self._paid += trip_penalties * (self._trips - trips)
        trip_penalties *= tuning.TRIP_PENALTY_STEP
        sold = offered & (trips == 0)
        kept = offered & ~sold & (self._paid + trips * trip_penalties > tuning.OVERPAYMENT * self._fixed)
        trip_penalties[sold | kept] = 0
        self._kept += kept
        self._sold += int(sold.sum())
        if not trip_penalties.any():
            idle = np.flatnonzero((trips == 0) & (self._fixed > 0))
            if offered.any() and not self._sold and may_recruit and len(idle):
                recruits = idle[np.argsort(self._kept[idle], kind="stable")[: self._recruits]]
                trip_penalties[recruits] = -self._fixed[recruits]
                self._recruits *= 2
            else:
                self._recruits = 1 if self._sold else self._recruits
                self._offer(trip_penalties, trips, np.bincount(entries["vehicle"], minlength=fleet))
        self._penalties, self._trips = trip_penalties, trips
        return trip_penalties

    def _offer(
        self, trip_penalties: NDArray[np.float64], trips: NDArray[np.int64], riders: NDArray[np.int64]
    ) -> None:
        used = np.flatnonzero((trips > 0) & (self._fixed > 0))
        worth = riders[used] / self._fixed[used] * 2.0 ** self._kept[used]
        # After a sale, a large fleet offers twice as many, so that one far too large shrinks in time.
        count = max(1, len(used) // tuning.LOTS, min(2 * self._sold, 2 * len(used) // tuning.LOTS))
        lots = used[np.argsort(worth, kind="stable")[:count]]
        trip_penalties[lots] = tuning.FIRST_TRIP_PENALTY * self._fixed[lots] / trips[lots]
        self._paid[:], self._sold = 0, 0
