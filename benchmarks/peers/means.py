"""The runs' means over the seeds, which the table and the figure both show."""

from collections.abc import Iterable
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from benchmarks.peers.gaps import Reference
from benchmarks.peers.runs import Run


class Mean(NamedTuple):
    """Of one solver's runs at one time limit."""

    time_limit: float
    seconds: float
    runs: int
    valid: int
    more_unserved: float  # persons, beyond the reference's, over the valid plans
    gap_percent: float | None  # only if every run has one, or the luckiest seeds would speak for all


def means(runs: Iterable[Run], reference: Reference | None) -> list[Mean]:
    """`runs` are one solver's on one instance, in the order of their limits."""
    found, fewest = [], reference.unserved_persons if reference else 0
    for limit, group in groupby(runs, lambda run: run.time_limit):
        if limit is None:
            continue
        seeds = list(group)
        gaps = [run.gap_percent for run in seeds if run.gap_percent is not None]
        unserved = [run.unserved_persons - fewest for run in seeds if run.unserved_persons is not None]
        mean = Mean(
            time_limit=limit,
            seconds=fmean(run.seconds or 0 for run in seeds),
            runs=len(seeds),
            valid=len(unserved),
            more_unserved=fmean(unserved or [0]),
            gap_percent=fmean(gaps) if len(gaps) == len(seeds) else None,
        )
        found.append(mean)
    return found


def by_instance_and_solver(runs: Iterable[Run]) -> dict[str, dict[str, list[Run]]]:
    grouped: dict[str, dict[str, list[Run]]] = {}
    for run in runs:
        grouped.setdefault(run.instance, {}).setdefault(run.solver, []).append(run)
    return grouped
