"""Reasons and proofs against every plan of tiny random instances, enumerated with no code of the engine."""

import random
from collections import Counter
from itertools import groupby, permutations, product

import numpy as np
import pytest

from drt_engine import read_instance
from drt_engine._explain import Screening, bounds
from drt_engine._explain.matching import crowded_kinds
from drt_engine._search.arrays import build_problem

DAY = 48 * 3600
PROOFS = ("no_stop", "too_large", "unreachable", "timing", "trip_limit")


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


class Enumeration:
    def __init__(self, data):
        self.data, self.rules, self.requests = data, data["rules"], data["requests"]
        travel = data["travel"]
        self.legs = {
            (origin, target): (travel["seconds"][i][j], travel["metres"][i][j])
            for (i, origin), (j, target) in product(enumerate(travel["ids"]), repeat=2)
            if travel["seconds"][i][j] >= 0
        }
        self.dwell = {
            stop["id"]: stop.get("dwell_seconds", self.rules["dwell_seconds"]) for stop in data["stops"]
        }
        self.goals = [self.goal(request) for request in self.requests]
        self.trips = list(self.all_trips())
        self.duties = [self.duties_of(vehicle) for vehicle in data["vehicles"]]

    def goal(self, request):
        """The station, and the earliest and latest arrival."""
        if "train" not in request:
            return request["station"], 0, DAY
        train = next(train for train in self.data["trains"] if train["id"] == request["train"])
        station, departure = train["station"], train["departure"]
        if self.rules["sync"] == "none":
            return station, 0, DAY
        transfer = next(row["transfer_seconds"] for row in self.data["stations"] if row["id"] == station)
        bounds = [departure - self.rules.get("max_wait_seconds", DAY)]
        if self.rules["sync"] == "hard":
            times = [other["departure"] for other in self.data["trains"] if other["station"] == station]
            bounds += [time for time in times if time < departure]
        return station, max(bounds) - transfer, departure - transfer

    def all_trips(self):
        """Riders, first stop, station, seconds and metres from there, and the range of arrivals."""
        rows = range(len(self.requests))
        for riders in (order for size in rows for order in permutations(rows, size + 1)):
            stations, earliest, latest = zip(*(self.goals[rider] for rider in riders), strict=True)
            if len(set(stations)) > 1:
                continue
            for chosen in product(*(self.requests[rider]["stops"] for rider in riders)):
                visits = [stop for stop, _ in groupby(chosen)]
                legs = list(zip(visits, [*visits[1:], stations[0]], strict=True))
                if len(set(visits)) < len(visits) or any(leg not in self.legs for leg in legs):
                    continue
                rides, seconds, metres = {}, 0, 0
                for leg in reversed(legs):
                    seconds += self.dwell[leg[0]] + self.legs[leg][0]
                    metres += self.legs[leg][1]
                    rides[leg[0]] = seconds
                low, high = max(earliest), min(latest)
                for rider, stop in zip(riders, chosen, strict=True):
                    opens, closes = self.requests[rider].get("window", (0, DAY))
                    low, high = max(low, opens + rides[stop]), min(high, closes + rides[stop])
                if low <= high:
                    yield frozenset(riders), visits[0], stations[0], seconds, metres, low, high

    def depots_of(self, vehicle):
        return vehicle.get("depots", [depot["id"] for depot in self.data["depots"]])

    def duties_of(self, vehicle):
        """Every set of requests that one such vehicle can serve. Each trip runs as early as it can."""
        rules, (start, end) = self.rules, vehicle.get("shift", (0, DAY))
        states, duties = {(frozenset(), depot, start) for depot in self.depots_of(vehicle)}, set()
        for _ in range(vehicle.get("max_trips", len(self.requests))):
            following = set()
            for (served, origin, free), trip in product(states, self.trips):
                riders, stop, station, seconds, metres, low, high = trip
                if served & riders or (origin, stop) not in self.legs:
                    continue
                seconds, metres = seconds + self.legs[origin, stop][0], metres + self.legs[origin, stop][1]
                arrival = max(low, free + seconds)
                if (
                    arrival <= min(high, end)
                    and sum(self.requests[rider]["seats"] for rider in riders) <= vehicle["seats"]
                    and seconds <= rules.get("max_trip_seconds", DAY)
                    and rules.get("min_trip_metres", 0) <= metres <= rules.get("max_trip_metres", metres)
                ):
                    following.add((served | riders, station, arrival + rules["layover_seconds"]))
            states = following
            duties |= {served for served, _, _ in states}
        return duties

    def can_use_all_vehicles(self):
        plans = {frozenset()}
        for vehicle, duties in zip(self.data["vehicles"], self.duties, strict=True):
            for _ in range(vehicle["count"]):
                plans = {served | duty for served, duty in product(plans, duties) if not served & duty}
        return bool(plans)

    def connected(self, row):
        """Whether roads lead from the depot of a vehicle with the seats over a stop to the station."""
        request, stops = self.requests[row], set(self.dwell)
        stations = {station["id"] for station in self.data["stations"]}

        def spread(places, through):
            for _ in self.data["travel"]["ids"]:
                places = places | {b for a, b in self.legs if a in places and b in through and {a, b} & stops}
            return places

        goal = self.goals[row][0]
        return any(
            stop
            in spread(
                set(self.depots_of(vehicle)), stops if vehicle.get("max_trips") == 1 else stops | stations
            )
            and goal in spread({stop}, stops | {goal})
            for vehicle, stop in product(self.data["vehicles"], request["stops"])
            if vehicle["seats"] >= request["seats"]
        )


def compare(seed, exact_roads=True):
    """Assert that nothing said about an instance is false, and count what was proven of what could be."""
    data, tally = random_instance(seed), Counter()
    instance, truth = read_instance(data), Enumeration(data)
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
    obstacle, possible = screening.fleet_obstacle(), truth.can_use_all_vehicles()
    assert not (obstacle and possible), (seed, obstacle)
    tally.update({"impossible fleets": not possible, "proven fleets": bool(obstacle)})
    return tally


def test_every_proof_is_true_and_few_are_missed():
    tally = sum(map(compare, range(1000)), Counter())
    assert all(tally[reason] >= 20 for reason in (*PROOFS, "not_alone", "no_room"))
    assert tally["proven"] >= 0.85 * tally["unservable"]
    assert tally["proven fleets"] >= 0.95 * tally["impossible fleets"]


def test_proofs_stay_true_when_a_varied_fleet_is_judged_as_one_kind(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_STEPS", 0)
    for seed in range(300):
        compare(seed, exact_roads=False)


@pytest.mark.parametrize("seed", range(5))
def test_crowded_kinds_are_found_exactly_when_there_are_some(seed):
    """By Hall's theorem, a matching exists unless some kinds have more vehicles than requests."""
    rng = np.random.default_rng(seed)
    for _ in range(100):
        carries, counts = rng.random((4, 9)) < 0.45, rng.integers(1, 4, 4)
        groups = [np.flatnonzero(picks).tolist() for picks in product((0, 1), repeat=4)]
        crowded = [group for group in groups if carries[group].any(axis=0).sum() < counts[group].sum()]
        assert crowded_kinds(carries, counts.tolist()) in (crowded or [[]])
