"""The back end for any Numba: `numba.njit` with documented options, and nothing else."""

import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from drt_engine._kernels.jit.cache import CacheFile

OPTIONS = {"error_model": "numpy", "nogil": True}


def callee(function: Callable[..., Any]) -> Any:
    return numba.njit(**OPTIONS)(function)


def entry(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    file = CacheFile(function, "plain")
    if file.writable or file.read_only:
        with (
            suppress(OSError),
            tempfile.TemporaryDirectory(dir=file.writable, ignore_cleanup_errors=True) as scratch,
        ):
            return _cached_entry(function, signature, file, Path(scratch))
    return numba.njit([signature], **OPTIONS)(function)


def caller(dispatcher: Any) -> Any:
    return dispatcher


def _cached_entry(
    function: Callable[..., Any], signature: tuple[Any, ...], file: CacheFile, scratch: Path
) -> Any:
    """Numba gets a checked copy of its own cache files, in a folder that it can write to."""
    content = file.read()
    before: dict[str, bytes] = pickle.loads(content) if content else {}
    for name, data in before.items():
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).write_bytes(data)
    # Numba takes the folder from a global setting, which other libraries rely on too.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(scratch)
    try:
        dispatcher = numba.njit([signature], cache=True, **OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    after = {str(p.relative_to(scratch)): p.read_bytes() for p in scratch.rglob("*") if p.is_file()}
    if after != before:
        file.write(pickle.dumps(after))
    return dispatcher
