"""Instances from and to pandas DataFrames. Frames become rows of the file format, which the reader checks."""

import datetime
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from drt_engine._base.clock import parse_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, closest, row_place
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._formats.fields import FORMAT, SYNONYMS, TABLES, read_fields
from drt_engine._formats.instance.reader import validate
from drt_engine._formats.instance.streets import streets_to_dict
from drt_engine._formats.instance.tables import refuse_oversize
from drt_engine._formats.instance.writer import travel_to_dict, without_roads
from drt_engine._model.instance import Instance, streets_of, travel_of
from drt_engine._model.travel import Matrices

_ENDS = {"window": ("earliest", "latest"), "shift": ("shift_start", "shift_end")}
_TIMES = {"departure", "arrival", "booked_at", *_ENDS["window"], *_ENDS["shift"]}
# Columns of these names may hold an operator's own data, from before they were fields.
_ONCE_EXTRA = {"direction", "arrival", "end_depot"}
_WALKS = {"request": values.ID, "stop": values.ID, "seconds": values.AMOUNT}
_NUMBER = re.compile(r"\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*")
_CLOSE = 0.8  # stricter than for errors, as most unknown columns are meant


def read_frames(frames: Mapping[str, Any], walks: Any, rest: Mapping[str, Any]) -> Instance:
    faults = Faults()
    given = {table: frame for table, frame in {**frames, "walks": walks}.items() if frame is not None}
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
        _attach_walks(given["walks"], data, faults, notes)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return validate({"format": FORMAT, **data, **rest, "travel": _travel(rest["travel"])}, faults)


def to_frames(instance: Instance) -> dict[str, Any]:
    data = without_roads(instance)
    walks = [(row["id"], *walk) for row in data["requests"] for walk in row.pop("stops").items()]
    frames: dict[str, Any] = {"walks": pd.DataFrame(walks, columns=list(_WALKS))}
    for table, spec in TABLES.items():
        if table not in data:
            continue
        for row in data[table]:
            for field in _ENDS.keys() & row.keys():
                row.update(zip(_ENDS[field], row.pop(field), strict=True))
            if "depots" in row and all(_depots(depot) == [depot] for depot in row["depots"]):
                row["depots"] = "|".join(row["depots"])
        used = {*spec.required, "departure"}.union(*data[table])
        columns = [column for field in spec.fields for column in _ENDS.get(field, (field,)) if column in used]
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


def _columns(frame: pd.DataFrame, keys: Collection[str]) -> dict[str, list[Any]]:
    """Each column's cells, None where missing. Index levels named like one of `keys` count as columns."""
    series = {str(name): frame.iloc[:, k] for k, name in enumerate(frame.columns)}
    for name in frame.index.names:
        if isinstance(name, str) and name in keys and name not in series:
            series[name] = frame.index.get_level_values(name).to_series()
    return {
        name: [None if gap else cell for cell, gap in zip(cells.tolist(), cells.isna().tolist(), strict=True)]
        for name, cells in series.items()
    }


def frame_rows(
    table: str, frame: pd.DataFrame, faults: Faults, notes: list[str], depots: Collection[object] = ()
) -> list[dict[str, Any]]:
    fields = dict(TABLES[table].fields)
    ends = {end: (field, k) for field in _ENDS if field in fields for k, end in enumerate(_ENDS[field])}
    known = [*ends, *fields]
    columns = _columns(frame, known)
    for column in _ONCE_EXTRA & fields.keys() & columns.keys():
        if misfit := _first_misfit(column, columns[column], fields[column], depots):
            notes.append(
                f'{table}, column "{column}": kept under "extra" and not planned for, as in {misfit}'
            )
            del fields[column]
    rows: list[dict[str, Any]] = [{} for _ in range(len(frame))]
    for column, cells in columns.items():
        if column in fields:
            convert = _converter(column, fields[column])
            for row, cell in zip(rows, cells, strict=True):
                # An empty name or line is a value; any other empty cell is an absent field.
                if not _blank(cell) or (cell is not None and fields[column] is values.TEXT):
                    row[column] = convert(cell)
    for column, cells in columns.items():
        if column in ends and ends[column][0] in columns:
            faults.add(table, f"column {quote(column)}", f'"{ends[column][0]}" is given too; keep one')
        elif column in ends:
            _add_ends(table, column, cells, *ends[column], rows, faults)
        elif column not in fields:
            _add_extra(table, column, cells, rows, faults)
            meant = SYNONYMS.get(column.lower())
            meant = meant if meant in fields and meant not in _ENDS else closest(column, known, _CLOSE)
            if meant not in (None, column):
                notes.append(f'{table}, column {quote(column)}: kept under "extra"; did you mean "{meant}"?')
    return rows


def _first_misfit(
    column: str, cells: list[Any], value_type: values.ValueType, depots: Collection[object]
) -> str | None:
    """The row and the fault of the first cell that does not suit the field."""
    convert = _converter(column, value_type)
    for number, cell in enumerate(cells, 1):
        if _blank(cell):
            continue
        try:
            value = value_type.read(convert(cell))
        except InputError as error:
            return f"{row_place(number)} {error}"
        if column == "end_depot" and value not in depots:
            return f"{row_place(number)} {quote(value)} is not a depot; give the id of one"
    return None


def _add_ends(
    table: str,
    column: str,
    cells: list[Any],
    field: str,
    end: int,
    rows: list[dict[str, Any]],
    faults: Faults,
) -> None:
    for number, (row, cell) in enumerate(zip(rows, cells, strict=True), 1):
        if not _blank(cell):
            try:
                row.setdefault(field, [None, None])[end] = parse_time(_time(cell))
            except InputError as error:
                faults.add(table, row_place(number, row.get("id"), column), str(error))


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


def _attach_walks(
    frame: pd.DataFrame, data: Mapping[str, list[dict[str, Any]]], faults: Faults, notes: list[str]
) -> None:
    columns = _columns(frame, _WALKS)
    if missing := [column for column in _WALKS if column not in columns]:
        for column in missing if len(frame) else ():
            like = closest(column, columns.keys() - _WALKS.keys())
            faults.add(
                "walks", "", f'column "{column}" is missing; {f"rename {quote(like)}" if like else "add it"}'
            )
        return
    notes += [
        f'walks, column {quote(c)}: left out, as a walk has no "extra"' for c in columns if c not in _WALKS
    ]
    known = {
        field: {row["id"]: row for row in data.get(f"{field}s", ()) if isinstance(row.get("id"), str)}
        for field in ("request", "stop")
    }
    requests, stops = known.values()
    found: dict[str, dict[str, int]] = {}
    cells = (map(_converter(column, value_type), columns[column]) for column, value_type in _WALKS.items())
    for number, (request, stop, seconds) in enumerate(zip(*cells, strict=True), 1):
        try:
            seconds = values.AMOUNT.read(seconds)
            sound = request in requests and stop in stops
        except (InputError, TypeError):  # TypeError: a cell that cannot be hashed
            sound = False
        if not sound:
            _explain_walk(dict(zip(_WALKS, (request, stop, seconds), strict=True)), number, known, faults)
        elif stop in (walks := found.setdefault(request, {})):
            message = f"an earlier row also joins {quote(request)} to {quote(stop)}; keep one"
            faults.add("walks", row_place(number), message)
        else:
            walks[stop] = seconds
    for key, walks in found.items():
        if requests[key].setdefault("stops", walks) is not walks:
            faults.add("walks", "", f'request {quote(key)} has a "stops" cell too; keep one')


def _explain_walk(
    walk: Mapping[str, Any], number: int, known: Mapping[str, Collection[str]], faults: Faults
) -> None:
    fields = read_fields(walk, _WALKS, faults, "walks", number)
    for field in _WALKS:
        key = fields.get(field)
        if field not in fields:
            faults.add("walks", row_place(number), f'"{field}" is missing; add it')
        elif field in known and key is not None and key not in known[field]:
            fix = faults.suggest(key, known[field], f"correct the id, or add it to {field}s")
            faults.add("walks", row_place(number, field=field), f"there is no {field} {quote(key)}; {fix}")


def _travel(given: Any) -> Any:
    """Travel with its ids spelt as in the tables, or taken from the matrix's labels."""
    if not isinstance(given, Mapping):
        return given
    ids = given.get("ids")
    if ids is None and isinstance(given.get("seconds"), pd.DataFrame):
        ids = given["seconds"].index
    items = values.as_list(ids)
    return given if items is None else {**given, "ids": [_text(item) for item in items]}


def _blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell)


def _converter(column: str, value_type: values.ValueType) -> Callable[[Any], Any]:
    """What undoes pandas' guess at a column's type. A cell that makes no sense is left for the reader."""
    if column in _TIMES:
        return _time
    if column == "depots":
        return _depots
    if value_type.schema["type"] in ("integer", "number"):
        return _number
    return _text if value_type.schema["type"] == "string" else lambda cell: cell


def _text(cell: Any) -> Any:
    """Ids like 7 are read as numbers, and as 7.0 in a column with gaps."""
    number = None if isinstance(cell, str) else values.as_number(cell)
    if isinstance(number, int):
        return str(number)
    # Past 2**53 a float has lost the id's last digits.
    return str(int(number)) if number is not None and number.is_integer() and abs(number) < 2**53 else cell


def _number(cell: Any) -> Any:
    """``dtype=str``, which keeps the zeros of ids like 007, makes numbers text as well."""
    return float(cell) if isinstance(cell, str) and _NUMBER.fullmatch(cell) else cell


def _time(cell: Any) -> Any:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    return cell.isoformat() if isinstance(cell, datetime.time) else cell


def _depots(cell: Any) -> Any:
    cell = _text(cell)
    return [depot.strip() for depot in cell.split("|")] if isinstance(cell, str) else cell
