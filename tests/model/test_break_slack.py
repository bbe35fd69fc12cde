"""Slack beside a driver's breaks, against trying every move."""

import random

from msgspec.structs import replace
from support import village_day

from drt_engine import Return, Trip, read_instance, read_plan
from drt_engine._model.breaks import place_break, return_departure
from drt_engine._model.lookup import Lookup
from drt_engine._model.slack import slacks

SHIFT_END, RETURN_SECONDS = 60, 5


def random_day(rng):
    """Up to three trips and three breaks in the day's first minute, so that every second can be tried."""
    data = village_day.instance()
    marks = sorted(rng.choices(range(70), k=2 * rng.randint(1, 3)))
    windows = zip(marks[::2], marks[1::2], strict=True)
    data["vehicles"][0] |= {
        "shift": [0, SHIFT_END],
        "end_depot": rng.choice(["E", None]),
        "breaks": [{"window": [a, b], "seconds": rng.randint(0, b - a)} for a, b in windows],
    }
    data["rules"]["layover_seconds"] = 1
    data["travel"]["seconds"] = [[RETURN_SECONDS] * len(row) for row in data["travel"]["seconds"]]
    marks = sorted(rng.sample(range(SHIFT_END), 2 * rng.randint(1, 3)))
    times = zip(marks[::2], marks[1::2], strict=True)
    common = {"vehicle": "bus", "number": 1, "origin": "M", "visits": (), "station": "M"}
    return read_instance(data), [Trip(**common, departure=a, arrival=b) for a, b in times]


def fits(vehicle, runs):
    return all(place_break(rest, runs) for rest in vehicle.breaks)


def return_times(vehicle, trips):
    times = range(trips[-1].arrival, SHIFT_END - RETURN_SECONDS + 1)
    return (t for t in times if fits(vehicle, [*trips, Return("bus", 1, "M", t, "E", t + RETURN_SECONDS)]))


def works(vehicle, trips):
    times = [time for trip in trips for time in (trip.departure, trip.arrival)]
    if times != sorted(set(times)) or times[0] < 0 or times[-1] > SHIFT_END:
        return False
    return any(return_times(vehicle, trips)) if vehicle.end_depot else fits(vehicle, trips)


def reach(vehicle, trips, k, step):
    moved, seconds = list(trips), -1
    while works(vehicle, moved):
        moved[k] = replace(moved[k], departure=moved[k].departure + step, arrival=moved[k].arrival + step)
        seconds += 1
    return seconds


def test_slack_and_the_return_are_exactly_what_the_breaks_allow():
    rng, bound = random.Random(0), 0
    for _ in range(800):
        instance, trips = random_day(rng)
        vehicle, found = instance.vehicles[0], slacks(Lookup(instance), trips)
        if works(vehicle, trips):
            tried = [(reach(vehicle, trips, k, -1), reach(vehicle, trips, k, 1)) for k in range(len(trips))]
            assert found == tried, (vehicle, trips)
            if vehicle.end_depot:
                assert return_departure(vehicle, trips, RETURN_SECONDS) == next(return_times(vehicle, trips))
            free = instance.replace(vehicles=[replace(vehicle, breaks=())])
            bound += found != slacks(Lookup(free), trips)
    assert bound > 100


def test_a_trip_that_cuts_a_break_short_has_negative_slack():
    """The break can end at 16:59, and the trip leaves at 16:58."""
    data = village_day.instance()
    data["vehicles"][0]["breaks"] = [{"window": ["16:30", "17:00"], "seconds": 29 * 60}]
    plan = read_plan(village_day.plan(), data)
    assert slacks(Lookup(plan.instance), plan.trips)[0] == (-60, 90)
