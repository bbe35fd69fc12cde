"""What `export` refuses, and what it leaves behind."""

import errno
import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from drt_engine import InputError, export, read_instance, read_plan
from drt_engine._cli.app import app

pytestmark = pytest.mark.filterwarnings("ignore:The GeoJSON")

NAMES = ["drivers.html", "riders.csv", "riders.xlsx", "plan.geojson"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def save(path, data):
    path.write_text(json.dumps(data), encoding="utf-8")
    return str(path)


def test_objects_paths_and_dicts_give_the_same_files(village, village_plan, samples, tmp_path):
    forms = [
        (village, village_plan),
        (samples / "village.json", str(samples / "village-plan.json")),
        (read_instance(village), read_plan(village_plan, village)),
    ]
    found = set()
    for k, (instance, plan) in enumerate(forms):
        folder = tmp_path / "new" / str(k)
        paths = export(instance, plan, folder)
        assert paths == [folder / name for name in NAMES]
        assert sorted(folder.iterdir()) == sorted(paths)
        found.add(tuple(path.read_bytes() for path in paths if path.suffix != ".xlsx"))  # it holds the time
    assert len(found) == 1


def test_an_invalid_plan_is_refused_with_every_violation(village, village_plan, tmp_path):
    village["vehicles"][0]["seats"] = 2
    village_plan["trips"][1]["arrival"] = "07:27"
    with pytest.raises(InputError, match=r"(?s)seats: .*wrong_time: .*nothing was exported"):
        export(village, village_plan, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_plan_object_is_judged_by_the_instance_given(village, village_plan, tmp_path):
    plan = read_plan(village_plan, village)
    village["trains"][0]["departure"] = "07:01"
    with pytest.raises(InputError, match="missed_train"):
        export(village, plan, tmp_path)


def test_a_stale_cost_is_refused_with_its_fix(village, village_plan, tmp_path):
    with pytest.raises(InputError, match='remove its "cost"'):
        export(village, village_plan | {"cost": 1}, tmp_path)


def test_an_input_is_never_overwritten(village, village_plan, tmp_path):
    plan = save(tmp_path / "plan.geojson", village_plan)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="would overwrite the input"):
        export(village, plan, tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("folder", "message"),
    [
        ("file", "this is a file"),
        ("file/below", "cannot be written"),
        ("taken", "not a plain file"),
        ("new/" + "x" * 5000, "cannot be written"),
        ("", "name a folder"),
        ("-", "name a folder"),
        ("a\0", "name a folder"),
        (None, "is not a path"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_an_unusable_folder_is_named(village, village_plan, tmp_path, monkeypatch, folder, message):
    monkeypatch.chdir(tmp_path)
    Path("file").touch()
    Path("taken/riders.csv").mkdir(parents=True)
    with pytest.raises(InputError, match=message):
        export(village, village_plan, folder)
    assert sorted(os.listdir()) == ["file", "taken"]


def test_a_second_export_replaces_only_its_own_files(village, village_plan, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "riders.csv").write_text("old")
    (tmp_path / "riders.csv").chmod(0o600)
    mode = (tmp_path / "riders.csv").stat().st_mode
    export(village, village_plan, tmp_path)
    after = contents(tmp_path)
    assert after.keys() == {*NAMES, "notes.txt"}
    assert after["notes.txt"] == b"mine"
    assert b"R1" in after["riders.csv"]
    assert (tmp_path / "riders.csv").stat().st_mode == mode


def test_a_locked_workbook_leaves_the_earlier_export_whole(village, village_plan, tmp_path, monkeypatch):
    for name in NAMES[1:]:
        (tmp_path / name).write_text("old")
    before, replace = contents(tmp_path), os.replace

    def locked(source, target):
        if tmp_path / "riders.xlsx" in (source, target):
            raise PermissionError(errno.EACCES, "In use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(InputError, match=r"riders\.xlsx: cannot be written \(in use\); close"):
        export(village, village_plan, tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "Full"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_leaves_no_new_folder(village, village_plan, tmp_path, monkeypatch, failure, raised):
    written = []

    def fail_on_the_third(descriptor):
        written.append(descriptor)
        if len(written) == 3:
            raise failure

    monkeypatch.setattr(os, "fsync", fail_on_the_third)
    with pytest.raises(raised):
        export(village, village_plan, tmp_path / "a" / "b")
    assert contents(tmp_path) == {}


def test_the_command_names_its_files_and_prints_text_as_text(samples, tmp_path):
    folder = tmp_path / "[bold]"
    inputs = [str(samples / name) for name in ("village.json", "village-plan.json")]
    result = CliRunner().invoke(app, ["export", *inputs, "-o", str(folder)])
    warning, *wrote = result.stderr.splitlines()
    assert (result.exit_code, wrote) == (0, [f"Wrote {folder / name}" for name in NAMES])
    assert warning.startswith("Warning: The GeoJSON")


def test_the_command_refuses_an_invalid_plan(samples, village_plan, tmp_path):
    village_plan["unserved"][0]["request"] = "\x1b[2J[bold]"
    inputs = [str(samples / "village.json"), save(tmp_path / "plan.json", village_plan)]
    result = CliRunner().invoke(app, ["export", *inputs, "-o", str(tmp_path / "out")])
    assert result.exit_code == 2
    assert r"\x1b[2J[bold]" in result.stderr
    assert not (tmp_path / "out").exists()
