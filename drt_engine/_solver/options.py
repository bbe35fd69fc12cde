"""The options of `solve`, validated."""

from collections.abc import Callable
from typing import Any, NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._base.cores import available_cores
from drt_engine._base.errors import InputError
from drt_engine._formats.options import CALLBACK, FLAG, check_options, number, one_of, optional, whole
from drt_engine._formats.plan.parser import StatedPlan, parse_plan
from drt_engine._model.plan import Plan, Progress
from drt_engine._solver.colony.parameters import Colony, as_colony

MARGIN_SECONDS = 180  # as the dispatcher has it
MAX_WORKERS = 256
MAX_ITERATIONS = 10**15
MAX_SEED = 2**512 - 1  # room for any hash; an integer of thousands of digits cannot even be printed
SEED = whole(-MAX_SEED, MAX_SEED, "a whole number of at most 512 bits")

_TYPES = {
    "time_limit": optional(number(0, 1e300, "a finite number of seconds, 0 or more")),
    "iterations": optional(whole(0, MAX_ITERATIONS)),
    "seed": SEED,
    "workers": optional(whole(1, MAX_WORKERS)),
    "method": one_of("auto", "aco"),
    "on_progress": CALLBACK,
    "keep_promises": FLAG,
    "margin_seconds": optional(whole(0, HORIZON)),
}


class Options(NamedTuple):
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    method: str
    colony: Colony
    on_progress: Callable[[Progress], object] | None
    start: Plan | StatedPlan | None
    keep_promises: bool
    margin_seconds: int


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
    keep_promises: Any = False,
    margin_seconds: Any = None,
) -> Options:
    faults: list[str] = []
    given = (time_limit, iterations, seed, workers, method, on_progress, keep_promises, margin_seconds)
    options = check_options(dict(zip(_TYPES, given, strict=True)), _TYPES, faults)
    if colony is not None and options.get("method") == "auto":
        faults.append('colony: only method="aco" reads it; add method="aco", or leave colony out')
    if options.get("keep_promises"):
        if start is None:
            faults.append("keep_promises: it needs the plan that riders were told of; give that as start")
        if options.get("method") == "aco":
            faults.append('keep_promises: the ants build their plans from nothing; use method "auto"')
    elif margin_seconds is not None:
        faults.append("margin_seconds: only keep_promises reads it; add that, or leave the margin out")
    try:
        colony = as_colony(colony)
    except InputError as error:
        faults += error.faults
    try:
        start = start if start is None or isinstance(start, Plan) else parse_plan(start)
    except InputError as error:
        faults += [f"start: {fault}" for fault in error.faults]
    if faults:
        raise InputError(*faults)
    options["workers"] = options["workers"] or min(available_cores(), MAX_WORKERS)
    if margin_seconds is None:
        options["margin_seconds"] = MARGIN_SECONDS
    return Options(**options, colony=colony, start=start)
