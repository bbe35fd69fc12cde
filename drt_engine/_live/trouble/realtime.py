"""From one GTFS-Realtime message after another to changes of the day's trains."""

import datetime
import logging
from collections.abc import Mapping
from typing import NamedTuple

from drt_engine._base.clock import format_time
from drt_engine._build.options import listed_feeds
from drt_engine._live import log
from drt_engine._live.answers import BrokenPromise
from drt_engine._live.day import ServiceDay
from drt_engine._live.trouble.repair import Repair, repairing
from drt_engine._live.trouble.train_trouble import change_train
from drt_engine._live.turns import Turns
from drt_engine._model.instance import Instance, Train, times_of
from drt_engine._sources.gtfs.realtime.forecast import Expected, forecast
from drt_engine._sources.gtfs.realtime.message import Message, read_message
from drt_engine._sources.gtfs.realtime.railway import Railway
from drt_engine._sources.gtfs.realtime.timetable import Timetable

STALE_SECONDS = 600  # behind the dispatcher's clock; a working feed is less than 90 s old
WRONG_CLOCK_SECONDS = 3600  # a message this far ahead of the clock holds no timely one back
PASSING_SECONDS = 120  # feeds drop a train once it has passed, which may be a little sooner than predicted

_log = logging.getLogger("drt_engine")


class News(NamedTuple):
    """A message that is fit to be applied."""

    railway: Railway
    message: Message
    expected: dict[str, Expected]


class _Heard(NamedTuple):
    """What a railway's last message was."""

    stamp: int | None
    trains: frozenset[str]


class Realtime:
    """Applies messages one at a time, and reads each while the day's other calls go ahead."""

    def __init__(self, timetable: Instance, day: ServiceDay) -> None:
        self._day, self._reading = day, Turns()
        self._timetable = Timetable(timetable, self._warn)
        self._first_stamp = day.ledger.facts.get("realtime_at")
        self._heard: dict[frozenset[str], _Heard] = {}  # by a railway's trains, as each has its own messages
        self._warned: set[str] = set()

    def apply(self, source: object, gtfs: object) -> tuple[BrokenPromise, ...]:
        try:
            self._reading.take()
            with self._day.turn() as day:
                now, trains = day.ledger.now, dict(day.ledger.trains)
            if (news := self._read(source, gtfs, now, trains)) is None:
                return ()
            own = news.railway.trains
            foreign = {
                key for trains, last in self._heard.items() if own.isdisjoint(trains) for key in last.trains
            }
            with self._day.turn() as day, repairing(day) as repair:
                _follow(repair, news, foreign)
            self._heard[own] = _Heard(news.message.stamp, frozenset(news.expected))
            log.repaired(repair.news, repair.reports)
            return tuple(repair.reports)
        finally:
            self._reading.give()

    def _read(
        self, source: object, gtfs: object, now: int | None, trains: Mapping[str, Train]
    ) -> News | None:
        """None for a message that is to be left out."""
        message = read_message(source)
        railway = self._timetable.railway(message, listed_feeds(gtfs), now)
        if message.others and not message.updates and not message.deleted:
            self._warn(
                "others",
                "the message has only vehicle positions or alerts; fetch the feed of TripUpdates",
            )
            return None
        if railway is None:
            if message.updates:
                self._warn("foreign", "the message is not of a feed that has our trains; fetch the railway's")
            return None
        if stale := self._staleness(railway, message, now):
            self._warn(stale[0], f"{stale[1]}, so it is left out")
            return None
        stamp = message.stamp or railway.start + (12 * 3600 if now is None else now)
        expected = forecast(railway, message.updates, stamp, trains, self._warn)
        if railway.shown(stamp) < 0 and not expected:  # the evening before may well cancel a morning train
            self._warn("stale", f"{_other_day(railway, stamp)}, so it is left out")
            return None
        if message.updates and not any(map(railway.knows, message.updates)):
            self._warn(
                "foreign",
                f"no trip of the message is in {railway.feed.label}; give the static feed that goes with it",
            )
            if not expected:
                return None
        self._warned.discard("stale")  # each outage is worth a warning
        return News(railway, message, expected)

    def _staleness(self, railway: Railway, message: Message, now: int | None) -> tuple[str, str] | None:
        """The kind of warning, and the cause."""
        if message.stamp is None:
            self._warn(
                "unstamped", "the message has no timestamp, so an old one cannot be told from a new one"
            )
            return None
        stamps = [last.stamp or 0 for trains, last in self._heard.items() if trains & railway.trains]
        time, last = railway.shown(message.stamp), max(stamps, default=self._first_stamp)
        if time > railway.end:
            return "stale", _other_day(railway, message.stamp)
        made = f"the message of {_moment(railway, message.stamp)}"
        if now is not None and now - max(time, 0) > STALE_SECONDS:
            return "stale", f"{made} is far behind the dispatcher's clock, {format_time(now)}"
        if last is not None and message.stamp < last:
            timely = now is not None and abs(time - now) <= STALE_SECONDS
            if not timely or last - message.stamp < WRONG_CLOCK_SECONDS:
                return "older", f"{made} is older than the last one, of {_moment(railway, last)}"
        return None

    def _warn(self, kind: str, text: str) -> None:
        """Once for each kind, as the next poll will mostly have the same flaw."""
        _log.log(logging.DEBUG if kind in self._warned else logging.WARNING, "GTFS-Realtime: %s", text)
        self._warned.add(kind)


def _follow(repair: Repair, news: News, foreign: set[str]) -> None:
    """`foreign` are the trains that other railways have spoken of."""
    day, ledger = repair.day, repair.ledger
    railway, message, expected = news
    for key, (train, entity) in expected.items():
        day.pause()
        if train is not None or key in day.trains.rows:
            change_train(repair, key, train)
            ledger.predicted[key] = entity
    time = railway.shown(message.stamp) if message.stamp else ledger.clock
    for key in [key for key in ledger.predicted if key not in expected and key not in foreign]:
        day.pause()
        row, due = day.trains.rows[key], day.trains.timetable.get(key)
        own = key in railway.trains if due else row.station in railway.station_ids
        if own and key in ledger.predicted and (message.complete or ledger.predicted[key] in message.deleted):
            ledger.predicted.drop(key)
            if _first_time(row, due) > time + PASSING_SECONDS:
                change_train(repair, key, due)
    if message.stamp:
        ledger.facts["realtime_at"] = message.stamp


def _first_time(*rows: Train | None) -> int:
    return min((time for row in rows if row for time in times_of(row).values()), default=0)


def _moment(railway: Railway, stamp: int) -> str:
    return f"{datetime.datetime.fromtimestamp(stamp, railway.runs.zone):%Y-%m-%d %H:%M:%S}"


def _other_day(railway: Railway, stamp: int) -> str:
    date = datetime.date.fromordinal(railway.today)
    return f"the message of {_moment(railway, stamp)} is not of the day {date}"
