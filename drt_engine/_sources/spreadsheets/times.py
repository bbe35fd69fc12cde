"""Times of day as people and spreadsheets write them."""

import re
from collections import Counter
from collections.abc import Iterable

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.grid import Numeric
from drt_engine._sources.spreadsheets.numbers import plain

DAY = 24 * 3600

_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d))(?:,? +|t)(?=\d)")
_DAYS = re.compile(r"([0-2]) days?,? ")  # a timedelta, as Python and pandas print it
_ZONE = re.compile(r"(?<=\d) ?(z|utc|[+-](?:0\d|1[0-4]):?[0-5]\d)$")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?: ?[:.hu] ?(?P<minute>[0-5]\d)(?:[:.m](?P<second>[0-5]\d(?:[.,]\d+)?)s?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|h|hs|hrs?|uhr|uur|m|min)?"
)
_NUMBER = re.compile(r"(\d{1,6})(?:[.,](\d+))?")
_WORDS = {"noon": DAY // 2, "midday": DAY // 2}
_SERIAL_DATES = range(36_526, 73_051)  # Excel's day numbers for the years 2000 to 2099


class TimeReader:
    """Reads the times of one table.

    A bare number can be hours and minutes (7.30), decimal hours (7.5) or a part of a day (0.3125). Where it
    could be two of them, the table's other times decide, and if they do not it is refused.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self._habits = Counter(map(_habit, set(cells)))
        self._known: dict[tuple[str, type], int] = {}
        self._remarks: dict[str, str] = {}

    def __call__(self, cell: str) -> int:
        """Seconds after midnight, or an `InputError` with the value and the fix."""
        key = cell, type(cell)
        if key not in self._known:
            text = plain(cell).lower()
            bare = _NUMBER.fullmatch(text)
            seconds = self._number(cell, bare[1], bare[2] or "") if bare else self._written(cell, text)
            if seconds is None:
                raise InputError(f"{quote(cell)} is not a time of day; write it like 07:05")
            if seconds > HORIZON:
                raise InputError(f"{quote(cell)} is outside the service day; use 0:00 to 48:00")
            self._known[key] = seconds
        return self._known[key]

    def notes(self, label: str) -> list[str]:
        return [f"{label}: {how}, so {example}." for how, example in self._remarks.items()]

    def _remark(self, how: str, cell: str, seconds: int) -> int:
        self._remarks.setdefault(how, f"{quote(cell)} is {format_time(seconds, short=True)}")
        return seconds

    def _written(self, cell: str, text: str) -> int | None:
        zone = None
        if date := _DATE.match(text):
            text = text[date.end() :]
        if (date or text.count(":") > 1 or text.endswith("z")) and (zone := _ZONE.search(text)):
            if zone[1] in ("z", "utc"):
                raise InputError(f"{quote(cell)} is in UTC; write the local time, like 07:05")
            if not date and zone[1][0] == "-":
                return None  # a range, as in 07:05-07:20
            text = text[: zone.start()]
        days = _DAYS.match(text)
        seconds = _WORDS.get(text) or _clock(text[days.end() :] if days else text)
        if seconds is None:
            return None
        if zone:
            self._remark("times are taken as local, whatever their offset from UTC", cell, seconds)
        return seconds + (int(days[1]) * DAY if days else 0)

    def _number(self, cell: str, whole: str, decimals: str) -> int | None:
        if not decimals.strip("0") and len(whole) <= 2:
            return int(whole) * 3600
        if not decimals.strip("0"):
            return self._integer(cell, whole)
        if int(whole) in _SERIAL_DATES:
            return _part_of_day("0", decimals)
        if len(whole) > 2:
            return None
        if whole in ("0", "1") and (len(decimals) > 2 or self._habits["days"] > self._habits["clock"]):
            return _part_of_day(whole, decimals)
        return self._dotted(cell, whole, decimals)

    def _integer(self, cell: str, digits: str) -> int | None:
        if len(digits) == 4 and int(digits[2:]) < 60:
            return int(digits[:2]) * 3600 + int(digits[2:]) * 60
        if len(digits) >= 5 and int(digits[0]) and int(digits) <= HORIZON:
            return self._remark("large numbers are taken as seconds after midnight", cell, int(digits))
        if len(digits) == 3 and int(digits[1:]) < 60:
            readings = int(digits[0]) * 3600 + int(digits[1:]) * 60, int(digits) * 60
            raise _ambiguous(cell, *readings, "minutes after midnight")
        return None

    def _dotted(self, cell: str, whole: str, decimals: str) -> int | None:
        minutes = int(decimals.ljust(2, "0"))
        if len(decimals) > 2 or minutes >= 60:
            return None
        seconds = int(whole) * 3600 + minutes * 60
        lead = self._habits["clock"] - self._habits["hours"]
        if len(decimals) == 1:
            sure = lead > 0 and isinstance(cell, Numeric)  # typed as 7.50, and the spreadsheet cut the zero
        elif whole == "0" or (isinstance(cell, Numeric) and minutes == 25):
            sure = lead > 0 or self._habits["dotted"] > self._habits["hours"] + 1
        else:
            # One slip such as 7.65 must not put a whole table in doubt.
            sure = lead + self._habits["dotted"] / 3 >= 0 or whole.startswith("0")
        if not sure:
            unit, name = (DAY, "a part of a day") if whole == "0" else (3600, "decimal hours")
            raise _ambiguous(cell, seconds, round(float(f"{whole}.{decimals}") * unit), name)
        if isinstance(cell, Numeric):
            self._remark("times stored as numbers are taken as hours and minutes", cell, seconds)
        return seconds


def date_part(cell: str) -> str | None:
    """The date in front of a time, as written."""
    date = _DATE.match(cell.lower())
    return date[1] if date else None


def _habit(cell: str) -> str | None:
    """The way of writing times that `cell` is evidence for."""
    bare = _NUMBER.fullmatch(plain(cell))
    if not bare or not bare[2] or len(bare[1]) > 2 or not bare[2].strip("0"):
        return None
    whole, decimals = bare.groups()
    if whole in ("0", "1") and len(decimals) > 2:
        return "days"
    if len(decimals) > 2 or int(decimals.ljust(2, "0")) >= 60:
        return "hours"
    if len(decimals) == 1 or whole == "0":
        return None
    # As decimal hours, only twentieths are whole minutes.
    return "clock" if int(decimals) % 5 or whole.startswith("0") else "dotted"


def _clock(text: str) -> int | None:
    match = _CLOCK.fullmatch(text)
    if not match or (match["minute"] is None and text.endswith(("min", "m")) and not match["half"]):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 23 or (hour > 12 and match["half"] == "a") or (hour == 0 and match["half"] == "p"):
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return (
        hour * 3600
        + int(match["minute"] or 0) * 60
        + round(float((match["second"] or "0").replace(",", ".")))
    )


def _part_of_day(whole: str, decimals: str) -> int:
    seconds = float(f"{whole}.{decimals}") * DAY
    minute = round(seconds / 60) * 60
    # 0.2951 is 07:05 cut to four decimals, not 07:04:57.
    return minute if abs(seconds - minute) <= DAY * 0.1 ** len(decimals) else round(seconds)


def _ambiguous(cell: str, clock: int, other: int, unit: str) -> InputError:
    return InputError(
        f"{quote(cell)} is ambiguous: {format_time(clock, short=True)}, or "
        f"{format_time(other, short=True)} as {unit}; write it with a colon"
    )
