"""What calamine leaves out of an xlsx sheet: error values, formulas without a result, and padding zeros.

It gives the first two as blank cells, which would quietly turn into defaults.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.grid import MAX_CELLS, column_letters

Position = tuple[int, int]  # row and column, from 0


@dataclass
class Marks:
    failed: dict[Position, str] = field(default_factory=dict)  # what the cell shows
    digits: dict[Position, int] = field(default_factory=dict)  # of a number in a format such as 000


def read_marks(archive: zipfile.ZipFile, label: str) -> dict[str, Marks]:
    """The marks of each sheet, by name. Refuses a sheet whose cells span too large an area."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def elements(path: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            found.append((_local(tag), {_local(key): value for key, value in attributes.items()}))
            if len(found) > 1_000_000:
                raise ValueError("too many elements")

        if path in members:
            _parse(archive, members[path], start)
        return found

    links = {a.get("Id"): a.get("Target", "") for _, a in elements("xl/_rels/workbook.xml.rels")}
    padding = _padding_styles(elements("xl/styles.xml"))
    marks, room = {}, MAX_CELLS
    for tag, sheet in elements("xl/workbook.xml"):
        if tag == "sheet":
            path = posixpath.normpath(posixpath.join("/xl", links.get(sheet.get("id"), ""))).lower()[1:]
            if path in members:
                scan = _Scan(padding, f"{label}, sheet {quote(sheet['name'])}", room)
                _parse(archive, members.pop(path), scan.start, scan.text)
                scan.finish_cell()
                marks[sheet["name"]] = scan.marks
                room -= scan.height * scan.width
    return marks


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _parse(
    archive: zipfile.ZipFile,
    member: str,
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse(*_: object) -> None:
        raise ValueError("no workbook declares entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler, parser.EntityDeclHandler = start, text, refuse
    with archive.open(member) as file:
        while chunk := file.read(2**22):
            parser.Parse(chunk, False)
    parser.Parse(b"", True)


def _padding_styles(styles: list[tuple[str, dict[str, str]]]) -> dict[str, int]:
    """The number of digits of each cell style that pads with zeros."""
    codes = {a.get("numFmtId"): a.get("formatCode", "") for tag, a in styles if tag == "numFmt"}
    tags = [tag for tag, _ in styles]
    cell_styles = (
        [a for tag, a in styles[tags.index("cellXfs") :] if tag == "xf"] if "cellXfs" in tags else []
    )
    formats = (codes.get(style.get("numFmtId"), "") for style in cell_styles)
    return {str(index): len(code) for index, code in enumerate(formats) if re.fullmatch("0{2,30}", code)}


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,7}", letters):
        raise ValueError("not a cell's address")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


class _Scan:
    """One pass over a sheet's XML."""

    def __init__(self, padding: dict[str, int], place: str, room: int) -> None:
        self.marks = Marks()
        self.height = self.width = 0
        self._padding, self._place, self._room = padding, place, room
        self._row = self._column = -1
        self._cell: dict[str, str] | None = None
        self._tag = self._value = ""
        self._formula: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = _local(tag) if ":" in tag else tag
        if tag == "c":
            self.finish_cell()
            self._cell, self._value, self._formula = attributes, "", None
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self._row, self._column = int(address[len(letters) :]) - 1, _column_index(letters)
            else:
                self._column += 1
        elif tag == "row":
            self.finish_cell()
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f" and self._formula is None:
            self._formula = ""

    def text(self, text: str) -> None:
        if self._tag in ("v", "t"):
            self._value = self._value or text.strip()
        elif self._tag == "f":
            self._formula = self._formula or text.strip()

    def finish_cell(self) -> None:
        cell, self._cell = self._cell, None
        if cell is None or (not self._value and self._formula is None):
            return
        position = self._row, self._column
        if self._row >= self.height or self._column >= self.width:
            self._extend()
        if cell.get("t") == "e":
            self.marks.failed[position] = self._value or "#N/A"
        elif not self._value and cell.get("t") != "str":  # a formula may well give empty text
            self.marks.failed[position] = f"={self._formula}"
        elif digits := self._padding.get(cell.get("s", "0")):
            self.marks.digits[position] = digits

    def _extend(self) -> None:
        self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        if self.height * self.width > self._room:
            raise InputError(
                f"{self._place}: it reaches to column {column_letters(self.width - 1)} and row "
                f"{self.height:,}, past the limit of {MAX_CELLS:,} cells for a workbook; "
                "delete stray cells far from the table, or copy the table to a new workbook"
            )
