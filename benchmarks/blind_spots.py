"""Hunts for kinds of instance on which the default search loses.

Each random morning is solved with no limit given, then for 30 times as long, and after changes that cannot
make its best plan worse. The loss is the first plan's gap to the best of them all.

Usage: python -m benchmarks.blind_spots FIRST_SEED END_SEED [--longer 30]
"""

import argparse
import random
from collections.abc import Callable

from benchmarks.shapes import Data, draw_morning
from drt_engine import Plan, check, solve

TOLERATED = 2.0
DECISIVE = 1_000_000
"""A fixed cost that is there only to ask for the fewest vehicles."""


def shuffled(data: Data) -> Data:
    rng, tables = random.Random(0), ("depots", "stops", "vehicles", "requests")
    return data | {table: rng.sample(data[table], len(data[table])) for table in tables}


def with_useless_vehicles(data: Data) -> Data:
    off_duty = [{"id": f"night{k}", "seats": 50, "count": 5, "shift": [0, 600]} for k in range(40)]
    return data | {"vehicles": off_duty + data["vehicles"]}


def rescaled(data: Data, factor: float = 1000) -> Data:
    weights = {"walk": 1, "ride": 1, "wait": 1} | data["weights"]
    vehicles = [kind | {"fixed_cost": factor * kind.get("fixed_cost", 0)} for kind in data["vehicles"]]
    return data | {"weights": {name: factor * value for name, value in weights.items()}, "vehicles": vehicles}


def as_singles(data: Data) -> Data:
    """Each person books alone. That allows more plans, so it is compared in one direction only."""
    rows = [
        row | {"id": f"{row['id']}.{k}", "persons": 1}
        for row in data["requests"]
        for k in range(row["persons"])
    ]
    return data | {"requests": rows}


EQUIVALENTS: dict[str, tuple[Callable[[Data], Data], float]] = {
    "shuffled": (shuffled, 1),
    "useless vehicles": (with_useless_vehicles, 1),
    "rescaled": (rescaled, 1000),
}
Outcome = tuple[int, float]
"""Unserved persons, and cost."""


def loss(data: Data, found: Outcome, best: Outcome) -> float:
    """In percent. An unserved person counts as five served ones, and a needless decisive vehicle as 100."""
    if found[0] != best[0]:
        served = sum(request["persons"] for request in data["requests"]) - best[0]
        return 500 * (found[0] - best[0]) / max(served, 1)
    decisive = any(kind.get("fixed_cost") == DECISIVE for kind in data["vehicles"])
    return min(100 * (found[1] - best[1]) / ((best[1] % DECISIVE if decisive else best[1]) or 1), 100)


def outcome(plan: Plan, scale: float = 1) -> Outcome:
    if not check(plan.instance, plan).valid:
        raise RuntimeError(f"the plan for {plan.instance.name} breaks a rule")
    return plan.unserved_persons, plan.cost / scale


def outcomes(data: Data, longer: int) -> dict[str, Outcome]:
    plan = solve(data, workers=1)
    found = {"default": outcome(plan)}
    found["longer"] = outcome(solve(data, workers=1, seed=1, iterations=longer * plan.statistics.iterations))
    for name, (change, scale) in EQUIVALENTS.items():
        found[name] = outcome(solve(change(data), workers=1), scale)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seeds", nargs=2, type=int)
    parser.add_argument("--longer", type=int, default=30)
    options, losses = parser.parse_args(), []
    for seed in range(*options.seeds):
        data = draw_morning(seed)
        found = outcomes(data, options.longer)
        best = min(found.values())
        losses.append(loss(data, found["default"], best))
        if any(request["persons"] > 1 for request in data["requests"]):
            found["as singles"] = outcome(solve(as_singles(data), workers=1))
        for name, result in found.items():
            if (lost := loss(data, result, best)) > TOLERATED:
                print(f"seed {seed}, {name}: {lost:.1f}%", flush=True)
    above = sum(lost > TOLERATED for lost in losses)
    print(
        f"mean loss {sum(losses) / len(losses):.2f}%, worst {max(losses):.1f}%, {above} above {TOLERATED:g}%"
    )


if __name__ == "__main__":
    main()
