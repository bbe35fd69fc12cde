"""Finding the table in a source, and its records under their headers."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice, takewhile
from typing import NamedTuple

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets import review
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.grid import MAX_TITLE_ROWS, Grid, Row, column_letters, filled
from drt_engine._sources.spreadsheets.headers import Columns, Layout, filled_cells
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.remarks import is_comment, is_total, is_units, looks_like_data
from drt_engine._sources.spreadsheets.sheet import open_grids, source_label
from drt_engine._sources.spreadsheets.vocabulary import header_key

SAMPLE, MOST_JUDGED = 200, 20_000
"""A column is judged by so many filled cells, among so many rows."""


class RecordTable(NamedTuple):
    label: str
    layout: Layout
    records: list[Record]
    choices: Choices

    def raise_faults(self, more: Iterable[tuple[str, str]] = ()) -> None:
        """Those of the records, and `more` as places and messages."""
        faults = Faults(self.label)
        for place, message in more:
            faults.add("", place, message)
        for record in self.records:
            for cause in record.causes:
                faults.add("", ", ".join(filter(None, (f"row {record.row}", cause.column))), cause.message)
        faults.raise_any()


def read_table(
    source: object, columns: Columns, notes: list[str], encoding: str | None, max_rows: int
) -> RecordTable:
    """The table with the given columns, from whichever sheet of the source has it."""
    label = source_label(source, columns.noun)
    read_at_most = max_rows + max_rows // 10 + MAX_TITLE_ROWS  # leaves room for titles and repeated headers
    grids = open_grids(source, label, notes, encoding, columns.fit, read_at_most)
    too_long = InputError(f"{label}: more than the limit of {max_rows:,} rows; split the table")
    grid = choose_sheet(grids, columns, label, notes)
    if len(grid.rows) > read_at_most:
        raise too_long
    table = find_table(grid, columns, sheet_label(label, grid, grids), notes)
    if len(table.records) > max_rows:
        raise too_long
    return table


def sheet_label(label: str, grid: Grid, grids: list[Grid]) -> str:
    return f"{label}, sheet {quote(grid.sheet)}" if len(grids) > 1 else label


def header_row(grid: Grid, columns: Columns) -> Row:
    """The first row that has all required fields, else the one that comes closest."""
    top = grid.rows[:MAX_TITLE_ROWS]
    whole = next((row for row in top if columns.is_header(row.cells)), None)
    return whole or max(top, key=lambda row: (columns.fit(row.cells), filled(row.cells) > 1))


def choose_sheet(grids: list[Grid], columns: Columns, label: str, notes: list[str]) -> Grid:
    headed = [(grid, header_row(grid, columns)) for grid in grids if grid.rows]
    if not headed:
        needed = ", ".join(group[0] for group in columns.required)
        raise InputError(f"{label}: it is empty; it needs a header with {needed}")
    fitting = [(grid, header) for grid, header in headed if columns.is_header(header.cells)]
    if not fitting:
        return max(headed, key=lambda pair: columns.fit(pair[1].cells))[0]
    with_rows = [grid for grid, header in fitting if len(grid.rows) > 1 and grid.rows[-1] is not header]
    chosen = min(
        with_rows or [fitting[0][0]],
        key=lambda grid: (grid.hidden, columns.noun.rstrip("s") not in header_key(grid.sheet or "")),
    )
    if others := [quote(grid.sheet) for grid in with_rows if grid is not chosen]:
        notes.append(
            f"{label}: several sheets could hold the {columns.noun}; {quote(chosen.sheet)} was read, and not "
            f"{', '.join(others)}. To read another, save it as a file of its own."
        )
    return chosen


def find_table(grid: Grid, columns: Columns, label: str, notes: list[str]) -> RecordTable:
    header = header_row(grid, columns)
    layout, sample = _checked_layout(grid, header, columns, label, notes)
    records = list(_records(grid, header, layout, columns, label, notes))
    if columns.choices.on_columns:
        columns.choices.on_columns(review.report(label, columns, layout, records, sample))
    return RecordTable(label, layout, records, columns.choices)


def _checked_layout(
    grid: Grid, header: Row, columns: Columns, label: str, notes: list[str]
) -> tuple[Layout, review.Sample]:
    below = grid.rows[bisect_right(grid.rows, header.number, key=lambda row: row.number) :]
    # Of two lists pasted together, each is judged by its own rows.
    others = takewhile(lambda row: not _is_other_header(row, header, columns), below[:MOST_JUDGED])
    own = [row for row in others if row.cells != header.cells and not is_units(row)]
    sample = cache(lambda column: list(islice(filled_cells(own, column), SAMPLE)))
    layout = columns.layout(header.cells, sample)
    place = f"{label}, row {header.number}" if header.number else label
    if filled(header.cells) == 1 and columns.is_header(re.split(r"[,;|\s]+", max(header.cells))):
        raise InputError(
            f"{place}: the header {quote(max(header.cells))} is all in one cell; give each field a column, "
            "separated by commas, semicolons or tabs"
        )
    columns.choices.note_table(columns.noun, list(columns.fields), layout.headers)
    faults = review.missing(columns, layout, sample)
    for first, second in review.twins(columns, layout, header.cells):
        letters = f"{column_letters(first)} and {column_letters(second)}"
        faults.append(f"columns {letters} are both headed {quote(header.cells[first])}; rename or remove one")
    if faults:
        raise InputError(*(f"{place}: {fault}" for fault in faults))
    columns.choices.doubt([f"{label}: {doubt}" for doubt in review.doubts(columns, layout, sample)], notes)
    return layout, sample


def _is_header(row: Row, columns: Columns) -> bool:
    """The first test spares most rows of data the full one."""
    return not any(cell[:1].isdigit() for cell in row.cells) and columns.is_header(row.cells)


def _is_other_header(row: Row, header: Row, columns: Columns) -> bool:
    return _is_header(row, columns) and row.cells != header.cells


def _records(
    grid: Grid, header: Row, layout: Layout, columns: Columns, label: str, notes: list[str]
) -> Iterator[Record]:
    titles, remarks = set(), []
    for index, row in enumerate(grid.rows):
        if row is header:
            continue
        # Sorting a sheet can leave some of its data above the header.
        if row.number < header.number and not looks_like_data(row, layout, columns):
            titles.add(tuple(filter(None, row.cells)))
        elif row.number > header.number and _is_header(row, columns):
            if row.cells != header.cells:  # two lists pasted together need not agree on the order
                layout, _ = _checked_layout(grid, row, columns, label, notes)
            header = row
        elif (
            is_comment(row, layout, columns)
            or (titles and tuple(filter(None, row.cells)) in titles)
            or (grid.rows[index - 1] is header and is_units(row))
            or (row is grid.rows[-1] and is_total(row, grid.rows[:-1]))
        ):
            remarks.append(row.number)
        else:
            if grid.separator and not row.fault and len(row.cells) > len(header.cells):
                row = row._replace(fault=_surplus(row, header, grid.separator))
            yield Record(row, layout)
    if remarks:
        notes.append(f"{label}: comments, titles, units or totals were passed over in {list_rows(remarks)}.")


def _surplus(row: Row, header: Row, separator: str) -> str | None:
    named, used = (max(k for k, cell in enumerate(cells, 1) if cell) for cells in (header.cells, row.cells))
    if used <= named:
        return None
    return (
        f"the row has {used} cells, but the header has {named}; "
        f"put quotes around any value that contains {'a tab' if separator.isspace() else quote(separator)}"
    )


def list_rows(numbers: list[int]) -> str:
    """Row numbers for a note, at most ten of them."""
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:10]))}{more}"
