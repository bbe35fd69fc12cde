"""Instances and plans survive every round trip, and damage gives an `InputError` or a usable result."""

import copy
import json
import math
import pickle
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support.outcome import valid_plan
from support.strategies import METHODS, instances

from drt_engine import InputError, Instance, check, read_instance, read_plan

ODD_VALUES = [
    *(None, True, -1, 0, 1, 0.5, 2**31, 2**63, 10**400, 1e308, math.nan, math.inf, -0.0),
    *("", "7:61", "99:00", "\ud800", "\x00", "D0", "S0", "M0", "T0", "V0", "R0"),
    *([], [None], [1, 0], [[1]], ["D0", "D0"], {}, {"S0": None}, {"id": "X"}, {1: 2}, b"x", {1}),
    *(np.int8(3), np.uint64(2**63), np.float16(2), np.array(1), np.array([1, 2]), np.zeros((2, 2))),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "file.json"


def reports(plan):
    return plan.summary(), plan.riders_table(), plan.trips_table(), plan.visits_table()


@given(instances(labels=True) | instances(labels=True, whole_day=True))
def test_an_instance_survives_a_file_a_dict_frames_and_a_pickle(path, data):
    instance = read_instance(data)
    instance.write(path)
    assert read_instance(path) == instance
    assert read_instance(instance.to_dict()) == instance
    assert Instance.from_frames(**instance.to_frames()) == instance
    assert pickle.loads(pickle.dumps(instance)) == instance
    for table in ("depots", "stops", "stations", "trains", "vehicles", "requests"):
        for given_row, row in zip(data[table], instance.to_dict().get(table, []), strict=True):
            assert (row.get("name"), row.get("extra")) == (given_row.get("name"), given_row.get("extra"))


def with_methods(*sizes, **options):
    """A morning with either method, or a whole day, which the ant colony refuses."""
    whole_days = instances(*sizes, whole_day=True, **options)
    return st.tuples(instances(*sizes, **options), METHODS) | st.tuples(whole_days, st.just("auto"))


@given(with_methods(labels=True))
def test_a_plan_survives_a_file_and_a_pickle(path, case):
    data, method = case
    plan = valid_plan(data, iterations=2, method=method)
    assume(plan)
    plan.write(path)
    again = read_plan(path, plan.instance)
    assert (again.trips, again.returns, again.unserved) == (plan.trips, plan.returns, plan.unserved)
    assert again.to_dict() == plan.to_dict()
    assert check(data, path).valid
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert len(reports(again)[1]) == len(data["requests"])


def slots(value):
    """Each container and key within a document."""
    keys = list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from slots(value[key])


def damaged(document, rng):
    document = copy.deepcopy(document)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        # A part first, or the cells of the matrices would take most of the damage.
        part = rng.choice(list(document))
        holder, key = rng.choice([(document, part), *slots(document[part])])
        match rng.randrange(8):
            case 0 if len(document) > 1:
                del holder[key]
            case 1 if isinstance(holder, dict):
                holder[f"{key}s"] = holder.pop(key)
            case 1:
                holder.append(copy.deepcopy(holder[key]))
            case 2:
                other, other_key = rng.choice(list(slots(document)))
                holder[key] = copy.deepcopy(other[other_key])
            case _:
                holder[key] = copy.deepcopy(rng.choice(ODD_VALUES))
    return document


def garbled(document, rng):
    raw = json.dumps(document).encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))
    start = rng.randrange(len(raw))
    tail = raw[start + rng.randint(0, 3) :] if rng.randrange(4) else b""
    return raw[:start] + rng.choice([b"", b"9" * 30, b"e999", b"-", b'"', b"[", rng.randbytes(1)]) + tail


def sources(document, path, rng):
    for _ in range(12):
        yield damaged(document, rng)
    for _ in range(4):
        path.write_bytes(garbled(document, rng))
        yield path


@given(with_methods(1, 3), st.randoms(use_true_random=True))
def test_a_damaged_instance_is_refused_or_solved(path, case, rng):
    data, method = case
    for source in sources(data, path, rng):
        try:
            instance = read_instance(source)
        except InputError:
            continue
        valid_plan(instance, iterations=2, method=method)


@given(instances(1, 4) | instances(1, 4, whole_day=True), st.randoms(use_true_random=True))
def test_a_damaged_plan_is_refused_or_judged_and_reported(path, data, rng):
    plan = valid_plan(data, iterations=0)
    assume(plan)
    for source in sources(plan.to_dict(), path, rng):
        with suppress(InputError):
            check(plan.instance, source)
            reports(read_plan(source, plan.instance))
