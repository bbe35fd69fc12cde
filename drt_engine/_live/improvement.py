"""Lowers the cost of the open trips in rounds, each on a copy, so that bookings need not wait for it."""

from contextlib import AbstractContextManager
from time import perf_counter
from typing import Any

from drt_engine._kernels.core.rng import below
from drt_engine._live import searches, tuning
from drt_engine._live.day import ServiceDay
from drt_engine._live.part import Part


def improve(
    day: ServiceDay, lock: AbstractContextManager[Any], seconds: float | None, iterations: int | None
) -> float:
    """Returns the saving. With `iterations` there is one round, of the whole plan."""
    end = None if seconds is None else perf_counter() + seconds
    if end is None or iterations is not None:
        return _round(day, lock, 2**62, end, iterations) or 0.0
    saving, length = 0.0, tuning.FIRST_ROUND
    while (left := end - perf_counter()) > tuning.SHORTEST_ROUND and len(day.schedule.entries):
        length = left if left < 2 * length else length
        saved = _round(day, lock, int(tuning.RIDERS_PER_SECOND * length), perf_counter() + length, None)
        saving, length = saving + (saved or 0.0), tuning.FIRST_ROUND if saved is None else 4 * length
    return saving


def _round(
    day: ServiceDay,
    lock: AbstractContextManager[Any],
    riders: int,
    deadline: float | None,
    iterations: int | None,
) -> float | None:
    """The saving, or None if its part of the plan changed under it."""
    with lock:
        schedule, rng = day.schedule, day.rng()
        rows = schedule.entries["candidate"]
        if not len(rows):
            return 0.0
        # The latest booking has had no search yet.
        centre = rows.max() if rows.max() > day.improved_row else rows[below(rng, len(rows))]
        day.improved_row, part = max(day.improved_row, rows.max()), Part(schedule, [centre], riders)

    def overtaken(_: float) -> bool:
        with lock:
            return not part.is_current()

    better = searches.lower_cost(part, part.start, rng, deadline, iterations, give_up=overtaken)
    with lock:
        if not part.is_current():
            return None
        cost = schedule.cost
        if better is not None and part.leaves_after(better, day.ledger.now):
            with day.changing():
                schedule.follow(part.rejoined(better))
        return cost - schedule.cost
