"""`check` on ride limits, spaces, boarding times, the buffer and breaks, on the village's evening.

H1 rides home for 300 s and P1 to its train for 330 s, 90 s early. The bus runs 16:58:00 to 17:20:30 and
17:32:00 to 17:37:30, and returns until 17:42:30.
"""

import pytest
from support import village_day
from support.village_day import edit

from drt_engine import check


def violations(changes):
    instance = village_day.instance()
    for path, value in changes.items():
        edit(instance, path, value)
    return [found for found in check(instance, village_day.plan()).violations if found.type != "stale_cost"]


def rest(opens, closes, seconds):
    return {"vehicles.0.breaks": [{"window": [opens, closes], "seconds": seconds}]}


CHAIR = {"wheelchair": 1}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"rules.max_ride_seconds": 330}, []),
        ({"rules.max_ride_seconds": 329}, ["long_ride"]),
        ({"rules.max_ride_seconds": 299}, ["long_ride"] * 3),
        ({"rules.max_ride_seconds": 300, "requests.1.max_ride_seconds": 330}, []),
        ({"requests.0.max_ride_seconds": 0}, ["long_ride"]),
        ({"requests.0.spaces": {"wheelchair": 0}}, []),
        ({"requests.0.spaces": CHAIR}, ["spaces"]),
        ({"requests.1.spaces": CHAIR, "vehicles.0.spaces": {"bike": 1}}, ["spaces"]),
        ({"requests.0.spaces": CHAIR, "requests.1.spaces": CHAIR, "vehicles.0.spaces": CHAIR}, []),  # in turn
        ({"rules.buffer_seconds": 90}, []),
        ({"rules.buffer_seconds": 91}, ["missed_buffer"]),
        ({"rules.buffer_seconds": 91, "rules.sync": "none"}, []),
        ({"rules.buffer_seconds": 60, "trains.4.departure": "17:22:30"}, ["missed_buffer"]),
        ({"rules.buffer_seconds": 60, "trains.4.departure": "17:22:29"}, ["missed_train"]),
        ({"requests.0.boarding_seconds": 60}, []),  # it comes out of the wait and of the hold
        ({"requests.0.boarding_seconds": 61}, ["early_boarding"]),
        ({"requests.1.boarding_seconds": 1}, ["wrong_time"]),
        (rest("17:00", "17:40", 690), []),  # the layover counts
        (rest("17:00", "17:40", 691), ["missed_break"]),
        (rest("17:10", "17:20", 60), ["missed_break"]),  # a hold does not
        (rest("17:35", "17:45", 150), []),
        (rest("17:35", "17:45", 151), ["missed_break"]),
        (rest("15:00", "17:00", 7080), []),  # partly before the shift
    ],
)
def test_each_rule_at_its_limit(changes, expected):
    assert [found.type for found in violations(changes)] == expected


@pytest.mark.parametrize(
    ("changes", "trip", "request_id", "message"),
    [
        ({"requests.2.max_ride_seconds": 240}, 1, "H2", '"H2" rides 300 s, but its max_ride_seconds is 240'),
        ({"requests.0.spaces": CHAIR}, 0, None, 'take 1 "wheelchair" space, but the vehicle has none'),
        (
            {"rules.buffer_seconds": 120},
            0,
            "P1",
            'arrives at 17:20:30 and catches train "T4" with 90 s to spare, but buffer_seconds is 120',
        ),
        (
            {"rules.buffer_seconds": 120, "trains.4.departure": "17:22"},
            0,
            "P1",
            'arrives at 17:20:30, but train "T4" needs it by 17:20:00',
        ),
        ({"requests.0.boarding_seconds": 90}, 0, "H1", "until 17:03:30, as it takes 90 s to get on"),
        (
            rest("17:25", "17:45", 600),
            1,
            None,
            "600 s between 17:25:00 and 17:45:00, but the longest pause then is 420 s, from 17:25:00",
        ),
        (rest("17:38", "17:42", 60), 1, None, "but the vehicle runs all that time"),
    ],
)
def test_a_violation_says_where_and_by_how_much(changes, trip, request_id, message):
    (found,) = violations(changes)
    assert (found.trip, found.request) == (trip, request_id)
    assert found.message.endswith(message)
