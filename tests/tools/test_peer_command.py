"""``python -m benchmarks.peers``: what it reports, and what it refuses."""

import csv
import dataclasses
from types import SimpleNamespace

import pytest

from benchmarks.peers import __main__ as command
from benchmarks.peers.gaps import Reference, choose_references, read_best_known, with_gap
from benchmarks.peers.runs import Run, run_all
from benchmarks.peers.table import format_table, means
from drt_engine import read_instance, read_plan


@pytest.fixture
def extra():
    for package in ("matplotlib", "ortools", "pyvrp"):
        pytest.importorskip(package)


def compare(folder, *arguments):
    command.main([*map(str, arguments), "--output", str(folder)])
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def valid_run(seed, unserved, cost):
    return Run("town", "ortools", "valid", 1.0, seed, 1.0, unserved, cost)


@pytest.mark.usefixtures("extra")
def test_a_peer_that_cannot_express_an_instance_says_why_and_has_no_figures(root, tmp_path, capsys):
    rows = compare(tmp_path, root / "instances/feeder/peak-200.json", "--seconds", 0.02, 0.01, "--seeds", 2)
    assert [(row["solver"], row["status"], row["time_limit"], row["seed"]) for row in rows] == [
        *(("engine", "valid", limit, seed) for limit in ("0.01", "0.02") for seed in "01"),
        ("ortools", "cannot_express", "", ""),
        ("pyvrp", "cannot_express", "", ""),
    ]
    printed = capsys.readouterr().out
    assert "peak-200 (best known: cost" in printed
    assert "The OR-Tools model cannot express: several trips a vehicle" in printed
    assert (tmp_path / "gaps.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("extra")
def test_all_three_take_a_town_priced_by_distance(tmp_path):
    rows = compare(tmp_path, "--generate", 8, "--distance-only", "--seconds", 0.1, "--seeds", 1)
    assert [row["solver"] for row in rows] == ["engine", "ortools", "pyvrp"]
    assert {row["status"] for row in rows} <= {"valid", "no_plan"}  # the second on a very busy machine
    assert min(float(row["gap_percent"]) for row in rows if row["gap_percent"]) == 0


def test_an_invalid_plan_is_reported_and_gets_no_cost(village, village_plan):
    instance = read_instance(village)
    plan = dataclasses.replace(read_plan(village_plan, instance), cost=1.0)
    boaster = SimpleNamespace(obstacles=lambda _: [], solve=lambda *_: plan)
    [run] = run_all({"village": instance}, {"pyvrp": boaster}, [1.0], 1)
    assert (run.status, run.cost) == ("invalid", None)
    assert "Invalid plan of PyVRP at 1 s, seed 0: the plan states a cost of 1" in format_table([run], {})


def test_leaving_riders_behind_earns_no_gap():
    runs = [valid_run(0, 0, 110.0), valid_run(1, 3, 50.0)]
    runs = [with_gap(run, Reference(0, 100.0, "best known")) for run in runs]
    assert [run.gap_percent for run in runs] == [pytest.approx(10), None]
    [mean] = means(runs)
    assert (mean.unserved_persons, mean.gap_percent) == (1.5, None)


@pytest.mark.parametrize(("unserved", "cost"), [(1, 100.0), (2, 80.0)])
def test_only_serving_more_replaces_the_best_known_plan(unserved, cost):
    runs = [valid_run(0, 1, 90.0), valid_run(1, 1, 80.0), valid_run(2, 4, 10.0)]
    assert choose_references(runs, {"town": Reference(unserved, 100.0, "best known")})["town"].cost == cost


def test_a_namesake_does_not_get_a_shipped_instances_value(root, tmp_path):
    table, namesake = root / "instances" / "best_known.csv", tmp_path / "paper-3.json"
    namesake.write_text("{}", encoding="utf-8")
    assert read_best_known(table, [namesake]) == {}
    assert list(read_best_known(table, [root / "instances/feeder/paper-3.json"])) == ["paper-3"]


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setattr(command, "find_spec", lambda package: None if package == "pyvrp" else package)
    with pytest.raises(SystemExit, match="2"):
        command.main([])
    assert capsys.readouterr().err == 'pyvrp: not installed; in the clone, run pip install -e ".[bench]"\n'


@pytest.mark.usefixtures("extra")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.json"], "absent.json"),
        (["--seconds", "nan"], "--seconds above 0"),
        (["--generate", "5", "5"], "two instances have this name"),
        (["--best-known", "absent.csv"], "give a CSV file"),
    ],
)
def test_bad_input_ends_with_a_message(tmp_path, capsys, arguments, message):
    with pytest.raises(SystemExit, match="2"):
        compare(tmp_path, *arguments)
    assert message in capsys.readouterr().err


@pytest.mark.usefixtures("extra")
def test_vroom_joins_in_on_a_whole_day(tmp_path, monkeypatch, capsys):
    pytest.importorskip("vroom")
    day = {
        "format": "drt-instance/1",
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "stops": [{"id": "S", "x": 1000, "y": 0}],
        "trains": [],
        "vehicles": [{"id": "bus", "seats": 1, "end_depot": "D"}],
        "requests": [{"id": "R", "direction": "from_station", "station": "M", "stops": {"S": 0}}],
        "travel": {"speed_kmh": 30, "detour": 1},
        "weights": {"ride": 0, "km": 1},
    }
    read_instance(day).write(tmp_path / "day.json")
    monkeypatch.delitem(command.SOLVERS, "engine")
    rows = compare(tmp_path, tmp_path / "day.json", "--seconds", 0.05, "--seeds", 1)
    assert [(row["solver"], row["cost"]) for row in rows] == [
        ("ortools", ""),
        ("pyvrp", "2.0"),
        ("vroom", "2.0"),
    ]
    assert "The OR-Tools model cannot express: several trips a vehicle; rides home" in capsys.readouterr().out
