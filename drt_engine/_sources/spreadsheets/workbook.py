"""Reading the sheets of an xlsx, xls, xlsb or ods workbook."""

import io
import marshal
import pickle
import subprocess
import sys
import zipfile
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._sources.spreadsheets import workbook_process
from drt_engine._sources.spreadsheets.grid import (
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    Failed,
    Grid,
    Numeric,
    Row,
    cell_text,
)
from drt_engine._sources.spreadsheets.xlsx_marks import Marks, Position, read_marks

MAX_SECONDS = 120  # several times what the largest workbook within the limits takes

_START = "import marshal, sys; sys.path[:], code = marshal.load(sys.stdin.buffer); exec(code)"
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGED = "it is damaged, cut short or not a workbook; save it again as xlsx or CSV"
_PROTECTED = "it is protected by a password; save a copy without one"
_TOO_LARGE = f"its sheets span more than the limit of {MAX_CELLS:,} cells"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, label: str) -> list[Grid]:
    """One grid for each worksheet."""
    marks = _inspect_archive(content, label) if content.startswith(_ZIP) else {}
    grids = []
    for name, hidden, values, merged in _run_calamine(content, label):
        cells = [[cell_text(value) for value in row] for row in values]
        _apply_marks(cells, marks.get(name, Marks()))
        _fill_merged(cells, merged)
        rows = [Row(number, row) for number, row in enumerate(cells, 1) if any(row)]
        grids.append(Grid(rows, sheet=name, hidden=hidden))
    return grids


def _inspect_archive(content: bytes, label: str) -> dict[str, Marks]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{label}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB; "
                    "copy the table to a new workbook, or save it as CSV"
                )
            if not _MAIN_PARTS & {member.filename.lower().replace("\\", "/") for member in members}:
                raise InputError(f"{label}: this is an archive, not a workbook; name a CSV or xlsx file")
            # Python unpacks the other methods without a bound on memory, and no spreadsheet writes them.
            if {member.compress_type for member in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise ValueError
            return read_marks(archive, label)
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile, zlib and expat raise a dozen unrelated types
        raise InputError(f"{label}: {_DAMAGED}") from None


def _run_calamine(content: bytes, label: str) -> list[tuple[Any, ...]]:
    # The process is sent this one's import path, which a new interpreter may lack, and its own code, which
    # has no file if the package is imported from a zip.
    path = [str(entry) for entry in sys.path if isinstance(entry, str)]
    code = workbook_process.__spec__.loader.get_code(workbook_process.__name__)  # type: ignore[union-attr]
    command = [sys.executable, "-c", _START, str(MAX_CELLS)]
    sent = marshal.dumps((path, code)) + content
    try:
        done = subprocess.run(command, input=sent, capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"{label}: not read within the limit of {MAX_SECONDS} s; save it as CSV") from None
    if done.returncode == 0:
        sheets: list[tuple[Any, ...]] = pickle.loads(done.stdout)
        return sheets
    if b"ModuleNotFoundError" in done.stderr:
        raise InputError(f"{label}: reading a workbook needs python-calamine; install it, or save as CSV")
    if done.returncode == workbook_process.EXIT_PASSWORD or "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(f"{label}: {_PROTECTED}")
    if done.returncode == workbook_process.EXIT_TOO_LARGE:
        raise InputError(f"{label}: {_TOO_LARGE}; copy the table to a new workbook")
    if b"memory" in done.stderr.lower():
        raise InputError(f"{label}: it is damaged, or {_TOO_LARGE}; copy the table to a new workbook")
    raise InputError(f"{label}: {_DAMAGED}")


def _apply_marks(cells: list[list[str]], marks: Marks) -> None:
    for (row, column), shown in marks.failed.items():
        cells.extend([] for _ in range(row + 1 - len(cells)))
        cells[row].extend([""] * (column + 1 - len(cells[row])))
        cells[row][column] = Failed(shown)
    for (row, column), digits in marks.digits.items():
        for cell in cells[row][column : column + 1] if row < len(cells) else ():
            if isinstance(cell, Numeric) and cell.isdigit():
                cells[row][column] = Numeric(cell.zfill(digits))


def _fill_merged(cells: list[list[str]], merged: list[tuple[Position, Position]]) -> None:
    """A cell merged down over several rows is meant for each of them."""
    reached: dict[int, int] = {}  # by column; ranges overlap only in a damaged file
    for (top, column), (bottom, _) in sorted(merged):
        if reached.get(column, -1) < top < len(cells) and column < len(cells[top]):
            reached[column] = bottom
            for row in cells[top + 1 : bottom + 1]:
                if column < len(row) and any(row):
                    row[column] = row[column] or cells[top][column]
