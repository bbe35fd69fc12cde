"""What `build` is given. Options are checked before any file is read."""

import datetime
import os
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_FIXED_COST
from drt_engine._base.quote import quote
from drt_engine._build.column_options import read_choices
from drt_engine._build.presets import PRESETS
from drt_engine._formats import values
from drt_engine._formats.fields import FORMAT, WALKING
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import check_options, is_number, one_of, such_that
from drt_engine._model.instance import Instance, Walking
from drt_engine._sources.gtfs.departures import read_date
from drt_engine._sources.spreadsheets.choices import Choices

DEFAULT_RULES = {"sync": "soft", "max_wait_seconds": 15 * 60, "dwell_seconds": 20}

OPTIONS = {
    "radius_metres": values.real(0, 1_000_000),
    "transfer_seconds": values.whole(0, 24 * 3600),
    "walk_speed_kmh": WALKING["speed_kmh"],
    "max_walk_metres": WALKING["max_metres"],
    "speed_kmh": values.real(1, 200),
    "speed_factor": values.real(0.1, 10),
    "strict": values.FLAG,
    "strict_columns": values.FLAG,
    "stations": values.IDS,
    "return_to_depot": values.FLAG,
    "preset": one_of(*PRESETS),
    "fixed_cost": values.real(0, MAX_FIXED_COST),
    "max_ride_factor": such_that(
        lambda value: is_number(value, 0, 0) or is_number(value, 1, 100),
        "a number from 1 to 100, or 0 for no limit",
        float,
    ),
    "max_ride_extra_minutes": values.real(0, 24 * 60),
    "wheelchair_boarding_seconds": values.whole(0, 3600),
    "bike_boarding_seconds": values.whole(0, 3600),
    "kerb": one_of("right", "left", "any"),
}


class Sources(NamedTuple):
    bookings: Any
    fleet: Any
    gtfs: Any
    stops: Any
    osm: Any
    matrix: Any
    encoding: str | None


class Settings(NamedTuple):
    blank: Instance  # no tables, but the name, rules and weights
    date: datetime.date
    walking: Walking
    choices: Choices
    stations: tuple[str, ...] = ()
    radius_metres: float | None = None
    transfer_seconds: int = 180
    speed_kmh: float = 25.0
    speed_factor: float = 1.0
    strict: bool = False
    return_to_depot: bool = False
    preset: str | None = None
    fixed_cost: float = 0.0
    max_ride_factor: float = 0.0
    max_ride_extra_minutes: float | None = None
    wheelchair_boarding_seconds: int | None = None
    bike_boarding_seconds: int | None = None
    kerb: Literal["right", "left", "any"] | None = None


def read_settings(
    *,
    date: Any,
    rules: Any = None,
    weights: Any = None,
    name: Any = None,
    columns: Any = None,
    values: Any = None,
    on_columns: Any = None,
    **given: Any,
) -> Settings:
    faults: list[str] = []
    if isinstance(given.get("stations"), str):
        given["stations"] = [given["stations"]]
    options = check_options(
        {option: value for option, value in given.items() if value is not None}, OPTIONS, faults, '"{}"'
    )
    strict_columns = options.pop("strict_columns", False)
    if rules is None or isinstance(rules, Mapping):
        rules = DEFAULT_RULES | dict(rules or {})
    readers: dict[str, Callable[[], Any]] = {
        "date": lambda: read_date(date),
        "choices": lambda: read_choices(columns, values, strict_columns, on_columns),
        "blank": lambda: read_instance(
            {"format": FORMAT, "name": name, "rules": rules, "weights": weights, "travel": {"speed_kmh": 1}}
        ),
    }
    for part, read in readers.items():
        try:
            options[part] = read()
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    walking = Walking(
        speed_kmh=options.pop("walk_speed_kmh", Walking().speed_kmh),
        max_metres=options.pop("max_walk_metres", Walking().max_metres),
    )
    return Settings(walking=walking, **options)


def listed_feeds(gtfs: Any) -> list[Any]:
    feeds = list(gtfs) if isinstance(gtfs, list | tuple) else [gtfs]
    if gtfs is None or not feeds:
        raise InputError(f"gtfs: {quote(gtfs)} is no feed; give the railway's, as a zip or a folder")
    # A feed that is given twice would make each of its stations ambiguous.
    keys = (os.path.abspath(feed) if isinstance(feed, str | os.PathLike) else id(feed) for feed in feeds)
    return list(dict(zip(keys, feeds, strict=True)).values())
