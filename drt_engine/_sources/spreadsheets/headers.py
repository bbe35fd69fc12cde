"""Telling which field a column holds, from its header and its cells."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

from drt_engine._base.cached import cached_property
from drt_engine._sources.spreadsheets.cells import NOTHING, Test, is_range, mostly
from drt_engine._sources.spreadsheets.choices import EXTRA, Choices
from drt_engine._sources.spreadsheets.grid import Row, column_letters
from drt_engine._sources.spreadsheets.times import looks_like_time
from drt_engine._sources.spreadsheets.vocabulary import (
    LONGEST_HEADER,
    header_key,
    header_words,
    is_listed,
    keys_of,
    mentions,
    split_unit,
    units_of,
    without,
)

_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")
_AGE = re.compile(r"(?<![\d.,:])\d\d?(?![\d.,:])")
_AGES = re.compile(r"\d\D+\d|[<>+]")  # one number alone may count the columns, as in "Child 2"
_MAPPED = -1  # the rank of a header that the user has named


class Field(NamedTuple):
    suits: Test | None = None  # what its cells look like
    default: str = ""  # what applies without it, in words
    dimension: str | None = None  # "time" or "length", where its header may name a unit
    meanings: tuple[str, ...] = ()  # the vocabulary's values that suit it too
    instead: tuple[str, ...] = ()  # fields that may stand in for it
    advice: str = ""  # for a table that lacks it
    tentative: bool = False  # its cells must suit whatever the header, and they stay in `extra`
    incidental: bool = False  # over cells that do not suit, its header is no reason to warn
    blanks: tuple[str, ...] = ()  # the vocabulary's values that stand for an empty cell
    vouches: Callable[[Sequence[str]], bool] | None = None  # for a whole column under a loose header
    several: bool = False  # further columns are read too, as "children#2" and so on
    numbered: bool = False  # its header may count its columns, as "Break 2 start" does


class Match(NamedTuple):
    field: str
    rank: int
    factor: float | None = None  # the seconds or metres in the unit that the header names


class Claim(NamedTuple):
    """Of a column to a field. They sort from the strongest down."""

    guessed: bool  # not named by the user
    unsuited: bool
    untested: bool  # any cells would do for the field
    loose: bool  # the header often means something else
    rank: int
    column: int
    match: Match


class Layout(NamedTuple):
    """The meaning of one header row."""

    headers: list[str]  # distinct, and never blank
    fields: dict[str, int]  # the column of each field
    factors: dict[str, float]  # of the fields whose header names a unit
    rivals: list[tuple[str, int]]  # further columns that could hold a field
    consumed: frozenset[int]  # the columns that `extra` leaves out

    def all_of(self, *names: str) -> list[str]:
        """Those of these fields that have a column, each with its further ones."""
        return [name for name in self.fields if first_of(name) in names]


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
        columns.known = self.known
        return columns

    @cached_property
    def known(self) -> dict[str, None]:
        """Every `header_key` that can name a field, without a unit."""
        listed = (_ranks(self.noun, name)[0] for name in self.fields)
        return dict.fromkeys(chain(map(header_key, self.fields), *listed))

    def matches_of(self, key: str) -> list[Match]:
        """The fields that a `header_key` can name. A unit in the header outranks none."""
        with_unit = [split for split in split_unit(key) if split[0] in self.known]
        if not key or not (with_unit or key in self.known):
            return []
        return [match for name in self.fields if (match := self._match(name, key, with_unit))]

    def _match(self, name: str, key: str, with_unit: Sequence[tuple[str, str, float]]) -> Match | None:
        ranks, count = _ranks(self.noun, name)
        for stem, dimension, factor in with_unit:
            if dimension == self.fields[name].dimension and stem in ranks:
                return Match(name, ranks[stem], factor)
        if key == header_key(name):
            return Match(name, count)
        return Match(name, count + 1 + ranks[key]) if key in ranks else None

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
        if field.blanks and cells:
            cells = [cell for cell in cells if self.choices.meaning(cell) not in field.blanks]
            if not cells:
                return not field.incidental
        return mostly(field.suits, cells) if field.suits else not field.meanings

    def layout(self, cells: Sequence[str], sample: Callable[[int], Sequence[str]] = lambda _: ()) -> Layout:
        """Columns that the user has named come first, then those whose cells suit, then likelier headers."""
        headers = _distinct(cells)
        claims = [
            claim
            for column, cell in enumerate(cells)
            for claim in self._claims(column, cell, headers[column], sample)
        ]
        taken: dict[str, Claim] = {}
        rivals, placed = [], set()
        for claim in sorted(claims):
            name, holder = claim.match.field, taken.get(claim.match.field)
            if claim.column in placed:
                continue
            if holder is None:
                taken[name] = claim
            elif self.fields[name].several and _adds_to(holder, claim, cells):
                taken[f"{name}#{1 + sum(first_of(other) == name for other in taken)}"] = claim
            else:
                if holder.guessed and claim.unsuited == holder.unsuited and not claim.loose:
                    rivals.append((name, claim.column))
                continue
            placed.add(claim.column)
        return Layout(
            headers,
            {name: claim.column for name, claim in taken.items()},
            {name: claim.match.factor for name, claim in taken.items() if claim.match.factor},
            [(name, column) for name, column in rivals if column not in placed],
            frozenset(c.column for c in taken.values() if not self.fields[c.match.field].tentative),
        )

    def _claims(
        self, column: int, cell: str, header: str, sample: Callable[[int], Sequence[str]]
    ) -> Iterator[Claim]:
        """`header` is what messages call the column, which differs from a blank or repeated `cell`."""
        for match in self._matches(header if self.choices.fields_of(self.noun, header) else cell):
            field, cells, guessed = self.fields[match.field], sample(column), match.rank != _MAPPED
            loose = guessed and self.is_loose(cell)
            untested = not (field.suits or field.meanings)
            suits = not guessed or self.suits(match.field, cells)
            if loose and field.vouches:
                suits = suits and field.vouches(cells)
            if suits or not cells or not (field.tentative or loose):
                yield Claim(guessed, not suits, untested, loose, match.rank, column, match)

    def is_known(self, header: str) -> bool:
        """Whether a header names a field that matters, though its cells or a better column kept it out."""
        return bool(names := self.named_by(header)) and all(
            self.fields[name].tentative and not self.fields[name].incidental for name in names
        )

    def named_by(self, header: str) -> set[str]:
        return {match.field for match in self._matches(header)}

    def is_loose(self, header: str) -> bool:
        return is_listed(_BRACKETS.sub("", header[:LONGEST_HEADER]), "loose", self.noun)

    def _matches(self, header: str) -> list[Match]:
        if named := self.choices.columns and self.choices.fields_of(self.noun, header):
            own = [name for name in named if name in self.fields]
            if own or EXTRA in named:
                return [Match(name, _MAPPED, unit_in(header, self.fields[name].dimension)) for name in own]
        if matches := self.matches_of(header_key(header)):
            return matches
        if is_listed(header, "words", "aside"):
            return []
        unnumbered = self.matches_of(header_key(re.sub(r"\d", "", header[: LONGEST_HEADER + 1])))
        if matches := [match for match in unnumbered if self.fields[match.field].numbered]:
            return matches
        remarks = " ".join(_BRACKETS.findall(header[:LONGEST_HEADER]))
        if not remarks:
            return self._age_group(header)
        if mentions(remarks, "words", "attribute") and not _AGES.search(remarks):
            return []
        bare = self.matches_of(header_key(_BRACKETS.sub("", header[:LONGEST_HEADER])))
        if not bare or not self.is_qualified(remarks) or mentions(remarks, "words", "including"):
            return bare
        return [
            match._replace(factor=unit_in(remarks, self.fields[match.field].dimension) or match.factor)
            for match in bare
            if not self.is_qualified(without(remarks, self._harmless(match.field)))
        ]

    def _harmless(self, name: str) -> set[str]:
        """The words in brackets that leave a field its meaning, though they would change another's."""
        field = self.fields[name]
        hours = keys_of("harmless", "clock") if field.suits in (looks_like_time, is_range) else ()
        return {*keys_of("harmless", name), *hours, *(units_of(field.dimension) if field.dimension else ())}

    def _age_group(self, header: str) -> list[Match]:
        """As in "Children 5-15" and "Kinder unter 6"."""
        if len(header) > LONGEST_HEADER or not _AGE.search(header):
            return []
        words = header_words(re.sub(r"\d+", " ", header))
        rest = [word for word in words if word not in keys_of("words", "ages")]
        matches = self.matches_of("".join(rest)) if rest != words or _AGES.search(header) else []
        return [match for match in matches if self.fields[match.field].several]

    def is_qualified(self, text: str) -> bool:
        """Whether a text changes what a header means, as "per km" and "return" do."""
        if ":" in text:  # a format, such as h:mm
            return False
        unit = unit_in(text, "time") or unit_in(text, "length")
        return bool(unit) or mentions(text, "words", "qualifying")


@cache
def _ranks(noun: str, name: str) -> tuple[dict[str, int], int]:
    """Of a field's `header_key`s, 0 for the likeliest, and a rank past them all."""
    keys = (*keys_of(noun, name), *keys_of("any", name))
    return dict(zip(reversed(keys), reversed(range(len(keys))), strict=True)), len(keys)


def _adds_to(holder: Claim, claim: Claim, cells: Sequence[str]) -> bool:
    """The user's columns replace the guessed ones, and the same header twice may be a copy."""
    copy = claim.guessed and header_key(cells[claim.column]) == header_key(cells[holder.column])
    return claim.guessed == holder.guessed and not claim.unsuited and not copy


def first_of(name: str) -> str:
    """The field of which "children#2" is a further column."""
    return name.partition("#")[0]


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
