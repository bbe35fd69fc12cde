"""The table of vehicles, one row for each kind."""

from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT, MAX_FIXED_COST, MAX_VEHICLE_KINDS, MAX_VEHICLES
from drt_engine._sources.spreadsheets.cells import all_differ, is_count, is_range, readable_by
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.headers import Columns, Field
from drt_engine._sources.spreadsheets.numbers import money, whole
from drt_engine._sources.spreadsheets.positions import LATITUDE, LONGITUDE, POSITION, read_position
from drt_engine._sources.spreadsheets.record import Record, read_ids
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.statuses import STATUS_FIELDS, in_service
from drt_engine._sources.spreadsheets.table import list_rows, read_table
from drt_engine._sources.spreadsheets.times import DAY, TimeReader, looks_like_time

COLUMNS = Columns(
    "fleet",
    required=(("seats",), ("depot_lat", "position"), ("depot_lon", "position")),
    fields={
        "id": Field(default="by row", vouches=all_differ),
        "name": Field(),
        "count": Field(is_count, "1"),
        "seats": Field(is_count),
        "depot_lat": LATITUDE,
        "depot_lon": LONGITUDE,
        "position": POSITION,
        "shift_start": Field(looks_like_time, "0:00", instead=("shift",)),
        "shift_end": Field(looks_like_time, "48:00", instead=("shift",)),
        "shift": Field(is_range, tentative=True),
        "fixed_cost": Field(readable_by(money(MAX_FIXED_COST)), "0"),
        "max_trips": Field(is_count, "no limit"),
        **STATUS_FIELDS,
    },
)
LONGEST_NIGHT_SHIFT = 16 * 3600  # 10:00 to 05:30 is likelier a slip than a shift


class FleetRow(NamedTuple):
    """A kind of vehicle. Times are seconds after midnight; the depot's coordinates may still be swapped."""

    row: int
    id: str
    name: str | None
    count: int  # type: ignore[assignment]  # hides tuple.count
    seats: int
    depot_lat: float
    depot_lon: float
    shift_start: int | None
    shift_end: int | None
    fixed_cost: float
    max_trips: int | None
    extra: dict[str, str]


def read_fleet(
    source: Source, notes: list[str], encoding: str | None = None, choices: Choices | None = None
) -> list[FleetRow]:
    """The rows of a fleet table, in order. The parameters are those of `read_bookings`.

    Raises
    ------
    InputError
        With every fault of the table.
    """
    table = in_service(read_table(source, COLUMNS.chosen(choices), notes, encoding, MAX_VEHICLE_KINDS), notes)
    if not table.records:
        raise InputError(f"{table.label}: there are no vehicles below the header; add a row for each kind")
    clock = TimeReader(record.text(end) for record in table.records for end in ("shift_start", "shift_end"))
    aligned = [record for record in table.records if not record.causes]
    rows = [_vehicle(record, key, clock) for record, key in zip(aligned, read_ids(aligned, "V"), strict=True)]
    table.raise_faults()
    fleet = [row for row in rows if row is not None]
    if (total := sum(row.count for row in fleet)) > MAX_VEHICLES:
        raise InputError(
            f"{table.label}: {total:,} vehicles are past the limit of {MAX_VEHICLES:,}; list fewer"
        )
    if not total:
        raise InputError(f"{table.label}: every count is 0; give at least one vehicle")
    if idle := [row.row for row in fleet if not row.count]:
        notes.append(f"{table.label}: vehicles with a count of 0 are left out: {list_rows(idle)}.")
    notes += clock.notes(table.label)
    return [row for row in fleet if row.count]


def _vehicle(record: Record, key: str, clock: TimeReader) -> FleetRow | None:
    count = record.read("count", whole(0, MAX_VEHICLES)) if record.text("count") else 1
    seats = record.required("seats", whole(1, MAX_AMOUNT))
    depot = read_position(record, "depot_lat", "depot_lon")
    shift = _shift(record, clock)
    cost = record.optional("fixed_cost", money(MAX_FIXED_COST)) or 0.0
    max_trips = record.optional("max_trips", whole(1, MAX_AMOUNT))
    if count is None or seats is None or depot is None:
        return None
    name = str(record.text("name")) or None
    return FleetRow(record.row, key, name, count, seats, *depot, *shift, cost, max_trips, record.extra())


def _shift(record: Record, clock: TimeReader) -> tuple[int | None, int | None]:
    start, end = record.optional("shift_start", clock), record.optional("shift_end", clock)
    if start is None and end is None:
        start, end = record.optional("shift", clock.range) or (None, None)
    if start is None or end is None or start < end:
        return start, end
    if start < end + DAY <= HORIZON and (end == 0 or end + DAY - start <= LONGEST_NIGHT_SHIFT):
        return start, end + DAY
    starts, ends = format_time(start, short=True), format_time(end, short=True)
    next_day = f", or write {format_time(end + DAY, short=True)} for the next day" if end < DAY else ""
    record.blame(
        "shift_end" if record.text("shift_end") else "shift",
        f"{ends} is not after the start, {starts}; correct them{next_day}",
    )
    return start, end
