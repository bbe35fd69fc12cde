"""The calls of one run as a trip update predicts them."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from drt_engine._base.quote import quote
from drt_engine._sources.gtfs.columns import DAY
from drt_engine._sources.gtfs.realtime.message import Event, StopUpdate, TripUpdate
from drt_engine._sources.gtfs.realtime.runs import Pattern
from drt_engine._sources.gtfs.stops import Stops

Note = Callable[[str, str], None]
"""Takes the kind of a flaw, and a sentence about this case of it."""


class Call(NamedTuple):
    """Its times are POSIX times, or None where there is no prediction."""

    stop: int
    arrival: int | None
    departure: int | None
    boards: bool
    alights: bool

    def time(self, arriving: bool) -> int | None:
        return self.arrival if arriving else self.departure


def beyond(journey: Sequence[Call], position: int, arriving: bool) -> list[int]:
    """Where a rider can ride to from a call, or have come from; the nearest first."""
    if arriving:
        return [call.stop for call in journey[:position][::-1] if call.boards or call.alights]
    return [call.stop for call in journey[position + 1 :] if call.boards or call.alights]


def along_pattern(
    update: TripUpdate, pattern: Pattern, origin: int, stamp: int, stops: Stops, note: Note
) -> list[Call]:
    """A run of the timetable that is to start at `origin`. A delay holds until the next update."""
    updates = dict(_placed(update, pattern, origin, stamp, stops, note))
    journey, delay = [], update.delay
    for position, stop in enumerate(pattern.stops):
        offsets = pattern.arrivals[position], pattern.departures[position]
        due = [None if offset is None else origin + offset for offset in offsets]
        boards, alights = pattern.boards[position], pattern.alights[position]
        delays = delay, delay
        if (given := updates.get(position)) and given.skipped:
            boards = alights = False
        elif given:
            boards, alights = boards and given.boards, alights and given.alights
            arriving, leaving = _delay(given.arrival, due[0]), _delay(given.departure, due[1])
            if arriving is None and leaving is not None:
                arriving = leaving if delay is None else delay
            delay = arriving if leaving is None else leaving
            delays = arriving, delay
        if any(late is not None and abs(late) >= DAY for late in delays):
            note("far", f"trip {quote(update.name)} is a day or more off its timetable, so that is left out")
            delays = None, None
        arrival, departure = (
            None if time is None or late is None else time + late
            for time, late in zip(due, delays, strict=True)
        )
        if arrival and departure:
            arrival = min(arrival, departure)
        journey.append(Call(stop, arrival, departure, boards, alights))
    return journey


def as_listed(update: TripUpdate, stops: Stops, note: Note) -> list[Call]:
    """A run that the timetable lacks or that leaves it: its updates are all its calls."""
    journey, delay = [], update.delay
    for given in update.stops:
        if given.stop_id not in stops.index:
            note("stop", _strange_stop(update, given))
            continue
        times = []
        for event in given.arrival, given.departure:
            late = _delay(event, event.scheduled)
            delay = delay if late is None else late
            times.append(event.time or (event.scheduled and event.scheduled + (delay or 0)))
        arrival, departure = times
        boards, alights = (may and not given.skipped for may in (given.boards, given.alights))
        journey.append(
            Call(stops.index[given.stop_id], arrival or departure, departure or arrival, boards, alights)
        )
    return journey


def _delay(event: Event, due: int | None) -> int | None:
    return event.delay if event.time is None or due is None else event.time - due


def _placed(
    update: TripUpdate, pattern: Pattern, origin: int, stamp: int, stops: Stops, note: Note
) -> Iterator[tuple[int, StopUpdate]]:
    """Each update with the position of its call."""
    stations = list(map(stops.station, pattern.stops))
    options = [_positions(given, pattern, stations, stops) for given in update.stops]
    # A loop calls twice at a stop. Updates come in order, so each must leave room for those after it.
    end = len(stations)
    for found in reversed(options):
        found[:] = [position for position in found if position < end] or found
        end = max(found, default=end)
    last = -1
    for given, found in zip(update.stops, options, strict=True):
        if not found:
            note("stop", _strange_stop(update, given))
            continue
        found = [position for position in found if position > last] or found
        due = {position: origin + (pattern.departures[position] or 0) for position in found}
        late = given.departure.delay or given.arrival.delay or 0
        if moment := given.moment:
            last = min((abs(time + late - moment), position) for position, time in due.items())[1]
        else:
            last = next((position for position, time in due.items() if time + late >= stamp), found[-1])
        yield last, given


def _positions(given: StopUpdate, pattern: Pattern, stations: list[int], stops: Stops) -> list[int]:
    """Where stop_id and stop_sequence disagree, it is the number that real feeds get wrong."""
    numbered = [k for k, sequence in enumerate(pattern.sequences) if sequence == given.sequence]
    if (stop := stops.index.get(given.stop_id)) is None:
        return numbered
    station = stops.station(stop)
    named = [k for k, other in enumerate(stations) if other == station]
    named = named or [k for k, other in enumerate(stations) if stops.together(station, other)]
    return [k for k in numbered if k in named] or [k for k in named if pattern.stops[k] == stop] or named


def _strange_stop(update: TripUpdate, given: StopUpdate) -> str:
    stop = quote(given.stop_id) if given.stop_id else f"number {quote(given.sequence)}"
    return f"trip {quote(update.name)} has no stop {stop} in the static feed, so that update is left out"
