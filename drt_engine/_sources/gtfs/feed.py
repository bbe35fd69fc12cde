"""One GTFS feed, opened."""

from drt_engine._base.errors import InputError
from drt_engine._sources.gtfs.calendars import Calendar
from drt_engine._sources.gtfs.stop_times import OnProgress, StopTimes
from drt_engine._sources.gtfs.stops import Stops
from drt_engine._sources.gtfs.tables import Tables
from drt_engine._sources.gtfs.trips import Trips

_REQUIRED = ("stops", "routes", "trips", "stop_times")


class Feed:
    """A feed's small tables, and its stop times once they have been asked for.

    Attributes
    ----------
    label
        What to call the feed in a message.
    timezone
        The agency's, in which all times are given.
    notes
        Warnings, which grow as the feed is read and asked for departures.
    """

    def __init__(self, tables: Tables) -> None:
        self.label = tables.label
        self.notes = tables.notes
        self.tables = tables
        self._stop_times: StopTimes | None = None
        agencies = tables.read("agency", [], ["agency_timezone", "agency_lang", "agency_name"])
        self.timezone: str | None = next(iter(agencies["agency_timezone"]), None)
        tables.decoder.expect(next(iter(agencies["agency_lang"]), ""))
        self.stops = Stops(tables)
        self.trips = Trips(tables)
        self.calendar = Calendar(tables, self.trips.table)

    def __repr__(self) -> str:
        return f"<Feed {self.label}>"

    def note(self, message: str) -> None:
        if (note := f"{self.label}: {message}") not in self.notes:
            self.notes.append(note)

    def timezone_at(self, stop: int) -> str | None:
        return self.stops.timezone(stop) or self.timezone

    def stop_times(self, on_progress: OnProgress = None) -> StopTimes:
        """The first call makes the only pass over stop_times.txt, and reports the fraction read."""
        if self._stop_times is None:
            self._stop_times = StopTimes(self.tables, self.stops, self.trips, on_progress)
        return self._stop_times


def open_feed(source: object) -> Feed:
    """The feed in a zip, a folder, or a mapping of table names to DataFrames.

    Raises
    ------
    InputError
        If it cannot be used. Faults in stop_times.txt show when that is first needed.
    """
    tables = Tables(source)
    required = _REQUIRED[1:] if tables.has_zones else _REQUIRED  # zones need no stops
    missing = [f"{table}.txt" for table in required if table not in tables]
    if "calendar" not in tables and "calendar_dates" not in tables:
        missing.append("calendar.txt or calendar_dates.txt")
    if missing:
        raise InputError(f"{tables.label}: has no {', no '.join(missing)}; get a complete GTFS feed")
    return Feed(tables)
