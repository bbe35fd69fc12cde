"""Columns that hold each distinct value once, and the kinds of value in a feed."""

import datetime
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

DAY = 86_400
BLANK = -1  # in place of a time or an index

_TIME = re.compile(r"([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9])(?:\.0+)?)?")
_DATE = re.compile(r"([0-9]{4})([-/]?)([0-9]{2})\2([0-9]{2})")
_WHOLE = re.compile(r"([0-9]{1,18})(?:\.0*)?")


class Column(NamedTuple):
    """Row ``k`` holds ``values[codes[k]]``, or ``values[k]`` if there are no codes."""

    codes: NDArray[Any] | None
    values: NDArray[Any]

    @classmethod
    def of(cls, codes: NDArray[Any], texts: list[str]) -> "Column":
        return cls(codes.astype(np.min_scalar_type(-len(texts) - 1)), np.array(texts, dtype=object))

    @classmethod
    def blank(cls, rows: int) -> "Column":
        return cls(np.broadcast_to(np.int8(0), rows), np.array([""], dtype=object))

    def map(self, convert: Callable[[Any], object], dtype: DTypeLike) -> "Column":
        return Column(self.codes, np.fromiter(map(convert, self.values), dtype, len(self.values)))

    def at(self, rows: NDArray[Any] | slice = slice(None)) -> NDArray[Any]:
        return np.asarray(self.values[rows if self.codes is None else self.codes[rows]])

    def packed(self) -> "Column":
        """The same rows in whichever form takes least memory."""
        cells = self.at()
        if len(self.values) == 1:
            return Column(None, np.broadcast_to(self.values, len(cells)))
        if self.codes is None or self.codes.nbytes + self.values.nbytes < cells.nbytes:
            return self
        return Column(None, cells)


class Chunk(NamedTuple):
    """Consecutive rows of a table, as trimmed text."""

    first_row: int
    size: int
    columns: dict[str, Column]
    progress: float  # the fraction of the table read so far


def read_time(text: str) -> int | None:
    match = _TIME.fullmatch(text)
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else None


def read_day(text: str) -> datetime.date | None:
    match = _DATE.fullmatch(text)
    try:
        return datetime.date(int(match[1]), int(match[3]), int(match[4])) if match else None
    except ValueError:
        return None


def read_whole(text: str) -> int | None:
    match = _WHOLE.fullmatch(text)
    return int(match[1]) if match else None


def read_decimal(text: str) -> float:
    """The number, or NaN."""
    try:
        number = float(text.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return np.nan
    return number if abs(number) < 1e30 else np.nan
