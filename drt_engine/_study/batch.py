"""`solve_many`: one task an instance, on local threads or on any executor."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, Literal

from drt_engine._base.cores import available_cores
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._formats.instance.reader import read_instance
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan, Return, Statistics, Trip, Unserved
from drt_engine._solver.api import run
from drt_engine._solver.colony.parameters import Colony
from drt_engine._solver.options import read_options
from drt_engine._study.shipping import Shipment, receive, ship

Source = Instance | str | os.PathLike[str] | Mapping[str, Any]
Job = tuple[Source, int]  # with its seed
Answer = tuple[float, tuple[Trip, ...], tuple[Unserved, ...], Statistics | None, tuple[Return, ...]]


def solve_many(
    instances: Iterable[Instance | str | os.PathLike[str] | Mapping[str, Any]],
    executor: Executor | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    method: Literal["auto", "aco"] = "auto",
    colony: Colony | Mapping[str, Any] | None = None,
) -> list[Plan | Exception]:
    """Solve several instances side by side.

    Parameters
    ----------
    instances
        Anything that `solve` takes. Files are read in this process, so workers need no shared disk.
    executor
        Any ``concurrent.futures.Executor``, such as a Dask client's ``get_executor()``. It is left
        running. By default, this process runs as many instances at once as its cores have room for.
    time_limit, iterations, seed, method, colony
        As for `solve`, and for each instance on its own.
    workers
        Threads for each instance. The default of 1 leaves the other cores to the other instances, and
        gives the same plans on every executor.

    Returns
    -------
    list
        In the order of `instances`: a `Plan`, or the exception that took its place. That is an
        `InputError`, an `InfeasibleError`, or whatever the executor reports of a lost worker.

    Raises
    ------
    InputError
        If an option cannot be used. Nothing has run then.
    """
    if isinstance(instances, str | bytes | Mapping) or not isinstance(instances, Iterable):
        raise InputError("instances: give a list of instances, or use solve for a single one")
    options = {
        "time_limit": time_limit,
        "iterations": iterations,
        "workers": workers,
        "method": method,
        "colony": colony,
    }
    if faults := option_faults(executor, {**options, "seed": seed}):
        raise InputError(*faults)
    return run_jobs(((source, seed) for source in instances), executor, options)


def option_faults(executor: object, options: Mapping[str, Any]) -> list[str]:
    """What would make every job fail alike."""
    faults = []
    if executor is not None and not isinstance(executor, Executor):
        fix = "client.get_executor()" if hasattr(executor, "get_executor") else "an Executor, or None"
        faults.append(f"executor: {quote(executor)} is not a concurrent.futures.Executor; give {fix}")
    try:
        read_options(**options)
    except InputError as error:
        faults += error.faults
    return faults


def run_jobs(
    jobs: Iterable[Job],
    executor: Executor | None,
    options: Mapping[str, Any],
    on_done: Callable[[int], None] | None = None,
    base: Instance | None = None,
) -> list[Plan | Exception]:
    """`on_done` is told how many results are in. If the jobs are variants of a `base`, that is sent once."""
    # `solve` reads None as every core, which each of several jobs must not take.
    options = {**options, "workers": options.get("workers") or 1}
    if executor is not None:
        with ExitStack() as cleanup:
            shipment = None if base is None else ship(base, executor, cleanup)
            return _gather(jobs, executor, options, on_done, shipment)
    # Threads will do, as the kernels release the GIL; they share one compilation and need no main guard.
    abandoned = threading.Event()
    threads = max(1, available_cores() // options["workers"])
    with ThreadPoolExecutor(threads, thread_name_prefix="drt_engine") as pool:
        try:
            return _gather(jobs, pool, {**options, "on_tick": lambda _: abandoned.is_set()}, on_done)
        finally:
            abandoned.set()  # after Ctrl-C, or the pool would wait for the running searches to finish


def _gather(
    jobs: Iterable[Job],
    executor: Executor,
    options: Mapping[str, Any],
    on_done: Callable[[int], None] | None,
    shipment: Shipment | None = None,
) -> list[Plan | Exception]:
    started: list[tuple[Instance, Future[Answer]] | Exception] = []
    results: list[Plan | Exception] = []
    try:
        for source, seed in jobs:
            try:
                instance = read_instance(source)
                # Bound here, as an executor may keep keywords such as `workers` for itself.
                if shipment is None:
                    future = executor.submit(partial(_answer, **options, seed=seed), instance)
                else:
                    task = partial(_answer_variant, shipment.changes(instance), **options, seed=seed)
                    future = executor.submit(task, shipment.handle)
                started.append((instance, future))
            except Exception as error:
                started.append(error)
        for entry in started:
            results.append(entry if isinstance(entry, Exception) else _collect(*entry))
            if on_done:
                on_done(len(results))
    except BaseException:
        for entry in started:
            if not isinstance(entry, Exception):
                entry[1].cancel()
        raise
    return results


def _answer(instance: Instance, **options: Any) -> Answer:
    """The plan without its instance, whose matrices need not travel back."""
    plan = run(instance, **options)
    return plan.cost, plan.trips, plan.unserved, plan.statistics, plan.returns


def _answer_variant(changes: Mapping[str, Any], shipped: bytes | Path, **options: Any) -> Answer:
    return _answer(receive(shipped, changes), **options)


def _collect(instance: Instance, future: Future[Answer]) -> Plan | Exception:
    try:
        return Plan(instance, *future.result())
    except Exception as error:
        return error
