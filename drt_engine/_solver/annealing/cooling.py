"""Rounds of annealing from hot to cold, and the prices that change along with the temperature."""

import math

import numpy as np

from drt_engine._solver.annealing import tuning
from drt_engine._solver.annealing.annealer import Annealer
from drt_engine._solver.annealing.excess import ExcessPenalty
from drt_engine._solver.annealing.fleet_size import FleetSizer, fleet_size_matters


def cool_in_rounds(annealer: Annealer) -> None:
    """Spend the rest of the budget: on one round, or on several where the instance is small for it."""
    budget, number = annealer.budget, 0
    length = annealer.tuning.round * len(annealer.requests) ** 2 / annealer.pace
    annealer.step(tuning.SHORTEST_STEP, tuning.COLD)  # shows the pace
    if budget.open_ended and _converges(annealer):
        budget.stopped_by = budget.stopped_by or "converged"
    while not budget.over:
        several = budget.share(1 - budget.fraction) >= tuning.FEWEST_ROUNDS * length or number > 0
        _cool(annealer, length if several else math.inf, annealer.tuning.hot * tuning.REHEAT ** (number % 2))
        length, number = length * tuning.ROUND_GROWTH, number + 1


def _converges(annealer: Annealer) -> bool:
    """Whether several short rounds all serve everybody, and end at the same cost."""
    budget, first = annealer.budget, None
    length = max(budget.share(tuning.FIRST_TRIAL), tuning.SHORTEST_TRIAL)
    if not annealer.serves_all or length * 2**tuning.AGREEING_ROUNDS > budget.share(1 - budget.fraction):
        return False
    for number in range(tuning.AGREEING_ROUNDS):
        _cool(annealer, length * 2**number, annealer.tuning.hot * tuning.REHEAT ** (number % 2))
        last = annealer.synchronise()
        first = first or last
        for other in (last, annealer.best):
            gap = (other.fixed_cost - first.fixed_cost) + (other.running_cost - first.running_cost)
            if abs(gap) > tuning.AGREEMENT * first.running_cost:
                return False
    return True


def refine(annealer: Annealer) -> None:
    """A round cold enough to keep most of a plan that is good already. A long budget goes on afresh."""
    annealer.step(tuning.SHORTEST_STEP, tuning.COLD)  # shows the pace
    length = tuning.REFINING_SWEEPS * len(annealer.requests) / annealer.pace
    _cool(
        annealer,
        length if annealer.budget.share(1) > 3 * length else math.inf,
        annealer.tuning.hot * tuning.WARM,
    )


def affordable_temperature(annealer: Annealer, start_temperature: float, share: float, sweeps: int) -> float:
    """`start_temperature`, or less if `share` of the budget has under `sweeps` iterations a request."""
    iterations = annealer.budget.share(share) * annealer.pace
    return start_temperature * min(1.0, math.sqrt(iterations / (sweeps * len(annealer.requests))))


def _cool(annealer: Annealer, length: float, start_temperature: float) -> None:
    """Run `length` iterations, or what is left of the budget if that is less."""
    budget, synchronised = annealer.budget, 0
    start, first = budget.fraction, budget.spent
    sizer = (
        FleetSizer(annealer.problem, annealer.best.running_cost)
        if fleet_size_matters(annealer.problem)
        else None
    )
    excess_penalty = ExcessPenalty(annealer)
    while not budget.over:
        done = max((budget.spent - first) / length, (budget.fraction - start) / max(1 - start, 1e-9))
        if done >= 1:
            return
        annealer.tuning.unit = annealer.best.running_cost / max(annealer.best.size, 1) or annealer.tuning.unit
        if sizer and done < tuning.FLEET_SIZING_UNTIL:
            annealer.set_penalties(sizer.next_penalties(annealer.synchronise()))
        elif sizer:
            annealer.set_penalties(np.zeros_like(annealer.trip_penalties))
            sizer = None
        elif annealer.races and int(done * tuning.SYNCHRONISATIONS) > synchronised:
            synchronised = int(done * tuning.SYNCHRONISATIONS)
            annealer.synchronise()
        excess_penalty.adjust(tuning.EXCESS_SHARE if done < tuning.EXCESS_UNTIL else 0.0)
        annealer.tuning.ruin_scale = 1 + tuning.RUIN_SPREAD * (0.5 - done)
        hot = affordable_temperature(annealer, start_temperature, 1 - start, tuning.SWEEPS)
        iterations = min(
            budget.share((1 - start) / tuning.STEPS), max(length / tuning.STEPS, tuning.SHORTEST_STEP)
        )
        annealer.step(int(iterations), tuning.COLD + hot * (1 - done) ** tuning.COOLING_POWER)
