"""Missed connections, waits and retiming with rides home."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import village_day

from drt_engine import check, compare, read_plan
from drt_engine._model.lookup import Lookup
from drt_engine._study.trains import retimed_arrivals, transfers


def unsynchronised(first_in="17:00", leaves="17:24", second_in="17:30", shift_end="18:00"):
    data = village_day.instance()
    data["rules"]["sync"], data["vehicles"][0]["shift"][1] = "none", shift_end
    for train, time in zip(data["trains"][3:], (first_in, leaves, second_in), strict=True):
        train["arrival" if "arrival" in train else "departure"] = time
    plan = read_plan(village_day.plan(), data)
    return Lookup(plan.instance), plan.trips


@pytest.mark.parametrize(
    ("change", "planned", "retimed"),
    [
        ({}, (0, 6.5), (0, 5)),  # the first trip runs 90 s later: two wait 2.5 min, and three not at all
        ({"first_in": "17:02"}, (2, 4.5), (0, 1)),
        ({"first_in": "17:04"}, (2, 4.5), (2, 0)),  # it cannot suit both, and three outweigh two
        ({"second_in": "17:40"}, (1, 6.5), (0, 5)),
        ({"second_in": "17:40", "shift_end": "17:52:29"}, (1, 6.5), (1, 5)),  # the return would end too late
    ],
)
def test_waits_and_missed_persons_count_in_both_directions(change, planned, retimed):
    lookup, trips = unsynchronised(**change)
    assert transfers(lookup, trips, [trip.arrival for trip in trips]) == planned
    assert transfers(lookup, trips, retimed_arrivals(lookup, trips)) == retimed


@pytest.mark.parametrize("seed", range(20))
def test_no_timing_of_the_two_trips_is_better(seed):
    """All times are multiples of 30 s. P1's window lets the first trip move from -1 to 5 minutes."""
    rng = random.Random(seed)
    lookup, trips = unsynchronised(*(f"17:{rng.randint(*span):02}" for span in ((0, 8), (20, 29), (15, 30))))
    shifts = itertools.product(range(-60, 301, 30), range(-900, 1051, 30))
    timings = [[trips[0].arrival + a, trips[1].arrival + b] for a, b in shifts if a - b <= 630]
    arrivals = retimed_arrivals(lookup, trips)
    assert arrivals in timings
    assert transfers(lookup, trips, arrivals) == min(transfers(lookup, trips, ends) for ends in timings)


def test_a_comparison_keeps_the_returns_and_counts_the_waits_of_the_cost():
    with ThreadPoolExecutor(1) as executor:
        table = compare(village_day.instance(), sync=["hard", "soft"], iterations=200, executor=executor)
    for row in table.itertuples():
        assert row.plan.returns
        assert check(row.plan.instance, row.plan).valid
        assert (row.missed_persons, row.wait_minutes) == (0, row.plan.parts.wait)
