"""Running the solvers, one at a time so that none takes another's processor, and checking their plans."""

import importlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from time import perf_counter
from typing import Literal, NamedTuple, Protocol, cast

from drt_engine import Instance, Plan, check

SOLVERS = {"engine": "drt_engine", "ortools": "OR-Tools", "pyvrp": "PyVRP", "vroom": "VROOM"}


class Solver(Protocol):
    """What each module ``with_<solver>`` offers."""

    def obstacles(self, instance: Instance) -> list[str]:
        """The instance's rules that the solver's model cannot express."""

    def solve(self, instance: Instance, seconds: float, seed: int) -> Plan | None:
        """The best plan found, if any was."""


class Run(NamedTuple):
    """A row of the CSV file."""

    instance: str
    solver: str
    status: Literal["valid", "invalid", "no_plan", "cannot_express"]
    time_limit: float | None = None
    seed: int | None = None
    seconds: float | None = None
    unserved_persons: int | None = None
    cost: float | None = None
    gap_percent: float | None = None
    note: str = ""


def load_solver(name: str) -> Solver:
    return cast(Solver, importlib.import_module(f"benchmarks.peers.with_{name}"))


def run_all(
    instances: Mapping[str, Instance], solvers: Mapping[str, Solver], limits: Sequence[float], seeds: int
) -> Iterator[Run]:
    for (name, instance), (label, solver) in product(instances.items(), solvers.items()):
        if obstacles := solver.obstacles(instance):
            yield Run(name, label, "cannot_express", note="; ".join(obstacles))
            continue
        instance.matrices()  # built once and kept, so no solver should pay for them
        for limit, seed in product(limits, range(seeds)):
            started = perf_counter()
            plan = solver.solve(instance, limit, seed)
            yield _judge(Run(name, label, "no_plan", limit, seed, perf_counter() - started), instance, plan)


def _judge(run: Run, instance: Instance, plan: Plan | None) -> Run:
    if plan is None:
        return run
    verdict = check(instance, plan)
    if not verdict.valid:
        return run._replace(status="invalid", note=verdict.violations[0].message)
    return run._replace(status="valid", unserved_persons=verdict.unserved_persons, cost=verdict.cost)
