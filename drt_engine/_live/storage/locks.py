"""A lock on a file that ends with its process, and that a forked child neither holds nor lifts.

It is `flock` on a hidden file beside it. A POSIX lock would end whenever the process closed any handle of the
file, and SQLite's own would keep out backups too.
"""

import hashlib
import os
import sys
import threading
import weakref
from contextlib import suppress
from pathlib import Path

NO_FORK = threading.RLock()
"""A fork waits for it, so that the child knows of all that it has to let go."""

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int, wait: bool) -> None:
        try:
            msvcrt.locking(descriptor, msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
        except OSError:
            raise BlockingIOError from None
else:
    import fcntl

    def _lock(descriptor: int, wait: bool) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def identity(file: str | Path | int) -> tuple[int, int] | None:
    """What tells a file from another of the same name. None if it is not there."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


class FileLock:
    def __init__(self, file: Path, purpose: str) -> None:
        """`file` is a real path. Locks for different purposes do not meet."""
        name = os.fsencode(file.name)
        short = file.name if len(name) < 200 else hashlib.sha256(name).hexdigest()
        self._path = file.with_name(f".{short}.{purpose}")
        self._held: tuple[int, int] | None = None
        self._close: weakref.finalize[[int], FileLock] | None = None

    def take(self, *, wait: bool) -> None:
        """Raises `BlockingIOError` if another has it. `release` it in any case."""
        while not self.is_held():  # its last holder may have removed the file in between
            with NO_FORK:
                self.let_go()
                descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
                self._close = weakref.finalize(self, os.close, descriptor)
                self._close.atexit = False
                _ALL.add(self)
            _lock(descriptor, wait)
            self._held = identity(descriptor)

    def is_held(self) -> bool:
        return self._held is not None and self._held == identity(self._path)

    def release(self) -> None:
        with NO_FORK:
            if self.is_held():
                with suppress(OSError):
                    self._path.unlink()
            self.let_go()

    def let_go(self) -> None:
        """Close this process's handle. The lock lasts while another process has the same one."""
        self._held = None
        if self._close is not None:
            self._close()


_ALL: "weakref.WeakSet[FileLock]" = weakref.WeakSet()


def _in_child() -> None:
    for lock in list(_ALL):
        lock.let_go()
    NO_FORK.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=NO_FORK.acquire, after_in_parent=NO_FORK.release, after_in_child=_in_child)
