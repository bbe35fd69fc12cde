"""The GeoJSON file."""

from collections import Counter

import pytest


def locate(village, *axes, start=(50.0, 8.0)):
    """Places and homes on a diagonal, in the order D E A B C M N R1 R2 R3 R4."""
    for k, row in enumerate(row for t in ("depots", "stops", "stations", "requests") for row in village[t]):
        row.update(zip(axes, (start[0] + k / 100, start[1] + k / 100), strict=True))


def test_features_have_longitude_first(exported, village):
    locate(village, "lat", "lon")
    files = exported()
    kinds = Counter(feature["properties"]["kind"] for feature in files.geojson["features"])
    assert kinds == {"route": 2, "walk": 3, "stop": 3, "station": 2, "depot": 2}
    route, walk, stop = (files.features(kind)[0] for kind in ("route", "walk", "stop"))
    line = [[8.0, 50.0], [8.02, 50.02], [8.03, 50.03], [8.05, 50.05]]
    assert route["geometry"] == {"type": "LineString", "coordinates": line}
    expected = {"vehicle": "bus 1", "trip": 1, "stops": ["A", "B"], "persons": 3, "metres": 6000}
    assert route["properties"].items() >= expected.items()
    assert walk["geometry"]["coordinates"] == [[8.07, 50.07], [8.02, 50.02]]
    assert stop["geometry"] == {"type": "Point", "coordinates": [8.02, 50.02]}
    assert stop["properties"] == {"kind": "stop", "id": "A", "name": "Church", "visits": 1, "persons": 2}
    assert (files.geojson["lines"], files.notes) == ("straight", [])
    assert "OpenStreetMap" not in str(files.geojson)


def test_only_chosen_stops_are_included(exported, village, village_plan):
    village_plan["trips"].pop()
    village_plan["unserved"].append({"request": "R3", "reason": "no_room"})
    assert [stop["properties"]["id"] for stop in exported().features("stop")] == ["A", "B"]


def test_metres_are_not_passed_off_as_degrees(exported, village):
    locate(village, "x", "y")
    files = exported()
    assert all(feature["geometry"] is None for feature in files.geojson["features"])
    assert files.features("stop")[0]["properties"]["wkt"] == "POINT (50.02 8.02)"
    assert files.features("walk")[0]["properties"]["wkt"] == "LINESTRING (50.07 8.07, 50.02 8.02)"
    assert files.geojson["notes"] == files.notes
    assert "x and y" in files.notes[0]


def test_a_lack_of_coordinates_is_said(exported):
    files = exported()
    assert [feature["geometry"] for feature in files.geojson["features"]] == [None] * 9
    assert "9 features without geometry" in files.notes[0]


def test_missing_streets_are_said(exported, village):
    locate(village, "lat", "lon")
    village["streets"] = {"file": "gone.streets.npz"}
    files = exported()
    assert files.geojson["lines"] == "straight"
    assert "gone.streets.npz" in files.notes[0]


def test_a_line_is_cut_at_the_antimeridian(exported, village):
    locate(village, "lat", "lon", start=(-17.0, 179.0))
    village["depots"][0] |= {"lat": -16.0, "lon": -179.02}
    geometry = exported().features("route")[0]["geometry"]
    east, west = geometry["coordinates"]
    assert geometry["type"] == "MultiLineString"
    assert east == [[-179.02, -16.0], [-180, pytest.approx(-16.49)]]
    assert west[:2] == [[180, pytest.approx(-16.49)], [179.02, -16.98]]
