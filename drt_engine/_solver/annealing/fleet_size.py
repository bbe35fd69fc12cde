"""Gives up the vehicles that do not pay their fixed cost.

Greedy insertion seldom empties a vehicle that makes several trips. So the least used vehicles are penalised:
each of their trips pays a penalty that rises until the other vehicles have taken them all, or until that has
cost more than the vehicle does.
"""

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.solution import Solution
from drt_engine._solver.annealing import tuning


def fleet_size_matters(problem: Problem) -> bool:
    kinds = problem.kinds.array
    return bool((kinds["fixed_cost"] > 0).any()) and kinds["count"].sum() > 1 and not problem.use_all_vehicles


class FleetSizer:
    def __init__(self, problem: Problem, running_cost: float) -> None:
        """A fixed cost above the plan's whole `running_cost` is left to `fewest_vehicles`."""
        kinds = problem.kinds.array
        worth_saving = (kinds["fixed_cost"] > 0) & (kinds["fixed_cost"] < running_cost)
        self._fixed = np.repeat(kinds["fixed_cost"] * worth_saving, kinds["count"])
        self._penalties = np.zeros(len(self._fixed))
        self._paid = np.zeros(len(self._fixed))  # what giving up its trips has cost so far
        self._trips = np.zeros(len(self._fixed), np.int64)
        self._kept = np.zeros(len(self._fixed), np.int64)  # how often it has been penalised and has stayed
        self._emptied = 0  # by the current penalties

    def next_penalties(self, plan: Solution) -> NDArray[np.float64]:
        """Each vehicle's trip penalty for the next step."""
        entries, fleet = plan.entries.array[: plan.size], len(self._fixed)
        trips = np.bincount(entries["vehicle"][entries["opens_trip"]], minlength=fleet)
        penalised, penalties = self._penalties > 0, self._penalties.copy()
        self._paid += penalties * (self._trips - trips)
        penalties *= tuning.TRIP_PENALTY_STEP
        emptied = penalised & (trips == 0)
        kept = penalised & ~emptied & (self._paid + trips * penalties > tuning.OVERPAYMENT * self._fixed)
        penalties[emptied | kept] = 0
        self._kept += kept
        self._emptied += int(emptied.sum())
        if not penalties.any():
            self._penalise(penalties, trips, np.bincount(entries["vehicle"], minlength=fleet))
        self._penalties, self._trips = penalties, trips
        return penalties

    def _penalise(
        self, penalties: NDArray[np.float64], trips: NDArray[np.int64], riders: NDArray[np.int64]
    ) -> None:
        used = np.flatnonzero((trips > 0) & (self._fixed > 0))
        worth = riders[used] / self._fixed[used] * 2.0 ** self._kept[used]
        # After a success, twice as many are tried, so that a fleet that is far too large shrinks in time.
        count = max(
            1,
            len(used) // tuning.VEHICLES_PER_PENALISED,
            min(2 * self._emptied, 2 * len(used) // tuning.VEHICLES_PER_PENALISED),
        )
        least_used = used[np.argsort(worth, kind="stable")[:count]]
        penalties[least_used] = tuning.FIRST_TRIP_PENALTY * self._fixed[least_used] / trips[least_used]
        self._paid[:], self._emptied = 0, 0
