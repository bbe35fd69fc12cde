"""The operator's own list of candidate stops, which may be a GTFS stops.txt."""

from typing import NamedTuple

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT
from drt_engine._sources.spreadsheets.cells import all_differ, readable_by
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.headers import Columns, Field
from drt_engine._sources.spreadsheets.numbers import duration, whole
from drt_engine._sources.spreadsheets.positions import LATITUDE, LONGITUDE, POSITION, read_position
from drt_engine._sources.spreadsheets.record import Record, read_ids
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.statuses import STATUS_FIELDS, in_service
from drt_engine._sources.spreadsheets.table import list_rows, read_table

MAX_STOP_ROWS = 500_000  # a country's stops; only those near a booking enter the instance

COLUMNS = Columns(
    "stops",
    required=(("lat", "position"), ("lon", "position")),
    fields={
        "id": Field(default="by row", vouches=all_differ),
        "name": Field(),
        "lat": LATITUDE,
        "lon": LONGITUDE,
        "position": POSITION,
        "dwell_seconds": Field(readable_by(duration(1, MAX_AMOUNT)), "as the rules say", dimension="time"),
        "location_type": Field(),
        **STATUS_FIELDS,
    },
    quiet=("stop_code", "stop_desc", "stop_timezone", "stop_url", "stop_access", "tts_stop_name"),
)


class StopRow(NamedTuple):
    """A candidate stop; `lat` and `lon` may still be swapped."""

    row: int
    id: str
    name: str | None
    lat: float
    lon: float
    dwell_seconds: int | None


def read_stops(
    source: Source, notes: list[str], encoding: str | None = None, choices: Choices | None = None
) -> list[StopRow]:
    """The stops of a table, in order. The parameters are those of `read_bookings`.

    Raises
    ------
    InputError
        With every fault of the table.
    """
    table = in_service(read_table(source, COLUMNS.chosen(choices), notes, encoding, MAX_STOP_ROWS), notes)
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
    position = read_position(record)
    dwell = record.optional("dwell_seconds", duration(record.factor("dwell_seconds"), MAX_AMOUNT))
    if position is None:
        return None
    return StopRow(record.row, key, str(record.text("name")) or None, *position, dwell)
