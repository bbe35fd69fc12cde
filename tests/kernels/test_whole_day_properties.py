"""Whole searches on any whole day, and under an operator's rules, against `check` and an LP."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.outcome import valid_plan
from support.strategies import SEEDS, instances, with_a_break
from support.timing_lp import cheapest_timing

from drt_engine import InfeasibleError, solve

pytestmark = pytest.mark.parametrize(
    "kind",
    [{"whole_day": True}, {"whole_day": True, "operator": True}, {"operator": True}],
    ids=["day", "day_with_rules", "morning_with_rules"],
)


def drawn(draws, kind):
    data = draws.draw(instances(most=6, **kind) | instances(7, 30, **kind))
    return with_a_break(data) if len(kind) == 2 else data


def solved(data, **options):
    try:
        return solve(data, workers=1, **options)
    except InfeasibleError:
        return assume(False)


@given(draws=st.data(), seed=SEEDS, workers=st.integers(1, 3), iterations=st.integers(0, 2000))
def test_every_plan_passes_check_and_repeats(kind, draws, seed, workers, iterations):
    data = drawn(draws, kind)
    options = {"iterations": iterations, "seed": seed, "workers": workers}
    assert valid_plan(data, **options) == valid_plan(data, **options)


@given(draws=st.data(), seed=SEEDS, iterations=st.sampled_from([0, 300]))
def test_the_timing_is_the_cheapest_for_its_calls_and_then_holds_least(kind, draws, seed, iterations):
    plan = solved(drawn(draws, kind), seed=seed, iterations=iterations)
    lesser, greater = sorted((plan.instance.weights.wait, plan.instance.weights.ride))
    assume(lesser == 0 or greater <= 1000 * lesser)  # beyond that, the LP's tolerances blur the lesser
    saving, held, least_held = cheapest_timing(plan)
    assert saving == pytest.approx(0, abs=1e-6)
    assert held == pytest.approx(least_held, abs=0.1)


@given(draws=st.data(), seed=SEEDS, iterations=st.integers(0, 500))
def test_the_search_knows_the_cost_of_its_plan(kind, draws, seed, iterations):
    """Its curves and the final flow are separate methods."""
    plan = solved(drawn(draws, kind), seed=seed, iterations=iterations)
    assert plan.statistics.history[-1].cost == pytest.approx(plan.cost, rel=1e-4, abs=1e-6)


@settings(max_examples=settings().max_examples // 2)
@given(draws=st.data(), seed=SEEDS)
def test_a_valid_start_is_kept_whole(kind, draws, seed):
    data = drawn(draws, kind)
    plan = solved(data, seed=seed, iterations=300)
    for iterations in (0, 100):
        again = solve(data, start=plan, iterations=iterations, workers=1)
        assert (again.unserved_persons, again.cost) <= (plan.unserved_persons, plan.cost * (1 + 1e-9) + 1e-9)
