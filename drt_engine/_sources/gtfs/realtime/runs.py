"""Which run of the static feed a trip update speaks of."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from drt_engine._sources.gtfs.clocks import clock_at, day_start
from drt_engine._sources.gtfs.columns import BLANK, DAY, read_whole
from drt_engine._sources.gtfs.departures import Run
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.realtime.message import Start, TripUpdate
from drt_engine._sources.gtfs.timing import arriving_times, leaving_times

WRONG_DAY = 20 * 3600  # a run this far from its predicted times is another day's, whatever start_date says


class Pattern(NamedTuple):
    """A trip's calls. Their times count from its start, and are None where the feed gives none."""

    start: int
    stops: list[int]
    sequences: list[int]
    arrivals: list[int | None]
    departures: list[int | None]
    boards: list[bool]
    alights: list[bool]


class Runs:
    """The trips that call at some stops, on any day."""

    def __init__(self, feed: Feed, zone: ZoneInfo, stops: Collection[int]) -> None:
        self.feed, self.zone = feed, zone
        chosen = np.zeros(len(feed.stops.places), dtype=bool)
        chosen[list(stops)] = True
        self.calling = feed.stop_times().trips_calling(chosen)
        self._routes = set(feed.trips.table["route_id"][self.calling])
        self._patterns: dict[int, Pattern] = {}
        self._starting: dict[int, dict[tuple[str, int], list[int]]] = {}

    def prepare(self, updates: Collection[TripUpdate]) -> None:
        """Reads the calls of those that come to our stops in one go."""
        named = (self.feed.trips.index.get(update.start.trip_id) for update in updates)
        self._read([trip for trip in named if trip is not None and self.calling[trip]])

    def pattern(self, trip: int) -> Pattern:
        self._read([trip])
        return self._patterns[trip]

    def origin(self, run: Run) -> int:
        """The POSIX time at which a run is to start."""
        return day_start(run.day, self.zone) + run.start

    def is_ours(self, route_id: str) -> bool:
        return route_id in self._routes

    def trip(self, update: TripUpdate, today: int) -> int | None:
        """By its trip_id, or else as the only one of its route and direction to start at its time."""
        trips, start = self.feed.trips, update.start
        if start.trip_id in trips.index:
            return trips.index[start.trip_id]
        if start.time is None or not self.is_ours(update.route_id):
            return None
        day = start.day or today
        for ago in 0, 1:  # some write 00:10 of the next date for 24:10
            found = [
                trip
                for trip in self._starts(day - ago).get((update.route_id, start.time + ago * DAY), ())
                if update.direction is None
                or read_whole(trips.table["direction_id"][trip]) in (update.direction, None)
            ]
            if found:
                return found[0] if len(found) == 1 else None
        return None

    def run(self, trip: int, start: Start, moment: int | None, stamp: int) -> Run:
        """The run that starts then. `moment` is one of its predicted times, and `stamp` the message's."""
        pattern = self.pattern(trip)
        time = pattern.start if start.time is None else start.time
        length = max(filter(None, pattern.arrivals), default=0)

        def distance(day: int, to: int) -> int:
            origin = self.origin(Run(trip, day, time))
            return max(origin - to, to - origin - length, 0)

        day = start.day
        if day is None or (moment and distance(day, moment) > WRONG_DAY):
            near = moment or stamp
            date, _ = clock_at(near, self.zone)
            # An evening's message is likelier to recall that morning than to foresee the next.
            days = range(date - 1 - (time + length) // DAY, date + 2)
            day = min(days, key=lambda day: distance(day, near) + DAY // 2 * (day != date and not moment))
        return Run(trip, day, time)

    def scheduled(self, run: Run) -> Run | None:
        """The timetable's run that this one is, or stands for where a route keeps only a headway."""
        frequencies = self.feed.trips.frequencies.get(run.trip)
        for ago in 0, 1:
            time = run.start + ago * DAY
            if frequencies is None and time == self.pattern(run.trip).start:
                return Run(run.trip, run.day - ago, time)
            near = [
                start
                for starts, exact in frequencies or ()
                for start in starts[max(0, (time - starts.start) // starts.step) :][:2]
                if abs(start - time) <= (0 if exact else starts.step // 2)
            ]
            if near:
                return Run(run.trip, run.day - ago, min(near, key=lambda start: abs(start - time)))
        return None

    def _starts(self, day: int) -> dict[tuple[str, int], list[int]]:
        """The day's trips on our routes, by the route and the times at their first stops."""
        if day not in self._starting:
            trips, routes = self.feed.trips, self.feed.trips.table["route_id"]
            running = np.flatnonzero(self.feed.calendar.running(day)).tolist()
            chosen = [trip for trip in running if routes[trip] in self._routes]
            self._read(chosen)
            starts = defaultdict(list)
            for trip in filter(self._patterns.__contains__, chosen):
                pattern = self._patterns[trip]
                times = {pattern.start, pattern.start + (pattern.arrivals[0] or 0)}
                if trip in trips.frequencies:
                    times = {time for frequency in trips.frequencies[trip] for time in frequency.starts}
                for time in times:
                    starts[routes[trip], time].append(trip)
            self._starting[day] = starts
        return self._starting[day]

    def _read(self, trips: Collection[int]) -> None:
        """Many at once, as it takes a pass over all stop times."""
        if not (missing := [trip for trip in trips if trip not in self._patterns]):
            return
        chosen = np.zeros(len(self.calling), dtype=bool)
        chosen[missing] = True
        for trip, calls in self.feed.stop_times().of(chosen).by_trip():
            times = [timed(calls, self.feed.stops).tolist() for timed in (arriving_times, leaving_times)]
            start = times[1][0]
            arrivals, departures = ([None if t == BLANK else t - start for t in each] for each in times)
            stops, sequences = calls.stop.tolist(), calls.sequence.tolist()
            self._patterns[trip] = Pattern(
                start, stops, sequences, arrivals, departures, calls.boards.tolist(), calls.alights.tolist()
            )
