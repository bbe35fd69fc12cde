"""The table of bookings. A row that cannot be used is handed on with its cause, not raised."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT, MAX_PERSONS, MAX_REQUESTS
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.booking_times import BookingTimes, Dating
from drt_engine._sources.spreadsheets.cells import all_differ, is_count, is_text, is_window, may_be_date
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.headers import Columns, Field
from drt_engine._sources.spreadsheets.needs import NEED_FIELDS, Needs, NeedsReader
from drt_engine._sources.spreadsheets.numbers import whole
from drt_engine._sources.spreadsheets.positions import LATITUDE, LONGITUDE, POSITION, read_position
from drt_engine._sources.spreadsheets.record import Record, read_ids
from drt_engine._sources.spreadsheets.rides import RIDE_FIELDS, Direction, Ride, Rides
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.spaces import WHEELCHAIR
from drt_engine._sources.spreadsheets.statuses import STATUS_FIELDS, withdrawn
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows, read_table
from drt_engine._sources.spreadsheets.times import looks_like_time

_PARTS = ("adults", "seniors", "children", "infants", "companions")
_TIME = Field(looks_like_time)
_NO_POSITION = (
    "Coordinates in one cell, or the name of a stop, will do too; an address must be geocoded first"
)

COLUMNS = Columns(
    "bookings",
    required=(
        ("lat", "position", "stop", "dropoff_lat", "dropoff_position", "dropoff_stop"),
        ("lon", "position", "stop", "dropoff_lon", "dropoff_position", "dropoff_stop"),
        ("station",),
        ("train", "arrival"),
    ),
    fields={
        "id": Field(default="by row", vouches=all_differ),
        "name": Field(lambda cell: is_text(cell) and not cell[0].isdigit()),
        "lat": LATITUDE._replace(advice=_NO_POSITION),
        "lon": LONGITUDE,
        "position": POSITION,
        "stop": Field(tentative=True, incidental=True),
        "persons": Field(is_count, "1", instead=_PARTS, vouches=lambda cells: "0" not in cells),
        **dict.fromkeys(_PARTS, Field(is_count, tentative=True, several=True)),
        "seats": Field(is_count, "as persons"),
        "station": Field(advice="If all bookings are for one station, name it with --station"),
        "toward": Field(),
        "date": Field(may_be_date, tentative=True),
        "train": _TIME,
        "earliest": _TIME._replace(default="any time", instead=("window", "pickup")),
        "latest": _TIME._replace(default="any time", instead=("window", "pickup")),
        "window": Field(is_window, tentative=True),
        "pickup": _TIME._replace(tentative=True),
        "booked_at": _TIME,
        **NEED_FIELDS,
        **STATUS_FIELDS,
        **RIDE_FIELDS,
    },
)

_PERSONS, _PART, _SEATS = whole(1, MAX_PERSONS), whole(0, MAX_PERSONS), whole(0, MAX_AMOUNT)


Key = tuple[int, bool]
"""A ride's row, and whether it is the return."""


class Booking(NamedTuple):
    """A usable ride. Times are seconds after midnight; `lat` and `lon` may still be swapped."""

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
    home: bool = False  # whether it goes from the station; provisional while there is a `direction`
    coming_from: str | None = None
    direction: Direction | None = None
    is_return: bool = False  # the second ride of its row
    train_header: str = "train"
    needs: Needs = Needs()

    @property
    def key(self) -> Key:
        return self.row, self.is_return


class BadBooking(NamedTuple):
    """A ride that cannot be used, with every cell of its row that is not blank."""

    row: int
    id: str
    name: str | None
    persons: int | None
    cause: str
    cells: dict[str, str]
    withdrawn: bool = False  # by the table itself, so it is no fault
    is_return: bool = False

    @property
    def key(self) -> Key:
        return self.row, self.is_return


def read_bookings(
    source: Source,
    notes: list[str],
    encoding: str | None = None,
    choices: Choices | None = None,
    station: str | None = None,
) -> list[Booking | BadBooking]:
    """The rides of a bookings table, in order. A row with a return train gives two.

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
    records, cancelled, reader = table.records, withdrawn(table, notes), Rides(table)
    misaligned = {record.row for record in records if record.causes}
    rides = [ride for record in records for ride in reader.of(record)]
    anybody_home = any(ride.home for ride in rides)
    if not anybody_home:
        _require_way_there(table)
    clock = BookingTimes(table._replace(records=[ride.record for ride in rides]))
    needs = NeedsReader(table, notes)
    bookings: list[Booking | BadBooking] = []
    for ride, key in zip(rides, _ids(rides, cancelled, clock), strict=True):
        record, cause = ride.record, cancelled.get(ride.record.row)
        if ride.first and table.choices.meaning(cell := record.text("train")) == "cancelled":
            cause = cause or f"column {quote(record.header('train'))} says {quote(cell)}"
        if cause:
            booking = _rejected(ride, key, _persons(record))
            bookings.append(booking._replace(cause=f"it is cancelled: {cause}", withdrawn=True))
        elif record.row in misaligned:
            bookings.append(_rejected(ride, key, None))
        else:
            bookings.append(_booking(ride, key, clock, needs.of(record), station, anybody_home))
    reader.warn(anybody_home, notes)
    notes += clock.notes()
    parted = records if table.layout.all_of(*_PARTS) else ()
    if differing := [record.row for record in parted if _parts_differ(record)]:
        notes.append(
            f"{table.label}: adults, children and the like do not add up to the party size in "
            f"{list_rows(differing)}; the party size is used."
        )
    return bookings


def _require_way_there(table: RecordTable) -> None:
    """The columns of the way home stand in for the required ones only if somebody goes that way."""
    for name, *others in COLUMNS.required:
        present = [field for field in (name, *others) if field in table.layout.fields]
        if present and RIDE_FIELDS.keys() >= set(present) and "direction" not in table.layout.fields:
            header = quote(table.layout.headers[table.layout.fields[present[0]]])
            raise InputError(
                f"{table.label}: no column {quote(name)}, and {header} is only for rides from the station; "
                f'add a column "direction" that says "from station", or give --column {name}="HEADER"'
            )


def _ids(rides: list[Ride], cancelled: Mapping[int, str], clock: BookingTimes) -> list[str]:
    """A ride home that shares its id with the way there, in its row or in another, gets an ending."""
    firsts = {ride.record.row: ride for ride in rides if ride.first is None}
    # A booking that replaces a cancelled one, or that recurs on another day, may keep its id.
    days = {row: row if row in cancelled else clock.day_of(ride.record) for row, ride in firsts.items()}
    records = [ride.record for ride in firsts.values()]
    keys = read_ids(records, "R", lambda record: (days[record.row], firsts[record.row].home))
    given, taken = dict(zip(firsts, keys, strict=True)), set(keys)
    there = {(given[row], days[row]) for row, ride in firsts.items() if not ride.home}
    ids, made = [], set()
    for ride in rides:
        key, day = given[ride.record.row], days[ride.record.row]
        if ride.first:
            ride.record.causes = list(ride.first.causes)
        if ride.first or (ride.home and (key, day) in there):
            key += "-return"
            while key in taken or (key, day) in made:
                key += "+"
            made.add((key, day))
        ids.append(key)
    return ids


def _booking(
    ride: Ride, key: str, clock: BookingTimes, needs: Needs, station: str | None, two_way: bool
) -> Booking | BadBooking:
    record = ride.record
    placed = any(map(record.filled, ("lat", "lon", "position")))
    at_stop = not placed and (record.filled("stop") or not (record.has("lat") or record.has("position")))
    stop = record.required("stop", str) if at_stop else None
    position = (math.nan, math.nan) if at_stop else read_position(record)
    persons, seats = _persons(record, needs.spaces.get(WHEELCHAIR, 0)), record.optional("seats", _SEATS)
    station = record.required("station", str) if record.has("station") else station
    toward, times = record.optional("toward", str), clock.of(record, ride.first)
    coming_from = record.optional("coming_from", str) if ride.home else None
    if record.causes or position is None or persons is None or station is None or times is None:
        return _rejected(ride, key, persons)
    extra = record.extra()
    if times.booked_at is None and (text := record.text("booked_at")):
        extra[record.header("booked_at")] = str(text)
    # In a table of both directions these cells have been read. In others, they are carried along.
    for field in ("direction", "coming_from") if two_way else ():
        if record.has(field) and (field == "direction" or coming_from):
            extra.pop(record.header(field), None)
    party = record.row, key, str(record.text("name")) or None, *position, persons, seats
    return Booking(*party, station, toward, extra=extra, stop=stop, **times._asdict())._replace(
        home=ride.home,
        coming_from=coming_from,
        direction=ride.direction,
        is_return=ride.first is not None,
        train_header=record.header("train") if ride.home or ride.first else "train",
        needs=needs,
    )


def _persons(record: Record, wheelchairs: int = 0) -> int | None:
    """The party size, or else the sum of its parts. Where no column counts adults, one has booked."""
    if record.text("persons"):
        persons = record.read("persons", _PERSONS)
        if persons is not None and persons < wheelchairs:
            fix = "count those who ride in them among the persons"
            record.blame(
                "wheelchairs", f"{wheelchairs} wheelchairs are more than the party of {persons}; {fix}"
            )
        return persons
    parts = [part for part in record.all_of(*_PARTS) if record.filled(part)]
    total = sum(record.read(part, _PART) or 0 for part in parts)
    if not parts or not (record.has("adults") or (total and record.has("seniors"))):
        total += 1
    total = max(total, wheelchairs)
    if not 1 <= total <= MAX_PERSONS and not record.causes:
        record.blame(parts[0], f"the party adds up to {total:,} persons; give 1 to {MAX_PERSONS:,}")
    return total if 1 <= total <= MAX_PERSONS else None


def _parts_differ(record: Record) -> bool:
    cells = [record.text(part) for part in record.all_of(*_PARTS)]
    if not any(cells) or not all(is_count(cell) for cell in (record.text("persons"), *filter(None, cells))):
        return False
    total, persons = sum(_PART(cell) for cell in cells if cell), _PART(record.text("persons"))
    return total != persons if record.filled("adults") else total >= persons


def _rejected(ride: Ride, key: str, persons: int | None) -> BadBooking:
    record, cause = ride.record, "; and ".join(map(str, ride.record.causes))
    name = str(record.text("name")) or None
    return BadBooking(record.row, key, name, persons, cause, record.cells(), is_return=ride.first is not None)
