"""What a party needs beyond its seats: spaces, time to get on and off, and a ride that is short enough."""

from collections.abc import Mapping
from typing import NamedTuple

from drt_engine._model.instance import NO_SPACES
from drt_engine._sources.spreadsheets.durations import Durations, Usual
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.spaces import SPACE_FIELDS, read_spaces
from drt_engine._sources.spreadsheets.table import RecordTable

_BOARDING, _RIDE = Usual(15, 30 * 60), Usual(4 * 60, 4 * 3600)

NEED_FIELDS = SPACE_FIELDS | {"boarding_seconds": _BOARDING.field(), "max_ride_seconds": _RIDE.field()}


class Needs(NamedTuple):
    spaces: Mapping[str, int] = NO_SPACES
    boarding_seconds: int | None = None
    max_ride_seconds: int | None = None


class NeedsReader:
    def __init__(self, table: RecordTable, notes: list[str]) -> None:
        self._choices = table.choices
        self._boarding = Durations(table, _BOARDING, "boarding_seconds", notes)
        self._ride = Durations(table, _RIDE, "max_ride_seconds", notes)

    def of(self, record: Record) -> Needs:
        return Needs(
            {space: count for space, count in read_spaces(record, self._choices).items() if count},
            self._boarding.of(record, "boarding_seconds"),
            self._ride.of(record, "max_ride_seconds") or None,  # exports write 0 for no limit
        )
