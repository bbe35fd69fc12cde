"""Splitting CSV and its kin into rows, so that a stray quote spoils one row and no more."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from drt_engine._base.errors import InputError
from drt_engine._sources.spreadsheets.grid import MAX_CELLS, MAX_TITLE_ROWS, Grid, Row, filled, tidy

MAX_LINES_IN_ROW = 100  # bounds the search for a closing quote
MAX_LINE_LENGTH = 131_072  # the csv module's limit on one cell

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^"\w])"?[,;\t ]*', re.IGNORECASE)
_UNCLOSED = 'a quote (") is opened and not closed; close or remove it'

Fit = Callable[[Sequence[str]], int]
"""How much a row looks like the header that is sought."""


def read_delimited(text: str, label: str, fit: Fit, max_rows: int) -> Grid:
    """The rows of `text`, numbered by the line that each starts on. Stops once past `max_rows`."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    # Spreadsheets may save a million empty rows below the table.
    end = text.find("\n", len(text.rstrip("\n ,;\t")))
    text = text if end < 0 else text[:end]
    _check_size(text.count("\n"), label)
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        row = next(number for number, line in enumerate(lines, 1) if len(line) > MAX_LINE_LENGTH)
        raise InputError(
            f"{label}, row {row}: longer than the limit of {MAX_LINE_LENGTH:,} characters; "
            "check that the file is a table"
        )
    if declared := _DECLARED.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _merit(lines, candidate, fit))
    _check_size(text.count(separator) + len(lines), label)
    header = max(_top_rows(lines, separator), key=fit, default=[])
    rows = _rows(lines, separator, width=max(3, filled(header)))
    return Grid(list(islice(rows, max_rows + 1)), separator=separator)


def _check_size(cells: int, label: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{label}: more than the limit of {MAX_CELLS:,} cells; keep only what is needed")


def _merit(lines: list[str], separator: str, fit: Fit) -> tuple[int, int]:
    """The separator that reveals the header is right, however many decimal commas follow."""
    rows = _top_rows(lines, separator)
    return max(map(fit, rows), default=0), filled(rows[0]) if rows else 0


def _top_rows(lines: list[str], separator: str) -> list[list[str]]:
    top = list(islice(filter(None, lines), MAX_TITLE_ROWS))
    top = top[: max(8, 2**20 // max(map(len, top), default=1))]  # a wide matrix needs few rows
    return [row.cells for row in _rows(top, separator, width=MAX_CELLS)]


def _rows(lines: list[str], separator: str, width: int) -> Iterator[Row]:
    """`width` is how many cells make a line look like a row of its own."""
    index = 0
    while index < len(lines):
        line, used, fault = lines[index], 1, None
        if '"' not in line:
            cells = line.split(separator)
        elif quoted := _quoted_row(lines, index, separator, width):
            cells, used = quoted
        else:
            cells, fault = line.split(separator), _UNCLOSED
        cells = [tidy(cell) for cell in cells]
        if any(cells):
            yield Row(index + 1, cells, fault)
        index += used


def _quoted_row(lines: list[str], first: int, separator: str, width: int) -> tuple[list[str], int] | None:
    """The cells of the row that starts at line `first`, and its lines; None if a quote is left open."""
    last = min(first + MAX_LINES_IN_ROW, len(lines))
    # The reader asks for the line after the last only if it is still inside quotes.
    feed = (f"{lines[index]}\n" if index < last else "" for index in range(first, last + 1))
    reader = csv.reader(feed, delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None
    used = reader.line_num
    if used > 1 and (first + used > last or _swallows_rows(lines[first : first + used], separator, width)):
        return None
    return cells, used


def _swallows_rows(lines: list[str], separator: str, width: int) -> bool:
    """Whether a stray quote was closed by one in a later row, as opposed to a cell of several lines."""
    unpadded = [re.sub(f'" +(?={re.escape(separator)}|$)', '"', line) + "\n" for line in lines]
    try:
        next(csv.reader(unpadded, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    first, *middle, last = (line.count(separator) + 1 >= width for line in lines)
    return any(middle) or (first and last)
