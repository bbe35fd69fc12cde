"""Which train a time and a stop mean. `build` asks this of a feed, and the dispatcher of an instance."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Set
from typing import NamedTuple, TypeVar

from drt_engine._base.cached import cached_property
from drt_engine._base.clock import format_time
from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import escape, quote
from drt_engine._sources.gtfs.station_words import bare_name, loose_id, without_platform
from drt_engine._sources.spreadsheets.booking_times import OVERNIGHT
from drt_engine._sources.spreadsheets.times import DAY

T = TypeVar("T")

AFTER_SHIFT = 3600
"""A train may leave this long after the end of the shift that feeds it."""


class Places:
    """What belongs to a place, such as the trains that go there, however its id or name is spelt.

    Each thing is a number with a rank. That of a train is the number of stops on its way to the place.
    """

    def __init__(self) -> None:
        self._ids: dict[str, dict[int, int]] = defaultdict(dict)
        self._names: dict[str, dict[int, int]] = defaultdict(dict)
        self._loose_ids: dict[str, dict[int, int]] = defaultdict(dict)
        self._bare_names: dict[str, dict[int, int]] = defaultdict(dict)
        self._barred: dict[str, set[int]] = defaultdict(set)
        self.names: set[str] = set()  # to suggest

    def add(self, key: str, name: str, ranks: Mapping[int, int]) -> None:
        self._ids[key] |= ranks
        self._names[fold(name)] |= ranks
        self._names[fold(without_platform(name))] |= ranks
        self._loose_ids[loose_id(key)] |= ranks
        self._bare_names[bare_name(name)] |= ranks

    def add_headsign(self, headsign: str, ranks: Mapping[int, int]) -> None:
        self._names[fold(headsign)] |= ranks

    def bar(self, key: str, name: str, trains: Sequence[int]) -> None:
        """These call there, but let nobody off."""
        for text in key, bare_name(name):
            self._barred[text].update(trains)

    def find(self, text: str) -> dict[int, int]:
        return (
            self._ids.get(text)
            or self._names.get(fold(text))
            or self._loose_ids.get(loose_id(text))
            or self._bare_names.get(bare_name(text), {})
        )

    def barred(self, text: str) -> set[int]:
        calling = self._barred.get(text) or self._barred.get(bare_name(text), set())
        return calling - self.find(text).keys()


class Call(NamedTuple):
    """A train at the station."""

    seconds: int
    line: str
    first_exit: str  # what to name so as to tell it from the trains of other lines


class Wish(NamedTuple):
    """All that a booking says of its train."""

    time: int
    to_the_second: bool
    stop: str | None  # a later one of a departure, or an earlier one of an arrival
    dated: bool = False  # then 00:20 cannot mean 24:20


class Miss(NamedTuple):
    """Why no train is found."""

    field: str
    fault: str
    several: Sequence[int] = ()  # the trains at that time, if they are of several lines


class _Phrases(NamedTuple):
    """How messages speak of the stop that tells trains apart."""

    column: str
    barred: str
    unknown: str
    advice: str
    by: str
    nearest: tuple[str, str]
    verbs: tuple[str, str]  # before the station, as in "no train leaves Central"


PHRASES = {
    False: _Phrases(
        "toward",
        "the train from {station} stops at {stop} only to pick up",
        "no train from {station} goes to {stop}",
        "name a later stop, or the headsign",
        "toward",
        ("leaves", "leave"),
        ("leaves", "leave"),
    ),
    True: _Phrases(
        "coming_from",
        "the train to {station} stops at {stop} only to let riders off",
        "no train to {station} comes from {stop}",
        "name an earlier stop",
        "from",
        ("arrives", "arrive"),
        ("reaches", "reach"),
    ),
}


class TrainFinder:
    """Among the departures from a station, or the arrivals there. `calls` are in order of time."""

    def __init__(
        self,
        name: str,
        calls: Sequence[Call],
        destinations: Callable[[], Places],
        shifts: Sequence[tuple[int, int]],
        arriving: bool,
    ) -> None:
        self._name, self._calls, self._shifts = escape(name), calls, shifts
        self._find_destinations, self._phrases = destinations, PHRASES[arriving]
        self._by_minute: dict[int, list[int]] = defaultdict(list)
        for number, call in enumerate(calls):
            self._by_minute[call.seconds // 60].append(number)

    @cached_property
    def destinations(self) -> Places:
        """The trains that go to each stop or under each headsign. For arrivals, those from each stop."""
        return self._find_destinations()

    def find(self, wish: Wish, advice: str | None = None) -> list[int] | Miss:
        """The trains of one line in that minute. `advice` is for a stop that is like none of theirs."""
        calls, verbs, column = self._calls, self._phrases.verbs, self._phrases.column
        if not calls:
            return Miss("station", f"no train {verbs[0]} {self._name} on this day; check the date")
        stop, readings = wish.stop, [wish.time] if wish.dated else self._readings(wish.time)
        suiting = dict.fromkeys(range(len(calls)), 0) if stop is None else self.destinations.find(stop)
        if stop is not None and (fault := self._stop_fault(stop, readings, suiting.keys(), advice)):
            return Miss(column, fault)
        for moment in readings:
            found = [
                number
                for number in self._by_minute.get(moment // 60, ())
                if number in suiting and (not wish.to_the_second or calls[number].seconds == moment)
            ]
            if len({calls[number].line for number in found}) > 1 and stop is None:
                exits = " or ".join(map(quote, sorted({calls[number].first_exit for number in found})))
                several = f"{len(found)} trains {verbs[1]} {self._name} at {_clock(wish.time)}"
                return Miss(column, f"{several}; say which, with {exits}", found)
            if found:
                # Both directions of a ring lead everywhere, so the shorter way is meant.
                line = calls[min(found, key=suiting.__getitem__)].line
                return [number for number in found if calls[number].line == line]
        return Miss("train", self._nearest(readings[0], stop, {calls[number].seconds for number in suiting}))

    def _stop_fault(
        self, stop: str, readings: list[int], suiting: Set[int], advice: str | None
    ) -> str | None:
        names = {"station": self._name, "stop": quote(stop)}
        if barred := self.destinations.barred(stop):
            calling = {number for moment in readings for number in self._by_minute.get(moment // 60, ())}
            if not suiting or (calling & barred and calling.isdisjoint(suiting)):
                return f"{self._phrases.barred.format(**names)}; name another stop or train"
        if suiting:
            return None
        like = closest(stop, sorted(self.destinations.names))
        fix = f"did you mean {quote(like)}?" if like else advice or self._phrases.advice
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
        return f"no train {self._phrases.verbs[0]} {self._name}{destination} at {_clock(time)}; {nearest}"


def surest(found: Sequence[T], arriving: bool) -> T:
    """Who is in time for a line's first train is in time for all; who awaits its last has awaited all."""
    return found[-1 if arriving else 0]


def in_the_night_of(train: int, end: int | None, home: bool) -> int | None:
    """A window's end, in the night after the date if its train is, or if the way home leads there."""
    if end is not None and home and train - end > OVERNIGHT:
        return end + DAY
    return end + DAY if end is not None and train >= DAY and end < train - DAY // 2 else end


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)
