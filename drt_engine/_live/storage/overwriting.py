"""Keeps `save` from replacing what somebody else has saved."""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath, open_atomically
from drt_engine._base.quote import escape
from drt_engine._live.storage.locks import FileLock

_SAVED_STATE = b'{"format": "drt-dispatcher/'
_WRITTEN_HERE: dict[str, bytes] = {}
"""The digest of what this process last saved to each path."""


class KnownFiles:
    """What one dispatcher has last loaded from each path, or saved to it."""

    def __init__(self) -> None:
        self._digests: dict[str, tuple[bytes, ...]] = {}
        self._since = time.time_ns()

    def note(self, path: StrPath) -> None:
        """Before it is read, so that a change in between leads to a refusal and not to a loss."""
        if (digest := _digest(path)) is not None:
            self._digests[os.path.realpath(path)] = (digest,)

    def replace(self, path: StrPath, content: bytes) -> None:
        real, new = os.path.realpath(path), hashlib.sha256(content).digest()
        lock = FileLock(Path(real), "saving")
        try:
            with suppress(OSError):  # the file system has no locks, or the writing will tell what is wrong
                lock.take(wait=True)
            old = _digest(real)
            if old is not None and old != new and not self._may_replace(real, old):
                raise InputError(
                    f"{escape(os.fspath(path))}: not written, as another process or dispatcher has changed "
                    "it meanwhile, and that would be lost; load it again, or save under another name"
                )
            self._digests[real] = (old or new, new)  # Ctrl-C may leave either
            with open_atomically(path) as file:
                file.write(content)
                file.flush()
                with suppress(OSError):  # a file system's own clock is coarser, or another machine's
                    os.utime(file.name, ns=(time.time_ns(),) * 2)
            self._digests[real], _WRITTEN_HERE[real] = (new,), new
        finally:
            lock.release()

    def _may_replace(self, real: str, digest: bytes) -> bool:
        """A file that it has never seen is fair game, unless another process has saved it in its lifetime."""
        if real in self._digests:
            return digest in self._digests[real]
        with suppress(OSError), open(real, "rb") as file:
            recent = self._since <= os.fstat(file.fileno()).st_mtime_ns <= time.time_ns()
            if recent and file.read(len(_SAVED_STATE)) == _SAVED_STATE:
                return _WRITTEN_HERE.get(real) == digest
        return True


def _digest(path: StrPath) -> bytes | None:
    if os.path.isfile(path):  # a pipe can be read only once
        with suppress(OSError), open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    return None
