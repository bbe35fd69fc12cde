"""`check` on rides home, holds and returns."""

import pytest
from support import village_day
from support.village_day import DAMAGES, edit

from drt_engine import CostParts, check


def types(instance, plan):
    return {violation.type for violation in check(instance, plan).violations} - {"stale_cost"}


def test_a_valid_evening_and_its_cost():
    """Ride 2 x 5 + 3 x 5.5 + 5; wait 2 x 1 + 3 x 1.5; drive 22.5 less a hold of 1.5, 5.5, and 5 to return."""
    verdict = check(village_day.instance(), village_day.plan())
    assert verdict.violations == ()
    assert verdict.parts == CostParts(walk=2.5, ride=31.5, wait=6.5, drive=31.5, km=12, fixed=10)


@pytest.mark.parametrize(("path", "value", "expected"), DAMAGES)
def test_each_damage_gets_its_types(path, value, expected):
    both = {"instance": village_day.instance(), "plan": village_day.plan()}
    edit(both, path, value)
    assert types(**both) == expected


@pytest.mark.parametrize(
    ("sync", "arrival", "expected"),
    [
        ("hard", "16:00", {"late_boarding"}),
        ("soft", "16:00", set()),
        ("soft", "17:31", {"early_boarding"}),
        ("none", "17:31", set()),
    ],
)
def test_the_boarding_under_each_sync(sync, arrival, expected):
    instance = village_day.instance()
    instance["rules"]["sync"], instance["trains"][5]["arrival"] = sync, arrival
    assert types(instance, village_day.plan()) == expected


def test_a_bus_cannot_hold_before_its_first_call():
    plan = village_day.plan()
    plan["trips"][0]["departure"] = "16:57:00"
    assert "wrong_time" in types(village_day.instance(), plan)


def test_a_violation_of_a_return_names_its_row_and_the_last_trip():
    plan = village_day.plan()
    plan["returns"][0]["depot"] = "D"
    (found,) = check(village_day.instance(), plan).violations
    assert found.message == 'returns, row 1 (bus 1 at 17:37:30): it ends at "D", but the end_depot is "E"'
    assert found.trip == 1


@pytest.mark.parametrize(("name", "cost"), [("twoway-peak-200", 5370.7897), ("twoway-rigid-160", 2876.4167)])
def test_the_plans_of_another_solver_are_valid_at_its_cost(root, samples, name, cost):
    verdict = check(root / f"instances/day/{name}.json", samples / f"day/{name}.json")
    assert verdict.valid
    assert verdict.cost == pytest.approx(cost, abs=1e-3)
