"""Numbers and coordinates as people write them. A fault gives the value and the fix, not the place."""

import re
import unicodedata
from collections.abc import Callable

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.grid import Numeric
from drt_engine._sources.spreadsheets.vocabulary import header_key, units_of

_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u2018\u2019\u2032\u00b4", "'")
    | dict.fromkeys("\u201c\u201d\u2033", '"')
    | dict.fromkeys("º\u02da", "°")
    | {"\u066b": "."}
)
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}(?P<mark>[., '])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](\d+))?"
)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PART = r"\d{1,3}(?:[.,]\d+)?"
_DEGREES = re.compile(
    rf"(?P<before>[NSEW+-]?) ?(?P<degrees>{_PART}) ?"
    rf"""(?:° ?(?:(?P<minutes>{_PART}) ?' ?(?:(?P<seconds>{_PART}) ?(?:"|'')? ?)?)?)?(?P<after>[NSEW]?)"""
)
_WITH_UNIT = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?")
CLOCKED = re.compile(r"(\d{1,2}):([0-5]\d):([0-5]\d)")  # a duration
_LONGEST = 60  # characters; nothing longer is a number or a time


def plain(text: str) -> str:
    """`text` with ASCII signs, and without the apostrophe that marks text in a spreadsheet."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    return text.removeprefix("'") if len(text) <= _LONGEST else "?"


def number(cell: str, decimal_mark: str | None = None) -> float | None:
    """The value of a cell, or None if it is no number. 1.234 needs the table's `decimal_mark`."""
    text = plain(cell)
    if isinstance(cell, Numeric):
        decimal_mark = "."
    if either := _EITHER_WAY.fullmatch(text):
        if decimal_mark is None:
            digits, small = text.replace(either[1], ""), f"{float(text.replace(',', '.')):g}"
            fix = f"write {digits} or {small if len(small) < len(text) else small + '0'}"
            raise InputError(f"{quote(cell)} is ambiguous, as its mark may set off thousands; {fix}")
        return float(text.replace(either[1], "." if either[1] == decimal_mark else ""))
    if _DECIMAL.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped['mark'], '')}.{grouped[3] or 0}")
    return None


def whole(low: int, high: int) -> Callable[[str], int]:
    def read(cell: str) -> int:
        value = number(cell)
        if value is None:
            raise InputError(f"{quote(cell)} is not a whole number; write it in digits")
        if not low <= value <= high:
            size = "small" if value < low else "large"
            raise InputError(f"{quote(cell)} is too {size}; give a whole number from {low:,} to {high:,}")
        if not value.is_integer():
            raise InputError(f"{quote(cell)} is not a whole number; round it")
        return int(value)

    return read


def duration(unit: float, high: int) -> Callable[[str], int]:
    """Reads seconds from a column whose numbers count `unit` seconds. A cell may name its own unit."""

    def read(cell: str) -> int:
        amount, size = _WITH_UNIT.fullmatch(plain(cell)), None
        if clock := CLOCKED.fullmatch(cell):
            value: float | None = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
        elif amount and (size := units_of("time").get(header_key(amount[2]))):
            value = (number(amount[1]) or 0) * size
        elif unit == 1:
            return whole(0, high)(cell)
        elif (value := number(cell)) is not None:
            value *= unit
        if value is None or not 0 <= value <= high:
            raise InputError(f"{quote(cell)} is not a duration of up to {high:,} s; write one in digits")
        return round(value)

    return read


def money(high: int) -> Callable[[str], float]:
    def read(cell: str) -> float:
        value = number(cell if isinstance(cell, Numeric) else cell.removeprefix("R$").strip("€$£¥ "))
        if value is None or not 0 <= value <= high:
            raise InputError(f"{quote(cell)} is not an amount from 0 to {high:,}; write one in digits")
        return value

    return read


def latitude(cell: str) -> float:
    """Degrees up to 180, so that the caller can tell a swap with the longitude from nonsense."""
    return _degrees(cell, "latitude", "NS", "41.2377")


def longitude(cell: str) -> float:
    return _degrees(cell, "longitude", "EW", "-8.6480")


def _degrees(cell: str, noun: str, sides: str, example: str) -> float:
    text = plain(cell).upper()
    value = float(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else None
    if value is None and (match := _DEGREES.fullmatch(text)):
        side = match["before"] + match["after"]
        degrees, minutes, seconds = (
            float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
        )
        if len(side) == 1 and side not in f"{sides}+-":
            raise InputError(f"{quote(cell)} is not a {noun}; are latitude and longitude swapped?")
        if len(side) <= 1 and minutes < 60 and seconds < 60:
            value = (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("S", "W", "-") else 1)
    if value is None:
        raise InputError(f"{quote(cell)} is not a {noun}; write it in degrees, like {example}")
    if not -180 <= value <= 180:
        raise InputError(
            f"{quote(cell)} is too large for a {noun}; give degrees with a decimal point, like {example}"
        )
    return value
