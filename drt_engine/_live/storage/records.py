"""The ledger's tables as rows of JSON, which the database and the saved file share."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from operator import index
from typing import Any, NamedTuple

import msgspec

from drt_engine._base.clock import HORIZON, format_time, parse_clock
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, row_place
from drt_engine._base.quote import escape, quote
from drt_engine._formats import values
from drt_engine._formats.fields import PLACE_TABLES
from drt_engine._formats.instance.tables import make_rows, read_tables
from drt_engine._formats.instance.writer import rows_to_dicts
from drt_engine._formats.plan.parser import parse_plan
from drt_engine._formats.plan.writer import trip_to_dict
from drt_engine._live.answers import BrokenPromise, Deviation, Promise
from drt_engine._live.ledger import Displaced, Duty, Held
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Trip, Unserved
from drt_engine._model.trips import by_bus

Record = dict[str, Any]

RESTORE = "restore the file from a copy"


class Layout(NamedTuple):
    key: Mapping[str, type]  # the fields that make a row's key in the ledger
    kind: Any  # of its value; None where it is only ever true


_REQUEST, _BUS = {"request": str}, {"vehicle": str, "number": int}
_LAYOUTS = {
    "facts": Layout({"name": str}, int),
    "promises": Layout(_REQUEST, Promise),
    "unserved": Layout(_REQUEST, Unserved),
    "cancelled": Layout(_REQUEST, None),
    "deviations": Layout(_BUS | {"trips_before": int}, Deviation),
    "withdrawn": Layout(_BUS, None),
    "held": Layout(_BUS, Held),
    "cancelled_trains": Layout({"train": str}, None),
    "predicted": Layout({"train": str}, str),
    "displaced": Layout(_REQUEST, Displaced),
    "missing": Layout(_REQUEST, None),
    "notices": Layout({"id": int}, BrokenPromise),
}
"""The other tables hold rows of the instance's and the plan's formats."""

_TIMES = frozenset(("earliest", "latest", "pickup", "departure", "arrival", "times", "ended_at", "since"))
_LATEST = 2 * HORIZON  # a late bus may run past the service day


def dumps(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=index)


def encode(table: str, key: Any, value: Any) -> Record:
    """Of `duties`, it takes one trip."""
    if table == "duties":
        return trip_to_dict(value)
    if table not in _LAYOUTS:
        return rows_to_dicts(table, [value])[0]
    names, kind = _LAYOUTS[table]
    record = dict(zip(names, key if len(names) > 1 else [key], strict=True))
    if kind is None:
        return record
    return record | ({"value": value} if kind in (int, str) else _written("", value))


def trips_by_key(duty: Duty | None) -> dict[tuple[str, int, int, int], Trip]:
    """A trip keeps its key while others come and go. Only those that take no time leave together."""
    found, earlier = {}, Counter[int]()
    for trip in duty or ():
        found[trip.vehicle, trip.number, trip.departure, earlier[trip.departure]] = trip
        earlier[trip.departure] += 1
    return found


def _written(field: str, value: Any) -> Any:
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if fields := getattr(value, "__struct_fields__", None) or getattr(value, "_fields", None):
        return {name: _written(name, getattr(value, name)) for name in fields}
    return format_time(value) if field in _TIMES else value


def decode(instance: Instance, tables: Mapping[str, list[Any]], label: str) -> dict[str, dict[Any, Any]]:
    """The rows for a `Ledger`, each sound by itself. `instance` has the timetable."""
    faults = Faults(label)
    found = {name: _decode_table(name, tables.get(name, []), faults) for name in _LAYOUTS}
    faults.raise_any()
    found["trains"] = _instance_rows(instance, "trains", {"trains": tables.get("trains", [])}, faults)
    trains = found["trains"] | {train.id: train for train in instance.trains}
    given = {"trains": list(trains.values()), "requests": tables.get("requests", [])}
    found["requests"] = _instance_rows(instance, "requests", given, faults)
    try:
        found["duties"] = by_bus(parse_plan({"trips": tables.get("duties", [])}).trips)
    except InputError as error:
        raise InputError(*(f"{label}, {fault}" for fault in error.faults)) from None
    return found


def _instance_rows(instance: Instance, table: str, given: Record, faults: Faults) -> dict[str, Any]:
    if not given[table]:
        return {}
    known = {part: getattr(instance, part) for part in (*PLACE_TABLES, "vehicles")}
    drafts = read_tables(known | given, faults)
    faults.raise_any()
    return {row.id: row for row in make_rows(drafts, table)}


def _decode_table(table: str, records: Iterable[Any], faults: Faults) -> dict[Any, Any]:
    rows = {}
    for number, record in enumerate(records, 1):
        try:
            key, value = _decode_row(table, record)
            if key in rows:
                raise InputError("it is there twice")
            rows[key] = value
        except (InputError, msgspec.ValidationError, RecursionError) as error:
            faults.add(table, row_place(number), f"{escape(str(error))}; {RESTORE}")
    return rows


def _decode_row(table: str, record: object) -> tuple[Any, Any]:
    (names, kind), fields = _LAYOUTS[table], _read("", record)
    if not isinstance(fields, dict):
        raise InputError(f"{quote(record)} is not an object")
    for name in (name for name in names if type(fields.get(name)) is not names[name]):
        raise InputError(f'"{name}" is missing or damaged')
    key = tuple(fields[name] for name in names) if len(names) > 1 else fields[next(iter(names))]
    value: Any = True
    if kind in (int, str):
        value = msgspec.convert(fields.get("value"), kind)
    elif kind is not None:
        value = msgspec.convert([*map(fields.get, kind._fields)] if issubclass(kind, tuple) else fields, kind)
    for name in sorted(fields.keys() - encode(table, key, value).keys()):
        raise InputError(f"{quote(name)} is no field of it")
    return key, value


def _read(field: str, value: object) -> Any:
    if isinstance(value, dict):
        return {name: _read(name, item) for name, item in value.items()}
    if isinstance(value, list):
        return [_read(field, item) for item in value]
    if field not in _TIMES or value is None:
        return values.TEXT.read(value) if isinstance(value, str) else value
    time = parse_clock(value) if isinstance(value, str) else value
    if type(time) is not int or not 0 <= time <= _LATEST:
        raise InputError(f'"{field}" is {quote(value)}, which is no time of day')
    return time
