"""Dicts that note each change, so that a call can be taken back or stored at the cost of what it changed."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Change(NamedTuple):
    table: "Table[Any, Any]"
    key: Any
    old: Any  # None if the row is new
    order: list[Any] | None = None  # of the keys before a row was dropped, where the order matters


class Table(dict[K, V]):
    """Change it only by assigning a row, which is never None, and by `drop`."""

    def __init__(self, name: str, journal: list[Change], rows: Mapping[K, V], *, ordered: bool) -> None:
        super().__init__(rows)
        self.name, self._journal, self._ordered = name, journal, ordered

    def __setitem__(self, key: K, value: V) -> None:
        if (old := self.get(key)) != value:
            self._journal.append(Change(self, key, old))
            super().__setitem__(key, value)

    def drop(self, key: K) -> None:
        """Remove a row, if there is one."""
        if key in self:
            self._journal.append(Change(self, key, self[key], list(self) if self._ordered else None))
            del self[key]


def undo(change: Change) -> None:
    """It does no harm if the change was noted and not made, or has been undone already."""
    table, key, old, order = change
    if old is None:
        table.pop(key, None)
    else:
        dict.__setitem__(table, key, old)
    for other in order[order.index(key) :] if order else ():
        value = table[other]
        del table[other]
        dict.__setitem__(table, other, value)
