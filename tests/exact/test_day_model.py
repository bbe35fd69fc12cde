"""The arc model on rides home, holds, returns and an operator's rules."""

import itertools
import random

import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine import InputError, exact
from drt_engine._cli.app import app
from drt_engine.exact._arcs import model, operator_rules, rules
from drt_engine.exact._choice import read_data
from drt_engine.exact._differences import cheapest_times
from drt_engine.exact._proof import Clock

SEVEN = 7 * 3600


@pytest.fixture
def evening():
    """Every drive takes five minutes. H boards at 7:00 and is home at 7:05."""
    ids = ["D", "A", "B", "M"]
    return {
        "format": "drt-instance/1",
        "depots": [{"id": "D"}],
        "stops": [{"id": "A"}, {"id": "B"}],
        "stations": [{"id": "M"}],
        "trains": [{"id": "T", "station": "M", "arrival": "7:00", "departure": "7:30"}],
        "vehicles": [{"id": "bus", "seats": 4, "max_trips": 1}],
        "requests": [{"id": "H", "train": "T", "direction": "from_station", "stops": {"A": 0}}],
        "travel": {"ids": ids, "seconds": [[300] * 4] * 4, "metres": [[2000] * 4] * 4},
    }


@pytest.mark.usefixtures("uncut")
@pytest.mark.parametrize(
    ("window", "shift_end", "leaves"),
    [
        (["7:00", "7:20"], "7:10", [SEVEN + 300]),  # the break fits after the return
        (["7:00", "7:19"], "7:20", [SEVEN + 900]),  # it does not, so it comes first
        (["7:00", "7:19"], "7:19:59", []),  # and then the shift is too short
    ],
)
def test_the_return_leaves_as_early_as_a_break_allows(evening, window, shift_end, leaves):
    breaks = [{"window": window, "seconds": 600}]
    evening["vehicles"][0] |= {"end_depot": "D", "shift": ["6:00", shift_end], "breaks": breaks}
    assert [run.departure for run in exact.solve(evening).plan.returns] == leaves


@pytest.mark.usefixtures("uncut")
@pytest.mark.parametrize(("hold", "boards"), [(900, 0), (600, 300)])
def test_an_empty_bus_holds_as_long_as_it_may(evening, hold, boards):
    """P weighs more than H, so it is fetched at 7:25 and H waits for what the hold cannot cover."""
    evening["requests"].append({"id": "P", "persons": 2, "train": "T", "stops": {"B": 0}})
    evening["rules"] = {"max_hold_seconds": hold}
    (trip,) = exact.solve(evening).plan.trips
    assert trip.boarding.time == SEVEN + boards
    assert [visit.time for visit in trip.visits] == [SEVEN + boards + 300, SEVEN + 1500]


@pytest.mark.usefixtures("uncut")
def test_a_trip_home_runs_early_even_if_waiting_is_free(evening):
    (trip,) = exact.solve(evening | {"weights": {"wait": 0}}).plan.trips
    assert (trip.boarding.time, trip.station, trip.arrival) == (SEVEN, None, SEVEN + 300)


@pytest.mark.usefixtures("unaided")
def test_a_cut_leaves_the_same_route_with_its_break_elsewhere(evening, monkeypatch):
    """Without its block, the model may put the break before the trip, which makes H wait, or after it."""
    evening["vehicles"][0]["breaks"] = [{"window": ["6:50", "7:20"], "seconds": 600}]
    blocks = [block for block in model.BLOCKS if block is not operator_rules.break_clear_of_trips]
    monkeypatch.setattr(model, "BLOCKS", blocks)
    assert exact.solve(evening).plan.cost == pytest.approx(5)
    evening["vehicles"][0]["breaks"] = [{"window": ["6:45", "7:10"], "seconds": 600}]
    assert exact.solve(evening).plan.cost == pytest.approx(5)


def test_a_morning_has_no_block_of_a_whole_day(village):
    program = model.build(read_data(drt_engine.read_instance(village)), Clock(None))
    built = {block for block in model.BLOCKS if hasattr(program, block.__name__)}
    assert rules.never_wait in built
    assert built <= set(rules.BLOCKS)


@pytest.mark.parametrize(
    ("table", "field", "value"),
    [
        ("requests", "direction", "from_station"),
        ("requests", "spaces", {"bike": 1}),
        ("requests", "boarding_seconds", 30),
        ("requests", "max_ride_seconds", 900),
        ("vehicles", "end_depot", "D"),
        ("vehicles", "breaks", [{"window": ["8:00", "9:00"], "seconds": 60}]),
    ],
)
def test_the_trip_model_refuses_by_name(evening, table, field, value):
    del evening["requests"][0]["direction"]
    evening[table][0][field] = value
    with pytest.raises(InputError, match=f'"{field}": the model "trips" does not cover .*"arcs"'):
        exact.solve(evening, model="trips")


@pytest.mark.usefixtures("uncut")
@pytest.mark.parametrize(("wanted", "used"), [("auto", "trips"), ("arcs", "arcs")])
def test_both_models_take_a_buffer(evening, wanted, used):
    del evening["requests"][0]["direction"]
    result = exact.solve(evening | {"rules": {"buffer_seconds": 120}}, model=wanted)
    assert (result.model, result.plan.trips[0].arrival) == (used, SEVEN + 1800 - 120)


def test_the_command_proves_a_whole_day(root, tmp_path):
    instance, plan = str(root / "instances/day/tiny-b13.json"), str(tmp_path / "plan.json")
    done = CliRunner().invoke(app, ["exact", instance, "-o", plan], catch_exceptions=False)
    assert "Status    optimal (arcs model" in done.stdout
    assert CliRunner().invoke(app, ["check", instance, plan]).exit_code == 0


def test_cheapest_times_against_trying_all():
    rng, solved = random.Random(0), 0
    for _ in range(300):
        limits = {
            pair: rng.randint(-2, 4) for pair in itertools.permutations((1, 2, 3), 2) if rng.random() < 0.5
        }
        limits |= {(0, node): 4 for node in (1, 2, 3)} | {(node, 0): 0 for node in (1, 2, 3)}
        prices = [rng.randint(-3, 3) for _ in range(4)]
        every = ([0, *times] for times in itertools.product(range(5), repeat=3))
        valid = [t for t in every if all(t[b] - t[a] <= most for (a, b), most in limits.items())]
        ranked = [(sum(p * time for p, time in zip(prices, t, strict=True)), -sum(t), t) for t in valid]
        assert cheapest_times(prices, limits) == (min(ranked)[2] if valid else None)
        solved += bool(valid)
    assert 0 < solved < 300


@pytest.mark.usefixtures("unaided")
def test_a_proof_that_finds_nothing_in_time_still_has_a_plan(evening):
    result = exact.solve(evening, time_limit=0)
    assert (result.status, result.plan.trips, result.plan.unserved_persons) == ("time_limit", (), 1)
