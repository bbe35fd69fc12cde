"""One row of data under its headers."""

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple, TypeVar

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.cells import NOTHING
from drt_engine._sources.spreadsheets.grid import Failed, Row, column_letters
from drt_engine._sources.spreadsheets.headers import Layout

T = TypeVar("T")


class Cause(NamedTuple):
    column: str  # blank if the whole row is at fault
    message: str

    def __str__(self) -> str:
        return f"{self.column}: {self.message}" if self.column else self.message


class Record:
    """One row of data. What cannot be read is collected in `causes`, not raised."""

    __slots__ = ("_cells", "_layout", "causes", "row")

    def __init__(self, row: Row, layout: Layout) -> None:
        self.row, self._cells, self._layout = row.number, row.cells, layout
        self.causes = [Cause("", row.fault)] if row.fault else []

    def reading(self, sources: Mapping[str, str | None]) -> "Record":
        """The same row with some fields read from the columns of others, or from none."""
        layout = self._layout
        fields = {field: column for field, column in layout.fields.items() if field not in sources}
        moved = {field: layout.fields[source] for field, source in sources.items() if source in layout.fields}
        unread = {layout.fields[field] for field in sources if field in layout.fields}
        layout = layout._replace(fields=fields | moved, consumed=layout.consumed - unread | {*moved.values()})
        record = Record(Row(self.row, self._cells), layout)
        record.causes = list(self.causes)
        return record

    def text(self, field: str) -> str:
        column = self._layout.fields.get(field)
        return self._cells[column] if column is not None and column < len(self._cells) else ""

    def header(self, field: str) -> str:
        return self._layout.headers[self._layout.fields[field]] if field in self._layout.fields else field

    def has(self, field: str) -> bool:
        return field in self._layout.fields

    def all_of(self, *fields: str) -> list[str]:
        return self._layout.all_of(*fields)

    def filled(self, field: str) -> bool:
        return bool(text := self.text(field)) and text.casefold() not in NOTHING

    def factor(self, field: str, unnamed: float = 1) -> float:
        """The seconds or metres in the unit of a field's column; `unnamed` if its header names none."""
        return self._layout.factors.get(field, unnamed)

    def blame(self, field: str, cause: str) -> None:
        self.causes.append(Cause(f"column {quote(self.header(field))}", cause))

    def read(self, field: str, parse: Callable[[str], T]) -> T | None:
        """The value of a cell; None if it is blank or faulty."""
        text = self.text(field)
        if isinstance(text, Failed):
            if text.startswith("="):
                self.blame(field, f"the formula {quote(text)} has no result; open and save the workbook")
            else:
                self.blame(field, f"the cell holds the error {quote(text)}; correct its formula")
        elif text:
            try:
                return parse(text)
            except InputError as error:
                self.blame(field, str(error))
        return None

    def required(self, field: str, parse: Callable[[str], T]) -> T | None:
        if not self.text(field):
            self.blame(field, "it is empty; fill it in")
        return self.read(field, parse)

    def optional(self, field: str, parse: Callable[[str], T]) -> T | None:
        """As `read`, but a dash or the like also stands for a blank."""
        return self.read(field, parse) if self.filled(field) else None

    def cells(self) -> dict[str, str]:
        """Every cell that is not blank, by header."""
        return {self._name(column): str(cell) for column, cell in enumerate(self._cells) if cell}

    def extra(self) -> dict[str, str]:
        known = self._layout.consumed
        return {self._name(k): str(cell) for k, cell in enumerate(self._cells) if cell and k not in known}

    def _name(self, column: int) -> str:
        headers = self._layout.headers
        return headers[column] if column < len(headers) else f"column {column_letters(column)}"


def read_ids(
    records: list[Record], prefix: str, scope: Callable[[Record], Hashable] = lambda _: None
) -> list[str]:
    """An id for each record, by its position if it has none. Within a `scope`, none may repeat."""
    given = [record.read("id", str) for record in records]
    taken = set(given)
    first: dict[Hashable, int] = {}
    ids = []
    for position, (record, key) in enumerate(zip(records, given, strict=True), 1):
        if key is None:
            key = f"{prefix}{position}"
            while key in taken:
                key += "+"
        elif first.setdefault((key, scope(record)), record.row) != record.row:
            record.blame("id", f"{quote(key)} is the id of an earlier row too; give each row its own")
        ids.append(key)
    return ids
