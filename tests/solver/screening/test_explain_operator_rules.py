"""An operator's rules, on the village. Every road takes 5 min, and every visit 30 s.

R1 is picked up at A between 06:40 and 06:55, and must be at the station by 07:00.
"""

import pytest
from support.day_enumeration import DayEnumeration

from drt_engine import read_instance
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.screening import Screening

ALONE = "no_room: it could ride alone from stop A, but no vehicle was found free"
HOME = {"direction": "from_station", "window": None}


@pytest.fixture
def town(village):
    """On the way home, riders of T1 may board from 07:00 to 07:30."""
    for train, arrival in zip(village["trains"], ("6:58", "7:28", "7:58"), strict=True):
        train["arrival"] = arrival
    del village["requests"][3]
    return village


def screen(data):
    instance = read_instance(data)
    return Screening(instance, build_problem(instance))


def can_be_served(data):
    return any(0 in riders for sets in DayEnumeration(read_instance(data)).served_sets for riders in sets)


def reason(data):
    """Of the first request. A proof is checked against every duty."""
    screening = screen(data)
    assert 0 in screening.servable or not can_be_served(data)
    unserved = screening.explain(0)
    return f"{unserved.reason}: {unserved.detail}"


def rest(opens, closes, minutes):
    return {"breaks": [{"window": [opens, closes], "seconds": 60 * minutes}]}


@pytest.mark.parametrize(
    ("first_request", "bus", "rules", "expected"),
    [
        (
            {"spaces": {"wheelchair": 1, "bike": 2}},
            {"spaces": {"bike": 1}},
            {},
            "too_large: it needs 2 seats, 2 bike spaces and 1 wheelchair space, but no vehicle has more than "
            "1 bike space or any wheelchair space; it could ride alone with its spaces on every vehicle",
        ),
        ({"boarding_seconds": 60}, {}, {"max_ride_seconds": 390}, ALONE),
        ({"max_ride_seconds": 330}, {}, {"max_ride_seconds": 60}, ALONE),
        (
            {"boarding_seconds": 60},
            {},
            {"max_ride_seconds": 389},
            "trip_limit: its ride takes at least 6 min 30 s, allowing for its boarding time of 1 min, but "
            "max_ride_seconds allows 6 min 29 s; it could ride alone with a higher max_ride_seconds, or with "
            "no boarding_seconds",
        ),
        (
            HOME | {"boarding_seconds": 60},
            {},
            {"max_ride_seconds": 299},
            "trip_limit: its ride takes at least 5 min, but max_ride_seconds allows 4 min 59 s; it could "
            "ride alone with a higher max_ride_seconds",
        ),
        (
            HOME | {"window": ["7:40", "7:50"]},
            {},
            {"max_ride_seconds": 599, "max_hold_seconds": 300},
            "trip_limit: its window opens at 07:40, but a bus for train T1 must leave by 07:30, so its ride "
            "takes at least 10 min, but max_ride_seconds allows 9 min 59 s; it could ride alone with a "
            "higher max_ride_seconds",
        ),
        (
            {"boarding_seconds": 120},
            {},
            {"buffer_seconds": 900},
            "timing: its window opens at 06:40, but the last pickup that makes train T1 is at 06:35:30, "
            "allowing for the buffer of 15 min and its boarding time of 2 min; it could ride alone with no "
            "buffer_seconds",
        ),
        (
            HOME | {"boarding_seconds": 60},
            {"shift": ["6:00", "7:12:29"], "end_depot": "E"},
            {"buffer_seconds": 900},
            "timing: a duty that serves it cannot end before 07:12:30, but the last shift of a vehicle with "
            "the seats ends at 07:12:29, allowing for its boarding time of 1 min; it could ride alone with "
            "no boarding_seconds",
        ),
        ({}, rest("6:00", "7:45:30", 60), {}, ALONE),
        ({}, rest("5:49:30", "7:00", 60), {}, ALONE),
        (
            {},
            rest("6:00", "7:45:29", 60),
            {},
            "timing: no vehicle with the seats can take its breaks, such as that of 60 min between 06:00 and "
            "07:45:29, and make a trip that picks it up between 06:40 and 06:55 and reaches station M by "
            "07:00; it could ride alone with no breaks",
        ),
    ],
)
def test_sentences_give_the_figures_and_what_would_help(town, first_request, bus, rules, expected):
    town["requests"][0] |= first_request
    town["vehicles"][0] |= bus
    town["rules"] |= rules
    assert reason(town) == expected


def test_one_vehicle_must_have_the_seats_and_the_spaces_and_the_time(town):
    town["requests"][0]["spaces"] = {"wheelchair": 1}
    van = {"id": "van", "seats": 1, "spaces": {"wheelchair": 1}, "shift": ["7:00", "9:00"]}
    town["vehicles"].insert(0, van)
    assert reason(town).startswith(
        'too_large: it needs 2 seats and 1 wheelchair space, but no one vehicle has all that; "van" comes '
        "nearest, and lacks 1 seat;"
    )
    van["seats"] = 2
    assert reason(town).startswith(
        "timing: its window closes at 06:55, but no vehicle with the seats and spaces can pick it up "
        "before 07:05"
    )


def test_a_vehicle_whose_break_covers_every_ride_cannot_be_used(town):
    town["vehicles"].append({"id": "van", "seats": 4} | rest("6:00", "9:00", 180))
    town["requests"][1]["window"] = ["6:40", "6:55"]
    assert screen(town).fleet_obstacle() == 'a vehicle of kind "van" can carry no request on its first trip'


@pytest.mark.parametrize(("boarding", "served"), [(0, False), (270, True)])
@pytest.mark.parametrize("other", [{"train": "T3"}, HOME])
def test_another_partys_boarding_serves_a_rider_who_would_be_too_early(town, other, boarding, served):
    """R1 is picked up by 07:20 and may not arrive before 07:30. R2 gets on or off at the same stop."""
    town["requests"] = town["requests"][:2]
    town["requests"][0] |= {"train": "T3", "window": ["7:00", "7:20"]}
    town["requests"][1] |= other | {"stops": {"A": 0}, "boarding_seconds": boarding}
    assert (0 in screen(town).servable) == can_be_served(town) == served


def test_a_way_round_may_keep_a_ride_limit_that_the_direct_road_breaks(town):
    """From A, the station is 20 min away, or 11 min by way of R2's stop."""
    town["travel"]["seconds"][2][5] = 1170
    town["requests"][0]["max_ride_seconds"] = 660
    assert can_be_served(town)
    assert reason(town) == (
        "not_alone: it cannot ride alone on a vehicle's first trip (the direct ride from stop A takes "
        "20 min, but max_ride_seconds allows 11 min), and no other trip was found for it; it could ride "
        "alone with a higher max_ride_seconds"
    )
    town["requests"][0]["max_ride_seconds"] = 659
    assert reason(town).startswith("trip_limit: its ride takes at least 11 min")
