"""What the user has said about the columns and values of the tables."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.vocabulary import header_key, listed, vocabulary

EXTRA = "extra"
"""In place of a field: the column is only carried along, and is worth no warning."""


class Choices:
    """`columns` has headers by "field" or "table.field", and `values` the user's words by their meaning."""

    def __init__(
        self,
        columns: Mapping[str, Sequence[str]] | None = None,
        values: Mapping[str, Sequence[str]] | None = None,
        strict: bool = False,
        on_columns: Callable[[Any], object] | None = None,
    ) -> None:
        self.columns, self.strict, self.on_columns = dict(columns or {}), strict, on_columns
        self._values = {fold(word): meaning for meaning, words in (values or {}).items() for word in words}
        self._found: set[str] = set()  # the names in `columns` whose header some table has
        self._headers: dict[str, list[str]] = {}  # by those names: all headers of the tables with that field

    def fields_of(self, table: str, header: str) -> list[str]:
        """The fields that the user has given to a header of this table."""
        return [
            name.rpartition(".")[2]
            for name, headers in self.columns.items()
            if name.rpartition(".")[0] in ("", table) and any(_same(header, own) for own in headers)
        ]

    def meaning(self, cell: str) -> str | None:
        """Which entry of the vocabulary's values a cell is."""
        return (self.own_meaning(cell) or usual_meaning(cell)) if cell else None

    def own_meaning(self, cell: str) -> str | None:
        return self._values.get(fold(cell[:80]))

    def doubt(self, doubts: Sequence[str], notes: list[str]) -> None:
        """Warn of what may have been misread, or refuse it if the user is strict."""
        if doubts and self.strict:
            raise InputError(*doubts)
        notes += [doubt for doubt in doubts if doubt not in notes]

    def note_table(self, table: str, fields: Sequence[str], headers: Sequence[str]) -> None:
        """Remember a table's headers for `unmet`."""
        for name, wanted in self.columns.items():
            scope, _, field = name.rpartition(".")
            if scope in ("", table) and field in fields:
                self._headers.setdefault(name, []).extend(headers)
                if any(_same(header, own) for header in headers for own in wanted):
                    self._found.add(name)

    def unmet(self) -> list[str]:
        """A fault for each mapping whose header none of the tables read so far has."""
        faults = []
        for name, headers in self._headers.items():
            if name not in self._found:
                wanted = self.columns[name][0]
                like = closest(wanted, headers[:100])
                fix = f"did you mean {quote(like)}?" if like else "correct or remove that mapping"
                faults.append(f"columns, {quote(name)}: no column is headed {quote(wanted)}; {fix}")
        return faults


def usual_meaning(cell: str) -> str | None:
    return _meanings().get(fold(cell[:80]))


def _same(header: str, other: str) -> bool:
    return header == other or "" != header_key(header) == header_key(other)


@cache
def _meanings() -> dict[str, str]:
    return {fold(word): meaning for meaning in vocabulary()["values"] for word in listed("values", meaning)}
