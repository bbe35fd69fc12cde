"""A day in SQLite: making or reopening it, and keeping each change before it counts."""

import hashlib
import json
import logging
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath, failure_cause, is_stream
from drt_engine._base.quote import quote
from drt_engine._formats.instance.writer import rows_to_dicts
from drt_engine._live.storage import schema
from drt_engine._live.storage.connection import Writer
from drt_engine._live.storage.records import RESTORE
from drt_engine._live.store import State
from drt_engine._live.tables import Change
from drt_engine._model.instance import Instance, parts_of

_NO_DATABASE = f"this is not an SQLite database; name a new file, or {RESTORE}"
_log = logging.getLogger("drt_engine")


class Database:
    def __init__(self, path: StrPath) -> None:
        """It touches no file yet."""
        name = os.fspath(path) if isinstance(path, str | os.PathLike) else path
        if not isinstance(name, str):
            raise InputError(f"{quote(path)} is not a path; give the name of the database first")
        if "\0" in name or not os.path.basename(name) or os.path.isdir(name) or is_stream(name):
            raise InputError(f'{quote(name)} is no file name; give one such as "today.db"')
        if name == ":memory:":
            raise InputError('":memory:" keeps nothing; name a file, or make a plain Dispatcher')
        self._writer = Writer(name)
        self.label = self._writer.label

    def reopen(self, instance: Instance | None, options: Mapping[str, Any]) -> State | None:
        """Take the lock, and read the day if there is one. The instance and the options must be its own."""
        writer, found = self._writer, None
        with self._explained():
            writer.lock()
            if writer.path.exists():
                if not os.access(writer.path, os.W_OK):
                    raise PermissionError(0, "the file is read-only")
                if writer.path.stat().st_size == 1:  # SQLite would take it for an empty one
                    raise InputError(f"{self.label}: {_NO_DATABASE}")
                with writer.transaction() as connection:
                    found = None if schema.is_empty(connection) else schema.read(connection, self.label)
            if found is None:
                if instance is None:
                    wrong = "it holds no day yet" if writer.path.exists() else "no such file"
                    raise InputError(f"{self.label}: {wrong}; check the path, or give an instance")
                return None
            self._require_same(*found, instance, options)
            writer.start_log()
        _log.info("%s: reopened; the day goes on as it is stored", self.label)
        return found[0]

    def _require_same(
        self, state: State, opening: str, instance: Instance | None, options: Mapping[str, Any]
    ) -> None:
        stored = {"margin_seconds": state.ledger.margin, "seed": state.seed, "repeatable": state.repeatable}
        faults = [
            f"{self.label}: its day runs with {name}={stored[name]}, not {value}; give that, or leave it out"
            for name, value in options.items()
            if value != stored[name]
        ]
        if instance is not None:
            own, given = parts_of(state.instance) | {"requests": opening}, parts_of(instance)
            given["requests"] = _digest(instance)
            if parts := [part.removeprefix("_") for part in own if own[part] != given[part]]:
                date = f" ({state.instance.date})" if state.instance.date else ""
                faults.append(
                    f"{self.label}: its day{date} began with another instance, which differs in "
                    f"{', '.join(parts)}; name a new file for a new day, or leave the instance out to go on"
                )
        if faults:
            raise InputError(*faults)

    def create(self, state: State, instance: Instance) -> None:
        """In one transaction, so that a kill leaves the whole day or an empty file."""
        with self._explained():
            with self._writer.transaction() as connection:
                schema.create(connection, state, _digest(instance))
            self._writer.start_log()

    @contextmanager
    def opening(self) -> Iterator[None]:
        """Around `reopen` and `create`, so that a failure leaves the file free."""
        try:
            yield
        except BaseException:
            self.close()
            raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise InputError(f"{self.label}: its folder does not exist; create it") from None
        except (OSError, sqlite3.Error, UnicodeError) as error:
            raise InputError(f"{self.label}: {self._diagnosis(error)}") from None

    def _diagnosis(self, error: Exception) -> str:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        if code == sqlite3.SQLITE_NOTADB:
            with open(self._writer.path, "rb") as file:
                if b"{" in file.read(8):
                    return "this is JSON; use Dispatcher.load if save wrote it, or name a new file"
            return _NO_DATABASE
        if code == sqlite3.SQLITE_BUSY:
            return "another program is writing to it; end that first"
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR) and not isinstance(error, OSError):
            return f"the database is damaged ({failure_cause(error)}); {RESTORE}"
        return f"cannot be opened ({failure_cause(error)}); check the path, permissions and free space"

    def keep(self, journal: list[Change]) -> None:
        """Store the changes, and clear the journal in the same breath so that they cannot be taken back."""
        if not (statements := list(schema.statements(journal))):
            return
        try:
            with self._writer.transaction(journal.clear) as connection:
                schema.write(connection, statements)
        except (OSError, sqlite3.Error) as error:
            raise OSError(
                f"{self.label}: the change could not be stored ({failure_cause(error)}), so it is not made; "
                "see to the file or the disk and call again, or save the day elsewhere"
            ) from error

    def close(self) -> None:
        self._writer.close()


def _digest(instance: Instance) -> str:
    """Of its requests, in any order. The ledger's own change as the day goes on."""
    rows = sorted(json.dumps(row, sort_keys=True) for row in rows_to_dicts("requests", instance.requests))
    return hashlib.sha256("\n".join(rows).encode()).hexdigest()
