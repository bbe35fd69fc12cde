"""An operator's rules on one road, worked out by hand. The optima of `tiny-b*` mix them."""

import pytest
from support.mornings import crowd, line
from support.outcome import valid_plan

from drt_engine import read_instance, solve
from drt_engine._solver.arrays import switches_of

EIGHT = 8 * 3600
BUS = {"id": "bus", "seats": 9}


def times_of(trip):
    return [visit.time - EIGHT for visit in trip.visits] + [trip.arrival - EIGHT]


def at(stop, key, **more):
    return {"id": key, "stops": {stop: 0}} | ({} if "station" in more else {"train": "T"}) | more


def test_boarding_lengthens_the_dwell_of_all_who_share_the_stop_and_the_own_transfer():
    requests = [at("Far", "first"), at("Near", "slow", boarding_seconds=90), at("Near", "quick")]
    data = line({"Far": 2000, "Near": 1000}, requests, [BUS | {"max_trips": 1}], rules={"buffer_seconds": 60})
    plan = valid_plan(data)
    assert times_of(plan.trips[0]) == [-440, -340, -150]
    assert plan.cost == pytest.approx((290 + 2 * 190 + 2 * 90) / 60)  # the other two wait for the train


def test_a_longest_ride_sends_a_second_bus():
    requests = [at("East", "east"), at("West", "west")]
    data = line({"East": 1000, "West": -1000}, requests, [BUS | {"count": 2, "fixed_cost": 100}])
    data |= {"weights": {"wait": 9}}
    assert len(valid_plan(data | {"rules": {"max_ride_seconds": 300}}).trips) == 1
    assert len(valid_plan(data | {"rules": {"max_ride_seconds": 299}}).trips) == 2


def test_a_longest_ride_cuts_short_a_hold_that_would_pay():
    requests = [at("Far", "early", window=[0, EIGHT - 900], max_ride_seconds=500), at("Near", "late")]
    data = line({"Far": 2000, "Near": 1000}, requests, [BUS | {"max_trips": 1}], weights={"wait": 2})
    (trip,) = valid_plan(data | {"rules": {"max_hold_seconds": 3600}}).trips
    assert times_of(trip) == [-900, -500, -400]


def test_each_space_is_a_load_of_its_own():
    requests = [at("A", f"chair{k}", seats=0, spaces={"wheelchair": 1}) for k in range(2)]
    requests += crowd("A", 3, spaces={"bike": 1})
    van = {"id": "van", "seats": 3, "max_trips": 1, "spaces": {"wheelchair": 1, "bike": 2, "pram": 9}}
    left = valid_plan(line({"A": 1000}, requests, [van])).unserved
    assert sorted(entry.request[:-1] for entry in left) == ["A", "chair"]


def test_a_space_that_a_rider_home_has_left_is_free_for_the_next():
    chair = {"spaces": {"wheelchair": 1}}
    requests = [at("A", "out", **chair), at("A", "home", station="M", direction="from_station", **chair)]
    assert valid_plan(line({"A": 1000}, requests, [BUS | chair | {"max_trips": 1}])).unserved == ()


def test_a_crowd_that_boards_slowly_is_shared_out_between_buses():
    data = line({"A": 1000}, crowd("A", 60, boarding_seconds=2), [{"id": "bus", "seats": 30, "count": 2}])
    assert valid_plan(data).cost == pytest.approx(60 * (100 + 30 * 2) / 60)


@pytest.mark.parametrize(
    ("window", "arrival"),
    [
        ((-3600, 3600), 0),  # room on either side
        ((-900, 500), 0),  # just before the trip
        ((-700, 500), -100),  # after it, so the trip runs earlier
    ],
)
def test_a_break_goes_where_it_costs_least(window, arrival):
    rest = {"window": [EIGHT + time for time in window], "seconds": 600}
    (trip,) = valid_plan(line({"A": 1000}, [at("A", "one")], [BUS | {"breaks": [rest]}])).trips
    assert trip.arrival == EIGHT + arrival


@pytest.mark.parametrize(("closes", "leaves"), [(900, 0), (899, 600)])
def test_the_return_leaves_as_early_as_a_break_allows(closes, leaves):
    rest = {"window": [EIGHT, EIGHT + closes], "seconds": 600}
    data = line({"A": 1000}, [at("A", "one")], [BUS | {"breaks": [rest], "end_depot": "D"}])
    data["depots"][0]["x"] = 3000
    assert valid_plan(data).returns[0].departure == EIGHT + leaves


def test_a_break_may_lie_in_the_layover():
    requests = [
        at("A", key, station="M", window=[time, time]) for key, time in (("one", 1000), ("two", 1800))
    ]
    bus = BUS | {"breaks": [{"window": [1000, 2000], "seconds": 600}]}
    assert len(valid_plan(line({"A": 1000}, requests, [bus], rules={"layover_seconds": 600})).trips) == 2


def test_a_start_with_more_of_a_space_than_can_be_counted_is_repaired():
    data = line({"A": 1000}, crowd("A", 7), [BUS | {"max_trips": 1, "spaces": {"case": 10_000}}])
    start = solve(data, iterations=10, workers=1)
    data["requests"] = crowd("A", 7, spaces={"case": 10_000})
    assert len(valid_plan(data, start=start, iterations=0).unserved) == 6


@pytest.mark.parametrize(
    ("rules", "vehicle", "on"),
    [
        ({"buffer_seconds": 60}, {"spaces": {"bike": 2}}, []),
        ({"max_ride_seconds": 600}, {}, ["operator"]),
        ({}, {"breaks": [{"seconds": 60}]}, ["whole_day", "operator"]),
    ],
)
def test_an_instance_runs_only_the_code_for_the_rules_that_it_uses(rules, vehicle, on):
    instance = read_instance(line({"A": 1000}, crowd("A", 1), [BUS | vehicle], rules=rules))
    assert [name for name, is_on in switches_of(instance).items() if is_on] == on
