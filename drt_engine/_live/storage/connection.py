"""The one writer of an SQLite file: its lock, its transactions, and what becomes of it in a fork."""

import os
import sqlite3
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from operator import call
from pathlib import Path

from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath
from drt_engine._base.quote import escape
from drt_engine._live.storage.locks import NO_FORK, FileLock, identity

_HEADER = b"SQLite format 3\0"
_BUSY_SECONDS = 1.0  # for a program that only looks, and has the file to itself as it opens or closes it
_SETTINGS = (
    # With a write-ahead log this is FULL: one sync a commit, which NORMAL would leave to a power cut.
    # While the file is being made, it also syncs the folder.
    "synchronous = EXTRA",
    "fullfsync = ON",  # or macOS leaves the commit in the drive's cache
    "trusted_schema = OFF",
)


class Writer:
    def __init__(self, path: StrPath) -> None:
        self.label, self.path = escape(os.fspath(path)), Path(os.path.realpath(path))
        self._log = f"{self.path}-wal"
        self._lock, self.busy, self._process = FileLock(self.path, "lock"), threading.RLock(), os.getpid()
        self._connection: sqlite3.Connection | None = None
        self._file: tuple[int, int] | None = None
        self._log_file: tuple[int, int] | None = None
        self.closed = False
        with NO_FORK:
            _ALL.add(self)

    def lock(self) -> None:
        try:
            self._lock.take(wait=False)
        except BlockingIOError:
            raise InputError(
                f"{self.label}: another dispatcher has it open, in this or another process; "
                "close that one first, and let one process take all calls"
            ) from None

    @contextmanager
    def transaction(self, committed: Callable[[], object] = tuple) -> Iterator[sqlite3.Connection]:
        """If `committed` is a built-in, Ctrl-C cannot come between the commit and its call."""
        with self.busy:
            connection = self._connect()
            try:
                connection.rollback()  # one that Ctrl-C has left open
                connection.execute("BEGIN IMMEDIATE")
                self._require_file()
                yield connection
                deque(map(call, (connection.commit, committed)), 0)  # with no line of Python in between
            finally:
                with suppress(sqlite3.Error):
                    connection.rollback()

    def start_log(self) -> None:
        """From here on a commit takes one sync, and those who read the file hold up nobody."""
        with self.busy:
            connection = self._connect()
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA user_version").fetchall()  # which opens the log
            self._log_file = identity(self._log)

    def _connect(self) -> sqlite3.Connection:
        if self._process != os.getpid():
            raise InputError(
                f"{self.label}: this is a forked copy of the dispatcher that process {self._process} opened, "
                "so it cannot change the day; open it after the fork, in one process only"
            )
        if self.closed:
            raise InputError(f"{self.label}: this dispatcher is closed; go on with Dispatcher.open")
        if self._file is not None:
            self._require_file()
        # A process that copies the file loses SQLite's own locks, and the next reader then deletes the log.
        if self._log_file != identity(self._log):
            self.disconnect()
        if self._connection is None:
            connection = sqlite3.connect(
                self.path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            try:
                for setting in _SETTINGS:
                    connection.execute(f"PRAGMA {setting}")
            except BaseException:
                connection.close()
                raise
            self._file, self._log_file = identity(self.path), identity(self._log)
            self._connection = connection
        return self._connection

    def _require_file(self) -> None:
        if self._file != identity(self.path) or not self._lock.is_held():
            raise OSError("it or its lock has been moved, replaced or deleted")

    def disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()

    def close(self) -> None:
        with self.busy:
            self.closed = True
            self.disconnect()
        self._lock.release()


def is_database(path: StrPath) -> bool:
    """It does not open a file that is in use here, as closing that would lift SQLite's locks."""
    with NO_FORK:
        used = [f"{one.path}{end}" for one in _ALL if not one.closed for end in ("", "-wal", "-shm")]
    if (file := identity(os.fspath(path))) is None or not os.path.isfile(path):
        return False
    if file in map(identity, used):
        return True
    with suppress(OSError), open(path, "rb") as opened:
        return opened.read(len(_HEADER)) == _HEADER
    return False


_ALL: "weakref.WeakSet[Writer]" = weakref.WeakSet()
_PAUSED: list[Writer] = []


def _before_fork() -> None:
    """SQLite forbids a child even to close a connection. So none is open, and the next commit makes one."""
    NO_FORK.acquire()
    for writer in list(_ALL):
        writer.busy.acquire()
        _PAUSED.append(writer)
        writer.disconnect()


def _after_fork() -> None:
    while _PAUSED:
        _PAUSED.pop().busy.release()
    NO_FORK.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
