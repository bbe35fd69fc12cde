"""Checking travel matrices, given as lists or arrays, and copying them to int32."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.limits import MAX_AMOUNT, MAX_PLACES
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._model.travel import Matrices, Matrix, row_blocks

MAX_CELLS_LISTED = 20  # faults in a matrix are systematic, and there can be a hundred million
_BLANK = -1  # null or negative
_FAULTY = -2  # reported already
_PLAIN = {int, float, type(None)}


def read_matrices(
    load: Callable[[str], Any], table: str, faults: Faults
) -> Matrices | tuple[str, ...] | None:
    """The matrices; only the ids if the matrices are faulty; None if the ids are.

    `load` gives ``ids``, ``seconds`` or ``metres`` on demand, so that one raw matrix is held at a time.
    """
    given = load("ids")
    items = values.as_list(given)
    try:
        if items is not None and len(items) > MAX_PLACES:
            raise InputError(f"{len(items):,} places are past the limit of {MAX_PLACES:,}; drop unused ones")
        ids: tuple[str, ...] = values.IDS.read(given)
    except InputError as error:
        for fault in error.faults:
            faults.add(table, '"ids"', fault)
        return None
    readers = [_MatrixReader(ids, table, field, faults) for field in ("seconds", "metres")]
    seconds, metres = (reader.read(load(reader.field)) for reader in readers)
    if seconds is not None and metres is not None:
        for rows in row_blocks(len(ids)):
            metres[rows][seconds[rows] < 0] = 0
            readers[1].report(
                rows.start,
                metres[rows] == _BLANK,
                lambda i, j: (
                    "the distance is null or negative, but the road has a driving time; "
                    "give its length, or make the seconds null for no road"
                ),
            )
    for reader in readers:
        reader.finish()
    if seconds is None or metres is None or any(reader.count for reader in readers):
        return ids
    return Matrices(ids, seconds, metres)


class _MatrixReader:
    def __init__(self, ids: Sequence[str], table: str, field: str, faults: Faults) -> None:
        self.ids, self.table, self.field, self.faults = ids, table, field, faults
        self.count = 0

    def read(self, given: Any) -> Matrix | None:
        """A copy with `_BLANK` and `_FAULTY` marks; None if the shape is wrong."""
        size = len(self.ids)
        if hasattr(given, "columns") and hasattr(given, "loc"):
            given = self._align(given)
            if given is None:
                return None
        if isinstance(given, np.ndarray) and given.dtype.kind in "iuf":
            if given.shape != (size, size) and (size or given.size):
                self._add("", f"its shape is {given.shape}; the {size:,} ids need ({size}, {size})")
                return None
        elif (given := self._square_rows(given)) is None:
            return None
        matrix = np.empty((size, size), np.int32)
        for rows in row_blocks(size):
            matrix[rows] = self._convert(rows.start, given[rows])
        return matrix

    def report(self, start: int, wrong: NDArray[np.bool_], explain: Callable[[int, int], str]) -> None:
        """Add a fault for the cells marked in a block whose first row is `start`."""
        total = int(np.count_nonzero(wrong))
        if not total:
            return
        room = max(0, MAX_CELLS_LISTED - self.count)
        cells = np.argwhere(wrong)[:room].tolist() if room else []
        for i, j in cells:
            self._add(f" from {quote(self.ids[start + i])} to {quote(self.ids[j])}", explain(i, j))
        self.count += total - len(cells)

    def finish(self) -> None:
        if self.count > MAX_CELLS_LISTED:
            message = f"{self.count - MAX_CELLS_LISTED:,} more faults are not listed"
            self.faults.add(self.table, quote(self.field), message)

    def _add(self, place: str, message: str) -> None:
        self.count += 1
        if self.count <= MAX_CELLS_LISTED:
            self.faults.add(self.table, quote(self.field) + place, message)

    def _align(self, frame: Any) -> Any:
        """A DataFrame's values in the order of the ids; by position only if it has no labels."""
        rows, columns = ([str(label) for label in axis] for axis in (frame.index, frame.columns))
        if sorted(rows) == sorted(columns) == sorted(self.ids):
            row, column = ({label: k for k, label in enumerate(axis)} for axis in (rows, columns))
            return frame.iloc[[row[key] for key in self.ids], [column[key] for key in self.ids]].to_numpy()
        if rows == columns == [str(k) for k in range(len(rows))]:
            return frame.to_numpy()
        self._add("", "the DataFrame's labels are not the ids; label its rows and its columns with them")
        return None

    def _square_rows(self, given: object) -> list[Any] | None:
        size = len(self.ids)
        rows = values.as_list(given)
        if rows is None:
            self._add("", f"{quote(given)} is not a matrix; give a list of rows, one for each id")
            return None
        if len(rows) != size:
            self._add("", f"it has {len(rows):,} rows; give one for each of the {size:,} ids")
            return None
        lists = [values.as_list(row) for row in rows]
        for key, row, cells in zip(self.ids, rows, lists, strict=True):
            if cells is None or len(cells) != size:
                wrong = (
                    f"{quote(row)} is not a row" if cells is None else f"the row has {len(cells):,} values"
                )
                self._add(f" from {quote(key)}", f"{wrong}; give a value for each of the {size:,} ids")
        return None if self.count else lists

    def _convert(self, start: int, block: Any) -> NDArray[Any]:
        if isinstance(block, list):
            numbers = np.array([_floats(row) for row in block])
        else:
            numbers = block.astype(np.float64) if block.dtype.kind != "i" else block
            numbers = np.asarray(np.ma.filled(numbers, _BLANK))
        wrong = numbers > MAX_AMOUNT
        if numbers.dtype.kind == "f":
            wrong |= ~np.isfinite(numbers) | ((numbers > 0) & (numbers != np.floor(numbers)))
        self.report(start, wrong, lambda i, j: _explain(block[i][j] if type(block) is list else block[i, j]))
        return np.where(wrong, _FAULTY, np.where(numbers < 0, _BLANK, numbers))


def _floats(row: Sequence[Any]) -> NDArray[np.float64]:
    """A row as floats, with `_BLANK` for null and NaN for whatever is no number."""
    kinds = set(map(type, row))
    if kinds <= _PLAIN:
        try:
            return np.array([_BLANK if c is None else c for c in row] if type(None) in kinds else row, float)
        except OverflowError:
            pass
    numbers = (_BLANK if cell is None else values.as_number(cell) for cell in row)
    return np.array([np.nan if n is None or not abs(n) < 1e300 else n for n in numbers], float)


def _explain(cell: object) -> str:
    number = values.as_number(cell)
    if number is not None and 0 < number <= MAX_AMOUNT:
        return f"{quote(number)} is not a whole number; round the matrix"
    wrong = "is too large" if number is not None and number > MAX_AMOUNT else "is not a usable number"
    return f"{quote(cell)} {wrong}; give a whole number up to {MAX_AMOUNT:,}, or null or -1 for no road"
