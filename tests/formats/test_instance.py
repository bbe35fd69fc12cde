"""Reading, writing and changing valid instances."""

import copy
import csv
import dataclasses
import gc
import hashlib
import json
import pickle
import subprocess
import sys

import jsonschema
import msgspec
import numpy as np
import pytest

from drt_engine import InputError, Instance, example, generate, read_instance
from drt_engine._formats.instance.schema import instance_schema


@pytest.fixture
def data(samples):
    """An instance that uses every field."""
    return json.loads((samples / "instance-1.json").read_text(encoding="utf-8"))


@pytest.fixture
def instance(data):
    return read_instance(data)


def on_speed_model(positions, **travel):
    stops = [{"id": f"S{k}", **position} for k, position in enumerate(positions)]
    return read_instance({"format": "drt-instance/1", "stops": stops, "travel": travel})


def test_the_first_format_keeps_its_meaning(samples):
    """The sample stands for files that users have stored: never edit it to make this pass."""
    instance = read_instance(samples / "instance-1.json")
    assert instance.name == "Fórum Maia"
    stored = ("soft", 900, 20, 60, 2400, 100, 30000, True, True)
    assert msgspec.structs.astuple(instance.rules) == (*stored, 0, None, 0)
    assert msgspec.structs.astuple(instance.weights) == (1.5, 2, 0, 0.25, 3)
    assert [stop.dwell_seconds for stop in instance.stops] == [0, None]
    assert [(t.departure, t.line) for t in instance.trains] == [(27000, "north"), (87030, None)]
    assert [(v.count, v.depots, v.shift, v.max_trips, v.fixed_cost) for v in instance.vehicles] == [
        (1, None, (0, 172800), None, 0),
        (2, ("D2", "D1"), (21600, 172800), 3, 12.5),
    ]
    assert [(r.persons, r.seats, r.window, r.station, r.stops) for r in instance.requests] == [
        (2, 2, (25200, 26400), "M1", {"S1": 120, "S2": 300}),
        (1, 3, (0, 86400), "M1", {"S2": 0}),
        (1, 1, (0, 172800), "M1", {"S1": 45}),
        (3, 0, (0, 172800), "M1", {}),
    ]
    assert instance.requests[0].extra == {"phone": "555 0100", "needs": ["ramp", None, {"kg": 80.5}]}


def test_matrices_follow_places_and_mark_missing_roads(instance):
    """The sample's cell in row i, column j of its own order is 100 + 10i + j."""
    assert instance.places == {"D1": 0, "D2": 1, "S1": 2, "S2": 3, "M1": 4}
    seconds, metres = instance.matrices()
    assert seconds[0].tolist() == [0, 154, 153, 152, 150]
    assert seconds[:, 2].tolist() == [153, -1, 0, -1, 103]
    assert metres[:, 2].tolist() == [1530, 0, 0, 0, 1030]
    assert seconds.dtype == metres.dtype == np.int32
    assert seconds.flags.c_contiguous
    assert instance.matrices()[0] is seconds


def test_the_speed_model_rounds_halves_up():
    """5 m times 1.3 is 6.5, so 7 m; at 2 m/s that is 3.5, so 4 s."""
    seconds, metres = on_speed_model([{"x": 0, "y": 0}, {"x": 3, "y": 4}], speed_kmh=7.2).matrices()
    assert (seconds[0, 1], metres[1, 0]) == (4, 7)


def test_great_circles_reach_the_antipodes():
    positions = [{"lat": 8, "lon": 0}, {"lat": 9, "lon": 0}, {"lat": -8, "lon": 180}]
    _, metres = on_speed_model(positions, speed_kmh=30, detour=1).matrices()
    assert metres[0].tolist() == [0, 111_195, 20_015_087]


@pytest.mark.parametrize("axes", [("x", "y"), ("lat", "lon")])
def test_the_speed_model_agrees_with_the_referee(referee, axes):
    points = np.random.default_rng(0).uniform(41, 41.3, (700, 2)) * (1 if "lat" in axes else 1e5)
    positions = [dict(zip(axes, point, strict=True)) for point in points]
    expected = referee["estimate"](dict(enumerate(positions)), 27.5, 1.3)
    seconds, metres = on_speed_model(positions, speed_kmh=27.5).matrices()
    assert np.array_equal(seconds, expected["seconds"])
    assert np.array_equal(metres, expected["metres"])


def test_null_means_absent(data, instance):
    data["rules"]["sync"] = data["weights"] = data["travel"]["file"] = None
    data["requests"][2] |= {"persons": None, "window": None, "train": None, "x": None}
    data["requests"][2]["stops"]["S2"] = None
    assert read_instance(data) == instance.replace(rules={"sync": "hard"}, weights=None)


def test_numpy_values_and_whole_floats_become_plain(data, instance):
    data["requests"][0] |= {"id": np.str_("R1"), "persons": 2.0, "window": np.array([25200, 26400])}
    data["requests"][0]["stops"] = {np.str_("S1"): np.float32(120), "S2": np.uint16(300)}
    data["rules"]["use_all_vehicles"] = np.True_
    data["travel"]["ids"] = np.array(data["travel"]["ids"])
    seconds = np.ma.masked_invalid(np.array(data["travel"]["seconds"], dtype=float))
    data["travel"]["seconds"] = seconds
    assert json.dumps(read_instance(data).to_dict()) == json.dumps(instance.to_dict())


def test_an_instance_shares_nothing_with_its_source_or_its_dict(data, instance):
    data["travel"]["metres"] = np.array(instance.to_frames()["travel"]["metres"], dtype=np.int32)
    other = read_instance(data)
    data["travel"]["metres"][:] = 9
    for source in (data, other.to_dict()):
        source["requests"][0]["stops"].clear()
        source["requests"][0]["extra"]["needs"][2].clear()
    assert other == instance
    assert len(other.requests[0].stops) == 2
    assert other.requests[0].extra["needs"][2] == {"kg": 80.5}


@pytest.mark.parametrize("clone", [lambda x: x, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize(
    "change",
    [
        lambda i: setattr(i, "requests", ()),
        lambda i: delattr(i, "rules"),
        lambda i: setattr(i.rules, "sync", "none"),
        lambda i: i.requests[0].stops.update(S9=1),
        lambda i: i.requests[0].extra["needs"].append(1),
        lambda i: i.places.clear(),
        lambda i: i.matrices()[0].fill(0),
        lambda i: i.matrices()[1].setflags(write=True),
        lambda i: dataclasses.replace(i, requests=()),
        lambda i: Instance(),
    ],
)
def test_there_is_no_way_round_validation(instance, clone, change):
    twin = clone(instance)
    with pytest.raises((AttributeError, TypeError, ValueError)):
        change(twin)
    assert twin == instance
    assert hash(twin) == hash(instance)


def test_travel_counts_for_equality(data, instance):
    data["travel"]["metres"][0][1] += 1
    assert read_instance(data) != instance


def test_repr_is_short(instance):
    assert repr(instance) == '<Instance "Fórum Maia": 4 requests, 2 stops, 1 station, 3 vehicles>'
    assert read_instance(instance) is instance


def test_reading_leaves_the_garbage_collector_running():
    with pytest.raises(InputError):
        read_instance({})
    assert gc.isenabled()


def test_reading_imports_neither_pandas_nor_numba():
    code = (
        "import sys, drt_engine as d; d.example().to_dict(); assert not {'pandas', 'numba'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_replace_merges_settings_and_keeps_the_matrices(instance):
    seconds = instance.matrices()[0]
    changed = instance.replace(rules={"sync": "none", "max_wait_seconds": None}, name="other")
    assert (changed.rules.sync, changed.rules.max_wait_seconds, changed.rules.dwell_seconds) == (
        "none",
        None,
        20,
    )
    assert changed.matrices()[0] is seconds
    assert (changed.name, instance.rules.sync) == ("other", "soft")


def test_replace_takes_rows_and_dicts(instance):
    changed = instance.replace(requests=[instance.requests[0], {"id": "new", "train": "T2"}])
    assert changed.requests[0] == instance.requests[0]
    assert changed.requests[1].station == "M1"
    assert len(instance.replace(requests=(r for r in instance.requests if r.train)).requests) == 2


def test_replacing_places_or_travel_renews_the_matrices(instance):
    instance.matrices()
    assert instance.replace(stops=instance.stops[::-1]).matrices()[0][0].tolist() == [0, 154, 152, 153, 150]
    assert instance.replace(travel={"speed_kmh": 30}).matrices()[0].min() == 0


def test_riders_follow_their_train_to_another_station(instance):
    moved = instance.replace(
        stations=[*instance.stations, {"id": "unused"}],
        trains=[{"id": "T1", "station": "unused", "departure": "7:30"}, instance.trains[1]],
    )
    assert [request.station for request in moved.requests] == ["unused", "M1", "M1", "M1"]


def test_replace_validates(instance):
    with pytest.raises(InputError, match='did you mean "rules"'):
        instance.replace(rule={})
    with pytest.raises(InputError, match="-1 is too small"):
        instance.replace(weights=msgspec.structs.replace(instance.weights, km=-1))
    with pytest.raises(InputError, match="0 is too small"):
        instance.replace(vehicles=[msgspec.structs.replace(instance.vehicles[0], count=0)])
    with pytest.raises(InputError, match='there is no stop "S2"'):
        instance.replace(stops=instance.stops[:1])


@pytest.mark.parametrize("changes", [{}, {"travel": {"speed_kmh": 22.5}}, {"requests": [], "name": None}])
def test_writing_loses_nothing(instance, changes, tmp_path):
    instance = instance.replace(**changes)
    instance.write(tmp_path / "out.json")
    assert read_instance(tmp_path / "out.json") == instance
    assert json.loads((tmp_path / "out.json").read_bytes()) == instance.to_dict()


def test_unused_places_survive_writing(data, instance):
    assert instance.to_dict()["travel"]["ids"] == data["travel"]["ids"]


def test_large_matrices_are_written_beside_the_instance(instance, tmp_path):
    ids = [*instance.places, *map(str, range(1000))]
    matrix = np.random.default_rng(0).integers(0, 999, (len(ids), len(ids)))
    large = instance.replace(travel={"ids": ids, "seconds": matrix - 5, "metres": matrix})
    large.write(tmp_path / "town.json")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["town.json", "town.travel.npz"]
    assert read_instance(tmp_path / "town.json") == large


def test_the_referee_reads_what_is_written_as_it_reads_the_original(shared, referee, tmp_path):
    for path in sorted(shared("instances").glob("[tfp]*/*.json")):
        instance = read_instance(path)
        if len(instance.places) > 250:
            continue
        instance.write(tmp_path / "out.json")
        old, new = referee["Problem"](path), referee["Problem"](tmp_path / "out.json")
        assert new.weights == old.weights
        for key, request in old.requests.items():
            assert new.arrival(new.requests[key]) == old.arrival(request)
            assert new.requests[key]["stops"] == request["stops"]
        for origin in list(instance.places)[:12]:
            assert all(new.leg(origin, target) == old.leg(origin, target) for target in instance.places)


def test_the_published_schema_is_current(root):
    """If not, regenerate it as the docstring of `drt_engine._formats.instance.schema` says."""
    assert json.loads((root / "drt_engine/data/instance.schema.json").read_bytes()) == instance_schema()
    jsonschema.Draft202012Validator.check_schema(instance_schema())


def test_the_schema_accepts_what_is_shipped_and_written(root, data):
    validator = jsonschema.Draft202012Validator(instance_schema())
    for path in sorted(root.glob("instances/*/*.json")):
        shipped = json.loads(path.read_bytes())
        for matrix in ("seconds", "metres"):  # jsonschema needs seconds for a whole matrix
            del shipped["travel"].get(matrix, [])[12:]
        validator.validate(shipped)
    for written in (data, example().to_dict(), generate(5, stops=400).to_dict()):
        validator.validate(written)
    validator.validate(data | {"travel": {"file": "x.npz", "speed_kmh": None}, "rules": {"sync": None}})


def test_each_shipped_instance_reads_and_matches_its_best_known_row(root):
    with (root / "instances/best_known.csv").open(encoding="utf-8") as file:
        digests = {row["instance"]: row["sha256"] for row in csv.DictReader(file)}
    for path in root.glob("instances/*/*.json"):
        digest = hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
        assert digest.startswith(digests.pop(f"{path.parent.name}/{path.stem}"))
        instance = read_instance(path)
        assert read_instance(instance.to_dict()) == instance
    assert not digests


def test_the_example_is_what_its_docstring_says():
    assert repr(example()) == '<Instance "example": 40 requests, 32 stops, 1 station, 3 vehicles>'
