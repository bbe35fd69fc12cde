"""The options of `solve`, validated."""

import math
import os
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, NamedTuple

from drt_engine._colony import Colony, as_colony
from drt_engine._errors import InputError
from drt_engine._plan import Progress

METHODS = ("auto", "aco")
MAX_WORKERS = 256
MAX_ITERATIONS = 10**15


class Options(NamedTuple):
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    method: str
    colony: Colony
    on_progress: Callable[[Progress], object] | None


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS)


def _is_whole(value: Any, low: float, high: float) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high


def _is_duration(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not value < 0 and value < 1e300


def read_options(
    *,
    time_limit: Any = None,
    iterations: Any = None,
    seed: Any = 0,
    workers: Any = None,
    method: Any = "auto",
    colony: Any = None,
    on_progress: Any = None,
) -> Options:
    faults = []

    def expect(name: str, value: Any, holds: bool, wanted: str) -> None:
        if not holds:
            faults.append(f"{name}: {value!r:.60} cannot be used; give {wanted}")

    expect("time_limit", time_limit, time_limit is None or _is_duration(time_limit), "seconds, 0 or more")
    countable = iterations is None or _is_whole(iterations, 0, MAX_ITERATIONS)
    expect("iterations", iterations, countable, f"a whole number from 0 to {MAX_ITERATIONS:,}")
    expect("seed", seed, _is_whole(seed, -math.inf, math.inf), "a whole number")
    startable = workers is None or _is_whole(workers, 1, MAX_WORKERS)
    expect("workers", workers, startable, f"a whole number from 1 to {MAX_WORKERS}")
    expect("method", method, isinstance(method, str) and method in METHODS, '"auto" or "aco"')
    expect("on_progress", on_progress, on_progress is None or callable(on_progress), "a function")
    if colony is not None and isinstance(method, str) and method == "auto":
        faults.append('colony: only method="aco" reads it; add method="aco", or leave colony out')
    try:
        colony = as_colony(colony)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(*faults)
    return Options(
        time_limit=None if time_limit is None else float(time_limit),
        iterations=None if iterations is None else int(iterations),
        seed=int(seed),
        workers=available_cores() if workers is None else int(workers),
        method=method,
        colony=colony,
        on_progress=on_progress,
    )
