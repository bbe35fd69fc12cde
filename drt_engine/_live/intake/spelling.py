"""From a booking as `build` or a back end would give it to a row of the instance format."""

from collections.abc import Iterable, Mapping
from typing import Any

from drt_engine._base.clock import parse_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.quote import quote
from drt_engine._build.matching import in_the_night_of, surest
from drt_engine._formats.values import as_list
from drt_engine._live.intake.naming import HINTS, FieldError, TrainNames, several, text_of
from drt_engine._live.intake.times import Reading, ServiceClock, is_plain
from drt_engine._model.instance import Instance, Train, time_of
from drt_engine._sources.spreadsheets.booking_times import NIGHT_ENDS, in_sequence
from drt_engine._sources.spreadsheets.choices import usual_meaning

_DIRECTIONS = ("to_station", "from_station")
_TRAIN_FIELDS = ("train", "station", "direction", *HINTS)


class Speller:
    """What it cannot place, it leaves as it is for the format's reader to refuse."""

    def __init__(self, instance: Instance, trains: Iterable[Train], clock: ServiceClock) -> None:
        self._clock, self._names = clock, TrainNames(instance, trains, clock)

    def is_id(self, train: object) -> bool:
        return isinstance(train, str) and train in self._names.trains

    def request(self, given: Mapping[str, Any]) -> dict[str, Any]:
        row, faults = dict(given), []
        timed = self._names.is_time(row.get("train"))
        for step in self._spell_train, self._spell_booked_at, lambda row: self._spell_window(row, timed):
            try:
                step(row)
            except FieldError as error:
                key = f" (id {quote(row['id'])})" if isinstance(row.get("id"), str) else ""
                faults.append(f'request{key}, "{error.field}": {error.fault}')
        if faults:
            raise InputError(*faults)
        return row

    def train(self, given: object) -> str:
        """The id of the one train that an id, a name, a time, a row or a booking's fields mean."""
        names = self._names
        fields = dict(given) if isinstance(given, Mapping) else {"train": given}
        if isinstance(row := fields.get("train"), Train):
            fields["train"] = row.id
        value = fields.get("train")
        try:
            for field in fields:
                if field not in _TRAIN_FIELDS:
                    known = ", ".join(map(quote, _TRAIN_FIELDS))
                    raise InputError(f"train: {quote(field)} does not name a train; use only {known}")
            if all(fields.get(field) is None for field in _TRAIN_FIELDS[2:]):  # so it may arrive or leave
                station = self._station(fields)
                found = names.either_way(value, station) if names.is_time(value) else names.named(value)
            else:
                found, station = self._trains(fields), self._station(fields)
            if found and not (found := [train for train in found if station in (None, train.station)]):
                raise FieldError("station", f"train {quote(value)} does not call there; give only the train")
            if len(found) > 1:
                raise several(found, "give one of the ids")
        except FieldError as error:
            raise InputError(f"{error.field}: {error.fault}") from None
        if not found:
            like = closest(value, names.trains)
            fix = (
                f"did you mean {quote(like)}?"
                if like
                else "give its id as text, or its time in the timetable"
            )
            raise InputError(f"there is no train {quote(value)}; {fix}")
        return found[0].id

    def _spell_train(self, row: dict[str, Any]) -> None:
        if found := self._trains(row):
            row["train"] = surest(found, row.get("direction") == "from_station").id
        for field in HINTS:
            if row.pop(field, None) and row.get("train") is None:
                raise FieldError(field, 'it only tells trains apart; add "train"')

    def _station(self, row: dict[str, Any]) -> str | None:
        if (text := text_of(row, "station")) is None:
            return None
        row["station"] = station = text if text in self._names.stations else self._names.station(text)
        return station

    def _trains(self, row: dict[str, Any]) -> list[Train]:
        """Also puts the station and the direction in the format's words."""
        station, word = self._station(row), row.get("direction")
        if isinstance(word, str) and word not in _DIRECTIONS:
            if row.get("toward") is None and self._names.is_destination(word, station):
                row["direction"], row["toward"] = None, word
            elif (meaning := usual_meaning(word)) in _DIRECTIONS:
                row["direction"] = meaning
        direction = row.get("direction")
        if direction is not None and not (isinstance(direction, str) and direction in _DIRECTIONS):
            raise FieldError(
                "direction", f'{quote(direction)} is not known; write "to_station" or "from_station"'
            )
        return self._names.find(row, direction == "from_station", station)

    def _spell_booked_at(self, row: dict[str, Any]) -> None:
        if not is_plain(value := row.get("booked_at")):
            try:
                reading = self._clock.read(value)
                # One from an earlier date is known when the day begins.
                row["booked_at"] = 0 if reading.seconds < 0 else self._clock.within_the_day(reading)
            except InputError as error:
                raise FieldError("booked_at", str(error)) from None

    def _spell_window(self, row: dict[str, Any], timed: bool) -> None:
        """A plain window beside a train's id means just what it says. Any other may lie after midnight."""
        given: Any = row.get("window")
        ends = list(given) if getattr(given, "ndim", 0) == 1 else as_list(given)  # keeps NumPy's times
        if ends is None or len(ends) != 2 or (not timed and all(map(is_plain, ends))):
            return
        home = isinstance(direction := row.get("direction"), str) and direction == "from_station"
        train = self._names.trains[row["train"]] if self.is_id(row.get("train")) else None
        time = None if train is None else time_of(train, home)
        seconds: list[int | None] = []
        for end in ends:
            try:
                seconds.append(None if end is None else self._end(end, time, home, seconds))
            except InputError as error:
                raise FieldError("window", str(error)) from None
        row["window"] = seconds

    def _end(self, value: object, train: int | None, home: bool, earlier: list[int | None]) -> int | None:
        reading = Reading(parse_time(value)) if is_plain(value) else self._clock.read(value)
        if reading.dated:
            opens_on_the_eve = not earlier and -NIGHT_ENDS <= reading.seconds < 0
            return 0 if opens_on_the_eve else self._clock.within_the_day(reading)
        seconds = reading.seconds if train is None else in_the_night_of(train, reading.seconds, home)
        if earlier and earlier[0] is not None and seconds is not None:
            return in_sequence({"earliest": earlier[0], "latest": seconds})[2]
        return seconds
