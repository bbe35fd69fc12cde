"""Reasons and proofs against every plan of tiny random instances, enumerated with no code of the search."""

import random
from collections import Counter
from itertools import product

import numpy as np
import pytest
from support.day_enumeration import DayEnumeration
from support.enumeration import Enumeration

from drt_engine import read_instance
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.screening import Screening, bounds
from drt_engine._solver.screening.matching import crowded_kinds

PROOFS = ("no_stop", "too_large", "unreachable", "timing", "trip_limit")
OPERATOR_PHRASES = ("no vehicle has any", "its ride takes at least", "can take its breaks", "allowing for")
FIELDS = ("spaces", "max_ride_seconds", "buffer_seconds", "boarding_seconds", "breaks")


def random_instance(seed):
    """Missing and endless roads, shortcuts, tight windows, limits and shifts. Round figures make ties."""
    rng = random.Random(seed)
    depots, stops, stations = (
        [f"{c}{k}" for k in range(rng.randint(1, n))] for c, n in zip("DSM", (2, 4, 2), strict=True)
    )
    ids, gaps = depots + stops + stations, rng.choice([0, 0, 0.15, 0.4])

    def maybe(chance, value):
        return value if rng.random() < chance else None

    def road():
        if rng.random() < gaps:
            return rng.choice([-1, -1, -1, -1, 10**9])
        return 60 * rng.choice([0, 1, 1, 2, 3, 5, 12])

    def period(latest_start, longest):
        start = 60 * rng.randint(0, latest_start)
        return [start, start + 60 * rng.randint(0, longest)]

    def present(**fields):
        return {key: value for key, value in fields.items() if value is not None}

    trains = [
        {"id": f"{station}-{minute}", "station": station, "departure": 60 * minute}
        for station in stations
        for minute in (rng.choice([1, 15]), 25, 40)
    ]
    return {
        "format": "drt-instance/1",
        "depots": [{"id": depot} for depot in depots],
        "stops": [present(id=stop, dwell_seconds=maybe(0.2, 120)) for stop in stops],
        "stations": [{"id": station, "transfer_seconds": rng.choice([0, 120])} for station in stations],
        "trains": trains,
        "vehicles": [
            present(
                id=f"V{k}",
                seats=rng.randint(2, 6),
                count=rng.choice([1, 1, 2]),
                depots=maybe(0.5, [rng.choice(depots)]),
                shift=maybe(0.3, period(20, 40)),
                max_trips=rng.choice([1, 2, None]),
            )
            for k in range(rng.choice([1, 1, 2, 2, 3]))
        ],
        "requests": [
            present(
                id=f"R{k}",
                seats=rng.choice([0, 1, 1, 1, 2, 4]),
                window=maybe(0.5, period(25, 15)),
                stops=dict.fromkeys(rng.sample(stops, min(len(stops), rng.choice([0] + [1, 2] * 15))), 60),
                **{"train": rng.choice(trains)["id"]}
                if rng.random() < 0.8
                else {"station": rng.choice(stations)},
            )
            for k in range(rng.choice([1, 2, 3, 4, 4, 4]))
        ],
        "rules": present(
            sync=rng.choice(["hard", "hard", "soft", "none"]),
            max_wait_seconds=maybe(0.3, 60 * rng.randint(0, 8)),
            dwell_seconds=rng.choice([0, 60]),
            layover_seconds=rng.choice([0, 180]),
            max_trip_seconds=maybe(0.4, 60 * rng.randint(3, 15)),
            min_trip_metres=maybe(0.25, 500 * rng.randint(1, 6)),
            max_trip_metres=maybe(0.3, 500 * rng.randint(6, 10)),
        ),
        "travel": {
            "ids": ids,
            "seconds": [[road() for _ in ids] for _ in ids],
            "metres": [[500 * rng.choice([1, 1, 2, 3, 7]) for _ in ids] for _ in ids],
        },
    }


def random_day(seed):
    """The same, with any mix of rides home, holds and returns."""
    data, rng = random_instance(seed), random.Random(f"day {seed}")
    share = rng.choice([0, 0.5, 0.5, 1])
    data["rules"]["max_hold_seconds"] = rng.choice([0, 0, 60, 240, 900])
    for train in data["trains"]:
        train["arrival"] = max(train["departure"] - 60 * rng.choice([12, 20, 24]), 0)
    for request in data["requests"]:
        if rng.random() < share:
            request["direction"] = "from_station"
    for vehicle in data["vehicles"]:
        if rng.random() < 0.5:
            vehicle["end_depot"] = rng.choice(data["depots"])["id"]
    return data


def with_operator_rules(data, seed):
    """A morning or a day, with any mix of spaces, boarding times, ride limits, breaks and a buffer."""
    rng = random.Random(f"rules {seed}")
    spaces, boarding, rides, breaks, buffer = (rng.random() < 0.55 for _ in range(5))
    data["rules"]["buffer_seconds"] = buffer * rng.choice([60, 300])
    if rides and rng.random() < 0.5:
        data["rules"]["max_ride_seconds"] = 60 * rng.randint(2, 12)
    for request in data["requests"]:
        request["boarding_seconds"] = boarding * rng.choice([0, 60, 60, 300, 600])
        request["spaces"] = {name: spaces * rng.choice([0, 0, 1]) for name in ("wheelchair", "bike")}
        if rides and rng.random() < 0.5:
            request["max_ride_seconds"] = 60 * rng.randint(0, 12)
    for vehicle in data["vehicles"]:
        vehicle["spaces"] = {name: spaces * rng.choice([0, 1, 1, 2]) for name in ("wheelchair", "bike")}
        borders = sorted(rng.sample(range(0, 2700, 60), 4))
        windows = rng.choice([[borders[::3]], [borders[:2], borders[2:]], [borders[:2], borders[1::2]]])
        vehicle["breaks"] = [
            {"window": [opens, closes], "seconds": max(closes - opens - rng.choice([0, 0, 120, 600]), 60)}
            for opens, closes in windows * breaks
        ]
    return data


def compare_day(seed, data=None):
    """As `compare`. The chains of roads are looser here, so some that lead nowhere count as `timing`."""
    instance, tally = read_instance(data or random_day(seed)), Counter()
    truth = DayEnumeration(instance)
    screening, duties = Screening(instance, build_problem(instance)), set().union(*truth.served_sets)
    for row, request in enumerate(instance.requests):
        said, proven = screening.explain(row), row not in screening.servable
        servable = any(row in duty for duty in duties)
        context = seed, said
        assert screening.alone[row] == ({row} in duties) == (said.reason == "no_room"), context
        assert not (proven and servable), context
        assert proven or said.reason not in PROOFS, context
        assert "None" not in said.detail, context
        fits = any(_has_room(vehicle, request) for vehicle in instance.vehicles)
        assert (said.reason == "too_large") == (bool(request.stops) and not fits), context
        tally.update(phrase for phrase in (*OPERATOR_PHRASES, "no ride can last") if phrase in said.detail)
        tally.update({(request.direction, said.reason): 1, "unservable": not servable, "proven": proven})
    obstacle, possible = screening.fleet_obstacle(), truth.can_use_all_vehicles()
    assert not (obstacle and possible), (seed, obstacle)
    tally.update({"impossible fleets": not possible, "proven fleets": bool(obstacle)})
    return tally


def _has_room(vehicle, request):
    spaces = all(count <= vehicle.spaces.get(name, 0) for name, count in request.spaces.items())
    return spaces and request.seats <= vehicle.seats


def compare_rules(seed):
    data = random_day(seed) if seed % 2 else random_instance(seed)
    return compare_day(seed, with_operator_rules(data, seed))


def compare_long_rides(seed):
    """All share one train, and have windows so far from it that most need a long ride."""
    data, rng = with_operator_rules(random_day(seed), seed), random.Random(f"long {seed}")
    data["rules"] = {"max_wait_seconds": 120, "max_hold_seconds": rng.choice([0, 0, 60])}
    data["vehicles"] = [{"id": "V", "seats": rng.randint(2, 6)}]
    data["trains"] = [{"id": "T", "station": "M0", "arrival": 1800, "departure": 4800}]
    for request in data["requests"]:
        gap = 60 * rng.randint(5, 30)
        window = [1800 + gap, None] if "direction" in request else [None, 4800 - gap]
        boarding = rng.choice([0, 120, 300, 600])
        request |= {"train": "T", "station": None, "window": window, "boarding_seconds": boarding}
        request |= {"spaces": None, "max_ride_seconds": rng.choice([None, None, gap])}
    return compare_day(seed, data)


def compare(seed, exact_roads=True):
    """Assert that nothing said about an instance is false, and count what was proven of what could be."""
    data, tally = random_instance(seed), Counter()
    instance = read_instance(data)
    truth = Enumeration(instance)
    screening, duties = Screening(instance, build_problem(instance)), set().union(*truth.duties)
    for row, request in enumerate(data["requests"]):
        said, proven = screening.explain(row), row not in screening.servable
        servable = any(row in duty for duty in duties)
        context = seed, said
        assert screening.alone[row] == ({row} in duties) == (said.reason == "no_room"), context
        assert not (proven and servable), context
        assert proven or said.reason not in PROOFS, context
        assert "None" not in said.detail, context
        if not request["stops"]:
            assert said.reason == "no_stop", context
        elif all(request["seats"] > vehicle["seats"] for vehicle in data["vehicles"]):
            assert said.reason == "too_large", context
        elif truth.connected(row):
            assert said.reason not in PROOFS[:3], context
        elif exact_roads:
            assert said.reason == "unreachable", context
        tally.update({said.reason: 1, "unservable": not servable, "proven": proven})
    obstacle, possible = screening.fleet_obstacle(), bool(truth.plans(use_all_vehicles=True))
    assert not (obstacle and possible), (seed, obstacle)
    tally.update({"impossible fleets": not possible, "proven fleets": bool(obstacle)})
    return tally


def test_every_proof_is_true_and_few_are_missed():
    tally = sum(map(compare, range(1000)), Counter())
    assert all(tally[reason] >= 20 for reason in (*PROOFS, "not_alone", "no_room"))
    assert tally["proven"] >= 0.85 * tally["unservable"]
    assert tally["proven fleets"] >= 0.95 * tally["impossible fleets"]


def test_every_proof_is_true_on_a_whole_day():
    tally = sum(map(compare_day, range(1000)), Counter())
    kinds = product(("to_station", "from_station"), (*PROOFS, "not_alone", "no_room"))
    assert all(tally[kind] >= 10 for kind in kinds)
    assert tally["proven"] >= 0.75 * tally["unservable"]
    assert tally["proven fleets"] >= 0.9 * tally["impossible fleets"]


def test_every_proof_is_true_under_an_operators_rules():
    tally = sum(map(compare_rules, range(600)), Counter())
    assert all(tally[phrase] >= 10 for phrase in OPERATOR_PHRASES)
    assert tally["proven"] >= 0.8 * tally["unservable"]
    assert tally["proven fleets"] >= 0.9 * tally["impossible fleets"]


def test_proofs_that_a_ride_is_too_early_allow_for_everybodys_boarding_times():
    tally = sum(map(compare_long_rides, range(300)), Counter())
    assert tally["no ride can last"] >= 30


def test_what_is_said_to_help_does_help():
    """Each choice of rules, taken out of the file, lets the request ride alone. None has a rule to spare."""
    named = Counter()
    for seed in range(400):
        data = with_operator_rules(random_day(seed), seed)
        instance = read_instance(data)
        screening = Screening(instance, build_problem(instance))
        for row in range(len(instance.requests)):
            remedy = screening.explain(row).detail.partition("; it could ride alone with ")[2]
            # Not the reverse: with no buffer or boarding time, a ride can be too early for its train.
            assert remedy or screening.alone[row] or not _rides_alone(data, row, FIELDS), seed
            for choice in remedy.split(", or with ") if remedy else ():
                fields = {field for field in FIELDS if field in choice}
                assert _rides_alone(data, row, fields), (seed, choice)
                assert not any(_rides_alone(data, row, fields - {field}) for field in fields), (seed, choice)
                named.update(fields)
    assert all(named[field] >= 3 for field in FIELDS)


def _rides_alone(data, row, lifted):
    def lift(fields):
        return {key: value for key, value in fields.items() if key not in lifted}

    changes = {"rules": lift(data["rules"]), "requests": [lift(data["requests"][row])]}
    instance = read_instance(data | changes | {"vehicles": list(map(lift, data["vehicles"]))})
    return any(DayEnumeration(instance).served_sets)


def test_proofs_stay_true_when_a_varied_fleet_is_judged_as_one_kind(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_STEPS", 0)
    for seed in range(300):
        compare(seed, exact_roads=False)
        compare_day(seed)
    for seed in range(100):
        compare_rules(seed)


@pytest.mark.parametrize("seed", range(5))
def test_crowded_kinds_are_found_exactly_when_there_are_some(seed):
    """By Hall's theorem, a matching exists unless some kinds have more vehicles than requests."""
    rng = np.random.default_rng(seed)
    for _ in range(100):
        carries, counts = rng.random((4, 9)) < 0.45, rng.integers(1, 4, 4)
        groups = [np.flatnonzero(picks).tolist() for picks in product((0, 1), repeat=4)]
        crowded = [group for group in groups if carries[group].any(axis=0).sum() < counts[group].sum()]
        assert crowded_kinds(carries, counts.tolist()) in (crowded or [[]])
