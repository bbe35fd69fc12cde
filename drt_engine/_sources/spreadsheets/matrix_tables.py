"""A travel matrix kept as a table: long, with a row for each pair, or square."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.limits import MAX_AMOUNT, MAX_PLACES
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.grid import MAX_CELLS, MAX_TITLE_ROWS, Grid, Row, cell_text, filled
from drt_engine._sources.spreadsheets.headers import Columns, Field, unit_in
from drt_engine._sources.spreadsheets.numbers import CLOCKED, number
from drt_engine._sources.spreadsheets.sheet import is_frame, open_grids
from drt_engine._sources.spreadsheets.table import (
    RecordTable,
    choose_sheet,
    find_table,
    header_row,
    sheet_label,
)
from drt_engine._sources.spreadsheets.vocabulary import header_key

COLUMNS = Columns(
    "matrix",
    required=(("from",), ("to",)),
    fields={
        "from": Field(),
        "to": Field(),
        "seconds": Field(dimension="time"),
        "metres": Field(dimension="length"),
    },
)
FEWEST_PAIRS = 9
"""In a smaller matrix, no cell can be spared."""

_NO_ROAD = {"", "-", "null", "none", "na", "n/a", "nan", "inf", "infinity"}
_DECIMAL_MARK = re.compile(r"\d*([.,])(\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+")
_FORMS = 'give the columns "from", "to" and "seconds", or a square table with the same ids along both sides'


class RawMatrix(NamedTuple):
    """Not yet rounded; NaN for a blank."""

    ids: list[str] | None
    seconds: NDArray[np.float64]
    metres: NDArray[np.float64] | None


def read_matrix_table(
    source: Any, label: str, notes: list[str], encoding: str | None, choices: Choices | None = None
) -> RawMatrix:
    if is_frame(source):
        if numeric := _numeric_frame(source):
            return numeric
        if source.index.names == [None] and _labels(source.index) == _labels(source.columns):
            source = source.rename_axis(index=" ")  # a named index is read as a column
    columns = COLUMNS.chosen(choices)
    grids = open_grids(source, label, notes, encoding, partial(_fit, columns), MAX_CELLS)
    if any(grid.rows and columns.is_header(header_row(grid, columns).cells) for grid in grids):
        grid = choose_sheet(grids, columns, label, notes)
        return _long(find_table(grid, columns, sheet_label(label, grid, grids), notes), grid, notes)
    squares = [(grid, top) for grid in grids if (top := _square_header(grid)) is not None]
    if not squares:
        first = next((grid.rows[0].cells for grid in grids if grid.rows), None)
        seen = f"no matrix is found under {', '.join(map(quote, first[:6]))}" if first else "it is empty"
        if any(_square_header(grid, str.casefold) is not None for grid in grids):
            raise InputError(
                f"{label}: the ids along the top and down the side differ in case; write them alike"
            )
        raise InputError(f"{label}: {seen}; {_FORMS}")
    grid, top = min(squares, key=lambda square: (square[0].hidden, not _is_about_time(square[0])))
    if len(squares) > 1:
        notes.append(f"{label}: several sheets hold a matrix; only {quote(grid.sheet)} was read.")
    return _square(grid, top, sheet_label(label, grid, grids), notes)


def _fit(columns: Columns, cells: Sequence[str]) -> int:
    """Rows of decimal commas split well at commas too, but only the true separator leaves no other."""
    if columns.is_header(cells):
        return MAX_CELLS
    return 0 if any(";" in cell or "\t" in cell for cell in cells) else filled(cells)


def _labels(axis: Iterable[object]) -> set[str]:
    return set(map(cell_text, axis))


def _is_about_time(grid: Grid) -> bool:
    return any(word in header_key(grid.sheet or "") for word in ("second", "time", "duration"))


def _numeric_frame(frame: Any) -> RawMatrix | None:
    """A square DataFrame of numbers, without the detour through text."""
    size = len(frame)
    if not size or frame.shape != (size, size) or any(dtype.kind not in "iuf" for dtype in frame.dtypes):
        return None
    rows, columns = ([str(cell_text(name)) for name in axis] for axis in (frame.index, frame.columns))
    if len(set(rows)) < size or set(rows) != set(columns):
        return None
    column_of = {name: k for k, name in enumerate(columns)}
    seconds = frame.to_numpy(np.float64, na_value=np.nan)[:, [column_of[name] for name in rows]]
    np.fill_diagonal(seconds, np.nan_to_num(seconds.diagonal()))
    unlabelled = list(frame.index) == list(frame.columns) == list(range(size))
    return RawMatrix(None if unlabelled else rows, seconds, None)


def _amount_reader(grid: Grid, rows: Iterable[Iterable[str]]) -> Callable[[str], float]:
    """Reads seconds or metres, telling 1.234 from 1234 by the marks that the other cells use."""
    matches = (_DECIMAL_MARK.fullmatch(cell) for cells in rows for cell in cells if not cell.isdigit())
    marks = {match[1] or match[3] for match in matches if match}
    mark = marks.pop() if len(marks) == 1 else "." if grid.separator == "," else None

    def read(cell: str) -> float:
        if len(cell) < 10 and (cell.replace(".", "", 1) if mark == "." else cell).isdecimal():
            return float(cell)
        if cell.casefold() in _NO_ROAD:
            return math.nan
        if clock := CLOCKED.fullmatch(cell):
            return int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
        value = number(cell, mark)
        if value is None or value > MAX_AMOUNT:
            raise InputError(
                f"{quote(cell)} is not a number up to {MAX_AMOUNT:,}; give one, or -1 for no road"
            )
        return value

    return read


def _check_places(count: int, label: str) -> None:
    if count > MAX_PLACES:
        raise InputError(f"{label}: {count:,} places are past the limit of {MAX_PLACES:,}; drop unused ones")


def _unit(table: RecordTable, field: str, notes: list[str]) -> tuple[str, float] | None:
    """A field that the table has, with the seconds or metres in its unit."""
    if field not in table.layout.fields:
        return None
    if field not in table.layout.factors:
        header = table.layout.headers[table.layout.fields[field]]
        notes.append(f"{table.label}: column {quote(header)} names no unit, and is read as {field}.")
    return field, table.layout.factors.get(field, 1)


def _long(table: RecordTable, grid: Grid, notes: list[str]) -> RawMatrix:
    time, length = _unit(table, "seconds", notes), _unit(table, "metres", notes)
    if time is None:
        seen = ", ".join(map(quote, table.layout.headers[:30]))
        raise InputError(f'{table.label}: no column "seconds" or "minutes" among the headers {seen}; add one')
    if length is not None and not any(record.text(length[0]) for record in table.records):
        length = None
    units = [time] if length is None else [time, length]
    ends = (record.text(end) for record in table.records for end in ("from", "to"))
    index = {str(key): k for k, key in enumerate(filter(None, dict.fromkeys(ends)))}
    _check_places(len(index), table.label)
    read = _amount_reader(grid, ((record.text(field) for field, _ in units) for record in table.records))
    matrices = np.full((len(units), len(index), len(index)), np.nan)
    given = np.zeros((len(index), len(index)), np.int32)  # the row that gave each pair
    odd: list[tuple[str, str]] = []
    for record in table.records:
        start, end = record.required("from", str), record.required("to", str)
        if start is None or end is None or record.causes:
            continue
        amounts = [_scaled(record.text(f), record.read(f, read), factor) for f, factor in units]
        odd += [(f"row {record.row}, {cause.column}", cause.message) for cause in record.causes]
        record.causes.clear()
        i, j = index[start], index[end]
        if given[i, j] and not np.array_equal(matrices[:, i, j], amounts, equal_nan=True):
            record.blame("to", f"{quote(start)} to {quote(end)} differs from row {given[i, j]}; keep one")
        matrices[:, i, j], given[i, j] = amounts, record.row
    table.raise_faults(_too_many(odd, len(table.records), table.label, notes))
    for matrix in matrices:
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    np.fill_diagonal(given, 1)
    _note_absent(given == 0, list(index), table.label, notes)
    return RawMatrix(list(index), matrices[0], None if length is None else matrices[1])


def _too_many(odd: list[tuple[str, str]], pairs: int, label: str, notes: list[str]) -> list[tuple[str, str]]:
    """The places and faults of unreadable cells, unless they are so few that each is worth only a note."""
    if len(odd) > max(pairs // 100, pairs >= FEWEST_PAIRS):
        return odd
    notes += [f"{label}, {place}: {message}. It is taken as blank." for place, message in odd[:10]]
    return []


def _scaled(cell: str, value: float | None, factor: float) -> float:
    return math.nan if value is None else value if ":" in cell or value < 0 else value * factor


def _note_absent(absent: NDArray[np.bool_], ids: list[str], label: str, notes: list[str]) -> None:
    if count := int(absent.sum()):
        start, end = divmod(int(absent.argmax()), len(ids))
        notes.append(
            f"{label}: no time is given for {count:,} of the pairs, such as from {quote(ids[start])} to "
            f"{quote(ids[end])}; they are taken to have no road."
        )


def _row_id(row: Row) -> tuple[int, str]:
    return next((column, cell) for column, cell in enumerate(row.cells) if cell)


def _square_header(grid: Grid, key: Callable[[str], str] = str) -> int | None:
    """The index of the first row whose cells are mostly the ids that start the rows below it."""
    last_start = {key(_row_id(row)[1]): index for index, row in enumerate(grid.rows)}
    for top, row in enumerate(grid.rows[:MAX_TITLE_ROWS]):
        shared = sum(last_start.get(key(cell), 0) > top for cell in set(row.cells))
        if shared >= 2 and 2 * shared >= filled(row.cells):
            return top
    return None


def _square_unit(grid: Grid, top: int, corner: str, label: str, notes: list[str]) -> float:
    """The seconds in the unit that the corner cell, a title or the sheet's name gives."""
    titles = (cell for row in grid.rows[:top] for cell in row.cells)
    for text in (corner, *titles, grid.sheet or ""):
        # A lone letter in a title is seldom a unit.
        if (factor := unit_in(re.sub(r"(?<![(\[])\b\w\b", "", text), "time")) is not None:
            if factor != 1:
                notes.append(f"{label}: as {quote(text)} names a unit, each 1 is read as {factor:g} s.")
            return factor
    return 1


def _square(grid: Grid, top: int, label: str, notes: list[str]) -> RawMatrix:
    header, body = grid.rows[top], grid.rows[top + 1 :]
    side = min(_row_id(row)[0] for row in body)
    starts = Counter(row.cells[side] for row in body)
    # R leaves out the corner cell.
    no_corner = header.cells[side] in starts and header.cells[side] not in header.cells[side + 1 :]
    labels = [*([""] if no_corner else []), *header.cells][side + 1 :]
    while labels and not labels[-1]:
        labels.pop()
    index = {str(key): k for k, key in enumerate(filter(None, dict.fromkeys(labels)))}
    _check_places(len(index), label)
    faults = Faults(label)
    for key, count in Counter(filter(None, labels)).items():
        if count > 1 or starts[key] != 1:
            found = f"{quote(key)} heads {count} of the columns and {starts[key]} of the rows"
            faults.add("", f"row {header.number}", f"{found}; give each id one row and one column")
    read = _amount_reader(grid, (row.cells[side + 1 :] for row in body))
    factor = _square_unit(grid, top, "" if no_corner else header.cells[side], label, notes)
    seconds = np.full((len(index), len(index)), np.nan)
    odd: list[tuple[str, str]] = []
    for row in body:
        key, cells = row.cells[side], row.cells[side + 1 :]
        if row.fault or any(cells[len(labels) :]):
            faults.add("", f"row {row.number}", row.fault or "it has more cells than the header; remove them")
        elif grid.separator and len(cells) < len(labels):
            faults.add("", f"row {row.number}", "it has fewer cells than the header; give one for each id")
        elif key not in index:
            faults.add(
                "", f"row {row.number}", f"no column is headed {quote(key)}; add one or remove the row"
            )
        else:
            for end, cell in zip(labels, cells, strict=False):
                try:
                    if end:
                        seconds[index[key], index[end]] = _scaled(cell, read(cell), factor)
                    elif cell:
                        raise InputError(f"{quote(cell)} stands under no id; add one or remove the cell")
                except InputError as error:
                    odd.append((f"row {row.number}, column {quote(end)}", str(error)))
    for place, message in _too_many(odd, seconds.size, label, notes):
        faults.add("", place, message)
    faults.raise_any()
    np.fill_diagonal(seconds, np.nan_to_num(seconds.diagonal()))
    _note_absent(np.isnan(seconds), list(index), label, notes)
    return RawMatrix(list(index), seconds, None)
