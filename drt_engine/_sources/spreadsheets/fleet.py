"""The table of vehicles, one row for each kind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT, MAX_FIXED_COST, MAX_VEHICLE_KINDS, MAX_VEHICLES
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.cells import all_differ, is_count, readable_by
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.headers import Columns, Field
from drt_engine._sources.spreadsheets.numbers import money, whole
from drt_engine._sources.spreadsheets.positions import LATITUDE, LONGITUDE, POSITION, read_position
from drt_engine._sources.spreadsheets.record import Cause, Record, read_ids
from drt_engine._sources.spreadsheets.sheet import Source
from drt_engine._sources.spreadsheets.shifts import BREAK_FIELDS, SHIFT_FIELDS, Shifts, span_text
from drt_engine._sources.spreadsheets.spaces import SPACE_FIELDS, read_spaces
from drt_engine._sources.spreadsheets.split_shifts import Clash, FleetRow, joined
from drt_engine._sources.spreadsheets.statuses import STATUS_FIELDS, in_service
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows, read_table
from drt_engine._sources.spreadsheets.vocabulary import header_key, is_listed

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
        **SHIFT_FIELDS,
        "fixed_cost": Field(readable_by(money(MAX_FIXED_COST)), "as the options say"),
        "max_trips": Field(is_count, "no limit"),
        **SPACE_FIELDS,
        **BREAK_FIELDS,
        **STATUS_FIELDS,
    },
)


def read_fleet(
    source: Source, notes: list[str], encoding: str | None = None, choices: Choices | None = None
) -> list[FleetRow]:
    """The kinds of vehicle in a fleet table, in order. The parameters are those of `read_bookings`.

    Raises
    ------
    InputError
        With every fault of the table.
    """
    table = in_service(read_table(source, COLUMNS.chosen(choices), notes, encoding, MAX_VEHICLE_KINDS), notes)
    if not table.records:
        raise InputError(f"{table.label}: there are no vehicles below the header; add a row for each kind")
    shifts, aligned = Shifts(table, notes), [record for record in table.records if not record.causes]
    ids = read_ids(aligned, "V", scope=lambda record: record.row)  # one id on several rows is a split shift
    rows = [
        part
        for record, key in zip(aligned, ids, strict=True)
        for part in _parts(record, key, shifts, table.choices)
    ]
    fleet = _kinds([row for row in rows if row.count], table, notes)
    table.raise_faults()
    table.choices.doubt([f"{table.label}: {doubt}" for doubt in _lookalikes(fleet)], notes)
    if (total := sum(row.count for row in fleet)) > MAX_VEHICLES:
        raise InputError(
            f"{table.label}: {total:,} vehicles are past the limit of {MAX_VEHICLES:,}; list fewer"
        )
    if not total:
        raise InputError(f"{table.label}: every count is 0; give at least one vehicle")
    if idle := sorted({row.row for row in rows if not row.count}):
        notes.append(f"{table.label}: vehicles with a count of 0 are left out: {list_rows(idle)}.")
    notes += shifts.clock.notes(table.label)
    notes += [
        f"{table.label}, row {kind.row}: the break within {span_text(*rest.window)} is outside the shift."
        for kind in fleet
        for rest in kind.breaks
        if rest.window[1] <= kind.shift[0] or rest.window[0] >= kind.shift[1]
    ]
    return fleet


def _parts(record: Record, key: str, shifts: Shifts, choices: Choices) -> list[FleetRow]:
    """The row, once for each part of its shift."""
    count = record.read("count", whole(0, MAX_VEHICLES)) if record.text("count") else 1
    seats = record.required("seats", whole(1, MAX_AMOUNT))
    depot = read_position(record, "depot_lat", "depot_lon")
    spans = shifts.spans(record)
    breaks = () if record.causes else tuple(shifts.breaks(record, (spans[0][0], spans[-1][1])))
    cost = record.optional("fixed_cost", money(MAX_FIXED_COST))
    max_trips = record.optional("max_trips", whole(1, MAX_AMOUNT))
    spaces = read_spaces(record, choices)
    if count is None or seats is None or depot is None:
        return []
    vehicle = record.row, key, str(record.text("name")) or None, count, seats, *depot
    return [FleetRow(*vehicle, *span, cost, max_trips, record.extra(), spaces, breaks) for span in spans]


def _kinds(rows: list[FleetRow], table: RecordTable, notes: list[str]) -> list[FleetRow]:
    """Blames the records whose rows cannot be joined."""
    # "Fahrzeug" is no id where its cells repeat, as it may hold a make. Split shifts show that it is one.
    for header in () if "id" in table.layout.fields else table.layout.headers:
        if is_listed(header, "words", "vehicle") and all(header in row.extra for row in rows):
            fleet, clashes = _by_id([row._replace(id=row.extra[header]) for row in rows])
            if not clashes and len(fleet) < len(rows) and not table.choices.fields_of("fleet", header):
                notes.append(f"{table.label}: rows that agree in {quote(header)} are taken as a split shift.")
                return fleet
    fleet, clashes = _by_id(rows)
    records = {record.row: record for record in table.records}
    for row, field, cause in clashes:
        if field:
            records[row].blame(field, cause)
        else:
            records[row].causes.append(Cause("", cause))
    return fleet


def _by_id(rows: Sequence[FleetRow]) -> tuple[list[FleetRow], list[Clash]]:
    parts: dict[str, list[FleetRow]] = defaultdict(list)
    for row in rows:
        parts[row.id].append(row)
    clashes: list[Clash] = []
    return [joined(own, clashes) for own in parts.values()], clashes


def _lookalikes(fleet: Sequence[FleetRow]) -> Iterator[str]:
    """Where "Bus 1" and "bus 1." have separate shifts, they may be meant as one vehicle."""
    firsts: dict[str, FleetRow] = {}
    for kind in fleet:
        other = firsts.setdefault(header_key(kind.id) or kind.id, kind)
        if other is not kind and (kind.shift[0] >= other.shift[1] or other.shift[0] >= kind.shift[1]):
            yield (
                f"{quote(other.id)} and {quote(kind.id)} are taken as different vehicles; for a split shift, "
                f"spell the id alike in {list_rows([other.row, kind.row])}."
            )
