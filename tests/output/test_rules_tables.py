"""The DataFrames of a plan under an operator's rules."""

import pandas as pd
import pytest

import drt_engine


@pytest.fixture
def plan(ruled):
    return drt_engine.read_plan(ruled[1], drt_engine.read_instance(ruled[0]))


def test_a_rider_has_spaces_a_limit_and_the_true_time_on_the_platform(plan):
    riders = plan.riders_table().set_index("request")
    columns = ["spaces.bike", "spaces.wheelchair", "boarding_seconds", "max_ride_seconds", "wait_seconds"]
    assert riders.loc[["H3", "P1"], columns].to_numpy().tolist() == [[2, 0, 45, 330, 15], [0, 1, 60, 900, 30]]
    assert riders.loc["P1", "platform_seconds"] == 120
    assert riders.loc["H3", "platform_seconds"] is pd.NA


def test_a_trip_has_its_spaces_its_longest_ride_and_the_breaks_around_it(plan):
    trips = plan.trips_table()
    columns = ["spaces.bike", "spaces.wheelchair", "longest_ride_seconds"]
    assert trips[columns].to_numpy().tolist() == [[0, 1, 750], [2, 0, 300]]
    split = (("17:30:00", "19:30:00"),)
    assert list(trips["breaks_before"]) == [(("16:00:00", "16:10:00"),), split]
    assert list(trips["breaks_after"]) == [split, (("19:40:15", "19:50:15"), ("20:30:00", "20:35:00"))]


def test_a_visit_has_the_spaces_taken_afterwards_and_its_whole_dwell(plan):
    columns = ["spaces.bike", "spaces.wheelchair", "dwell_seconds", "hold_seconds"]
    visits = plan.visits_table()[columns]
    assert visits.to_numpy().tolist() == [[0, 1, 90, 0], [0, 1, 30, 30], [0, 0, 75, 0]]


@pytest.mark.parametrize(
    ("rules", "vehicle", "added"),
    [
        ({"buffer_seconds": 1}, {}, ["platform_seconds"]),
        ({"max_ride_seconds": 900}, {}, ["max_ride_seconds", "longest_ride_seconds"]),
        ({}, {"breaks": [{"seconds": 60}]}, ["breaks_before", "breaks_after"]),
        ({}, {"spaces": {"bike": 2}}, []),
    ],
)
def test_a_rule_adds_only_its_own_columns(village, village_plan, rules, vehicle, added):
    def columns():
        plan = drt_engine.read_plan(village_plan, drt_engine.read_instance(village))
        return [*plan.riders_table(), *plan.trips_table(), *plan.visits_table()]

    before = columns()
    village["rules"] |= rules
    village["vehicles"][0] |= vehicle
    assert [column for column in columns() if column not in before] == added
