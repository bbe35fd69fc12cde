"""Opening a travel file without trusting it: its path and each array's header are checked first."""

import contextlib
import math
import os
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_PLACES

MAX_ID_BYTES = 64 * 2**20  # all ids together; NumPy pads each to the length of the longest
_ARRAYS = ("ids", "seconds", "metres")
_SAVE = "save it with numpy.savez(file, ids=..., seconds=..., metres=...)"


@contextlib.contextmanager
def open_arrays(folder: Path, name: str) -> Iterator[Callable[[str], NDArray[Any]]]:
    """A function that loads ``ids``, ``seconds`` or ``metres`` from the file `name` inside `folder`."""
    path = path_inside(folder, name)
    if not os.path.isfile(path):  # opening a named pipe would hang
        raise InputError("there is no such file in the instance's folder; copy it there too")
    with damage_reported():
        archive = zipfile.ZipFile(path)
    with archive:
        with damage_reported():
            _check_headers(archive)

        def load(array: str) -> NDArray[Any]:
            with damage_reported(), archive.open(f"{array}.npy") as member:
                loaded: NDArray[Any] = npy.read_array(member, allow_pickle=False)
                if loaded.dtype.kind == "U" and loaded.size:
                    # A code past Unicode's last would make a corrupt str.
                    loaded.astype(loaded.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
                return loaded.astype(str) if loaded.dtype.kind == "S" else loaded

        yield load


def path_inside(folder: Path, name: str) -> Path:
    outside = InputError("it lies outside the instance's folder; put it there and give only its name")
    if "\0" in name or PureWindowsPath(name).anchor:
        raise outside
    home = os.path.realpath(folder)
    path = Path(os.path.realpath(folder / name))
    if not path.is_relative_to(home):
        raise outside
    return path


@contextlib.contextmanager
def damage_reported(fault: str = f"it is damaged, cut short or not an .npz file; {_SAVE}") -> Iterator[None]:
    """Turns whatever reading an .npz archive raises into an `InputError`."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except PermissionError:
        raise InputError("it cannot be read; check its permissions") from None
    except Exception:  # zipfile, its codecs and NumPy's header parser raise a dozen unrelated types
        raise InputError(fault) from None


def _check_headers(archive: zipfile.ZipFile) -> None:
    if missing := [array for array in _ARRAYS if f"{array}.npy" not in archive.namelist()]:
        raise InputError(*(f'it has no array "{array}"; {_SAVE}' for array in missing))
    faults = []
    size = None
    for array in _ARRAYS:
        info = archive.getinfo(f"{array}.npy")
        # Python unpacks the other methods without a bound on memory, and NumPy never writes them.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError
        with archive.open(info) as member:
            if npy.read_magic(member) != (1, 0):  # later versions are for headers of up to 4 GB
                raise ValueError
            shape, _, dtype = npy.read_array_header_1_0(member)
        length = math.prod(shape) * dtype.itemsize
        if dtype.hasobject:
            kind = "str" if array == "ids" else "int"
            faults.append(f'"{array}" holds pickled objects, which are never loaded; use .astype({kind})')
        elif array != "ids":
            if dtype.kind not in "iuf" or dtype.itemsize > 8:
                faults.append(f'"{array}" does not hold plain numbers; save it as integers')
            elif size is not None and shape != (size, size):
                faults.append(f'"{array}" has the shape {shape}; the {size:,} ids need ({size}, {size})')
        elif len(shape) != 1 or (dtype.kind not in "US" and shape != (0,)):
            faults.append('"ids" is not a flat list of text; save it as numpy.array(ids, dtype=str)')
        elif shape[0] > MAX_PLACES:
            faults.append(f"{shape[0]:,} places are past the limit of {MAX_PLACES:,}; drop unused ones")
        elif length > MAX_ID_BYTES:
            faults.append(f'"ids" takes more than {MAX_ID_BYTES // 2**20} MiB; shorten the ids')
        else:
            size = shape[0]
        if not faults and length > info.file_size:
            raise ValueError
    if faults:
        raise InputError(*faults)
