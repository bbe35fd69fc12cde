"""Which train a booking means."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import escape, quote
from drt_engine._sources.gtfs.departures import Departure
from drt_engine._sources.gtfs.directory import Station, loose_id
from drt_engine._sources.gtfs.station_words import bare_name, without_platform
from drt_engine._sources.gtfs.stops import Place, Stops
from drt_engine._sources.gtfs.through import stops_beyond
from drt_engine._sources.spreadsheets.bookings import Booking
from drt_engine._sources.spreadsheets.times import DAY

AFTER_SHIFT = 3600
"""A train may leave this long after the end of the shift that feeds it."""


def trains_among(departures: Sequence[Departure]) -> list[Departure]:
    """Buses count only where no train leaves, unless they stand in for one."""
    usable = [train for train in departures if 0 <= train.seconds <= HORIZON]
    return [train for train in usable if train.replacement or not train.by_road] or usable


def line_of(train: Departure) -> str:
    return train.onward[0].name


def _first_exit(train: Departure) -> str:
    return next(place.name for k, place in enumerate(train.onward) if k not in train.no_alighting)


class Destinations:
    """The trains that go to a stop or under a headsign, each with the number of stops on the way."""

    def __init__(
        self, trains: Sequence[Departure], stops: Stops, beyond: Mapping[str, tuple[Place, ...]]
    ) -> None:
        patterns: dict[tuple[str, tuple[Place, ...], frozenset[int]], list[int]] = defaultdict(list)
        for number, train in enumerate(trains):
            patterns[train.headsign, train.onward + beyond.get(train.trip, ()), train.no_alighting].append(
                number
            )
        self._ids: dict[str, dict[int, int]] = defaultdict(dict)
        self._names: dict[str, dict[int, int]] = defaultdict(dict)
        self._loose_ids: dict[str, dict[int, int]] = defaultdict(dict)
        self._bare_names: dict[str, dict[int, int]] = defaultdict(dict)
        self._boarding_only: dict[str, set[int]] = defaultdict(set)
        names = set()
        for (headsign, onward, no_alighting), numbers in patterns.items():
            names |= {headsign, *(place.name for place in onward)}
            self._names[fold(headsign)] |= dict.fromkeys(numbers, len(onward))
            for between, station in reversed(list(enumerate(onward))):  # a loop's first call counts
                ways = dict.fromkeys(numbers, between)
                for place in (stops.places[stop] for stop in stops.family(stops.index[station.id])):
                    if between in no_alighting:
                        for key in place.id, bare_name(place.name):
                            self._boarding_only[key].update(numbers)
                        continue
                    self._ids[place.id] |= ways
                    self._names[fold(place.name)] |= ways
                    self._names[fold(without_platform(place.name))] |= ways
                    self._loose_ids[loose_id(place.id)] |= ways
                    self._bare_names[bare_name(place.name)] |= ways
        self.names = sorted(names)

    def trains_to(self, destination: str) -> dict[int, int]:
        return (
            self._ids.get(destination)
            or self._names.get(fold(destination))
            or self._loose_ids.get(loose_id(destination))
            or self._bare_names.get(bare_name(destination), {})
        )

    def only_boarding_at(self, destination: str) -> set[int]:
        """The trains that call there, but let nobody off."""
        calling = self._boarding_only.get(destination) or self._boarding_only.get(
            bare_name(destination), set()
        )
        return calling - self.trains_to(destination).keys()


class DepartureBoard:
    """The trains from a station, or from one of its platforms."""

    def __init__(
        self,
        station: Station,
        name: str,
        trains: Sequence[Departure],
        shifts: Sequence[tuple[int, int]],
        date: datetime.date,
    ) -> None:
        self.trains, self._name, self._shifts = trains, escape(name), shifts
        self._feed, self._date = station.feed, date
        self._by_minute: dict[int, list[int]] = defaultdict(list)
        for number, train in enumerate(trains):
            self._by_minute[train.seconds // 60].append(number)
        self._found: dict[tuple[int, bool, str | None], int | str] = {}

    @cached_property
    def _destinations(self) -> Destinations:
        beyond = stops_beyond(self._feed, self._date, {train.trip for train in self.trains})
        return Destinations(self.trains, self._feed.stops, beyond)

    def find(self, booking: Booking) -> Departure:
        """The booking's train. Raises `InputError` with the cause if it has none."""
        key = booking.train, booking.to_the_second, booking.toward
        if key not in self._found:
            self._found[key] = self._match(*key)
        found = self._found[key]
        if isinstance(found, str):
            raise InputError(found)
        return self.trains[found]

    def _match(self, time: int, to_the_second: bool, toward: str | None) -> int | str:
        if not self.trains:
            return f'column "station": no train leaves {self._name} on this day; check the date'
        suiting = (
            dict.fromkeys(range(len(self.trains)), 0)
            if toward is None
            else self._destinations.trains_to(toward)
        )
        readings = self._readings(time)
        if toward is not None and (barred := self._destinations.only_boarding_at(toward)):
            leaving = {number for moment in readings for number in self._by_minute.get(moment // 60, ())}
            if not suiting or (leaving & barred and leaving.isdisjoint(suiting)):
                return (
                    f'column "toward": the train from {self._name} stops at {quote(toward)} only to pick up; '
                    "name another stop or train"
                )
        if toward is not None and not suiting:
            like = closest(toward, self._destinations.names)
            fix = f"did you mean {quote(like)}?" if like else "name a later stop, or the headsign"
            return f'column "toward": no train from {self._name} goes to {quote(toward)}; {fix}'
        for moment in readings:
            found = [
                number
                for number in self._by_minute.get(moment // 60, ())
                if number in suiting and (not to_the_second or self.trains[number].seconds == moment)
            ]
            lines = sorted({line_of(self.trains[number]) for number in found})
            if len(lines) > 1 and toward is None:
                exits = sorted({_first_exit(self.trains[number]) for number in found})
                return (
                    f'column "toward": {len(found)} trains leave {self._name} at {_clock(time)}; '
                    f"say which, with {' or '.join(map(quote, exits))}"
                )
            if found:
                # Both directions of a ring lead everywhere, so the shorter way is meant.
                line = line_of(self.trains[min(found, key=suiting.__getitem__)])
                # Who is in time for a line's first train is in time for all.
                return next(number for number in found if line_of(self.trains[number]) == line)
        times = {self.trains[number].seconds for number in suiting}
        return f'column "train": {self._nearest(readings[0], toward, times)}'

    def _readings(self, time: int) -> list[int]:
        """00:20 is early on the date, or else the night after it: first the one nearer a shift."""

        def off_shift(at: int) -> int:
            return min(max(start - at, at - end, 0) for start, end in self._shifts)

        if time >= DAY // 2:
            return [time]
        near, far = sorted((time, time + DAY), key=off_shift)
        # A train that no bus is out for does not stand in for one that is missing during a shift.
        return [near] if off_shift(near) <= AFTER_SHIFT and off_shift(far) > DAY // 4 else [near, far]

    def _nearest(self, time: int, toward: str | None, times: set[int]) -> str:
        before = max((other for other in times if other <= time), default=None)
        after = min((other for other in times if other > time), default=None)
        near = [
            _clock(other - other % 60 * (time % 60 == 0)) for other in (before, after) if other is not None
        ]
        destination = "" if toward is None else f" toward {quote(toward)}"
        nearest = f"the nearest {'leave' if len(near) > 1 else 'leaves'} at {' and '.join(near)}"
        return f"no train leaves {self._name}{destination} at {_clock(time)}; {nearest}"


def window_for(booking: Booking, departure: int) -> tuple[int | None, int | None]:
    """The booking's window, in the night after the date if its train is."""

    def moved(end: int | None) -> int | None:
        return end + DAY if end is not None and departure >= DAY and end < departure - DAY // 2 else end

    earliest, latest = moved(booking.earliest), moved(booking.latest)
    if not (earliest or 0) <= (HORIZON if latest is None else latest) <= HORIZON:
        raise InputError("its window does not fit the night of its train; write times like 24:30")
    return earliest, latest


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)
