"""The fields of the way home in instances, plans, schemas and DataFrames."""

import json
import pickle

import jsonschema
import pytest
from support import village_day
from support.village_day import edit

from drt_engine import Boarding, InputError, Instance, Return, read_instance, read_plan


def fits_schema(root, kind, data):
    schema = json.loads((root / f"drt_engine/data/{kind}.schema.json").read_text(encoding="utf-8"))
    return jsonschema.Draft202012Validator(schema).is_valid(data)


def test_a_plan_survives_a_file_and_a_pickle(root, tmp_path):
    plan = read_plan(village_day.plan(), village_day.instance())
    assert (plan.trips[1].boarding, plan.trips[1].station) == (Boarding("M", 63120), None)
    assert plan.returns == (Return("bus", 1, "C", 63450, "E", 63750),)
    plan.write(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text(encoding="utf-8")) == village_day.plan()
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert fits_schema(root, "plan", plan.to_dict())
    assert fits_schema(root, "instance", plan.instance.to_dict())


def test_a_missing_cost_is_worked_out_with_the_return():
    assert read_plan(village_day.plan() | {"cost": None}, village_day.instance()).cost == 90.25


def test_a_morning_is_written_without_the_new_fields(village, village_plan):
    plan = read_plan(village_plan, village)
    assert list(plan.to_dict()) == ["format", "cost", "trips", "unserved"]
    assert "boarding" not in plan.to_dict()["trips"][0]
    assert list(plan.instance.to_dict()["trains"][0]) == ["id", "station", "departure"]


@pytest.mark.parametrize(
    ("path", "value", "message", "in_schema"),
    [
        (
            "trains.3.arrival",
            None,
            'trains, row 4 (id "A1"): "departure" is missing; add it, or "arrival"',
            True,
        ),
        ("trains.3.arrival", "5pm", '"arrival": "5pm" is not a time of day', True),
        ("requests.0.direction", "home", '"direction": "home"', True),
        ("rules.max_hold_seconds", -1, '"max_hold_seconds": -1', True),
        (
            "requests.0.direction",
            None,
            'train "A1" has no "departure", which a ride "to_station" needs',
            False,
        ),
        ("requests.0.train", "T1", 'train "T1" has no "arrival", which a ride "from_station" needs', False),
        (
            "vehicles.0.end_depot",
            "M",
            '"end_depot": there is no depot "M"; that is one of the stations',
            False,
        ),
    ],
)
def test_a_fault_of_an_instance_is_named_once(root, path, value, message, in_schema):
    data = village_day.instance()
    edit(data, path, value)
    with pytest.raises(InputError) as caught:
        read_instance(data)
    (fault,) = caught.value.faults
    assert message in fault
    assert fits_schema(root, "instance", data) != in_schema


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("trips.1.boarding", None, 'trips, row 2: "station" is missing'),
        (
            "trips.1.boarding",
            "M",
            'trips, row 2, boarding: "M" is not an object; give one with station, time',
        ),
        ("trips.1.boarding.station", None, 'trips, row 2, boarding: "station" is missing'),
        ("trips.1.boarding.time", "soon", 'trips, row 2, boarding, "time": "soon" is not a time of day'),
        ("returns", {}, "is not a list"),
        ("returns.0.depot", None, 'returns, row 1: "depot" is missing'),
    ],
)
def test_a_malformed_plan_is_refused_by_the_reader_and_the_schema(root, path, value, message):
    data = village_day.plan()
    edit(data, path, value)
    with pytest.raises(InputError) as caught:
        read_plan(data, village_day.instance())
    (fault,) = caught.value.faults
    assert message in fault
    assert not fits_schema(root, "plan", data)


@pytest.mark.parametrize(
    ("table", "column", "cells", "misfit"),
    [
        ("requests", "direction", ["to_station", "north", None, None], 'row 2 "north"'),
        ("trains", "arrival", ["7:00", "on time", "late"], 'row 2 "on time" is not a time of day'),
        ("vehicles", "end_depot", ["any"], 'row 1 "any" is not a depot'),
    ],
)
def test_an_operators_own_column_of_the_same_name_stays_extra(village, table, column, cells, misfit):
    plain = read_instance(village)
    frames = plain.to_frames()
    frames[table][column] = cells
    with pytest.warns(
        UserWarning, match=f'{table}, column "{column}": kept under "extra".*{misfit}'
    ) as caught:
        instance = Instance.from_frames(**frames)
    assert len(caught) == 1
    rows = getattr(instance, table)
    assert [(row.extra or {}).get(column) for row in rows] == cells
    assert {getattr(row, column) for row in rows} == {getattr(getattr(plain, table)[0], column)}
    assert Instance.from_frames(**instance.to_frames()) == instance


def test_columns_that_suit_the_fields_become_them():
    instance = read_instance(village_day.instance())
    frames = instance.to_frames()
    assert frames["trains"]["arrival"].dropna().tolist() == ["17:00:00", "17:30:00"]
    frames["requests"]["direction"] = ["from_station", "", "from_station"]
    assert Instance.from_frames(**frames) == instance
