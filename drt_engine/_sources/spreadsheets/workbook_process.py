"""A script that reads a workbook on standard input and writes its sheets, pickled, to standard output.

Calamine allocates whatever a file's sizes imply, and aborts the process if that fails. So it runs in a
process of its own, with a cap on memory. Import nothing from the package here: that keeps the start quick.
"""

import contextlib
import io
import pickle
import sys
from typing import Any

MAX_MEMORY_BYTES = 2 * 2**30
EXIT_PASSWORD, EXIT_TOO_LARGE = 10, 11


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower cap is set already
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))


def _read_sheets(content: bytes, max_cells: int) -> list[tuple[Any, ...]]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    except calamine.PasswordError:
        sys.exit(EXIT_PASSWORD)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (-1, -1)
            max_cells -= (last_row + 1) * (last_column + 1)
            if max_cells < 0:
                sys.exit(EXIT_TOO_LARGE)
            hidden = about.visible != calamine.SheetVisibleEnum.Visible
            rows = sheet.to_python(skip_empty_area=False)
            sheets.append((about.name, hidden, rows, sheet.merged_cell_ranges or []))
    return sheets


if __name__ == "__main__":
    _cap_memory()
    pickle.dump(_read_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
