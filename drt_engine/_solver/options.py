"""The options of `solve`, validated."""

from collections.abc import Callable
from typing import Any, NamedTuple

from drt_engine._base.cores import available_cores
from drt_engine._base.errors import InputError
from drt_engine._base.numbers import is_number, is_whole
from drt_engine._base.quote import quote
from drt_engine._formats.plan.parser import parse_plan
from drt_engine._model.plan import Plan, Progress, Trip
from drt_engine._solver.colony.parameters import Colony, as_colony

METHODS = ("auto", "aco")
MAX_WORKERS = 256
MAX_ITERATIONS = 10**15
MAX_SEED = 2**512 - 1  # room for any hash; an integer of thousands of digits cannot even be printed


class Options(NamedTuple):
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    method: str
    colony: Colony
    on_progress: Callable[[Progress], object] | None
    start: tuple[Trip, ...] | None


def read_options(
    *,
    time_limit: Any = None,
    iterations: Any = None,
    seed: Any = 0,
    workers: Any = None,
    method: Any = "auto",
    colony: Any = None,
    on_progress: Any = None,
    start: Any = None,
) -> Options:
    faults = []

    def expect(name: str, value: Any, holds: bool, wanted: str) -> None:
        if not holds:
            faults.append(f"{name}: {quote(value)} cannot be used; give {wanted}")

    finite = time_limit is None or is_number(time_limit, 0, 1e300)
    expect("time_limit", time_limit, finite, "a finite number of seconds, 0 or more")
    countable = iterations is None or is_whole(iterations, 0, MAX_ITERATIONS)
    expect("iterations", iterations, countable, f"a whole number from 0 to {MAX_ITERATIONS:,}")
    expect("seed", seed, is_whole(seed, -MAX_SEED, MAX_SEED), "a whole number of at most 512 bits")
    startable = workers is None or is_whole(workers, 1, MAX_WORKERS)
    expect("workers", workers, startable, f"a whole number from 1 to {MAX_WORKERS}")
    expect("method", method, isinstance(method, str) and method in METHODS, '"auto" or "aco"')
    expect("on_progress", on_progress, on_progress is None or callable(on_progress), "a function")
    if colony is not None and isinstance(method, str) and method == "auto":
        faults.append('colony: only method="aco" reads it; add method="aco", or leave colony out')
    try:
        colony = as_colony(colony)
    except InputError as error:
        faults += error.faults
    try:
        start = None if start is None else (start if isinstance(start, Plan) else parse_plan(start)).trips
    except InputError as error:
        faults += [f"start: {fault}" for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return Options(
        time_limit=None if time_limit is None else float(time_limit),
        iterations=None if iterations is None else int(iterations),
        seed=int(seed),
        workers=min(available_cores(), MAX_WORKERS) if workers is None else int(workers),
        method=METHODS[METHODS.index(method)],
        colony=colony,
        on_progress=on_progress,
        start=start,
    )
