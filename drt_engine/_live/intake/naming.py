"""Which of an instance's trains and stations a caller means, if it gives no id."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from drt_engine._base.cached import cached_property
from drt_engine._base.clock import HORIZON
from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import LONGEST, quote
from drt_engine._base.text import some_of
from drt_engine._build.matching import PHRASES, Call, Miss, Places, TrainFinder, Wish
from drt_engine._formats.values import TEXT, as_number
from drt_engine._live.intake.times import ServiceClock, is_plain, is_written_time
from drt_engine._model.instance import Instance, Train, time_of
from drt_engine._sources.gtfs.names import NearestNames
from drt_engine._sources.gtfs.station_words import LINKS

HINTS = tuple(phrases.column for phrases in PHRASES.values())
"""The fields that tell apart the trains of one minute. They are no part of a request."""


class FieldError(Exception):
    """A field's fault. The caller says whose field it is."""

    def __init__(self, field: str, fault: str) -> None:
        self.field, self.fault = field, fault


class TrainNames:
    def __init__(self, instance: Instance, trains: Iterable[Train], clock: ServiceClock) -> None:
        self.trains = {train.id: train for train in trains}
        self.stations = {station.id: station for station in instance.stations}
        self._shifts = [vehicle.shift for vehicle in instance.vehicles] or [(0, HORIZON)]
        self._clock = clock
        self._boards: dict[tuple[str, bool], tuple[list[Train], TrainFinder]] = {}

    def station(self, text: str) -> str:
        """The id of the station with this id or name."""
        stations = list(self.stations.values())
        found = [stations[number] for number in self._station_places.find(text.strip())]
        if len(found) > 1:
            ids = some_of([quote(station.id) for station in found])
            raise FieldError(
                "station", f"{quote(text)} fits {len(found):,} stations; give one of the ids {ids}"
            )
        if not found:
            near = NearestNames({station.name or station.id: 1.0 for station in stations}).to(text)
            like = near[0] if near else closest(text, self.stations)
            known = some_of([quote(station.name or station.id) for station in stations])
            fix = f"did you mean {quote(like)}?" if like else f"give the id or name of one of {known}"
            raise FieldError("station", f"there is no station {quote(text)}; {fix}")
        return found[0].id

    def is_time(self, value: object) -> bool:
        """Whether a train is given by its time. An id wins, and then a name."""
        if isinstance(value, str):
            if value in self.trains or value in self._exact_names:
                return False
            if not value.replace(".", "", 1).strip().isdecimal() or len(value) > LONGEST:
                return is_written_time(value)
        elif as_number(value) is None:
            return not is_plain(value)
        return not self._numbered  # or a wrong number could pass for a time

    def find(self, fields: Mapping[str, Any], arriving: bool, station: str | None) -> list[Train]:
        """The trains that `fields` could mean, in order of time; none if its train is no id, name or time.

        Several are of one line and leave within a minute, so a booking may take the `surest`.
        """
        value, stop = fields.get("train"), _hint(fields, arriving)
        if self.is_time(value):
            return self._at_time(value, stop, arriving, station)
        found = self.named(value)
        if not (isinstance(value, str) and value in self.trains):
            # A train that calls at several stations has a row for each. If none suits, the reader says why.
            found = [train for train in found if station in (None, train.station)] or found
            found = [train for train in found if time_of(train, arriving) is not None] or found
        if found and stop is not None:
            found = [train for train in found if self._passes(train, stop, arriving)]
            if not found:
                fault = f"train {quote(value)} is not known to call at {quote(stop)}; give only the train"
                raise FieldError(PHRASES[arriving].column, fault)
        if len(found) > 1:
            raise several(found, "give its time, or one of the ids")
        return found

    def named(self, value: object) -> list[Train]:
        if not isinstance(value, str):
            return []
        return [self.trains[value]] if value in self.trains else self._by_name.get(fold(value), [])

    def is_destination(self, text: str, station: str | None) -> bool:
        keys = (key for key in self._calling if station in (None, key[0]) and not key[1])
        return any(self._board(key)[1].destinations.find(text) for key in keys)

    def either_way(self, value: object, station: str | None) -> list[Train]:
        """All departures and arrivals at a time."""
        found = self._search(self._wish(value, None), (False, True), station, every=True)
        return list({train.id: train for train in found}.values())

    def _at_time(self, value: object, stop: str | None, arriving: bool, station: str | None) -> list[Train]:
        found = self._search(self._wish(value, stop), (arriving,), station, every=False)
        if len(names := dict.fromkeys(self._name(train.station) for train in found)) > 1:
            which = some_of(list(map(quote, names)))
            raise FieldError("station", f"trains call at several stations at that time; give one of {which}")
        return found

    def _wish(self, value: object, stop: str | None) -> Wish:
        try:
            reading = self._clock.read(value)
            seconds = self._clock.within_the_day(reading)
        except InputError as error:
            raise FieldError("train", str(error)) from None
        return Wish(seconds, seconds % 60 != 0, stop, reading.dated)

    def _search(self, wish: Wish, ways: Sequence[bool], station: str | None, every: bool) -> list[Train]:
        """With `every`, trains of several lines are all listed; else they are a fault."""
        keys = [key for key in self._calling if station in (None, key[0]) and key[1] in ways]
        found, misses = list[Train](), list[Miss]()
        for key in keys:
            trains, finder = self._board(key)
            numbers = finder.find(wish, None if wish.stop is None else _known_stops(finder))
            if not isinstance(numbers, Miss):
                found += [trains[number] for number in numbers]
            elif numbers.several and every:
                found += [trains[number] for number in numbers.several]
            elif numbers.several:
                raise FieldError(numbers.field, numbers.fault)
            else:
                misses.append(numbers)
        if found:
            return found
        if not misses:
            kind = "arrival" if all(ways) else "departure"
            where = "" if station is None else f" at {quote(self._name(station))}"
            raise FieldError(
                "train", f"the instance has no {kind}s{where}; check the station and the direction"
            )
        # A station that knows the stop has more to say than one that does not.
        misses = [miss for miss in misses if miss.field == "train"] or misses
        raise FieldError(misses[0].field, ". Likewise, ".join(miss.fault for miss in misses[:3]))

    def _passes(self, train: Train, stop: str, arriving: bool) -> bool:
        trains, finder = self._board((train.station, arriving))
        return any(trains[number] is train for number in finder.destinations.find(stop))

    def _board(self, key: tuple[str, bool]) -> tuple[list[Train], TrainFinder]:
        if key not in self._boards:
            station, arriving = key
            trains = sorted(self._calling.get(key, ()), key=lambda train: time_of(train, arriving) or 0)
            calls = [Call(time_of(t, arriving) or 0, t.line or t.id, t.line or t.id) for t in trains]
            places = partial(_destinations, trains, arriving)
            self._boards[key] = (
                trains,
                TrainFinder(self._name(station), calls, places, self._shifts, arriving),
            )
        return self._boards[key]

    def _name(self, station: str) -> str:
        return self.stations[station].name or station

    @cached_property
    def _calling(self) -> dict[tuple[str, bool], list[Train]]:
        calling = defaultdict(list)
        for arriving in False, True:
            for train in self.trains.values():
                if time_of(train, arriving) is not None:
                    calling[train.station, arriving].append(train)
        return dict(calling)

    @cached_property
    def _exact_names(self) -> set[str | None]:
        return {train.name for train in self.trains.values()}

    @cached_property
    def _by_name(self) -> dict[str, list[Train]]:
        named = defaultdict(list)
        for train in self.trains.values():
            if train.name:
                named[fold(train.name)].append(train)
        return dict(named)

    @cached_property
    def _numbered(self) -> bool:
        return any(text and text.isdecimal() for text in (*self.trains, *self._exact_names))

    @cached_property
    def _station_places(self) -> Places:
        places = Places()
        for number, station in enumerate(self.stations.values()):
            places.add(station.id, station.name or station.id, {number: 0})
        return places


def several(trains: Sequence[Train], fix: str) -> FieldError:
    ids = some_of([quote(t.id) + (f" ({quote(t.name)})" if t.name else "") for t in trains])
    return FieldError("train", f"it fits {len(trains):,} trains; {fix} {ids}")


def text_of(fields: Mapping[str, Any], field: str) -> str | None:
    try:
        return None if fields.get(field) is None else str(TEXT.read(fields[field]))
    except InputError as error:
        raise FieldError(field, str(error)) from None


def _hint(fields: Mapping[str, Any], arriving: bool) -> str | None:
    field, other = PHRASES[arriving].column, PHRASES[not arriving].column
    if text_of(fields, other):
        ride = "from" if arriving else "to"
        raise FieldError(
            other, f'it is not for a ride {ride} the station; give "{field}", or check "direction"'
        )
    return (text_of(fields, field) or "").strip() or None


def _destinations(trains: Sequence[Train], arriving: bool) -> Places:
    """An instance keeps only a train's line, which `build` names after the next stop, and its end.

    So a place where one train of a line ends counts for the whole line, though after those that end there.
    """
    lines: dict[str | None, list[int]] = defaultdict(list)
    own: dict[str, list[int]] = defaultdict(list)
    places = Places()
    for number, train in enumerate(trains):
        lines[train.line].append(number)
        end = (train.name or "").partition(LINKS[arriving])[2] or train.name
        for name in filter(None, (train.line, end)):
            own[name].append(number)
        if not train.line:  # a message offers its id instead
            places.add_headsign(train.id, {number: 0})
    for name, numbers in own.items():
        others = (other for line in {trains[k].line for k in numbers} if line for other in lines[line])
        places.add(name, name, dict.fromkeys(others, 1) | dict.fromkeys(numbers, 0))
    places.names.update(own)
    return places


def _known_stops(finder: TrainFinder) -> str:
    names = some_of([quote(name) for name in sorted(finder.destinations.names)])
    return f"the instance knows only the lines and where the trains end: {names}" if names else "leave it out"
