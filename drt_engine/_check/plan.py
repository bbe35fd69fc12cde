"""The verdict on a whole plan."""

import math
from collections import Counter
from typing import overload

from drt_engine._check.breaks import check_breaks
from drt_engine._check.fleet import check_fleet
from drt_engine._check.ids import miscounted_requests, wrong_ids
from drt_engine._check.returns import check_returns
from drt_engine._check.trip import check_trip
from drt_engine._check.verdict import Verdict, Violation
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.plan.arguments import InstanceSource, PlanSource, instance_optional
from drt_engine._formats.plan.parser import parse_plan
from drt_engine._model.cost import measure, weigh
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan

# The format's tolerance for a stated cost: whichever of the two is wider.
COST_ABSOLUTE = 1e-3
COST_RELATIVE = 1e-6


@overload
def check(plan: Plan) -> Verdict: ...
@overload
def check(instance: InstanceSource, plan: PlanSource) -> Verdict: ...
@instance_optional
def check(instance: InstanceSource, plan: PlanSource) -> Verdict:
    """Judge a plan by every rule of an instance, and recompute its cost.

    Parameters
    ----------
    instance
        An `Instance`, or the path or dict of one. Leave it out to use a `Plan`'s own: ``check(plan)``.
    plan
        A `Plan`, or the path or dict of one. It may be edited by hand, or made for another instance.

    Returns
    -------
    Verdict
        Every broken rule, and the true cost.

    Raises
    ------
    InputError
        If the instance is faulty, or the plan does not have the shape of a plan.
    """
    lookup = Lookup(read_instance(instance))
    stated = plan if isinstance(plan, Plan) else parse_plan(plan)
    trips, unserved, returns = stated.trips, stated.unserved, stated.returns
    served = Counter(key for trip in trips for visit in trip.visits for key in visit.requests)

    violations = list(wrong_ids(lookup, trips, unserved, returns))
    violations += miscounted_requests(lookup, served, Counter(entry.request for entry in unserved))
    for position, trip in enumerate(trips):
        violations += check_trip(lookup, trip, position)
    violations += check_fleet(lookup, trips)
    violations += check_returns(lookup, trips, returns)
    violations += check_breaks(lookup, trips, returns)

    parts = measure(lookup, trips, returns)
    cost = weigh(parts, lookup.instance.weights)
    if stated.cost is None:
        violations.append(Violation("stale_cost", f"the plan states no cost; it costs {cost:.4f}"))
    elif not math.isclose(stated.cost, cost, rel_tol=COST_RELATIVE, abs_tol=COST_ABSOLUTE):
        message = f"the plan states a cost of {stated.cost:.4f}, but it costs {cost:.4f}"
        violations.append(Violation("stale_cost", message))

    left_behind = sum(request.persons for key, request in lookup.requests.items() if key not in served)
    return Verdict(violations=tuple(violations), cost=cost, parts=parts, unserved_persons=left_behind)
