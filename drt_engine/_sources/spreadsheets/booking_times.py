"""When a booking is: its train, its window and its date."""

from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows
from drt_engine._sources.spreadsheets.times import DAY, TimeReader, date_part

OVERNIGHT = 18 * 3600  # a time this far before the window opens is meant for the next morning

Dating = str
"""The date in front of the train's time, as written."""


class Times(NamedTuple):
    """Seconds after midnight."""

    train: int
    to_the_second: bool
    earliest: int | None
    latest: int | None
    booked_at: int | None
    dating: Dating | None


class BookingTimes:
    """Reads the times of one table of bookings."""

    def __init__(self, table: RecordTable) -> None:
        self._label, fields = table.label, ("train", "earliest", "latest")
        self._clock = TimeReader(record.text(field) for record in table.records for field in fields)
        self._unread: list[int] = []

    def of(self, record: Record) -> Times | None:
        """None if the train's time cannot be read. Each fault is added to the record's causes."""
        train, earliest, latest = _times(record, self._clock)
        if train is None:
            return None
        booked_at = None
        if text := record.text("booked_at"):
            try:
                booked_at = self._clock(text)
            except InputError:  # no reason to leave the rider at home
                self._unread += [] if record.causes else [record.row]
        return Times(train, train % 60 != 0, earliest, latest, booked_at, date_part(record.text("train")))

    def notes(self) -> list[str]:
        notes = self._clock.notes(self._label)
        if self._unread:
            rows = list_rows(self._unread)
            notes.append(f'{self._label}: "booked_at" is not a time of day in {rows}; it is not used.')
        return notes


def _times(record: Record, clock: TimeReader) -> tuple[int | None, int | None, int | None]:
    train = record.required("train", clock)
    earliest, latest = record.optional("earliest", clock), record.optional("latest", clock)
    latest = _after_midnight(latest, earliest)
    train = _after_midnight(train, earliest if latest is None else latest)
    if earliest is not None and latest is not None and latest < earliest:
        opens, closes = format_time(earliest, short=True), format_time(latest, short=True)
        record.blame("latest", f"{closes} is before the earliest pickup, {opens}; swap or correct them")
    return train, earliest, latest


def _after_midnight(time: int | None, start: int | None) -> int | None:
    if time is not None and start is not None and start - time > OVERNIGHT and time + DAY <= HORIZON:
        return time + DAY
    return time
