"""What a result claims, above all when the proof is unfinished or the solver is wrong."""

import math
import signal
import subprocess
import sys
import threading

import highspy
import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine import InputError, exact
from drt_engine._cli.app import app
from drt_engine.exact import _highs
from drt_engine.exact._arcs import proof as _arc_proof
from drt_engine.exact._proof import Clock, OutOfTimeError

MODELS = pytest.mark.parametrize("model", ["arcs", "trips"])


@pytest.fixture
def one_trip(village):
    village["vehicles"] = [{"id": "bus", "seats": 4, "count": 2, "max_trips": 1}]
    return village


def expire_after(monkeypatch, looks):
    """A clock that runs out after it has been read so often."""
    budget = iter(range(looks))

    def left(self):
        if next(budget, None) is None:
            raise OutOfTimeError
        return math.inf

    monkeypatch.setattr(Clock, "left", left)


def test_times_and_reasons_are_the_engines(village):
    plan = exact.solve(village).plan
    searched = drt_engine.solve(village, iterations=2000, workers=1)
    assert plan.unserved
    assert (plan.trips, plan.unserved) == (searched.trips, searched.unserved)


@MODELS
@pytest.mark.usefixtures("unaided")
def test_a_trip_that_nothing_bounds_runs_early(one_trip, model):
    one_trip["requests"] = [{"id": "R", "station": "M", "window": ["07:00", None], "stops": {"A": 0}}]
    (trip,) = exact.solve(one_trip, model=model).plan.trips
    assert trip.visits[0].time == 7 * 3600


@MODELS
@pytest.mark.parametrize("requests", [[], [{"id": "R", "station": "M", "stops": {}}]])
def test_nobody_to_serve(one_trip, model, requests):
    one_trip["requests"] = requests
    result = exact.solve(one_trip, model=model)
    assert (result.status, result.lower_bound, result.unserved_bound) == ("optimal", 0, len(requests))
    one_trip["rules"]["use_all_vehicles"] = True
    result = exact.solve(one_trip, model=model)
    assert (result.status, result.plan, result.lower_bound) == ("infeasible", None, math.inf)


@MODELS
def test_no_time_proves_nothing(one_trip, model):
    result = exact.solve(one_trip, model=model, time_limit=0)
    assert (result.status, result.lower_bound, result.unserved_bound) == ("time_limit", 0, 0)
    assert result.gap is None
    assert drt_engine.check(one_trip, result.plan).valid
    assert "may exist" in result.summary()


@MODELS
@pytest.mark.usefixtures("unaided")
def test_no_plan_in_time_is_not_infeasible(one_trip, model):
    one_trip["rules"]["use_all_vehicles"] = True
    result = exact.solve(one_trip, model=model, time_limit=0)
    assert (result.status, result.plan) == ("time_limit", None)


@pytest.mark.usefixtures("unaided")
def test_bounds_hold_wherever_the_time_runs_out(random_instance, monkeypatch):
    instance = random_instance(3, requests=10)
    best, statuses = exact.solve(instance).plan, set()
    for looks in (int(1.5**power) for power in range(5, 26)):
        expire_after(monkeypatch, looks)
        result = exact.solve(instance)
        statuses.add(result.status)
        assert result.unserved_bound <= best.unserved_persons
        assert result.lower_bound <= best.cost + 1e-4
        assert result.gap is not None or result.lower_bound == 0
    assert statuses == {"time_limit", "optimal"}


def test_too_little_room_for_labels_proves_nothing(root, monkeypatch):
    monkeypatch.setattr("drt_engine.exact._trips.proof.WIDTHS", (4, 8))
    result = exact.solve(root / "instances/feeder/paper-3.json", time_limit=None)
    assert result.status == "time_limit"
    assert result.lower_bound < result.plan.cost


@pytest.mark.usefixtures("unaided")
def test_solutions_that_leak_through_a_big_m_are_cut_off(village, monkeypatch):
    """A model without its windows stands in for a solver whose tolerance lets them slip."""
    village["rules"]["sync"] = "none"
    village["requests"] = [
        {"id": "R1", "station": "M", "window": ["07:00", "07:00"], "stops": {"A": 0}},
        {"id": "R2", "station": "M", "window": ["07:00:01", "07:00:01"], "stops": {"A": 0}, "persons": 2},
    ]
    village["vehicles"] = [{"id": "bus", "seats": 4, "max_trips": 1}]
    expected = exact.solve(village, model="arcs").plan
    from drt_engine.exact._arcs.rules import BLOCKS, boarding_window

    monkeypatch.setattr(
        "drt_engine.exact._arcs.model.BLOCKS", [b for b in BLOCKS if b is not boarding_window]
    )
    result = exact.solve(village, model="arcs")
    assert (result.status, result.plan, expected.unserved_persons) == ("optimal", expected, 1)


def test_a_solver_that_wrongly_finds_no_plan_is_caught(village, monkeypatch):
    monkeypatch.setattr(_arc_proof, "minimise", lambda *_, **__: _highs.Outcome(False, math.inf, True))
    with pytest.raises(RuntimeError, match="a valid plan beats the bound"):
        exact.solve(village)


@MODELS
def test_a_solver_that_crashes_is_an_error(one_trip, model, monkeypatch):
    def crash(solver):
        raise AttributeError("no interrupt")

    monkeypatch.setattr(highspy.Highs, "run", crash)
    with pytest.raises(RuntimeError, match=r"HiGHS .* crashed: .*no interrupt.*; upgrade highspy"):
        exact.solve(one_trip, model=model)


@MODELS
@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize(("status", "words"), [("kSolveError", "Solve error"), ("kUnknown", "Unknown")])
def test_a_solver_that_gives_up_is_no_time_limit(one_trip, model, monkeypatch, status, words):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: getattr(highspy.HighsModelStatus, status))
    with pytest.raises(RuntimeError, match=f'stopped with "{words}", so the proof is unfinished'):
        exact.solve(one_trip, model=model, time_limit=None)


def test_a_proof_that_is_finished_in_spite_of_a_failure_stands(one_trip, monkeypatch):
    """Any prices give a valid bound, so a small proof can do without the relaxation."""
    expected, failed = exact.solve(one_trip, model="trips").plan, []

    def fail(solver, failures):
        failed.append(solver)
        failures.append("HiGHS gave up")
        return False

    monkeypatch.setattr("drt_engine.exact._trips.relaxation.run", fail)
    result = exact.solve(one_trip, model="trips")
    assert failed
    assert (result.status, result.plan.cost) == ("optimal", expected.cost)


def test_ctrl_c_stops_the_solver(root, monkeypatch):
    """Left alone, the arc model would run for hours on this instance."""
    run = highspy.Highs.run

    def interrupted(solver):
        signal.raise_signal(signal.SIGINT)
        return run(solver)

    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    instance = drt_engine.read_instance(root / "instances/feeder/paper-3.json")
    with pytest.raises(KeyboardInterrupt):
        exact.solve(instance.replace(requests=instance.requests[:12]), model="arcs", time_limit=None)
    for thread in threading.enumerate():
        if thread.name == "highs":
            thread.join()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": -1}, "time_limit: -1"),
        ({"time_limit": math.nan}, "time_limit: NaN"),
        ({"model": "cplex"}, 'model: "cplex"'),
        ({"model": "trips"}, "max_trips to be 1"),
    ],
)
def test_bad_options(village, options, message):
    with pytest.raises(InputError, match=message):
        exact.solve(village, **options)


@pytest.mark.parametrize(("requests", "message"), [(500, "500 requests"), (60, "arcs, of 50,000")])
def test_far_too_large(requests, message):
    instance = drt_engine.generate(requests, stops=200).replace(rules={"sync": "none"})
    with pytest.raises(InputError, match=f"too large.*{message}.*drt_engine.solve"):
        exact.solve(instance)


def test_pyomo_loads_only_for_a_proof():
    code = (
        "import sys, drt_engine as d; d.exact.solve; d.solve(d.example(), iterations=9); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"pyomo", "highspy"}.isdisjoint(loaded.split())


def test_the_command_reports_a_crash_of_the_solver_in_one_line(samples, monkeypatch):
    def crash(solver):
        raise AttributeError("no interrupt")

    monkeypatch.setattr(highspy.Highs, "run", crash)
    result = CliRunner().invoke(app, ["exact", str(samples / "village.json"), "--model", "arcs"])
    assert result.exit_code == 2
    assert result.stderr.startswith("Error: HiGHS")
