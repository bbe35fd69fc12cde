"""The optimum: nothing beats it, and it depends on the problem, not on how that is written down."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.outcome import optimum, valid_plan, value_of
from support.strategies import SEEDS, instances
from support.variants import relaxed, renamed, shifted, shuffled, with_closed_shifts

from drt_engine import check, exact

half = settings(max_examples=settings().max_examples // 2)


@given(instances(), SEEDS)
def test_no_method_beats_the_optimum(data, seed):
    best = optimum(data)
    assert not value_of(valid_plan(data, iterations=2000, seed=seed)).beats(best)
    assert not value_of(valid_plan(data, iterations=5, seed=seed, method="aco")).beats(best)


@half
@given(instances(most=4, extremes=False))
def test_the_exact_model_proves_the_enumerated_optimum(data):
    """So what holds for one optimum in this file holds for the other."""
    pytest.importorskip("pyomo")
    pytest.importorskip("highspy")
    result = exact.solve(data, time_limit=None)
    assert result.status == ("infeasible" if result.plan is None else "optimal")
    assert result.plan is None or check(data, result.plan).valid
    assert value_of(result.plan).ties(optimum(data))


@pytest.mark.parametrize("rewritten", [shuffled, renamed, shifted])
@given(data=instances(1, 3), more=st.data())
def test_rewriting_an_instance_leaves_its_optimum_alone(rewritten, data, more):
    """Three requests are few enough to demand that the engine finds it."""
    data = with_closed_shifts(data) if rewritten is shifted else data
    variant, best = more.draw(rewritten(data)), optimum(data)
    assert optimum(variant).ties(best)
    assert value_of(valid_plan(variant, iterations=20_000)).ties(best)


@given(instances(1, 4), st.data())
def test_relaxing_a_rule_never_worsens_the_optimum_nor_breaks_a_plan(data, more):
    variant = more.draw(relaxed(data))
    assert not optimum(data).beats(optimum(variant))
    if plan := valid_plan(data, iterations=200):
        verdict = check(variant, plan)
        assert {violation.type for violation in verdict.violations} <= {"stale_cost"}
        assert verdict.cost <= check(data, plan).cost
