"""``drt-engine compare``, called in this process."""

import csv
import io
import json
import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from drt_engine._cli.app import app


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_village(village, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(village)


def save(instance):
    Path("village.json").write_text(json.dumps(instance), encoding="utf-8")


def cli(options):
    return CliRunner().invoke(app, f"compare village.json {options}", catch_exceptions=False)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize(
    ("figure", "start"), [("f.png", b"\x89PNG"), ("f.SVG", b"<?xml"), ("f.pdf", b"%PDF")]
)
def test_a_sweep_writes_every_run_and_a_figure(figure, start):
    pytest.importorskip("matplotlib")
    done = cli(f"--vehicles 1,2 --sync hard,none --seeds 2 -o runs.csv --figure {figure}")
    assert done.exit_code == 0
    assert "trips run as late as" in done.stdout
    runs = rows(Path("runs.csv").read_text(encoding="utf-8"))
    assert (len(runs), "plan" in runs[0]) == (8, False)
    assert f"{float(runs[0]['cost']):.1f}" in done.stdout
    assert Path(figure).read_bytes().startswith(start)
    assert sorted(os.listdir()) == [figure, "runs.csv", "village.json"]


def test_the_table_shows_what_cannot_be_compared(village):
    village["vehicles"].append({"id": "coach", "seats": 20})
    village["rules"]["use_all_vehicles"] = True
    save(village)
    done = cli("--vehicles 0,1,9 --kind coach")
    lines = {line.split()[0]: line for line in done.stdout.splitlines() if line.startswith("  ")}
    assert done.exit_code == 0
    assert ("*" in lines["0"], "*" in lines["1"], "infeasible" in lines["9"]) == (True, False, True)
    assert "* Serves fewer persons" in done.stdout
    assert "Vehicles 9, sync hard: no plan can use every vehicle" in done.stdout


@pytest.mark.parametrize(
    ("kind", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("@A1", "'@A1"),
        ("a;-2", "a;'-2"),
        ("\x1b[2J\r=1", r"\x1b[2J\r=1"),
        ('Praça, "a"', 'Praça, "a"'),
    ],
)
def test_an_id_stays_text(village, kind, cell):
    village["vehicles"][0]["id"] = kind
    save(village)
    assert [row["kind"] for row in rows(cli("-o -").stdout)] == [cell]
    assert {"\x1b", "\r"}.isdisjoint(cli("").stdout)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vehicles 3,x", "such as 3,4,5"),
        ("--vehicles 0", "whole numbers from 1"),
        ("--sync hard,firm", '"firm" cannot be used'),
        ("--time-limit -1", "time_limit"),
        ("-o village.json", "would overwrite the input"),
        ("-o absent/runs.csv", "folder does not exist"),
        ("--figure f.gif", ".png, .svg or .pdf"),
        ("--figure absent/f.png", "folder does not exist"),
        ("--figure f.png -o ./f.png", "would overwrite the CSV"),
        ("--figure f.png", 'pip install "drt-engine[plot]"'),
    ],
)
def test_faults_are_found_before_any_search(options, message, monkeypatch):
    monkeypatch.setattr("drt_engine._study.compare.run_jobs", lambda *args: pytest.fail("it searched"))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "drt_engine.plot", raising=False)
    done = cli(options)
    assert (done.exit_code, done.stdout, os.listdir()) == (2, "", ["village.json"])
    assert message in done.stderr
