"""Collecting the faults of one input, so that the user can mend them all in one go."""

import difflib
from collections import Counter
from collections.abc import Collection

from drt_engine._base.errors import InputError
from drt_engine._base.quote import LONGEST, quote

MAX_LISTED = 1000  # for each table, so that one mistake made in every row cannot bury the other tables
MAX_COMPARISONS = 50_000  # for each kind of name; keeps a file full of wrong ids quick to refuse


class Faults:
    """Sentences of the form "file, table, row, field: what is wrong; the fix"."""

    def __init__(self, source: str = "") -> None:
        self.listed: list[str] = []
        self._source = source
        self._counts: Counter[str] = Counter()
        self._comparisons: Counter[str] = Counter()
        self._matches: dict[tuple[object, str], str | None] = {}

    def add(self, table: str, place: str, message: str) -> None:
        self._counts[table] += 1
        if self._counts[table] <= MAX_LISTED:
            self.listed.append(self._sentence(table, place, message))

    def suggest(self, word: object, known: Collection[str], otherwise: str) -> str:
        """A did-you-mean for `word`, or `otherwise` if nothing in `known` is like it."""
        key = word, otherwise  # `otherwise` tells one set of known names from another
        if key not in self._matches and self._comparisons[otherwise] + len(known) <= MAX_COMPARISONS:
            self._comparisons[otherwise] += len(known) + 1
            self._matches[key] = closest(word, known)
        match = self._matches.get(key)
        return otherwise if match is None else f"did you mean {quote(match)}?"

    def raise_any(self) -> None:
        unlisted = [
            self._sentence(table, "", f"{count - MAX_LISTED:,} more faults are not listed")
            for table, count in self._counts.items()
            if count > MAX_LISTED
        ]
        if self.listed:
            raise InputError(*self.listed, *unlisted)

    def _sentence(self, table: str, place: str, message: str) -> str:
        where = ", ".join(part for part in (self._source, table, place) if part)
        return f"{where}: {message}" if where else message


def closest(word: object, known: Collection[str], cutoff: float = 0.65) -> str | None:
    """The known name that `word` most likely misspells."""
    if not isinstance(word, str):
        return None
    plain = word[:LONGEST].strip().casefold()
    names = {name[:LONGEST].strip().casefold(): name for name in known}
    if plain in names:
        return names[plain]
    # A unit left off, as in "dwell" for "dwell_seconds".
    longer = [name for name in names if name.startswith(f"{plain}_")]
    matches = longer or difflib.get_close_matches(plain, names, n=1, cutoff=cutoff)
    return names[matches[0]] if matches else None


def row_place(number: int, key: object = None, field: object = None) -> str:
    """Where in a table a fault lies; rows count from 1."""
    place = f"row {number}" + (f" (id {quote(key)})" if isinstance(key, str) else "")
    return place if field is None else f"{place}, {quote(field)}"
