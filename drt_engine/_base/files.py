"""Writing files that are never left half done."""

import contextlib
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from drt_engine._base.errors import InputError
from drt_engine._base.quote import escape, quote

StrPath = str | os.PathLike[str]

_DESCRIPTOR = re.compile(r"/dev/(?:(stdout)|(stderr)|fd/([0-9]{1,9}))")


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Replace the file with `content` (text as UTF-8), or leave it as it was and raise `InputError`."""
    with open_atomically(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def side_file(path: StrPath, part: str) -> Path:
    """Where a file's large part goes. Only ``.json`` is dropped, or ``day.1`` and ``day.2`` would clash."""
    path = Path(path)
    return path.with_name(f"{path.name.removesuffix('.json')}.{part}.npz")


def is_stream(path: StrPath) -> bool:
    """Whether `path` is a pipe, a device or a standard stream, which can be written but not replaced."""
    if _DESCRIPTOR.fullmatch(os.fspath(path)):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextlib.contextmanager
def open_atomically(path: StrPath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended without an error."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quote(path)} is not a path; give the name of the file to write")
    label = escape(os.fspath(path))
    if "\0" in os.fspath(path) or not os.path.basename(path) or os.path.isdir(path):
        raise InputError(f"{label or quote('')}: cannot be written; name a file, not a folder")
    try:
        # Follow links, so that the link stays and its target changes.
        with _open_stream(path) if is_stream(path) else _replacing(Path(os.path.realpath(path))) as file:
            yield file
    except BrokenPipeError:
        raise  # the reader has left, which is no fault of the input
    except FileNotFoundError:
        raise InputError(f"{label}: cannot be written, as its folder does not exist; create it") from None
    except OSError as error:
        raise InputError(
            f"{label}: cannot be written ({failure_cause(error)}); choose another path"
        ) from None


def _open_stream(path: StrPath) -> BinaryIO:
    match = _DESCRIPTOR.fullmatch(os.fspath(path))
    if not match:
        return open(path, "wb")
    # Opening /dev/stdout afresh would truncate a file that the shell appends to.
    if sys.stdout is not None:
        sys.stdout.flush()
    return open(1 if match[1] else 2 if match[2] else int(match[3]), "wb", closefd=False)


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(0, "the file is read-only")
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb") as file:  # unlike mkstemp, this honours the umask
            with contextlib.suppress(OSError):  # no old file, or a file system without modes
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def failure_cause(error: Exception) -> str:
    return escape(str(getattr(error, "strerror", None) or error).lower())
