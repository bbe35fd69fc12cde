"""`check` on the village, whose figures can be worked out by hand."""

import pytest
from support.village_day import edit

from drt_engine import CostParts, check, read_instance, read_plan


def types(instance, plan):
    """The rules broken, leaving aside the cost, which nearly every edit changes."""
    return {violation.type for violation in check(instance, plan).violations} - {"stale_cost"}


def test_a_valid_plan_and_its_cost(village, village_plan):
    """Walk 2 x 1 + 2; ride 2 x 11 + 5.5 + 5.5; R3 waits 2; drive 16 + 10.5; five legs; one bus."""
    verdict = check(village, village_plan)
    assert verdict
    assert verdict.violations == ()
    assert verdict.parts == CostParts(walk=4, ride=33, wait=2, drive=26.5, km=10, fixed=10)
    assert verdict.cost == 4 + 33 + 2 + 0.5 * 26.5 + 2 * 10 + 10
    assert verdict.unserved_persons == 9


def test_objects_paths_and_dicts_get_the_same_verdict(village, village_plan, samples):
    instance = read_instance(village)
    expected = check(village, village_plan)
    assert check(instance, read_plan(village_plan, instance)) == expected
    assert check(samples / "village.json", str(samples / "village-plan.json")) == expected


def test_a_plan_is_judged_by_the_instance_given_not_its_own(village, village_plan):
    plan = read_plan(village_plan, village)
    village["vehicles"][0]["seats"] = 2
    assert types(village, plan) == {"seats"}


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("trips.1.vehicle", "tram", {"unknown_id"}),
        ("trips.0.visits.0.requests", ["R1", "R9"], {"unknown_id"}),
        ("trips.0.visits.0.stop", "Z", {"unknown_id", "wrong_stop"}),
        ("trips.0.visits.0.stop", "N", {"unknown_id", "wrong_stop"}),
        ("trips.0.origin", "Z", {"unknown_id", "wrong_origin"}),
        ("trips.1.station", "Z", {"unknown_id", "wrong_station"}),
        ("unserved.0.request", "R9", {"unknown_id", "missing_request"}),
        ("unserved", [], {"missing_request"}),
        ("unserved", [{"request": "R4"}, {"request": "R1"}], {"duplicate_request"}),
        ("trips.1.visits.0.requests", ["R3", "R3"], {"duplicate_request"}),
        ("trips.1.visits.0.requests", [], {"empty_visit", "missing_request"}),
        ("trips.1.visits", [], {"empty_trip", "missing_request", "wrong_time"}),
        ("trips.0.visits.1.stop", "A", {"repeated_stop", "wrong_stop", "wrong_time"}),
        ("trips.0.visits.1.stop", "C", {"no_road"}),
        ("trips.0.visits.0.time", "06:49:01", {"wrong_time"}),
        ("trips.1.arrival", "07:28:01", {"wrong_time"}),
        ("trips.1.arrival", "48:00:01", {"wrong_time", "shift", "missed_train"}),
        ("trips.0.departure", -1, {"wrong_time", "shift", "window"}),
        ("trips.1.visits.0.stop", "B", {"wrong_stop"}),
        ("trips.1.station", "N", {"wrong_station"}),
        ("trips.0.origin", "E", {"wrong_origin"}),
        ("trips.1.origin", "D", {"wrong_origin"}),
        ("trips.1.number", 2, {"wrong_origin"}),
        ("trips.1.number", 3, {"vehicle_number", "wrong_origin"}),
        ("trips.1.number", 0, {"vehicle_number", "wrong_origin"}),
    ],
)
def test_damage_to_the_plan(village, village_plan, path, value, expected):
    edit(village_plan, path, value)
    assert types(village, village_plan) == expected


@pytest.mark.parametrize(
    ("path", "just_kept", "just_broken", "expected"),
    [
        ("requests.0.window", ["06:49:00", None], ["06:49:01", None], "window"),
        ("requests.0.window", [None, "06:49:00"], [None, "06:48:59"], "window"),
        ("stations.0.transfer_seconds", 120, 121, "missed_train"),
        ("trains.0.departure", "07:30:00", "07:30:01", "early_arrival"),
        ("rules.max_wait_seconds", 120, 119, "early_arrival"),
        ("requests.1.seats", 2, 3, "seats"),
        ("rules.max_trip_seconds", 960, 959, "trip_duration"),
        ("rules.max_trip_metres", 6000, 5999, "trip_distance"),
        ("rules.min_trip_metres", 4000, 4001, "trip_distance"),
        ("vehicles.0.max_trips", 2, 1, "max_trips"),
        ("rules.layover_seconds", 1050, 1051, "overlap"),
        ("vehicles.0.shift", ["06:44:00", None], ["06:44:01", None], "shift"),
        ("vehicles.0.shift", [None, "07:28:00"], [None, "07:27:59"], "shift"),
        ("rules.use_all_vehicles", False, True, "idle_vehicle"),
        ("stops.2.dwell_seconds", 30, 0, "wrong_time"),
    ],
)
def test_every_limit_is_closed(village, village_plan, path, just_kept, just_broken, expected):
    edit(village, path, just_kept)
    assert types(village, village_plan) == set()
    edit(village, path, just_broken)
    assert types(village, village_plan) == {expected}


@pytest.mark.parametrize(
    ("sync", "train", "expected", "wait"),
    [
        ("hard", "T3", {"early_arrival"}, 32),
        ("soft", "T3", set(), 32),
        ("soft", "T1", {"missed_train"}, -28),
        ("none", "T1", set(), 0),
    ],
)
def test_sync_modes(village, village_plan, sync, train, expected, wait):
    """R3 reaches the station at 07:28."""
    village["rules"]["sync"] = sync
    village["requests"][2]["train"] = train
    assert types(village, village_plan) == expected
    assert check(village, village_plan).parts.wait == wait


def test_only_a_strictly_earlier_train_of_the_same_line_bounds_the_arrival(village, village_plan):
    village["trains"] += [
        {"id": "twin", "station": "M", "departure": "07:32"},
        {"id": "other line", "station": "M", "departure": "07:31", "line": "west"},
        {"id": "other station", "station": "N", "departure": "07:31"},
    ]
    assert check(village, village_plan).valid


@pytest.mark.parametrize(("per_request", "wait"), [(False, 6), (True, 2)])
def test_wait_per_request(village, village_plan, per_request, wait):
    village["requests"][2]["persons"] = 3
    village["rules"]["wait_per_request"] = per_request
    assert check(village, village_plan).parts.wait == wait


@pytest.mark.parametrize(("cost", "stale"), [(82.2509, False), (82.2511, True), (0, True), (None, True)])
def test_a_stale_cost_is_a_violation_of_its_own(village, village_plan, cost, stale):
    verdict = check(village, village_plan | {"cost": cost})
    assert [violation.type for violation in verdict.violations] == ["stale_cost"] * stale
    assert bool(verdict) is not stale
    assert verdict.cost == 82.25


def test_a_large_cost_need_only_be_right_to_a_millionth(village, village_plan):
    village["vehicles"][0]["fixed_cost"] = 1_000_000
    assert check(village, village_plan | {"cost": 1_000_073}).valid
    assert not check(village, village_plan | {"cost": 1_000_074}).valid


def test_a_violation_points_at_its_trip_and_request(village, village_plan):
    village["requests"][2]["window"] = ["07:25", "07:30"]
    (violation,) = check(village, village_plan).violations
    assert (violation.type, violation.trip, violation.request) == ("window", 1, "R3")
    assert violation.message == (
        'trips, row 2 (bus 1 at 07:17:30): "R3" boards at 07:22:30, '
        "outside its window of 07:25:00 to 07:30:00"
    )


def test_a_dropped_request_counts_as_unserved(village, village_plan):
    del village_plan["trips"][1]
    assert check(village, village_plan).unserved_persons == 10


def test_trips_may_be_listed_in_any_order(village, village_plan):
    village_plan["trips"].reverse()
    assert check(village, village_plan).valid


def test_trips_with_the_same_departure_run_in_the_order_listed(village):
    """With no driving time, both trips leave at 07:00. Sorting by any further field would swap them."""
    village["travel"]["seconds"] = [[0] * 7] * 7
    village["rules"] = {}
    village["requests"] = [
        {"id": "first", "station": "N", "stops": {"B": 0}},
        {"id": "second", "station": "M", "stops": {"A": 0}},
    ]
    trips = [
        {
            "vehicle": "bus",
            "number": 1,
            "origin": origin,
            "departure": "7:00",
            "visits": [{"stop": stop, "time": "7:00", "requests": [request]}],
            "station": station,
            "arrival": "7:00",
        }
        for origin, stop, request, station in [("D", "B", "first", "N"), ("N", "A", "second", "M")]
    ]
    assert check(village, {"cost": 26, "trips": trips}).valid
    verdict = check(village, {"cost": 26, "trips": trips[::-1]})
    assert "in the order listed" in verdict.violations[-1].message
