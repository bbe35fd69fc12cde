"""From a run of GTFS-Realtime messages to changes of the day's trains. Nothing here needs the day's lock."""

import datetime
import logging
from collections.abc import Mapping
from typing import NamedTuple

from drt_engine._base.clock import format_time
from drt_engine._build.options import listed_feeds
from drt_engine._model.instance import Instance, Train
from drt_engine._sources.gtfs.realtime.forecast import Expected, forecast
from drt_engine._sources.gtfs.realtime.message import Message, read_message
from drt_engine._sources.gtfs.realtime.railway import Railway
from drt_engine._sources.gtfs.realtime.timetable import Timetable

STALE_SECONDS = 600  # behind the dispatcher's clock; a working feed is less than 90 s old
WRONG_CLOCK_SECONDS = (
    3600  # a message that was this far ahead of the dispatcher's clock holds no later one back
)
PASSING_SECONDS = 120  # feeds drop a train once it has passed, which may be a little sooner than predicted

_log = logging.getLogger("drt_engine")


class News(NamedTuple):
    """A message that is fit to be applied."""

    railway: Railway
    message: Message
    expected: dict[str, Expected]


class Realtime:
    """Remembers what the messages have said, to tell their word from the dispatcher's own."""

    def __init__(self, timetable: Instance, stamp: int | None) -> None:
        self._scheduled = {train.id: train for train in timetable.trains}
        self._timetable = Timetable(timetable, self._warn)
        self._first_stamp = stamp
        self._stamps: dict[frozenset[str], int] = {}  # by a railway's trains, as each has its own messages
        self._said: dict[frozenset[str], dict[str, Expected]] = {}
        self._warned: set[str] = set()

    def read(
        self, source: object, gtfs: object, now: int | None, trains: Mapping[str, Train | None]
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

    def changes(
        self, news: News, now: int | None, trains: Mapping[str, Train | None]
    ) -> dict[str, Train | None]:
        """The rows that are to differ from `trains`, which has those that differ from the timetable."""
        railway, message, expected = news
        time = railway.shown(message.stamp) if message.stamp else now or 0

        def current(key: str) -> Train | None:
            return trains.get(key, self._scheduled.get(key))

        rows = {key: said.train for key, said in expected.items()}
        for key, said in self._said.get(railway.trains, {}).items():
            dropped = key not in expected and (message.complete or said.entity in message.deleted)
            if dropped and current(key) == said.train:
                due = self._scheduled.get(key)
                if _first_time(said.train, due) > time + PASSING_SECONDS:
                    rows[key] = due
        return {key: row for key, row in rows.items() if row != current(key)}

    def applied(self, news: News) -> None:
        railway, message, expected = news
        before = {} if message.complete else self._said.get(railway.trains, {})
        kept = {key: said for key, said in before.items() if said.entity not in message.deleted}
        self._said[railway.trains] = kept | expected
        if message.stamp:
            self._stamps[railway.trains] = message.stamp

    def _staleness(self, railway: Railway, message: Message, now: int | None) -> tuple[str, str] | None:
        """The kind of warning, and the cause."""
        if message.stamp is None:
            self._warn(
                "unstamped", "the message has no timestamp, so an old one cannot be told from a new one"
            )
            return None
        time, last = railway.shown(message.stamp), self._stamps.get(railway.trains, self._first_stamp)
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


def _first_time(*rows: Train | None) -> int:
    return min(
        (time for row in rows if row for time in (row.arrival, row.departure) if time is not None), default=0
    )


def _moment(railway: Railway, stamp: int) -> str:
    return f"{datetime.datetime.fromtimestamp(stamp, railway.runs.zone):%Y-%m-%d %H:%M:%S}"


def _other_day(railway: Railway, stamp: int) -> str:
    date = datetime.date.fromordinal(railway.today)
    return f"the message of {_moment(railway, stamp)} is not of the day {date}"
