"""The VRPLIB converter, on three customers whose best routes are plain to see.

The depot is at (0, 0). Nodes 2, 3 and 4 are at (3, 4), (6, 8) and (1, -1): 5, 10 and 1.414 from it.
Node 2 is 5 from node 3 and 5.385 from node 4, which is 10.296 from node 3.
"""

import runpy

import pytest

from drt_engine import InputError, read_instance, solve

pytest.importorskip("vrplib")

POINTS = [(0, 0), (3, 4), (6, 8), (1, -1)]


@pytest.fixture(scope="module")
def script(root):
    return runpy.run_path(str(root / "scripts" / "convert_vrplib.py"))


def write(path, points=POINTS, demands=(0, 2, 2, 1), groups=(), **header):
    header = {"NAME": path.stem, "EDGE_WEIGHT_TYPE": "EUC_2D", "CAPACITY": 4} | header
    lines = [f"{key} : {value}" for key, value in header.items()]
    sections = {
        "NODE_COORD": points,
        "DEMAND": [[demand] for demand in demands],
        "MUTUALLY_EXCLUSIVE_GROUP": groups,
    }
    for name, rows in sections.items():
        if rows:
            lines += [f"{name}_SECTION", *(" ".join(map(str, (k, *row))) for k, row in enumerate(rows, 1))]
    path.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF"]), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("kind", "file", "fleet", "cost"),
    [
        ("distance", {}, 4, (5 + 5 + 10) + (1 + 1)),
        ("cumulative", {}, 2, (5 + 10) + 1),
        ("cumulative", {"VEHICLES": 1, "CAPACITY": 5}, 1, 1 + 6 + 11),
        ("cumulative", {"EDGE_WEIGHT_TYPE": "EXACT_2D"}, 2, (5 + 10) + 1.41),
        ("grouped", {"VEHICLES": 1, "groups": [(3, 2), (4,)]}, 1, 5 + 5 + 1),
        ("grouped", {"VEHICLES": 1, "groups": [(3, 2)]}, 1, 5 + 5 + 1),
        ("grouped", {"VEHICLES": 2, "groups": [(2,), (3,), (4,)]}, 2, (5 + 5 + 10) + (1 + 1)),
    ],
)
def test_the_best_plan_costs_what_the_best_routes_do(script, tmp_path, kind, file, fleet, cost):
    source = write(tmp_path / "T-n4-k2.vrp", **file)
    assert script["main"]([kind, str(source), "--output", str(tmp_path)]) == 0
    plan = solve(tmp_path / f"{kind}-T-n4-k2.json", iterations=500, workers=1)
    assert plan.instance.vehicles[0].count == fleet
    assert (plan.unserved_persons, plan.cost) == (0, pytest.approx(cost))


def test_a_half_rounds_up(script, tmp_path):
    instance = script["convert"](write(tmp_path / "t.vrp", [(0, 0), (2.5, 0)], (0, 1)), "distance")
    assert instance.matrices()[1].max() == 3


@pytest.mark.parametrize(
    ("kind", "file", "message"),
    [
        ("cumulative", {}, "give --vehicles"),
        ("grouped", {}, "MUTUALLY_EXCLUSIVE_GROUP_SECTION"),
        ("distance", {"groups": [(2, 3)]}, "MUTUALLY_EXCLUSIVE_GROUP_SECTION"),
        ("grouped", {"groups": [(2, 4)]}, "the same demand"),
        ("grouped", {"groups": [(2, 9)]}, "an unknown node"),
        ("distance", {"DISTANCE": 20}, "has DISTANCE"),
        ("distance", {"demands": (0, 1)}, "one demand for each node"),
        ("distance", {"EDGE_WEIGHT_TYPE": "GEO"}, "cannot be read as VRPLIB"),
    ],
)
def test_a_file_that_would_change_its_meaning_is_refused(script, tmp_path, kind, file, message):
    with pytest.raises(InputError, match=message):
        script["convert"](write(tmp_path / "t.vrp", **file), kind)


def test_a_bad_file_does_not_stop_the_others(script, tmp_path, capsys):
    files = [str(tmp_path / "absent.vrp"), str(write(tmp_path / "t.vrp"))]
    assert script["main"](["cumulative", *files, "--vehicles", "3", "--output", str(tmp_path)]) == 2
    assert "absent.vrp: cannot be read" in capsys.readouterr().err
    assert read_instance(tmp_path / "cumulative-t.json").vehicles[0].count == 3


def test_the_public_instances_come_out_the_same(script, shared, tmp_path):
    """Each source file is rebuilt from its instance's points and demands, with the header that it has."""
    paths = sorted(shared("instances/public").glob("*.json"))
    assert paths
    for path in paths:
        instance, (kind, name) = read_instance(path), path.stem.split("-", 1)
        seats = {stop: request.seats for request in instance.requests for stop in request.stops}
        file = {"CAPACITY": instance.vehicles[0].seats}
        if kind == "grouped" or name.startswith("CMT"):
            file["VEHICLES"] = instance.vehicles[0].count
        if name.startswith("CMT"):
            file["EDGE_WEIGHT_TYPE"] = "EXACT_2D"
        if kind == "grouped":
            file["groups"] = [[stop[1:] for stop in request.stops] for request in instance.requests]
        points = [(place.x, place.y) for place in instance.depots + instance.stops]
        source = write(
            tmp_path / f"{name}.vrp", points, [0, *(seats[stop.id] for stop in instance.stops)], **file
        )
        assert script["convert"](source, kind) == instance, path.name
