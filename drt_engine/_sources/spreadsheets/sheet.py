"""Opening a source, whose kind is told by its content and not by its name."""

import os
import re
from typing import TYPE_CHECKING, Any, TypeAlias

from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath, failure_cause
from drt_engine._base.quote import escape, quote
from drt_engine._sources.decoding.whole import decode
from drt_engine._sources.spreadsheets.delimited import Fit, read_delimited
from drt_engine._sources.spreadsheets.grid import MAX_CELLS, MAX_FILE_BYTES, Grid, Row, cell_text
from drt_engine._sources.spreadsheets.workbook import is_workbook, read_workbook

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "StrPath | pd.DataFrame"

_NOT_TABLES = (
    (re.compile(rb"%PDF"), "a PDF file"),
    (re.compile(rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a"), "a compressed file"),
    (re.compile(rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|meta)", re.I), "a web page or XML"),
    (re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"'), "JSON"),
)


def source_label(source: object, default: str) -> str:
    """The name of a source in messages: its path, or `default` for data in memory."""
    return escape(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else default


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "iloc")


def open_grids(
    source: object, label: str, notes: list[str], encoding: str | None, fit: Fit, max_rows: int
) -> list[Grid]:
    """A grid for each sheet of the source. Reading may stop once a grid is past `max_rows`."""
    if is_frame(source):
        return [_frame_grid(source, label, max_rows)]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{label}: {quote(source)} is not a table; give a file's path or a DataFrame")
    content = _read_bytes(source, label)
    if is_workbook(content):
        return read_workbook(content, label)
    for start, kind in _NOT_TABLES:
        if start.match(content[:1000]):
            raise InputError(f"{label}: this is {kind}, not a table; save the table as CSV or xlsx")
    return [read_delimited(decode(content, label, notes, encoding), label, fit, max_rows)]


def _read_bytes(path: StrPath, label: str) -> bytes:
    try:
        with open(path, "rb") as file:
            # A pipe does not tell its size, so count as well.
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{label or quote('')}: no such file; check the path") from None
    except IsADirectoryError:
        raise InputError(f"{label}: this is a folder; name a CSV or xlsx file") from None
    except (OSError, ValueError) as error:
        cause = failure_cause(error)
        raise InputError(f"{label}: cannot be read ({cause}); check the path") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{label}: larger than the limit of {MAX_FILE_BYTES // 2**20} MiB for a table; "
            "keep only the rows and columns that are needed"
        )
    return content


def _frame_grid(frame: Any, label: str, max_rows: int) -> Grid:
    """The column names are row 0, so that the data counts from 1."""
    if frame.size > MAX_CELLS:
        raise InputError(f"{label}: more than the limit of {MAX_CELLS:,} cells; keep only what is needed")
    frame = frame.iloc[: max_rows + 1] if frame.iloc[: max_rows + 1].notna().any(axis=1).all() else frame
    named = [k for k, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    names = [frame.index.names[k] for k in named] + list(frame.columns)
    columns = [frame.index.get_level_values(k) for k in named]
    columns += [frame.iloc[:, k] for k in range(frame.shape[1])]
    header = [re.sub(r"^Unnamed: \d+$", "", cell_text(name)) for name in names]
    rows = [header, *map(list, zip(*map(_column_texts, columns), strict=True))]
    return Grid([Row(number, cells) for number, cells in enumerate(rows) if any(cells)])


def _column_texts(column: Any) -> list[str]:
    # A float32 keeps its short spelling only as NumPy's own scalar.
    values = column.to_numpy() if column.dtype == "float32" else column.tolist()
    return ["" if blank else cell_text(value) for value, blank in zip(values, column.isna(), strict=True)]
