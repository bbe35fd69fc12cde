"""Which of a feed's trains a booking means."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from drt_engine._base.clock import HORIZON
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._build.matching import PHRASES, Call, Miss, Places, TrainFinder, Wish, in_the_night_of, surest
from drt_engine._sources.gtfs.departures import Departure
from drt_engine._sources.gtfs.directory import Station
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.stops import Place
from drt_engine._sources.gtfs.through import stops_beyond
from drt_engine._sources.spreadsheets.bookings import Booking
from drt_engine._sources.spreadsheets.rides import how_to_map


def trains_among(departures: Sequence[Departure]) -> list[Departure]:
    """Buses count only where no train leaves, unless they stand in for one."""
    usable = [train for train in departures if 0 <= train.seconds <= HORIZON]
    return [train for train in usable if train.replacement or not train.by_road] or usable


def line_of(train: Departure) -> str:
    return train.onward[0].name


def _first_exit(train: Departure) -> str:
    return next(place.name for k, place in enumerate(train.onward) if k not in train.no_alighting)


def _destinations(trains: Sequence[Departure], feed: Feed, date: datetime.date, arriving: bool) -> Places:
    beyond = stops_beyond(feed, date, {train.trip for train in trains}, arriving)
    patterns: dict[tuple[str, tuple[Place, ...], frozenset[int]], list[int]] = defaultdict(list)
    for number, train in enumerate(trains):
        headsign = "" if train.arrives else train.headsign
        patterns[headsign, train.onward + beyond.get(train.trip, ()), train.no_alighting].append(number)
    places, stops = Places(), feed.stops
    for (headsign, onward, no_alighting), numbers in patterns.items():
        places.names |= {headsign, *(place.name for place in onward)}
        places.add_headsign(headsign, dict.fromkeys(numbers, len(onward)))
        for between, station in reversed(list(enumerate(onward))):  # a loop's first call counts
            ways = dict.fromkeys(numbers, between)
            for place in (stops.places[stop] for stop in stops.family(stops.index[station.id])):
                if between in no_alighting:
                    places.bar(place.id, place.name, numbers)
                else:
                    places.add(place.id, place.name, ways)
    return places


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
        self._trains, self._arriving = trains, arriving
        calls = [Call(train.seconds, line_of(train), _first_exit(train)) for train in trains]
        destinations = partial(_destinations, trains, station.feed, date, arriving)
        self._finder = TrainFinder(name, calls, destinations, shifts, arriving)
        self._found: dict[tuple[Wish, str | None], list[int] | Miss] = {}

    def knows(self, stop: str) -> bool:
        """Whether a train has that stop or headsign."""
        return bool(self._finder.destinations.find(stop) or self._finder.destinations.barred(stop))

    def find(self, booking: Booking) -> Departure:
        """The booking's train. Raises `InputError` with the cause if it has none."""
        stop, advice = booking.coming_from if self._arriving else booking.toward, None
        if booking.direction is not None and booking.direction.cell == stop:
            advice = f"{PHRASES[self._arriving].advice}; for a direction of travel, {how_to_map(stop)}"
        wish = Wish(booking.train, booking.to_the_second, stop)
        found = self._cached(wish, advice)
        if isinstance(found, Miss) and booking.is_return and stop is None and booking.toward:
            # Riders come back from where they went.
            hinted = self._cached(wish._replace(stop=booking.toward), advice)
            found = found if isinstance(hinted, Miss) else hinted
        if isinstance(found, Miss):
            column = booking.train_header if found.field == "train" else found.field
            raise InputError(f"column {quote(column)}: {found.fault}")
        return self._trains[surest(found, self._arriving)]

    def _cached(self, wish: Wish, advice: str | None) -> list[int] | Miss:
        if (wish, advice) not in self._found:
            self._found[wish, advice] = self._finder.find(wish, advice)
        return self._found[wish, advice]


def window_for(booking: Booking, train: int) -> tuple[int | None, int | None]:
    earliest, latest = (
        in_the_night_of(train, end, booking.home) for end in (booking.earliest, booking.latest)
    )
    if not (earliest or 0) <= (HORIZON if latest is None else latest) <= HORIZON:
        raise InputError("its window does not fit the night of its train; write times like 24:30")
    return earliest, latest
