"""LP and MPS files, and the command."""

import json
import sys
from pathlib import Path

import highspy
import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine import InputError, exact
from drt_engine._cli.app import app


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_village(village, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("village.json").write_text(json.dumps(village), encoding="utf-8")


def cli(line):
    return CliRunner().invoke(app, line, catch_exceptions=False)


def optimum_of(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(path) == highspy.HighsStatus.kOk
    solver.run()
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if solved else None


@pytest.mark.parametrize("path", ["model.lp", "model.MPS"])
def test_a_file_has_the_same_optimum_whatever_the_ids(village, path):
    text = json.dumps(village)
    for plain, odd in {"A": "a b: +1 <= é\n", "R1": "\\end", "bus": "*x[1,2]", "village": "\nENDATA"}.items():
        text = text.replace(json.dumps(plain), json.dumps(odd))
    instance = json.loads(text)
    plan = exact.solve(instance).plan
    exact.write_model(instance, path, objective="unserved")
    assert optimum_of(path) == pytest.approx(plan.unserved_persons)
    exact.write_model(instance, path, max_unserved=plan.unserved_persons)
    assert optimum_of(path) == pytest.approx(plan.cost)
    assert "boarding_window" in Path(path).read_text(encoding="ascii")
    exact.write_model(instance, path)
    assert optimum_of(path) is None  # the village has a party too large for its bus


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("path", ["day.lp", "day.mps"])
def test_a_file_holds_a_whole_day(root, path):
    instance = root / "instances/day/tiny-b13.json"
    plan = exact.solve(instance).plan
    exact.write_model(instance, path, max_unserved=plan.unserved_persons)
    assert optimum_of(path) == pytest.approx(plan.cost)
    assert "break_clear_of_the_return" in Path(path).read_text(encoding="ascii")


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        ("model.txt", {}, "name a .lp or .mps file"),
        ("absent/model.lp", {}, "its folder does not exist"),
        ("model.lp", {"objective": "km"}, 'objective: "km"'),
        ("model.lp", {"max_unserved": -1}, "max_unserved: -1"),
        ("model.lp", {"max_unserved": -(10**5000)}, "max_unserved: a number of over 30 digits"),
        ("model.lp", {"max_unserved": float("inf")}, "max_unserved: Infinity"),
    ],
)
def test_bad_files_and_options(village, path, options, message):
    with pytest.raises(InputError, match=message):
        exact.write_model(village, path, **options)


def test_the_command_writes_a_plan_that_check_accepts():
    done = cli("exact village.json -o plan.json")
    assert (done.exit_code, done.stderr) == (0, "Wrote plan.json\n")
    assert "pick up" in done.stdout
    assert "Status    optimal (arcs model" in done.stdout
    assert cli("check village.json plan.json").exit_code == 0


def test_stdout_holds_only_the_plan_and_the_status_is_not_lost():
    done = cli("exact village.json -o - --time-limit 0")
    assert drt_engine.check("village.json", json.loads(done.stdout)).valid
    assert (done.exit_code, done.stderr.split()[:2]) == (0, ["Status", "time_limit"])


def test_the_command_writes_a_model():
    assert cli("exact village.json --write-model village.lp").exit_code == 0
    assert "never_wait" in Path("village.lp").read_text(encoding="ascii")


@pytest.mark.parametrize(("option", "message"), [("", "no plan can"), ("--time-limit 0", "or ruled out")])
def test_no_plan_says_whether_none_can_exist(village, option, message):
    fleet = [{"id": "bus", "seats": 4, "count": 9}]
    crowded = drt_engine.read_instance(village).replace(vehicles=fleet, rules={"use_all_vehicles": True})
    crowded.write("crowded.json")
    done = cli(f"exact crowded.json -o plan.json {option}")
    assert (done.exit_code, Path("plan.json").exists()) == (3, False)
    assert message in done.stderr


@pytest.mark.parametrize(
    "arguments",
    ["absent.json", "village.json -o village.json", "village.json --write-model m.lp -o plan.json"],
)
def test_bad_input(arguments):
    assert cli(f"exact {arguments}").exit_code == 2


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyomo", None)
    with pytest.raises(ImportError, match=r"drt-engine\[exact\]"):
        exact.solve("village.json")
    done = cli("exact village.json")
    assert done.exit_code == 2
    assert 'needs pyomo; run: pip install "drt-engine[exact]"' in done.stderr
