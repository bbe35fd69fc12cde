"""What each part of the default search contributes: the plan's cost without it, at equal time.

Usage: python -m benchmarks.ablation INSTANCE... [--seconds 1] [--seeds 4] [--without PART...]
"""

import argparse
from pathlib import Path
from statistics import mean
from unittest.mock import patch

from drt_engine import Instance, check, read_instance, solve
from drt_engine._solver.annealing import tuning

SWITCHED_OFF: dict[str, dict[str, float]] = {
    "time-price": {"TIME_PRICE": 0},
    "foresight": {"FORESIGHT": 0, "SINGLE_TRIP_FORESIGHT": 0},
    "steady-threshold": {"CHANCE": 1},
    "warm-swaps": {"TAIL_TEMPERATURE": 0},
    "excess": {"MOST_WITH_EXCESS": 0},
    "tail-swaps": {"TAIL_SWAPS": 0},
    "rounds": {"ROUND": 10**9},
    "fleet-size": {"FLEET_SIZING_UNTIL": 0},
    "groups": {"GROUPING": 0, "LEAST_GROUPING": 0, "TIGHT_GROUPING": 0},
    "replacement": {"REPLACEMENT": 0},
    "fewest-vehicles": {"SHRINKING": 0},
    "serving-phase": {"SERVING": 0},
}


def outcome(instance: Instance, seconds: float, seed: int, part: str | None) -> tuple[float, int]:
    with patch.dict(vars(tuning), SWITCHED_OFF[part] if part else {}):
        plan = solve(instance, time_limit=seconds, seed=seed, workers=1)
    if not check(instance, plan).valid:
        raise RuntimeError(f"without {part}, the plan for {instance.name} breaks a rule")
    return plan.cost, plan.unserved_persons


def compare(instance: Instance, seconds: float, seeds: int, parts: list[str]) -> list[str]:
    """For each part, the change in cost without it, and in unserved persons if there is any."""
    runs = [[outcome(instance, seconds, seed, part) for part in (None, *parts)] for seed in range(seeds)]
    (cost, unserved), *others = (
        tuple(map(mean, zip(*column, strict=True))) for column in zip(*runs, strict=True)
    )
    return [
        f"{100 * (other / (cost or 1) - 1):+.2f}%" + (f" {left - unserved:+.1f}" if left != unserved else "")
        for other, left in others
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--without", nargs="+", choices=SWITCHED_OFF, default=list(SWITCHED_OFF))
    options = parser.parse_args()
    print("without".ljust(32) + "".join(part.rjust(15) for part in options.without))
    for path in options.instances:
        cells = compare(read_instance(path), options.seconds, options.seeds, options.without)
        print(path.stem.ljust(32) + "".join(cell.rjust(15) for cell in cells), flush=True)


if __name__ == "__main__":
    main()
