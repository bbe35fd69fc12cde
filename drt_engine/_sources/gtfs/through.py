"""Where a train goes on to under another trip_id, with its riders aboard, or where it came from."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._sources.gtfs.columns import BLANK, DAY, read_whole
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.stops import Place

IN_SEAT, ALL_ALIGHT = 4, 5  # values of transfer_type
LONGEST_WAIT = 20 * 60  # a vehicle that stands longer between two trips of its block is taken to be emptied


def stops_beyond(
    feed: Feed, date: datetime.date, trip_ids: Collection[str], backwards: bool = False
) -> dict[str, tuple[Place, ...]]:
    """For each trip, the stations after its last at which a rider who stays seated may alight.

    Or, `backwards`, those before its first at which such a rider may have boarded.
    """
    try:
        runs = _ThroughRuns(feed, date, {feed.trips.index[key] for key in trip_ids}, backwards)
    except InputError as error:
        feed.note(f"trains are not followed past their last stop, because of {error.faults[0]}")
        return {}
    return {key: tuple(map(feed.stops.place, runs.beyond(feed.trips.index[key]))) for key in trip_ids}


class _ThroughRuns:
    def __init__(self, feed: Feed, date: datetime.date, trips: set[int], backwards: bool) -> None:
        self._sign = -1 if backwards else 1
        self._stops, self._blocks = feed.stops, feed.trips.blocks
        self._running = np.array([feed.calendar.running(date.toordinal() - ago) for ago in (0, 1)])
        self._links: dict[int, dict[int, int | None]] = defaultdict(dict)
        index = feed.trips.index
        table = feed.tables.read_extra("transfers", ["from_trip_id", "to_trip_id", "transfer_type"])
        ends = (table["from_trip_id"], table["to_trip_id"])[:: self._sign]
        for before, after, kind in zip(*ends, map(read_whole, table["transfer_type"]), strict=True):
            if kind in (IN_SEAT, ALL_ALIGHT) and before in index and after in index:
                self._links[index[before]][index[after]] = kind

        needed = set(trips)
        while trips := {after for trip in trips for after in self._links.get(trip, ())} - needed:
            needed |= trips
        blocks = {self._blocks[trip] for trip in needed} - {""}
        chosen = np.array([block in blocks for block in self._blocks])
        chosen[[trip for trip in needed if trip in self._links]] = True
        chosen[[after for trip in needed for after in self._links.get(trip, ())]] = True
        calls = feed.stop_times().of(chosen & self._running.any(axis=0))
        self._calls = dict((calls.backwards() if backwards else calls).by_trip())
        self._in_block = defaultdict(list)
        for trip in sorted(self._calls, key=lambda trip: self._time(trip, 0)):
            if self._blocks[trip] and trip not in feed.trips.frequencies:
                self._in_block[self._blocks[trip]].append(trip)

    def beyond(self, first: int) -> list[int]:
        if first not in self._calls:
            return []
        passed = set(self._stations(first))
        reached: list[int] = []
        waiting, seen = [first], {first}
        while waiting:
            for trip in self._following(waiting.pop()):
                stations = self._stations(trip)
                # A vehicle that turns back does not go toward the places that it came from.
                if trip not in seen and len(stations) > 1 and stations[1] not in passed:
                    alights = self._calls[trip].alights
                    reached += [stop for stop, may in zip(stations[1:], alights[1:], strict=True) if may]
                    passed.update(stations)
                    seen.add(trip)
                    waiting.append(trip)
        return reached

    def _following(self, trip: int) -> Iterator[int]:
        """By transfers.txt, which overrules the block."""
        links = self._links.get(trip, {})
        if linked := [after for after, kind in links.items() if kind == IN_SEAT and after in self._calls]:
            yield from linked
            return
        ends, running = self._time(trip, -1), self._running[self._running[:, trip].argmax()]
        for after in self._in_block.get(self._blocks[trip], ()):
            wait = self._time(after, 0) - ends
            if after != trip and running[after] and wait >= 0:
                meets = self._stops.together(self._calls[trip].stop[-1], self._calls[after].stop[0])
                if meets and wait <= LONGEST_WAIT and after not in links:
                    yield after
                return

    def _stations(self, trip: int) -> list[int]:
        return [self._stops.station(stop) for stop in self._calls[trip].stop.tolist()]

    def _time(self, trip: int, call: int) -> int:
        """The departure from the first stop, or the arrival at the last. Negative when going backwards."""
        times = self._calls[trip].departure[call], self._calls[trip].arrival[call]
        given = (int(time) for time in (times if call == 0 else times[::-1]) if time != BLANK)
        return next((self._sign * time for time in given), 9 * DAY)
