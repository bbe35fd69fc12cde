"""The table of bookings. A row that cannot be used is handed on with its cause, not raised."""

from typing import NamedTuple

from drt_engine._base.limits import MAX_AMOUNT, MAX_PERSONS, MAX_REQUESTS
from drt_engine._sources.spreadsheets.booking_times import BookingTimes, Dating
from drt_engine._sources.spreadsheets.headers import LATITUDE, LONGITUDE, Columns
from drt_engine._sources.spreadsheets.numbers import latitude, longitude, whole
from drt_engine._sources.spreadsheets.record import Record, read_ids
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.table import read_table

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
        "date": "travel date, service date, day, datum",
        "earliest": "earliest pickup, earliest time, pickup from, window start, not before",
        "latest": "latest pickup, latest time, pickup until, pickup by, window end, not after",
        "booked_at": "booking time, time booked",
    },
)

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
    dating: Dating | None = None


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
    clock = BookingTimes(table)
    misaligned = [bool(record.causes) for record in records]
    bookings = [
        _rejected(record, key, None) if broken else _booking(record, key, clock)
        for record, key, broken in zip(records, read_ids(records, "R"), misaligned, strict=True)
    ]
    notes += clock.notes()
    return bookings


def _booking(record: Record, key: str, clock: BookingTimes) -> Booking | BadBooking:
    lat, lon = record.required("lat", latitude), record.required("lon", longitude)
    persons = record.read("persons", _PERSONS) if record.text("persons") else 1
    seats = record.optional("seats", _SEATS)
    station, toward = record.required("station", str), record.optional("toward", str)
    times = clock.of(record)
    if record.causes or lat is None or lon is None or persons is None or station is None or times is None:
        return _rejected(record, key, persons)
    extra = record.extra()
    if times.booked_at is None and (text := record.text("booked_at")):
        extra[record.header("booked_at")] = str(text)
    name = str(record.text("name")) or None
    return Booking(
        record.row, key, name, lat, lon, persons, seats, station, toward, extra=extra, **times._asdict()
    )


def _rejected(record: Record, key: str, persons: int | None) -> BadBooking:
    cause = "; and ".join(map(str, record.causes))
    return BadBooking(record.row, key, str(record.text("name")) or None, persons, cause, record.cells())
