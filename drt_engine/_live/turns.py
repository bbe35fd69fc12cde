"""A lock that serves threads in the order of asking, so that a long call can let the others go first."""

import os
import threading
import weakref
from collections import deque
from time import perf_counter

from drt_engine._live import tuning


class Turns:
    """A thread that has the turn may take it again."""

    def __init__(self) -> None:
        self._changed, self._queue = threading.Condition(), deque[int]()
        self.depth, self._since = 0, 0.0
        self.is_shared, self._first = False, 0  # by several threads
        self.forked = self.abandoned = False  # and then by a thread that did not come along
        _ALL.add(self)

    def take(self) -> None:
        me = threading.get_ident()
        with self._changed:
            if not self.is_mine():
                self._first = self._first or me
                self.is_shared |= me != self._first
                try:
                    self._queue.append(me)
                    self._changed.wait_for(self.is_mine)
                except BaseException:  # Ctrl-C must not leave a place in the queue
                    self._leave(me)
                    raise
                self._since = perf_counter()
            self.depth += 1

    def give(self) -> None:
        with self._changed:
            if self.is_mine():
                self.depth -= 1
                if not self.depth:
                    self._leave(threading.get_ident())

    def _leave(self, me: int) -> None:
        if me in self._queue:
            self._queue.remove(me)
        self._changed.notify_all()

    def is_mine(self) -> bool:
        return bool(self._queue) and self._queue[0] == threading.get_ident()

    def is_overdue(self) -> bool:
        """Whether others are waiting, and this turn has been long."""
        return len(self._queue) > 1 and perf_counter() - self._since > tuning.LONG_TURN

    def forget_others(self) -> None:
        mine = self.is_mine()
        self.abandoned |= bool(self._queue) and not mine
        self.forked, self.depth = True, self.depth * mine
        self._changed, self._queue = threading.Condition(), deque([threading.get_ident()] * mine)


_ALL: "weakref.WeakSet[Turns]" = weakref.WeakSet()


def _after_fork() -> None:
    for turns in list(_ALL):
        turns.forget_others()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
