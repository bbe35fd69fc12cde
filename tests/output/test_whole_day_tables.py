"""The tables and the summary of plans with rides home, holds and returns."""

import pandas as pd
import pytest
from support.evening import evening

from drt_engine import Plan, read_plan


@pytest.fixture
def plan(village):
    instance, stated = evening(village)
    return read_plan(stated, instance)


def cells(table, columns):
    return [[None if cell is pd.NA else cell for cell in row] for row in table[columns.split()].to_numpy()]


def test_a_ride_home_has_a_boarding_and_a_drop_off_but_no_pickup(plan):
    columns = "direction pickup arrival boarding drop_off latest_drop_off ride_seconds wait_seconds"
    assert cells(plan.riders_table(), columns) == [
        ["from_station", None, None, "17:04:30", "17:09:30", "17:10:00", 300, 0],
        ["from_station", None, None, "17:04:30", "17:16:30", "17:17:00", 720, 0],
        ["from_station", None, None, "17:34:00", "17:39:00", "17:54:30", 300, 0],
        ["to_station", "17:09:30", "17:22:00", None, None, None, 750, 30],
    ]


def test_a_mixed_trip_counts_the_seats_taken_at_once(plan):
    trips = plan.trips_table()
    assert cells(trips, "persons seats most_aboard boarding_persons boarding_trains hold_seconds") == [
        [4, 4, 3, 3, ("A1",), 90],
        [1, 1, 1, 1, ("A2",), 0],
    ]
    assert cells(trips, "station end return_depot return_arrival return_metres") == [
        ["M", "M", None, None, None],
        [None, "C", "E", "17:44:30", 2000],
    ]


def test_the_load_falls_where_riders_get_off(plan):
    assert cells(
        plan.visits_table(), "requests_off requests_on persons_off persons_on aboard hold_seconds"
    ) == [
        [("H1",), ("P1",), 2, 1, 2, 0],
        [("H2",), (), 1, 0, 1, 90],
        [("H3",), (), 1, 0, 0, 0],
    ]


@pytest.mark.parametrize(
    ("table", "last"),
    [(Plan.riders_table, "detail"), (Plan.trips_table, "later_seconds"), (Plan.visits_table, "aboard")],
)
def test_new_columns_come_last_and_a_morning_has_none(village, village_plan, table, last):
    morning = list(table(read_plan(village_plan, village)))
    instance, stated = evening(village)
    plan = read_plan(stated, instance)
    assert morning[-1] == last
    assert list(table(plan))[: len(morning)] == morning
    assert table(Plan(plan.instance, 0.0, (), ())).dtypes.equals(table(plan).dtypes)


def test_the_summary_gives_directions_holds_and_returns(plan):
    lines = plan.summary().splitlines()
    assert [line for line in lines if line.startswith(("Carried", "Fleet", "Holds", "Returns"))] == [
        "Carried   1 person to the station, 4 from it",
        "Fleet     1 of 2 vehicles, 2 trips",
        "Holds     1 hold, 1.5 min in all, the longest 1.5 min",
        "Returns   1 vehicle back to a depot, 2.0 km",
    ]


def test_the_tables_of_a_peak_add_up_to_its_cost(root, samples):
    name = "twoway-peak-200.json"
    plan = read_plan(samples / "day" / name, root / "instances" / "day" / name)
    riders, trips, visits = plan.riders_table(), plan.trips_table(), plan.visits_table()
    for part in ("walk", "ride", "wait"):
        assert (riders["persons"] * riders[f"{part}_seconds"]).sum() / 60 == getattr(plan.parts, part)
    assert (trips["metres"].sum() + trips["return_metres"].sum()) / 1000 == plan.parts.km
    assert visits["aboard"].min() == 0
    assert trips["seats"].max() <= plan.instance.vehicles[0].seats
