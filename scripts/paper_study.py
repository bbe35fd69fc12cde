"""Repeat the case study of Tan, Sun, Guo and Jing (2022), and write docs/research/paper.md with its figures.

Needs the extras ``exact`` and ``plot``. Run it on an idle machine, as the page reports times.
"""

import argparse
from pathlib import Path

from paper_report.figures import draw_all
from paper_report.page import write_page
from paper_report.runs import Settings, run_study

from drt_engine._base.files import write_atomically

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument(
        "--map", default="paper-3", choices=["paper-3", "paper-4", "paper-5"], help="instance"
    )
    parser.add_argument("--seeds", type=int, default=10, help="runs of each heuristic in each scenario")
    parser.add_argument("--iterations", type=int, help="of each heuristic, in place of its default")
    parser.add_argument("--exact-seconds", type=float, default=60, help="for each proof under hard")
    parser.add_argument(
        "--output", type=Path, default=ROOT / "docs" / "research", help="folder for paper.md and paper/"
    )
    given = parser.parse_args()

    path = ROOT / "instances" / "feeder" / f"{given.map}.json"
    study = run_study(Settings(path, given.seeds, given.iterations, given.exact_seconds))
    page, figures = write_page(study), dict(draw_all(study))  # all is made before anything is replaced
    (given.output / "paper").mkdir(parents=True, exist_ok=True)
    for name, content in figures.items():
        write_atomically(given.output / "paper" / name, content)
    write_atomically(given.output / "paper.md", page)


if __name__ == "__main__":
    main()
