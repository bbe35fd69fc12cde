"""Columns of durations whose header need not name a unit, such as "Break" or "Max ride time"."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.cells import readable_by
from drt_engine._sources.spreadsheets.headers import Field
from drt_engine._sources.spreadsheets.numbers import duration, number
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.table import RecordTable

_UNITS = {1: "seconds", 60: "minutes", 3600: "hours"}
_CLOCKED = re.compile(r"(\d\d?) ?[:h] ?([0-5]\d)(?::([0-5]\d)| ?min)?")


class Usual(NamedTuple):
    """The seconds between which a field's values normally lie."""

    shortest: int  # tells the unit of bare numbers
    longest: int  # tells 0:45 from a time of day

    def read(self, cell: str, unit: float = 1) -> int:
        if not (clock := _CLOCKED.fullmatch(cell)):
            return duration(unit, 24 * 3600)(cell)
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        if seconds > self.longest:
            raise InputError(f"{quote(cell)} looks like a time of day; write a duration, like 20 min")
        return seconds

    def field(self) -> Field:
        tests = readable_by(self.read), readable_by(lambda cell: self.read(cell, 60))
        return Field(
            lambda cell: any(test(cell) for test in tests), dimension="time", tentative=True, blanks=("no",)
        )


class Durations:
    """Of one table. Bare numbers count the smallest unit in which their column's largest is usual."""

    def __init__(self, table: RecordTable, usual: Usual, field: str, notes: list[str]) -> None:
        self._usual, self._choices = usual, table.choices
        largest: dict[str, float] = defaultdict(float)
        for record in table.records:
            for name in record.all_of(field):
                if not record.factor(name, 0):
                    with suppress(InputError):
                        header = record.header(name)
                        largest[header] = max(largest[header], number(record.text(name)) or 0)
        self._units = {
            header: next((unit for unit in _UNITS if most * unit >= usual.shortest), 60)
            for header, most in largest.items()
            if most
        }
        doubts = [
            f"{table.label}: the numbers in column {quote(header)} are taken as {_UNITS[unit]}; "
            "name the unit in its header."
            for header, unit in self._units.items()
        ]
        table.choices.doubt(doubts, notes)

    def of(self, record: Record, field: str) -> int | None:
        if not record.filled(field) or self._choices.meaning(record.text(field)) == "no":
            return None
        unit = record.factor(field, self._units.get(record.header(field), 1))
        return record.read(field, lambda cell: self._usual.read(cell, unit))
