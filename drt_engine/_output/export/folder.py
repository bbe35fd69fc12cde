"""Replacing several files of a folder as one, so that sheets and rider times are always of the same plan."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath
from drt_engine._base.quote import escape, quote


def require_replaceable(folder: StrPath, names: Iterable[str], inputs: Sequence[StrPath]) -> None:
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"{quote(folder)} is not a path; give the name of the folder to write to")
    if os.fspath(folder) in ("", "-") or "\0" in os.fspath(folder):
        raise InputError(f"{quote(os.fspath(folder))} cannot hold the export's files; name a folder")
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError(f"{escape(os.fspath(folder))}: this is a file; name a folder")
    for target in filter(os.path.exists, (os.path.join(folder, name) for name in names)):
        if any(os.path.exists(source) and os.path.samefile(source, target) for source in inputs):
            raise InputError(f"{escape(target)}: the output would overwrite the input; choose another folder")
        if not os.path.isfile(target):
            raise InputError(f"{escape(target)}: this is not a plain file; move it, or choose another folder")
        if not os.access(target, os.W_OK):
            raise InputError(f"{escape(target)}: the file is read-only; choose another folder")


def write_together(folder: Path, contents: Mapping[str, bytes]) -> list[Path]:
    """Write every file, or leave everything as it was and raise `InputError`."""
    place = folder
    try:
        with contextlib.ExitStack() as undo:
            for missing in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
                missing.mkdir(exist_ok=True)
                undo.callback(_remove_if_empty, missing)
            drafts = Path(tempfile.mkdtemp(prefix=".export-", dir=folder))
            # Not a recursive removal: an old file that could not be put back must survive in there.
            undo.callback(_remove_if_empty, drafts)
            for name, content in contents.items():
                undo.callback((drafts / name).unlink, missing_ok=True)
                _write_draft(drafts / name, content, like=folder / name)
            for name in contents:
                place = folder / name
                _swap_in(drafts / name, place, undo)
            undo.pop_all()
    except OSError as error:
        cause = escape(str(error.strerror or error).lower())
        fix = "choose another folder" if place == folder else "close any program that has it open"
        raise InputError(f"{escape(str(place))}: cannot be written ({cause}); {fix}") from None
    shutil.rmtree(drafts, ignore_errors=True)
    return [folder / name for name in contents]


def _write_draft(draft: Path, content: bytes, like: Path) -> None:
    with open(draft, "xb") as file:
        with contextlib.suppress(OSError):  # no old file, or a file system without modes
            shutil.copymode(like, draft)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _swap_in(draft: Path, target: Path, undo: contextlib.ExitStack) -> None:
    """Keep the old file until all are in place: on Windows, a workbook that is open refuses to move."""
    if os.path.lexists(target):
        old = draft.with_name(f"old-{draft.name}")
        os.replace(target, old)
        undo.callback(os.replace, old, target)
    else:
        undo.callback(target.unlink, missing_ok=True)
    os.replace(draft, target)


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()
