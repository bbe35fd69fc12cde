"""The last step for a displaced rider: the new promise or none, and the notice that tells of it."""

from collections.abc import Iterator
from itertools import islice

from msgspec.structs import replace

from drt_engine._base.clock import format_time
from drt_engine._live import tuning
from drt_engine._live.answers import Answer, BrokenPromise, Promise
from drt_engine._live.day import ServiceDay
from drt_engine._live.ledger import Seat
from drt_engine._live.planning.places import accepted
from drt_engine._live.planning.terms import narrowed, until
from drt_engine._live.trouble.deviations import last_moment, misses_train
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.plan import Unserved


def settle(day: ServiceDay, key: str) -> Iterator[BrokenPromise]:
    """For one who is on a trip. The old promise stands, as far as that trip happens to keep it."""
    ledger, seat = day.ledger, day.seat(key)
    assert seat is not None
    request, told = ledger.requests[key], ledger.told(key)
    promise = replace(told, train=request.train)
    if seat.stop != told.stop or not told.earliest <= seat.pickup <= told.latest:
        promise = narrowed(ledger, day.trains.calls, request, ledger.promises[key], seat.pickup)
        if not goes_home(request):  # a late bus may come after the window
            ledger.requests[key] = request = until(request, promise.latest)
    ledger.promises[key] = promise
    day.schedule.load([seat.bus])
    answer, changes = accepted(request, promise, seat), list(_changes(request, told, promise))
    if misses := misses_train(day, request, seat):
        answer = replace(
            answer, other_trains=tuple(islice(later_trains(day, request, seat), tuning.OTHER_TRAINS))
        )
        if changes or key not in ledger.missing:
            changes.append(_miss(day, request, seat))
        ledger.missing[key] = True
    else:
        ledger.missing.drop(key)
    if changes:
        yield _notice(day, answer, "; ".join(changes), aboard=seat.pickup < ledger.clock, misses=misses)
    ledger.displaced.drop(key)


def drop(day: ServiceDay, key: str, answer: Answer, *, aboard: bool = False) -> BrokenPromise:
    """For one who is on none."""
    ledger = day.ledger
    off = f"its pickup at {_pickup(ledger.requests[key], ledger.told(key))} is off: "
    notice = _notice(
        day, answer, answer.detail if aboard else off + answer.detail, aboard=aboard, misses=False
    )
    ledger.unserved[key] = Unserved(key, answer.reason or "", answer.detail)
    for table in (ledger.promises, ledger.displaced, ledger.missing):
        table.drop(key)
    return notice


def refusal(request: Request, why: Unserved) -> Answer:
    return Answer(
        request=request.id, accepted=False, train=request.train, reason=why.reason, detail=why.detail
    )


def later_trains(day: ServiceDay, request: Request, seat: Seat) -> Iterator[str]:
    """Those on its line that a rider catches from this seat."""
    spare = max(seat.arrival, day.ledger.clock) - last_moment(day, request)
    own = day.trains.time_for(request)
    return (key for time, key in day.trains.line_of(request) if time >= own + spare)


def _notice(day: ServiceDay, answer: Answer, detail: str, *, aboard: bool, misses: bool) -> BrokenPromise:
    ledger = day.ledger
    number = ledger.facts["notices"] = ledger.facts.get("notices", 0) + 1
    cause, told = ledger.displaced[answer.request]
    ledger.notices[number] = BrokenPromise(
        request=answer.request,
        how="moved" if answer else "dropped",
        promise=told,
        answer=answer,
        detail=detail,
        id=number,
        cause=cause,
        aboard=aboard,
        misses_train=misses,
    )
    return ledger.notices[number]


def _changes(request: Request, old: Promise, new: Promise) -> Iterator[str]:
    if new.train != old.train:
        yield f"train {old.train} is cancelled, so it is booked for train {new.train}"
    if (new.stop, new.earliest, new.latest) != (old.stop, old.earliest, old.latest):
        yield f"its pickup moves from {_pickup(request, old)} to {_pickup(request, new)}"


def _miss(day: ServiceDay, request: Request, seat: Seat) -> str:
    if not day.trains.runs(request.train):
        return f"train {request.train} is cancelled, and no later one runs"
    arrival, needed = format_time(seat.arrival), format_time(last_moment(day, request))
    return f"it reaches the station at {arrival}, but train {request.train} needs it by {needed}"


def _pickup(request: Request, promise: Promise) -> str:
    times = f"between {format_time(promise.earliest)} and {format_time(promise.latest)}"
    if goes_home(request):
        return f"station {request.station} {times} for stop {promise.stop}"
    return f"stop {promise.stop} {times}"
