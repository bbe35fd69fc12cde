"""The ant colony's gaps, with and without its pheromone.

Usage: python -m benchmarks.colony [INSTANCE...] [--maps 0] [--seeds 20] [--local-search] [--seconds S]
"""

import argparse
import csv
import math
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, stdev
from time import process_time
from typing import Any, NamedTuple

from benchmarks.paper_maps import FEEDER, paper_map
from drt_engine import Colony, Instance, check, read_instance, solve

FIRST_MAP = 100
"""The readings of the paper were chosen on the shipped maps and on those below this one."""


class Case(NamedTuple):
    instance: Instance
    cost: float  # of the best known plan
    unserved_persons: int


def with_best_known(instance: Instance, path: Path | None = None) -> Case:
    """A shipped instance has a best known plan. For any other, the default search finds one."""
    with (FEEDER.parent / "best_known.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if path and path.resolve() == FEEDER.parent / f"{row['instance']}.json":
                return Case(instance, float(row["cost"]), int(row["unserved_persons"]))
    plan = solve(instance, workers=1, iterations=1000 * len(instance.requests))
    return Case(instance, plan.cost, plan.unserved_persons)


def gap(case: Case, **options: Any) -> float | None:
    """In percent, or None if the colony serves fewer persons."""
    plan = solve(case.instance, method="aco", workers=1, **options)
    if not check(case.instance, plan).valid:
        raise RuntimeError(f"the plan for {case.instance.name} breaks a rule")
    return None if plan.unserved_persons > case.unserved_persons else 100 * (plan.cost / case.cost - 1)


def measure(cases: Sequence[Case], seeds: range, **options: Any) -> str:
    """Cells for the runs that serve as many as the best known plan, their gaps, and the time of a run."""
    gap(cases[0], **options | {"iterations": 0})  # compiles
    started = process_time()
    runs = [gap(case, seed=seed, **options) for case in cases for seed in seeds]
    seconds, gaps = (process_time() - started) / len(runs), [run for run in runs if run is not None]
    error = f" ± {stdev(gaps) / math.sqrt(len(gaps)):.1f}" if len(gaps) > 1 else ""
    figures = f"{mean(gaps):z.1f}{error} | {max(gaps):z.1f}" if gaps else " | "
    return f"{len(gaps)} of {len(runs)} | {figures} | {seconds:.1f}"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", type=Path)
    parser.add_argument("--maps", type=int, default=0, help="random maps of the paper's case, one run each")
    parser.add_argument("--seeds", type=int, default=20, help="runs on each instance")
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--local-search", action="store_true")
    parser.add_argument("--seconds", type=float, help="the time limit of a run")
    parser.add_argument("--iterations", type=int, help="of a run, in place of the paper's 500")
    given = parser.parse_args(arguments)

    seeds = range(given.first_seed, given.first_seed + given.seeds)
    rows = [(path.stem, [with_best_known(read_instance(path), path)], seeds) for path in given.instances]
    if given.maps:
        maps = [with_best_known(paper_map(FIRST_MAP + number)) for number in range(given.maps)]
        rows.append((f"{given.maps} random maps", maps, seeds[:1]))
    print("| instance | pheromone | runs that serve as many | mean gap | worst gap | CPU seconds |")
    print("|---|---|--:|--:|--:|--:|")
    for name, cases, own_seeds in rows:
        # With no global update, every edge keeps its initial pheromone.
        for pheromone, rho in (("on", Colony().rho), ("off", 0)):
            colony = Colony(rho=rho, local_search=given.local_search)
            cells = measure(
                cases, own_seeds, colony=colony, time_limit=given.seconds, iterations=given.iterations
            )
            print(f"| {name} | {pheromone} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
