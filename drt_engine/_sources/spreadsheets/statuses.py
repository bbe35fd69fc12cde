"""Rows that a table itself marks as cancelled or out of service."""

from collections import defaultdict

from drt_engine._base.quote import quote
from drt_engine._base.text import some_of
from drt_engine._sources.spreadsheets.dates import looks_like_date
from drt_engine._sources.spreadsheets.headers import Field
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows
from drt_engine._sources.spreadsheets.times import looks_like_time
from drt_engine._sources.spreadsheets.vocabulary import header_words, keys_of

_FLAGS = {"1": "yes", "0": "no"}
_WITHDRAWING = {"status": ("cancelled",), "cancelled": ("yes", "cancelled"), "active": ("no", "cancelled")}
_KEEPING = {"status": ("active",), "cancelled": ("no", "active"), "active": ("yes", "active")}


def _says_cancelled(cell: str) -> bool:
    """As in "cancelled by rider"."""
    return any(word in keys_of("values", "cancelled") for word in header_words(cell)[:1])


def _is_moment(cell: str) -> bool:
    return looks_like_date(cell) or looks_like_time(cell)


STATUS_FIELDS = {
    "status": Field(_says_cancelled, meanings=("active", "cancelled"), tentative=True),
    "cancelled": Field(
        lambda cell: cell in _FLAGS or _is_moment(cell), meanings=("yes", "no", "cancelled"), tentative=True
    ),
    "active": Field(_FLAGS.__contains__, meanings=("yes", "no"), tentative=True),
}


def withdrawn(table: RecordTable, notes: list[str]) -> dict[int, str]:
    """The cause for each such row, by its number. A row with an unknown status stays, with a note."""
    causes, unknown = {}, defaultdict(list)
    for field in STATUS_FIELDS:
        for record in table.records:
            if not record.filled(field) or record.causes:
                continue
            cell = record.text(field)
            meaning = table.choices.meaning(cell) or _FLAGS.get(cell)
            if meaning is None and (_says_cancelled(cell) or (field == "cancelled" and _is_moment(cell))):
                meaning = "cancelled"
            if meaning in _WITHDRAWING[field]:
                causes[record.row] = f"column {quote(record.header(field))} says {quote(cell)}"
            elif meaning not in _KEEPING[field]:
                unknown[record.header(field)].append((record.row, quote(cell)))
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
