"""From the cells of a DataFrame to values of the file format."""

import datetime
import re
from collections.abc import Callable, Collection
from typing import Any

import pandas as pd

from drt_engine._base.clock import parse_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, row_place
from drt_engine._formats import values

ENDS = {"window": ("earliest", "latest"), "shift": ("shift_start", "shift_end")}
_TIMES = {"departure", "arrival", "booked_at", *ENDS["window"], *ENDS["shift"]}
_NUMBER = re.compile(r"\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*")


def columns_of(frame: pd.DataFrame, keys: Collection[str]) -> dict[str, list[Any]]:
    """Each column's cells, None where missing. Index levels named like one of `keys` count as columns."""
    series = {str(name): frame.iloc[:, k] for k, name in enumerate(frame.columns)}
    for name in frame.index.names:
        if isinstance(name, str) and name in keys and name not in series:
            series[name] = frame.index.get_level_values(name).to_series()
    return {
        name: [None if gap else cell for cell, gap in zip(cells.tolist(), cells.isna().tolist(), strict=True)]
        for name, cells in series.items()
    }


def add_ends(
    table: str,
    column: str,
    cells: list[Any],
    field: str,
    end: int,
    rows: list[dict[str, Any]],
    faults: Faults,
) -> None:
    for number, (row, cell) in enumerate(zip(rows, cells, strict=True), 1):
        if not is_blank(cell):
            try:
                row.setdefault(field, [None, None])[end] = parse_time(_time(cell))
            except InputError as error:
                faults.add(table, row_place(number, row.get("id"), column), str(error))


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell)


def converter(column: str, value_type: values.ValueType) -> Callable[[Any], Any]:
    """What undoes pandas' guess at a column's type. A cell that makes no sense is left for the reader."""
    if column in _TIMES:
        return _time
    if column == "depots":
        return split_depots
    if value_type.schema["type"] in ("integer", "number"):
        return _number
    return as_text if value_type.schema["type"] == "string" else lambda cell: cell


def as_text(cell: Any) -> Any:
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


def split_depots(cell: Any) -> Any:
    cell = as_text(cell)
    return [depot.strip() for depot in cell.split("|")] if isinstance(cell, str) else cell
