"""`Timetable`: an instance's trains, as the messages of their railways see them."""

import datetime
from collections.abc import Sequence

from drt_engine._base.errors import InputError
from drt_engine._model.instance import Instance
from drt_engine._sources.gtfs.clocks import clock_at, read_zone
from drt_engine._sources.gtfs.columns import DAY
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.realtime.journeys import Note
from drt_engine._sources.gtfs.realtime.matching import times_of
from drt_engine._sources.gtfs.realtime.message import Message
from drt_engine._sources.gtfs.realtime.railway import Railway, find_railways
from drt_engine._sources.gtfs.realtime.static import StaticFeeds


class Timetable:
    """Finds the trains in the static feeds once, and again if a feed or the date changes."""

    def __init__(self, instance: Instance, note: Note) -> None:
        self._instance, self._note = instance, note
        self._times = times_of(instance)
        self._static = StaticFeeds()
        self._found: dict[tuple[tuple[Feed, ...], datetime.date], list[Railway]] = {}

    def railway(self, message: Message, sources: Sequence[object], now: int | None) -> Railway | None:
        """The one that a message comes from, or None if that cannot be told. `now` is a time of day."""
        if not self._times:
            raise InputError("the instance has no trains for a message to move; list them in its trains")
        feeds = tuple(map(self._static.open, sources))
        key = feeds, self._date(message, feeds, now)
        if key not in self._found:
            self._found = {
                old: found
                for old, found in self._found.items()
                if old[1] == key[1] and all(map(self._static.keeps, old[0]))
            }
            self._found[key] = find_railways(self._instance, *key, self._note)
            for feed in feeds:
                for note in feed.notes:
                    self._note(note, note)
        railways = self._found[key]
        if len(feeds) == 1 or (not message.updates and len(railways) == 1):
            return railways[0]
        # Feeds number their trips independently, so a message belongs to the one that knows most of it.
        ours = {railway.feed: railway for railway in railways}
        known = {feed: _known(message, feed) for feed in feeds}
        best = max(feeds, key=lambda feed: (known[feed], feed in ours))
        return ours.get(best) if known[best] else None

    def _date(self, message: Message, feeds: Sequence[Feed], now: int | None) -> datetime.date:
        """The instance's, or else the day on which the message is nearest to the clock or to the trains."""
        if self._instance.date:
            return datetime.date.fromisoformat(self._instance.date)
        zones = map(read_zone, (self._instance.timezone, *(feed.timezone for feed in feeds)))
        zone = next(filter(None, zones), None)
        moment = message.stamp or next(filter(None, (update.moment for update in message.updates)), None)
        if moment and zone:
            today, time = clock_at(moment, zone)
            first, last = (min(self._times), max(self._times)) if now is None else (now, now)
            # Midnight is crossed only for a good reason.
            ago = min(
                (0, 1, -1),
                key=lambda n: max(first - time - n * DAY, time + n * DAY - last, 0) + abs(n) * DAY // 2,
            )
            return datetime.date.fromordinal(today - ago)
        if day := next(filter(None, (update.start.day for update in message.updates)), None):
            return datetime.date.fromordinal(day)
        raise InputError(
            'neither the instance nor the message tells the day; give the instance a "date" and a "timezone"'
        )


def _known(message: Message, feed: Feed) -> int:
    return sum(
        (update.start.trip_id in feed.trips.index)
        + (update.route_id in feed.trips.routes_by_id)
        + (next(update.stop_ids, "") in feed.stops.index)
        for update in message.updates
    )
