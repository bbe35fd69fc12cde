"""Dates as people and spreadsheets write them."""

import datetime
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from drt_engine._sources.spreadsheets.calendar_words import any_of, fold, meanings

ORDERS = ("dmy", "mdy", "ymd")
"""The orders of a date in numbers, the most usual first."""

SERIAL_DATES = range(36_526, 73_051)  # Excel's day numbers for the years 2000 to 2099

_SERIAL_ZERO = datetime.date(1899, 12, 30)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_PLACEHOLDERS = {(1970, 1, 1), (2000, 1, 1), (1999, 12, 30), (1999, 12, 31)}  # 1899 in two digits is 99
_LAST_EPOCH = 1904  # of spreadsheets; no date up to this year is meant
_LEAP_YEAR = 2000


class Day(NamedTuple):
    year: int | None
    month: int
    day: int

    def near(self, day: datetime.date) -> datetime.date:
        """Without a year, the nearest to `day`."""
        years = [self.year] if self.year else range(day.year - 4, day.year + 5)
        dates = filter(None, (_date(year, self.month, self.day) for year in years))
        return min(dates, key=lambda date: abs(date - day), default=datetime.date.max)


class WrittenDate(NamedTuple):
    """What a date could mean. With neither readings nor weekdays, it is not in the calendar."""

    text: str
    readings: tuple[tuple[str, Day], ...]  # by order, which is "" where the spelling leaves no doubt
    weekdays: tuple[int, ...] = ()  # if there is only a weekday

    @property
    def orders(self) -> tuple[str, ...]:
        return tuple(order for order, _ in self.readings)

    @property
    def exists(self) -> bool:
        return bool(self.readings or self.weekdays)

    def within(self, orders: Iterable[str]) -> "WrittenDate":
        """With only the readings in these orders, if it has any."""
        kept = tuple(reading for reading in self.readings if reading[0] in orders)
        return self._replace(readings=kept or self.readings)

    def near(self, day: datetime.date) -> datetime.date:
        """The first reading. What is not written is filled in so as to come nearest to `day`."""
        if self.readings:
            return self.readings[0][1].near(day)
        ahead = min(((weekday - day.weekday() + 3) % 7 - 3 for weekday in self.weekdays), key=abs)
        return datetime.date.fromordinal(min(max(day.toordinal() + ahead, 1), datetime.date.max.toordinal()))


def is_placeholder(date: Day | datetime.date) -> bool:
    """Whether it is what programs put before a time that has no date."""
    year = date.year
    return year is not None and (year <= _LAST_EPOCH or (year, date.month, date.day) in _PLACEHOLDERS)


def common_orders(dates: Iterable[WrittenDate]) -> set[str]:
    """The orders in which all of `dates` can be read."""
    return set(ORDERS).intersection(*(date.orders for date in dates if any(date.orders)))


def looks_like_date(cell: str) -> bool:
    """Whether `cell` has a date or a weekday. What could as well be a number or a time does not count."""
    text = fold(cell)
    if re.fullmatch(r"\d{1,5}([.,-]\d+)?|\d\d?\.\d\d\.00|[a-z]{1,2}", text):
        return False
    date, rest = split_date(text)
    return date is not None and date.exists and (not rest or any(map(str.isdigit, rest)))


@lru_cache(maxsize=4096)
def split_date(text: str) -> tuple[WrittenDate | None, str]:
    """The date at either end of a folded text, and the rest. A program's placeholder is dropped."""
    if (serial := _SERIAL.fullmatch(text)) and int(serial[1]) in SERIAL_DATES:
        date = _SERIAL_ZERO + datetime.timedelta(int(serial[1]))
        return WrittenDate(date.isoformat(), (("", Day(date.year, date.month, date.day)),)), ""
    for pattern in _patterns():
        if match := pattern.fullmatch(text):
            return _written(match.groupdict()), match["rest"] or ""
    return None, text


@cache
def _patterns() -> list[re.Pattern[str]]:
    weekday, month = rf"{any_of('weekdays')}(?![a-z])", rf"(?P<name>{any_of('months')})(?![a-z])\.?"
    filler = rf"(?:{any_of('within_date')} )?"
    day = rf"(?P<d>\d\d?)(?:\.?{any_of('ordinals')}|\.)?"
    year = rf"(?:,?[-/ ]?{filler}(?P<y>(?:18|19|20)\d\d|(?<=[-/a-z])\d\d|(?<= )\d\d(?=$|,? \d)))?"
    forms = (
        r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?)(?: ?[日号號])?",
        r"(?:(?P<y>\d\d) ?年 ?)?(?P<m>\d\d?) ?月 ?(?P<d>\d\d?)(?: ?[日号號])?",
        r"(?P<y>20\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)",
        r"(?P<a>\d\d?) ?(?P<mark>[-/.]) ?(?P<b>\d\d?) ?(?P=mark) ?(?P<c>\d{4}|(?<! )\d\d)",
        r"(?P<a>\d\d?)(?P<mark> )(?P<b>\d\d?) (?P<c>20\d\d)",
        rf"(?P<y>20\d\d)[-/ ]{month}[-/ ]{day}",
        rf"{day}[-/ ]?{filler}{month}{year}",
        rf"{month}[-/ ]?{filler}{day}{year}",
        # 6.12 and 7-9 may start a range of times.
        r"(?P<a>\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?:\.|(?<=/\d)|(?<=/\d\d)|(?=$| \d\d?:))",
    )
    dates = [
        rf"(?:(?P<before>{weekday})\.?,? ?)?{filler}(?P<date>{form})(?:,? ?\(?(?P<after>{weekday})\.?\)?)?"
        for form in forms
    ] + [rf"(?P<date>(?P<before>{weekday}))\.?"]
    time = r"(?:(?:,? (?:[-@] )?|,|t(?=\d)|(?<=[^\0-~])|(?=[^\0-~]))(?P<rest>.+))?"
    return [re.compile(date + time) for date in dates] + [
        re.compile(rf"(?P<rest>\d\d?[:h]\d\d[^-]*?),? {date}") for date in dates
    ]


def _written(parts: dict[str, str | None]) -> WrittenDate | None:
    text = parts["date"] or ""
    weekdays = meanings("weekdays").get(parts["before"] or parts.get("after") or "", ())
    if "a" in parts:
        a, b, c = parts["a"], parts["b"], parts.get("c")
        written = {"dmy": (c, b, a), "mdy": (c, a, b)} | (
            {"ymd": (a, b, c)} if len(c or a or "") == 2 == len(a or "") and c else {}
        )
    elif "d" in parts:
        name = parts.get("name")
        written = {"": (parts["y"], str(meanings("months")[name][0] + 1) if name else parts["m"], parts["d"])}
    else:
        return WrittenDate(text, (), weekdays)
    readings = {}
    for order, (year, month, number) in written.items():
        day = Day(_year(year), int(month or 0), int(number or 0))
        if order != "ymd" and is_placeholder(day):
            return None
        date = _date(day.year or _LEAP_YEAR, day.month, day.day)
        if date and not (day.year and weekdays and date.weekday() not in weekdays):
            readings[order] = day
    return WrittenDate(text, tuple(readings.items()))


def _year(digits: str | None) -> int | None:
    if digits is None:
        return None
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
