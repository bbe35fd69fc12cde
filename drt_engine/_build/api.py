"""`build`. Importing this loads no heavy library."""

import datetime
import functools
import inspect
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ParamSpec

from drt_engine._model.instance import Instance

if TYPE_CHECKING:
    from pandas import DataFrame

    from drt_engine._sources.spreadsheets.review import ColumnReport

    Path = str | os.PathLike[str]
    Feed = Path | Mapping[str, DataFrame]


P = ParamSpec("P")


def _from_settings(function: Callable[P, Instance]) -> Callable[P, Instance]:
    """Takes from the settings file what the caller has left out, which the function itself cannot tell."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> Instance:
        from drt_engine._build.settings_file import with_settings

        given = inspect.signature(function).bind_partial(*args, **kwargs).arguments
        return function(**with_settings(given, given.get("settings")))  # type: ignore[call-arg]

    return call


@_from_settings
def build(
    bookings: "Path | DataFrame",
    fleet: "Path | DataFrame",
    gtfs: "Feed | Sequence[Feed]",
    date: str | datetime.date,
    *,
    stops: "Path | DataFrame | None" = None,
    osm: "Path | None" = None,
    matrix: "Path | DataFrame | Mapping[str, Any] | None" = None,
    stations: str | Sequence[str] = (),
    radius_metres: float | None = None,
    rules: Mapping[str, Any] | None = None,
    weights: Mapping[str, float] | None = None,
    transfer_seconds: int = 180,
    walk_speed_kmh: float = 4.5,
    max_walk_metres: int = 500,
    speed_kmh: float = 25.0,
    speed_factor: float = 1.0,
    strict: bool = False,
    encoding: str | None = None,
    name: str | None = None,
    settings: "Path | None" = None,
    columns: Mapping[str, Any] | None = None,
    values: Mapping[str, str | Sequence[str]] | None = None,
    strict_columns: bool = False,
    on_columns: "Callable[[ColumnReport], object] | None" = None,
    return_to_depot: bool = False,
) -> Instance:
    """Make an instance from an operator's bookings, fleet, timetable and street map.

    A booking that cannot be used goes to the instance's ``rejected``. That, and whatever else was
    corrected, estimated or left out, is also issued as a warning.

    Parameters
    ----------
    bookings, fleet
        Tables: the path of a CSV file or a workbook, or a DataFrame.
    gtfs
        One feed or several: each a zip, a folder, or its tables as DataFrames by name.
    date
        The service day, as ``YYYY-MM-DD``.
    stops
        A table of the stops to use, in place of the feeds' bus and tram stops.
    osm
        An OpenStreetMap extract, for driving times and footpaths. Needs the extra ``osm``.
    matrix
        Your own driving times, such as OSRM's table output. With neither this nor `osm`, they are
        estimated from straight lines at `speed_kmh`.
    stations
        Ids or names of stations to include although nobody has booked a train there yet. If there is just
        one, the bookings need no column for it.
    radius_metres
        Stops this near a station are kept for later bookings, even if nobody can walk to them now. By
        default 3,000 m, as long as the instance has no more than 1,000 places.
    rules, weights
        As in the instance format. The rules start from ``sync="soft"``, ``max_wait_seconds=900`` and
        ``dwell_seconds=20``; None lifts a limit. ``max_hold_seconds`` lets buses wait at stops.
    transfer_seconds
        Between the bus and the platform.
    walk_speed_kmh, max_walk_metres
        How fast and how far riders walk to a stop.
    speed_factor
        Multiplies all driving speeds: 0.8 makes buses a fifth slower.
    strict
        Raise `InputError` for bad bookings instead of setting them aside.
    encoding
        Of CSV files, if it is not detected right.
    name
        A label for the instance.
    settings
        A TOML file with any of these arguments, the first four too. Those of the call take precedence.
    columns
        Your own headers by field, such as ``{"persons": "Group size", "fleet.seats": "Size"}``.
        Those listed under ``"extra"`` are only carried along.
    values
        Your own words by their meaning, such as ``{"cancelled": ["X", "gone"]}``.
    strict_columns
        Raise `InputError` for an unused column that looks as if it matters, instead of warning.
    on_columns
        Called for each table with what became of its columns: ``used``, ``unused`` and ``defaults``.
        ``on_columns=print`` shows what the command shows.
    return_to_depot
        Each vehicle ends its day at its own depot, within its shift.

    Raises
    ------
    InputError
        If a file as a whole, or an option, cannot be used.
    """
    from drt_engine._build.options import Sources, read_settings
    from drt_engine._build.steps import make_instance

    checked = read_settings(
        date=date,
        stations=stations,
        radius_metres=radius_metres,
        rules=rules,
        weights=weights,
        transfer_seconds=transfer_seconds,
        walk_speed_kmh=walk_speed_kmh,
        max_walk_metres=max_walk_metres,
        speed_kmh=speed_kmh,
        speed_factor=speed_factor,
        strict=strict,
        name=name,
        columns=columns,
        values=values,
        strict_columns=strict_columns,
        on_columns=on_columns,
        return_to_depot=return_to_depot,
    )
    notes: list[str] = []
    try:
        return make_instance(Sources(bookings, fleet, gtfs, stops, osm, matrix, encoding), checked, notes)
    finally:
        for note in notes:
            warnings.warn(note, stacklevel=3)
