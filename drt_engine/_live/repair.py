"""Finds new places for promised riders who have lost theirs, and reports those for whom there is none."""

from time import perf_counter

from drt_engine._clock import format_time
from drt_engine._live import searches, tuning
from drt_engine._live.answers import BrokenPromise, Promise
from drt_engine._live.desk import Desk
from drt_engine._live.part import Part
from drt_engine._live.underway import join
from drt_engine._plan import Unserved

_CENTRES = 16
"""Of those who wait, how many choose the vehicles that take part."""


def repair(desk: Desk) -> tuple[BrokenPromise, ...]:
    """Afterwards nobody waits: each is on a trip as promised, or among those returned."""
    if [key for key in _waiting(desk) if not _keep(desk, key)]:
        _search(desk)
    outcomes: list[BrokenPromise | Promise] = []
    deadline = perf_counter() + tuning.REPAIR_SECONDS
    # Every promise that can be kept comes before any move, and a move may open a trip that keeps another.
    for key in [key for key in _waiting(desk) if not _keep(desk, key)]:
        if not _keep(desk, key):
            desk.schedule.remove(key)
            promise = desk.ledger.promises.pop(key)
            outcomes.append(_move(desk, promise, deadline) or promise)
    # Other trains are named last, when it is known what is left.
    return tuple(_drop(desk, outcome) if isinstance(outcome, Promise) else outcome for outcome in outcomes)


def _waiting(desk: Desk) -> list[str]:
    """The largest parties first."""
    return sorted(desk.schedule.waiting(), key=lambda key: -desk.ledger.requests[key].persons)


def _keep(desk: Desk, key: str) -> bool:
    """Keep a promise by plain insertion, on an open trip or on one that is on the road."""
    ledger, schedule, promise = desk.ledger, desk.schedule, desk.ledger.promises[key]
    if schedule.insert(schedule.rows[key], keep=True):
        return True
    found = desk.underway.best(ledger, ledger.requests[key], {promise.stop: promise.earliest}, promise.latest)
    if found is not None:
        schedule.remove(key)
        join(ledger, found[1], key)
    return found is not None


def _search(desk: Desk) -> None:
    """For a plan that keeps all promises, or else one that keeps most without touching anybody else's."""
    schedule, started, seconds = desk.schedule, perf_counter(), tuning.REPAIR_SECONDS
    rows = [schedule.rows[key] for key in schedule.waiting()]
    part = Part(schedule, rows[:: 1 + len(rows) // _CENTRES], tuning.REPAIR_RIDERS, rows)
    if not part.has_vehicles:
        return
    iterations = min(tuning.REPAIR_ITERATIONS, tuning.REPAIR_SWEEPS * (part.aboard + len(rows)))
    roster = searches.make_room(part, desk.chance(), started + 0.6 * seconds, iterations)
    if roster is None:
        roster = searches.save_most(part, desk.chance(), started + seconds, iterations)
    if roster.size > part.aboard:
        until, settling = perf_counter() + tuning.SETTLING * seconds, int(tuning.SETTLING * iterations)
        schedule.follow(part.rejoined(roster))
        served = Part(schedule, rows[:: 1 + len(rows) // _CENTRES], tuning.REPAIR_RIDERS)
        if cheaper := searches.lower_cost(served, served.start, desk.chance(), until, settling):
            schedule.follow(served.rejoined(cheaper))


def _move(desk: Desk, promise: Promise, deadline: float) -> BrokenPromise | None:
    """Another time at the same stop, or else another stop."""
    request = desk.ledger.requests[promise.request]
    same_stop = {stop: time for stop, time in desk.ready(request).items() if stop == promise.stop}
    if option := desk.find(request, same_stop) or desk.find(request):
        answer = desk.take(request, option)
    elif squeezed := desk.squeeze_in(request, min(perf_counter() + tuning.ROOM_SECONDS, deadline)):
        answer = squeezed
    else:
        return None
    detail = f"its pickup moves from {_pickup(promise)} to {_pickup(desk.ledger.promises[request.id])}"
    return BrokenPromise(request=request.id, how="moved", promise=promise, answer=answer, detail=detail)


def _drop(desk: Desk, promise: Promise) -> BrokenPromise:
    answer = desk.refused(desk.ledger.requests[promise.request])
    desk.ledger.unserved[promise.request] = Unserved(promise.request, answer.reason or "", answer.detail)
    detail = f"its pickup at {_pickup(promise)} is off: {answer.detail}"
    return BrokenPromise(
        request=promise.request, how="dropped", promise=promise, answer=answer, detail=detail
    )


def _pickup(promise: Promise) -> str:
    return f"stop {promise.stop} between {format_time(promise.earliest)} and {format_time(promise.latest)}"
