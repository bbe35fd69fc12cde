"""Bookings whose train is written with a date."""

import datetime
import re
from collections.abc import Sequence

from drt_engine._sources.gtfs.feed import Feed
from drt_engine._base.quote import quote
from drt_engine._build.register import BookingRegister
from drt_engine._sources.spreadsheets.times import DAY

NIGHT_ENDS = 4 * 3600
"""A train before this on the next date is one of the service day's last."""


def keep_to_the_day(register: BookingRegister, feeds: Sequence[Feed], day: datetime.date, notes: list[str]) -> None:
    """Reject the bookings for other days, as in a table for the whole week."""
    dated = [(booking, booking.dating) for booking in register.bookings if booking.dating]
    written = {date for _, date in dated}
    today = {date for date in written if _could_be(date, day.toordinal())}
    tomorrow = {date for date in written - today if _could_be(date, day.toordinal() + 1)}
    others = []
    for booking, date in dated:
        if date in tomorrow and booking.train % DAY < NIGHT_ENDS:
            register.amend(booking._replace(train=booking.train % DAY + DAY))
        elif date not in today:
            others.append((booking, date))
    # Programs put a date of their own in front of a bare time, and a past morning may be replayed.
    if len(written) == 1 and len(others) == len(dated):
        notes.append(
            f"{register.label}: the trains are dated {quote(min(written))}, but are taken to run on {day}; "
            "check the date"
        )
        return
    for booking, date in others:
        register.reject(booking, f'column "train": it is dated {quote(date)}, not {day}; build that day too')


def _could_be(text: str, ordinal: int) -> bool:
    """Whichever of day and month comes first, as 03/10/2027 does not say."""
    date = datetime.date.fromordinal(min(ordinal, datetime.date.max.toordinal()))
    written = tuple(map(int, re.split("[-/.]", text)))
    return any(
        written in ((year, date.month, date.day), (date.day, date.month, year), (date.month, date.day, year))
        for year in (date.year, date.year % 100)
    )
