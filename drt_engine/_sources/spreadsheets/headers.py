"""Telling which field a column holds, from its header and its cells."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from drt_engine._base.faults import closest
from drt_engine._sources.spreadsheets.cells import NOTHING, Test, mostly
from drt_engine._sources.spreadsheets.choices import EXTRA, Choices
from drt_engine._sources.spreadsheets.grid import Row, column_letters
from drt_engine._sources.spreadsheets.vocabulary import (
    LONGEST_HEADER,
    header_key,
    header_words,
    keys_of,
    mentions,
    units_of,
)

_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")
_MAPPED = -1  # the rank of a header that the user has named


class Field(NamedTuple):
    suits: Test | None = None  # what its cells look like
    default: str = ""  # what applies without it, in words
    dimension: str | None = None  # "time" or "length", where its header may name a unit
    meanings: tuple[str, ...] = ()  # the vocabulary's values that suit it too
    instead: tuple[str, ...] = ()  # fields that may stand in for it
    advice: str = ""  # for a table that lacks it
    tentative: bool = (
        False  # its headers often mean other things, so its cells must suit; they stay in `extra`
    )
    incidental: bool = False  # over cells that do not suit, its header is no reason to warn
    blanks: tuple[str, ...] = ()  # the vocabulary's values that stand for an empty cell


class Match(NamedTuple):
    field: str
    rank: int
    factor: float | None = None  # the seconds or metres in the unit that the header names


class Layout(NamedTuple):
    """The meaning of one header row."""

    headers: list[str]  # distinct, and never blank
    fields: dict[str, int]  # the column of each field
    factors: dict[str, float]  # of the fields whose header names a unit
    rivals: list[tuple[str, int]]  # further columns that could hold a field
    consumed: frozenset[int]  # the columns that `extra` leaves out


class Columns:
    """The fields of one kind of table. `required` has groups of fields, and the table needs one of each."""

    def __init__(
        self,
        noun: str,
        required: Sequence[Sequence[str]],
        fields: Mapping[str, Field],
        quiet: Sequence[str] = (),
        choices: Choices | None = None,
    ) -> None:
        self.noun, self.required, self.fields, self.choices = noun, required, fields, choices or Choices()
        self.quiet = quiet  # headers that normally stand beside the others, which is not worth a note

    def chosen(self, choices: Choices | None, without: str | None = None) -> "Columns":
        """The same under the user's choices, and with no need for the field `without`."""
        required = [group for group in self.required if without not in group]
        columns = Columns(self.noun, required, self.fields, self.quiet, choices)
        columns._known = self._known
        return columns

    @cached_property
    def _known(self) -> dict[str, list[Match]]:
        known: dict[str, dict[str, Match]] = defaultdict(dict)
        for name, field in self.fields.items():
            keys = (*keys_of(self.noun, name), *keys_of("any", name))
            # A unit in the header outranks none.
            for unit, factor in units_of(field.dimension).items() if field.dimension else ():
                for rank, key in enumerate(keys):
                    for word in ("", *keys_of("words", "in")):
                        known[key + word + unit].setdefault(name, Match(name, rank, factor))
            for rank, key in enumerate((header_key(name), *keys), len(keys)):
                if key:
                    known[key].setdefault(name, Match(name, rank))
        return {key: list(matches.values()) for key, matches in known.items()}

    def fit(self, cells: Sequence[str]) -> int:
        """Higher for a likelier header: the required fields count before all others."""
        matches = [found for found in map(self._matches, cells) if found]
        fields = {match.field for found in matches for match in found}
        met = sum(not fields.isdisjoint(group) for group in self.required)
        return 100 * met + min(len({found[0].field for found in matches}), 99)

    def is_header(self, cells: Sequence[str]) -> bool:
        return self.fit(cells) >= 100 * len(self.required)

    def suits(self, name: str, cells: Sequence[str]) -> bool:
        field = self.fields[name]
        if field.meanings and any(self.choices.meaning(cell) in field.meanings for cell in cells):
            return True
        if field.blanks:
            cells = [cell for cell in cells if self.choices.meaning(cell) not in field.blanks]
        return mostly(field.suits, cells) if field.suits else not field.meanings

    def layout(self, cells: Sequence[str], sample: Callable[[int], Sequence[str]] = lambda _: ()) -> Layout:
        """Columns that the user has named come first, then those whose cells suit, then likelier headers."""
        claims = []
        for column, cell in enumerate(cells):
            for match in self._matches(cell):
                filled = sample(column)
                suits = match.rank == _MAPPED or self.suits(match.field, filled)
                if suits or not filled or not self.fields[match.field].tentative:
                    vague = not (self.fields[match.field].suits or self.fields[match.field].meanings)
                    claims.append((match.rank != _MAPPED, not suits, vague, match.rank, column, match))
        taken: dict[str, tuple[int, Match, bool]] = {}
        rivals, placed = [], set()
        for _, unsuited, _, _, column, match in sorted(claims):
            if column in placed:
                continue
            if match.field not in taken:
                taken[match.field] = column, match, unsuited
                placed.add(column)
            elif taken[match.field][1].rank != _MAPPED and unsuited == taken[match.field][2]:
                rivals.append((match.field, column))
        return Layout(
            _distinct(cells),
            {name: column for name, (column, _, _) in taken.items()},
            {name: match.factor for name, (_, match, _) in taken.items() if match.factor},
            [(name, column) for name, column in rivals if column not in placed],
            frozenset(column for name, (column, _, _) in taken.items() if not self.fields[name].tentative),
        )

    def likely_field(self, header: str, cells: Sequence[str], layout: Layout) -> str | None:
        """The absent field that an unused column looks like, if reading it so would keep its meaning."""
        if mentions(header, "words", "qualifying"):
            return None
        absent = {
            key: match.field
            for key, matches in self._known.items()
            for match in matches
            if match.field not in layout.fields and len(key) > 2
        }
        words, key = set(header_words(header)), header_key(header)
        # The comparison is slow, and a slip seldom changes both ends of a header.
        alike = [name for name in absent if name[0] == key[:1] or name[-1] == key[-1:]]
        like = closest(key, [name for name in alike if abs(len(name) - len(key)) <= 3], cutoff=0.8)
        for name in filter(None, (like, *(name for name in absent if name in words and len(name) > 4))):
            field = self.fields[absent[name]]
            keeps_meaning = not self.is_qualified(header) or unit_in(header, field.dimension)
            if keeps_meaning and (not cells or self.suits(absent[name], cells)):
                return absent[name]
        return None

    def is_known(self, header: str) -> bool:
        """Whether a header names a field that matters, though its cells or a better column kept it out."""
        return bool(names := {match.field for match in self._matches(header)}) and all(
            self.fields[name].tentative and not self.fields[name].incidental for name in names
        )

    def _matches(self, header: str) -> list[Match]:
        if named := self.choices.columns and self.choices.fields_of(self.noun, header):
            own = [name for name in named if name in self.fields]
            if own or EXTRA in named:
                return [Match(name, _MAPPED, unit_in(header, self.fields[name].dimension)) for name in own]
        if matches := self._known.get(header_key(header)):
            return matches
        remarks = " ".join(_BRACKETS.findall(header[:LONGEST_HEADER]))
        if not remarks or self.is_qualified(remarks):
            return []
        return self._known.get(header_key(_BRACKETS.sub("", header[:LONGEST_HEADER])), [])

    def is_qualified(self, text: str) -> bool:
        """Whether a text changes what a header means, as "per km" and "return" do."""
        if ":" in text:  # a format, such as h:mm
            return False
        unit = unit_in(text, "time") or unit_in(text, "length")
        return bool(unit) or mentions(text, "words", "qualifying")


def unit_in(header: str, dimension: str | None) -> float | None:
    """The seconds or metres in the unit of that dimension which a header names."""
    units = units_of(dimension) if dimension else {}
    return next((units[word] for word in reversed(header_words(header)) if word in units), None)


def filled_cells(rows: Sequence[Row], column: int) -> Iterator[str]:
    cells = (row.cells[column] for row in rows if column < len(row.cells))
    return (cell for cell in cells if cell and cell.casefold() not in NOTHING)


def _distinct(cells: Sequence[str]) -> list[str]:
    headers: dict[str, None] = {}
    for column, cell in enumerate(cells):
        header = str(cell) or f"column {column_letters(column)}"
        while header in headers:
            header += f" ({column_letters(column)})"
        headers[header] = None
    return list(headers)
