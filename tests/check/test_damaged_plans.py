"""`check` names each kind of damage. Each is the least that breaks the rule, to a plan or to its instance."""

from itertools import pairwise
from typing import get_args

from hypothesis import assume, given
from hypothesis import strategies as st
from msgspec import to_builtins
from support.outcome import valid_plan
from support.reference import DAY, Reference
from support.strategies import instances
from support.village_day import DAMAGES

from drt_engine import check, read_instance
from drt_engine._check.verdict import ViolationType


class Scene:
    """A valid plan and its instance as dicts to damage, with one trip, visit and request picked out."""

    def __init__(self, data, plan, pick):
        self.original, self.pick = plan.instance, pick
        self.reference, self.data = Reference(plan.instance), _copy(data)
        self.plan = plan.to_dict() | {"trips": _copy(to_builtins(plan.trips))}
        self.trip = self.plan["trips"][pick % len(plan.trips)]
        self.visit = self.trip["visits"][pick % len(self.trip["visits"])]
        self.request = self.row("requests", self.visit["requests"][0])
        self.vehicle, self.rules = self.row("vehicles", self.trip["vehicle"]), self.data["rules"]
        own = self.trip["vehicle"], self.trip["number"]
        self.duty = [trip for trip in self.plan["trips"] if (trip["vehicle"], trip["number"]) == own]
        stops = [visit["stop"] for visit in self.trip["visits"]]
        self.legs = list(pairwise([self.trip["origin"], *stops, self.trip["station"]]))
        self.metres = sum(self.reference.legs[leg][1] for leg in self.legs)
        self.due = (self.reference.arrivals[data["requests"].index(self.request)] or (None, None))[1]

    def row(self, table, key):
        return next(row for row in self.data[table] if row["id"] == key)

    def slide(self, seconds):
        self.trip["departure"] += seconds
        self.trip["arrival"] += seconds
        for visit in self.trip["visits"]:
            visit["time"] += seconds


def _copy(value):
    if isinstance(value, dict):
        return {key: _copy(inner) for key, inner in value.items()}
    return list(map(_copy, value)) if isinstance(value, list | tuple) else value


def damages(scene):
    """For each type of violation, the damages that apply here: a function and its arguments."""
    trip, visit, request, vehicle, rules = scene.trip, scene.visit, scene.request, scene.vehicle, scene.rules
    put, duty, seconds = dict.__setitem__, scene.duty, trip["arrival"] - trip["departure"]
    riders = [key for visit in trip["visits"] for key in visit["requests"]]
    seats = sum(row.seats for row in scene.original.requests if row.id in riders)

    for holder, key in (trip, "vehicle"), (trip, "origin"), (trip, "station"), (visit, "stop"):
        yield "unknown_id", put, holder, key, "nowhere"
    yield "unknown_id", visit["requests"].append, "nobody"
    yield "missing_request", visit["requests"].pop
    yield "duplicate_request", visit["requests"].append, request["id"]
    yield "duplicate_request", scene.plan["unserved"].append, {"request": request["id"]}
    yield "empty_trip", trip["visits"].clear
    yield "empty_visit", visit["requests"].clear
    yield "repeated_stop", trip["visits"].append, visit
    for holder, key in (trip, "departure"), (trip, "arrival"), (visit, "time"):
        yield "wrong_time", put, holder, key, holder[key] + (1 if scene.pick % 2 else -1)
    yield "wrong_stop", request["stops"].pop, visit["stop"]
    yield "vehicle_number", put, trip, "number", 0
    yield "vehicle_number", put, trip, "number", vehicle.get("count", 1) + 1
    yield "wrong_origin", put, duty[0], "origin", trip["station"]
    yield "stale_cost", put, scene.plan, "cost", scene.plan["cost"] * 1.000002 + 0.002
    yield "stale_cost", scene.plan.pop, "cost"
    yield "trip_distance", rules.update, {"min_trip_metres": scene.metres + 1, "max_trip_metres": None}
    if scene.metres:
        yield "trip_distance", rules.update, {"min_trip_metres": None, "max_trip_metres": scene.metres - 1}
    if seconds:
        yield "trip_duration", put, rules, "max_trip_seconds", seconds - 1
    if seats:
        yield "seats", put, vehicle, "seats", seats - 1
    for name, holder, first, last in (
        ("window", request, visit["time"], visit["time"]),
        ("shift", vehicle, trip["departure"], trip["arrival"]),
    ):
        if first < DAY:
            yield name, put, holder, name, [first + 1, None]
        if last > 0:
            yield name, put, holder, name, [None, last - 1]
    if scene.due is not None:
        early = scene.reference.arrivals[scene.data["requests"].index(request)][0]
        yield "missed_train", scene.slide, scene.due + 1 - trip["arrival"]
        if early > 0:
            yield "early_arrival", scene.slide, early - 1 - trip["arrival"]
    for station in scene.data["stations"]:
        if station["id"] != trip["station"]:
            yield "wrong_station", put, trip, "station", station["id"]
    if "ids" in (travel := scene.data["travel"]):
        origin, target = map(travel["ids"].index, scene.legs[scene.pick % len(scene.legs)])
        yield "no_road", travel["seconds"][origin].__setitem__, target, None
    if len(duty) > 1:
        yield "max_trips", put, vehicle, "max_trips", len(duty) - 1
        yield "overlap", put, rules, "layover_seconds", duty[1]["departure"] - duty[0]["arrival"] + 1
        yield "wrong_origin", put, duty[1], "origin", duty[0]["origin"]
    spare = [*scene.data["vehicles"], {"id": "spare", "seats": 1}]
    yield "idle_vehicle", scene.data.update, {"vehicles": spare, "rules": rules | {"use_all_vehicles": True}}


def test_check_names_every_kind_of_damage():
    tried = set()

    @given(instances(2, 6, extremes=False), st.integers(0, 30))
    def each_is_named(data, pick):
        plan = valid_plan(data, iterations=50)
        assume(plan and plan.trips)
        for number, _ in enumerate(damages(Scene(data, plan, pick))):
            scene = Scene(data, plan, pick)
            expected, damage, *arguments = list(damages(scene))[number]
            damage(*arguments)
            instance = plan.instance if scene.data == data else read_instance(scene.data)
            assert expected in {violation.type for violation in check(instance, scene.plan).violations}
            tried.add(expected)

    each_is_named()
    on_the_way_home = set().union(*(types for _, _, types in DAMAGES))
    operators = {"long_ride", "spaces", "missed_buffer", "missed_break"}  # in test_check_operator_rules.py
    assert tried | on_the_way_home | operators == set(get_args(ViolationType))
    assert tried == set(get_args(ViolationType)[:23])  # all that a morning can break
