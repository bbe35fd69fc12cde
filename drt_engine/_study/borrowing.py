"""Keeps an unlucky search from making ``soft`` look dearer than ``hard``, which it cannot be."""

from collections.abc import Sequence

from drt_engine._base.errors import InfeasibleError
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan
from drt_engine._study.scenarios import Scenario

BORROWED = "the plan found under sync hard, which keeps these rules too and beats this run's own"
SAME_COST = 1e-6  # sums of the same minutes in another order differ by less


def borrow_hard_plans(
    runs: Sequence[tuple[Scenario, int]], results: Sequence[Plan | Exception]
) -> dict[int, Plan]:
    """By position, the soft runs that the hard run of a like scenario and seed beats, with that plan."""
    hard = {
        (scenario.key, seed): result
        for (scenario, seed), result in zip(runs, results, strict=True)
        if scenario.sync == "hard" and isinstance(result, Plan)
    }
    borrowed = {}
    for position, ((scenario, seed), own) in enumerate(zip(runs, results, strict=True)):
        other = hard.get((scenario._replace(sync="hard").key, seed))
        if scenario.sync == "soft" and other is not None and _beats(other, own):
            borrowed[position] = _restate(other, scenario.instance)
    return borrowed


def _beats(plan: Plan, own: Plan | Exception) -> bool:
    if not isinstance(own, Plan):
        return isinstance(own, InfeasibleError)  # any other failure must stay in sight
    return (plan.unserved_persons, plan.cost + SAME_COST) < (own.unserved_persons, own.cost)


def _restate(plan: Plan, instance: Instance) -> Plan:
    """The cost stays, but a reason why a request cannot be served may not hold under the softer rule."""
    unserved = plan.unserved
    if unserved:
        from drt_engine._solver.arrays import build_problem
        from drt_engine._solver.screening import Screening

        screening = Screening(instance, build_problem(instance))
        left = {entry.request for entry in unserved}
        unserved = tuple(screening.explain(k) for k, row in enumerate(instance.requests) if row.id in left)
    return Plan(instance, plan.cost, plan.trips, unserved, plan.statistics, plan.returns)
