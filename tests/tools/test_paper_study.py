"""The script behind docs/research/paper.md, at a small fraction of its effort."""

import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

pytest.importorskip("matplotlib")
pytest.importorskip("pyomo")


def test_the_page_is_whole_and_calls_nothing_unproven_optimal(root, tmp_path):
    options = ["--seeds", "1", "--iterations", "20", "--exact-seconds", "0", "--map", "paper-5"]
    script = root / "scripts" / "paper_study.py"
    done = subprocess.run(
        [sys.executable, script, *options, "--output", tmp_path], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    page = " ".join((tmp_path / "paper.md").read_text(encoding="utf-8").split())
    figures = re.findall(r"\]\(paper/(.+?)\)", page)
    assert sorted(figures) == sorted(path.name for path in (tmp_path / "paper").iterdir())
    assert "proved 0 of the 18 scenarios" in page
    assert page.count(" s, unproven") == 6
    assert all(f"| the paper | {row} |" in page for row in ("3 | 4.2%", "4 | 5.3%", "5 | 6.4%"))


@pytest.mark.parametrize(
    ("km", "verdict"), [((1, 2, 3), "Holds"), ((1, 2, 2), "Holds in part"), ((3, 2, 1), "Does not hold")]
)
def test_a_verdict_follows_the_figures(root, monkeypatch, km, verdict):
    monkeypatch.syspath_prepend(root / "scripts")
    from paper_report.findings import FINDINGS

    [finding] = [finding for finding in FINDINGS if "further" in finding.claim]
    study = SimpleNamespace(known=lambda _, fleet: SimpleNamespace(km=km[fleet - 3], unserved_persons=0))
    assert finding.judge(study, "ride + wait").verdict == verdict
