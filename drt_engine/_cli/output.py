"""The ``-o`` option. Its checks fail before the work is done rather than after."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from drt_engine._base.errors import InputError
from drt_engine._cli.interrupt import CTRL_C
from drt_engine._cli.terminal import note, show

STDOUT = "-"


def require_writable(output: str, inputs: Iterable[str] = ()) -> None:
    """Refuse an output that cannot be written, or that would replace one of the inputs."""
    from drt_engine._base.files import is_stream

    if output == STDOUT or is_stream(output):
        return
    if not os.path.basename(output) or os.path.isdir(output):
        raise InputError(f'the output "{output}" is not a file name; name a file, not a folder')
    if output.lower().endswith(".npz"):
        raise InputError(f"{output}: .npz files hold an instance's matrices; name a .json file")
    try:
        if os.path.exists(output):
            if any(os.path.exists(source) and os.path.samefile(source, output) for source in inputs):
                raise InputError(f"{output}: the output would overwrite the input; choose another name")
            if not os.access(output, os.W_OK):
                raise InputError(f"{output}: the file is read-only; choose another name")
        target = Path(os.path.realpath(output))
        # Try the real name, so that one that is too long or has forbidden characters fails here too.
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as folder:
            Path(folder, target.name).touch()
    except FileNotFoundError:
        raise InputError(f"{output}: cannot be written, as its folder does not exist; create it") from None
    except OSError as error:
        raise InputError(f"{output}: cannot be written ({error.strerror}); choose another path") from None


@contextmanager
def write_files(contents: Mapping[str, bytes]) -> Iterator[None]:
    """Save each file, or print it if it is `STDOUT`. After what the caller prints, say what was written."""
    from drt_engine._base.files import write_atomically

    paths = [path for path in contents if path != STDOUT]
    CTRL_C.hold()  # ending now would leave a draft file behind
    try:
        for path in paths:
            write_atomically(path, contents[path])
    finally:
        CTRL_C.release()
    if STDOUT in contents:
        show(contents[STDOUT])
    yield
    for path in paths:
        note(f"Wrote {path}")
