"""The field that an unknown header may have been meant for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from drt_engine._base.faults import closest
from drt_engine._sources.spreadsheets.headers import Columns, Layout, unit_in
from drt_engine._sources.spreadsheets.vocabulary import header_key, header_words, mentions, split_unit


def likely_field(columns: Columns, layout: Layout, header: str, cells: Sequence[str]) -> str | None:
    """The absent field that an unused column looks like, if reading it so would keep its meaning."""
    if mentions(header, "words", "qualifying") or columns.is_loose(header):
        return None
    for name in _resembled(columns, layout, header):
        keeps_meaning = not columns.is_qualified(header) or unit_in(header, columns.fields[name].dimension)
        if keeps_meaning and (not cells or columns.suits(name, cells)):
            return name
    return None


def _resembled(columns: Columns, layout: Layout, header: str) -> Iterator[str]:
    """The absent field whose header this one may misspell, then those that one of its words names."""

    def absent(key: str) -> list[str]:
        return [match.field for match in columns.matches_of(key) if match.field not in layout.fields]

    key = header_key(header)
    stems = [key, *(stem for stem, _, _ in split_unit(key))]
    near = dict.fromkeys(
        other + key[len(stem) :]
        for stem in stems
        for end in _ends(stem)
        for other in _by_end(columns).get(end, ())
    )
    alike = [other for other in near if abs(len(other) - len(key)) <= 3 and absent(other)]
    if like := closest(key, alike, cutoff=0.8):
        yield absent(like)[-1]
    for word in header_words(header):
        # Anything may have a name or an id, so those words prove nothing within a longer header.
        if len(word) > 4:
            yield from (name for name in absent(word)[-1:] if name not in ("id", "name"))


@lru_cache(maxsize=1)
def _by_end(columns: Columns) -> dict[str, list[str]]:
    """Comparing with every known header is slow, and a slip seldom changes both ends of one."""
    keys = defaultdict(list)
    for key in columns.known:
        for end in _ends(key) if len(key) > 2 else ():
            keys[end].append(key)
    return keys


def _ends(key: str) -> tuple[str, str]:
    return f"{key[:2]}-", f"-{key[-2:]}"
