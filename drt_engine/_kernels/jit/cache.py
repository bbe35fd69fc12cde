"""Where compiled kernels are kept between processes."""

import functools
import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numba

_KERNELS = Path(__file__).resolve().parent.parent


def fingerprint() -> str:
    """Changes with any kernel source. Numba itself notices only the file of the outermost kernel."""
    digest = hashlib.sha256(repr((numba.__version__, numba.config.BOUNDSCHECK)).encode())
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
def cache_folder() -> Path | None:
    """The first folder that can be written to, or None: then each process compiles for itself."""
    name = f"kernels-{fingerprint()}"
    for parent in candidates():
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / name).close()
        except OSError:
            continue
        return parent / name
    return None
