"""Plans out, in the format ``drt-plan/1``."""

import json
import os
from collections.abc import Iterable
from typing import Any

from drt_engine._base.clock import format_time
from drt_engine._base.files import write_atomically
from drt_engine._formats.plan.parser import PLAN_FORMAT
from drt_engine._model.plan import Plan, Return, Told, Trip


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    return {
        "format": PLAN_FORMAT,
        "cost": float(plan.cost),
        "trips": [trip_to_dict(trip) for trip in plan.trips],
        **({"returns": [_return_to_dict(run) for run in plan.returns]} if plan.returns else {}),
        "unserved": [
            {"request": entry.request, "reason": entry.reason, "detail": entry.detail}
            for entry in plan.unserved
        ],
        **({"told": [_told_to_dict(told) for told in plan.told]} if plan.told else {}),
    }


def _told_to_dict(told: Told) -> dict[str, Any]:
    return {"request": told.request, "pickup": format_time(told.pickup), "arrival": format_time(told.arrival)}


def _start_to_dict(run: Trip | Return) -> dict[str, Any]:
    return {
        "vehicle": run.vehicle,
        "number": int(run.number),
        "origin": run.origin,
        "departure": format_time(run.departure),
    }


def _return_to_dict(run: Return) -> dict[str, Any]:
    return _start_to_dict(run) | {"depot": run.depot, "arrival": format_time(run.arrival)}


def trip_to_dict(trip: Trip) -> dict[str, Any]:
    boarding = trip.boarding
    fields = _start_to_dict(trip) | {
        "boarding": boarding and {"station": boarding.station, "time": format_time(boarding.time)},
        "visits": [
            {"stop": visit.stop, "time": format_time(visit.time), "requests": list(visit.requests)}
            | ({"no_shows": list(visit.no_shows)} if visit.no_shows else {})
            for visit in trip.visits
        ],
        "station": trip.station,
        "arrival": format_time(trip.arrival),
    }
    return {key: value for key, value in fields.items() if value is not None}


def encode_plan(plan: Plan) -> bytes:
    """UTF-8 JSON with one visit a line, which suits an editor and a diff."""
    data = plan_to_dict(plan)
    fields = {key: _json(data[key]) for key in ("format", "cost")}
    for table, row_text in (("trips", _trip_text), ("returns", _json), ("unserved", _json), ("told", _json)):
        if table in data:
            fields[table] = _lines(map(row_text, data[table]), "  ")
    text = "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in fields.items()) + "\n}\n"
    # Only a lone surrogate cannot be encoded, and its backslash form is a valid JSON escape.
    return text.encode("utf-8", "backslashreplace")


def write_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    write_atomically(path, encode_plan(plan))


def _trip_text(trip: dict[str, Any]) -> str:
    fields = {key: _json(value) for key, value in trip.items()}
    fields["visits"] = _lines(map(_json, trip["visits"]), "    ")
    return "{" + ", ".join(f'"{key}": {text}' for key, text in fields.items()) + "}"


def _lines(items: Iterable[str], indent: str) -> str:
    body = ",\n".join(f"{indent}  {item}" for item in items)
    return f"[\n{body}\n{indent}]" if body else "[]"


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
