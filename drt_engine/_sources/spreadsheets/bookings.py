"""The table of bookings. A row that cannot be used is handed on with its cause, not raised."""

from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT, MAX_PERSONS, MAX_REQUESTS
from drt_engine._sources.spreadsheets.headers import LATITUDE, LONGITUDE, Columns
from drt_engine._sources.spreadsheets.numbers import latitude, longitude, whole
from drt_engine._sources.spreadsheets.record import Record, read_ids
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows, read_table
from drt_engine._sources.spreadsheets.times import DAY, TimeReader, date_part

COLUMNS = Columns(
    "bookings",
    required=("lat", "lon", "station", "train"),
    synonyms={
        "id": "booking id, request id, booking, request, booking ref, booking number, reference, ref",
        "name": "rider name, passenger name, customer name, full name, nome, nombre, nom",
        "lat": f"{LATITUDE}, pickup lat, pickup latitude, home lat, origin lat",
        "lon": f"{LONGITUDE}, pickup lon, pickup lng, pickup longitude, home lon, origin lon",
        "persons": "passengers, people, pax, party size, riders, number of persons, number of passengers, "
        "num passengers, party, pessoas, passageiros, personas, personnes, persone, personen",
        "seats": "seats needed, number of seats, lugares, plazas, posti, plätze",
        "station": "station id, station name, train station, estação, estación, gare, stazione, bahnhof",
        "toward": "towards, direction, headsign, destination, sentido, destino, direzione, richtung",
        "train": "train time, train departure, departure, departure time, comboio, trem, tren, treno, zug",
        "earliest": "earliest pickup, earliest time, pickup from, window start, not before",
        "latest": "latest pickup, latest time, pickup until, pickup by, window end, not after",
        "booked_at": "booking time, time booked",
    },
)
OVERNIGHT = 18 * 3600  # a time this far before the window opens is meant for the next morning

_PERSONS, _SEATS = whole(1, MAX_PERSONS), whole(0, MAX_AMOUNT)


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
    date: str | None = None  # as written in front of the train's time


class BadBooking(NamedTuple):
    """A row that cannot be used, with every cell of it that is not blank."""

    row: int
    id: str
    name: str | None
    persons: int | None
    cause: str
    cells: dict[str, str]


def read_bookings(
    source: Source, notes: list[str], encoding: str | None = None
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

    Raises
    ------
    InputError
        If the table as a whole cannot be read.
    """
    table = read_table(source, COLUMNS, notes, encoding, MAX_REQUESTS)
    records = table.records
    clock = TimeReader(record.text(field) for record in records for field in ("train", "earliest", "latest"))
    misaligned = [bool(record.causes) for record in records]
    bookings = [
        _rejected(record, key, None) if broken else _booking(record, key, clock)
        for record, key, broken in zip(records, read_ids(records, "R"), misaligned, strict=True)
    ]
    notes += clock.notes(table.label) + _notes_on_times(table, bookings)
    return bookings


def _booking(record: Record, key: str, clock: TimeReader) -> Booking | BadBooking:
    lat, lon = record.required("lat", latitude), record.required("lon", longitude)
    persons = record.read("persons", _PERSONS) if record.text("persons") else 1
    seats = record.optional("seats", _SEATS)
    station, toward = record.required("station", str), record.optional("toward", str)
    train, earliest, latest = _times(record, clock)
    if record.causes or lat is None or lon is None or persons is None or station is None or train is None:
        return _rejected(record, key, persons)
    extra, booked_at = record.extra(), None
    if text := record.text("booked_at"):
        try:
            booked_at = clock(text)
        except InputError:  # no reason to leave the rider at home
            extra[record.header("booked_at")] = str(text)
    name = str(record.text("name")) or None
    times = train, train % 60 != 0, earliest, latest, booked_at
    date = date_part(record.text("train"))
    return Booking(record.row, key, name, lat, lon, persons, seats, station, toward, *times, extra, date)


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


def _rejected(record: Record, key: str, persons: int | None) -> BadBooking:
    cause = "; and ".join(map(str, record.causes))
    return BadBooking(record.row, key, str(record.text("name")) or None, persons, cause, record.cells())


def _notes_on_times(table: RecordTable, bookings: list[Booking | BadBooking]) -> list[str]:
    notes = []
    unread = [
        booking.row
        for record, booking in zip(table.records, bookings, strict=True)
        if isinstance(booking, Booking) and booking.booked_at is None and record.text("booked_at")
    ]
    if unread:
        notes.append(
            f'{table.label}: "booked_at" is not a time of day in {list_rows(unread)}; it is not used.'
        )
    return notes
