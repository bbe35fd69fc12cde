"""Reading a day that `save` wrote."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, row_place
from drt_engine._base.files import StrPath
from drt_engine._base.json_files import read_json
from drt_engine._base.quote import escape, quote
from drt_engine._formats import values
from drt_engine._formats.fields import read_fields
from drt_engine._formats.instance.reader import validate
from drt_engine._formats.plan.reader import read_plan
from drt_engine._live.ledger import Ledger
from drt_engine._live.opening import require_runnable
from drt_engine._live.storage.connection import is_database
from drt_engine._live.storage.consistency import require_consistent
from drt_engine._live.storage.overwriting import KnownFiles
from drt_engine._live.storage.records import RESTORE, decode
from drt_engine._live.storage.saving import FORMAT, FURTHER_TABLES
from drt_engine._live.store import MARGIN, State
from drt_engine._model.instance import Request, with_rows
from drt_engine._model.plan import Plan
from drt_engine._model.trips import by_bus
from drt_engine._solver.options import SEED


def _shaped(kind: type, noun: str) -> values.ValueType:
    def read(value: object) -> Any:
        if not isinstance(value, kind):
            raise InputError(f"{quote(value)} is not {noun}; {RESTORE}")
        return value

    return values.ValueType(read, {})


_LIST, _OBJECT = _shaped(list, "a list"), _shaped(dict, "an object")
_REQUIRED = {
    "format": values.TEXT,
    "margin_seconds": MARGIN,
    "seed": SEED,
    "withdrawn": _LIST,
    "cancelled": values.IDS,
    "promises": _LIST,
    "plan": _OBJECT,
    "instance": _OBJECT,
}
_OPTIONAL = {"now": values.TIME, "repeatable": values.FLAG, "drafts": _LIST, "originals": _OBJECT}
_MEMBERS = _REQUIRED | _OPTIONAL | dict.fromkeys(FURTHER_TABLES, _LIST)
_ORIGINALS = dict.fromkeys(("requests", "trains", "vehicles"), _LIST)


def read_state(path: StrPath, known: KnownFiles) -> State:
    members, label = _read_members(path, known), escape(os.fspath(path))
    shown = validate(members["instance"], Faults(f"{label}, instance"), Path(path).parent)
    originals = dict(members["originals"])
    requests, instance = originals.pop("requests", []), with_rows(shown, ())
    try:
        plan = read_plan(members["plan"], shown)
        require_runnable(shown, plan, RESTORE)
        instance = instance.replace(**originals) if originals else instance
    except InputError as error:
        raise InputError(*(f"{label}, {fault}" for fault in error.faults)) from None
    facts = {"margin": members["margin_seconds"], "now": members.get("now")}
    tables = {name: members.get(name, []) for name in (*FURTHER_TABLES, "withdrawn")}
    tables["facts"] += [{"name": name, "value": value} for name, value in facts.items() if value is not None]
    rows = decode(instance, tables | {"requests": requests, "promises": members.get("drafts", [])}, label)
    rows["requests"] = {row.id: row for row in shown.requests} | rows["requests"]
    told = _whole(members["promises"], plan, rows["requests"], label)
    rows["promises"] = decode(instance, {"promises": told}, label)["promises"] | rows["promises"]
    no_shows = [key for trip in plan.trips for visit in trip.visits for key in visit.no_shows]
    rows["cancelled"] = dict.fromkeys((*no_shows, *members["cancelled"]), True)
    rows["unserved"] = {one.request: one for one in plan.unserved if one.request not in rows["displaced"]}
    ledger = Ledger(rows | {"duties": by_bus(plan.trips)})
    require_consistent(instance, ledger, label)
    return State(instance, ledger, [], members["seed"], members.get("repeatable", False))


def _read_members(path: StrPath, known: KnownFiles) -> dict[str, Any]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quote(path)} is not a path; give the name of a file that save wrote")
    label = escape(os.fspath(path))
    if is_database(path):
        raise InputError(f"{label}: this is a database; use Dispatcher.open")
    known.note(path)
    data = read_json(path)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        given = quote(data.get("format")) if isinstance(data, dict) else "missing"
        raise InputError(
            f'{label}: its format is {given}, not "{FORMAT}"; give a file that save wrote, or upgrade'
        )
    faults = Faults(label)
    members = read_fields(data, _MEMBERS, faults, "")
    members["originals"] = read_fields(members.get("originals") or {}, _ORIGINALS, faults, "originals")
    for name in (name for name in _REQUIRED if name not in members):
        faults.add("", "", f'"{name}" is missing; {RESTORE}')
    faults.raise_any()
    return members


def _whole(promises: list[Any], plan: Plan, requests: Mapping[str, Request], label: str) -> list[Any]:
    """Each with its stop, which is in the plan, and its request's train."""
    stops = {key: visit.stop for trip in plan.trips for visit in trip.visits for key in visit.requests}
    faults, whole = Faults(label), []
    for number, row in enumerate(promises, 1):
        key = row.get("request") if isinstance(row, dict) else None
        if isinstance(key, str) and key in stops:
            whole.append({"stop": stops[key], "train": requests[key].train} | row)
        else:
            faults.add("promises", row_place(number, key), f"the plan does not keep it; {RESTORE}")
    faults.raise_any()
    return whole
