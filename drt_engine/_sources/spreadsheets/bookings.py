"""The table of bookings. A row that cannot be used is handed on with its cause, not raised."""

import math
from typing import NamedTuple

from drt_engine._base.limits import MAX_AMOUNT, MAX_PERSONS, MAX_REQUESTS
from drt_engine._sources.spreadsheets.booking_times import BookingTimes, Dating
from drt_engine._sources.spreadsheets.cells import is_count, is_range, is_text, may_be_date
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.headers import Columns, Field
from drt_engine._sources.spreadsheets.numbers import whole
from drt_engine._sources.spreadsheets.positions import LATITUDE, LONGITUDE, POSITION, read_position
from drt_engine._sources.spreadsheets.record import Record, read_ids
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.statuses import STATUS_FIELDS, withdrawn
from drt_engine._sources.spreadsheets.table import list_rows, read_table
from drt_engine._sources.spreadsheets.times import looks_like_time

_GROWN_UP, _ACCOMPANYING = ("adults", "seniors"), ("children", "infants", "companions")
_TIME = Field(looks_like_time)
_NO_POSITION = (
    "Coordinates in one cell, or the name of a stop, will do too; an address must be geocoded first"
)

COLUMNS = Columns(
    "bookings",
    required=(("lat", "position", "stop"), ("lon", "position", "stop"), ("station",), ("train",)),
    fields={
        "id": Field(default="by row"),
        "name": Field(is_text),
        "lat": LATITUDE._replace(advice=_NO_POSITION),
        "lon": LONGITUDE,
        "position": POSITION,
        "stop": Field(tentative=True),
        "persons": Field(is_count, "1", instead=_GROWN_UP + _ACCOMPANYING),
        **dict.fromkeys(_GROWN_UP + _ACCOMPANYING, Field(is_count, tentative=True)),
        "seats": Field(is_count, "as persons"),
        "station": Field(advice="If all bookings are for one station, name it with --station"),
        "toward": Field(),
        "date": Field(may_be_date, tentative=True),
        "train": _TIME,
        "earliest": _TIME._replace(default="any time", instead=("window", "pickup")),
        "latest": _TIME._replace(default="any time", instead=("window", "pickup")),
        "window": Field(is_range, tentative=True),
        "pickup": _TIME._replace(tentative=True),
        "booked_at": _TIME,
        **STATUS_FIELDS,
    },
)

_PERSONS, _PART, _SEATS = whole(1, MAX_PERSONS), whole(0, MAX_PERSONS), whole(0, MAX_AMOUNT)


class Booking(NamedTuple):
    """A usable row. Times are seconds after midnight; `lat` and `lon` may still be swapped."""

    row: int
    id: str
    name: str | None
    lat: float
    lon: float
    persons: int
    seats: int | None
    station: str
    toward: str | None
    train: int
    to_the_second: bool
    earliest: int | None
    latest: int | None
    booked_at: int | None
    extra: dict[str, str]
    dating: Dating | None = None
    stop: str | None = None  # named in place of a position, which is NaN until that stop is found


class BadBooking(NamedTuple):
    """A row that cannot be used, with every cell of it that is not blank."""

    row: int
    id: str
    name: str | None
    persons: int | None
    cause: str
    cells: dict[str, str]
    withdrawn: bool = False  # by the table itself, so it is no fault


def read_bookings(
    source: Source,
    notes: list[str],
    encoding: str | None = None,
    choices: Choices | None = None,
    station: str | None = None,
) -> list[Booking | BadBooking]:
    """The rows of a bookings table, in order.

    Parameters
    ----------
    source
        The path of a text file or workbook, or a DataFrame.
    notes
        Warnings are appended to it.
    encoding
        The code page of a text file that is not Unicode; guessed if None.
    choices
        The user's own headers and values.
    station
        Of all bookings, if the table has no such column.

    Raises
    ------
    InputError
        If the table as a whole cannot be read.
    """
    table = read_table(source, COLUMNS.chosen(choices, station and "station"), notes, encoding, MAX_REQUESTS)
    records, cancelled, clock = table.records, withdrawn(table, notes), BookingTimes(table)
    misaligned = [bool(record.causes) for record in records]
    # A booking that replaces a cancelled one, or that recurs on another day, may keep its id.
    ids = read_ids(
        records, "R", lambda record: record.row if record.row in cancelled else clock.day_of(record)
    )
    bookings: list[Booking | BadBooking] = []
    for record, key, broken in zip(records, ids, misaligned, strict=True):
        if record.row in cancelled:
            cause = f"it is cancelled: {cancelled[record.row]}"
            bookings.append(_rejected(record, key, _persons(record))._replace(cause=cause, withdrawn=True))
        else:
            bookings.append(_rejected(record, key, None) if broken else _booking(record, key, clock, station))
    notes += clock.notes()
    if differing := [record.row for record in records if _parts_differ(record)]:
        notes.append(
            f"{table.label}: adults, children and the like do not add up to the party size in "
            f"{list_rows(differing)}; the party size is used."
        )
    return bookings


def _booking(record: Record, key: str, clock: BookingTimes, station: str | None) -> Booking | BadBooking:
    placed = any(map(record.filled, ("lat", "lon", "position")))
    at_stop = not placed and (record.filled("stop") or not (record.has("lat") or record.has("position")))
    stop = record.required("stop", str) if at_stop else None
    position = (math.nan, math.nan) if at_stop else read_position(record)
    persons, seats = _persons(record), record.optional("seats", _SEATS)
    station = record.required("station", str) if record.has("station") else station
    toward, times = record.optional("toward", str), clock.of(record)
    if record.causes or position is None or persons is None or station is None or times is None:
        return _rejected(record, key, persons)
    extra = record.extra()
    if times.booked_at is None and (text := record.text("booked_at")):
        extra[record.header("booked_at")] = str(text)
    party = record.row, key, str(record.text("name")) or None, *position, persons, seats
    return Booking(*party, station, toward, extra=extra, stop=stop, **times._asdict())


def _persons(record: Record) -> int | None:
    """The party size, or else the sum of its parts. Where no column counts adults, one has booked."""
    if record.text("persons"):
        return record.read("persons", _PERSONS)
    parts = [part for part in _GROWN_UP + _ACCOMPANYING if record.filled(part)]
    total = sum(record.read(part, _PART) or 0 for part in parts)
    total += not parts or not (record.has("adults") or record.has("seniors"))
    if not 1 <= total <= MAX_PERSONS and not record.causes:
        record.blame(parts[0], f"the party adds up to {total:,} persons; give 1 to {MAX_PERSONS:,}")
    return total if 1 <= total <= MAX_PERSONS else None


def _parts_differ(record: Record) -> bool:
    cells = [record.text(part) for part in _GROWN_UP + _ACCOMPANYING if record.has(part)]
    if not any(cells) or not all(is_count(cell) for cell in (record.text("persons"), *filter(None, cells))):
        return False
    total, persons = sum(_PART(cell) for cell in cells if cell), _PART(record.text("persons"))
    return total != persons if record.filled("adults") else total >= persons


def _rejected(record: Record, key: str, persons: int | None) -> BadBooking:
    cause = "; and ".join(map(str, record.causes))
    return BadBooking(record.row, key, str(record.text("name")) or None, persons, cause, record.cells())
