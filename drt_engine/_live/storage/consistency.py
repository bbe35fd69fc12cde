"""Whether the tables that a file holds agree with each other. The kernels trust that they do."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from drt_engine._base.clock import HORIZON
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.files import StrPath
from drt_engine._base.quote import escape, quote
from drt_engine._live.answers import Promise
from drt_engine._live.ledger import Ledger, Seat, seat_in
from drt_engine._live.opening import require_runnable
from drt_engine._live.storage.records import RESTORE
from drt_engine._model.ids import unknown_ids
from drt_engine._model.instance import Instance, with_rows
from drt_engine._model.lookup import Lookup

_DAY = 24 * 3600
_MOST = {"margin": _DAY, "now": HORIZON}

Found = Iterator[tuple[str, str]]
"""Each fault with its table."""


def require_consistent(instance: Instance, ledger: Ledger, label: str) -> None:
    from drt_engine._live.view import whole_day

    faults = Faults(label)
    for stage in (_facts, _trains, _buses, _riders, _promises):  # each relies on those before it
        for table, fault in stage(instance, ledger):
            faults.add(table, "", f"{fault}; {RESTORE}")
        faults.raise_any()
    plan = whole_day(instance, ledger)
    try:
        require_runnable(plan.instance, plan, RESTORE)
    except InputError as error:
        raise InputError(*(f"{label}, {fault}" for fault in error.faults)) from None


@contextmanager
def runnable(path: StrPath) -> Iterator[None]:
    """Around the start of a stored day, at which the kernels have the last word."""
    from drt_engine._live.planning.schedule import BrokenDutyError

    try:
        yield
    except BrokenDutyError as error:
        raise InputError(f"{escape(os.fspath(path))}: {escape(str(error))}; {RESTORE}") from None


def _facts(_: Instance, ledger: Ledger) -> Found:
    if "margin" not in ledger.facts:
        yield "facts", '"margin" is missing'
    for name, value in ledger.facts.items():
        if not 0 <= value <= _MOST.get(name, 2**64):
            yield "facts", f"{quote(name)} cannot be {quote(value)}"
    for number in ledger.notices:
        if not 1 <= number <= ledger.facts.get("notices", 0):
            yield "notices", f"there has been no notice {quote(number)}"


def _trains(instance: Instance, ledger: Ledger) -> Found:
    timetable = {train.id: train for train in instance.trains}
    known = {None, *timetable, *ledger.trains}
    for key, request in ledger.requests.items():
        if request.train not in known:
            yield "requests", f"the train of {quote(key)} is unknown"
    for key, train in ledger.trains.items():
        if train.station != timetable.get(key, train).station:
            yield "trains", f"{quote(key)} is at another station in the timetable"
    for table in (ledger.cancelled_trains, ledger.predicted):
        for key in (key for key in table if key not in known):
            yield table.name, f"there is no train {quote(key)}"


def _buses(instance: Instance, ledger: Ledger) -> Found:
    counts = {kind.id: kind.count for kind in instance.vehicles}
    for table in (ledger.duties, ledger.withdrawn, ledger.held):
        for kind, number in table:
            if not 1 <= number <= counts.get(kind, 0):
                yield table.name, f"there is no {quote(kind)} {quote(number)}"
    for (kind, number), duty in ledger.duties.items():
        if not all(trip.visits for trip in duty):
            yield "duties", f"a trip of {quote(kind)} {number} visits no stop"
    for bus in ledger.withdrawn:
        if ledger.split(bus)[1]:
            yield "withdrawn", f"{quote(bus[0])} {bus[1]} still has trips"
    for held in ledger.held.values():
        if not 0 <= held.seconds <= _DAY:
            yield "held", f"no bus is held for {quote(held.seconds)} seconds"
    for (kind, number, order), deviation in ledger.deviations.items():
        past = ledger.split((kind, number))[0]
        trip = past[order] if 0 <= order < len(past) else None
        if not trip or len(deviation.times) not in (0, bool(trip.boarding) + len(trip.visits) + 1):
            yield "deviations", f"one of {quote(kind)} {quote(number)} fits none of its departed trips"


def _riders(instance: Instance, ledger: Ledger) -> Found:
    trips = [trip for duty in ledger.duties.values() for trip in duty]
    lookup = Lookup(with_rows(instance, ledger.requests.values()))
    for unknown in unknown_ids(lookup, trips, list(ledger.unserved.values()), ()):
        yield "plan", unknown.message
    for table in (ledger.displaced, ledger.missing):
        for key in (key for key in table if key not in ledger.promises):
            yield table.name, f"{quote(key)} has no promise"
    for key, promise in ledger.promises.items():
        request, told = ledger.requests.get(key), ledger.told(key)
        if request is None or key in ledger.unserved or (told.request, promise.train) != (key, request.train):
            yield "promises", f"that of {quote(key)} fits no booked request"
        elif told.stop not in request.stops or promise.stop not in request.stops:
            yield "promises", f"that of {quote(key)} is for none of its stops"


def _promises(_: Instance, ledger: Ledger) -> Found:
    """Nobody waits for a no-show on a departed trip, and a displaced rider's promise is in doubt."""
    unseated = dict.fromkeys(ledger.promises)
    for bus, duty in ledger.duties.items():
        for order in range(len(duty)):
            trip, departed = ledger.as_run(bus, order), duty[order].departure <= ledger.clock
            for key in (key for visit in trip.visits for key in visit.requests):
                unseated.pop(key, None)
                seat, promise = seat_in(trip, order, ledger.requests[key]), ledger.promises.get(key)
                excused = key in ledger.displaced or (departed and key in ledger.cancelled)
                if promise is None:
                    yield "promises", f"{quote(key)} is on a trip but has none"
                elif seat.stop != promise.stop or not (excused or _in_time(seat, promise)):
                    yield "promises", f"{quote(key)} has one, but the plan does not keep it"
    for key in (key for key in unseated if key not in ledger.displaced):
        yield "promises", f"{quote(key)} has one, but the plan does not keep it"


def _in_time(seat: Seat, promise: Promise) -> bool:
    return promise.earliest <= seat.pickup <= promise.latest
