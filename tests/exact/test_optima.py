"""Both models against optima found by enumeration, and against each other."""

import csv
import os
from pathlib import Path

import pytest
from msgspec.structs import replace
from support.day_enumeration import DayEnumeration
from support.timing_lp import cheapest_timing

import drt_engine
from drt_engine import exact

INSTANCES = Path(__file__).resolve().parents[2] / "instances"
ROWS = csv.DictReader((INSTANCES / "best_known.csv").read_text(encoding="utf-8").splitlines())
KNOWN = {row["instance"]: row for row in ROWS}
# Quick whole days that use every rule between them. ALL_OPTIMA=1 runs all 80.
SOME = ["a03", "a07", "a20", "a23", "b03", "b06", "b13", "b17", "b29", "b34"]
EVERY = [f"{part}{number:02}" for part in "ab" for number in range(1, 41)]


def value(result):
    """What must agree, after making sure that the result is a finished proof with a valid plan."""
    if result.status == "infeasible":
        assert result.plan is None
        return None
    plan = result.plan
    assert (result.status, result.lower_bound, result.gap) == ("optimal", plan.cost, 0)
    assert result.unserved_bound == plan.unserved_persons
    assert drt_engine.check(plan.instance, plan).valid
    return plan.unserved_persons, plan.cost


def known(name):
    row = KNOWN[name]
    return (
        pytest.approx((int(row["unserved_persons"]), float(row["cost"])), abs=2e-4) if row["cost"] else None
    )


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("name", [name for name in KNOWN if name.startswith("tiny/")])
def test_tiny_optima(name):
    """The trip model must agree wherever the optimum needs no second trip."""
    instance = drt_engine.read_instance(INSTANCES / f"{name}.json")
    result = exact.solve(instance, model="arcs", time_limit=None)
    assert value(result) == known(name)
    trips = result.plan.trips if result.plan else ()
    if len({(trip.vehicle, trip.number) for trip in trips}) == len(trips):
        once = instance.replace(vehicles=[replace(kind, max_trips=1) for kind in instance.vehicles])
        assert value(exact.solve(once, model="trips", time_limit=None)) == known(name)


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("seed", range(25))
def test_the_models_agree(random_instance, seed):
    instance = random_instance(seed)
    arcs, trips = (value(exact.solve(instance, model=model, time_limit=None)) for model in ("arcs", "trips"))
    assert trips == pytest.approx(arcs, abs=2e-4)


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("seed", range(12))
def test_short_lists_and_cuts_change_no_optimum(random_instance, monkeypatch, seed):
    """Small instances fit the first list and need no cuts, unless both are forced on them."""
    instance = random_instance(seed, requests=11)
    expected = value(exact.solve(instance, time_limit=None))
    monkeypatch.setattr("drt_engine.exact._trips.relaxation.FEW_COLUMNS", 0)
    monkeypatch.setattr("drt_engine.exact._trips.proof.LIST_LENGTHS", (1, 8, 4096))
    monkeypatch.setattr("drt_engine.exact._trips.proof.WIDTHS", (1, 4, 65_536))
    assert value(exact.solve(instance, time_limit=None)) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("buses", [3, 4, 5])
def test_the_papers_case_is_proven(buses):
    result = exact.solve(INSTANCES / f"feeder/paper-{buses}.json", time_limit=None)
    assert (result.model, value(result)) == ("trips", known(f"feeder/paper-{buses}"))


@pytest.mark.usefixtures("unaided")
def test_the_trip_model_finds_an_optimum_above_its_relaxation_by_itself():
    result = exact.solve(INSTANCES / "feeder/paper-4.json", time_limit=None)
    assert value(result) == known("feeder/paper-4")


@pytest.mark.usefixtures("uncut")
@pytest.mark.parametrize("name", EVERY if os.environ.get("ALL_OPTIMA") else SOME)
def test_day_optima(name):
    result = exact.solve(INSTANCES / f"day/tiny-{name}.json", time_limit=None)
    assert (result.model, value(result)) == ("arcs", known(f"day/tiny-{name}"))


@pytest.mark.usefixtures("uncut")
@pytest.mark.parametrize("seed", range(12))
def test_random_days_have_the_enumerated_optimum(random_day, seed):
    instance = random_day(seed, requests=3)
    result, best = exact.solve(instance, time_limit=None), DayEnumeration(instance).optimum()
    assert value(result) == (None if best.cost == float("inf") else pytest.approx(tuple(best), abs=2e-4))
    if result.plan and result.plan.trips:
        _, held, least_held = cheapest_timing(result.plan)
        assert held == pytest.approx(least_held, abs=0.01)
