"""Finds new places for promised riders who have lost theirs, and reports those for whom there is none."""

from time import perf_counter

from drt_engine._base.clock import format_time
from drt_engine._live import searches, tuning
from drt_engine._live.answers import Answer, BrokenPromise, Promise
from drt_engine._live.day import ServiceDay
from drt_engine._live.part import Part
from drt_engine._live.underway import join
from drt_engine._model.plan import Unserved

_CENTRES = 16
"""Of those who wait, how many choose the vehicles that take part."""


def repair(day: ServiceDay) -> tuple[BrokenPromise, ...]:
    """Afterwards nobody waits: each is on a trip as promised, or among those returned."""
    for key in day.ledger.cancelled.intersection(day.schedule.unassigned()):
        day.forget(key)  # a no-show of a given plan, whose trip has not departed here
    if [key for key in _unassigned(day) if not _keep(day, key)]:
        _search(day)
    lost: list[Promise] = []
    deadline = perf_counter() + tuning.REPAIR_SECONDS
    # Every promise that can be kept comes before any move, and a move may open a trip that keeps another.
    for key in [key for key in _unassigned(day) if not _keep(day, key)]:
        if not _keep(day, key):
            day.schedule.remove(key)
            lost.append(day.ledger.promises.pop(key))
            _move(day, lost[-1], deadline)
    while any(_move(day, promise, 0.0) for promise in lost if promise.request not in day.ledger.promises):
        pass  # a later move has made a place for somebody who had none
    # The reports come last, as each step above can change the others' times and what is left.
    broken = [promise for promise in lost if not _reinstate(day, promise)]
    for promise in broken:
        if promise.request in day.ledger.promises:
            _recentre(day, day.ledger.promises[promise.request])
    return tuple(
        _moved(day, promise) if promise.request in day.ledger.promises else _drop(day, promise)
        for promise in broken
    )


def _unassigned(day: ServiceDay) -> list[str]:
    """The largest parties first."""
    return sorted(day.schedule.unassigned(), key=lambda key: -day.ledger.requests[key].persons)


def _keep(day: ServiceDay, key: str) -> bool:
    """Keep a promise by plain insertion, on an open trip or on one that is on the road."""
    ledger, schedule, promise = day.ledger, day.schedule, day.ledger.promises[key]
    if schedule.insert(schedule.rows[key], keep=True):
        return True
    found = day.underway.best(ledger, ledger.requests[key], {promise.stop: promise.earliest}, promise.latest)
    if found is not None:
        schedule.remove(key)
        join(ledger, found[1], key)
    return found is not None


def _search(day: ServiceDay) -> None:
    """For a plan that keeps all promises, or else one that keeps most without touching anybody else's."""
    schedule, started, seconds = day.schedule, perf_counter(), tuning.REPAIR_SECONDS
    rows = [schedule.rows[key] for key in schedule.unassigned()]
    part = Part(schedule, rows[:: 1 + len(rows) // _CENTRES], tuning.REPAIR_RIDERS, rows)
    if not part.has_vehicles:
        return
    iterations = min(tuning.REPAIR_ITERATIONS, tuning.REPAIR_SWEEPS * (part.aboard + len(rows)))
    solution = searches.make_room(part, day.rng(), started + 0.6 * seconds, iterations)
    if solution is None:
        solution = searches.save_most(part, day.rng(), started + seconds, iterations)
    if solution.size > part.aboard:
        until, settling = perf_counter() + tuning.SETTLING * seconds, int(tuning.SETTLING * iterations)
        schedule.follow(part.rejoined(solution))
        served = Part(schedule, rows[:: 1 + len(rows) // _CENTRES], tuning.REPAIR_RIDERS)
        if cheaper := searches.lower_cost(served, served.start, day.rng(), until, settling):
            schedule.follow(served.rejoined(cheaper))


def _move(day: ServiceDay, promise: Promise, deadline: float) -> Answer | None:
    """Book another time at the same stop, or else another stop."""
    request = day.ledger.requests[promise.request]
    same_stop = {stop: time for stop, time in day.ready(request).items() if stop == promise.stop}
    if option := day.find(request, same_stop) or day.find(request):
        return day.take(request, option)
    return day.squeeze_in(request, min(perf_counter() + tuning.ROOM_SECONDS, deadline))


def _reinstate(day: ServiceDay, promise: Promise) -> bool:
    """Let the old promise stand, if the move has happened to keep it."""
    key = promise.request
    if key not in day.ledger.promises:
        return False
    answer = day.booked(key)
    if answer.stop != promise.stop or not promise.earliest <= (answer.pickup or 0) <= promise.latest:
        return False
    _hold_to(day, promise)
    return True


def _recentre(day: ServiceDay, draft: Promise) -> None:
    """Later moves may have shifted the pickup. The end is not put off, as the trip would follow it."""
    request, pickup = day.ledger.requests[draft.request], day.booked(draft.request).pickup or 0
    promise = day.ledger.promise(request, draft.stop, pickup, draft.latest)
    if promise != draft:
        _hold_to(day, promise)


def _hold_to(day: ServiceDay, promise: Promise) -> None:
    day.ledger.promises[promise.request] = promise
    if promise.request in day.schedule.rows:
        day.schedule.confine(promise.request, promise.earliest, promise.latest)


def _moved(day: ServiceDay, promise: Promise) -> BrokenPromise:
    key = promise.request
    detail = f"its pickup moves from {_pickup(promise)} to {_pickup(day.ledger.promises[key])}"
    return BrokenPromise(request=key, how="moved", promise=promise, answer=day.booked(key), detail=detail)


def _drop(day: ServiceDay, promise: Promise) -> BrokenPromise:
    answer = day.refused(day.ledger.requests[promise.request])
    day.ledger.unserved[promise.request] = Unserved(promise.request, answer.reason or "", answer.detail)
    detail = f"its pickup at {_pickup(promise)} is off: {answer.detail}"
    return BrokenPromise(
        request=promise.request, how="dropped", promise=promise, answer=answer, detail=detail
    )


def _pickup(promise: Promise) -> str:
    return f"stop {promise.stop} between {format_time(promise.earliest)} and {format_time(promise.latest)}"
