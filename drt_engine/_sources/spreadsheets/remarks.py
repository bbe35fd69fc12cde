"""Rows that stand in a table without being its data: comments, units and totals."""

import math
import re
from collections.abc import Sequence

from drt_engine._sources.spreadsheets.grid import Failed, Row, filled
from drt_engine._sources.spreadsheets.headers import Columns, Layout
from drt_engine._sources.spreadsheets.numbers import number
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.vocabulary import header_key

_COMMENT = re.compile(r"(#|//)(?!\w)|```")  # "#12" may be an id
_UNIT = re.compile(r"[(\[]?(\W{1,2}|deg(rees)?|h?h:mm(:ss)?|s|sec|m|km|min|pax|eur|usd|gbp)[)\]]?", re.I)
_TOTALS = {"total", "totals", "grandtotal", "totale", "totaal", "sum", "summe", "gesamt", "soma", "suma"}


def looks_like_data(row: Row, layout: Layout, columns: Columns) -> bool:
    record = Record(row, layout)
    cells = [record.text(field) for field in layout.fields]
    numbers = sum(cell.lstrip("-\u2212")[:1].isdigit() for cell in cells)
    return numbers >= 2 and filled(cells) >= len(columns.required)


def is_comment(row: Row, layout: Layout, columns: Columns) -> bool:
    starts_so = _COMMENT.match(row.cells[0]) and not isinstance(row.cells[0], Failed)
    return bool(starts_so) and not looks_like_data(row, layout, columns)


def is_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in row.cells if cell)


def is_total(row: Row, above: Sequence[Row]) -> bool:
    """A stop or a rider may be called Total too, so the row must hold nothing but numbers, and a sum."""
    word, *rest = ((column, cell) for column, cell in enumerate(row.cells) if cell)
    if header_key(word[1]) not in _TOTALS or any(_value(cell) is None for _, cell in rest):
        return False
    return not rest or any(
        math.isclose(_value(cell) or 0, _column_sum(above, column), rel_tol=1e-6)
        for column, cell in rest[:20]
    )


def _column_sum(rows: Sequence[Row], column: int) -> float:
    return sum(_value(row.cells[column]) or 0 for row in rows if column < len(row.cells))


def _value(cell: str) -> float | None:
    return number(cell, ".")
