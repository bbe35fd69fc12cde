"""Instances from and to pandas DataFrames. Frames become rows of the file format, which the reader checks."""

import datetime
import warnings
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, closest, row_place
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._formats.fields import FORMAT, SYNONYMS, TABLES
from drt_engine._formats.instance.cells import (
    ENDS,
    add_ends,
    as_text,
    columns_of,
    converter,
    is_blank,
    split_depots,
)
from drt_engine._formats.instance.reader import validate
from drt_engine._formats.instance.side_tables import BREAK_COLUMNS, WALK_COLUMNS, attach_breaks, attach_walks
from drt_engine._formats.instance.streets import streets_to_dict
from drt_engine._formats.instance.tables import refuse_oversize
from drt_engine._formats.instance.writer import travel_to_dict, without_roads
from drt_engine._formats.spaces import COUNT, space_meant
from drt_engine._model.instance import Instance, streets_of, travel_of
from drt_engine._model.travel import Matrices

# Columns of these names may hold an operator's own data, from before they were fields.
_ONCE_EXTRA = {
    "direction",
    "arrival",
    "end_depot",
    "max_ride_seconds",
    "spaces",
    "boarding_seconds",
    "breaks",
}
_SPACE = "spaces."  # starts the column of each name
_CLOSE = 0.8  # stricter than for errors, as most unknown columns are meant


def read_frames(frames: Mapping[str, Any], rest: Mapping[str, Any]) -> Instance:
    faults = Faults()
    given = {table: frame for table, frame in frames.items() if frame is not None}
    for table, frame in given.items():
        if not isinstance(frame, pd.DataFrame):
            faults.add(table, "", f"{quote(frame)} is not a DataFrame; make one, or use read_instance")
        else:
            for column in frame.columns[frame.columns.duplicated()].unique():
                faults.add(table, f"column {quote(column)}", "there is more than one; keep one")
    faults.raise_any()
    refuse_oversize({table: len(frame) for table, frame in given.items()}, faults)

    notes: list[str] = []
    data: dict[str, list[dict[str, Any]]] = {}
    for table in (table for table in TABLES if table in given):
        depots = [row.get("id") for row in data.get("depots", ())]
        data[table] = frame_rows(table, given[table], faults, notes, depots)
    if "walks" in given:
        attach_walks(given["walks"], data, faults, notes)
    if "breaks" in given:
        attach_breaks(given["breaks"], data.get("vehicles", []), faults, notes)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return validate({"format": FORMAT, **data, **rest, "travel": _travel(rest["travel"])}, faults)


def to_frames(instance: Instance) -> dict[str, Any]:
    data = without_roads(instance)
    walks = [(row["id"], *walk) for row in data["requests"] for walk in row.pop("stops").items()]
    frames: dict[str, Any] = {"walks": pd.DataFrame(walks, columns=list(WALK_COLUMNS))}
    if breaks := [
        (row["id"], *rest["window"], rest["seconds"])
        for row in data["vehicles"]
        for rest in row.pop("breaks", ())
    ]:
        frames["breaks"] = pd.DataFrame(breaks, columns=list(BREAK_COLUMNS))
    for table, spec in TABLES.items():
        if table not in data:
            continue
        spaces: dict[str, None] = {}
        for row in data[table]:
            if "spaces" in row:
                counts = {_SPACE + name: count for name, count in row.pop("spaces").items()}
                row.update(counts)
                spaces |= dict.fromkeys(counts)
            for field in ENDS.keys() & row.keys():
                row.update(zip(ENDS[field], row.pop(field), strict=True))
            if "depots" in row and all(split_depots(depot) == [depot] for depot in row["depots"]):
                row["depots"] = "|".join(row["depots"])
        used = {*spec.required, "departure"}.union(*data[table])
        spread = {**ENDS, "spaces": tuple(spaces)}
        columns = [
            column for field in spec.fields for column in spread.get(field, (field,)) if column in used
        ]
        frames[table] = pd.DataFrame(data[table], columns=columns)
    travel = travel_of(instance)
    if isinstance(travel, Matrices):
        arrays = {"seconds": travel.seconds.copy(), "metres": travel.metres.copy()}
        frames["travel"] = {"ids": list(travel.ids), **arrays}
    else:
        frames["travel"] = travel_to_dict(travel)
    if (streets := streets_of(instance)) is not None:
        frames["streets"] = streets_to_dict(streets)
    return {part: data[part] for part in data if part != "format"} | frames | {"name": instance.name}


def frame_rows(
    table: str, frame: pd.DataFrame, faults: Faults, notes: list[str], depots: Collection[object] = ()
) -> list[dict[str, Any]]:
    fields = dict(TABLES[table].fields)
    ends = {end: (field, k) for field in ENDS if field in fields for k, end in enumerate(ENDS[field])}
    known = [*ends, *fields]
    columns = columns_of(frame, known)
    spaces = [name for name in columns if "spaces" in fields and name.startswith(_SPACE) and name != _SPACE]
    fields |= dict.fromkeys(spaces, COUNT)
    for column in [name for name in columns if name in spaces or (name in _ONCE_EXTRA and name in fields)]:
        if misfit := _first_misfit(column, columns[column], fields[column], depots):
            notes.append(
                f'{table}, column "{column}": kept under "extra" and not planned for, as in {misfit}'
            )
            del fields[column]
    rows: list[dict[str, Any]] = [{} for _ in range(len(frame))]
    for column, cells in columns.items():
        if column in fields:
            convert = converter(column, fields[column])
            for row, cell in zip(rows, cells, strict=True):
                # An empty name or line is a value; any other empty cell is an absent field.
                if not is_blank(cell) or (cell is not None and fields[column] is values.TEXT):
                    row[column] = convert(cell)
    for column, cells in columns.items():
        if column in ends and ends[column][0] in columns:
            faults.add(table, f"column {quote(column)}", f'"{ends[column][0]}" is given too; keep one')
        elif column in ends:
            add_ends(table, column, cells, *ends[column], rows, faults)
        elif column not in fields:
            _add_extra(table, column, cells, rows, faults)
            if column not in (*known, *spaces) and (meant := _column_meant(column, known)):
                notes.append(f'{table}, column {quote(column)}: kept under "extra"; did you mean {meant}?')
    _gather_spaces(table, [column for column in spaces if column in fields], rows, faults)
    return rows


def _column_meant(column: str, known: Collection[str]) -> str | None:
    if "spaces" in known and (name := space_meant(column)):
        return quote(_SPACE + name)
    meant: str | None = SYNONYMS.get(column.lower(), column.replace("_minutes", "_seconds"))
    if meant not in known or meant in ENDS:
        meant = closest(column, known, _CLOSE)
    if meant == "breaks":
        return 'the table "breaks"'
    return meant and quote(f"{_SPACE}NAME" if meant == "spaces" else meant)


def _gather_spaces(table: str, columns: list[str], rows: list[dict[str, Any]], faults: Faults) -> None:
    for number, row in enumerate(rows if columns else (), 1):
        spaces = {column.removeprefix(_SPACE): row.pop(column) for column in columns if column in row}
        if spaces and row.setdefault("spaces", spaces) is not spaces:
            message = f"{quote(_SPACE + next(iter(spaces)))} is given too; keep one"
            faults.add(table, row_place(number, row.get("id"), "spaces"), message)


def _first_misfit(
    column: str, cells: list[Any], value_type: values.ValueType, depots: Collection[object]
) -> str | None:
    """The row and the fault of the first cell that does not suit the field."""
    convert = converter(column, value_type)
    for number, cell in enumerate(cells, 1):
        if is_blank(cell):
            continue
        try:
            value = value_type.read(convert(cell))
        except InputError as error:
            return f"{row_place(number)} {error}"
        if column == "end_depot" and value not in depots:
            return f"{row_place(number)} {quote(value)} is not a depot; give the id of one"
    return None


def _add_extra(table: str, column: str, cells: list[Any], rows: list[dict[str, Any]], faults: Faults) -> None:
    for number, (row, cell) in enumerate(zip(rows, cells, strict=True), 1):
        extra = row.get("extra", {})
        if cell is None or not isinstance(extra, Mapping):  # the reader refuses such an "extra"
            continue
        if column in extra:
            faults.add(
                table, row_place(number, row.get("id"), column), '"extra" has this key too; rename one'
            )
        if isinstance(cell, datetime.date | datetime.time):
            cell = cell.isoformat()
        elif isinstance(cell, datetime.timedelta | Decimal):
            cell = str(cell)
        row["extra"] = {**extra, column: cell}


def _travel(given: Any) -> Any:
    """Travel with its ids spelt as in the tables, or taken from the matrix's labels."""
    if not isinstance(given, Mapping):
        return given
    ids = given.get("ids")
    if ids is None and isinstance(given.get("seconds"), pd.DataFrame):
        ids = given["seconds"].index
    items = values.as_list(ids)
    return given if items is None else {**given, "ids": [as_text(item) for item in items]}
