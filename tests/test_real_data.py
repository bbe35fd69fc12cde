"""A test on real data runs if what it reads is whole, and skips otherwise, in CI too."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support.real_data import PARTS, require


def fill(folder):
    """Empty files under every name. Gives one file of each pattern."""
    last = []
    for part, patterns in PARTS.items():
        (folder / part).mkdir(parents=True)
        for pattern, count in patterns.items():
            for number in range(count):
                (path := folder / part / pattern.replace("*", str(number))).touch()
            last.append(path)
    return last


def skips(folder, part):
    try:
        assert require(folder, part) == folder / part
    except pytest.skip.Exception:
        return True
    return False


def test_a_missing_file_skips_only_the_folders_that_hold_it(tmp_path):
    parts = [*PARTS, "cities", "instances"]
    for path in fill(tmp_path):
        path.unlink()
        holders = [part for part in parts if path.is_relative_to(tmp_path / part)]
        assert [part for part in parts if skips(tmp_path, part)] == holders
        assert skips(tmp_path, path.relative_to(tmp_path))
        path.touch()
        assert not skips(tmp_path, path.relative_to(tmp_path))


def test_a_folder_whose_files_are_not_listed_is_refused(tmp_path):
    (tmp_path / "other").mkdir()
    with pytest.raises(AssertionError, match="list the files of other"):
        require(tmp_path, "other")


ONLY_REAL_DATA = """
import inspect

def pytest_collection_modifyitems(items):
    items[:] = [item for item in items if "shared" in inspect.signature(item.function).parameters]
"""


def test_every_test_on_real_data_skips_beside_empty_folders(root, tmp_path):
    checkout = tmp_path / "checkout"
    shutil.copytree(root / "tests", checkout / "tests", ignore=shutil.ignore_patterns("__pycache__"))
    for entry in root.iterdir():
        if entry.name != "tests" and not entry.name.startswith("."):
            (checkout / entry.name).symlink_to(entry)
    (checkout / "conftest.py").write_text(ONLY_REAL_DATA)
    for part in PARTS:
        (tmp_path / "shared" / part).mkdir(parents=True)
    (tmp_path / "shared" / "referee.py").touch()
    uses = re.compile(r"^def \w+\([^)]*\bshared\b", re.MULTILINE)
    files = [path for path in checkout.glob("tests/**/test_*.py") if uses.search(path.read_text("utf-8"))]
    command = [sys.executable, "-m", "pytest", "-q", *files]
    done = subprocess.run(
        command, cwd=checkout, env=os.environ | {"CI": "true"}, capture_output=True, text=True
    )
    assert re.match(r"\d+ skipped in ", done.stdout.splitlines()[-1]), done.stdout
