"""From a feed's times to those on the clock at a stop."""

import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

from drt_engine._sources.gtfs.columns import DAY

QUARTER = 900  # zones differ, and clocks change, by whole quarters of an hour


@lru_cache(maxsize=1024)
def read_zone(name: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        return None


def on_the_clock(day: int, seconds: int, agency_zone: str | None, stop_zone: str | None) -> int:
    """A time of a service day (an ordinal), as the stop's clock shows it, counted from that day's midnight.

    A feed counts from twelve hours before noon in the agency's zone, which is not midnight on the days
    when the clocks change.
    """
    return seconds + _shift(day, seconds - seconds % QUARTER, agency_zone, stop_zone)


def day_start(day: int, zone: ZoneInfo) -> int:
    """The POSIX time from which a feed counts the times of a service day."""
    return int(datetime.datetime.fromordinal(day).replace(hour=12, tzinfo=zone).timestamp()) - DAY // 2


def clock_at(moment: int, zone: ZoneInfo) -> tuple[int, int]:
    """The day (an ordinal) and the time of day that a zone's clocks show at a POSIX time."""
    shown = datetime.datetime.fromtimestamp(moment, zone)
    return shown.toordinal(), shown.hour * 3600 + shown.minute * 60 + shown.second


@lru_cache(maxsize=4096)
def _shift(day: int, seconds: int, agency_zone: str | None, stop_zone: str | None) -> int:
    agency, local = read_zone(agency_zone), read_zone(stop_zone)
    if agency is None or local is None:
        return 0
    try:
        shown_day, shown = clock_at(day_start(day, agency) + seconds, local)
    except (OSError, OverflowError, ValueError):  # at the ends of the calendar
        return 0
    return (shown_day - day) * DAY + shown - seconds
