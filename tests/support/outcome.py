"""What the engine and the enumeration make of an instance, as values that compare."""

from drt_engine import InfeasibleError, check, read_instance, solve
from support.enumeration import NO_PLAN, Enumeration, Value


def optimum(source):
    return Enumeration(read_instance(source)).optimum()


def valid_plan(source, **options):
    """The engine's plan, which must pass `check`; None if it finds none that uses every vehicle."""
    instance = read_instance(source)
    try:
        plan = solve(instance, **{"workers": 1} | options)
    except InfeasibleError:
        assert instance.rules.use_all_vehicles
        return None
    assert check(instance, plan).violations == ()
    return plan


def value_of(plan):
    return NO_PLAN if plan is None else Value(plan.unserved_persons, plan.cost)
