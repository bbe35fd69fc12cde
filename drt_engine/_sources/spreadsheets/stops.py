"""The operator's own list of candidate stops, which may be a GTFS stops.txt."""

from typing import NamedTuple

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT
from drt_engine._sources.spreadsheets.headers import LATITUDE, LONGITUDE, Columns
from drt_engine._sources.spreadsheets.numbers import latitude, longitude, whole
from drt_engine._sources.spreadsheets.record import Record, read_ids
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.table import list_rows, read_table

MAX_STOP_ROWS = 500_000  # a country's stops; only those near a booking enter the instance

COLUMNS = Columns(
    "stops",
    required=("lat", "lon"),
    synonyms={
        "id": "stop id, stop code, code, stop number, stop, ref",
        "name": "stop name, nome, nombre, nom",
        "lat": f"stop lat, stop latitude, {LATITUDE}",
        "lon": f"stop lon, stop lng, stop longitude, {LONGITUDE}",
        "dwell_seconds": "dwell, dwell time, dwell s",
        "location_type": "",
    },
    quiet=("stop_code",),
)


class StopRow(NamedTuple):
    """A candidate stop; `lat` and `lon` may still be swapped."""

    row: int
    id: str
    name: str | None
    lat: float
    lon: float
    dwell_seconds: int | None


def read_stops(source: Source, notes: list[str], encoding: str | None = None) -> list[StopRow]:
    """The stops of a table, in order. The parameters are those of `read_bookings`.

    Raises
    ------
    InputError
        With every fault of the table.
    """
    table = read_table(source, COLUMNS, notes, encoding, MAX_STOP_ROWS)
    boardable: list[Record] = []
    others: list[Record] = []
    for record in table.records:
        if not record.causes:
            (others if record.optional("location_type", whole(0, 4)) else boardable).append(record)
    rows = [_stop(record, key) for record, key in zip(boardable, read_ids(boardable, "S"), strict=True)]
    table.raise_faults()
    if not rows:
        raise InputError(f"{table.label}: it lists no stop where a bus can call; add a row for each")
    if others:
        notes.append(
            f"{table.label}: stations, entrances and the like (location_type other than 0) are left out: "
            f"{list_rows([record.row for record in others])}."
        )
    return [row for row in rows if row is not None]


def _stop(record: Record, key: str) -> StopRow | None:
    lat, lon = record.required("lat", latitude), record.required("lon", longitude)
    dwell = record.optional("dwell_seconds", whole(0, MAX_AMOUNT))
    if lat is None or lon is None:
        return None
    return StopRow(record.row, key, str(record.text("name")) or None, lat, lon, dwell)
