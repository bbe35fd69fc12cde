"""`report`, its command and its geometry, without a browser."""

import json
import sys

import numpy as np
import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine._cli.app import app
from drt_engine._output.geometry import trace
from drt_engine._output.report import drawing


def metres(line):
    north, east = np.diff(np.radians(line), axis=0).T * 6_371_000
    return np.hypot(north, east * np.cos(np.radians(line[0, 0]))).sum()


def run(*arguments):
    return CliRunner().invoke(app, ["report", *map(str, arguments)])


@pytest.fixture
def town_files(town_plan, tmp_path):
    town_plan.instance.write(tmp_path / "town.json")
    town_plan.write(tmp_path / "plan.json")
    return tmp_path / "town.json", tmp_path / "plan.json"


def test_without_streets_lines_are_straight(mapped, village_plan):
    geometry = trace(drt_engine.read_plan(village_plan, mapped))
    assert (geometry.on_sphere, geometry.streets, geometry.notes) == (False, None, [])
    assert geometry.routes[1].tolist() == [[4000, 0], [2000, -1500], [4000, 0]]
    assert sorted(geometry.walks) == ["R1", "R2", "R3"]
    assert geometry.walks["R1"].tolist() == [[1000, 1900], [1000, 1500]]


def test_lines_along_the_streets_are_as_long_as_the_plan_says(town_plan):
    """A route also reaches from the road to each place and back, which the matrix leaves out."""
    geometry, instance = trace(town_plan), town_plan.instance
    assert geometry.notes == []
    drawn = [metres(route) for route in geometry.routes]
    assert drawn == pytest.approx(list(town_plan.trips_table()["metres"]), rel=0.08)
    riders = town_plan.riders_table().query("served")
    walked = [metres(geometry.walks[key]) * 3.6 / instance.walking.speed_kmh for key in riders["request"]]
    assert walked == pytest.approx(list(riders["walk_seconds"]), abs=5)


def test_objects_dicts_paths_and_the_command_give_the_same_page(village, village_plan, samples, tmp_path):
    paths = samples / "village.json", samples / "village-plan.json"
    plan = drt_engine.read_plan(village_plan, village)
    pages = {run(*paths, "-o", "-").stdout_bytes}
    for sources in [(plan.instance, plan), (village, village_plan), paths]:
        drt_engine.report(*sources, tmp_path / "page.html")
        pages.add((tmp_path / "page.html").read_bytes())
    assert len(pages) == 1


def test_extra_stays_out_of_the_page(mapped, village_plan, tmp_path):
    for table in ("depots", "stops", "stations", "trains", "vehicles", "requests", "rejected"):
        for row in mapped[table]:
            row["extra"] = {"phone": "555-0142"}
    drt_engine.report(mapped, village_plan, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Omar" in page
    assert "555-0142" not in page


def test_a_plan_is_judged_by_the_instance_given_not_its_own(village, village_plan, tmp_path):
    plan = drt_engine.read_plan(village_plan, village)
    village["vehicles"][0]["seats"] = 2
    with pytest.warns(UserWarning, match="not valid: the page lists 1 violation"):
        drt_engine.report(village, plan, tmp_path / "page.html")
    with pytest.raises(drt_engine.InputError, match="the instance has no"):
        drt_engine.report(drt_engine.example(), plan, tmp_path / "other.html")
    assert not (tmp_path / "other.html").exists()


def test_the_command_keeps_its_inputs(village, samples, tmp_path):
    path = tmp_path / "village.json"
    path.write_text(json.dumps(village), encoding="utf-8")
    result = run(path, samples / "village-plan.json", "-o", path)
    assert result.exit_code == 2
    assert "would overwrite the input" in result.stderr


@pytest.mark.parametrize("content", [None, b"not streets"], ids=["missing", "damaged"])
def test_without_its_streets_file_the_page_has_straight_lines_and_says_why(town_files, tmp_path, content):
    streets = tmp_path / "town.streets.npz"
    streets.unlink()
    if content:
        streets.write_bytes(content)
    result = run(*town_files, "-o", "-")
    assert result.exit_code == 0
    assert result.stderr.startswith("Warning: Routes and walks are drawn as straight lines: ")
    assert ('"town.streets.npz" is missing' in result.stderr) == (content is None)
    assert json.dumps(result.stderr.removeprefix("Warning: ").strip()) in result.stdout


def test_without_scipy_the_page_has_straight_lines_and_says_why(town_plan, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.warns(UserWarning, match="straight lines.*scipy"):
        drt_engine.report(town_plan.instance, town_plan, tmp_path / "page.html")
    assert len(trace(town_plan).routes[0]) == len(town_plan.trips[0].visits) + 2


def test_a_crowded_base_map_sheds_its_finest_classes(town_plan, monkeypatch):
    geometry = trace(town_plan)
    whole = drawing.drawing(town_plan, geometry)["base"]
    points = sum(len(line) // 2 for lines in whole.values() for line in lines)
    monkeypatch.setattr(drawing, "MOST_BASE_POINTS", points - 1)
    assert set(whole) - set(drawing.drawing(town_plan, geometry)["base"]) == {"path"}


@pytest.mark.parametrize(
    ("name", "station", "title"),
    [
        ("Monday", "Mid", "Monday"),
        (None, "<Mid>", "Feeder buses to &lt;Mid&gt;"),
        (None, None, "Feeder bus plan"),
    ],
)
def test_an_instance_without_a_name_is_called_after_its_station(
    village, village_plan, tmp_path, name, station, title
):
    stations = [place | {"name": station} for place in village["stations"]]
    drt_engine.report(village | {"name": name, "stations": stations}, village_plan, tmp_path / "page.html")
    assert f"<title>{title}</title>" in (tmp_path / "page.html").read_text(encoding="utf-8")
