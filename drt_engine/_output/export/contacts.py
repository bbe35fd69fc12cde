"""What a driver is shown of the operator's own columns: phone numbers and notes, and nothing else."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from drt_engine._model.instance import Row
from drt_engine._sources.spreadsheets.vocabulary import is_listed, keys_of, mentions, without

DIGITS_OF_A_NUMBER = range(6, 16)  # E.164 allows 15
DIGITS_WITH_AREA_CODE = 7  # a slash between two such numbers parts them; "030/123456" is one

_NUMBER = re.compile(r"(?:\(?\+\s?)?\(?\d[\d\s()./\u2010-\u2015-]*\d")
_RUNS_ON = re.compile(r"[:@a-df-wyz]|e(?!xt)", re.IGNORECASE)  # as in "9-17h" and "3.51912E+11"
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})(?!\d)")


class Piece(NamedTuple):
    """Part of a cell. `dial` holds only digits and a leading plus, so it is safe in a link."""

    text: str
    dial: str | None = None


class Contact(NamedTuple):
    phones: list[list[Piece]]
    notes: list[str]


def contact_of(booking: Row) -> Contact:
    contact = Contact([], [])
    for header, value in (booking.extra or {}).items():
        kind = _kind(header)
        if kind is None or not (text := _text(value)):
            continue
        pieces = list(_pieces(text)) if kind in ("phone", "other_phone") else []
        if kind == "phone":
            contact.phones.append(pieces)
        elif any(piece.dial for piece in pieces):
            contact.phones.append([Piece(f"{header}: "), *pieces])
        elif kind == "notes":
            contact.notes.append(text)
        elif kind == "needs":
            contact.notes.append(f"{header}: {text}")
    return contact


@lru_cache(maxsize=1024)
def _kind(header: str) -> Literal["phone", "other_phone", "notes", "needs"] | None:
    bare = without(re.sub(r"\d", " ", header), keys_of("sheet", "filler"))
    for kind in ("phone", "notes", "needs"):
        if is_listed(bare, "sheet", kind) or is_listed(header, "sheet", kind):
            return kind
    return "other_phone" if mentions(header, "sheet", "phone") else None


def _text(value: Any) -> str:
    """On one line, and empty if the cell says nothing."""
    if isinstance(value, list | tuple):
        return "; ".join(filter(None, map(_text, value)))
    if isinstance(value, bool):
        return "yes" if value else ""
    if not isinstance(value, str | int | float):
        return ""
    text = "; ".join(" ".join(line.split()) for line in str(value).splitlines() if line.strip())
    text = re.sub(r"^(\d+)\.0$", r"\1", text)  # a whole number that passed through a column of floats
    says_nothing = not text.strip("-\u2013\u2014. ") or is_listed(text, "sheet", "nothing")
    return "" if says_nothing or is_listed(text, "values", "no") else text


def _pieces(text: str) -> Iterator[Piece]:
    done = 0
    for found in _NUMBER.finditer(text):
        if _RUNS_ON.match(text, found.end()) or _DATE.match(found[0]):
            continue
        yield Piece(text[done : found.start()])
        parts = re.split(r"(\s*/\s*|\s+-\s+)", found[0])
        if any(len(_digits(part)) < DIGITS_WITH_AREA_CODE for part in parts[::2]):
            parts = [found[0]]
        yield from (Piece(part, _dial(part)) for part in parts)
        done = found.end()
    yield Piece(text[done:])


def _dial(number: str) -> str | None:
    abroad = "+" in number
    # The 0 of "+44 (0)20" is dialled only without the country's code.
    digits = _digits(re.sub(r"(?<=\d)\s*\(0\)", "", number))
    return "+" * abroad + digits if len(digits) in DIGITS_OF_A_NUMBER else None


def _digits(text: str) -> str:
    return "".join(str(unicodedata.decimal(char)) for char in text if char.isdecimal())
