"""Times of day as people and spreadsheets write them."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.calendar_words import any_of, fold, meanings
from drt_engine._sources.spreadsheets.dates import SERIAL_DATES, WrittenDate, split_date
from drt_engine._sources.spreadsheets.grid import Numeric
from drt_engine._sources.spreadsheets.numbers import plain

DAY = 24 * 3600

_DAYS = re.compile(r"([0-2]) days?,? ")  # a timedelta, as Python and pandas print it
_ZONE = re.compile(
    r"(?<=[\dm]) ?(?:z|utc|gmt|(?P<name>utc|gmt)? ?(?P<sign>[+-])"
    r"(?P<hours>0\d|1[0-4]|(?<=[ct][+-])\d)(?::?(?P<minutes>00|30|45))?)$"
)
_COMPACT = re.compile(r"^([0-2]\d)([0-5]\d)([0-5]\d)?(?=$|[z+-])")  # after a date, as in 20270310T0804
_NUMBER = re.compile(r"(\d{1,6})(?:[.,](\d+))?")


class Moment(NamedTuple):
    """A time as written: seconds after midnight, with any date, and any offset in seconds east of UTC."""

    seconds: int
    date: WrittenDate | None = None
    offset: int | None = None


class TimeReader:
    """Reads the times of one table.

    A bare number can be hours and minutes (7.30), decimal hours (7.5) or a part of a day (0.3125). Where it
    could be two of them, the table's other times decide, and if they do not it is refused.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self._habits = Counter(map(_habit, set(cells)))
        self._known: dict[tuple[str, type], Moment] = {}
        self._remarks: dict[str, str] = {}

    def __call__(self, cell: str) -> int:
        """Seconds after midnight, or an `InputError` with the value and the fix."""
        seconds, _, offset = self.moment(cell)
        if offset == 0 and not cell.endswith("00"):
            raise InputError(f"{quote(cell)} is in UTC; write the local time, like 07:05")
        if offset is not None:
            self._remark("times are taken as local, whatever their offset from UTC", cell, seconds)
        return seconds

    def moment(self, cell: str) -> Moment:
        """For a caller that can use the date and the offset."""
        key = cell, type(cell)
        if key not in self._known:
            text = fold(cell)
            if bare := _NUMBER.fullmatch(text):
                seconds = self._number(cell, bare[1], bare[2] or "")
                date = split_date(text)[0] if len(bare[1]) == 5 and int(bare[2] or 0) else None
                moment = None if seconds is None else Moment(seconds, date)
            else:
                moment = _written(text)
            if moment is None:
                raise InputError(f"{quote(cell)} is not a time of day; write it like 07:05")
            if moment.seconds > HORIZON:
                raise InputError(f"{quote(cell)} is outside the service day; use 0:00 to 48:00")
            self._known[key] = moment
        return self._known[key]

    def range(self, cell: str) -> tuple[int, int]:
        """The two ends of a range such as 06:15-07:30. The second may be the smaller, as in 22:00-02:00."""
        start, end = self.moments(cell)
        if start.offset is not None or end.offset is not None:
            raise InputError(f"{quote(cell)} has an offset from UTC; write local times, like 06:15-07:30")
        return start.seconds, end.seconds

    def moments(self, cell: str) -> tuple[Moment, Moment]:
        """As `range`, with dates and offsets."""
        opening, between = _range_patterns()
        text = opening.sub("", fold(cell), count=1)
        for word in between.finditer(text):
            first, second = text[: word.start()].strip(), text[word.end() :].strip()
            if word[0] == "/" and ":" not in first:
                continue  # a date
            with suppress(InputError):
                start, end = self.moment(first), self.moment(second)
                # In "7-9 pm", one part of the day is written for both ends.
                marked = _has_part_of_day(first), _has_part_of_day(second)
                if marked == (False, True) and 3600 <= start.seconds <= end.seconds - DAY // 2:
                    start = start._replace(seconds=start.seconds + DAY // 2)
                elif marked == (True, False) and end.seconds < start.seconds < end.seconds + DAY // 2:
                    end = end._replace(seconds=end.seconds + DAY // 2)
                return start, end
        raise InputError(f"{quote(cell)} is not a range of times; write it like 06:15-07:30")

    def notes(self, label: str) -> list[str]:
        return [f"{label}: {how}, so {example}." for how, example in self._remarks.items()]

    def _remark(self, how: str, cell: str, seconds: int) -> int:
        self._remarks.setdefault(how, f"{quote(cell)} is {format_time(seconds, short=True)}")
        return seconds

    def _number(self, cell: str, whole: str, decimals: str) -> int | None:
        if not decimals.strip("0") and len(whole) <= 2:
            return int(whole) * 3600
        if not decimals.strip("0"):
            return self._integer(cell, whole)
        if int(whole) in SERIAL_DATES:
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


def looks_like_time(cell: str) -> bool:
    """Whether `cell` is written as a clock time, with or without a date. A bare number is not."""
    text = fold(cell)
    # 12a is a house or a seat.
    return not _NUMBER.fullmatch(text) and not re.fullmatch(r"\d+ ?[ap]", text) and _written(text) is not None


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


def _written(text: str) -> Moment | None:
    if (seconds := _clock(text)) is not None:
        return Moment(seconds)
    date, rest = split_date(text)
    dated, offset = rest != text, None
    if dated:
        rest = _COMPACT.sub(lambda match: ":".join(filter(None, match.groups())), rest)
    if zone := _ZONE.search(rest):
        offset = int(zone["hours"] or 0) * 3600 + int(zone["minutes"] or 0) * 60
        rest = rest[: zone.start()]
    if (seconds := _clock(rest)) is None:
        return None
    if zone and offset is not None and zone["sign"] == "-":
        # 07:05-07:30 is a range.
        by_program = dated and (rest.count(":") > 1 or f"t{rest}" in text)
        if not (zone["name"] or by_program or (dated and offset < seconds)):
            return None
        offset = -offset
    return Moment(seconds, date, offset)


@cache
def _clock_pattern() -> re.Pattern[str]:
    part = any_of("parts_of_day")
    return re.compile(
        rf"(?:{any_of('before_time')} )?(?:(?P<before>{part})(?<![a-z]) ?)?(?P<hour>\d\d?)"
        r"(?: ?(?:[:.hu点點时時]|uhr) ?(?P<minute>[0-5]\d|(?<=[点點时時])\d(?=分)|半)"
        r"(?:[:.m分](?P<second>[0-5]\d(?:[.,]\d+)?)[s秒]?)?(?: ?(?:m|min|分))?|[点點时時])?"
        rf"(?: ?{any_of('after_time')}\.?)?(?: ?(?P<after>{part}))?"
    )


@cache
def _range_patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    return (
        re.compile(rf"(?<![a-z]){any_of('before_range')} ?(?=\d\d?(?!\d)|[^\0-~])"),
        re.compile(rf"(?:(?<![a-z])|(?![a-z])){any_of('within_range')}(?!(?<=[a-z])[a-z.])"),
    )


def _has_part_of_day(text: str) -> bool:
    match = _clock_pattern().fullmatch(text) or _clock_pattern().fullmatch(split_date(text)[1])
    return bool(match and (match["before"] or match["after"]))


def _clock(text: str) -> int | None:
    if text in meanings("noon"):
        return DAY // 2
    days = _DAYS.match(text)
    if not (match := _clock_pattern().fullmatch(text, days.end() if days else 0)):
        return None
    hour = int(match["hour"])
    if part := match["before"] or match["after"]:
        first = meanings("parts_of_day")[part][0]
        meant = (first + (hour - first) % 12) % 24
        if not 1 <= hour <= 12 and hour != meant:
            return None
        hour = meant
    hour += 24 * int(days[1]) if days else 0
    minute = 30 if match["minute"] == "半" else int(match["minute"] or 0)
    return hour * 3600 + minute * 60 + round(float((match["second"] or "0").replace(",", ".")))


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
