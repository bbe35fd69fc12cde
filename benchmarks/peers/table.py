"""The runs as a CSV file, and their means over the seeds as text."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.peers.gaps import Reference
from benchmarks.peers.runs import SOLVERS, Run

HEADER = ("solver", "limit s", "took s", "valid", "unserved", "cost", "gap %")


class Mean(NamedTuple):
    """Of one solver's runs at one time limit."""

    time_limit: float
    runs: int
    valid: int
    seconds: float | None
    unserved_persons: float | None  # this and the cost: over the valid plans
    cost: float | None
    gap_percent: float | None  # only if every run has one, or the luckiest seeds would speak for all


def means(runs: Iterable[Run]) -> list[Mean]:
    """`runs` are one solver's on one instance, in the order run."""
    found = []
    for limit, group in groupby(runs, lambda run: run.time_limit):
        seeds = list(group)
        if limit is not None:
            gaps = [run.gap_percent for run in seeds]
            mean = Mean(
                time_limit=limit,
                runs=len(seeds),
                valid=sum(run.status == "valid" for run in seeds),
                seconds=_mean(run.seconds for run in seeds),
                unserved_persons=_mean(run.unserved_persons for run in seeds),
                cost=_mean(run.cost for run in seeds),
                gap_percent=None if None in gaps else _mean(gaps),
            )
            found.append(mean)
    return found


def by_instance_and_solver(runs: Iterable[Run]) -> dict[str, dict[str, list[Run]]]:
    grouped: dict[str, dict[str, list[Run]]] = {}
    for run in runs:
        grouped.setdefault(run.instance, {}).setdefault(run.solver, []).append(run)
    return grouped


def format_table(runs: Sequence[Run], references: Mapping[str, Reference]) -> str:
    blocks = []
    for name, solvers in by_instance_and_solver(runs).items():
        title = name
        if best := references.get(name):
            title += f" ({best.source}: cost {best.cost:.2f}, {best.unserved_persons} unserved)"
        rows = [_cells(solver, mean) for solver, own in solvers.items() for mean in means(own)]
        lines = [f"{row[0]:<11}" + "".join(f"{cell:>11}" for cell in row[1:]) for row in (HEADER, *rows)]
        notes = dict.fromkeys(_note(run) for own in solvers.values() for run in own if run.note)
        blocks.append("\n".join([title, *lines, *notes]))
    return "\n\n".join(blocks)


def write_csv(runs: Iterable[Run], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([Run._fields, *runs])


def _mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def _cells(solver: str, mean: Mean) -> tuple[str, ...]:
    def show(value: float | None, digits: int) -> str:
        return "-" if value is None else f"{value:z.{digits}f}"

    return (
        SOLVERS[solver],
        f"{mean.time_limit:g}",
        show(mean.seconds, 2),
        f"{mean.valid}/{mean.runs}",
        show(mean.unserved_persons, 1),
        show(mean.cost, 2),
        show(mean.gap_percent, 2),
    )


def _note(run: Run) -> str:
    if run.status == "cannot_express":
        return f"The {SOLVERS[run.solver]} model cannot express: {run.note}"
    return f"Invalid plan of {SOLVERS[run.solver]} at {run.time_limit:g} s, seed {run.seed}: {run.note}"
