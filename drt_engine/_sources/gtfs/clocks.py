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


@lru_cache(maxsize=4096)
def _shift(day: int, seconds: int, agency_zone: str | None, stop_zone: str | None) -> int:
    agency, local = read_zone(agency_zone), read_zone(stop_zone)
    if agency is None or local is None:
        return 0
    try:
        noon = datetime.datetime.fromordinal(day).replace(hour=12, tzinfo=agency)
        moment = noon.astimezone(datetime.UTC) + datetime.timedelta(seconds=seconds - DAY // 2)
        shown = moment.astimezone(local)
    except (OverflowError, ValueError):  # at the ends of the calendar
        return 0
    return (shown.toordinal() - day) * DAY + shown.hour * 3600 + shown.minute * 60 + shown.second - seconds
