"""Rows that a table itself marks as cancelled or out of service."""

from collections import defaultdict
from functools import cache

from drt_engine._base.quote import quote
from drt_engine._base.text import some_of
from drt_engine._sources.spreadsheets.dates import looks_like_date
from drt_engine._sources.spreadsheets.headers import Field, first_of
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows
from drt_engine._sources.spreadsheets.times import looks_like_time
from drt_engine._sources.spreadsheets.vocabulary import header_words, is_listed, keys_of, mentions

_FLAGS = {"1": "yes", "0": "no"}
_WITHDRAWING = {"status": ("cancelled",), "cancelled": ("yes", "cancelled"), "active": ("no", "cancelled")}
_KEEPING = {"status": ("active",), "cancelled": ("no", "active"), "active": ("yes", "active")}


def _says_cancelled(cell: str) -> bool:
    """As in "cancelled by rider" and "rider cancelled", but not "cancellation withdrawn"."""
    words = header_words(cell)
    if not words or mentions(cell, "words", "not_quite") or mentions(cell, "words", "return"):
        return False
    if is_listed(words[0], "values", "cancelled") or is_listed("".join(words[:2]), "values", "cancelled"):
        return True
    return words[-1].endswith(keys_of("words", "cancelled"))


def _is_moment(cell: str) -> bool:
    return looks_like_date(cell) or looks_like_time(cell)


STATUS_FIELDS = {
    "status": Field(_says_cancelled, meanings=("active", "cancelled"), tentative=True, several=True),
    "cancelled": Field(
        lambda cell: cell in _FLAGS or _is_moment(cell), meanings=("yes", "no", "cancelled"), tentative=True
    ),
    "active": Field(_FLAGS.__contains__, meanings=("yes", "no"), tentative=True),
}


def withdrawn(table: RecordTable, notes: list[str]) -> dict[int, str]:
    """The cause for each such row, by its number. A row with an unknown status stays, with a note."""

    @cache
    def meaning_of(field: str, cell: str) -> str | None:
        if meaning := table.choices.meaning(cell) or _FLAGS.get(cell):
            return meaning
        return "cancelled" if _says_cancelled(cell) or (field == "cancelled" and _is_moment(cell)) else None

    causes, unknown = {}, defaultdict(list)
    for record in table.records:
        for name in () if record.causes else filter(record.filled, record.all_of(*STATUS_FIELDS)):
            field, cell = first_of(name), record.text(name)
            meaning = meaning_of(field, cell)
            if meaning in _WITHDRAWING[field]:
                causes[record.row] = f"column {quote(record.header(name))} says {quote(cell)}"
            elif meaning not in _KEEPING[field]:
                unknown[record.header(name)].append((record.row, quote(cell)))
    for header, found in unknown.items():
        words, rows = list(dict.fromkeys(word for _, word in found)), list_rows([row for row, _ in found])
        doubt = (
            f"{table.label}: column {quote(header)} says {some_of(words)} in {rows}, which is taken as "
            f"active; give --value cancelled={words[0]} or --value active={words[0]}."
        )
        table.choices.doubt([doubt], notes)
    return causes


def in_service(table: RecordTable, notes: list[str]) -> RecordTable:
    """The table without its withdrawn rows, which get a note."""
    if causes := withdrawn(table, notes):
        first = next(iter(causes.values()))
        notes.append(
            f"{table.label}: what is not in service is left out ({first}): {list_rows(sorted(causes))}."
        )
    return table._replace(records=[record for record in table.records if record.row not in causes])
