"""`build`. Importing this loads no heavy library."""

import datetime
import functools
import inspect
import logging
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, ParamSpec

from drt_engine._model.instance import Instance

if TYPE_CHECKING:
    from pandas import DataFrame

    from drt_engine._sources.spreadsheets.review import ColumnReport

    Path = str | os.PathLike[str]
    Feed = Path | Mapping[str, DataFrame]


P = ParamSpec("P")


def _from_settings(function: Callable[P, Instance]) -> Callable[P, Instance]:
    """Takes from the settings file and the preset what the caller left out, which `function` cannot tell."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> Instance:
        from drt_engine._build.presets import with_preset
        from drt_engine._build.settings_file import with_settings

        given = inspect.signature(function).bind_partial(*args, **kwargs).arguments
        return function(**with_preset(with_settings(given, given.get("settings"))))  # type: ignore[call-arg]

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
    preset: Literal["operator", "none"] | None = None,
    fixed_cost: float | None = None,
    max_ride_factor: float | None = None,
    max_ride_extra_minutes: float | None = None,
    wheelchair_boarding_seconds: int | None = None,
    bike_boarding_seconds: int | None = None,
    kerb: Literal["right", "left", "any"] | None = None,
) -> Instance:
    """Make an instance from an operator's bookings, fleet, timetable and street map.

    A booking that cannot be used goes to the instance's ``rejected``. That, and whatever else was
    corrected, estimated or left out, is also issued as a warning. What the defaults leave out, and which
    kerb the preset took, goes to the logger ``drt_engine`` at the level INFO.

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
    preset
        ``"operator"`` chooses what a real service needs: a buffer before the train, a layover, holding, the
        return to the depot, a longest ride, prices on driving and on a vehicle, and calls at the kerb.
        Whatever you give yourself takes precedence, even a 0 or False.
    fixed_cost
        Of using a vehicle whose row in the fleet states none.
    max_ride_factor, max_ride_extra_minutes
        A ride may last so many times the direct drive, plus so many minutes. A factor of 0 sets no limit.
    wheelchair_boarding_seconds, bike_boarding_seconds
        To get each on or off: by default 120 and 30, if the fleet has a column for that space.
    kerb
        The side on which the doors are. Buses then call at a stop from that side, and drive on. Needs `osm`.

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
        preset=preset,
        fixed_cost=fixed_cost,
        max_ride_factor=max_ride_factor,
        max_ride_extra_minutes=max_ride_extra_minutes,
        wheelchair_boarding_seconds=wheelchair_boarding_seconds,
        bike_boarding_seconds=bike_boarding_seconds,
        kerb=kerb,
    )
    sources = Sources(bookings, fleet, gtfs, stops, osm, matrix, encoding)
    notes: list[str] = []
    remarks: list[str] = []
    try:
        return make_instance(sources, checked, notes, remarks)
    finally:
        for note in notes:
            warnings.warn(note, stacklevel=3)
        for remark in remarks:
            logging.getLogger("drt_engine").info(remark)
