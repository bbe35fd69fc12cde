"""Every example in the README and the docs runs."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import get_args

import pytest

from drt_engine._check.verdict import ViolationType

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?(?:\.venv/bin/)?(drt-engine .*)$", re.MULTILINE)


def run_commands(block):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for command in COMMAND.findall(block.replace("\\\n", " ")):
        done = subprocess.run(
            command, shell=True, env=os.environ | {"PATH": path}, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_in_order(page, tmp_path, monkeypatch):
    """A page's blocks share their variables and their folder, as they would for a reader."""
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    variables = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            padding = "\n" * text.count("\n", 0, block.start(2))  # so that a traceback gives the page's line
            exec(compile(padding + block[2], str(page), "exec"), variables)
        elif block[1] in ("", "sh", "bash", "shell", "console"):
            run_commands(block[2])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_violation_type_is_documented():
    section = (
        (ROOT / "docs" / "reference" / "plans.md").read_text(encoding="utf-8").partition("### Violations")[2]
    )
    assert re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE) == ["type", *get_args(ViolationType)]
