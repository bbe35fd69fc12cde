"""Where vehicles are dear, first look for the smallest fleet that serves as many.

The last vehicles can go only if every other duty is packed tightly. So their riders are left unserved, and
the search for too few buses tries to serve them again. No step depends on how large the fixed cost is.
"""

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.worker import Neighbours
from drt_engine._kernels.core.solution import Solution
from drt_engine._solver.annealing import parts, tuning
from drt_engine._solver.annealing.annealer import Annealer
from drt_engine._solver.annealing.shortage import bus_time_annealer, wide_neighbours
from drt_engine._solver.variants import with_fleet


def shrink_fleet(annealer: Annealer) -> None:
    """Do without more vehicles after each success, and after a failure without fewer or for longer."""
    budget, neighbours, count, sweeps = annealer.budget, None, 1, tuning.FIRST_SHRINKING_SWEEPS
    current, end = annealer.best, budget.fraction + tuning.SHRINKING * (1 - budget.fraction)
    while not budget.over and budget.fraction < end and len(dear := _dear_vehicles(annealer, current)):
        tuning.tighten(annealer.tuning)
        part = _without(annealer, current, dear[:count])
        found, served = None, annealer.best.served
        if _has_seats(annealer, part, current):
            neighbours = neighbours or wide_neighbours(annealer)
            found = _serve_again(annealer, part, neighbours, sweeps, end)
        if found is not None and found.served >= served:
            current, count = found, min(2 * count, max(len(dear) // 4, 1))
            annealer.follow(current)
        elif count > 1:
            count //= 2
        elif found is not None and served - found.served <= tuning.HOPELESS * served / len(part.vehicles):
            sweeps *= 3
        else:
            return


def _kinds(annealer: Annealer) -> NDArray[np.intp]:
    return annealer.workers[0].routing.vehicles.array["kind"].astype(np.intp)


def _dear_vehicles(annealer: Annealer, solution: Solution) -> NDArray[np.intp]:
    """The used vehicles that are worth much discomfort to be rid of, the fewest riders for the cost first."""
    fixed = annealer.problem.kinds.array["fixed_cost"][_kinds(annealer)]
    riders = np.bincount(solution.entries.array["vehicle"][: solution.size], minlength=len(fixed))
    least = tuning.DEAR * annealer.best.running_cost / max(int(np.count_nonzero(riders)), 1)
    dear = np.flatnonzero((riders > 0) & (fixed > least))
    return dear[np.argsort(riders[dear] / fixed[dear], kind="stable")]


def _without(annealer: Annealer, solution: Solution, dropped: NDArray[np.intp]) -> parts.Part:
    """The plan without some vehicles. Idle ones stay at hand if all together they cost less than those."""
    fixed = annealer.problem.kinds.array["fixed_cost"][_kinds(annealer)]
    kept = np.bincount(solution.entries.array["vehicle"][: solution.size], minlength=len(fixed)) > 0
    idle = np.flatnonzero(~kept)
    idle = idle[np.argsort(fixed[idle], kind="stable")]
    kept[idle[np.cumsum(fixed[idle]) < fixed[dropped].sum() / 2]], kept[dropped] = True, False
    return parts.part_of(solution, np.flatnonzero(kept), annealer.requests)


def _has_seats(annealer: Annealer, part: parts.Part, whole: Solution) -> bool:
    problem, kinds = annealer.problem, annealer.problem.kinds.array[_kinds(annealer)[part.vehicles]]
    riders = problem.candidates.array["request"][whole.entries.array["candidate"][: whole.size]]
    seats = kinds["seats"].astype(float) @ kinds["max_trips"]
    return len(kinds) > 0 and bool(seats >= problem.requests.array["seats"][riders].sum())


def _serve_again(
    annealer: Annealer, part: parts.Part, neighbours: Neighbours, sweeps: int, end: float
) -> Solution:
    """Anneal for one round with the part's vehicles, or until they serve as many as the best plan."""
    budget, problem = annealer.budget, with_fleet(annealer.problem, _kinds(annealer)[part.vehicles])
    serving, first = bus_time_annealer(annealer, problem, part.solution, neighbours), budget.spent
    length = max(min(sweeps * len(annealer.requests) // serving.pace, budget.share(end - budget.fraction)), 1)
    tuning.tighten(serving.tuning)
    serving.tuning.urgency_growth = tuning.URGENCY_GROWTH / length
    hot = tuning.SHRINKING_HOT * min(
        1.0, length * serving.pace / (tuning.SERVING_SWEEPS * len(annealer.requests))
    )
    while serving.best.served < annealer.best.served:
        left = 1 - (budget.spent - first) / length
        if left <= 0 or budget.over or budget.fraction >= end:
            break
        iterations = max(length // tuning.STEPS, tuning.SHORTEST_STEP)
        serving.step(iterations, tuning.SERVING_COLD + hot * left, shown=annealer.best)
        serving.finish()
    return parts.join([part], [serving.best])
