"""`solve`: checks its options, then hands over to the search. Importing this does not import Numba."""

import os
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any, Literal

from drt_engine._formats.instance.reader import read_instance
from drt_engine._model.instance import Instance
from drt_engine._model.morning import require_morning
from drt_engine._model.plan import Plan, Progress
from drt_engine._solver.colony.parameters import Colony
from drt_engine._solver.options import read_options


def solve(
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: Literal["auto", "aco"] = "auto",
    colony: Colony | Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    start: Plan | str | os.PathLike[str] | Mapping[str, Any] | None = None,
    keep_promises: bool = False,
    margin_seconds: int | None = None,
) -> Plan:
    """Plan who walks to which stop, which bus fetches them, in what order and when.

    Serves as many persons as it can, and among such plans looks for the cheapest.

    Parameters
    ----------
    instance
        An `Instance`, the path of its JSON file, or that file's content as a dict.
    time_limit
        Seconds of wall time for the whole call, compilation aside. Set-up and one complete plan always
        finish.
    iterations
        Where to stop, if that comes before `time_limit`: each worker's ruin-and-recreate steps, or its
        colony's iterations. With neither limit, the count suits the instance's size.
    seed
        Without a `time_limit`, the same `seed`, `iterations` and `workers` give the same plan.
    workers
        Threads to search on. The default is the number of cores that this process may use.
    method
        ``"auto"``, or ``"aco"`` for the ant colony of Tan, Sun, Guo and Jing (2022).
    colony
        The parameters of ``method="aco"``. The defaults are the paper's.
    on_progress
        Called on the calling thread with a `Progress` each time the search reports a better plan.
        Returning a true value stops the search.
    start
        A plan to continue from, or its path or dict. It is repaired where the instance has changed. If it
        is valid as it is, the result is never worse.
    keep_promises
        Keep the stops, times and vehicles that the export of `start` gave its riders. The result's
        ``changes`` list whom to ring.
    margin_seconds
        With `keep_promises`, how long after the time told a bus may come; 180 by default. It never comes
        before.

    Raises
    ------
    InputError
        If the instance or an option cannot be used.
    InfeasibleError
        If the rules demand ``use_all_vehicles`` and no such plan is found.
    """
    return run(
        instance,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        method=method,
        colony=colony,
        on_progress=on_progress,
        start=start,
        keep_promises=keep_promises,
        margin_seconds=margin_seconds,
    )


def run(
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
    *,
    on_compile: Callable[[bool], None] | None = None,
    on_tick: Callable[[float], object] | None = None,
    **given: Any,
) -> Plan:
    """`solve` with the command line's hooks.

    `on_compile(True)` and `on_compile(False)` bracket a compilation. `on_tick` gets the share of the
    search that is done after each slice, and stops it by returning True.
    """
    called = perf_counter()
    options = read_options(**given)
    instance = read_instance(instance)
    if options.method == "aco":
        require_morning(instance, 'method "aco"', 'use method "auto"')
    reading = perf_counter() - called

    from drt_engine._solver import arrays, driver
    from drt_engine._solver.annealing import search as auto
    from drt_engine._solver.colony import search as aco

    more: tuple[Any, ...] = () if options.start is None else auto.START_KERNELS
    more += aco.further_kernels(options.colony)
    driver.load_kernels(options.method, on_compile, *more, switches=arrays.switches_of(instance))
    return driver.make_plan(instance, options, perf_counter() - reading, on_tick)
