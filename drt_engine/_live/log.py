"""All that a dispatcher logs. Lines are written after the turn, when all is stored and nobody waits.

A line has ids, times and codes. The sentences in `detail` stay out, as they tell of the party.
"""

import logging
from collections.abc import Iterable

from drt_engine._base.clock import format_time
from drt_engine._base.quote import escape
from drt_engine._live.answers import Answer, BrokenPromise
from drt_engine._live.ledger import Bus
from drt_engine._model.instance import Train
from drt_engine._model.plan import Trip

_LOGGER = logging.getLogger("drt_engine")

_CALLS = {
    "offer": (logging.DEBUG, "offered"),
    "book": (logging.INFO, "booked"),
    "change": (logging.INFO, "changed"),
}


def answered(call: str, answer: Answer) -> None:
    level, done = _CALLS[call]
    if _LOGGER.isEnabledFor(level):  # spares a booking the wording
        _write(
            level,
            f"{done if answer else f'refused to {call}'} request {_id(answer.request)}: {_terms(answer)}",
        )


# What a repair is about. These lines wait in `Repair.news` until it is over.


def cancelled(request: str) -> str:
    return f"cancelled request {_id(request)}"


def withdrawn(bus: Bus, at_once: bool) -> str:
    return f"{_vehicle(bus)} is withdrawn{' at once' if at_once else ''}"


def vehicle_late(bus: Bus, seconds: int) -> str:
    return f"{_vehicle(bus)} is {seconds} s late"


def train_changed(train: str, expected: Train | None) -> str:
    if expected is None:
        return f"train {_id(train)} is cancelled"
    times = {"arrive": expected.arrival, "leave": expected.departure}
    calls = " and ".join(f"{verb} at {format_time(time)}" for verb, time in times.items() if time is not None)
    return f"train {_id(train)} is expected to {calls}"


def repaired(news: Iterable[str], notices: Iterable[BrokenPromise]) -> None:
    for line in news:
        _write(logging.INFO, line)
    for notice in notices:
        marks = ", aboard" * notice.aboard + ", misses the train" * notice.misses_train
        what = f"request {_id(notice.request)} is {notice.how} ({notice.cause}{marks})"
        _write(logging.WARNING, f"notice {notice.id}: {what}: {_terms(notice.answer)}")


def acknowledged(numbers: Iterable[int]) -> None:
    for number in numbers:
        _write(logging.INFO, f"notice {number} is acknowledged")


def departed(trips: Iterable[Trip]) -> None:
    for trip in trips:
        _write(
            logging.DEBUG, f"{_vehicle((trip.vehicle, trip.number))} left at {format_time(trip.departure)}"
        )


def improved(saving: float) -> None:
    if saving:
        _write(logging.DEBUG, f"the cost fell by {saving:.2f}")


def _write(level: int, line: str) -> None:
    if _LOGGER.hasHandlers():  # or Python would print the warnings to a program that never asked for a log
        _LOGGER.log(level, line, stacklevel=2)


def _terms(answer: Answer) -> str:
    train = "" if answer.train is None else f"train {_id(answer.train)}, "
    if answer.stop is None or answer.earliest is None or answer.latest is None:
        return f"{train}reason {answer.reason}"
    pickup = f"{format_time(answer.earliest)} to {format_time(answer.latest)}"
    return f"{train}stop {_id(answer.stop)}, pickup {pickup}"


def _vehicle(bus: Bus) -> str:
    return f"vehicle {_id(bus[0])} number {bus[1]}"


def _id(key: str) -> str:
    """Whole, unlike `quote`, so that a search for it finds the line."""
    return '"' + escape(key.replace("\\", "\\\\").replace('"', '\\"')) + '"'
