"""`Plan` and its reports."""

import dataclasses
import pickle

import pytest

from drt_engine import Plan, Statistics, check, read_instance, read_plan

STATISTICS = Statistics(
    method="auto", seed=3, workers=1, iterations=1200, seconds=0.5, stopped_by="interrupt", history=()
)


@pytest.fixture
def plan(village, village_plan):
    return read_plan(village_plan, village)


def moved(plan, position, seconds):
    """The rules that break, other than the stated cost, if one trip slides."""
    data = plan.to_dict()
    trip, row = plan.trips[position], data["trips"][position]
    row.update(departure=trip.departure + seconds, arrival=trip.arrival + seconds)
    for visit, cell in zip(trip.visits, row["visits"], strict=True):
        cell["time"] = visit.time + seconds
    return {violation.type for violation in check(plan.instance, data).violations} - {"stale_cost"}


def test_figures(plan):
    assert (plan.cost, plan.unserved_persons) == (82.25, 9)
    assert plan.parts == check(plan.instance, plan).parts
    assert repr(plan) == "<Plan: cost 82.25, 2 trips, 1 unserved>"


def test_making_a_plan_computes_nothing():
    """It happens inside the time limit of `solve`, so the instance must not even be looked at."""
    assert Plan(None, 1.0, (), ()).cost == 1.0


def test_statistics_change_neither_equality_nor_the_file(plan):
    searched = dataclasses.replace(plan, statistics=STATISTICS)
    assert searched == plan
    assert hash(searched) == hash(plan)
    assert searched.to_dict() == plan.to_dict()


def test_pickling(plan):
    restored = pickle.loads(pickle.dumps(dataclasses.replace(plan, statistics=STATISTICS)))
    assert (restored, restored.parts, restored.statistics) == (plan, plan.parts, STATISTICS)


def test_summary(plan):
    assert dataclasses.replace(plan, statistics=STATISTICS).summary().splitlines() == [
        "Instance  village",
        "Served    4 of 13 persons, 3 of 4 requests",
        "Trains    missed by 3 of 4 persons (75%) if driving is 10% slower, 3 at 20%",
        "Advice    leave room for traffic: set buffer_seconds, or build with --preset operator",
        "Empty     40% of 10.0 km",
        "Usage     5.5 persons a vehicle-hour, in 0.7 hours",
        "Unserved  1 request: 1 too_large",
        "Fleet     1 of 2 vehicles, 2 trips",
        "Riders    walk 4.0 min, ride 33.0 min, wait 2.0 min",
        "Vehicles  drive 26.5 min, 10.0 km, fixed costs 10.00",
        "Cost      82.25 points: a weighted score, not money; lower is better",
        "Search    auto, seed 3, 1 worker: 1,200 iterations in 0.50 s, interrupted",
    ]


def test_the_summary_counts_the_buffer_as_waiting(village, village_plan):
    """Four persons have 30 s of buffer each, in place of 30 s of their transfer."""
    village["stations"][0]["transfer_seconds"] -= 30
    plan = read_plan(village_plan, read_instance(village).replace(rules={"buffer_seconds": 30}))
    assert "ride 33.0 min, wait 4.0 min (2.0 min beyond the buffer)\n" in plan.summary()


def test_a_plan_that_fails_only_in_heavy_traffic_gets_advice(village, village_plan):
    """The first trip is 90 s late at 10% slower, which this buffer just covers."""
    village["stations"][0]["transfer_seconds"] -= 90
    plan = read_plan(village_plan, read_instance(village).replace(rules={"buffer_seconds": 90}))
    assert plan.summary().splitlines()[2:4] == [
        "Trains    missed by 0 of 4 persons (0%) if driving is 10% slower, 3 at 20%",
        "Advice    raise buffer_seconds (now 90) or layover_seconds (now 60)",
    ]


def test_riders_table(plan):
    riders = plan.riders_table().set_index("request")
    assert riders["served"].tolist() == [True, True, True, False]
    columns = ["stop_name", "pickup", "earliest_pickup", "latest_pickup", "walk_seconds", "ride_seconds"]
    assert riders.loc["R1", columns].tolist() == ["Church", "06:49:00", "06:40:00", "06:49:00", 60, 660]
    assert riders.loc["R3", ["trip", "wait_seconds", "train"]].tolist() == [1, 120, "T2"]
    assert riders.loc["R4", "reason"] == "too_large"
    assert riders.loc["R4", ["stop", "pickup", "trip", "ride_seconds"]].isna().all()
    assert (riders["persons"] * riders["ride_seconds"]).sum() / 60 == plan.parts.ride


def test_trips_table(plan):
    """The first trip is held by R1's window and its train; the second by the layover and its train."""
    columns = ["visits", "persons", "seconds", "metres", "earlier_seconds", "later_seconds"]
    assert plan.trips_table()[columns].to_numpy().tolist() == [
        [2, 3, 960, 6000, 540, 0],
        [1, 1, 630, 4000, 990, 120],
    ]


def test_visits_table(plan):
    columns = ["trip", "stop", "earliest", "latest", "requests", "aboard"]
    assert plan.visits_table()[columns].to_numpy().tolist() == [
        [0, "A", "06:40:00", "06:49:00", ("R1",), 2],
        [0, "B", "06:45:30", "06:54:30", ("R2",), 3],
        [1, "C", "07:06:00", "07:24:30", ("R3",), 1],
    ]


@pytest.mark.parametrize("sync", ["hard", "soft", "none"])
@pytest.mark.parametrize("shift", [["06:00", "09:00"], ["06:42", "07:29"]])
@pytest.mark.parametrize("rules", [{}, {"max_wait_seconds": 200}, {"layover_seconds": 1000}])
def test_slack_is_exactly_what_check_allows(village, village_plan, sync, shift, rules):
    village["rules"] |= {"sync": sync, **rules}
    village["vehicles"][0]["shift"] = shift
    village_plan["trips"].reverse()
    plan = read_plan(village_plan, village)
    for row in plan.trips_table().itertuples():
        assert not moved(plan, row.trip, -row.earlier_seconds)
        assert not moved(plan, row.trip, row.later_seconds)
        assert moved(plan, row.trip, -row.earlier_seconds - 1)
        assert moved(plan, row.trip, row.later_seconds + 1)


def test_a_trip_that_is_already_late_has_negative_slack(village, village_plan):
    village["trains"][0]["departure"] = "07:01"
    assert read_plan(village_plan, village).trips_table()["later_seconds"][0] == -60


@pytest.mark.parametrize("table", [Plan.riders_table, Plan.trips_table, Plan.visits_table])
def test_an_empty_plan_has_the_same_columns(village, plan, table):
    empty = Plan(read_instance(village | {"requests": []}), 0.0, (), ())
    assert table(empty).empty
    assert table(empty).dtypes.equals(table(plan).dtypes)
    assert "0 of 0 persons" in empty.summary()
