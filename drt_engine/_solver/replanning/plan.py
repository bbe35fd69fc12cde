"""From an old plan and an edited instance to the new plan."""

from math import isclose

from drt_engine._base.errors import InfeasibleError
from drt_engine._base.text import counted
from drt_engine._check.plan import COST_ABSOLUTE, COST_RELATIVE
from drt_engine._formats.plan.parser import StatedPlan
from drt_engine._model.cost import measure, weigh
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan, StopCause
from drt_engine._model.told import told_of
from drt_engine._solver.budget import Budget
from drt_engine._solver.replanning.attempts import Attempts
from drt_engine._solver.replanning.buses import duties_of
from drt_engine._solver.replanning.changes import list_changes
from drt_engine._solver.replanning.promises import Promises
from drt_engine._solver.replanning.renumbering import refuse_shifted_ids
from drt_engine._solver.replanning.roster import Roster
from drt_engine._solver.replanning.steps import Steps
from drt_engine._solver.screening import Screening

_MORE_ITERATIONS = 3  # than `solve` takes by default, as most tries fail; it ends sooner where it can


def replan(
    instance: Instance, old: Plan | StatedPlan, margin: int, screening: Screening, budget: Budget, seed: int
) -> Plan:
    promises, old_duties = Promises(instance, old, margin), duties_of(old.trips, old.returns)
    refuse_shifted_ids(promises)
    roster = Roster(instance, promises, old_duties)
    unedited = roster.intact == old_duties and _same_cost(old, roster)
    unedited &= promises.requests.keys() == promises.seats.keys() | {entry.request for entry in old.unserved}
    if budget.open_ended and budget.iterations:
        budget.iterations *= _MORE_ITERATIONS
    attempts = Attempts(roster, budget, seed)
    if roster.duties:
        Steps(attempts).run(still_valid=unedited)
    if not budget.over:  # the steps leave a little for the last one
        limit: StopCause = "iterations" if budget.deadline is None else "time_limit"
        budget.stopped_by = limit if attempts.cut_short else "converged"
    if instance.rules.use_all_vehicles and (idle := roster.idle(len(roster.duties))):
        raise InfeasibleError(
            f"no plan was found that keeps the promises and uses every vehicle: the best leaves "
            f"{counted(len(idle), 'vehicle')} idle. Use fewer vehicles, or turn use_all_vehicles off",
            proven=False,
        )

    trips = tuple(trip for duty in roster.duties.values() for trip in duty.trips)
    returns = tuple(run for duty in roster.duties.values() for run in duty.returns)
    cost = weigh(measure(roster.lookup, trips, returns), instance.weights)
    if unedited and set(trips) == set(old.trips):  # down to the order of the file, and the cost's last digit
        trips, returns, cost = old.trips, old.returns, old.cost or cost
    rows = (row for row, request in enumerate(instance.requests) if request.id not in roster.seats)
    unserved = tuple(map(screening.explain, rows))
    kept = [key for key in promises.told if key in roster.seats and promises.keeps(key, roster.seats[key])]
    drifted = (
        key for key in kept if promises.told[key] != told_of(promises.requests[key], *roster.seats[key])
    )
    told = tuple(promises.told[key] for key in drifted)
    changes = list_changes(roster, old_duties, old.unserved, unserved, check_trains=not unedited)
    return Plan(instance, cost, trips, unserved, None, returns, told, changes)


def _same_cost(old: Plan | StatedPlan, roster: Roster) -> bool:
    cost = -roster.worth(roster.duties.values()).saving
    return old.cost is None or isclose(old.cost, cost, rel_tol=COST_RELATIVE, abs_tol=COST_ABSOLUTE)
