"""The VRPLIB converter, on three customers whose best routes are plain to see.

The depot is at (0, 0). Nodes 2, 3 and 4 are at (3, 4), (6, 8) and (1, -1): 5, 10 and 1.414 from it.
Node 2 is 5 from node 3 and 5.385 from node 4, which is 10.296 from node 3.
"""

import runpy

import pytest

from drt_engine import InputError, check, read_instance, read_plan, solve

pytest.importorskip("vrplib")

POINTS = [(0, 0), (3, 4), (6, 8), (1, -1)]


@pytest.fixture(scope="module")
def script(root):
    return runpy.run_path(str(root / "scripts" / "convert_vrplib.py"))


def write(path, points=POINTS, demands=(0, 2, 2, 1), groups=(), more=None, **header):
    header = {"NAME": path.stem, "EDGE_WEIGHT_TYPE": "EUC_2D", "CAPACITY": 4} | header
    lines = [f"{key} : {value}" for key, value in header.items()]
    sections = {
        "NODE_COORD": points,
        "DEMAND": [[demand] for demand in demands],
        "MUTUALLY_EXCLUSIVE_GROUP": groups,
    } | (more or {})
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


WINDOWS = {"TIME_WINDOW": [(0, 90), (10, 20), (0, 50), (30, 40)]}
RELOAD = WINDOWS | {"RELEASE_TIME": [[0], [7], [0], [7]], "VEHICLES_RELOAD_DEPOT": [[1], [1]]}
SOLOMON = """t

VEHICLE
NUMBER     CAPACITY
  2         4

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0     90      0
    1      3      4      2     10     20      3
    2      6      8      2      0     50      3
    3      1     -1      1     30     40      3
"""


def mixed(last=(0, 0, 10**9, 0, 1, 0)):
    """Nodes 2 and 3 get deliveries, and node 4 has a pickup."""
    rows = [(0, 0, 10**9, 0, 0, delivery) for delivery in (0, 2, 2)]
    return {"DEMAND": (), "PICKUP_AND_DELIVERY": [*rows, last]}


def test_windows_are_in_truncated_tenths_on_one_trip_home(script, tmp_path):
    points = [*POINTS[:3], (2, -2)]  # 2.83 from the depot
    instance = script["convert"](write(tmp_path / "t.vrp", points, more=WINDOWS, VEHICLES=2), "windows")
    [bus] = instance.vehicles
    assert (bus.count, bus.max_trips, bus.shift, bus.end_depot) == (2, 1, (0, 900), "D")
    assert [row.window for row in instance.requests] == [(100, 200), (0, 500), (300, 400)]
    assert {row.direction for row in instance.requests} == {"from_station"}
    assert instance.matrices()[0][0].tolist() == [0, 50, 100, 28, 0]
    assert (instance.rules.max_hold_seconds, instance.weights.km) == (900, 100)


def test_solomons_own_layout_reads_the_same(script, tmp_path):
    (tmp_path / "t.txt").write_text(SOLOMON, encoding="utf-8")
    twin = write(tmp_path / "t.vrp", more=WINDOWS, VEHICLES=2, SERVICE_TIME=3)
    instance = script["convert"](tmp_path / "t.txt", "windows")
    assert instance == script["convert"](twin, "windows")
    assert [stop.dwell_seconds for stop in instance.stops] == [30, 30, 30]


def test_a_release_date_is_a_trains_arrival(script, tmp_path):
    instance = script["convert"](write(tmp_path / "t.vrp", more=RELOAD, VEHICLES=2), "reload")
    arrivals = {train.id: train.arrival for train in instance.trains}
    assert [arrivals[row.train] for row in instance.requests] == [70, 0, 70]
    assert (instance.rules.sync, instance.vehicles[0].max_trips) == ("soft", None)


@pytest.mark.parametrize(
    ("file", "rounding", "name", "leg"),
    [
        ("t.vrp", None, "mixed-t", 1),
        ("CMT0H.vrp", None, "mixed-CMT0H", 141),
        ("t.vrp", "tenths", "mixed-t", 14),
        ("XQ/X-n4-k2.vrp", None, "mixed-XQ-n4-k2", 1),
    ],
)
def test_a_pickup_rides_to_the_station(script, tmp_path, file, rounding, name, leg):
    (tmp_path / "XQ").mkdir()
    instance = script["convert"](write(tmp_path / file, more=mixed()), "mixed", rounding=rounding)
    loads = [(row.direction, row.seats) for row in instance.requests]
    assert loads == [("from_station", 2), ("from_station", 2), ("to_station", 1)]
    assert (instance.name, instance.matrices()[1][0, 3], instance.vehicles[0].count) == (name, leg, 4)


@pytest.mark.parametrize(("limit", "end"), [(30, 30), ("1.79769e+308", 48 * 3600)])
def test_a_limit_on_a_mixed_route_is_a_shift(script, tmp_path, limit, end):
    source = write(tmp_path / "t.vrp", more=mixed(), DISTANCE=limit, SERVICE_TIME=2)
    instance = script["convert"](source, "mixed")
    assert (instance.vehicles[0].shift, instance.stops[0].dwell_seconds) == ((0, end), 2)


@pytest.mark.parametrize(
    ("kind", "more", "message"),
    [
        ("windows", RELOAD, "has RELEASE_TIME, which the kind windows does not keep"),
        ("windows", WINDOWS | {"PRIZE": [[1]] * 4}, "has PRIZE"),
        ("windows", {"TIME_WINDOW": [(0, 9), (0,), (0, 9), (0, 9)]}, "one time window for each node"),
        ("windows", WINDOWS | {"SERVICE_TIME": [[1]] * 4}, "service time at the depot"),
        ("reload", WINDOWS, "has no RELEASE_TIME"),
        ("reload", RELOAD | {"VEHICLES_RELOAD_DEPOT": [[1]]}, "every vehicle must reload"),
        ("mixed", mixed((0, 0, 0, 0, 1, 1)), "node 4 has both"),
        ("mixed", mixed((0, 0, 50, 0, 1, 0)), "has times in"),
        ("distance", mixed(), "has PICKUP_AND_DELIVERY"),
    ],
)
def test_a_day_that_would_change_its_meaning_is_refused(script, tmp_path, kind, more, message):
    with pytest.raises(InputError, match=message):
        script["convert"](write(tmp_path / "t.vrp", more=more, VEHICLES=2), kind)


def test_a_namesake_does_not_overwrite_an_instance(script, tmp_path, capsys):
    files = [str(write(tmp_path / "t.vrp")), str(write(tmp_path / "t.txt", CAPACITY=9))]
    assert script["main"](["distance", *files, "--output", str(tmp_path)]) == 2
    assert "t.txt: would overwrite" in capsys.readouterr().err
    assert read_instance(tmp_path / "distance-t.json").vehicles[0].seats == 4


def test_the_public_days_come_out_the_same(script, shared, tmp_path):
    """Each source file is rebuilt from its instance, and the published plan then has its published cost."""
    paths = sorted(shared("day/public").glob("*.json"))
    assert paths
    for path in paths:
        twin, (kind, name) = read_instance(path), path.stem.split("-", 1)
        [bus], rows = twin.vehicles, twin.requests
        file = {"CAPACITY": bus.seats, "SERVICE_TIME": (twin.stops[0].dwell_seconds or 0) / 10}
        if kind == "mixed":
            loads = [(row.seats, 0) if row.direction == "to_station" else (0, row.seats) for row in rows]
            more = {"DEMAND": (), "PICKUP_AND_DELIVERY": [(0, 0, 0, 0, *load) for load in [(0, 0), *loads]]}
        else:
            file["VEHICLES"] = bus.count
            more = {"TIME_WINDOW": [(a / 10, b / 10) for a, b in (bus.shift, *(row.window for row in rows))]}
        if kind == "reload":
            more["RELEASE_TIME"] = [[0], *([int(row.train[1:]) / 10] for row in rows)]
        points = [(place.x, place.y) for place in twin.depots + twin.stops]
        source = write(tmp_path / f"{name}.vrp", points, [0, *(row.seats for row in rows)], more=more, **file)
        instance = script["convert"](source, kind)
        assert instance == twin, path.name
        assert check(instance, read_plan(shared(f"day/best/{path.name}"), instance)).valid
