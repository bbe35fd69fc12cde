"""Real streets, against instances that were made from them with a simple table of speeds."""

import json

import numpy as np
import pytest

from drt_engine._sources.osm.streets import read_osm

WALKING_SPEED = 1.2  # metres a second, in those instances


@pytest.mark.parametrize(
    ("city", "name"),
    [("porto", "maia-250"), ("milan", "abbiategrasso-300"), ("porto_alegre", "sao-pedro-400")],
)
def test_drives_and_walks_are_near_the_reference(shared, city, name):
    folder = shared("instances/feeder")
    instance = json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))
    with np.load(folder / instance["travel"]["file"]) as travel:
        ids, right_seconds, right_metres = travel["ids"].tolist(), travel["seconds"], travel["metres"]
    rows = {row["id"]: row for table in ("stops", "stations", "depots") for row in instance[table]}
    places = np.array([(rows[place]["lat"], rows[place]["lon"]) for place in ids])
    streets = read_osm(shared(f"cities/{city}/streets.osm.pbf"), places)

    seconds, metres = streets.drive_matrix(places)
    assert seconds.min() == 0
    assert np.corrcoef(seconds.ravel(), right_seconds.ravel())[0, 1] > 0.92
    assert seconds.sum() / right_seconds.sum() == pytest.approx(1, abs=0.16)
    assert metres.sum() / right_metres.sum() == pytest.approx(1, abs=0.03)

    homes = np.array([(request["lat"], request["lon"]) for request in instance["requests"]])
    errors = [
        abs(walks.get(ids.index(stop), np.inf) - WALKING_SPEED * time)
        for request, walks in zip(instance["requests"], streets.walker(places).walks(homes, 600), strict=True)
        for stop, time in request["stops"].items()
    ]
    assert np.mean(np.array(errors) < 5) > 0.88


def test_with_a_kerb_every_real_stop_is_reached_and_left_in_one_direction(shared):
    instance = json.loads((shared("instances/feeder") / "maia-250.json").read_text(encoding="utf-8"))
    stops = np.array([(row["lat"], row["lon"]) for row in instance["stops"]])[::4]
    station = np.array([(row["lat"], row["lon"]) for row in instance["stations"][:1] * len(stops)])
    streets = read_osm(shared("cities/porto/streets.osm.pbf"), stops, kerb="right")
    ways = streets.drive_paths(station, stops), streets.drive_paths(stops, station)
    for there, back in zip(*ways, strict=True):
        assert there[-1].tolist() == pytest.approx(back[0].tolist(), abs=1e-8)
        assert (there[-1] - there[-2]) @ (back[1] - back[0]) > 0
