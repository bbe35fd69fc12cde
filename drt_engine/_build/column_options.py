"""Checks the options that map an operator's own headers and values."""

from collections.abc import Mapping
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import quote
from drt_engine._formats.options import CALLBACK, check_options
from drt_engine._sources.spreadsheets import bookings, fleet, matrix_tables, stops
from drt_engine._sources.spreadsheets.choices import EXTRA, Choices
from drt_engine._sources.spreadsheets.vocabulary import vocabulary

TABLES = {
    table.COLUMNS.noun: [*table.COLUMNS.fields, EXTRA] for table in (bookings, fleet, stops, matrix_tables)
}


def read_choices(columns: Any, values: Any, strict: bool, on_columns: Any) -> Choices:
    check_options({"on_columns": on_columns}, {"on_columns": CALLBACK}, place='"{}"')
    fields = list(dict.fromkeys(field for own in TABLES.values() for field in own))
    fields += [f"{table}.{field}" for table, own in TABLES.items() for field in own]
    headers = _texts_by_name("columns", flattened(columns), fields)
    words = _texts_by_name("values", values, list(vocabulary()["values"]))
    meanings: dict[str, str] = {}
    for meaning, texts in words.items():
        for text in texts:
            if (other := meanings.setdefault(fold(text), meaning)) != meaning:
                raise InputError(f'"values": {quote(text)} is given for both {other} and {meaning}; keep one')
    return Choices(headers, words, strict, on_columns)


def flattened(columns: Any) -> Any:
    """``{"fleet": {"seats": …}}`` as ``{"fleet.seats": …}``."""
    if not isinstance(columns, Mapping):
        return columns
    flat: dict[str, Any] = {}
    for name, value in columns.items():
        flat |= {f"{name}.{k}": v for k, v in value.items()} if isinstance(value, Mapping) else {name: value}
    return flat


def _texts_by_name(option: str, given: Any, known: list[str]) -> dict[str, list[str]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f'"{option}": {quote(given)} cannot be used; give a dict')
    checked, faults = {}, []
    for name, value in given.items():
        texts = list(value) if isinstance(value, list | tuple) else [value]
        if option == "values":  # a status may be a code
            texts = [str(text) if type(text) is int else text for text in texts]
        checked[name] = texts
        if name not in known:
            like = closest(name, known)
            plain = ", ".join(name for name in known if "." not in name)
            fix = f"did you mean {quote(like)}?" if like else f"give one of {plain}"
            faults.append(f'"{option}": {quote(name)} is unknown; {fix}')
        elif not texts or not all(isinstance(text, str) and text.strip() for text in texts):
            faults.append(f'"{option}", {quote(name)}: {quote(value)} cannot be used; give a text in quotes')
    if faults:
        raise InputError(*faults)
    return checked
