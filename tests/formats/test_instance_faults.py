"""Bad instances give an `InputError` that names every fault, its place and its fix."""

import copy
import json

import jsonschema
import numpy as np
import pytest

from drt_engine import InputError, read_instance
from drt_engine._base.clock import parse_time
from drt_engine._formats.instance.schema import instance_schema

NAN = float("nan")


@pytest.fixture
def data(samples):
    return json.loads((samples / "instance-1.json").read_text(encoding="utf-8"))


def put(data, path, value):
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("/"))
    for step in steps:
        data = data[step]
    data[last] = value


def faults_of(source):
    with pytest.raises(InputError) as caught:
        read_instance(source)
    return caught.value.faults


# Faults that the schema sees too.
SHAPE = [
    ("format", None, '"format" is missing'),
    ("format", "drt-instance/2", "upgrade"),
    ("format", "drt-plan/1", "give the instance instead"),
    ("name", 5, '"name": 5 is not text'),
    ("rule", {}, '"rule": no such field; did you mean "rules"?'),
    ("rules", [], "rules: [] is not an object"),
    ("rules/dwell", 5, 'did you mean "dwell_seconds"?'),
    ("rules/sync", "Hard", 'write "hard" or "soft" or "none"'),
    ("rules/use_all_vehicles", 1, "1 is neither true nor false"),
    ("rules/layover_seconds", 10**9 + 1, "too large; give a whole number from 0 to 1,000,000,000"),
    ("weights/km", -1, 'weights, "km": -1 is too small'),
    ("weights/km", float("inf"), "Infinity is too large"),
    ("stops", {"S1": {}}, "stops: an object is not a list of rows"),
    ("stops/0/lat", 91, "91 is too large"),
    ("trains/0/departure", None, 'trains, row 1 (id "T1"): "departure" is missing'),
    ("trains/0/departure", "7.30", '"7.30" is not a time of day'),
    ("trains/0/departure", "48:00:01", "outside the service day"),
    ("vehicles/0/capacity", 9, 'did you mean "seats"?'),
    ("vehicles/0/count", 0, "0 is too small"),
    ("vehicles/0/count", 10**9, "from 1 to 200,000"),
    ("vehicles/0/max_trips", 0, "0 is too small"),
    ("vehicles/0/fixed_cost", 10**400, "a number of over 30 digits is too large"),
    ("vehicles/0/depots", "D1", "not a list of ids"),
    ("vehicles/0/depots", [], "leave the field out to allow all"),
    ("vehicles/0/depots", ["D1", "D1"], '"D1" is listed 2 times'),
    ("requests/0", "R1", 'requests, row 1: "R1" is not an object'),
    ("requests/0/id", 7, 'write it in quotes, as "7"'),
    ("requests/0/id", "", "is empty"),
    ("requests/0/persons", True, 'requests, row 1 (id "R1"), "persons": true is not a number'),
    ("requests/0/persons", 2.5, "2.5 is not a whole number"),
    ("requests/0/persons", "2", "without quotes"),
    ("requests/0/persons", 10_001, "from 1 to 10,000"),
    ("requests/0/phone", "555", 'keep your own data under "extra"'),
    ("requests/0/extra", "note", "is not an object"),
    ("requests/0/window", ["7:00"], "is not a pair of times"),
    ("requests/0/train", None, "no destination"),
    ("requests/0/stops", ["S1"], "map stop ids to walking seconds"),
    ("requests/0/stops/S1", -1, 'the walk to "S1": -1 is too small'),
    ("travel", None, "travel: it is missing"),
    ("travel", {"detour": 1.2}, '"speed_kmh" is missing'),
    ("travel", {"speed_kmh": 0}, "give a number above 0"),
    ("travel/speed_kmh", 30, "it mixes ids, seconds, metres, speed_kmh"),
    ("travel/ids/1", "M1", '"M1" is listed 2 times'),
    ("travel/seconds/0/2", 1.5, 'travel, "seconds" from "M1" to "S2": 1.5 is not a whole number'),
    ("travel/seconds/0/2", True, "true is not a usable number"),
    ("travel/seconds/0/2", "12", '"12" is not a usable number'),
    ("travel/metres/0/2", 2**32 + 5, "4294967301 is too large"),
    ("travel/metres/0/2", 10**400, "is too large"),
]
MEANING = [
    ("weights/km", NAN, "NaN is not a number"),
    ("rules/min_trip_metres", 30001, 'is above "max_trip_metres"'),
    ("depots/0/lon", None, 'it has "lat" but no "lon"'),
    ("requests/2", {"id": "R3", "station": "M1", "x": 1, "y": 2}, "keep to one kind"),
    ("requests/1/id", "R1", 'row 2 (id "R1"): row 1 of requests has this id too'),
    ("requests/0/train", "t1 ", 'there is no train "t1 "; did you mean "T1"?'),
    ("requests/0/stops/S11", 5, 'there is no stop "S11"; did you mean "S1"?'),
    ("requests/0/stops/D1", 5, "that is one of the depots"),
    ("requests/0/window", ["8:00", "7:00"], "it ends at 07:00, before it starts at 08:00"),
    ("requests/0/name", "\ud800", "half of a Unicode character"),
    ("requests/0/extra/set", {1}, '"set" holds a value of type set'),
    ("requests/0/extra/kg", NAN, '"kg" holds NaN'),
    ("trains/0/station", "Oslo", 'there is no station "Oslo"'),
    ("vehicles", [], "vehicles: there are none"),
    ("vehicles/0/count", 199_999, "200,001 vehicles in all are past the limit"),
    ("vehicles/0/depots", ["D9"], 'there is no depot "D9"'),
    ("travel", {"speed_kmh": 1e-300}, "the longest drive is past the limit"),
    ("travel", {"speed_kmh": 30, "detour": 1e9}, "the longest drive is past the limit"),
    ("travel/ids/3", "s1", 'stops, row 1 (id "S1"): it is not among the "ids" of travel; did you mean "s1"?'),
    ("travel/seconds", [[0]], "it has 1 rows; give one for each of the 6 ids"),
    ("travel/seconds", np.zeros((6, 5)), "its shape is (6, 5)"),
    ("travel/seconds/2", [1, 2], '"seconds" from "S2": the row has 2 values'),
    ("travel/seconds/0/2", NAN, "NaN is not a usable number"),
    ("travel/metres/0/2", None, "the road has a driving time"),
    ("travel/metres/0/2", -3, "the road has a driving time"),
]


@pytest.mark.parametrize(
    ("path", "value", "message"), SHAPE + MEANING, ids=lambda v: v if type(v) is str else ""
)
def test_one_mistake_gives_one_fault(data, path, value, message):
    put(data, path, value)
    (fault,) = faults_of(data)
    assert message in fault


def test_the_schema_refuses_wrong_shapes_too(data):
    validator = jsonschema.Draft202012Validator(instance_schema())
    for path, value, _ in SHAPE:
        damaged = copy.deepcopy(data)
        put(damaged, path, value)
        assert not validator.is_valid(damaged), path


def test_all_faults_of_a_file_come_at_once(data, tmp_path):
    put(data, "rules/sync", "firm")
    put(data, "requests/0/window", ["7h", "8h"])
    put(data, "requests/0/train", "T9")
    put(data, "travel/seconds/0/1", 0.5)
    put(data, "travel/ids/0", "M2")
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(data).replace('"S1": 45', '"S1": 45, "S1": 46'))
    faults = faults_of(path)
    assert len(faults) == 7
    assert all(fault.startswith(f"{path}, ") for fault in faults)
    assert 'requests, row 3 (id "R3"), stops: the key "S1" is given more than once' in faults[0]


def test_places_share_one_set_of_ids(data):
    data["stations"].append({"id": "S1"})
    assert "row 1 of stops has this id too" in faults_of(data)[0]


def test_a_station_must_be_its_trains(data):
    data["stations"].append({"id": "unused"})
    data["requests"][0]["station"] = "M1"
    read_instance(data)
    data["requests"][0]["station"] = "unused"
    assert 'but train "T1" leaves from "M1"' in faults_of(data)[0]


def test_the_speed_model_needs_every_position(data):
    data["travel"] = {"speed_kmh": 30}
    data["depots"][0] = {"id": "D1"}
    assert 'depots, row 1 (id "D1"): it has no position' in faults_of(data)[0]


def test_a_slow_speed_is_judged_by_the_real_distances(data):
    """Half the globe at this speed is past the limit, but these few kilometres are not."""
    assert read_instance(data | {"travel": {"speed_kmh": 0.001}}).matrices()[0].max() < 10**9


def test_any_value_anywhere_gives_an_instance_or_an_input_error(data):
    def paths(node, prefix):
        for key, child in node.items() if isinstance(node, dict) else list(enumerate(node))[:2]:
            yield f"{prefix}{key}"
            if isinstance(child, dict | list):
                yield from paths(child, f"{prefix}{key}/")

    loop = {}
    loop["self"] = loop
    odd = [None, True, -1, 0.5, NAN, 10**5000, "", "x", b"x", [], [[]], [None, {}], {}, {1: 2}, loop, 1j]
    odd += [
        np.array(1),
        np.zeros((2, 2)),
        np.array(["a"]),
        np.timedelta64(5, "m"),
        np.longdouble(2),
        object(),
    ]
    for base in (data, data | {"travel": {"speed_kmh": 30, "detour": 1.2}}):
        text = json.dumps(base)
        for path in paths(base, ""):
            for value in odd:
                damaged = json.loads(text)
                put(damaged, path, value)
                try:
                    instance = read_instance(damaged)
                except InputError:
                    continue
                assert read_instance(json.loads(json.dumps(instance.to_dict()))) == instance


def test_messages_escape_control_characters(data):
    data["requests"][0] |= {"id": "a\x1b[2J\nb", "train": "\u202e" + "x" * 10_000}
    (fault,) = faults_of(data)
    assert fault.isprintable()
    assert r'"a\x1b[2J\nb"' in fault
    assert len(fault) < 250


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("requests", [{}] * 200_001, "200,001 rows are past the limit of 200,000"),
        ("stops", [{}] * 11_998, "12,001 places are past the limit of 12,000"),
        ("vehicles", [{}] * 10_001, "10,001 rows are past the limit of 10,000"),
        ("requests", [{"stops": dict.fromkeys(range(5001))}] * 1000, "5,001,000 candidate stops in all"),
        ("travel/ids", ["x"] * 12_001, "12,001 places are past the limit"),
    ],
    ids=["requests", "places", "kinds", "walks", "matrix"],
)
def test_limits_are_refused_before_any_row_is_read(data, path, value, message):
    put(data, path, value)
    (fault,) = faults_of(data)
    assert message in fault


def test_a_fault_in_every_row_does_not_bury_the_rest(data):
    data["requests"] = [{"id": f"R{k}", "train": f"X{k}"} for k in range(1500)]
    data["travel"]["seconds"] = np.full((6, 6), 0.5)
    faults = faults_of(data)
    assert len(faults) == 1000 + 20 + 2
    assert faults[-2:] == (
        'travel, "seconds": 16 more faults are not listed',
        "requests: 500 more faults are not listed",
    )


@pytest.mark.parametrize("source", [None, 3, b"x.json", [], '{"format": "drt-instance/1"}', "a\0b", ""])
def test_a_source_that_is_no_instance(source):
    assert len(faults_of(source)) == 1


@pytest.mark.parametrize(
    ("value", "seconds"),
    [("7:05", 25500), ("07:05:09", 25509), ("48:00", 172800), (0, 0), (60.0, 60), (np.int16(5), 5)],
)
def test_times(value, seconds):
    assert parse_time(value) == seconds


@pytest.mark.parametrize(
    "value", ["7", "0730", "7:5", "7:60", "7:05 PM", "-1:00", "\u0667:00", -1, 0.5, True, NAN]
)
def test_a_doubtful_time_is_never_guessed(value):
    with pytest.raises(InputError):
        parse_time(value)
