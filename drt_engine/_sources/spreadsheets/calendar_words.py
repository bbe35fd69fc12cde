"""The words of dates and times, as patterns for folded text."""

import re
import unicodedata
from functools import cache

from drt_engine._sources.spreadsheets.numbers import plain
from drt_engine._sources.spreadsheets.vocabulary import vocabulary

_ACCENTS = dict.fromkeys(range(0x300, 0x370))
_ZONE_NAME = re.compile(r"(?<=\d{4}) \([^()]*\)$")  # as JavaScript adds it to an offset


def fold(cell: str) -> str:
    """`cell` in lower case, with ASCII signs, single spaces and no accents."""
    text = " ".join(plain(_ZONE_NAME.sub("", cell) if "GMT" in cell else cell).lower().split())
    return text if text.isascii() else unicodedata.normalize("NFD", text).translate(_ACCENTS)


@cache
def meanings(kind: str) -> dict[str, tuple[int, ...]]:
    """For each word of a kind, its keys in a table or its places in a list, from 0."""
    entry = vocabulary()["calendar"][kind]
    groups = (
        entry.items() if isinstance(entry, dict) else enumerate([entry] if isinstance(entry, str) else entry)
    )
    found: dict[str, tuple[int, ...]] = {}
    for key, words in groups:
        for word in map(fold, words.split(",")):
            found[word] = (*found.get(word, ()), int(key))
    return found


def any_of(kind: str) -> str:
    """A pattern for any word of a kind."""
    return f"(?:{'|'.join(map(re.escape, sorted(meanings(kind), key=len, reverse=True)))})"
