"""Lowers the cost of the coming trips in rounds, each on a copy, so that bookings need not wait for it."""

from math import ceil, inf
from time import perf_counter

from drt_engine._kernels.core.rng import below
from drt_engine._live import tuning
from drt_engine._live.day import ServiceDay
from drt_engine._live.planning import searches
from drt_engine._live.planning.part import Part
from drt_engine._live.planning.searches import Limit
from drt_engine._live.view import cost_of_duties

_NOISE = 1e-9


def improve(day: ServiceDay, seconds: float | None, iterations: int | None) -> float:
    """Returns the saving. With `iterations`, one round takes the whole plan, unless that is very large."""
    if seconds is None or iterations is not None:
        deadline, most = Limit(inf, searches.UNCOUNTED) if seconds is None else day.limit(seconds)
        rounds = ceil(len(day.schedule.rows) / tuning.MOST_RIDERS)
        limit = Limit(deadline, min(most, iterations or 0) // max(rounds, 1))
        return sum((_round(day, tuning.MOST_RIDERS, limit) or 0.0 for _ in range(rounds)), 0.0)
    saving, length, end = 0.0, tuning.FIRST_ROUND, perf_counter() + seconds
    while seconds > tuning.SHORTEST_ROUND and day.schedule.rows:
        length = seconds if seconds < 2 * length else length
        saved = _round(
            day, min(int(tuning.RIDERS_PER_SECOND * length), tuning.MOST_RIDERS), day.limit(length)
        )
        seconds = seconds - length if day.repeatable else end - perf_counter()
        saving, length = saving + (saved or 0.0), tuning.FIRST_ROUND if saved is None else 4 * length
    return saving


def _round(day: ServiceDay, riders: int, limit: Limit) -> float | None:
    """The saving, or None if its part of the plan changed under it."""
    with day.turn():
        schedule, rng = day.schedule, day.rng()
        if not schedule.rows:
            return 0.0
        centre, day.newest = schedule.rows.get(day.newest or ""), None  # the latest booking has had no search
        if centre is None:
            rows = schedule.entries()["candidate"]
            centre = rows.item(below(rng, len(rows)))
        part, lookup = Part(schedule, [schedule.terms_of(centre)], riders), day.underway.lookup

    def overtaken() -> bool:
        return not part.is_current(day.schedule)

    better = searches.lower_cost(part, part.start, rng, limit, overtaken)
    duties = {} if better is None else part.duties(better, lookup)
    if not duties:
        return None if overtaken() else 0.0
    with day.turn():
        if overtaken():
            return None
        ledger = day.ledger.copy()
    # As the plan will show it. The last departed trip stands for the fixed cost and the way back.
    old, new = (
        cost_of_duties(
            day.instance, ledger, {bus: one.get(bus, ())[max(part.departed(bus) - 1, 0) :] for bus in duties}
        )
        for one in (ledger.duties, duties)
    )
    with day.turn():
        if overtaken():
            return None
        if old - new <= _NOISE * old or not part.leaves_after(duties, day.ledger.clock):
            return 0.0
        day.set_duties(duties)
        return old - new
