"""Writing a whole day as JSON, in the format ``drt-dispatcher/1``."""

import hashlib
import io
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from drt_engine._base.clock import format_time
from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath, is_stream, side_file, write_atomically
from drt_engine._base.limits import MAX_JSON_BYTES
from drt_engine._base.quote import escape, quote
from drt_engine._formats.instance.streets import streets_to_dict
from drt_engine._formats.instance.writer import needs_own_file, rows_to_dicts, travel_to_dict, without_roads
from drt_engine._live.ledger import TABLES, Ledger
from drt_engine._live.storage.connection import is_database
from drt_engine._live.storage.overwriting import KnownFiles
from drt_engine._live.storage.records import dumps, encode
from drt_engine._live.store import State
from drt_engine._live.turns import Turns
from drt_engine._model.instance import Instance, streets_of, travel_of
from drt_engine._model.plan import Plan
from drt_engine._model.travel import Matrices
from drt_engine._model.trips import riders_of

FORMAT = "drt-dispatcher/1"
_ALWAYS_SHOWN = ("requests", "promises", "unserved", "cancelled", "duties", "withdrawn")
FURTHER_TABLES = tuple(name for name in TABLES if name not in _ALWAYS_SHOWN)
"""Each is a member of the file if it has rows."""

_INLINE_STREET_BYTES = 4 * 2**20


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
        self._small = {part: dumps(value) for part, value in small.items()}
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
            members[part] = dumps({"file": beside.name})
        return members


class Saver:
    """One dispatcher's saves."""

    def __init__(self) -> None:
        self.files, self._turns = KnownFiles(), Turns()
        self._roads: EncodedRoads | None = None

    def save(self, path: StrPath, snapshot: Callable[[], State]) -> None:
        name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
        if not isinstance(name, str) or "\0" in name or not os.path.basename(name) or is_stream(name):
            raise InputError(f"{quote(str(path))} is no file name; give one")
        if is_database(name):
            raise InputError(f"{escape(name)}: not written, as it is a database; name another file")
        try:
            self._turns.take()  # or an older state could land after a newer one
            state = snapshot()
            self._roads = self._roads or EncodedRoads(state.instance)
            self.files.replace(name, _content(name, state, self._roads))
        finally:
            self._turns.give()


def _content(path: str, state: State, roads: EncodedRoads) -> bytes:
    from drt_engine._live.view import whole_day

    ledger, plan = state.ledger, whole_day(state.instance, state.ledger)
    seated = set(riders_of(plan.trips))
    told = (ledger.told(key) for key in ledger.promises if key in seated)
    members = {
        "format": FORMAT,
        "now": None if ledger.now is None else format_time(ledger.now),
        "margin_seconds": ledger.margin,
        "seed": state.seed,
        "withdrawn": [encode("withdrawn", bus, True) for bus in sorted(ledger.withdrawn)],
        "cancelled": sorted(ledger.cancelled),
        "promises": [
            {"request": one.request, "earliest": format_time(one.earliest), "latest": format_time(one.latest)}
            for one in told
        ],
        **{name: value for name, value in _further(state, plan).items() if value},
        "plan": plan.to_dict(),
    }
    instance = _object(_texts(without_roads(plan.instance)) | roads.members(path))
    content = _object(_texts(members) | {"instance": instance}).encode("utf-8", "backslashreplace")
    if len(content) > MAX_JSON_BYTES:
        limit = MAX_JSON_BYTES // 2**20
        raise InputError(f"{escape(path)}: not written, as it would be past the limit of {limit} MiB")
    return content + b"\n"


def _further(state: State, plan: Plan) -> dict[str, Any]:
    """All that the plan, its instance and the promises do not tell."""
    ledger, shown = state.ledger, plan.instance
    tables = {name: _records(ledger, name) for name in FURTHER_TABLES}
    tables["facts"] = [row for row in tables["facts"] if row["name"] not in ("margin", "now")]
    altered = [ledger.requests[row.id] for row in shown.requests if row != ledger.requests[row.id]]
    originals = {"requests": rows_to_dicts("requests", altered)} if altered else {}
    for table in ("trains", "vehicles"):
        if (rows := getattr(state.instance, table)) != getattr(shown, table):
            originals[table] = rows_to_dicts(table, rows)
    drafts = [encode("promises", key, ledger.promises[key]) for key in ledger.displaced]
    return {"repeatable": state.repeatable, **tables, "drafts": drafts, "originals": originals}


def _records(ledger: Ledger, table: str) -> list[dict[str, Any]]:
    return [encode(table, key, value) for key, value in getattr(ledger, table).items()]


def _texts(members: Mapping[str, Any]) -> dict[str, str]:
    return {name: dumps(value) for name, value in members.items()}


def _object(members: Mapping[str, str]) -> str:
    return "{" + ",\n".join(f'"{key}": {text}' for key, text in members.items()) + "}"
