"""An object of each public class, made through the public interface alone, so that any release can."""

import hashlib
import json
import warnings
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

import drt_engine
from drt_engine import exact

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
RELEASES = SAMPLES / "released"
INPUTS = RELEASES / "inputs"
DATE = "2027-03-10"
TABLES = ("depots", "stops", "stations", "trains", "vehicles", "requests", "rejected")
MARGIN = 100


def village(**changes):
    """Has matrices, with a missing road."""
    return drt_engine.read_instance(SAMPLES / "village.json").replace(**changes)


def village_plan():
    return drt_engine.read_plan(SAMPLES / "village-plan.json", village())


@cache
def town():
    """Has streets, a request that no vehicle fits and a rejected booking."""
    tables = INPUTS / "bookings.csv", INPUTS / "fleet.csv", INPUTS / "gtfs"
    with warnings.catch_warnings(action="ignore"):
        return drt_engine.build(*tables, DATE, stops=INPUTS / "stops.csv", osm=INPUTS / "streets.osm")


def town_with_extras():
    extra = {"phone": "007", "needs": ["ramp", {"dogs": 1}]}
    return town().replace(requests=[row | {"extra": extra} for row in town().to_dict()["requests"]])


def with_speed_model():
    return town().replace(travel={"speed_kmh": 27.5, "detour": 1.25}, streets=None)


def with_large_matrices():
    """So many places that the matrices are written to a file of their own."""
    instance = village()
    ids = [*instance.places, *(f"unused {number}" for number in range(1000))]
    seconds, metres = (np.pad(matrix, (0, 1000)) for matrix in instance.matrices())
    return instance.replace(travel={"ids": ids, "seconds": seconds, "metres": metres})


def solved(instance):
    return drt_engine.solve(instance, iterations=100, workers=1)


def mid_day(instance):
    """For the village: one trip has left with a no-show, another is to come, and bus 2 is withdrawn."""
    dispatcher = drt_engine.Dispatcher(instance, SAMPLES / "village-plan.json", margin_seconds=MARGIN, seed=7)
    dispatcher.withdraw("bus", 2)
    dispatcher.advance("06:50")
    dispatcher.cancel("R2")
    return dispatcher


def raised(call, *arguments):
    try:
        call(*arguments)
    except (drt_engine.InputError, drt_engine.InfeasibleError) as error:
        return error
    raise AssertionError(f"{call.__name__} raised nothing")


def too_many_vehicles():
    return village(vehicles=[{"id": "bus", "seats": 4, "count": 9}], rules={"use_all_vehicles": True})


@cache
def specimens():
    """By name. Functions are among them, as a pickle of a task for an executor names one."""
    instance, plan = town_with_extras(), solved(town_with_extras())
    verdict = drt_engine.check(village(), village_plan().to_dict() | {"cost": 1, "unserved": []})
    request = {"id": "new", "train": "T2", "stops": {"C": 0}}
    functions = {name: getattr(drt_engine, name) for name in drt_engine.__all__ if name.islower()}
    return {
        "instance with matrices": village(),
        "instance with a speed model": with_speed_model(),
        "instance with streets": instance,
        **{f"row of {table}": getattr(instance, table)[0] for table in TABLES},
        **{part: getattr(instance, part) for part in ("rules", "weights", "walking", "places")},
        "plan": plan,
        "plan from a file": village_plan(),
        "parts": plan.parts,  # which the plan now holds cached
        "statistics": plan.statistics,
        "progress": plan.statistics.history[0],
        "trip": plan.trips[0],
        "visit": plan.trips[0].visits[0],
        "unserved": plan.unserved[0],
        "dispatcher": mid_day(village()),
        "dispatcher before its day": drt_engine.Dispatcher(instance),
        "answer": mid_day(village()).book(request),
        "refusal": mid_day(village()).book(request | {"train": "T1"}),
        "promise": mid_day(village()).promises["R3"],
        "broken promise": mid_day(village()).withdraw("bus", 1)[0],
        "simulation": drt_engine.simulate(village(), improve_seconds=0.001, hindsight_seconds=0.05),
        "colony": drt_engine.Colony(ants=7),
        "verdict": verdict,
        "violation": verdict.violations[0],
        "input error": raised(drt_engine.read_instance, {"format": "drt-instance/1"}),
        "infeasible error": raised(solved, too_many_vehicles()),
        "exact result": exact.solve(village()),
        "functions": functions | {"exact.solve": exact.solve, "exact.write_model": exact.write_model},
    }


def write_files(folder):
    town_with_extras().write(folder / "town.json")
    with_speed_model().write(folder / "speed-model.json")
    with_large_matrices().write(folder / "large.json")
    solved(town_with_extras()).write(folder / "town-plan.json")
    mid_day(village()).plan.write(folder / "no-show-plan.json")
    mid_day(village()).save(folder / "dispatcher.json")
    mid_day(with_large_matrices()).save(folder / "large-dispatcher.json")
    drt_engine.Dispatcher(town_with_extras(), folder / "town-plan.json").save(folder / "town-dispatcher.json")


def read_files(folder):
    instances = ("town.json", "speed-model.json", "large.json")
    plans = {"town-plan.json": folder / "town.json", "no-show-plan.json": village()}
    return {
        **{name: drt_engine.read_instance(folder / name) for name in instances},
        **{name: drt_engine.read_plan(folder / name, instance) for name, instance in plans.items()},
        **{path.name: drt_engine.Dispatcher.load(path) for path in folder.glob("*dispatcher.json")},
    }


def contents(value):
    """All that an object shows through its public attributes, as JSON data."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return [[key, contents(item)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [contents(item) for item in value]
    if callable(value):
        return value.__name__
    attributes = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    shown = {name: contents(item) for name, item in attributes.items() if not callable(item)}
    if isinstance(value, drt_engine.Instance):
        shown["matrices"] = [matrix.tolist() for matrix in value.matrices()]
        shown["streets"] = hashlib.sha256(json.dumps(value.to_frames().get("streets")).encode()).hexdigest()
    return {"class": type(value).__name__, **shown}
