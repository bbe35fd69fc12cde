"""Lays a plan's duties out for the kernel, and runs it."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.jit import Array
from drt_engine._kernels.stress.replay import Deadline, Replays, Step, Traffic, replay
from drt_engine._model.lateness import Course
from drt_engine._study.stress.result import PUNCTUAL_SECONDS

# The traffic is an assumption, not a calibration. Independent legs would cancel out, and flatter any plan.
SHARED_VARIANCE = 0.5  # rain or a jam slows every bus; the rest is each bus's own luck
PERIOD_SECONDS = 300  # the shared traffic is constant for this long
DAY_MEMORY_SECONDS = 3600  # in this time, its correlation falls to 1/e
BUS_MEMORY_SECONDS = 600  # likewise for a bus's own luck
WORK_A_CALL = 400_000  # steps and periods: about 20 ms, after which Ctrl-C is seen


class Totals(NamedTuple):
    """Over all replays. The rows follow the courses, and within each its steps or journeys."""

    steps: NDArray[Any]  # the kernel's records
    first_steps: list[int]  # of each course
    missed_trains: NDArray[np.int64]  # replays, for each journey
    missed_shifts: NDArray[np.int64]  # replays, for each course
    missed_persons: NDArray[np.int64]  # for each replay


def run_replays(
    days: Sequence[Course],
    slower: float,
    spread: float,
    count: int,
    seed: int,
    on_tick: Callable[[float], object],
) -> Totals:
    """`slower` and `spread` are shares. `on_tick` gets the share of the replays that is done."""
    *firsts, _ = accumulate((len(day.steps) for day in days), initial=0)
    steps = [row for day in days for row in _step_rows(day)]
    never = np.iinfo(np.int64).max
    trains = [
        (first + one.gets_off, never if one.margin is None else one.margin, one.request.persons)
        for first, day in zip(firsts, days, strict=True)
        for one in day.journeys
    ]
    shifts = [
        (first + len(day.steps) - 1, day.shift_end - day.steps[-1].time, 0)
        for first, day in zip(firsts, days, strict=True)
    ]
    traffic = Traffic(
        slower=slower,
        sigma=math.sqrt(math.log1p(spread**2)),
        shared=SHARED_VARIANCE,
        memory=math.exp(-PERIOD_SECONDS / DAY_MEMORY_SECONDS),
        periods=Array(float, HORIZON // PERIOD_SECONDS + 1),
        day_rng=new_rng(seed, 0),
        bus_rng=new_rng(seed, 1),
    )
    replays = Replays(
        steps=_table(Step, ("starts_duty", "drive", "spare", "period", "memory"), steps),
        deadlines=_table(Deadline, ("step", "margin", "persons"), trains + shifts),
        traffic=traffic,
        punctual_seconds=PUNCTUAL_SECONDS,
        missed_persons=Array(int, count),
    )
    batch = max(WORK_A_CALL // (len(steps) + len(traffic.periods)), 1)
    for first in range(0, count, batch):
        last = min(first + batch, count)
        replay(replays, first, last)
        on_tick(last / count)
    missed_trains, missed_shifts = np.split(replays.deadlines.array["missed"], [len(trains)])
    return Totals(replays.steps.array, firsts, missed_trains, missed_shifts, replays.missed_persons.array)


def _step_rows(day: Course) -> Iterator[tuple[bool, int, int, int, float]]:
    last_drive = -math.inf
    for order, step in enumerate(day.steps):
        midway = step.time - step.drive // 2
        memory = math.exp((last_drive - midway) / BUS_MEMORY_SECONDS)
        yield order == 0, step.drive, step.spare, midway // PERIOD_SECONDS, memory
        if step.drive:
            last_drive = midway


def _table(element: Any, fields: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> Array[Any]:
    return Array.of(element, len(rows), **dict(zip(fields, zip(*rows, strict=True), strict=False)))
