"""What every kind of source becomes: numbered rows of cells, each the text that a person would type."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drt_engine._base.clock import format_time

MAX_FILE_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20  # of a workbook
MAX_CELLS = 10_000_000  # blank ones included; a cell takes some 60 bytes as a Python string
MAX_TITLE_ROWS = 200  # how far down the header is looked for

_INVISIBLE = "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u2060\u00ad\0"
_PLAIN = str.maketrans("\u00a0\u2007\u202f\r", "   \n", _INVISIBLE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros
_DAY_ZERO = datetime.datetime(1899, 12, 31)  # Excel's; a time past 24:00 comes as a date just after it


class Numeric(str):
    """A cell stored as a number: its point is a decimal point, and trailing zeros are lost."""

    __slots__ = ()


class Failed(str):
    """A workbook's error value, or a formula that was never worked out."""

    __slots__ = ()


class Row(NamedTuple):
    number: int
    cells: list[str]
    fault: str | None = None


class Grid(NamedTuple):
    rows: list[Row]  # without the blank ones
    sheet: str | None = None
    separator: str | None = None  # only text files have one
    hidden: bool = False


def tidy(text: str) -> str:
    """`text` without padding or invisible marks, and with one spelling for each accented letter."""
    if not text.isascii() or not text.isprintable():
        text = text.encode(errors="replace").decode().replace("\r\n", "\n")
        text = unicodedata.normalize("NFC", text.translate(_PLAIN))
    text = text.strip()
    if text.startswith('="') and (match := _TEXT_FORMULA.fullmatch(text)):
        return match[1].strip()
    return text


def cell_text(value: object) -> str:
    """A workbook's or DataFrame's value as a CSV file would hold it."""
    if isinstance(value, str):
        return value if type(value) in (Numeric, Failed) else tidy(str(value))
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        return Numeric(int(value) if value.is_integer() and abs(float(value)) < 1e21 else str(value))
    if isinstance(value, int | np.integer):
        return Numeric(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return _moment_text(value)
    return tidy(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def _moment_text(value: datetime.date | datetime.time | datetime.timedelta) -> str:
    if isinstance(value, datetime.timedelta):
        return format_time(round(value.total_seconds()), short=True)
    if isinstance(value, datetime.time):
        seconds = value.hour * 3600 + value.minute * 60 + value.second + round(value.microsecond / 1e6)
        return format_time(seconds, short=True)
    days = value.toordinal() - _DAY_ZERO.toordinal()
    if not isinstance(value, datetime.datetime):
        return f"{24 * days}:00" if days in (1, 2) else value.isoformat()
    clock = _moment_text(value.time())
    if type(value) is not datetime.datetime and days == 1 and value.hour >= 4:
        return clock  # pandas puts 1900-01-01 before a bare time
    if -1 <= days <= 2:
        return f"{int(clock[:2]) + 24 * max(days, 0):02}{clock[2:]}"
    if value.utcoffset() is None:
        return f"{value.date().isoformat()} {clock}"
    return f"{value.date().isoformat()}T{clock}{'Z' if value.tzname() == 'UTC' else value.strftime('%z')}"


def filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
