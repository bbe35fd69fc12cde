"""A dispatcher's state as a file, in the format ``drt-dispatcher/1``."""

import hashlib
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from drt_engine._base.clock import format_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, row_place
from drt_engine._base.files import StrPath, is_stream, side_file, write_atomically
from drt_engine._base.json_files import read_json
from drt_engine._base.limits import MAX_JSON_BYTES
from drt_engine._base.quote import escape, quote
from drt_engine._formats import values
from drt_engine._formats.fields import read_fields
from drt_engine._formats.instance.reader import validate
from drt_engine._formats.instance.streets import streets_to_dict
from drt_engine._formats.instance.writer import needs_own_file, travel_to_dict, without_roads
from drt_engine._formats.plan.reader import read_plan
from drt_engine._live.answers import Promise
from drt_engine._live.ledger import Ledger
from drt_engine._live.opening import open_ledger, require_runnable
from drt_engine._model.instance import Instance, streets_of, travel_of
from drt_engine._model.plan import Plan, Trip
from drt_engine._model.travel import Matrices

FORMAT = "drt-dispatcher/1"
MARGIN = values.whole(0, 24 * 3600)

_INLINE_STREET_BYTES = 4 * 2**20
_RESTORE = "restore the file from a copy"


class EncodedRoads:
    """The travel and the streets, which never change. They are encoded once, as a back end saves often."""

    def __init__(self, instance: Instance) -> None:
        travel, streets = travel_of(instance), streets_of(instance)
        self._large: dict[str, bytes] = {}
        small: dict[str, Any] = {}
        if isinstance(travel, Matrices) and needs_own_file(travel):
            packed = io.BytesIO()
            np.savez(packed, ids=np.array(travel.ids), seconds=travel.seconds, metres=travel.metres)
            self._large["travel"] = packed.getvalue()
        else:
            small["travel"] = travel_to_dict(travel)
        if streets is not None and len(streets.content) > _INLINE_STREET_BYTES:
            self._large["streets"] = streets.content
        elif streets is not None:
            small["streets"] = streets_to_dict(streets)
        self._small = {part: _json(value) for part, value in small.items()}
        self._digests = {
            part: hashlib.sha256(content).hexdigest()[:16] for part, content in self._large.items()
        }

    def members(self, path: StrPath) -> dict[str, str]:
        """Each as JSON. Large ones go to files named by their content, which no later save changes."""
        members = self._small.copy()
        for part, content in self._large.items():
            beside = side_file(path, f"{part}-{self._digests[part]}")
            if not beside.is_file() or beside.stat().st_size != len(content):
                write_atomically(beside, content)
            members[part] = _json({"file": beside.name})
        return members


def write_state(path: StrPath, ledger: Ledger, plan: Plan, seed: int, roads: EncodedRoads) -> None:
    if not isinstance(path, str | os.PathLike) or not os.path.basename(path) or is_stream(path):
        raise InputError(f"{quote(path if isinstance(path, str) else str(path))} is no file name; give one")
    state = {
        "format": FORMAT,
        "now": None if ledger.now is None else format_time(ledger.now),
        "margin_seconds": ledger.margin,
        "seed": seed,
        "withdrawn": [{"vehicle": kind, "number": number} for kind, number in sorted(ledger.withdrawn)],
        "cancelled": sorted(ledger.cancelled),
        "promises": [
            {"request": key, "earliest": format_time(promise.earliest), "latest": format_time(promise.latest)}
            for key, promise in ledger.promises.items()
        ],
        "plan": plan.to_dict(),
    }
    instance = {part: _json(value) for part, value in without_roads(plan.instance).items()} | roads.members(
        path
    )
    content = _object({part: _json(value) for part, value in state.items()} | {"instance": _object(instance)})
    if len(encoded := content.encode("utf-8", "backslashreplace")) > MAX_JSON_BYTES:
        limit = MAX_JSON_BYTES // 2**20
        raise InputError(f"{escape(str(path))}: not written, as it would be past the limit of {limit} MiB")
    write_atomically(path, encoded + b"\n")


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _object(members: Mapping[str, str]) -> str:
    return "{" + ",\n".join(f'"{key}": {text}' for key, text in members.items()) + "}"


class State(NamedTuple):
    instance: Instance
    ledger: Ledger
    open_trips: list[Trip]  # only in the pickles of the first release, whose ledger lacks them
    seed: int
    repeatable: bool = False


def _shaped(kind: type, noun: str) -> values.ValueType:
    def read(value: object) -> Any:
        if not isinstance(value, kind):
            raise InputError(f"{quote(value)} is not {noun}; {_RESTORE}")
        return value

    return values.ValueType(read, {})


_LIST, _OBJECT = _shaped(list, "a list"), _shaped(dict, "an object")
_STATE = {
    "format": values.TEXT,
    "now": values.TIME,
    "margin_seconds": MARGIN,
    "seed": _shaped(int, "a whole number"),
    "withdrawn": _LIST,
    "cancelled": values.IDS,
    "promises": _LIST,
    "plan": _OBJECT,
    "instance": _OBJECT,
}
_ROWS = {
    "promises": {"request": values.ID, "earliest": values.TIME, "latest": values.TIME},
    "withdrawn": {"vehicle": values.ID, "number": values.AMOUNT},
}


def read_state(path: StrPath) -> State:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quote(path)} is not a path; give the name of a file that save wrote")
    label, data = escape(os.fspath(path)), read_json(path)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        given = quote(data.get("format")) if isinstance(data, dict) else "missing"
        raise InputError(
            f'{label}: its format is {given}, not "{FORMAT}"; give a file that save wrote, or upgrade'
        )
    faults = Faults(label)
    fields = _complete(
        {"now": 0} | {key: value for key, value in data.items() if value is not None}, _STATE, faults, ""
    )
    faults.raise_any()
    rows = {table: _rows(fields[table], table, faults) for table in _ROWS}
    faults.raise_any()
    instance = validate(fields["instance"], Faults(f"{label}, instance"), Path(path).parent)
    try:
        plan = read_plan(fields["plan"], instance)
        require_runnable(instance, plan, _RESTORE)
    except InputError as error:
        raise InputError(*(f"{label}, {fault}" for fault in error.faults)) from None
    ledger = open_ledger(instance, plan, fields["margin_seconds"])
    if data.get("now") is not None:
        ledger.facts["now"] = fields["now"]
    ledger.cancelled.update(dict.fromkeys(fields["cancelled"], True))
    ledger.withdrawn.update({(row["vehicle"], row["number"]): True for row in rows["withdrawn"]})
    _restore_promises(ledger, rows["promises"], plan, faults)
    _check_withdrawn(ledger, instance, [trip for trip in plan.trips if trip.departure > ledger.clock], faults)
    faults.raise_any()
    return State(instance, ledger, [], fields["seed"])


def _complete(
    given: Mapping[str, Any],
    types: Mapping[str, values.ValueType],
    faults: Faults,
    table: str,
    number: int = 0,
) -> dict[str, Any]:
    fields = read_fields(given, types, faults, table, number)
    for field in (field for field in types if field not in fields):
        faults.add(table, row_place(number) if number else "", f'"{field}" is missing; {_RESTORE}')
    return fields


def _rows(rows: list[Any], table: str, faults: Faults) -> list[dict[str, Any]]:
    return [
        _complete(row if isinstance(row, dict) else {}, _ROWS[table], faults, table, number)
        for number, row in enumerate(rows, 1)
    ]


def _restore_promises(ledger: Ledger, rows: list[dict[str, Any]], plan: Plan, faults: Faults) -> None:
    """The kernels trust that the plan keeps each promise."""
    visits = {key: visit for trip in plan.trips for visit in trip.visits for key in visit.requests}
    ledger.promises.clear()
    for number, row in enumerate(rows, 1):
        key = row["request"]
        visit, request = visits.pop(key, None), ledger.requests.get(key)
        if (
            visit
            and request
            and request.window[0] <= row["earliest"] <= visit.time <= row["latest"] <= request.window[1]
        ):
            ledger.promises[key] = Promise(**row, stop=visit.stop, train=request.train)
        else:
            faults.add("promises", row_place(number, key), f"the plan does not keep it; {_RESTORE}")
    for key in visits:
        faults.add("promises", "", f"{quote(key)} is on a trip but has none; {_RESTORE}")


def _check_withdrawn(ledger: Ledger, instance: Instance, open_trips: list[Trip], faults: Faults) -> None:
    counts, busy = (
        {kind.id: kind.count for kind in instance.vehicles},
        {(t.vehicle, t.number) for t in open_trips},
    )
    for kind, number in sorted(ledger.withdrawn):
        if not 1 <= number <= counts.get(kind, 0) or (kind, number) in busy:
            faults.add("withdrawn", "", f"{quote(kind)} {number} is unknown or still has trips; {_RESTORE}")
