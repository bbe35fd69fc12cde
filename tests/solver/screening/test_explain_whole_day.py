"""Rides home, holds and returns, on the village. Every road takes 5 min, and every visit 30 s."""

import pytest
from support.day_enumeration import DayEnumeration

from drt_engine import read_instance
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.screening import Screening


@pytest.fixture
def day(village):
    """R1 and R2 go home from train T1, and may board from 07:00 to 07:30."""
    for train, arrival in zip(village["trains"], ("6:58", "7:28", "7:58"), strict=True):
        train["arrival"] = arrival
    del village["requests"][0]["window"], village["requests"][3]
    for request in village["requests"][:2]:
        request["direction"] = "from_station"
    return village


def screen(data):
    instance = read_instance(data)
    return Screening(instance, build_problem(instance))


def reason(data):
    """Of the first request. A proof is checked against every duty."""
    screening = screen(data)
    assert 0 in screening.servable or not can_be_served(data)
    unserved = screening.explain(0)
    return f"{unserved.reason}: {unserved.detail}"


def can_be_served(data):
    return any(0 in riders for sets in DayEnumeration(read_instance(data)).served_sets for riders in sets)


def close_roads(data, origins, targets):
    ids, seconds = data["travel"]["ids"], data["travel"]["seconds"]
    for origin in origins:
        for target in targets:
            seconds[ids.index(origin)][ids.index(target)] = None


@pytest.mark.parametrize(
    ("first_request", "bus", "rules", "expected"),
    [
        (
            {},
            {"shift": ["6:55", "7:05:30"]},
            {},
            "no_room: it could ride alone to stop A, but no vehicle was found free",
        ),
        (
            {"window": ["6:00", "6:50"]},
            {},
            {},
            "timing: its window closes at 06:50, it cannot board from train T1 before 07:00, "
            "and the ride takes at least 5 min",
        ),
        (
            {"window": ["8:30", "8:40"]},
            {},
            {"max_hold_seconds": 60},
            "timing: its window opens at 08:30, but a bus for train T1 must leave by 07:30, "
            "and no ride can last over 19 min 30 s, holds included",
        ),
        (
            {},
            {"shift": ["7:26", "9:00"]},
            {},
            "timing: it must board by 07:30, but no vehicle with the seats can pick it up before 07:31",
        ),
        (
            {"window": ["7:00", "7:15"]},
            {"shift": ["7:06", "9:00"]},
            {},
            "timing: its window closes at 07:15, but no vehicle with the seats can bring it to one of its "
            "stops before 07:16",
        ),
        (
            {},
            {"shift": ["6:00", "6:50"]},
            {},
            "timing: it cannot reach its stop before 07:05, but the last shift of a vehicle with the seats "
            "ends at 06:50",
        ),
        (
            {},
            {"shift": ["6:00", "7:05:29"]},
            {},
            "timing: a trip that serves it cannot end before 07:05:30, but the last shift of a vehicle with "
            "the seats ends at 07:05:29",
        ),
        (
            {},
            {"shift": ["6:00", "7:10"], "end_depot": "E"},
            {},
            "timing: a duty that serves it cannot end before 07:10:30, but the last shift of a vehicle with "
            "the seats ends at 07:10",
        ),
        (
            {},
            {"max_trips": 1},
            {"max_trip_seconds": 629},
            "trip_limit: a trip for it takes at least 10 min 30 s, but the limit is 10 min 29 s",
        ),
        (
            {},
            {"max_trips": 1},
            {"max_trip_metres": 3999},
            "trip_limit: a trip for it covers at least 4,000 m, but the limit is 3,999 m",
        ),
        (
            {},
            {},
            {"min_trip_metres": 20000},
            "not_alone: a trip must cover 20,000 m, but no trip from station M, alone or shared, "
            "can exceed 10,000 m",
        ),
        (
            {"window": ["7:37", "7:40"]},
            {},
            {"max_hold_seconds": 120, "max_trip_seconds": 749},
            "not_alone: it cannot ride alone on a vehicle's first trip (the trip from depot D to stop A "
            "takes 12 min 30 s, over the limit of 12 min 29 s), and no other trip was found for it",
        ),
    ],
)
def test_sentences_give_the_figures(day, first_request, bus, rules, expected):
    day["requests"][0] |= first_request
    day["vehicles"][0] |= bus
    day["rules"] |= rules
    assert reason(day) == expected


@pytest.mark.parametrize(("hold", "served"), [(0, False), (570, True)])
def test_a_hold_serves_a_rider_who_would_be_too_early(village, hold, served):
    """R1 is picked up by 06:40 and may not arrive before 07:00. Driving by way of R2 takes 11 min."""
    village["requests"] = village["requests"][:2]
    village["requests"][0] |= {"train": "T2", "window": ["6:30", "6:40"]}
    village["requests"][1] |= {"train": "T2", "stops": {"B": 0}}
    village["rules"]["max_hold_seconds"] = hold
    assert (0 in screen(village).servable) == can_be_served(village) == served


def test_dropping_somebody_off_serves_a_rider_who_would_be_too_early(day):
    """R1 is picked up by 07:20 and may not arrive before 07:30. Only R2's way home makes that ride."""
    day["requests"] = day["requests"][:2]
    day["requests"][0] |= {"direction": "to_station", "train": "T3", "window": ["7:15", "7:20"]}
    assert can_be_served(day)
    assert reason(day).startswith("not_alone")


def test_a_later_trip_may_start_at_a_stop(day):
    """From stop A, where R2 got off, R1's trip takes 5 min 30 s. R2's takes 1 min 30 s."""
    day["requests"] = day["requests"][:2]
    day["requests"][0] |= {"direction": "to_station", "train": "T2"}
    day["requests"][1]["stops"] = {"A": 0}
    day["travel"]["seconds"][0][5], day["travel"]["seconds"][5][2] = 0, 60
    day["rules"]["max_trip_seconds"] = 330
    assert can_be_served(day)
    assert reason(day).startswith("not_alone")
    day["rules"]["max_trip_seconds"] = 329
    assert reason(day).startswith("trip_limit")


def test_missing_roads_on_the_way_home(day):
    close_roads(day, "M", "A")
    assert can_be_served(day)
    assert reason(day).startswith("not_alone")
    close_roads(day, "BC", "A")
    assert reason(day) == "unreachable: no chain of roads leads from station M to its stops"


def test_another_trip_may_lead_to_the_end_depot(day):
    day["vehicles"][0]["end_depot"] = "E"
    close_roads(day, "A", "E")
    assert can_be_served(day)
    assert reason(day).startswith("not_alone")
    close_roads(day, "BCMN", "E")
    assert reason(day) == (
        "unreachable: no chain of roads leads from one of its stops to the end_depot of a vehicle "
        "that can bring it there"
    )


def test_a_vehicle_that_cannot_return_in_time_cannot_be_used(day):
    van = {"id": "van", "seats": 4, "shift": ["6:00", "7:10"], "end_depot": "E"}
    day["vehicles"].append(van)
    day["requests"][2]["train"] = "T3"
    assert screen(day).fleet_obstacle() == 'a vehicle of kind "van" can carry no request on its first trip'
    van["shift"][1] = "7:10:30"
    assert screen(day).fleet_obstacle() is None
