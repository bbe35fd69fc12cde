"""Telling which field a column holds from its header."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.grid import column_letters

LATITUDE = "latitude, latitud, latitudine, breitengrad, breite, y"
LONGITUDE = "longitude, lng, long, longitud, longitudine, längengrad, länge, x"

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# In brackets, these change what the numbers mean, so the header is no longer the field's.
_UNITS = {"min", "mins", "minutes", "h", "hours", "km", "mi", "miles", "ms", "ft", "utc"}


def header_key(header: str) -> str:
    """A header without case, accents, spaces or punctuation."""
    return _key(header) if len(header) <= 80 else ""


@lru_cache(maxsize=4096)
def _key(header: str) -> str:
    return "".join(filter(str.isalnum, fold(header)))


class Layout(NamedTuple):
    """The meaning of one header row."""

    headers: list[str]  # distinct, and never blank
    fields: dict[str, int]  # the column of each field
    rivals: list[tuple[str, int]]  # further columns that could hold a field


class Columns:
    """The fields of one kind of table, each with its synonyms from the likeliest down."""

    def __init__(
        self, noun: str, required: Sequence[str], synonyms: Mapping[str, str], quiet: Sequence[str] = ()
    ) -> None:
        self.noun, self.required = noun, required
        self.quiet = quiet  # synonyms that normally stand beside a better one, which is not worth a note
        self.names = {field: [field, *filter(None, more.split(", "))] for field, more in synonyms.items()}
        self._fields = {
            header_key(name): (field, rank)
            for field, names in self.names.items()
            for rank, name in reversed(list(enumerate(names)))
        }

    def fit(self, cells: Sequence[str]) -> int:
        """Higher for a likelier header: the required fields count before all others."""
        fields = {match[0] for match in map(self._match, cells) if match}
        return 100 * len(fields.intersection(self.required)) + len(fields)

    def is_header(self, cells: Sequence[str]) -> bool:
        return self.fit(cells) >= 100 * len(self.required)

    def layout(self, cells: Sequence[str]) -> Layout:
        fields: dict[str, int] = {}
        rivals = []
        matches = [(match, column) for column, match in enumerate(map(self._match, cells)) if match]
        for (field, _), column in sorted(matches):
            if fields.setdefault(field, column) != column:
                rivals.append((field, column))
        headers: dict[str, None] = {}
        for column, cell in enumerate(cells):
            header = str(cell) or f"column {column_letters(column)}"
            while header in headers:
                header += f" ({column_letters(column)})"
            headers[header] = None
        return Layout(list(headers), fields, rivals)

    def misspelt(self, header: str, layout: Layout) -> str | None:
        """The absent field that an unknown header looks like."""
        key = header_key(header)
        absent = {name: field for name, (field, _) in self._fields.items() if field not in layout.fields}
        if match := closest(key, [name for name in absent if len(name) > 2], cutoff=0.8):
            return absent[match]
        words = set(map(header_key, re.split(r"[\W_]+", header[:80])))
        return next((field for name, field in absent.items() if name in words and len(name) > 4), None)

    def missing(self, layout: Layout) -> list[str]:
        """A fault for each required field that has no column."""
        unknown = [h for column, h in enumerate(layout.headers[:100]) if column not in layout.fields.values()]
        alike = {self.misspelt(header, layout): header for header in unknown}
        seen = ", ".join(map(quote, layout.headers[:30])) + (", ..." if len(layout.headers) > 30 else "")
        return [
            f"no column {quote(field)} among the headers {seen}; "
            + (f"rename {quote(alike[field])} if that is it" if field in alike else "add it")
            for field in self.required
            if field not in layout.fields
        ]

    def _match(self, header: str) -> tuple[str, int] | None:
        if match := self._fields.get(header_key(header)):
            return match
        remarks = _BRACKETS.findall(header[:80])
        if remarks and _UNITS.isdisjoint(map(header_key, remarks)):
            return self._fields.get(header_key(_BRACKETS.sub("", header[:80])))
        return None
