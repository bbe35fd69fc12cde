"""``python -m benchmarks.peers``: what it reports, and what it refuses."""

import csv
import dataclasses
from types import SimpleNamespace

import pytest

from benchmarks.peers import __main__ as command
from benchmarks.peers import runs as running
from benchmarks.peers import suite
from benchmarks.peers.gaps import Reference, choose_references, read_best_known, with_gap
from benchmarks.peers.means import means
from benchmarks.peers.record import checksum
from benchmarks.peers.runs import SOLVERS, Run, load_solver, perform, run_all
from benchmarks.peers.table import format_tables
from drt_engine import read_instance, read_plan

BEST = {"town": Reference(0, 100.0, "best known")}


@pytest.fixture
def extra():
    for package in ("matplotlib", "ortools", "pyvrp", "vroom", "hygese"):
        pytest.importorskip(package)


def compare(folder, *arguments):
    command.main(["--jobs", "1", *map(str, arguments), "--output", str(folder)])
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def valid_run(seed, unserved, cost):
    return Run("town", "ortools", "valid", 1.0, seed, 1.0, unserved, cost)


@pytest.mark.usefixtures("extra")
def test_a_peer_that_cannot_express_an_instance_says_why_and_has_no_figures(root, tmp_path, capsys):
    rows = compare(tmp_path, root / "instances/feeder/peak-200.json", "--seconds", 0.02, 0.01, "--seeds", 2)
    assert [(row["solver"], row["status"], row["time_limit"], row["seed"]) for row in rows] == [
        *(("engine", "valid", limit, seed) for limit in ("0.01", "0.02") for seed in "01"),
        *((peer, "cannot_express", "", "") for peer in ("ortools", "pyvrp", "vroom", "hgs")),
    ]
    printed = capsys.readouterr().out
    assert "Reference (best known): cost 3885.02" in printed
    assert printed.startswith((tmp_path / "gaps.md").read_text(encoding="utf-8"))
    assert "The OR-Tools model cannot express: several trips a vehicle" in printed
    assert (tmp_path / "gaps.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("extra")
def test_all_three_take_a_town_priced_by_distance(tmp_path):
    rows = compare(tmp_path, "--generate", 8, "--distance-only", "--seconds", 0.1, "--seeds", 1)
    rows = [row for row in rows if row["status"] != "cannot_express"]
    assert [row["solver"] for row in rows] == ["engine", "ortools", "pyvrp"]
    assert {row["status"] for row in rows} <= {"valid", "no_plan"}  # the second on a very busy machine
    assert min(float(row["gap_percent"]) for row in rows if row["gap_percent"]) == 0


def test_an_invalid_plan_is_reported_and_gets_no_cost(village, village_plan, monkeypatch):
    instance = read_instance(village)
    plan = dataclasses.replace(read_plan(village_plan, instance), cost=1.0)
    boaster = SimpleNamespace(obstacles=lambda _: [], solve=lambda *_: plan)
    monkeypatch.setattr(running, "load_solver", lambda _: boaster)
    run = perform(Run("village", "pyvrp", "no_plan", 1.0, 0), instance)
    assert (run.status, run.cost) == ("invalid", None)
    assert "Invalid plan of PyVRP at 1 s, seed 0: the plan states a cost of 1" in format_tables([run], {})


def test_leaving_riders_behind_earns_no_gap():
    runs = [valid_run(0, 0, 110.0), valid_run(1, 3, 50.0)]
    runs = [with_gap(run, Reference(0, 100.0, "best known")) for run in runs]
    assert [run.gap_percent for run in runs] == [pytest.approx(10), None]
    [mean] = means(runs, BEST["town"])
    assert (mean.more_unserved, mean.gap_percent) == (1.5, None)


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
        (["--jobs", "9999"], "a core of its own"),
        (["--generate", "5", "--solvers", "ortools", "--redraw"], "has none of these runs"),
        (["--generate", "5", "5"], "two instances have this name"),
        (["--best-known", "absent.csv"], "give a CSV file"),
    ],
)
def test_bad_input_ends_with_a_message(tmp_path, capsys, arguments, message):
    with pytest.raises(SystemExit, match="2"):
        compare(tmp_path, *arguments)
    assert message in capsys.readouterr().err


@pytest.mark.usefixtures("extra")
def test_vroom_joins_in_on_a_whole_day(tmp_path, capsys):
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
    peers = "--solvers", "ortools", "pyvrp", "vroom"
    rows = compare(tmp_path, tmp_path / "day.json", *peers, "--seconds", 0.05, "--seeds", 1)
    assert [(row["solver"], row["cost"]) for row in rows] == [
        ("ortools", ""),
        ("pyvrp", "2.0"),
        ("vroom", "2.0"),
    ]
    assert "The OR-Tools model cannot express: several trips a vehicle; rides home" in capsys.readouterr().out


@pytest.mark.usefixtures("extra")
def test_a_finished_run_is_kept_until_its_instance_or_its_solver_changes(tmp_path, monkeypatch):
    def seconds(*more):
        rows = compare(tmp_path, tmp_path / "x.json", "--solvers", "hgs", "--seconds", 0.001, *more)
        return [row["seconds"] for row in rows]

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    suite.capacitated(8).write(tmp_path / "x.json")
    [first] = seconds("--seeds", 1)
    both = seconds("--seeds", 2)
    assert (len(both), both[0]) == (2, first)
    assert seconds("--seeds", 1) == both
    monkeypatch.setattr(command, "version", lambda _: "newer")
    assert seconds("--seeds", 3, "--redraw") == both
    newer = seconds("--seeds", 2)
    assert set(newer).isdisjoint(both)
    suite.capacitated(8, seed=1).write(tmp_path / "x.json")
    assert set(seconds("--seeds", 2)).isdisjoint(newer)


def test_a_foreign_file_of_runs_is_left_alone(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    (tmp_path / "runs.csv").write_text("bus,driver\n1,2\n", encoding="utf-8")
    with pytest.raises(SystemExit, match="2"):
        compare(tmp_path, "--generate", 5, "--solvers", "engine")
    assert "runs.csv: not a file of runs" in capsys.readouterr().err
    assert (tmp_path / "runs.csv").read_text(encoding="utf-8") == "bus,driver\n1,2\n"


@pytest.mark.usefixtures("extra")
def test_two_processes_finish_every_run():
    due = [Run("x", "hgs", "no_plan", 0.001, seed) for seed in range(3)]
    done = run_all(due, {"x": suite.capacitated(8)}, jobs=2)
    assert sorted((run.seed, run.status) for run in done) == [(seed, "valid") for seed in range(3)]


@pytest.mark.usefixtures("extra")
def test_each_peer_takes_the_default_instances_that_the_manual_says():
    instances, peers = suite.instances(), [solver for solver in SOLVERS if solver != "engine"]
    assert {
        name: [peer for peer in peers if not load_solver(peer).obstacles(instance)]
        for name, instance in instances.items()
    } == {"morning-100": ["ortools"], "two-way-200": ["pyvrp", "vroom"], "capacitated-300": peers}
    assert list(map(checksum, suite.instances().values())) == list(map(checksum, instances.values()))


def mishaps():
    """At a limit of 1 s: on time, better but late, serving fewer, and with no plan."""
    runs = [
        Run("town", "engine", "valid", 1.0, 0, 1.0, 0, 102.0),
        Run("town", "vroom", "valid", 1.0, 0, 4.0, 0, 99.0),
        Run("town", "ortools", "valid", 1.0, 0, 1.1, 3, 50.0),
        Run("town", "pyvrp", "no_plan", 1.0, 0, 0.9),
        Run("town", "hgs", "cannot_express", note="windows"),
    ]
    return [with_gap(run, BEST["town"]) for run in runs]


def test_the_table_gives_no_win_to_a_late_or_partial_plan():
    rows = [line.split("|")[1:3] for line in format_tables(mishaps(), BEST).splitlines() if "|" in line]
    assert {solver.strip(): cell.strip() for solver, cell in rows[2:]} == {
        "drt_engine": "2.00",
        "VROOM": "-1.00 (4.00 s)",
        "OR-Tools": "serves 3.0 fewer",
        "PyVRP": "no valid plan",
        "seeds": "1",
    }
    assert "**2.00**" in format_tables([run for run in mishaps() if run.solver != "vroom"], BEST)


def test_the_figure_puts_each_run_at_the_time_it_took():
    pytest.importorskip("matplotlib")
    from benchmarks.peers.figure import draw

    [axes] = draw(mishaps(), BEST, {}).axes
    [strip] = axes.child_axes
    points = [line.get_xydata().tolist() for line in axes.lines[:2]]
    assert points == [[[1, pytest.approx(2)]], [[4, pytest.approx(-1)]]]
    assert axes.get_xlim()[1] > 4
    assert axes.get_ylim()[0] < -1
    assert [(*line.get_xdata(), line.get_marker()) for line in strip.lines] == [(1.1, "s"), (0.9, "x")]
    assert "No model here for HGS." in axes.texts[0].get_text()
