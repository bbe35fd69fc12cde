"""Where compiled kernels are kept between processes: one file for each, behind a checksum.

Numba's own cache passes over a folder that it cannot write to, and runs whatever a damaged file holds.
"""

import functools
import hashlib
import os
import stat
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba

_KERNELS = Path(__file__).resolve().parent.parent
_CHECKSUM_SIZE = hashlib.sha256().digest_size


def fingerprint() -> str:
    """Changes with any kernel source. Numba itself notices only the file of the outermost kernel."""
    tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, numba.config.BOUNDSCHECK
    digest = hashlib.sha256(repr(tools).encode())
    for source in sorted(_KERNELS.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def candidates() -> Iterator[Path]:
    for name in ("DRT_ENGINE_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if os.environ.get(name):
            yield Path(os.environ[name])
    yield _KERNELS / "__pycache__"
    user = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    user = user or os.path.expanduser("~/.cache")
    if os.path.isabs(user):
        yield Path(user, "drt_engine")
    if temporary := private_temporary_folder():
        yield temporary


def private_temporary_folder() -> Path | None:
    """The cache holds code, so a folder that somebody else could write to will not do."""
    try:
        if sys.platform == "win32":
            return Path(tempfile.gettempdir(), "drt_engine")
        folder = Path(tempfile.gettempdir(), f"drt_engine-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if private else None


@functools.cache
def folders() -> tuple[Path | None, tuple[Path, ...]]:
    """The first folder that can be written to, if any, and those before it, which may still be read."""
    name = f"kernels-{fingerprint()}"
    read_only: list[Path] = []
    for parent in candidates():
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / name).close()
        except OSError:
            read_only.append(parent / name)
        else:
            return parent / name, tuple(read_only)
    return None, tuple(read_only)


class CacheFile:
    """What a back end keeps of one kernel. Whatever goes wrong with it costs a compilation, not the run."""

    def __init__(self, function: Callable[..., Any], variant: object) -> None:
        """`variant` tells apart the files of one kernel, such as those for different processors."""
        code = function.__code__
        source = Path(code.co_filename).resolve()
        # Other code could change while the fingerprint stays the same.
        covered = source.is_file() and source.is_relative_to(_KERNELS) and not function.__closure__
        self.writable, self.read_only = folders() if covered else (None, ())
        key = function.__module__, code.co_firstlineno, variant
        self.name = f"{code.co_name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.bin"

    def read(self) -> bytes | None:
        # The writable folder comes first: it holds what was compiled because another copy would not do.
        for folder in filter(None, (self.writable, *self.read_only)):
            with suppress(OSError):
                stored = (folder / self.name).read_bytes()
                content = stored[_CHECKSUM_SIZE:]
                if stored[:_CHECKSUM_SIZE] == self._checksum(content):
                    return content
        return None

    def write(self, content: bytes) -> None:
        if self.writable is None:
            return
        # Not from `tempfile`, whose files no other user may read.
        draft = self.writable / f"{uuid.uuid4().hex}.tmp"
        with suppress(OSError):
            try:
                draft.write_bytes(self._checksum(content) + content)
                draft.replace(self.writable / self.name)
            finally:
                draft.unlink(missing_ok=True)

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self.name.encode() + content).digest()
