"""The DataFrames whose rows belong to a row of another table: a request's walks and a vehicle's breaks."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, closest, row_place
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._formats.breaks import read_break
from drt_engine._formats.fields import read_fields
from drt_engine._formats.instance.cells import ENDS, add_ends, as_text, columns_of, converter, is_blank
from drt_engine._model.instance import Break

WALK_COLUMNS = {"request": values.ID, "stop": values.ID, "seconds": values.AMOUNT}
BREAK_COLUMNS = ("vehicle", *ENDS["window"], "seconds")


def _side_columns(
    table: str,
    frame: pd.DataFrame,
    known: Collection[str],
    required: Collection[str],
    faults: Faults,
    notes: list[str],
) -> dict[str, list[Any]] | None:
    """None if a required column is missing, which is a fault unless the table is empty."""
    columns = columns_of(frame, known)
    others = [column for column in columns if column not in known]
    if missing := [column for column in required if column not in columns]:
        for column in missing if len(frame) else ():
            like = closest(column, others)
            faults.add(
                table, "", f'column "{column}" is missing; {f"rename {quote(like)}" if like else "add it"}'
            )
        return None
    notes += [
        f'{table}, column {quote(other)}: left out, as a {table[:-1]} has no "extra"' for other in others
    ]
    return columns


def attach_walks(
    frame: pd.DataFrame, data: Mapping[str, list[dict[str, Any]]], faults: Faults, notes: list[str]
) -> None:
    columns = _side_columns("walks", frame, WALK_COLUMNS, WALK_COLUMNS, faults, notes)
    if columns is None:
        return
    known = {
        field: {row["id"]: row for row in data.get(f"{field}s", ()) if isinstance(row.get("id"), str)}
        for field in ("request", "stop")
    }
    requests, stops = known.values()
    found: dict[str, dict[str, int]] = {}
    cells = (
        map(converter(column, value_type), columns[column]) for column, value_type in WALK_COLUMNS.items()
    )
    for number, (request, stop, seconds) in enumerate(zip(*cells, strict=True), 1):
        try:
            seconds = values.AMOUNT.read(seconds)
            sound = request in requests and stop in stops
        except (InputError, TypeError):  # TypeError: a cell that cannot be hashed
            sound = False
        if not sound:
            _explain_walk(
                dict(zip(WALK_COLUMNS, (request, stop, seconds), strict=True)), number, known, faults
            )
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
    fields = read_fields(walk, WALK_COLUMNS, faults, "walks", number)
    for field in WALK_COLUMNS:
        key = fields.get(field)
        if field not in fields:
            faults.add("walks", row_place(number), f'"{field}" is missing; add it')
        elif field in known and key is not None and key not in known[field]:
            fix = faults.suggest(key, known[field], f"correct the id, or add it to {field}s")
            faults.add("walks", row_place(number, field=field), f"there is no {field} {quote(key)}; {fix}")


def attach_breaks(
    frame: pd.DataFrame, vehicles: list[dict[str, Any]], faults: Faults, notes: list[str]
) -> None:
    # Both ends are asked for, or a column under another name would leave the break free to move all day.
    columns = _side_columns("breaks", frame, BREAK_COLUMNS, BREAK_COLUMNS, faults, notes)
    if columns is None:
        return
    known = {row["id"]: row for row in vehicles if isinstance(row.get("id"), str)}
    number_of = converter("seconds", values.AMOUNT)
    rows = [{"seconds": None if is_blank(cell) else number_of(cell)} for cell in columns["seconds"]]
    for end, column in enumerate(ENDS["window"]):
        add_ends("breaks", column, columns[column], "window", end, rows, faults)
    found: dict[str, list[Break]] = {}
    for number, (key, row) in enumerate(zip(map(as_text, columns["vehicle"]), rows, strict=True), 1):
        breaks = []
        if is_blank(key):
            faults.add("breaks", row_place(number), '"vehicle" is missing; add it')
        elif not isinstance(key, str) or key not in known:
            fix = faults.suggest(
                key if isinstance(key, str) else None, known, "correct the id, or add it to vehicles"
            )
            faults.add(
                "breaks", row_place(number, field="vehicle"), f"there is no vehicle {quote(key)}; {fix}"
            )
        else:
            breaks = found.setdefault(key, [])
        try:
            breaks.append(read_break(row))
        except InputError as error:
            for fault in error.faults:
                faults.add("breaks", row_place(number), fault)
    for key, breaks in found.items():
        if known[key].setdefault("breaks", breaks) is not breaks:
            faults.add("breaks", "", f'vehicle {quote(key)} has a "breaks" cell too; keep one')
