"""`compare`: how many buses, and what does meeting the train cost?"""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, Literal

from drt_engine._formats.instance.reader import read_instance
from drt_engine._model.instance import Instance
from drt_engine._model.morning import require_morning
from drt_engine._solver.colony.parameters import Colony
from drt_engine._study.batch import option_faults, run_jobs
from drt_engine._study.scenarios import Sweep, read_sweep

if TYPE_CHECKING:
    import pandas as pd


def compare(
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
    *,
    vehicles: int | Iterable[int] | None = None,
    kind: str | None = None,
    sync: str | Iterable[str] | None = None,
    seeds: int = 1,
    executor: Executor | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    method: Literal["auto", "aco"] = "auto",
    colony: Colony | Mapping[str, Any] | None = None,
    buffer_seconds: int | Iterable[int] | None = None,
    km_weight: float | Iterable[float] | None = None,
) -> "pd.DataFrame":
    """Solve an instance for each fleet size, way of meeting the train, buffer and kilometre weight.

    Parameters
    ----------
    instance
        Anything that `solve` takes.
    vehicles
        The counts to try for one kind of vehicle. By default the fleet stays as it is.
    kind
        The id of that kind, which a mixed fleet needs. The other kinds keep their counts.
    sync
        Any of ``"hard"``, ``"soft"`` and ``"none"``. By default the instance's own rule.
    seeds
        Runs of each scenario, with the seeds 0, 1, 2 and so on.
    executor, time_limit, iterations, workers, method, colony
        As for `solve_many`. The limits hold for each run.
    buffer_seconds, km_weight
        The buffers before the train, and the weights of a kilometre, to try. By default the instance's own.
        With either, the table also tells who would miss a train in slower traffic.

    Returns
    -------
    pandas.DataFrame
        One row a run, also for a run without a plan, whose ``status`` and ``detail`` say why. ``best``
        marks each scenario's best run, and ``plan`` holds the plans.

        Compare ``cost`` only between rows that are ``comparable``: the others serve fewer persons. Nor
        does it compare across buffers or weights. Under
        ``sync="none"`` it counts no waiting, so read ``missed_persons`` and ``wait_minutes`` with it. They
        hold for the plan's own times, at which a bus may also leave before its riders' train is in. The
        ``retimed_`` columns hold for the same trips, moved to meet as many riders' trains as they can.

    Raises
    ------
    InputError
        If the instance or an option cannot be used. Nothing has run then.
    """
    options = {
        "time_limit": time_limit,
        "iterations": iterations,
        "workers": workers,
        "method": method,
        "colony": colony,
    }
    faults = option_faults(executor, options)
    sweep = read_sweep(
        read_instance(instance), vehicles, kind, sync, buffer_seconds, km_weight, seeds, faults
    )
    return run_sweep(sweep, executor, options)


def run_sweep(
    sweep: Sweep,
    executor: Executor | None,
    options: Mapping[str, Any],
    on_tick: Callable[[float], None] = lambda share: None,
) -> "pd.DataFrame":
    """`on_tick` gets the share of the runs that is done."""
    from drt_engine._study.table import tabulate

    runs = [(scenario, seed) for scenario in sweep.scenarios for seed in sweep.seeds]
    jobs = [(scenario.instance, seed) for scenario, seed in runs]
    base = sweep.scenarios[0].instance
    if options["method"] == "aco":
        require_morning(base, 'the method "aco"', 'use "auto"')
    results = run_jobs(jobs, executor, options, lambda done: on_tick(done / len(jobs)), base)
    return tabulate(runs, results, punctuality=sweep.punctuality)
