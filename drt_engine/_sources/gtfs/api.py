"""A station's timetable for one date."""

import datetime
import os
import warnings
from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING

from drt_engine._base.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("departure", "route", "headsign", "next_stop", "platform", "mode", "timing", "trip", "stop_id")
FOR_ARRIVALS = {"departure": "arrival", "next_stop": "previous_stop"}


def trains(
    gtfs: "str | os.PathLike[str] | Mapping[str, pd.DataFrame]",
    station: str | int,
    date: str | datetime.date,
    arrivals: bool = False,
) -> "pd.DataFrame":
    """List the departures that a rider can board at a station on a date, or the arrivals.

    Parameters
    ----------
    gtfs
        The path of a feed's zip or folder, or its tables by name, such as ``{"stops": frame, ...}``.
    station
        A ``stop_id``, or a name in any case and with or without accents.
    date
        A date, or ``"YYYY-MM-DD"``.
    arrivals
        List the trains that let riders off instead, with ``arrival`` and ``previous_stop`` in place of
        ``departure`` and ``next_stop``.

    Returns
    -------
    pandas.DataFrame
        One row a departure, by time, with the text columns ``departure`` (``HH:MM:SS``), ``route``,
        ``headsign``, ``next_stop``, ``platform``, ``mode``, ``timing``, ``trip`` and ``stop_id``. The day
        before's train at 25:10 is listed at ``01:10:00``, and this day's at ``25:10:00``.

    Raises
    ------
    InputError
        If the feed cannot be used, the date is outside it, or the station is unknown or ambiguous.

    Warns
    -----
    UserWarning
        For each kind of malformed row, and where the times are converted or in doubt.
    """
    notes: list[str] = []
    try:
        return departure_table(gtfs, station, date, notes, arrivals)
    finally:
        for note in notes:
            warnings.warn(note, stacklevel=2)


def departure_table(
    gtfs: object, station: object, date: object, notes: list[str], arrivals: bool = False
) -> "pd.DataFrame":
    """As `trains`, with the warnings added to `notes`, also if it fails."""
    import pandas as pd

    from drt_engine._base.clock import format_time
    from drt_engine._formats.options import check_options
    from drt_engine._formats.values import FLAG
    from drt_engine._sources.gtfs.departures import boardings, doubts, read_date
    from drt_engine._sources.gtfs.feed import open_feed
    from drt_engine._sources.gtfs.stations import find_stations

    check_options({"arrivals": arrivals}, {"arrivals": FLAG}, place="{}")
    day = read_date(date)
    text = _station_text(station)
    feed = open_feed(gtfs)
    try:
        feed.calendar.require(day)  # before the long read
        found = find_stations([feed], [text])[text]
        if isinstance(found, str):
            raise InputError(f"{feed.label}: {found}")
        leaving = boardings([found], day, arriving=arrivals)[found]
    finally:
        notes += feed.notes
    notes += doubts(found, [boarding.departure for boarding in leaving])
    rows = [
        (
            format_time(departure.seconds),
            departure.route,
            departure.headsign,
            departure.onward[0].name,
            feed.stops.platform_codes[stop],
            str(mode.name).lower(),
            departure.timing,
            departure.trip,
            feed.stops.places[stop].id,
        )
        for departure, stop, mode, *_ in leaving
    ]
    columns = [FOR_ARRIVALS.get(column, column) if arrivals else column for column in COLUMNS]
    return pd.DataFrame(rows, columns=columns, dtype=str)


def _station_text(station: object) -> str:
    from drt_engine._base.quote import quote

    if isinstance(station, str) and station.strip():
        return station
    if isinstance(station, Integral) and not isinstance(station, bool):
        return quote(station)
    raise InputError(f"station: {quote(station)} cannot be used; give a stop_id or a name")
