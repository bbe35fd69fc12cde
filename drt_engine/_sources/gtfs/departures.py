"""What a rider can board at a station on a date."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.gtfs.columns import BLANK, DAY, read_day
from drt_engine._sources.gtfs.directory import Station
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.limits import MAX_DEPARTURES
from drt_engine._sources.gtfs.stop_times import Calls, OnProgress
from drt_engine._sources.gtfs.stops import Place
from drt_engine._sources.gtfs.timing import leaving_times
from drt_engine._sources.gtfs.trips import Mode


class Departure(NamedTuple):
    """One chance to board.

    Attributes
    ----------
    seconds
        After the date's midnight; a day or more for this service day's late trains.
    trip
        Its ``trip_id``, which the runs of a frequency and the calls of a loop share.
    by_road
        Whether it is a bus, a coach or a trolleybus.
    onward
        The later stops in order, as their parent stations; never empty.
    """

    seconds: int
    trip: str
    route: str
    headsign: str
    by_road: bool
    onward: tuple[Place, ...]


class Boarding(NamedTuple):
    """A departure with what a timetable says besides."""

    departure: Departure
    stop: int
    mode: Mode
    timing: str  # "exact", "estimated" or "headway"


def read_date(value: object) -> datetime.date:
    """The date that a `datetime.date`, ``YYYY-MM-DD`` or ``YYYYMMDD`` gives; else an `InputError`."""
    date = None
    if isinstance(value, datetime.date | np.datetime64):
        date = read_day(str(value)[:10])
    elif isinstance(value, str):
        date = read_day(value.strip())
    if date is None:
        raise InputError(f"date: {quote(value)} is not a date; write YYYY-MM-DD, such as 2025-10-15")
    return date


def departures(
    stations: Collection[Station], date: datetime.date, on_progress: OnProgress = None
) -> dict[Station, list[Departure]]:
    """Each station's departures by time, with the late trains of earlier service days.

    Raises
    ------
    InputError
        If the date is outside a station's feed, or a trip that is needed cannot be read.
    """
    found = boardings(stations, date, on_progress)
    return {station: [boarding.departure for boarding in found[station]] for station in found}


def boardings(
    stations: Collection[Station], date: datetime.date, on_progress: OnProgress = None
) -> dict[Station, list[Boarding]]:
    found: dict[Station, list[Boarding]] = {station: [] for station in stations}
    feeds = list(dict.fromkeys(station.feed for station in found))
    for feed in feeds:
        feed.calendar.require(date)
    for done, feed in enumerate(feeds, 1):
        owners = defaultdict(list)
        for station in found:
            for stop_id in station.stop_ids if station.feed is feed else ():
                owners[feed.stops.index[stop_id]].append(found[station])
        for boarding in _DayTimetable(feed, date, owners).boardings():
            for listed in owners[boarding.stop]:
                listed.append(boarding)
        if on_progress:
            on_progress(done / len(feeds))
    for listed in found.values():
        listed.sort(key=lambda boarding: (boarding.departure[:4], boarding.stop))
    return found


class _DayTimetable:
    def __init__(self, feed: Feed, date: datetime.date, stops: Collection[int]) -> None:
        self._feed = feed
        self._stop_times = feed.stop_times()
        self._chosen = np.zeros(len(feed.stops.places), dtype=bool)
        self._chosen[list(stops)] = True
        days = max(self._stop_times.latest // DAY, 1) + 1
        self._running = np.array([feed.calendar.running(date.toordinal() - ago) for ago in range(days)])
        self._onward: dict[bytes, tuple[Place, ...]] = {}  # most trips share theirs with many others
        self._count = 0

    def boardings(self) -> Iterator[Boarding]:
        calls = self._stop_times.of(self._stop_times.trips_calling(self._chosen) & self._running.any(axis=0))
        starts = np.flatnonzero(np.diff(calls.trip, prepend=BLANK, append=BLANK))
        for start, end in pairwise(starts.tolist()):
            yield from self._of_trip(calls.at(slice(start, end)))

    def _of_trip(self, calls: Calls) -> Iterator[Boarding]:
        trips = self._feed.trips
        trip = int(calls.trip[0])
        route = trips.routes[trip]
        by_road = route.mode in (Mode.BUS, Mode.COACH)
        leaves = leaving_times(calls, self._feed.stops).tolist()
        for call in np.flatnonzero((self._chosen[calls.stop] & calls.boards)[:-1]).tolist():
            self._require_time(calls, leaves, call)
            onward = self._onward_from(calls, call)
            headsign = calls.headsign[call] or trips.headsigns[trip] or onward[-1].name
            blank = calls.departure[call] == calls.arrival[call] == BLANK
            timing = "estimated" if blank or calls.approximate[call] else "exact"
            for times, exact in self._runs(calls, leaves, call):
                for seconds in self._on_date(trip, times):
                    departure = Departure(seconds, trips.ids[trip], route.name, headsign, by_road, onward)
                    yield Boarding(
                        departure, int(calls.stop[call]), route.mode, timing if exact else "headway"
                    )

    def _runs(self, calls: Calls, leaves: list[int], call: int) -> Iterator[tuple[range, bool]]:
        """The times of a call on the trip's own service day, and whether they follow a timetable."""
        frequencies = self._feed.trips.frequencies.get(int(calls.trip[0]))
        if frequencies is None:
            yield range(leaves[call], leaves[call] + 1), True
            return
        self._require_time(calls, leaves, 0)
        ride = leaves[call] - leaves[0]
        for starts, exact in frequencies:
            yield range(starts.start + ride, starts.stop + ride, starts.step), exact

    def _on_date(self, trip: int, times: range) -> Iterator[int]:
        for ago in np.flatnonzero(self._running[:, trip]).tolist():
            midnight = ago * DAY
            past = times[len(range(times.start, midnight, times.step)) :]
            self._count += len(past)
            if self._count > MAX_DEPARTURES:
                raise InputError(
                    f"{self._feed.label}: gives over the limit of {MAX_DEPARTURES:,} departures; "
                    "ask for fewer stations, or check headway_secs in frequencies.txt"
                )
            yield from (time - midnight for time in past)

    def _onward_from(self, calls: Calls, call: int) -> tuple[Place, ...]:
        later = calls.stop[call + 1 :]
        halts = (calls.boards | calls.alights)[call + 1 :]  # feeds also list points that a train runs through
        later = later[halts] if halts.any() else later[-1:]
        key = later.tobytes()
        if key not in self._onward:
            stops = self._feed.stops
            self._onward[key] = tuple(stops.place(stops.station(stop)) for stop in later.tolist())
        return self._onward[key]

    def _require_time(self, calls: Calls, leaves: list[int], call: int) -> None:
        if leaves[call] == BLANK:
            raise InputError(
                f'{self._feed.label}, stop_times.txt, row {calls.row[call]}, column "departure_time": is '
                f"blank and cannot be estimated; give trip {quote(self._feed.trips.ids[calls.trip[0]])} "
                "a time at its first and last stops"
            )
