"""Which train a booking means."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from drt_engine._clock import HORIZON, format_time
from drt_engine._errors import InputError
from drt_engine._gtfs.departures import Departure
from drt_engine._io.faults import closest
from drt_engine._quote import escape, quote
from drt_engine._tables.bookings import Booking

DAY = 24 * 3600


class Board:
    """A station's departures on the day. Buses count only where no train leaves."""

    def __init__(self, name: str, departures: Sequence[Departure], shifts: Sequence[tuple[int, int]]) -> None:
        usable = [train for train in departures if train.onward and 0 <= train.seconds <= HORIZON]
        self.trains = [train for train in usable if not train.by_road] or usable
        self._name, self._shifts = escape(name), shifts
        self._by_minute: dict[int, list[int]] = defaultdict(list)
        self._by_goal: dict[str, set[int]] = defaultdict(set)
        self._goals: set[str] = set()
        for number, train in enumerate(self.trains):
            self._by_minute[train.seconds // 60].append(number)
            names = {train.headsign, *(place.name for place in train.onward)}
            self._goals |= names
            for goal in (*names, *(place.id for place in train.onward)):
                self._by_goal[_plain(goal)].add(number)
        self._found: dict[tuple[int, bool, str | None], int | str] = {}

    def find(self, booking: Booking) -> int:
        """The booking's position in `trains`. Raises `InputError` with the cause if it has none."""
        key = booking.train, booking.to_the_second, booking.toward
        if key not in self._found:
            self._found[key] = self._match(*key)
        found = self._found[key]
        if isinstance(found, str):
            raise InputError(found)
        return found

    def _match(self, time: int, to_the_second: bool, toward: str | None) -> int | str:
        if not self.trains:
            return f'column "station": no train leaves {self._name} on this day; check the date'
        if toward is not None and _plain(toward) not in self._by_goal:
            like = closest(toward, sorted(self._goals))
            fix = f"did you mean {quote(like)}?" if like else "name a later stop, or the headsign"
            return f'column "toward": no train from {self._name} goes to {quote(toward)}; {fix}'
        suiting = range(len(self.trains)) if toward is None else self._by_goal[_plain(toward)]
        for moment in self._readings(time):
            found = [
                number
                for number in self._by_minute.get(moment // 60, ())
                if number in suiting and (not to_the_second or self.trains[number].seconds == moment)
            ]
            lines = sorted({self.trains[number].onward[0].name for number in found})
            if len(lines) > 1 and toward is None:
                return (
                    f'column "toward": {len(found)} trains leave {self._name} at {_clock(time)}; '
                    f"say which, with {' or '.join(map(quote, lines))}"
                )
            if found:
                return found[0]  # who is in time for the first is in time for all
        times = {self.trains[number].seconds for number in suiting}
        return f'column "train": {self._nearest(time, toward, times)}'

    def _readings(self, time: int) -> list[int]:
        """00:20 is early on the date, or else the night after it; a shift may tell which."""
        return sorted((time, time + DAY), key=lambda at: not any(a <= at <= b for a, b in self._shifts))

    def _nearest(self, time: int, toward: str | None, times: set[int]) -> str:
        before = max((other for other in times if other <= time), default=None)
        after = min((other for other in times if other > time), default=None)
        near = [
            _clock(other - other % 60 * (time % 60 == 0)) for other in (before, after) if other is not None
        ]
        goal = "" if toward is None else f" toward {quote(toward)}"
        nearest = f"the nearest {'leave' if len(near) > 1 else 'leaves'} at {' and '.join(near)}"
        return f"no train leaves {self._name}{goal} at {_clock(time)}; {nearest}"


def window_for(booking: Booking, departure: int) -> tuple[int | None, int | None]:
    """The booking's window, in the night after the date if its train is."""

    def moved(end: int | None) -> int | None:
        return end + DAY if end is not None and departure >= DAY and end < departure - DAY // 2 else end

    return moved(booking.earliest), moved(booking.latest)


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    """Without case, accents, spacing or leading zeros, which riders and spreadsheets do not keep."""
    letters = "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if char.isalnum())
    return letters.lstrip("0") or text
