"""Running the solvers, each run on one thread, and checking their plans."""

import importlib
import multiprocessing
import signal
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from time import perf_counter
from typing import Literal, NamedTuple, Protocol, cast

from drt_engine import Instance, Plan, check


class Package(NamedTuple):
    title: str
    module: str
    distribution: str


SOLVERS = {
    "engine": Package("drt_engine", "drt_engine", "drt-engine"),
    "ortools": Package("OR-Tools", "ortools", "ortools"),
    "pyvrp": Package("PyVRP", "pyvrp", "pyvrp"),
    "vroom": Package("VROOM", "vroom", "pyvroom"),
    "hgs": Package("HGS", "hygese", "hygese"),
}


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
    version: str = ""  # of the solver
    checksum: str = ""  # of the instance
    jobs: int | None = None  # runs at once

    @property
    def key(self) -> tuple[str, str, float | None, int | None]:
        return self.instance, self.solver, self.time_limit, self.seed

    @property
    def conditions(self) -> tuple[str, str, int | None]:
        return self.version, self.checksum, self.jobs


def load_solver(name: str) -> Solver:
    return cast(Solver, importlib.import_module(f"benchmarks.peers.with_{name}"))


def run_all(runs: Sequence[Run], instances: Mapping[str, Instance], jobs: int) -> Iterator[Run]:
    """Yields each run as it ends. The longest go first, so that the processes finish together."""
    runs = sorted(runs, key=lambda run: -(run.time_limit or 0))
    if jobs == 1:
        yield from (perform(run, instances[run.instance]) for run in runs)
        return
    # Ctrl-C must end a process at once, also in the middle of a peer's C++.
    pool = ProcessPoolExecutor(
        jobs, multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_DFL)
    )
    try:
        for future in as_completed([pool.submit(perform, run, instances[run.instance]) for run in runs]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def perform(run: Run, instance: Instance) -> Run:
    """One clock times every solver, from the instance to the plan."""
    assert run.time_limit is not None
    assert run.seed is not None
    solver = load_solver(run.solver)
    solver.obstacles(instance)  # loads the engine's kernels in this process
    instance.matrices()  # built once and kept, so no solver should pay for them
    started = perf_counter()
    plan = solver.solve(instance, run.time_limit, run.seed)
    run = run._replace(seconds=perf_counter() - started)
    if plan is None:
        return run._replace(status="no_plan")
    verdict = check(instance, plan)
    if not verdict.valid:
        return run._replace(status="invalid", note=verdict.violations[0].message)
    return run._replace(status="valid", unserved_persons=verdict.unserved_persons, cost=verdict.cost)
