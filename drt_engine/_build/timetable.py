"""Which train a booking means."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from functools import cached_property
from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import escape, quote
from drt_engine._sources.gtfs.departures import WORDING, Departure
from drt_engine._sources.gtfs.directory import Station, loose_id
from drt_engine._sources.gtfs.station_words import bare_name, without_platform
from drt_engine._sources.gtfs.stops import Place, Stops
from drt_engine._sources.gtfs.through import stops_beyond
from drt_engine._sources.spreadsheets.booking_times import OVERNIGHT
from drt_engine._sources.spreadsheets.bookings import Booking
from drt_engine._sources.spreadsheets.rides import how_to_map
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
    """The trains that go to a stop or under a headsign, each with the number of stops on the way.

    For arrivals, those that come from a stop.
    """

    def __init__(
        self, trains: Sequence[Departure], stops: Stops, beyond: Mapping[str, tuple[Place, ...]]
    ) -> None:
        patterns: dict[tuple[str, tuple[Place, ...], frozenset[int]], list[int]] = defaultdict(list)
        for number, train in enumerate(trains):
            headsign = "" if train.arrives else train.headsign
            patterns[headsign, train.onward + beyond.get(train.trip, ()), train.no_alighting].append(number)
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


class _Wish(NamedTuple):
    """All that a booking says of its train."""

    time: int
    to_the_second: bool
    stop: str | None  # a later one of a departure, or an earlier one of an arrival
    header: str  # of the time
    maybe_direction: bool  # the stop is in a column that could hold a direction of travel


class _Phrases(NamedTuple):
    """How messages speak of the stop that tells trains apart."""

    column: str
    barred: str
    unknown: str
    advice: str
    by: str
    nearest: tuple[str, str]


_PHRASES = {
    False: _Phrases(
        "toward",
        "the train from {station} stops at {stop} only to pick up",
        "no train from {station} goes to {stop}",
        "name a later stop, or the headsign",
        "toward",
        ("leaves", "leave"),
    ),
    True: _Phrases(
        "coming_from",
        "the train to {station} stops at {stop} only to let riders off",
        "no train to {station} comes from {stop}",
        "name an earlier stop",
        "from",
        ("arrives", "arrive"),
    ),
}


class Board:
    """The departures from a station or one of its platforms, or the arrivals there."""

    def __init__(
        self,
        station: Station,
        name: str,
        trains: Sequence[Departure],
        shifts: Sequence[tuple[int, int]],
        date: datetime.date,
        arriving: bool = False,
    ) -> None:
        self._arriving, self._words, self._phrases = arriving, WORDING[arriving], _PHRASES[arriving]
        self.trains, self._name, self._shifts = trains, escape(name), shifts
        self._feed, self._date = station.feed, date
        self._by_minute: dict[int, list[int]] = defaultdict(list)
        for number, train in enumerate(trains):
            self._by_minute[train.seconds // 60].append(number)
        self._found: dict[_Wish, int | str] = {}

    @cached_property
    def _destinations(self) -> Destinations:
        beyond = stops_beyond(self._feed, self._date, {train.trip for train in self.trains}, self._arriving)
        return Destinations(self.trains, self._feed.stops, beyond)

    def knows(self, stop: str) -> bool:
        """Whether a train has that stop or headsign."""
        return bool(self._destinations.trains_to(stop) or self._destinations.only_boarding_at(stop))

    def find(self, booking: Booking) -> Departure:
        """The booking's train. Raises `InputError` with the cause if it has none."""
        stop = booking.coming_from if self._arriving else booking.toward
        unsure = booking.direction is not None and booking.direction.cell == stop
        wish = _Wish(booking.train, booking.to_the_second, stop, booking.train_header, unsure)
        found = self._cached(wish)
        if isinstance(found, str) and booking.is_return and stop is None and booking.toward:
            # Riders come back from where they went.
            hinted = self._cached(wish._replace(stop=booking.toward))
            found = found if isinstance(hinted, str) else hinted
        if isinstance(found, str):
            raise InputError(found)
        return self.trains[found]

    def _cached(self, wish: _Wish) -> int | str:
        if wish not in self._found:
            self._found[wish] = self._match(wish)
        return self._found[wish]

    def _match(self, wish: _Wish) -> int | str:
        if not self.trains:
            return f'column "station": no train {self._words.one} {self._name} on this day; check the date'
        stop, readings = wish.stop, self._readings(wish.time)
        suiting = (
            dict.fromkeys(range(len(self.trains)), 0) if stop is None else self._destinations.trains_to(stop)
        )
        if stop is not None and (fault := self._stop_fault(wish, stop, suiting.keys())):
            return f'column "{self._phrases.column}": {fault}'
        for moment in readings:
            found = [
                number
                for number in self._by_minute.get(moment // 60, ())
                if number in suiting and (not wish.to_the_second or self.trains[number].seconds == moment)
            ]
            lines = sorted({line_of(self.trains[number]) for number in found})
            if len(lines) > 1 and stop is None:
                exits = sorted({_first_exit(self.trains[number]) for number in found})
                return (
                    f'column "{self._phrases.column}": {len(found)} trains {self._words.many} {self._name} '
                    f"at {_clock(wish.time)}; say which, with {' or '.join(map(quote, exits))}"
                )
            if found:
                # Both directions of a ring lead everywhere, so the shorter way is meant.
                line = line_of(self.trains[min(found, key=suiting.__getitem__)])
                # Who is in time for a line's first train is in time for all, and who waits for its last
                # has waited for all.
                found = [number for number in found if line_of(self.trains[number]) == line]
                return found[-1 if self._arriving else 0]
        times = {self.trains[number].seconds for number in suiting}
        return f"column {quote(wish.header)}: {self._nearest(readings[0], stop, times)}"

    def _stop_fault(self, wish: _Wish, stop: str, suiting: Set[int]) -> str | None:
        names = {"station": self._name, "stop": quote(stop)}
        if barred := self._destinations.only_boarding_at(stop):
            minutes = (moment // 60 for moment in self._readings(wish.time))
            calling = {number for minute in minutes for number in self._by_minute.get(minute, ())}
            if not suiting or (calling & barred and calling.isdisjoint(suiting)):
                return f"{self._phrases.barred.format(**names)}; name another stop or train"
        if suiting:
            return None
        fix = self._phrases.advice
        if like := closest(stop, self._destinations.names):
            fix = f"did you mean {quote(like)}?"
        elif wish.maybe_direction:
            fix += f"; for a direction of travel, {how_to_map(stop)}"
        return f"{self._phrases.unknown.format(**names)}; {fix}"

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
        destination = "" if toward is None else f" {self._phrases.by} {quote(toward)}"
        nearest = f"the nearest {self._phrases.nearest[len(near) > 1]} at {' and '.join(near)}"
        return f"no train {self._words.one} {self._name}{destination} at {_clock(time)}; {nearest}"


def window_for(booking: Booking, train: int) -> tuple[int | None, int | None]:
    """The booking's window, in the night after the date if its train is, or if the way home leads there."""

    def moved(end: int | None) -> int | None:
        if end is not None and booking.home and train - end > OVERNIGHT:
            return end + DAY
        return end + DAY if end is not None and train >= DAY and end < train - DAY // 2 else end

    earliest, latest = moved(booking.earliest), moved(booking.latest)
    if not (earliest or 0) <= (HORIZON if latest is None else latest) <= HORIZON:
        raise InputError("its window does not fit the night of its train; write times like 24:30")
    return earliest, latest


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)
