"""`compare`, on the village and the paper's case."""

import itertools

import numpy as np
import pandas as pd
import pytest

import drt_engine
from drt_engine import InputError, Plan, compare
from drt_engine._model.lookup import Lookup
from drt_engine._study import batch
from drt_engine._study.trains import retimed_arrivals, transfers


@pytest.fixture
def mixed_fleet(village):
    village["vehicles"].append({"id": "coach", "seats": 20})
    return village


def test_each_row_is_what_solve_gives_for_its_scenario(root):
    instance = drt_engine.read_instance(root / "instances" / "feeder" / "paper-4.json")
    table = compare(instance, vehicles=np.array([5, 4, 5]), sync=["none", "hard"], seeds=2, iterations=100)
    keys = list(zip(table["vehicles"], table["sync"], table["seed"], strict=True))
    assert keys == list(itertools.product([5, 4], ["none", "hard"], [0, 1]))
    for row in table.itertuples():
        fleet = [{"id": "bus", "seats": 35, "max_trips": 1, "count": row.vehicles}]
        scenario = instance.replace(vehicles=fleet, rules={"sync": row.sync})
        assert row.plan == drt_engine.solve(scenario, seed=row.seed, iterations=100, workers=1)
        counted_wait = row.wait_minutes * (row.sync == "hard")
        assert row.cost == pytest.approx(row.walk_minutes + row.ride_minutes + counted_wait)
        assert (row.vehicles_used, row.served_persons + row.unserved_persons) == (row.vehicles, 101)
    best = table[table["best"]]
    assert best["cost"].tolist() == pytest.approx(
        table.groupby(["vehicles", "sync"], sort=False)["cost"].min()
    )
    met = table[table["sync"] == "hard"]
    assert met["missed_persons"].sum() == met["retimed_missed_persons"].sum() == 0
    assert met["wait_minutes"].tolist() == met["retimed_wait_minutes"].tolist()


def test_a_mixed_fleet_varies_one_kind_and_flags_plans_that_serve_fewer(mixed_fleet):
    """Only the coach can take the party of nine, so the cheaper plan is the worse one."""
    table = compare(mixed_fleet, vehicles=[0, 1], kind="coach")
    fleets = [[(row.id, row.count) for row in plan.instance.vehicles] for plan in table["plan"]]
    assert fleets == [[("bus", 2)], [("bus", 2), ("coach", 1)]]
    assert table["unserved_persons"].tolist() == [9, 0]
    assert table["cost"].is_monotonic_increasing
    assert table["comparable"].tolist() == [False, True]

    whole = compare(mixed_fleet).iloc[0]
    assert (whole["kind"] is pd.NA, whole["vehicles"], whole["sync"]) == (True, 3, "hard")


def test_scenarios_without_a_plan_keep_their_rows_and_the_column_types(village):
    village["rules"]["use_all_vehicles"] = True
    table = compare(village, vehicles=[1, 9], seeds=2)
    assert table["status"].tolist() == ["solved", "solved", "infeasible", "infeasible"]
    assert table["best"].tolist() == [True, False, True, False]
    assert table["comparable"].tolist() == [True, True, False, False]
    assert table.loc[2, ["cost", "served_persons", "plan"]].isna().all()
    assert "no plan can use every vehicle" in table.loc[2, "detail"]
    assert compare(village, vehicles=9).dtypes.equals(table.dtypes)


def test_a_failed_run_is_a_row_too(village, monkeypatch):
    failures = {0: MemoryError(), 1: drt_engine.InfeasibleError("one is idle", proven=False)}
    run = batch.run

    def failing(instance, **options):
        if options["seed"] in failures:
            raise failures[options["seed"]]
        return run(instance, **options)

    monkeypatch.setattr(batch, "run", failing)
    table = compare(village, seeds=3)
    assert table["status"].tolist() == ["error", "not_found", "solved"]
    assert table["detail"].tolist()[:2] == ["MemoryError", "one is idle"]
    assert table["best"].tolist() == [False, False, True]


def test_soft_takes_the_hard_plan_where_its_own_search_falls_short(village, monkeypatch):
    """R3 boards by 06:30 for the second train, which only soft allows. So its reason must change."""
    village["requests"][2]["window"] = ["6:20", "6:30"]
    run = batch.run

    def soft_finds_nothing(instance, **options):
        left = tuple(drt_engine.Unserved(row.id, "no_room") for row in instance.requests)
        return Plan(instance, 0.0, (), left) if instance.rules.sync == "soft" else run(instance, **options)

    village["rules"]["max_trip_seconds"] = 1200
    monkeypatch.setattr(batch, "run", soft_finds_nothing)
    hard, soft = compare(village, sync=["hard", "soft"]).itertuples()
    assert soft.plan.trips == hard.plan.trips != ()
    assert "found under sync hard" in soft.detail
    assert soft.plan.instance.rules.sync == "soft"
    assert drt_engine.check(soft.plan.instance, soft.plan).valid
    assert [row.plan.unserved[0].reason for row in (hard, soft)] == ["timing", "no_room"]


def test_missed_trains_and_waits_without_sync(village):
    """One trip takes all from A, 5.5 minutes from the station, and may be there from 06:40 to 07:10.

    As late as it can, it arrives at 07:15:30: two miss 07:00 and three wait 14.5 minutes for 07:30.
    Retimed, it arrives at 07:00, and the three wait 30 minutes. The last rider has no train to miss.
    """
    at_a = {"stops": {"A": 0}, "window": ["6:40", "7:10"]}
    village["requests"] = [
        {"id": "early", "persons": 2, "train": "T1", **at_a},
        {"id": "late", "persons": 3, "train": "T2", **at_a},
        {"id": "free", "station": "M", **at_a},
    ]
    village["vehicles"] = [{"id": "bus", "seats": 9, "max_trips": 1}]
    village["rules"]["wait_per_request"] = True
    row = compare(village, sync="none").iloc[0]
    assert (row["missed_persons"], row["wait_minutes"]) == (2, 43.5)
    assert (row["retimed_missed_persons"], row["retimed_wait_minutes"]) == (0, 90)


@pytest.mark.parametrize("seed", range(6))
def test_no_valid_timing_beats_the_retimed_one(seed):
    """Random walks over the valid timings of duties with several trips, judged by `check`."""
    instance = drt_engine.generate(14, seed=seed, vehicles=2, sync="none")
    plan = drt_engine.solve(instance, iterations=200, workers=1)
    lookup, rng = Lookup(instance), np.random.default_rng(seed)

    def valid(arrivals):
        data = plan.to_dict()
        for row, trip, arrival in zip(data["trips"], plan.trips, arrivals, strict=True):
            shift = int(arrival) - trip.arrival
            row.update(departure=trip.departure + shift, arrival=trip.arrival + shift)
            for entry, visit in zip(row["visits"], trip.visits, strict=True):
                entry["time"] = visit.time + shift
        return drt_engine.check(instance, data).valid

    arrivals = retimed_arrivals(lookup, plan.trips)
    assert valid(arrivals)
    best, tried = transfers(lookup, plan.trips, arrivals), 0
    for _ in range(150):
        moved = list(arrivals)
        moved[rng.integers(len(moved))] += int(rng.choice([-300, -60, -1, 1, 60, 300]))
        if valid(moved):
            arrivals, tried = moved, tried + 1
            assert transfers(lookup, plan.trips, arrivals) >= best
    assert tried > 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vehicles": [2]}, 'the fleet is mixed; name the kind whose count varies, one of "bus", "coach"'),
        ({"vehicles": [2], "kind": "van"}, 'no vehicle "van"'),
        ({"vehicles": [2, -1], "kind": "bus"}, "vehicles: -1 cannot be used; give whole numbers from 0"),
        ({"vehicles": "3,4", "kind": "bus"}, 'vehicles: "3,4" cannot be used'),
        ({"vehicles": [True], "kind": "bus"}, "vehicles: true cannot be used"),
        ({"vehicles": [], "kind": "bus"}, "the list is empty"),
        ({"sync": ["hard", "firm"]}, 'sync: "firm" cannot be used'),
        ({"seeds": 0}, "seeds: 0 cannot be used"),
        ({"seeds": 10**9}, "more than 100,000 runs"),
        ({"seeds": 1.5, "time_limit": -1}, "time_limit: .*\nseeds: "),
    ],
)
def test_bad_options_are_refused(mixed_fleet, options, message):
    with pytest.raises(InputError, match=message):
        compare(mixed_fleet, **options)
