"""All printing. Users' text passes through `printable` and is never parsed as markup."""

import io
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

from drt_engine._base.errors import InputError
from drt_engine._base.text import printable

if TYPE_CHECKING:
    from drt_engine._output.text.timetable import TextTable

# Rich lays out about a thousand rows a second, and nobody reads more than this on a screen.
MOST_STYLED_ROWS = 1000


def prepare_streams() -> None:
    """Make both streams exist, and spell out the characters that their encoding lacks."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(text: str | bytes) -> None:
    """Print safe text, or a file's bytes, on stdout. A reader that leaves, like ``head``, is no error."""
    try:
        if isinstance(text, bytes):
            sys.stdout.buffer.write(text)
        else:
            sys.stdout.write(f"{text}\n")
        sys.stdout.flush()
    except OSError as error:
        _discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def note(message: str) -> None:
    """Print one line on stderr."""
    try:
        print(printable(message), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Otherwise Python's own flush at exit fails again, with a message and status 120."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def count_rows(sheets: Sequence["TextTable"]) -> int:
    return sum(len(block) for sheet in sheets for block in sheet.blocks)


def show_sheets(sheets: Sequence["TextTable"]) -> None:
    """Fit tables to a terminal; for a pipe or a file, keep each row on one line for ``grep``."""
    render = _styled if sys.stdout.isatty() and count_rows(sheets) <= MOST_STYLED_ROWS else _plain
    for sheet in sheets:
        show(render(sheet))


def note_sheets(sheets: Sequence["TextTable"]) -> None:
    for sheet in sheets:
        for line in _plain(sheet).split("\n"):
            note(line)


def _plain(sheet: "TextTable") -> str:
    blocks = [[tuple(map(printable, row)) for row in block] for block in sheet.blocks]
    blocks[0].insert(0, sheet.header)
    columns = zip(*(row for block in blocks for row in block), strict=True)
    widths = [max(map(_width, column)) for column in columns]

    def line(row: Iterable[str]) -> str:
        cells = (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        return f"  {'  '.join(cells).rstrip()}\n"

    return printable(sheet.title) + "\n" + "\n".join("".join(map(line, block)) for block in blocks)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _styled(sheet: "TextTable") -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(*(Column(title, overflow="fold") for title in sheet.header), box=box.HORIZONTALS)
    for block in sheet.blocks:
        for row in block:
            table.add_row(*(Text(printable(cell)) for cell in row))
        table.add_section()
    console = Console()
    with console.capture() as captured:
        console.print(Text(printable(sheet.title), style="bold"), table)
    return captured.get()
