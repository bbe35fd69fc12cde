"""A table as CSV and as a workbook, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

import xlsxwriter  # type: ignore[import-untyped]

from drt_engine._base.cells import spreadsheet_safe
from drt_engine._base.text import printable
from drt_engine._output.export.riders import DAY, Cell, RiderTable, TimeOfDay

LONGEST_CELL = 32_767  # Excel's limit, in UTF-16 units
WIDEST_COLUMN = 60  # characters
FILTER_BUTTON = 3  # characters of a header that it covers

_LINE_BREAK = re.compile(r"\r\n?|\n")


def to_csv(table: RiderTable) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    rows: list[Iterable[Cell]] = [table.header, *table.rows]
    for row in rows:
        writer.writerow(_fitted(spreadsheet_safe(_legible(c))) if isinstance(c, str) else c for c in row)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a legacy code page


def to_xlsx(table: RiderTable) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Riders")
        # The text format keeps a cell from turning into a number or a formula when somebody edits it.
        text = book.add_format({"num_format": "@"})
        title = book.add_format({"num_format": "@", "bold": True, "bg_color": "#E8ECF0", "bottom": 1})
        clock = book.add_format({"num_format": "[hh]:mm"})  # the brackets let hours pass 24
        for column, name in enumerate(table.header):
            _write_text(sheet, 0, column, name, title)
            sheet.set_column(column, column, _width(name, (row[column] for row in table.rows)))
        for row, cells in enumerate(table.rows, 1):
            for column, cell in enumerate(cells):
                if isinstance(cell, TimeOfDay):
                    sheet.write_number(row, column, cell.seconds / DAY, clock)
                elif isinstance(cell, int | float):
                    sheet.write_number(row, column, cell)
                elif cell:
                    _write_text(sheet, row, column, cell, text)
        _lay_out(sheet, len(table.rows), len(table.header) - 1)
    return content.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = _fitted(_legible(text))
    if text.startswith("<r>") and text.endswith("</r>"):
        # Older versions of XlsxWriter take such a string for their own XML and copy it into the file.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _lay_out(sheet: Any, last_row: int, last_column: int) -> None:
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, last_row, last_column)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # Excel would offer to strip "007"
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _width(title: str, cells: Iterable[Cell]) -> int:
    longest = max((len(str(cell)) for cell in cells if cell is not None), default=0)
    return min(max(len(title) + FILTER_BUTTON, longest + 2), WIDEST_COLUMN)


def _legible(text: str) -> str:
    """Control characters spelt out, but for line breaks, which an address may well have."""
    return "\n".join(map(printable, _LINE_BREAK.split(text)))


def _fitted(text: str) -> str:
    units = text.encode("utf-16-le")
    if len(units) <= 2 * LONGEST_CELL:
        return text
    return units[: 2 * (LONGEST_CELL - 1)].decode("utf-16-le", errors="ignore") + "\u2026"
