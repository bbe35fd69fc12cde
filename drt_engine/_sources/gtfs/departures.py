"""What a rider can board at a station on a date, or arrive by.

An arrival is a departure of the same trip run backwards, so one set of rules finds both.
"""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from itertools import compress, takewhile
from typing import NamedTuple

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.quote import escape, quote
from drt_engine._base.text import labelled
from drt_engine._sources.gtfs.clocks import on_the_clock, read_zone
from drt_engine._sources.gtfs.columns import BLANK, DAY, read_day
from drt_engine._sources.gtfs.directory import Station
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.limits import MAX_DEPARTURES
from drt_engine._sources.gtfs.station_words import LINKS
from drt_engine._sources.gtfs.stop_times import Calls, OnProgress
from drt_engine._sources.gtfs.stops import Place
from drt_engine._sources.gtfs.tables import MOST_FAULTS
from drt_engine._sources.gtfs.timing import arriving_times, leaving_times
from drt_engine._sources.gtfs.trips import Mode


class Departure(NamedTuple):
    """One chance to board.

    Attributes
    ----------
    seconds
        On the station's clock, after the date's midnight; a day or more for this service day's late trains.
    trip
        Its ``trip_id``, which the runs of a frequency and the calls of a loop share.
    by_road
        Whether it is a bus, a coach or a trolleybus.
    onward
        The later stops in order, as their parent stations; never empty.
    no_alighting
        The positions in `onward` at which riders may only board.
    replacement
        Whether it is a bus that stands in for a train.
    timing
        ``"exact"``, ``"estimated"`` or ``"headway"``.
    arrives
        Whether it is a chance to get off instead. `onward` then has the earlier stops, the latest first,
        and `no_alighting` those of them at which nobody may board.
    """

    seconds: int
    trip: str
    route: str
    headsign: str
    by_road: bool
    onward: tuple[Place, ...]
    no_alighting: frozenset[int] = frozenset()
    replacement: bool = False
    timing: str = "exact"
    arrives: bool = False

    @property
    def name(self) -> str | None:
        """Such as "R1 to Seaside", or "R1 from West" for an arrival."""
        end = self.onward[-1].name if self.arrives else self.headsign
        return LINKS[self.arrives].join(filter(None, (self.route, end))) or None


class Wording(NamedTuple):
    """How messages speak of departures, or of arrivals."""

    many: str  # before the station, as in "only buses leave Central"
    times: str


WORDING = {
    False: Wording("leave", "departures from"),
    True: Wording("reach", "arrivals at"),
}
"""By `Departure.arrives`."""


class Run(NamedTuple):
    """A trip on one service day, which is an ordinal. `start` tells the runs of a frequency apart."""

    trip: int
    day: int
    start: int


class Boarding(NamedTuple):
    """A departure with what a timetable says besides."""

    departure: Departure
    stop: int
    mode: Mode
    run: Run
    call: int  # which of the trip's calls, counting from its first
    time: int  # as the feed counts it, in the run's service day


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
    stations: Collection[Station], date: datetime.date, on_progress: OnProgress = None, arriving: bool = False
) -> dict[Station, list[Departure]]:
    """Each station's departures or arrivals by time, with the late trains of earlier service days.

    Raises
    ------
    InputError
        If the date is outside a station's feed, or a trip that is needed cannot be read.
    """
    found = boardings(stations, date, on_progress, arriving)
    return {station: [boarding.departure for boarding in found[station]] for station in found}


def boardings(
    stations: Collection[Station], date: datetime.date, on_progress: OnProgress = None, arriving: bool = False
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
        leaving = list(_DayTimetable(feed, date, owners, arriving).boardings())
        if date > feed.calendar.last and not leaving:
            raise feed.calendar.outside(date)
        if doubt := feed.calendar.doubt(date):
            feed.note(doubt)
        for boarding in leaving:
            for listed in owners[boarding.stop]:
                listed.append(boarding)
        if on_progress:
            on_progress(done / len(feeds))
    for listed in found.values():
        listed.sort(key=lambda boarding: (boarding.departure[:4], boarding.stop))
    return found


def doubts(station: Station, taken: Collection[Departure]) -> list[str]:
    """Warnings for whoever would take these departures for trains with a timetable."""
    name, found = escape(labelled(station.place.id, station.place.name)), []
    words = WORDING[bool(taken) and all(departure.arrives for departure in taken)]
    if taken and all(departure.by_road and not departure.replacement for departure in taken):
        route = min(departure.route for departure in taken)
        found.append(
            f"only buses {words.many} {name} on this day, such as route {quote(route)}; "
            "if you mean a railway station, give its stop_id, and check the feed and the date"
        )
    if routes := {departure.route for departure in taken if departure.timing == "headway"}:
        found.append(
            f"route {quote(min(routes))} runs at a headway with no exact times, so its "
            f"{words.times} {name} are estimates; allow more time to change"
        )
    return found


class _DayTimetable:
    def __init__(self, feed: Feed, date: datetime.date, stops: Collection[int], arriving: bool) -> None:
        self._feed, self._arriving = feed, arriving
        self._stop_times = feed.stop_times()
        self._chosen = np.zeros(len(feed.stops.places), dtype=bool)
        self._chosen[list(stops)] = True
        self._date = date
        zones = {feed.timezone_at(stop) for stop in stops}
        for zone in sorted(filter(None, zones - {feed.timezone})):
            self._note_zone(zone)
        # A clock that is behind the feed's shows some of the next service day on this date, and vice versa.
        today = date.toordinal()
        behind = any(on_the_clock(today + 1, 0, feed.timezone, zone) < 0 for zone in zones)
        ahead = max((on_the_clock(today - 1, DAY, feed.timezone, zone) - DAY for zone in zones), default=0)
        longest = max(self._stop_times.latest, DAY) + max(ahead, 0)
        self._days = range(today - longest // DAY, today + 1 + behind)
        self._running = np.array([feed.calendar.running(day) for day in self._days])
        # Most trips share their way on with many others.
        self._onward: dict[bytes, tuple[tuple[Place, ...], frozenset[int]]] = {}
        self._together = cache(feed.stops.together)
        self._count = 0
        self._clocks_change = False

    def boardings(self) -> Iterator[Boarding]:
        needed = self._stop_times.trips_calling(self._chosen) & self._running.any(axis=0)
        if faults := [
            fault for trip, found in self._feed.trips.faults.items() if needed[trip] for fault in found
        ]:
            raise InputError(*faults[:MOST_FAULTS])
        for trip, calls in self._stop_times.of(needed).by_trip():
            yield from self._of_trip(trip, calls)
        if self._clocks_change:
            self._feed.note(
                f"a change of the clocks moves some of the night's times on {self._date}, and not every "
                "feed allows for this; compare them with the operator's timetable"
            )

    def _of_trip(self, trip: int, forwards: Calls) -> Iterator[Boarding]:
        trips, stops = self._feed.trips, self._feed.stops
        route = trips.routes[trip]
        calls, times = forwards, leaving_times(forwards, stops).tolist()
        start = times[0]
        if self._arriving:
            calls, times = forwards.backwards(), arriving_times(forwards, stops).tolist()[::-1]
        for call in np.flatnonzero((self._chosen[calls.stop] & calls.boards)[:-1]).tolist():
            stop, away = int(calls.stop[call]), self._first_elsewhere(calls, call, route.by_road)
            if away == len(calls.stop) or calls.boards[call + 1 : away].any():
                continue  # the other end of the halt, written as a call of its own
            self._require_time(calls, call, times[call])
            onward, no_alighting = self._onward_from(calls.at(slice(away, None)))
            last = stops.place(stops.station(int(forwards.stop[-1]))) if self._arriving else onward[-1]
            headsign = calls.headsign[call] or trips.headsigns[trip] or last.name
            blank = calls.departure[call] == calls.arrival[call] == BLANK
            timing = "estimated" if blank or calls.approximate[call] else "exact"
            about = (
                trips.ids[trip],
                route.name,
                headsign,
                route.by_road,
                onward,
                no_alighting,
                route.replacement,
            )
            position = len(times) - 1 - call if self._arriving else call
            for runs, exact in self._runs(forwards, start, times[call]):
                for day, time, seconds in self._on_date(trip, stop, runs):
                    train = Departure(seconds, *about, timing if exact else "headway", self._arriving)
                    run = Run(trip, day, start + time - times[call])
                    yield Boarding(train, stop, route.mode, run, position, time)

    def _first_elsewhere(self, calls: Calls, call: int, by_road: bool) -> int:
        """The first later call at another station. A bus may well serve two stops of one station."""
        here, later = int(calls.stop[call]), calls.stop[call + 1 :].tolist()
        same = (stop == here or (not by_road and self._together(here, stop)) for stop in later)
        return call + 1 + sum(takewhile(bool, same))

    def _runs(self, calls: Calls, start: int, time: int) -> Iterator[tuple[range, bool]]:
        """The times of a call on the trip's own service day, and whether they follow a timetable."""
        frequencies = self._feed.trips.frequencies.get(int(calls.trip[0]))
        if frequencies is None:
            yield range(time, time + 1), True
            return
        self._require_time(calls, 0, start)
        ride = time - start
        for starts, exact in frequencies:
            yield range(starts.start + ride, starts.stop + ride, starts.step), exact

    def _on_date(self, trip: int, stop: int, times: range) -> Iterator[tuple[int, int, int]]:
        """The service day, the feed's time and that on the stop's clock.

        These are the times of the date's own service day, and those of others that fall on the date.
        """
        agency, zone, today = self._feed.timezone, self._feed.timezone_at(stop), self._date.toordinal()
        for day in compress(self._days, self._running[:, trip]):
            midnight = (today - day) * DAY
            self._admit(len(times) - len(range(times.start, min(midnight, times.stop), times.step)))
            # No clock is two days ahead of another, so earlier times need no look.
            for time in times[len(range(times.start, midnight - 2 * DAY, times.step)) :]:
                seconds = on_the_clock(day, time, agency, zone) - midnight
                if seconds >= 0 and (day <= today or seconds < DAY):
                    self._clocks_change |= zone == agency and seconds != time - midnight
                    yield day, time, seconds

    def _admit(self, count: int) -> None:
        self._count += count
        if self._count > MAX_DEPARTURES:
            raise InputError(
                f"{self._feed.label}: gives over the limit of {MAX_DEPARTURES:,} departures; "
                "ask for fewer stations, or check headway_secs in frequencies.txt"
            )

    def _note_zone(self, zone: str) -> None:
        agency = self._feed.timezone
        if read_zone(agency) is None:
            self._feed.note(f"times are not converted to {quote(zone)}; give a known agency_timezone")
        elif on_the_clock(self._date.toordinal(), DAY // 2, agency, zone) != DAY // 2:
            self._feed.note(f"times are converted from {quote(agency)} to the station's zone, {quote(zone)}")

    def _onward_from(self, later: Calls) -> tuple[tuple[Place, ...], frozenset[int]]:
        halts = later.boards | later.alights  # feeds also list points that a train runs through
        kept = halts if halts.any() else slice(-1, None)
        called, alights = later.stop[kept], later.alights[kept]
        key = called.tobytes() + alights.tobytes()
        if key not in self._onward:
            stops = self._feed.stops
            places = tuple(stops.place(stops.station(stop)) for stop in called.tolist())
            self._onward[key] = places, frozenset(np.flatnonzero(~alights).tolist() if alights.any() else ())
        return self._onward[key]

    def _require_time(self, calls: Calls, call: int, time: int) -> None:
        if time == BLANK:
            column = "arrival_time" if self._arriving else "departure_time"
            raise InputError(
                f'{self._feed.label}, stop_times.txt, row {calls.row[call]}, column "{column}": is '
                f"blank and cannot be estimated; give trip {quote(self._feed.trips.ids[calls.trip[0]])} "
                "a time at its first and last stops"
            )
