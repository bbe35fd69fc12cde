"""From the times that programs have, such as datetimes, to seconds after the service day's midnight."""

import datetime
import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from drt_engine._base.clock import HORIZON, format_time, parse_clock, parse_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import LONGEST, quote
from drt_engine._formats.values import as_number
from drt_engine._model.instance import Instance
from drt_engine._sources.gtfs.clocks import read_zone
from drt_engine._sources.spreadsheets.booking_times import NIGHT_ENDS, OVERNIGHT
from drt_engine._sources.spreadsheets.dates import is_placeholder
from drt_engine._sources.spreadsheets.times import DAY, TimeReader, looks_like_time

Time = (
    int
    | float
    | str
    | datetime.datetime
    | datetime.time
    | datetime.timedelta
    | np.datetime64
    | np.timedelta64
)
Duration = int | datetime.timedelta | np.timedelta64

_ISO = re.compile(r"(\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")
_CLOCK_UNITS = ("h", "m", "s", "ms", "us", "ns")  # coarser ones give only a date
_UNIX_TIMES = 10**9  # from the year 2001


class Reading(NamedTuple):
    """What the station's clock shows. Unless it is `dated`, 00:20 may as well mean 24:20."""

    seconds: int  # negative before the service day
    dated: bool = False  # by a date that could be compared with the instance's
    had_date: bool = False
    again: bool = False  # in the hour that is repeated when the clocks go back


def is_plain(value: object) -> bool:
    """Whether it is left to the instance format's own reader, to accept or to refuse."""
    if isinstance(value, str):
        return parse_clock(value) is not None or not is_written_time(value)
    return not isinstance(
        value, datetime.date | datetime.time | datetime.timedelta | np.datetime64 | np.timedelta64
    )


def is_written_time(text: str) -> bool:
    return len(text) <= LONGEST and bool(_ISO.fullmatch(text) or looks_like_time(text))


def in_seconds(duration: object) -> object:
    """A timedelta as whole seconds. Anything else is left for the caller to check."""
    seconds = _length(duration)
    return duration if seconds is None else round(seconds)


class ServiceClock:
    """Each method raises `InputError` with the value and the fix; the caller adds the place."""

    def __init__(self, instance: Instance) -> None:
        self._day = None if instance.date is None else datetime.date.fromisoformat(instance.date)
        self._zone_name, self._zone = instance.timezone, read_zone(instance.timezone)
        ends = [time or 0 for train in instance.trains for time in (train.departure, train.arrival)]
        ends += [vehicle.shift[1] for vehicle in instance.vehicles if vehicle.shift[1] < HORIZON]
        # Later on the next date, a time is no longer of this day's night.
        self._end = min(max([DAY, *ends]) + NIGHT_ENDS, HORIZON)

    def now(self, value: object, before: int | None) -> int:
        """The time to advance to, from a clock that stands at `before`."""
        number = as_number(value)
        if number is not None and _UNIX_TIMES < number < math.inf:
            raise InputError(
                f"{quote(value)} looks like a Unix time; give a datetime, as from datetime.now()"
            )
        if is_plain(value):
            return parse_time(math.floor(number) if number is not None and math.isfinite(number) else value)
        if isinstance(value, datetime.time) and self._zone is None:
            value = value.replace(tzinfo=None)  # it has always been taken as it reads
        reading = self.read(value)
        seconds = self.within_the_day(reading)
        if before is None:
            return seconds
        if not reading.dated and before - seconds > (DAY // 2 if reading.had_date else OVERNIGHT):
            seconds += DAY if seconds + DAY <= HORIZON else 0
        # The day's clock waits while the hour is repeated.
        return max(seconds, before) if reading.again else seconds

    def within_the_day(self, reading: Reading) -> int:
        if reading.dated and not 0 <= reading.seconds <= self._end:
            assert self._day is not None
            days, seconds = divmod(reading.seconds, DAY)
            raise InputError(
                f"{self._day + datetime.timedelta(days)} {format_time(seconds, short=True)} local time is "
                f"outside the service day, {self._day} from 00:00 to {format_time(self._end, short=True)}; "
                "use the dispatcher of that day"
            )
        return reading.seconds

    def read(self, value: object) -> Reading:
        if isinstance(value, str):
            return self._written(value)
        if isinstance(value, np.datetime64) and np.datetime_data(value.dtype)[0] in _CLOCK_UNITS:
            moment = value.astype("datetime64[s]").item()
            value = moment if isinstance(moment, datetime.datetime) else value  # past 9999 it is a number
        if isinstance(value, datetime.datetime) and value == value:  # pandas' NaT is one, but not itself
            return self._shown(None if is_placeholder(value.date()) else value.date(), value.timetz())
        if isinstance(value, datetime.time):
            return self._shown(None, value)
        length = _length(value)
        return Reading(parse_time(value if length is None else math.floor(length)))

    def _written(self, text: str) -> Reading:
        if iso := _ISO.fullmatch(text):
            moment = None
            with suppress(ValueError):
                moment = (datetime.datetime if iso[1] else datetime.time).fromisoformat(text)
            if moment is not None:
                return self.read(moment)
        seconds, written, offset = TimeReader(()).moment(text)
        if written is None and offset is None:
            return Reading(seconds)
        if written is not None and not written.exists:
            raise InputError(f"{quote(text)} is not in the calendar; check its day, month and weekday")
        # Where the day or the month could come first, the one nearer to the service day is meant.
        day = self._day or datetime.date.today()
        dates = [written.within([order]).near(day) for order in written.orders or ("",)] if written else []
        date = min(dates, key=lambda date: abs(date - day), default=None)
        zone = None if offset is None else datetime.timezone(datetime.timedelta(seconds=offset))
        days, rest = divmod(seconds, DAY)
        return self._shown(date, datetime.time(rest // 3600, rest // 60 % 60, rest % 60, tzinfo=zone), days)

    def _shown(self, date: datetime.date | None, time: datetime.time, days_later: int = 0) -> Reading:
        if time.tzinfo is not None and self._zone is None:
            lacks = "names no time zone" if self._zone_name is None else "has an unknown time zone"
            raise InputError(
                f"the time has an offset from UTC, but the instance {lacks}; give the local time without an "
                'offset, or set the instance\'s "timezone", like "Europe/Lisbon"'
            )
        try:
            moment = datetime.datetime.combine(date or self._day or datetime.date.today(), time)
            if days_later:  # adding nothing would forget which of a repeated hour it is
                moment += datetime.timedelta(days_later)
            if time.tzinfo is not None:
                moment = moment.astimezone(self._zone)
        except OverflowError:
            raise InputError(f"{date} is at the end of the calendar; check its year") from None
        seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
        if date is None or self._day is None:
            return Reading(seconds + days_later * DAY, False, date is not None, bool(moment.fold))
        return Reading(seconds + (moment.date() - self._day).days * DAY, True, True, bool(moment.fold))


def _length(value: object) -> float | None:
    if isinstance(value, np.timedelta64):
        with suppress(OverflowError, TypeError):  # months have no length in seconds
            if np.datetime_data(value.dtype)[0] != "generic" and not np.isnat(value):
                return float(value / np.timedelta64(1, "s"))
        return None
    return value.total_seconds() if isinstance(value, datetime.timedelta) else None
