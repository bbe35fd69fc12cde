"""The shape of a plan file. Whether its content makes sense is for `check` to say."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from drt_engine._base.clock import parse_clock, parse_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, closest, row_place
from drt_engine._base.json_files import read_json
from drt_engine._base.limits import MAX_AMOUNT
from drt_engine._base.quote import escape, quote
from drt_engine._formats import values
from drt_engine._formats.values import ID, TEXT, TIME, ValueType
from drt_engine._model.plan import Boarding, Return, Told, Trip, Unserved, Visit

PLAN_FORMAT = "drt-plan/1"


class StatedPlan(NamedTuple):
    cost: float | None
    trips: tuple[Trip, ...]
    unserved: tuple[Unserved, ...]
    returns: tuple[Return, ...] = ()
    told: tuple[Told, ...] = ()


def _read_list(value: object) -> Any:
    items = values.as_list(value)
    if items is None:
        raise InputError(f"{quote(value)} is not a list; write it in square brackets")
    return items


def _read_requests(value: object) -> tuple[str, ...]:
    """Unlike an instance's lists of ids, this one may repeat an id: that is a violation, not a fault."""
    ids = []
    faults: list[str] = []
    for item in _read_list(value):
        try:
            ids.append(ID.read(item))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return tuple(ids)


def _read_cost(value: object) -> float:
    number = values.as_number(value)
    if number is None or not abs(number) < 1e300:
        raise InputError(f"{quote(value)} cannot be a cost; give a finite number, without quotes")
    return float(number)


def _read_time(value: object) -> int:
    """A trip that was pushed out of the service day is well-formed too: it breaks its vehicle's shift."""
    seconds = parse_clock(value) if isinstance(value, str) else values.as_number(value)
    if seconds is not None and abs(seconds) <= MAX_AMOUNT and seconds == int(seconds):
        return int(seconds)
    return parse_time(value)


_TIME = ValueType(_read_time, TIME.schema)
_LIST = ValueType(_read_list, {"type": "array"})
PLAN_FIELDS = {
    "cost": ValueType(_read_cost, {"type": "number"}),
    "trips": _LIST,
    "unserved": _LIST,
    "returns": _LIST,
    "told": _LIST,
}
TRIP_FIELDS = {
    "vehicle": ID,
    # A number that the fleet lacks, 0 included, is well-formed: `check` reports it.
    "number": ValueType(values.whole(0, MAX_AMOUNT).read, {"type": "integer", "minimum": 1}),
    "origin": ID,
    "departure": _TIME,
    "boarding": ValueType(lambda value: value, {"type": "object"}),  # read by `BOARDING_FIELDS`
    "visits": _LIST,
    "station": ID,
    "arrival": _TIME,
}
BOARDING_FIELDS = {"station": ID, "time": _TIME}
RETURN_FIELDS = {key: TRIP_FIELDS[key] for key in ("vehicle", "number", "origin", "departure")} | {
    "depot": ID,
    "arrival": _TIME,
}
_REQUESTS = ValueType(_read_requests, values.IDS.schema)
VISIT_FIELDS = {"stop": ID, "time": _TIME, "requests": _REQUESTS, "no_shows": _REQUESTS}
UNSERVED_FIELDS = {"request": ID, "reason": TEXT, "detail": TEXT}
TOLD_FIELDS = {"request": ID, "pickup": _TIME, "arrival": _TIME}
_OPTIONAL = frozenset({"cost", "unserved", "reason", "detail", "no_shows", "boarding", "returns", "told"})


def is_optional(key: str, types: Mapping[str, ValueType]) -> bool:
    # A trip with a boarding may end at a stop.
    return key in _OPTIONAL or (key == "station" and types is TRIP_FIELDS)


def parse_plan(source: str | os.PathLike[str] | Mapping[str, Any]) -> StatedPlan:
    """The plan that a file or dict states; an `InputError` lists everything malformed in it."""
    data, faults = _load(source)
    top = _read_fields(data, PLAN_FIELDS, faults, "", "")
    trips = []
    for place, trip in _read_rows(top.get("trips", ()), TRIP_FIELDS, faults, "trips"):
        rows = _read_rows(trip.get("visits", ()), VISIT_FIELDS, faults, "trips", f"{place}, visits, ")
        trip["visits"] = [visit for _, visit in rows]
        if "boarding" in trip:
            trip["boarding"] = _read_object(
                trip["boarding"], BOARDING_FIELDS, faults, "trips", f"{place}, boarding"
            )
        trips.append(trip)
    returns = [row for _, row in _read_rows(top.get("returns", ()), RETURN_FIELDS, faults, "returns")]
    unserved = [row for _, row in _read_rows(top.get("unserved", ()), UNSERVED_FIELDS, faults, "unserved")]
    told = [row for _, row in _read_rows(top.get("told", ()), TOLD_FIELDS, faults, "told")]
    faults.raise_any()
    for trip in trips:
        trip["visits"] = tuple(Visit(**row) for row in trip["visits"])
        trip.setdefault("station", None)
        if "boarding" in trip:
            trip["boarding"] = Boarding(**trip["boarding"])
    return StatedPlan(
        top.get("cost"),
        tuple(Trip(**trip) for trip in trips),
        tuple(Unserved(**{"reason": ""} | row) for row in unserved),
        tuple(Return(**row) for row in returns),
        tuple(Told(**row) for row in told),
    )


def source_label(source: object) -> str:
    """The name of a file as a fault gives it; empty for a dict."""
    return escape(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else ""


def _load(source: object) -> tuple[Mapping[str, Any], Faults]:
    faults = Faults(source_label(source))
    if isinstance(source, str | os.PathLike):
        data = read_json(os.fsdecode(source), faults.listed)
    elif isinstance(source, Mapping):
        data = source
    else:
        raise InputError(f"{quote(source)} is not a plan; give a path or a dict")

    # Judging something else by a plan's fields would only bury the cause.
    if not isinstance(data, Mapping):
        faults.add("", "", f'it holds {quote(data)}; write one object with "format": "{PLAN_FORMAT}"')
        faults.raise_any()
    given = data.get("format")
    if given is not None and not (isinstance(given, str) and given == PLAN_FORMAT):
        is_instance = isinstance(given, str) and given.startswith("drt-instance")
        fix = "give the plan instead" if is_instance else "correct it, or upgrade"
        faults.add("", '"format"', f'{quote(given)} is not "{PLAN_FORMAT}", which this version reads; {fix}')
        faults.raise_any()
    return data, faults


def _read_rows(
    rows: Any, types: Mapping[str, ValueType], faults: Faults, table: str, within: str = ""
) -> Iterator[tuple[str, dict[str, Any]]]:
    for number, row in enumerate(rows, 1):
        place = within + row_place(number)
        yield place, _read_object(row, types, faults, table, place)


def _read_object(
    given: object, types: Mapping[str, ValueType], faults: Faults, table: str, place: str
) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return _read_fields(given, types, faults, table, place)
    faults.add(table, place, f"{quote(given)} is not an object; give one with {', '.join(types)}")
    return {}


def _read_fields(
    given: Mapping[Any, Any], types: Mapping[str, ValueType], faults: Faults, table: str, place: str
) -> dict[str, Any]:
    """The sound fields of one object. The format lets other tools add theirs, so those are ignored."""
    fields = {}
    for key, value_type in types.items():
        value = given.get(key)
        if value is not None:
            try:
                fields[key] = value_type.read(value)
            except InputError as error:
                for fault in error.faults:
                    faults.add(table, f"{place}, {quote(key)}" if place else quote(key), fault)
        elif not is_optional(key, types) or (key == "station" and given.get("boarding") is None):
            alike = closest(key, [name for name in given if isinstance(name, str) and name not in types])
            fix = "add it" if alike is None else f"is {quote(alike)} a misspelling of it?"
            faults.add(table, place, f"{quote(key)} is missing; {fix}")
    return fields
