"""The commands, called in this process."""

import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine._cli.app import app


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_village(village, village_plan, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("village.json", village)
    save("plan.json", village_plan)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr("drt_engine._solver.api.run", lambda *args, **options: pytest.fail("it searched"))


def save(name, data):
    Path(name).write_text(json.dumps(data), encoding="utf-8")


def cli(line):
    return CliRunner().invoke(app, line, catch_exceptions=False)


def test_version_and_help():
    assert cli("--version").stdout == f"drt-engine {drt_engine.__version__}\n"
    for name, command in app.commands.items():
        assert name in cli("--help").stdout
        assert cli(f"{name} -h").exit_code == 0
        assert all(option.help for option in command.params if option.param_type_name == "option")


@pytest.mark.parametrize("method", ["auto", "aco"])
def test_solve_writes_a_plan_that_check_accepts(method):
    solved = cli(f"solve village.json -o out.json --method {method} --iterations 50 --seed 4 --workers 1")
    assert (solved.exit_code, solved.stderr) == (0, "Wrote out.json\n")
    for expected in ["Church [A]", "R1 (2)", "too_large", f"{method}, seed 4, 1 worker"]:
        assert expected in solved.stdout
    assert cli("check village.json out.json").exit_code == 0


def test_the_colonys_parameters_reach_the_library():
    flags = "--colony local-search=True,ants=2 --colony q0=.5 --method aco --iterations 1 --workers 1"
    colony = drt_engine.Colony(local_search=True, ants=2, q0=0.5)
    plan = drt_engine.solve(drt_engine.example(), method="aco", colony=colony, iterations=1, workers=1)
    assert json.loads(cli(f"solve --example {flags} -o -").stdout) == plan.to_dict()
    assert cli(f"compare village.json {flags}").exit_code == 0


def test_solve_to_stdout_prints_only_the_librarys_plan():
    printed = cli("solve --example --iterations 100 --workers 1 -o -").stdout
    assert json.loads(printed) == drt_engine.solve(drt_engine.example(), iterations=100, workers=1).to_dict()


def test_quiet_prints_only_the_summary():
    assert cli("solve village.json -q").stdout.startswith("Instance  village\n")


@pytest.mark.parametrize(
    ("terminal", "arguments", "whole"),
    [
        (True, "town.json", False),
        (True, "town.json --timetable", True),
        (False, "town.json", True),
        (True, "village.json", True),
    ],
)
def test_a_terminal_is_spared_a_long_timetable(terminal, arguments, whole, capsys, monkeypatch):
    drt_engine.generate(60).write("town.json")
    monkeypatch.setattr("sys.stdout.isatty", lambda: terminal)
    app.main(f"solve {arguments} --iterations 0 -o out.json".split(), standalone_mode=False)
    printed = capsys.readouterr().out
    assert "Served" in printed
    assert ("pick up" in printed) == whole
    assert ("--timetable" in printed) == ("drt-engine report town.json out.json" in printed) == (not whole)


def test_no_requests(village):
    save("empty.json", village | {"requests": []})
    result = cli("solve empty.json")
    assert result.exit_code == 0
    assert "0 of 0 persons" in result.stdout


def test_infeasible(village):
    village["rules"]["use_all_vehicles"] = True
    village["vehicles"][0]["count"] = 5
    save("many.json", village)
    result = cli("solve many.json -o out.json")
    assert (result.exit_code, result.stdout) == (3, "")
    assert result.stderr.startswith("Infeasible: ")
    assert not Path("out.json").exists()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("solve", "either INSTANCE or --example"),
        ("solve village.json --example", "either INSTANCE or --example"),
        ("solve nothing.json", "no such file"),
        ("solve .", "folder"),
        ("solve plan.json", "give the instance instead"),
        ("solve village.json --time-limit nan", "limit"),
        ("solve village.json --time-limit -1", "limit"),
        ("solve village.json --workers 0", "workers"),
        ("solve village.json --method best", "'auto', 'aco'"),
        ("solve village.json --colony ants=2", "add --method aco"),
        ("solve village.json --method aco --colony local_search", "as in local_search=true"),
        ("solve village.json --method aco --colony ants=2,ants=3", "each parameter once"),
        ("solve village.json --method aco --colony ant=2", "did you mean 'ants'"),
        ("compare village.json --method aco --colony local_search=maybe", "give true or false"),
        ("check village.json nothing.json", "no such file"),
        ("check village.json village.json", "give the plan instead"),
        ("generate 1000000000", "requests"),
    ],
)
def test_bad_input(line, expected):
    result = cli(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert expected in result.stderr


def test_every_fault_gets_a_line(village):
    village["requests"][0]["train"] = "T9"
    village["vehicles"][0]["seats"] = -1
    save("bad.json", village)
    lines = cli("solve bad.json").stderr.splitlines()
    assert [line.split(",")[:2] for line in sorted(lines)] == [
        ["Error: bad.json", " requests"],
        ["Error: bad.json", " vehicles"],
    ]


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("nowhere/out.json", "folder does not exist"),
        ("village.json/out.json", "cannot be written"),
        (".", "not a folder"),
        ("new/", "not a folder"),
        ("''", "not a folder"),
        pytest.param("x" * 300, "cannot be written", id="long name"),
        ("./village.json", "overwrite the input"),
        ("link.json", "overwrite the input"),
        ("village.npz", "matrices"),
    ],
)
def test_a_bad_output_is_refused_before_the_search(output, expected):
    os.link("village.json", "link.json")
    result = cli(f"solve village.json -o {output}")
    assert result.exit_code == 2
    assert expected in result.stderr
    assert sorted(os.listdir()) == ["link.json", "plan.json", "village.json"]


def test_check_a_valid_plan():
    result = cli("check village.json plan.json")
    assert result.exit_code == 0
    assert result.stdout.splitlines()[:2] == ["Plan      valid", "Unserved  9 persons"]


def test_check_a_broken_plan(village_plan):
    save("plan.json", village_plan | {"cost": 1, "unserved": []})
    result = cli("check village.json plan.json")
    assert result.exit_code == 1
    assert result.stdout.splitlines()[:4] == [
        'missing_request: request "R4" is neither in a visit nor among the unserved',
        "stale_cost: the plan states a cost of 1.0000, but it costs 82.2500",
        "",
        "Plan      not valid, 2 violations",
    ]


def test_generate_makes_a_whole_day():
    made = cli("generate 30 --home-share 0.5 --hours 16 --max-hold-seconds 60 --return-to-depot").stdout
    expected = drt_engine.generate(30, home_share=0.5, hours=16, max_hold_seconds=60, return_to_depot=True)
    assert drt_engine.read_instance(json.loads(made)) == expected


def test_generate_gives_the_librarys_instance_in_a_file_or_on_stdout():
    expected = drt_engine.generate(30, seed=5, max_trips=2)
    assert cli("generate 30 --seed 5 --max-trips 2 -o town.json").exit_code == 0
    assert drt_engine.read_instance("town.json") == expected
    assert drt_engine.read_instance(json.loads(cli("generate 30 --seed 5 --max-trips 2").stdout)) == expected
