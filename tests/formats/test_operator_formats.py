"""The fields of an operator's rules in files, schemas and DataFrames."""

import json
import pickle

import jsonschema
import numpy as np
import pandas as pd
import pytest
from msgspec.structs import replace
from support.village_day import edit

from drt_engine import InputError, Instance, read_instance
from drt_engine._formats.instance.tables import RequestReader


@pytest.fixture
def data(samples):
    return json.loads((samples / "operator-1.json").read_text(encoding="utf-8"))


@pytest.fixture
def instance(data):
    return read_instance(data)


@pytest.fixture(scope="module")
def schema(root):
    text = (root / "drt_engine/data/instance.schema.json").read_text(encoding="utf-8")
    return jsonschema.Draft202012Validator(json.loads(text))


def faults_of(call, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        call(*arguments, **keywords)
    return list(caught.value.faults)


def test_the_sample_keeps_its_meaning(instance):
    """It stands for files that users have stored. No vehicle has room for R2's dog, which is no fault."""
    assert (instance.rules.max_ride_seconds, instance.rules.buffer_seconds) == (1200, 120)
    assert [kind.spaces for kind in instance.vehicles] == [{"wheelchair": 2, "vélo": 0}, {"vélo": 3}, {}]
    assert [[(*rest.window, rest.seconds) for rest in kind.breaks] for kind in instance.vehicles] == [
        [(0, 39600, 900), (39600, 46800, 7200)],
        [(88200, 172800, 1800)],
        [],
    ]
    assert [(row.max_ride_seconds, row.spaces, row.boarding_seconds) for row in instance.requests] == [
        (900, {"wheelchair": 1}, 120),
        (None, {"guide.dog": 1}, 0),
        (0, {}, 0),
    ]


@pytest.mark.filterwarnings("error")
def test_it_survives_every_round_trip(data, instance, schema, tmp_path):
    instance.write(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text(encoding="utf-8")) == data
    assert schema.is_valid(data)
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert instance.replace(vehicles=instance.vehicles, requests=instance.requests) == instance
    frames = instance.to_frames()
    assert Instance.from_frames(**frames) == instance
    for table in ("vehicles", "requests", "breaks"):
        frames[table].to_csv(tmp_path / "table.csv", index=False)
        frames[table] = pd.read_csv(tmp_path / "table.csv", dtype=None if table == "breaks" else str)
    assert Instance.from_frames(**frames) == instance


def test_breaks_are_put_in_order_and_numpy_values_made_plain(data, instance):
    data["vehicles"][0]["breaks"].reverse()
    data["vehicles"][1]["breaks"] = np.array([{"window": np.array([88200, 172800]), "seconds": 1800.0}])
    data["vehicles"][1]["spaces"] = {np.str_("vélo"): np.int8(3), "pram": None}
    assert json.dumps(read_instance(data).to_dict()) == json.dumps(instance.to_dict())


MINUTES = [{"window": [60 * k, 60 * k + 60], "seconds": 60} for k in range(51)]
SEEN_BY_THE_SCHEMA = [
    ("requests.0.spaces", 1, '"spaces": 1 is not an object; map names to counts'),
    ("requests.0.spaces", ["wheelchair"], "is not an object"),
    ("requests.0.spaces", {"": 1}, '"" is not a name'),
    ("requests.0.spaces.wheelchair", True, 'the count of "wheelchair": true is not a number'),
    ("requests.0.spaces.wheelchair", -1, "too small; give a whole number from 0 to 10,000"),
    ("vehicles.0.spaces.wheelchair", 10_001, "too large"),
    ("vehicles.0.spaces.wheelchair", 0.5, "not a whole number"),
    ("requests.0.boarding_seconds", -1, '"boarding_seconds": -1 is too small'),
    ("rules.buffer_seconds", "120", "is text"),
    ("vehicles.0.breaks", {"seconds": 60}, "is not a list of breaks"),
    ("vehicles.0.breaks", MINUTES, "51 breaks are past the limit of 50"),
    ("vehicles.0.breaks.1", 1800, '(id "van"), "breaks": break 2: 1800 is not an object'),
    ("vehicles.0.breaks.1.seconds", None, 'break 2: "seconds" is missing'),
    ("vehicles.0.breaks.1.seconds", "0:30", 'break 2: "seconds": "0:30" is text'),
    ("vehicles.0.breaks.0.window", "9:00", 'break 1: "window": "9:00" is not a pair of times'),
    ("vehicles.0.breaks.0.start", "9:00", 'break 1: "start": no such field'),
    ("requests.2.wheelchairs", 1, 'did you mean "spaces": {"wheelchair": 1}?'),
    ("vehicles.2.bike_spaces", 1, 'did you mean "spaces": {"bike": 1}?'),
    ("vehicles.2.break", [], 'did you mean "breaks"?'),
    ("vehicles.2.break_minutes", 30, 'did you mean "breaks"?'),
    ("requests.1.max_ride", 60, 'did you mean "max_ride_seconds"?'),
    ("rules.max_ride_minutes", 60, 'did you mean "max_ride_seconds"?'),
    ("rules.buffer", 60, 'did you mean "buffer_seconds"?'),
    ("requests.1.buffer_seconds", 60, 'no such field here; move it to "rules"'),
    ("rules.breaks", [], "move it to each row of the vehicles"),
]
SEEN_BY_THE_READER = [
    ("vehicles.0.breaks.1.seconds", 7201, "break 2: 7,201 s do not fit from 11:00 to 13:00"),
    ("vehicles.0.breaks.0.window", ["10:00", "11:01"], "10:00 to 11:01 and 11:00 to 13:00 overlap"),
    ("vehicles.0.breaks.0.window", None, "overlap"),
    ("vehicles.0.breaks.0.window", ["10:00", "9:00"], "before it starts"),
    ("vehicles.2.spaces", dict.fromkeys("abcde", 1), "5 names are past the limit of 4"),
    (
        "requests.2.spaces",
        {"pram": 1, "Wheelchair": 1},
        '"Wheelchair" is past the limit of 4 names in an instance; did you mean "wheelchair"?',
    ),
]


@pytest.mark.parametrize(("path", "value", "message"), SEEN_BY_THE_SCHEMA + SEEN_BY_THE_READER)
def test_each_fault_is_named_once(data, schema, path, value, message):
    edit(data, path, value)
    (fault,) = faults_of(read_instance, data)
    assert message in fault
    assert schema.is_valid(data) == ((path, value, message) in SEEN_BY_THE_READER)


def test_the_limits_themselves_are_allowed(data):
    data["vehicles"][2] |= {"breaks": MINUTES[:50], "spaces": {"pram": 10_000, "ski": 0}}
    assert len(read_instance(data).vehicles[2].breaks) == 50


def test_rows_of_an_instance_are_checked_like_dicts(instance):
    van = instance.vehicles[0]
    changed = replace(van, spaces={"wheelchair": -1}, breaks=(replace(van.breaks[1], seconds=7201),))
    spaces, breaks = faults_of(instance.replace, vehicles=[changed])
    assert "too small" in spaces
    assert "do not fit" in breaks


def test_a_single_request_counts_the_names_of_its_instance(instance):
    reader, request = RequestReader(instance), {"id": "N", "train": "T1"}
    assert reader.read(request | {"spaces": {"pram": 1, "vélo": 2}}).spaces == {"pram": 1, "vélo": 2}
    (fault,) = faults_of(reader.read, request | {"spaces": {"pram": 1, "ski": 1}})
    assert fault.startswith('request (id "N"), "spaces": "ski" is past the limit of 4 names')


def test_frames_have_the_columns_and_the_table_only_where_used(instance, village):
    frames = instance.to_frames()
    assert list(frames["vehicles"]) == ["id", "seats", "spaces.wheelchair", "spaces.vélo"]
    assert list(frames["breaks"]) == ["vehicle", "earliest", "latest", "seconds"]
    assert frames["breaks"].iloc[1].tolist() == ["van", "11:00:00", "13:00:00", 7200]
    plain = read_instance(village)
    assert "breaks" not in plain.to_frames()
    assert Instance.from_frames(**plain.to_frames(), breaks=pd.DataFrame()) == plain


def test_faults_of_the_breaks_table_name_its_rows(instance):
    rows = [
        ("vann", "9:00", "10:00", 60),
        (None, None, None, 60),
        (7, "9:00", "9:10", 601),
        ("van", "9h", None, None),
    ]
    frames = instance.to_frames()
    frames["breaks"] = pd.DataFrame(rows, columns=frames["breaks"].columns)
    assert sorted(fault.partition(";")[0] for fault in faults_of(Instance.from_frames, **frames)) == [
        'breaks, row 1, "vehicle": there is no vehicle "vann"',
        'breaks, row 2: "vehicle" is missing',
        "breaks, row 3: 601 s do not fit from 09:00 to 09:10",
        'breaks, row 4, "earliest": "9h" is not a time of day',
        'breaks, row 4: "seconds" is missing',
    ]
    frames["breaks"] = instance.to_frames()["breaks"].rename(columns={"earliest": "from"})
    assert faults_of(Instance.from_frames, **frames) == ['breaks: column "earliest" is missing; add it']


def test_a_field_given_in_two_ways_is_refused(instance):
    frames = instance.to_frames()
    frames["vehicles"]["spaces"] = [{"pram": 1}, None, None]
    frames["vehicles"]["breaks"] = [None, [{"seconds": 60}], None]
    assert faults_of(Instance.from_frames, **frames) == [
        'vehicles, row 1 (id "van"), "spaces": "spaces.wheelchair" is given too; keep one',
        'breaks: vehicle "7" has a "breaks" cell too; keep one',
    ]


@pytest.mark.parametrize(
    ("table", "column", "cell", "note"),
    [
        ("vehicles", "spaces", 12, "not planned for, as in row 1 12 is not an object"),
        ("vehicles", "breaks", "lunch at noon", "not planned for"),
        ("requests", "spaces.bike", "folding", "not planned for"),
        ("requests", "boarding_seconds", 12.5, "not planned for"),
        ("requests", "max_ride_seconds", "none", "not planned for"),
        ("requests", "Wheelchair", 1, 'did you mean "spaces.wheelchair"'),
        ("requests", "max_ride", 600, 'did you mean "max_ride_seconds"'),
        ("vehicles", "break", 30, 'did you mean the table "breaks"'),
    ],
)
def test_an_operators_own_column_stays_extra(village, table, column, cell, note):
    plain = read_instance(village)
    frames = plain.to_frames()
    frames[table][column] = cell
    with pytest.warns(UserWarning, match=f'column "{column}": kept under "extra".*{note}') as caught:
        instance = Instance.from_frames(**frames)
    assert len(caught) == 1
    rows = [replace(row, extra={**(row.extra or {}), column: cell}) for row in getattr(plain, table)]
    assert instance == plain.replace(**{table: rows})
    assert Instance.from_frames(**instance.to_frames()) == instance
