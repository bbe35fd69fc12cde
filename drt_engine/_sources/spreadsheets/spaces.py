"""Room beside the seats, which a party needs and a vehicle has: a count, or yes and no."""

import re
from collections.abc import Callable
from functools import partial

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_PERSONS
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.cells import is_count, readable_by
from drt_engine._sources.spreadsheets.choices import Choices, usual_meaning
from drt_engine._sources.spreadsheets.headers import Field
from drt_engine._sources.spreadsheets.numbers import number, whole
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.vocabulary import header_words, is_listed, keys_of

WHEELCHAIR, BIKE = "wheelchair", "bike"
SPACES = {"wheelchairs": WHEELCHAIR, "bikes": BIKE}
"""Each column's space, which is also its entry among the vocabulary's words."""

_COUNT = whole(0, MAX_PERSONS)
_COUNTED = re.compile(r"(\d{1,2})(?: ?x\b)?\W*(\D*)", re.IGNORECASE)


def _count(space: str, meaning_of: Callable[[str], str | None], cell: str) -> int:
    """Also of "yes (folding)", "electric" and "2 bikes"."""
    if (meaning := meaning_of(cell)) in ("yes", "no"):
        return int(meaning == "yes")
    if number(cell) is not None:
        return _COUNT(cell)
    if counted := _COUNTED.fullmatch(cell):
        if not counted[2] or _names(space, counted[2]):
            return int(counted[1])
    elif _names(space, cell):
        return 1
    elif (words := header_words(cell)) and not any(map(str.isdigit, cell)):
        meaning = meaning_of(words[0])
        if meaning == "yes" or (meaning == "no" and _names(space, " ".join(words[1:]))):
            return int(meaning == "yes")
    fix = f"write a number, yes or no, or give --value yes={quote(cell)}"
    raise InputError(f"{quote(cell)} is no count of {space}s; {fix}")


def _names(space: str, text: str) -> bool:
    """Whether a text is the word for a space, a kind of it, or both."""
    kinds = keys_of("words", "kind_of_space")
    rest = "".join(word for word in header_words(text) if word not in kinds)
    if is_listed(text, "words", "kind_of_space") or is_listed(rest, "words", space):
        return True
    return not rest and bool(header_words(text))


def _field(space: str) -> Field:
    readable = readable_by(partial(_count, space, usual_meaning))
    return Field(
        lambda cell: is_count(cell) or (not cell.isdigit() and readable(cell)),
        meanings=("yes", "no"),
        tentative=True,
    )


SPACE_FIELDS = {field: _field(space) for field, space in SPACES.items()}


def read_spaces(record: Record, choices: Choices) -> dict[str, int]:
    """A count for each space that the table has a column for."""
    return {
        space: record.optional(field, partial(_count, space, choices.meaning)) or 0
        for field, space in SPACES.items()
        if record.has(field)
    }
