"""The operator's own travel matrix: a router's answer, the instance format's, or a table."""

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
from drt_engine._sources.spreadsheets import router_answers
from drt_engine._sources.spreadsheets.choices import Choices
from drt_engine._sources.spreadsheets.grid import cell_text
from drt_engine._sources.spreadsheets.matrix_tables import read_matrix_table
from drt_engine._sources.spreadsheets.sheet import Source, source_label

NEGATIVE = -2
"""In place of a time below zero other than -1, which routers give for points very close together."""

GUESSED = -3
"""In place of a time that the router made up, having found no route."""

_PLAIN = {int, float, type(None)}


class GivenMatrix(NamedTuple):
    """Driving times between places, row = from."""

    ids: tuple[str, ...] | None
    points: NDArray[np.float64] | None  # (n, 2): lat, lon; NaN where the router found no road
    seconds: NDArray[np.int32]  # -1: no road; or NEGATIVE, or GUESSED
    metres: NDArray[np.int32] | None  # 0 where there is no road; -1: not known


def read_matrix(
    source: "Source | Mapping[str, Any]",
    notes: list[str],
    encoding: str | None = None,
    choices: Choices | None = None,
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
        return _from_object(source, Path(), label, notes)
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        if _is_npz(source):
            path = Path(os.path.realpath(source))
            return _from_npz(path.parent, path.name, label)
        if _is_json(source):
            return _from_object(read_json(source), Path(source).parent, label, notes)
    ids, seconds, metres = read_matrix_table(source, label, notes, encoding, choices)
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
            matrix = _read(load("ids"), load, faults)
    except InputError as error:
        raise InputError(*(f"{label}: {fault}" for fault in error.faults)) from None
    faults.raise_any()
    assert matrix is not None
    return matrix


def _from_object(data: object, folder: Path, label: str, notes: list[str]) -> GivenMatrix:
    if isinstance(data, Mapping) and isinstance(data.get("travel"), Mapping):
        data = data["travel"]
    if isinstance(data, Mapping):
        router_answers.require_success(data, label)
        if "durations" in data:
            return _from_router(data, label, notes)
        if "seconds" in data:
            return _checked(label, data.get("ids"), data["seconds"], data.get("metres", data.get("meters")))
        if isinstance(data.get("file"), str):
            return _from_npz(folder, data["file"], f"{label}, file {quote(data['file'])}")
    raise InputError(
        f'{label}: it has no driving times; give an object with "durations", as OSRM\'s table service writes '
        'it, or with "ids", "seconds" and "metres"'
    )


def _from_router(answer: Mapping[str, Any], label: str, notes: list[str]) -> GivenMatrix:
    points, unit = router_answers.waypoints(answer, label), router_answers.metres_per_unit(answer, label)
    try:
        matrix = _checked(label, answer.get("ids"), answer["durations"], answer.get("distances"), unit)
    except InputError as error:
        faults = (fault.replace(', "seconds"', ', "durations"', 1) for fault in error.faults)
        raise InputError(*(fault.replace(', "metres"', ', "distances"', 1) for fault in faults)) from None
    size = len(matrix.seconds)
    if points is not None and len(points) != size:
        raise InputError(f"{label}: it has {len(points):,} locations for {size:,} rows; give one for each")
    router_answers.note_profile(answer, label, notes)
    if guessed := router_answers.guessed_cells(answer, size, label):
        matrix = matrix._replace(seconds=matrix.seconds.copy())
        matrix.seconds[tuple(np.transpose(guessed))] = GUESSED
    return matrix._replace(points=points)


def _checked(label: str, ids: object, seconds: Any, metres: Any, metres_per_unit: float = 1) -> GivenMatrix:
    listed: Any = seconds if ids is None else ids
    size = len(listed) if isinstance(listed, list | tuple) or getattr(listed, "shape", None) else 0
    if not size:
        raise InputError(f"{label}: it lists no places; give a list of ids, and a row of times for each")
    if size > MAX_PLACES:
        raise InputError(f"{label}: {size:,} places are past the limit of {MAX_PLACES:,}; drop unused ones")
    given = range(1, size + 1) if ids is None else values.as_list(ids) or ()
    names = [name if values.as_number(name) is None else str(cell_text(name)) for name in given]
    tables = {"seconds": seconds, "metres": np.broadcast_to(0, (size, size)) if metres is None else metres}
    faults = Faults(label)
    matrix = _read(names, lambda key: _aligned(tables[key], names), faults, metres_per_unit)
    faults.raise_any()
    assert matrix is not None
    return matrix._replace(
        ids=None if ids is None else matrix.ids, metres=None if metres is None else matrix.metres
    )


def _read(
    ids: object, load: Callable[[str], Any], faults: Faults, metres_per_unit: float = 1
) -> GivenMatrix | None:
    """The checks that an instance's own matrices get, except that odd cells are marked, not refused."""
    odd: dict[str, NDArray[np.bool_]] = {}

    def usable(key: str) -> Any:
        if key == "ids":
            return ids
        table = _rounded(load(key), metres_per_unit if key == "metres" else 1)
        if isinstance(table, np.ndarray) and table.dtype.kind in "if":
            wrong = table < (0 if key == "metres" else -1)
            if wrong.any():
                odd[key] = wrong
                return np.where(wrong, 0, table)
        return table

    read = read_matrices(usable, "", faults)
    if not isinstance(read, Matrices):
        return None
    seconds, metres = read.seconds, read.metres
    if "metres" in odd:
        metres = np.where(odd["metres"] & (seconds >= 0), -1, metres)
    if "seconds" in odd:
        seconds = np.where(odd["seconds"], NEGATIVE, seconds)
    return GivenMatrix(read.ids, None, seconds, metres)


def _aligned(table: Any, ids: list[Any]) -> Any:
    """A DataFrame's cells in the order of the ids. One with other labels is left for the checks to name."""
    if not (hasattr(table, "columns") and hasattr(table, "loc")):
        return table
    named = table.rename(index=str, columns=str)
    if sorted(named.index) == sorted(named.columns) == sorted(map(str, ids)):
        order = list(map(str, ids))
        return named.loc[order, order].to_numpy()
    unlabelled = list(named.index) == list(named.columns) == list(map(str, range(len(named))))
    return named.to_numpy() if unlabelled else table


def _rounded(matrix: Any, factor: float) -> Any:
    """Halves round up, and blanks become -1. Whatever is not numbers is left for the checks to name."""
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind == "O":
        matrix = matrix.tolist()
    if isinstance(matrix, list | tuple):
        rows = [_rounded_row(row, factor) for row in matrix]
        regular = all(isinstance(row, np.ndarray) and row.shape == (len(rows),) for row in rows)
        return np.array(rows) if regular else rows
    if not isinstance(matrix, np.ndarray) or not matrix.ndim or matrix.dtype.kind not in "iuf":
        return matrix
    if np.ma.is_masked(matrix):
        matrix = np.ma.filled(matrix.astype(np.float64), np.nan)
    if matrix.dtype.kind != "f" and factor == 1:
        return matrix
    with np.errstate(over="ignore"):
        rounded = np.multiply(np.asarray(matrix), factor, dtype=np.float64)
    rounded += 0.5
    np.floor(rounded, out=rounded)
    rounded[rounded < 0] = NEGATIVE
    rounded[(matrix == -1) | ~np.isfinite(matrix)] = -1
    return rounded


def _rounded_row(row: Any, factor: float) -> Any:
    if not isinstance(row, list | tuple):
        return _rounded(row, factor)
    if set(map(type, row)) <= _PLAIN or all(map(_is_amount, row)):
        with suppress(OverflowError):
            return _rounded(np.array(row, np.float64), factor)
    return [0 if isinstance(cell, float | np.floating) else cell for cell in row]  # only faults are named


def _is_amount(cell: object) -> bool:
    return cell is None or isinstance(cell, float | np.floating) or values.as_number(cell) is not None
