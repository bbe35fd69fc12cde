"""Every example in the README and the docs runs, and every link leads somewhere."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from collections import Counter
from pathlib import Path
from typing import get_args

import pytest

from drt_engine._check.verdict import ViolationType

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("instances/**/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
SHELLS = ("", "sh", "bash", "shell", "console")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?(?:\.venv/bin/)?(drt-engine .*)$", re.MULTILINE)


def run_commands(block):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for command in COMMAND.findall(block.replace("\\\n", " ")):
        done = subprocess.run(
            command, shell=True, env=os.environ | {"PATH": path}, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"


@each_page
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
        elif block[1] in SHELLS:
            run_commands(block[2])


def test_a_newcomer_can_type_the_readmes_commands_in_order(tmp_path):
    """They run in one shell whose PATH lacks `drt-engine`, so the README itself must put it there."""
    for folder in ("instances", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    # The real setup downloads packages. This one puts in place a .venv that borrows them from this process.
    venv.create(tmp_path / ".venv", symlinks=True)
    (packages,) = tmp_path.glob(".venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join([str(ROOT), *sys.path]), encoding="utf-8")
    (tmp_path / ".venv/bin/drt-engine").symlink_to(Path(sysconfig.get_path("scripts"), "drt-engine"))
    (tmp_path / ".venv").rename(tmp_path / "prepared")
    (tmp_path / "scripts/setup").write_text("#!/bin/sh\n[ -d .venv ] || mv prepared .venv\n")

    blocks = BLOCK.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    script = "".join(body for language, body in blocks if language in SHELLS)
    path = [folder for folder in os.get_exec_path() if not Path(folder, "drt-engine").exists()]
    done = subprocess.run(
        ["/bin/sh", "-e", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": os.pathsep.join(path)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert (tmp_path / "plan.json").is_file()


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub names headings: lower case, no punctuation, hyphens for spaces, and repeats numbered."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    names = Counter(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{repeat}" if repeat else name for name in names for repeat in range(names[name])}


def broken_links(page):
    def works(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    return [link for link in re.findall(r"\]\(([^):]+)\)", prose(page)) if not works(link)]


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    (tmp_path / "other.md").write_text(
        "# The `solve_many` call, again\n## Twice\n## Twice\n```sh\n# Code\n```\n"
    )
    good = ["#here", "other.md", "other.md#the-solve_many-call-again", "other.md#twice-1"]
    bad = ["#twice", "gone.md", "other.md#here", "other.md#twice-2", "other.md#code"]
    page = tmp_path / "page.md"
    page.write_text("# Here\n" + " ".join(f"[a link]({link})" for link in good + bad))
    assert broken_links(page) == bad


def test_every_violation_type_is_documented():
    section = (
        (ROOT / "docs" / "reference" / "plans.md").read_text(encoding="utf-8").partition("### Violations")[2]
    )
    assert re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE) == ["type", *get_args(ViolationType)]
