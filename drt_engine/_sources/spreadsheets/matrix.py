"""The operator's own travel matrix: OSRM's table output, the instance format's, or a table."""

import os
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.json_files import read_json
from drt_engine._base.limits import MAX_PLACES
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._formats.matrices import read_matrices
from drt_engine._formats.npz import open_arrays
from drt_engine._model.travel import Matrices
from drt_engine._sources.spreadsheets.grid import cell_text
from drt_engine._sources.spreadsheets.matrix_tables import read_matrix_table
from drt_engine._sources.spreadsheets.sheet import Source, source_label

_PLAIN = {int, float, type(None)}


class GivenMatrix(NamedTuple):
    """Driving times between places, row = from."""

    ids: tuple[str, ...] | None
    points: NDArray[np.float64] | None  # (n, 2): lat, lon
    seconds: NDArray[np.int32]  # -1: no road
    metres: NDArray[np.int32] | None  # 0 where there is no road


def read_matrix(
    source: "Source | Mapping[str, Any]", notes: list[str], encoding: str | None = None
) -> GivenMatrix:
    """A travel matrix, rounded to whole seconds and metres.

    `source` is as for `read_bookings`, or else a JSON or .npz file, or a dict.

    Raises
    ------
    InputError
        With the faults of the matrix.
    """
    label = source_label(source, "matrix")
    if isinstance(source, Mapping):
        return _from_object(source, Path(), label)
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        if _is_npz(source):
            path = Path(os.path.realpath(source))
            return _from_npz(path.parent, path.name, label)
        if _is_json(source):
            return _from_object(read_json(source), Path(source).parent, label)
    ids, seconds, metres = read_matrix_table(source, label, notes, encoding)
    return _checked(label, ids, seconds, metres)


def _is_npz(path: str | os.PathLike[str]) -> bool:
    with (
        suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile),
        zipfile.ZipFile(path) as archive,
    ):
        return any(name.endswith(".npy") for name in archive.namelist())
    return False


def _is_json(path: str | os.PathLike[str]) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        # Skips byte-order marks, and the zeros of UTF-16.
        return file.read(4096).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"["))
    return False


def _from_npz(folder: Path, name: str, label: str) -> GivenMatrix:
    faults = Faults(label)
    try:
        with open_arrays(folder, name) as load:
            read = read_matrices(lambda key: load(key) if key == "ids" else _rounded(load(key)), "", faults)
    except InputError as error:
        raise InputError(*(f"{label}: {fault}" for fault in error.faults)) from None
    faults.raise_any()
    assert isinstance(read, Matrices)
    return GivenMatrix(read.ids, None, read.seconds, read.metres)


def _from_object(data: object, folder: Path, label: str) -> GivenMatrix:
    if isinstance(data, Mapping) and isinstance(data.get("travel"), Mapping):
        data = data["travel"]
    if isinstance(data, Mapping):
        if data.get("code", "Ok") != "Ok":
            said = f" ({quote(data['message'])})" if "message" in data else ""
            raise InputError(
                f"{label}: OSRM answered {quote(data['code'])}{said}; ask it for the table again"
            )
        if "durations" in data:
            return _from_osrm(data, label)
        if "seconds" in data:
            return _checked(label, data.get("ids"), data["seconds"], data.get("metres", data.get("meters")))
        if isinstance(data.get("file"), str):
            return _from_npz(folder, data["file"], f"{label}, file {quote(data['file'])}")
    raise InputError(
        f'{label}: it has no driving times; give an object with "durations", as OSRM\'s table service writes '
        'it, or with "ids", "seconds" and "metres"'
    )


def _from_osrm(data: Mapping[str, Any], label: str) -> GivenMatrix:
    sources, destinations = (_waypoints(data, key, label) for key in ("sources", "destinations"))
    if sources is not None and destinations is not None and not np.array_equal(sources, destinations):
        raise InputError(
            f'{label}: its {len(sources):,} "sources" are not its {len(destinations):,} "destinations"; '
            "ask OSRM for the whole table, without those two options"
        )
    try:
        matrix = _checked(label, data.get("ids"), data["durations"], data.get("distances"))
    except InputError as error:
        faults = (fault.replace(', "seconds"', ', "durations"', 1) for fault in error.faults)
        raise InputError(*(fault.replace(', "metres"', ', "distances"', 1) for fault in faults)) from None
    points = destinations if sources is None else sources
    if points is not None and len(points) != len(matrix.seconds):
        raise InputError(
            f"{label}: it has {len(points):,} locations for {len(matrix.seconds):,} rows; give one for each"
        )
    return matrix._replace(points=points)


def _waypoints(data: Mapping[str, Any], key: str, label: str) -> NDArray[np.float64] | None:
    if data.get(key) is None:
        return None
    points = []
    for number, waypoint in enumerate(values.as_list(data[key]) or [None], 1):
        location = values.as_list(waypoint.get("location")) if isinstance(waypoint, Mapping) else None
        pair = [values.as_number(part) for part in location or ()]
        if len(pair) != 2 or not all(part is not None and abs(part) <= 180 for part in pair):
            raise InputError(
                f'{label}, "{key}", item {number}: it needs a "location"; give [lon, lat] in degrees'
            )
        points.append(pair[::-1])
    return np.array(points, np.float64)


def _checked(label: str, ids: object, seconds: Any, metres: Any) -> GivenMatrix:
    """The matrices as int32, under the checks that an instance's own get."""
    listed: Any = seconds if ids is None else ids
    size = len(listed) if isinstance(listed, list | tuple) or getattr(listed, "shape", None) else 0
    if not size:
        raise InputError(f"{label}: it lists no places; give a list of ids, and a row of times for each")
    if size > MAX_PLACES:
        raise InputError(f"{label}: {size:,} places are past the limit of {MAX_PLACES:,}; drop unused ones")
    names = range(1, size + 1) if ids is None else values.as_list(ids) or ()
    loaders: dict[str, Callable[[], Any]] = {
        "ids": lambda: [name if values.as_number(name) is None else str(cell_text(name)) for name in names],
        "seconds": lambda: _rounded(seconds),
        "metres": lambda: np.broadcast_to(0, (size, size)) if metres is None else _rounded(metres),
    }
    faults = Faults(label)
    read = read_matrices(lambda key: loaders[key](), "", faults)
    faults.raise_any()
    assert isinstance(read, Matrices)
    return GivenMatrix(
        None if ids is None else read.ids, None, read.seconds, None if metres is None else read.metres
    )


def _rounded(matrix: Any) -> Any:
    """Halves round up, and blanks become -1. Whatever is not numbers is left for the checks to name."""
    if isinstance(matrix, list | tuple):
        rows = [_rounded_row(row) for row in matrix]
        regular = all(isinstance(row, np.ndarray) and row.shape == (len(rows),) for row in rows)
        return np.array(rows) if regular else rows
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind == "f":
        rounded = np.add(matrix, 0.5, out=np.empty(matrix.shape))
        np.floor(rounded, out=rounded)
        rounded[np.isnan(rounded) | np.isposinf(rounded)] = -1
        return rounded
    if hasattr(matrix, "columns") and hasattr(matrix, "map"):
        return matrix.map(_rounded_cell)
    return matrix


def _rounded_row(row: Any) -> Any:
    if not isinstance(row, list | tuple):
        return _rounded(row)
    if set(map(type, row)) <= _PLAIN:
        with suppress(OverflowError):
            return _rounded(np.array(row, np.float64))
    return [_rounded_cell(cell) for cell in row]


def _rounded_cell(cell: object) -> object:
    if isinstance(cell, float | np.floating):
        return float(np.floor(cell + 0.5)) if np.isfinite(cell) else -1
    return cell
