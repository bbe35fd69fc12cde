"""`solve(start=...)`."""

import subprocess
import sys

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support.strategies import METHODS, SEEDS, instances

import drt_engine
from drt_engine import InfeasibleError, InputError, check, solve


def standing(plan):
    return plan.unserved_persons, plan.cost * (1 - 1e-9)


def solved(instance, **options):
    try:
        return solve(instance, workers=1, **options)
    except InfeasibleError:
        return None


@given(instances(most=8), METHODS, SEEDS, st.sampled_from([0, 1, 30]))
def test_the_result_is_never_worse_than_a_valid_start(instance, method, seed, iterations):
    start = solved(instance, iterations=300)
    assume(start is not None)
    plan = solved(instance, start=start, method=method, seed=seed, iterations=iterations)
    assert check(instance, plan).valid
    assert standing(plan) <= (start.unserved_persons, start.cost)


@given(
    instances(most=8), instances(most=8), st.sets(st.sampled_from(["rules", "weights", "all"]), min_size=1)
)
def test_a_start_for_another_instance_gives_a_valid_plan(old, other, changed):
    """The ids of the two overlap, so the start is wrong in every way that it can be."""
    start = solved(old, iterations=100)
    assume(start is not None)
    new = other if "all" in changed else old | {part: other[part] for part in changed}
    plan = solved(new, start=start.to_dict(), iterations=0)
    assert plan is None or check(new, plan).violations == ()


@pytest.mark.parametrize(
    "options", [{"iterations": 0}, {"iterations": 500, "workers": 2}, {"time_limit": 0.05}]
)
def test_a_large_start_survives_a_short_search(options):
    town = drt_engine.generate(700, seed=1)
    start = solve(town, iterations=15_000, workers=1)
    assert standing(solve(town, start=start, seed=5, **options)) <= (start.unserved_persons, start.cost)


def test_only_what_has_changed_is_repaired(village, village_plan):
    del village["requests"][2]
    village["requests"].append({"id": "new", "train": "T3", "stops": {"A": 0}})
    village["vehicles"][0]["id"] = "van"
    plan = solve(village, start=village_plan, iterations=0)
    assert check(village, plan).valid
    assert [[visit.requests for visit in trip.visits] for trip in plan.trips] == [
        [("R1",), ("R2",)],
        [("new",)],
    ]


def test_a_start_that_is_no_plan_is_refused(village):
    with pytest.raises(InputError, match=r"start: .*give the plan instead"):
        solve(village, start=village)


def test_the_command_continues_from_the_file_that_it_replaces(tmp_path):
    town = drt_engine.example()
    start = solve(town, iterations=5000, workers=1)
    start.write(tmp_path / "plan.json")
    words = ["solve", "--example", "--start", "plan.json", "--iterations", "0", "-o", "plan.json"]
    subprocess.run([sys.executable, "-m", "drt_engine", *words], cwd=tmp_path, check=True, timeout=300)
    cost = drt_engine.read_plan(tmp_path / "plan.json", town).cost
    assert cost == pytest.approx(start.cost)
    assert cost < solve(town, iterations=0).cost
