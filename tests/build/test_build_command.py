"""From files to a plan: the invented town, and the real cities where they are at hand."""

import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import drt_engine

CITIES = {
    "porto": ("maia-250", "--gtfs gtfs_rail.zip --stops bus_stops.txt --date 2025-10-15"),
    "milan": ("abbiategrasso-300", "--gtfs gtfs.zip --date 2014-10-22"),
    "porto_alegre": ("sao-pedro-400", "--gtfs gtfs_rail.zip --gtfs gtfs_bus.zip --date 2019-05-15"),
}


def command(folder, options, output):
    files = "--bookings bookings.csv --fleet fleet.csv --osm streets.osm.pbf"
    words = [sys.executable, "-m", "drt_engine", "build", *files.split(), *options.split(), "-o", output]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, encoding="utf-8", timeout=300)


@pytest.fixture(scope="module")
def town(root, tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "town.json"
    return command(root / "instances" / "town", "--gtfs gtfs --date 2027-03-10", path), path


def test_the_town_builds_and_is_served(town, root):
    done, path = town
    assert done.returncode == 0, done.stderr
    assert "Reading the streets" in done.stderr
    assert done.stderr.count("Warning: rejected: ") == 2
    assert "Rejected  2 bookings" in done.stdout
    instance = drt_engine.read_instance(path)
    bookings = pd.read_csv(root / "instances" / "town" / "bookings.csv", dtype=str)
    assert sorted(row.id for row in instance.requests + instance.rejected) == sorted(bookings["id"])
    plan = drt_engine.solve(instance, iterations=5000, workers=1)
    assert drt_engine.check(instance, plan).valid
    assert plan.unserved == ()


def test_the_streets_travel_with_the_instance(town, tmp_path):
    instance = drt_engine.read_instance(town[1])
    assert json.loads(town[1].read_text(encoding="utf-8"))["streets"] == {"file": "town.streets.npz"}
    instance.replace(rules={"sync": "hard"}).write(tmp_path / "copy.json")
    assert (tmp_path / "copy.streets.npz").read_bytes() == town[1].with_suffix(".streets.npz").read_bytes()
    assert drt_engine.read_instance(json.loads(json.dumps(instance.to_dict()))) == instance
    assert drt_engine.Instance.from_frames(**instance.to_frames()) == instance


def test_names_that_differ_in_their_suffix_keep_their_own_streets(town, tmp_path):
    for name in ("day.1", "day.2"):
        drt_engine.read_instance(town[1]).write(tmp_path / name)
    assert sorted(path.name for path in tmp_path.glob("*.npz")) == ["day.1.streets.npz", "day.2.streets.npz"]


def test_an_instance_opens_without_its_streets_and_keeps_their_name(town, tmp_path):
    instance = drt_engine.read_instance(shutil.copy(town[1], tmp_path))
    assert instance.requests == drt_engine.read_instance(town[1]).requests
    assert instance.to_dict()["streets"] == {"file": "town.streets.npz"}


@pytest.mark.parametrize(
    ("streets", "fault"),
    [
        ({"file": "../x.npz"}, "outside"),
        ({"base64": "?"}, "damaged"),
        ("x.npz", "give either"),
        ({}, "give either"),
    ],
)
def test_faulty_streets_are_refused(village, streets, fault):
    with pytest.raises(drt_engine.InputError, match=fault):
        drt_engine.read_instance(village | {"streets": streets})


@pytest.mark.parametrize(
    ("options", "fault"),
    [("--date 2027-03-10 --strict", "bookings.csv, row"), ("--date 2040-03-10", "2030-12-31")],
)
def test_a_refusal_writes_nothing(root, tmp_path, options, fault):
    done = command(root / "instances" / "town", f"--gtfs gtfs {options}", tmp_path / "town.json")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert fault in done.stderr.partition("Error: ")[2]


def test_a_given_matrix_is_not_overwritten_by_the_instances_own(tmp_path):
    done = command(tmp_path, "--gtfs gtfs --date 2027-03-10 --matrix town.travel.npz", "town.json")
    assert done.returncode == 2
    assert "could overwrite the input town.travel.npz" in done.stderr


def test_a_map_of_somewhere_else_is_refused(root, build):
    with pytest.raises(drt_engine.InputError, match=r"streets\.osm\.pbf"):
        build({}, osm=root / "instances" / "town" / "streets.osm.pbf")


@pytest.mark.parametrize("city", CITIES)
def test_a_real_city_builds_and_its_plan_passes_the_referee(shared, referee, tmp_path, city):
    known, options = CITIES[city]
    done = command(shared(f"cities/{city}"), options, tmp_path / "city.json")
    assert done.returncode == 0, done.stderr
    instance = drt_engine.read_instance(tmp_path / "city.json")
    verdict = referee["judge"](
        referee["Problem"](tmp_path / "city.json"), drt_engine.solve(instance, iterations=20_000).to_dict()
    )
    assert verdict["valid"], verdict
    expected = drt_engine.read_instance(shared("instances/feeder") / f"{known}.json")
    served = sum(request.persons for request in instance.requests) - verdict["unserved_persons"]
    assert served >= 0.95 * sum(request.persons for request in expected.requests)

    def minutes(one):
        departures = {train.id: train.departure // 60 for train in one.trains}
        return {request.id: departures[request.train] for request in one.requests}

    assert minutes(instance).items() <= minutes(expected).items()
