"""calendar.txt and calendar_dates.txt: which trips run on which day."""

import datetime

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._sources.gtfs.columns import read_day, read_whole
from drt_engine._sources.gtfs.tables import FeedTable, Tables

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
ADDED, REMOVED = 1, 2  # values of exception_type
LONGEST_TRIP_DAYS = 7  # so long after a feed's last day, its trains may still be under way
_A_DATE = "is not a date; write YYYYMMDD"


class Calendar:
    """Days are ordinals, as from `datetime.date.toordinal`."""

    def __init__(self, tables: Tables, trips: FeedTable) -> None:
        self._label = tables.label
        self._trip_services, service_ids = pd.factorize(trips["service_id"])
        services = pd.Index(service_ids, dtype=object)
        weeks = tables.read("calendar", ["service_id", *WEEKDAYS, "start_date", "end_date"])
        dates = tables.read("calendar_dates", ["service_id", "date", "exception_type"])
        weeks, dates = (t.where(services.get_indexer(pd.Index(t["service_id"])) >= 0) for t in (weeks, dates))
        self._weekly = services.get_indexer(pd.Index(weeks["service_id"]))
        self._excepted = services.get_indexer(pd.Index(dates["service_id"]))

        faults = Faults(tables.label)
        self._weekdays = np.array(
            [weeks.numbers(day, _flag, "is neither 0 nor 1; write 1 if it runs", faults) for day in WEEKDAYS],
            dtype=bool,
        )
        self._starts = weeks.numbers("start_date", _ordinal, _A_DATE, faults)
        self._ends = weeks.numbers("end_date", _ordinal, _A_DATE, faults)
        self._dates = dates.numbers("date", _ordinal, _A_DATE, faults)
        self._exceptions = dates.numbers(
            "exception_type", _exception, "is no exception; write 1 to add the date or 2 to remove it", faults
        )
        faults.raise_any()
        self.first, self.last = self._span()
        undated = ~np.isin(self._trip_services, np.concatenate([self._weekly, self._excepted]))
        tables.flag(trips, undated, "service_id", "is in no calendar, so the trip never runs")
        self._vouched = [_stated_day(tables, column) for column in ("feed_start_date", "feed_end_date")]

    def require(self, date: datetime.date) -> None:
        """Refuses a date on which nothing can run, whatever the stop times say."""
        if date < self.first or (date - self.last).days > LONGEST_TRIP_DAYS:
            raise self.outside(date)

    def outside(self, date: datetime.date) -> InputError:
        return InputError(
            f"{self._label}: {date} is outside the feed, which runs from {self.first} to {self.last}; "
            "choose a date in that range, or get the feed for that date"
        )

    def doubt(self, date: datetime.date) -> str | None:
        """Why the timetable of a date may be incomplete."""
        start, end = self._vouched
        if date > self.last:
            cause = f"its last day is {self.last}, so {date} has only the trains that set out by then"
        elif end and date > end:
            cause = f"{date} is after its feed_end_date, {end}, so the timetable may be out of date"
        elif start and date < start:
            cause = f"{date} is before its feed_start_date, {start}, so the timetable may be incomplete"
        else:
            return None
        return f"{cause}; get the feed for that date"

    def running(self, day: int) -> NDArray[np.bool_]:
        """For each trip, whether it belongs to this service day."""
        runs = np.zeros(self._trip_services.max() + 1, dtype=bool)
        runs[self._weekly[self._weekdays[(day - 1) % 7] & (self._starts <= day) & (day <= self._ends)]] = True
        today = self._dates == day
        runs[self._excepted[today & (self._exceptions == REMOVED)]] = False
        runs[self._excepted[today & (self._exceptions == ADDED)]] = True
        return runs[self._trip_services]

    def _span(self) -> tuple[datetime.date, datetime.date]:
        used = self._weekdays.any(axis=0) & (self._starts <= self._ends)
        days = np.concatenate([self._starts[used], self._ends[used], self._dates[self._exceptions == ADDED]])
        if not len(days):
            raise InputError(
                f"{self._label}: no trip runs on any day; calendar.txt or calendar_dates.txt must give "
                "dates for the service_id values of trips.txt"
            )
        return datetime.date.fromordinal(days.min()), datetime.date.fromordinal(days.max())


def _stated_day(tables: Tables, column: str) -> datetime.date | None:
    table = tables.read_extra("feed_info", [column, "feed_publisher_name", "feed_lang", "feed_version"])
    return read_day(next(iter(table[column]), ""))


def _ordinal(text: str) -> int | None:
    day = read_day(text)
    return day.toordinal() if day else None


def _flag(text: str) -> int | None:
    flag = read_whole(text or "0")
    return flag if flag in (0, 1) else None


def _exception(text: str) -> int | None:
    kind = read_whole(text)
    return kind if kind in (ADDED, REMOVED) else None
