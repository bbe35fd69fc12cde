"""The format ``drt-dispatcher-db/1``: an SQLite table for each of the ledger's, and two for the instance."""

import json
from collections.abc import Iterator, Mapping, Sequence
from sqlite3 import Connection
from typing import Any

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.quote import quote
from drt_engine._formats.instance.reader import validate
from drt_engine._formats.instance.streets import streets_to_dict
from drt_engine._formats.instance.writer import travel_to_dict, without_roads
from drt_engine._formats.matrices import read_matrices
from drt_engine._live.ledger import TABLES, Ledger
from drt_engine._live.storage.consistency import require_consistent
from drt_engine._live.storage.records import RESTORE, decode, dumps, encode, trips_by_key
from drt_engine._live.store import State
from drt_engine._live.tables import Change
from drt_engine._model.instance import Instance, StreetFile, streets_of, travel_of
from drt_engine._model.travel import Matrices

FORMAT = "drt-dispatcher-db/1"

_COLUMNS = "(position INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, json TEXT NOT NULL)"
_CELL = np.dtype("<i4")


def is_empty(connection: Connection) -> bool:
    return not connection.execute("SELECT 1 FROM sqlite_master LIMIT 1").fetchall()


def create(connection: Connection, state: State, opening: str) -> None:
    """`state.instance` has no requests, and `opening` stands for those that it had."""
    connection.execute("CREATE TABLE day (name TEXT PRIMARY KEY, json TEXT NOT NULL)")
    connection.execute("CREATE TABLE travel (position INTEGER PRIMARY KEY, seconds BLOB, metres BLOB)")
    travel, streets = travel_of(state.instance), streets_of(state.instance)
    instance = without_roads(state.instance)
    if streets is not None:
        instance["streets"] = streets_to_dict(streets)
    if isinstance(travel, Matrices):  # by rows, as they may be past SQLite's limit for one value
        instance["travel"] = {"ids": list(travel.ids)}
        pairs = zip(travel.seconds, travel.metres, strict=True)
        rows = ([row.astype(_CELL).tobytes() for row in pair] for pair in pairs)
        connection.executemany("INSERT INTO travel (seconds, metres) VALUES (?, ?)", rows)
    else:
        instance["travel"] = travel_to_dict(travel)
    day = {"format": FORMAT, "seed": state.seed, "repeatable": state.repeatable, "opening": opening}
    members = (day | {"instance": instance}).items()
    connection.executemany("INSERT INTO day VALUES (?, ?)", ((name, dumps(value)) for name, value in members))
    for name in TABLES:
        connection.execute(f"CREATE TABLE {name} {_COLUMNS}")
        table = getattr(state.ledger, name)
        write(connection, list(statements([Change(table, key, None) for key in table])))


Statement = tuple[str, tuple[str, ...]]


def statements(journal: Sequence[Change]) -> Iterator[Statement]:
    """What takes the database from before these changes to after them. Rows keep the ledger's order."""
    first: dict[tuple[str, Any], Change] = {}
    appended: set[tuple[str, Any]] = set()
    for change in journal:
        first.setdefault(row := (change.table.name, change.key), change)
        if change.old is None:
            first[row] = first.pop(row)
            appended.add(row)
    for (name, key), change in first.items():
        old, new = change.old, change.table.get(key)
        if name == "duties":
            before, after = trips_by_key(old), trips_by_key(new)
            for trip in before | after:
                yield from _statement(name, trip, before.get(trip), after.get(trip), trip not in before)
        else:
            yield from _statement(name, key, old, new, (name, key) in appended)


def _statement(table: str, key: Any, old: Any, new: Any, appended: bool) -> Iterator[Statement]:
    if new is None:
        if old is not None:
            yield f"DELETE FROM {table} WHERE key = ?", (dumps(key),)
    elif appended:
        yield f"REPLACE INTO {table} (json, key) VALUES (?, ?)", (dumps(encode(table, key, new)), dumps(key))
    elif new is not old and new != old:
        yield f"UPDATE {table} SET json = ? WHERE key = ?", (dumps(encode(table, key, new)), dumps(key))


def write(connection: Connection, changes: Sequence[Statement]) -> None:
    for statement in changes:
        connection.execute(*statement)


def read(connection: Connection, label: str) -> tuple[State, str]:
    """The day, and what `create` was given as its `opening`."""
    day = _read_day(connection, label)
    if connection.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
        raise InputError(f"{label}: the database is damaged; {RESTORE}")
    instance = _read_instance(connection, day["instance"], label)
    query = "SELECT key, json FROM {} ORDER BY position"
    rows = {name: connection.execute(query.format(name)).fetchall() for name in TABLES}
    records = {name: [_parsed(text, f"{label}, {name}") for _, text in rows[name]] for name in TABLES}
    ledger = Ledger(decode(instance, records, label))
    for name in TABLES:  # or a later change would miss its row
        table = getattr(ledger, name)
        keys = [key for duty in table.values() for key in trips_by_key(duty)] if name == "duties" else table
        if set(map(dumps, keys)) != {key for key, _ in rows[name]}:
            raise InputError(f"{label}, {name}: its keys are not those of its rows; {RESTORE}")
    require_consistent(instance, ledger, label)
    return State(instance, ledger, [], day["seed"], day["repeatable"]), day["opening"]


def _read_day(connection: Connection, label: str) -> dict[str, Any]:
    columns = [name for (name,) in connection.execute("SELECT name FROM pragma_table_info('day')")]
    rows = dict(connection.execute("SELECT name, json FROM day")) if {"name", "json"} <= {*columns} else {}
    if "format" not in rows:
        raise InputError(f"{label}: this database is another program's; name a new file")
    if (given := _parsed(rows["format"], label)) != FORMAT:
        raise InputError(f'{label}: its format is {quote(given)}, not "{FORMAT}"; upgrade drt_engine')
    day = {name: _parsed(text, f"{label}, day") for name, text in rows.items()}
    for name, kind in {"seed": int, "repeatable": bool, "opening": str, "instance": dict}.items():
        if type(day.get(name)) is not kind:
            raise InputError(f'{label}, day: "{name}" is missing or damaged; {RESTORE}')
    return day


def _read_instance(connection: Connection, data: Mapping[str, Any], label: str) -> Instance:
    faults, travel = Faults(f"{label}, instance"), data.get("travel")
    if isinstance(travel, dict) and isinstance(ids := travel.get("ids"), list):

        def load(part: str) -> Any:
            if part == "ids":
                return ids
            cells = bytearray()
            for (row,) in connection.execute(f"SELECT {part} FROM travel ORDER BY position"):
                cells += row if isinstance(row, bytes) else b""
            if len(cells) != len(ids) ** 2 * _CELL.itemsize:
                raise InputError(f"{label}, travel: the {part} do not fit the places; {RESTORE}")
            return np.frombuffer(cells, _CELL).reshape(len(ids), len(ids))

        travel = read_matrices(load, "travel", faults)
        faults.raise_any()
    streets = data.get("streets")
    if isinstance(streets, dict) and isinstance(streets.get("file"), str):  # it was missing from the start
        streets = StreetFile(missing=streets["file"])
    return validate({**data, "travel": travel, "streets": streets}, faults)


def _parsed(text: Any, place: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{place}: {quote(text)} is not JSON; {RESTORE}") from None
