"""A TOML file that keeps an operator's files, columns and options from day to day."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.files import failure_cause
from drt_engine._base.quote import escape, quote
from drt_engine._build.column_options import flattened
from drt_engine._build.options import OPTIONS
from drt_engine._formats.fields import RULES, WEIGHTS
from drt_engine._sources.decoding.whole import decode

MAX_BYTES = 2**20

_FILES = ("bookings", "fleet", "gtfs", "stops", "osm", "matrix")
_TABLES = ("rules", "weights", "columns", "values")
_PLAIN = (*OPTIONS, "date", "name", "encoding")
# The command's flags that are arguments of another name, or parts of one.
_FLAGS = {"station": "stations", "column": "columns", "value": "values"}
_PARTS = {rule: ("rules", rule) for rule in RULES} | {f"{name}_weight": ("weights", name) for name in WEIGHTS}


def with_settings(given: Mapping[str, Any], path: Any) -> dict[str, Any]:
    """The arguments of `build` from a file, or None, with those that are `given` taking precedence."""
    merged = {} if path is None else _read(path)
    for name, value in given.items():
        if name in _TABLES and name in merged and isinstance(value, Mapping):
            merged[name] = flattened(merged[name]) | flattened(value)
        elif value is not None or name not in merged:
            merged[name] = value
    return merged


def as_arguments(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `build` for options that are named as the command's flags are."""
    arguments = {name: value for name, value in flags.items() if name not in _PARTS}
    for name in flags.keys() & _PARTS.keys():
        table, part = _PARTS[name]
        arguments[table] = arguments.get(table, {}) | {part: flags[name]}
    return arguments


def _read(path: Any) -> dict[str, Any]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f'"settings": {quote(path)} cannot be used; give the path of a TOML file')
    label, faults = escape(os.fsdecode(path)), []
    arguments: dict[str, Any] = {}
    for key, value in _load(Path(path), label).items():
        name = key.replace("-", "_")
        name = _FLAGS.get(name, name)
        if name in _FILES:
            paths = value if isinstance(value, list) and name == "gtfs" else [value]
            if not all(isinstance(text, str) for text in paths):
                faults.append(f"{label}, {quote(key)}: {quote(value)} is not a path; write one in quotes")
                continue
            found = [os.path.join(os.path.dirname(path), text) for text in paths]
            arguments[name] = found if name == "gtfs" else found[0]
        elif name in _PLAIN or name in _PARTS or (name in _TABLES and isinstance(value, dict)):
            arguments[name] = value
        elif name in _TABLES:
            faults.append(
                f"{label}, {quote(key)}: {quote(value)} is not a table; put its lines under [{name}]"
            )
        else:
            like = closest(name, [*_FILES, *_TABLES, *_PLAIN, *_PARTS])
            fix = f"did you mean {quote(like)}?" if like else "use the names of the options of build"
            faults.append(f"{label}: {quote(key)} is no setting; {fix}")
    if faults:
        raise InputError(*faults)
    return as_arguments(arguments)


def _load(path: Path, label: str) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{label}: cannot be read ({failure_cause(error)}); check the path") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{label}: larger than the limit of 1 MiB for settings; check the path")
    try:
        return tomllib.loads(decode(content, label, [], None))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{label}: it is not TOML ({escape(str(error))}); write lines like name = "text", and put a path '
            "with backslashes in single quotes"
        ) from None
