"""Finds new places for promised riders who have lost theirs, and reports those for whom there is none."""

from time import perf_counter

from drt_engine._clock import format_time
from drt_engine._live import searches, tuning
from drt_engine._live.answers import Answer, BrokenPromise, Promise
from drt_engine._live.desk import Desk
from drt_engine._live.part import Part
from drt_engine._live.underway import join
from drt_engine._plan import Unserved

_CENTRES = 16
"""Of those who wait, how many choose the vehicles that take part."""


def repair(desk: Desk) -> tuple[BrokenPromise, ...]:
    """Afterwards nobody waits: each is on a trip as promised, or among those returned."""
    for key in desk.ledger.cancelled.intersection(desk.schedule.waiting()):
        desk.forget(key)  # a no-show of a given plan, whose trip has not departed here
    if [key for key in _waiting(desk) if not _keep(desk, key)]:
        _search(desk)
    lost: list[Promise] = []
    deadline = perf_counter() + tuning.REPAIR_SECONDS
    # Every promise that can be kept comes before any move, and a move may open a trip that keeps another.
    for key in [key for key in _waiting(desk) if not _keep(desk, key)]:
        if not _keep(desk, key):
            desk.schedule.remove(key)
            lost.append(desk.ledger.promises.pop(key))
            _move(desk, lost[-1], deadline)
    while any(_move(desk, promise, 0.0) for promise in lost if promise.request not in desk.ledger.promises):
        pass  # a later move has made a place for somebody who had none
    # The reports come last, as each step above can change the others' times and what is left.
    broken = [promise for promise in lost if not _reinstate(desk, promise)]
    for promise in broken:
        if promise.request in desk.ledger.promises:
            _recentre(desk, desk.ledger.promises[promise.request])
    return tuple(
        _moved(desk, promise) if promise.request in desk.ledger.promises else _drop(desk, promise)
        for promise in broken
    )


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


def _move(desk: Desk, promise: Promise, deadline: float) -> Answer | None:
    """Book another time at the same stop, or else another stop."""
    request = desk.ledger.requests[promise.request]
    same_stop = {stop: time for stop, time in desk.ready(request).items() if stop == promise.stop}
    if option := desk.find(request, same_stop) or desk.find(request):
        return desk.take(request, option)
    return desk.squeeze_in(request, min(perf_counter() + tuning.ROOM_SECONDS, deadline))


def _reinstate(desk: Desk, promise: Promise) -> bool:
    """Let the old promise stand, if the move has happened to keep it."""
    key = promise.request
    if key not in desk.ledger.promises:
        return False
    answer = desk.booked(key)
    if answer.stop != promise.stop or not promise.earliest <= (answer.pickup or 0) <= promise.latest:
        return False
    _hold_to(desk, promise)
    return True


def _recentre(desk: Desk, draft: Promise) -> None:
    """Later moves may have shifted the pickup. The end is not put off, as the trip would follow it."""
    request, pickup = desk.ledger.requests[draft.request], desk.booked(draft.request).pickup or 0
    promise = desk.ledger.promise(request, draft.stop, pickup, draft.latest)
    if promise != draft:
        _hold_to(desk, promise)


def _hold_to(desk: Desk, promise: Promise) -> None:
    desk.ledger.promises[promise.request] = promise
    if promise.request in desk.schedule.rows:
        desk.schedule.confine(promise.request, promise.earliest, promise.latest)


def _moved(desk: Desk, promise: Promise) -> BrokenPromise:
    key = promise.request
    detail = f"its pickup moves from {_pickup(promise)} to {_pickup(desk.ledger.promises[key])}"
    return BrokenPromise(request=key, how="moved", promise=promise, answer=desk.booked(key), detail=detail)


def _drop(desk: Desk, promise: Promise) -> BrokenPromise:
    answer = desk.refused(desk.ledger.requests[promise.request])
    desk.ledger.unserved[promise.request] = Unserved(promise.request, answer.reason or "", answer.detail)
    detail = f"its pickup at {_pickup(promise)} is off: {answer.detail}"
    return BrokenPromise(
        request=promise.request, how="dropped", promise=promise, answer=answer, detail=detail
    )


def _pickup(promise: Promise) -> str:
    return f"stop {promise.stop} between {format_time(promise.earliest)} and {format_time(promise.latest)}"
