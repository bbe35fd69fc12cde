"""The invented town is what its script makes, and what its README says."""

import csv
import json
import subprocess
import sys
from collections import Counter

import pytest

import drt_engine

osmium = pytest.importorskip("osmium")
pytest.importorskip("scipy")


@pytest.fixture(scope="module")
def town(root):
    return root / "instances" / "town"


@pytest.fixture(scope="module")
def instance(town):
    files = {"bookings": "bookings.csv", "fleet": "fleet.csv", "gtfs": "gtfs", "osm": "streets.osm.pbf"}
    with pytest.warns(UserWarning, match="rejected"):
        return drt_engine.build(**{key: town / name for key, name in files.items()}, date="2027-03-10")


@pytest.fixture(scope="module")
def plan(instance):
    return drt_engine.solve(instance, iterations=5000, seed=0, workers=1)


def tables(folder):
    paths = [*folder.glob("*.csv"), *folder.glob("gtfs/*")]
    return {path.relative_to(folder): path.read_text(encoding="utf-8") for path in paths}


def elements(folder):
    """The extract's content; its bytes depend on the version of osmium."""

    def shape(item):
        if item.is_node():
            return item.location.x, item.location.y
        return [part.ref for part in (item.nodes if item.is_way() else item.members)]

    return [
        (item.id, dict(item.tags), shape(item)) for item in osmium.FileProcessor(folder / "streets.osm.pbf")
    ]


def test_the_script_reproduces_the_shipped_files(root, town, tmp_path):
    subprocess.run([sys.executable, root / "scripts" / "make_town.py", tmp_path], check=True)
    assert len(tables(town)) == 11
    assert tables(tmp_path) == tables(town)
    assert elements(tmp_path) == elements(town)


def test_the_files_stay_small(town):
    assert sum(path.stat().st_size for path in town.rglob("*") if path.is_file()) < 300_000


def test_the_streets_have_what_a_router_and_a_map_must_handle(town):
    tags = {pair for _, own, _ in elements(town) for pair in own.items()}
    wanted = """junction=roundabout oneway=yes bus=yes restriction=no_left_turn maxspeed=30 highway=footway
        bridge=yes waterway=river natural=water leisure=park railway=rail"""
    assert tags >= {tuple(pair.split("=")) for pair in wanted.split()}


def test_two_bookings_are_rejected_and_the_rest_live_near_a_stop(instance):
    assert [booking.id for booking in instance.rejected] == ["B041", "B087"]
    assert len(instance.requests) == 118
    longest = max(min(request.stops.values()) for request in instance.requests)
    assert longest * instance.walking.speed_kmh / 3.6 <= 400


def test_the_fleet_serves_everybody(instance, plan):
    assert drt_engine.check(instance, plan).valid
    assert plan.unserved == ()


def test_its_export_follows_the_streets_and_credits_them(instance, plan, tmp_path):
    _, riders, _, geojson = drt_engine.export(instance, plan, tmp_path)
    with riders.open(encoding="utf-8-sig", newline="") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["served"] * 118 + ["rejected"] * 2
    collection = json.loads(geojson.read_bytes())
    assert "OpenStreetMap contributors" in collection["attribution"]
    assert "notes" not in collection
    routes = [feature for feature in collection["features"] if feature["properties"]["kind"] == "route"]
    assert len(routes) == len(plan.trips)
    for route in routes:  # straight lines would have one point for each call
        assert len(route["geometry"]["coordinates"]) > 2 * len(route["properties"]["stops"]) + 2


def test_the_fleet_serves_the_whole_day_in_both_directions(town):
    files = town / "day_bookings.csv", town / "day_fleet.csv", town / "gtfs"
    options = {"osm": town / "streets.osm.pbf", "preset": "operator"}
    with pytest.warns(UserWarning, match="rejected") as notes:
        day = drt_engine.build(*files, "2027-03-10", **options)
    assert ([booking.id for booking in day.rejected], len(notes)) == (["B041", "B087"], 2)
    assert Counter(request.direction for request in day.requests) == {"to_station": 173, "from_station": 179}
    plan = drt_engine.solve(day, iterations=1000, seed=0, workers=1)
    assert drt_engine.check(day, plan).valid
    assert plan.unserved == ()
    assert len(plan.returns) == len({(trip.vehicle, trip.number) for trip in plan.trips})
