"""The types of value that a field can hold. Each checks and copies a value, and knows its JSON Schema."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from drt_engine._base.clock import HORIZON, format_time, parse_time
from drt_engine._base.errors import InputError
from drt_engine._base.frozen import FrozenDict, FrozenList
from drt_engine._base.limits import MAX_AMOUNT, MAX_EXTRA_DEPTH
from drt_engine._base.quote import quote

MAX_EXTRA_VALUES = 1_000_000  # in one row; shared references can make a small dict expand without end
_DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}"


class ValueType(NamedTuple):
    read: Callable[[Any], Any]  # raises InputError with the value and the fix; the caller adds the place
    schema: dict[str, Any]


def as_list(value: object) -> list[Any] | tuple[Any, ...] | None:
    """The items of a list, tuple, array or pandas Series or Index; None for anything else."""
    if isinstance(value, list | tuple):
        return value
    if getattr(value, "ndim", 0) and hasattr(value, "tolist"):
        return list(value.tolist())
    return None


def as_number(value: object) -> int | float | None:
    """A plain int or float; None for anything else, true and false included."""
    if isinstance(value, bool | np.timedelta64):
        return None
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, float | np.floating | Decimal):
        return float(value)
    return None


def _bounded(value: object, low: float, high: float, noun: str) -> int | float:
    number = as_number(value)
    wanted = f"give {noun} from {low:,} to {high:,}"
    if isinstance(value, str):
        raise InputError(f"{quote(value)} is text; {wanted}, without quotes")
    if number is None or number != number:
        raise InputError(f"{quote(value)} is not a number; {wanted}")
    if not low <= number <= high:
        raise InputError(f"{quote(number)} is too {'small' if number < low else 'large'}; {wanted}")
    return number


def whole(low: int, high: int) -> ValueType:
    def read(value: object) -> int:
        if type(value) is int and low <= value <= high:
            return value
        number = _bounded(value, low, high, "a whole number")
        if number != int(number):
            raise InputError(f"{quote(number)} is not a whole number; round it")
        return int(number)

    return ValueType(read, {"type": "integer", "minimum": low, "maximum": high})


def real(low: float, high: float) -> ValueType:
    def read(value: object) -> float:
        if (type(value) is float or type(value) is int) and low <= value <= high:
            return float(value)
        return float(_bounded(value, low, high, "a number"))

    return ValueType(read, {"type": "number", "minimum": low, "maximum": high})


def choice(*options: str) -> ValueType:
    def read(value: object) -> str:
        if isinstance(value, str) and value in options:
            return options[options.index(value)]
        raise InputError(f"{quote(value)} is not known; write {' or '.join(map(quote, options))}")

    return ValueType(read, {"type": "string", "enum": list(options)})


def _positive(value: object) -> float:
    number = as_number(value)
    if number is None or not 0 < number <= MAX_AMOUNT:
        raise InputError(f"{quote(value)} cannot be used; give a number above 0, at most {MAX_AMOUNT:,}")
    return float(number)


def _flag(value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{quote(value)} is neither true nor false; write one of those, without quotes")


def _text(value: object) -> str:
    if type(value) is str and value.isascii():
        return value
    if not isinstance(value, str):
        number = as_number(value)
        fix = f'write it in quotes, as "{quote(number)}"' if number is not None else "give text in quotes"
        raise InputError(f"{quote(value)} is not text; {fix}")
    try:
        return value.encode().decode()  # also turns NumPy's strings and enums into plain ones
    except UnicodeEncodeError:
        raise InputError(f"{quote(value)} holds half of a Unicode character; retype it") from None


def _id(value: object) -> str:
    if text := value if type(value) is str and value.isascii() else _text(value):
        return text
    raise InputError('"" is empty; give an id of at least one character')


def _date(value: object) -> str:
    if type(value) is datetime.date:
        return value.isoformat()
    if isinstance(value, str) and re.fullmatch(_DATE, value):
        with suppress(ValueError):
            return datetime.date.fromisoformat(value).isoformat()
    raise InputError(f'{quote(value)} is not a date; write it as YYYY-MM-DD, like "2025-10-15"')


def _ids(value: object) -> tuple[str, ...]:
    items = as_list(value)
    if items is None:
        raise InputError(f'{quote(value)} is not a list of ids; write it like ["A", "B"]')
    ids, faults = [], []
    for number, item in enumerate(items, 1):
        try:
            ids.append(_id(item))
        except InputError as error:
            faults.append(f"item {number}: {error}")
    faults += [f"{quote(key)} is listed {n} times; keep one" for key, n in Counter(ids).items() if n > 1]
    if faults:
        raise InputError(*faults)
    return tuple(ids)


def _interval(value: object) -> tuple[int, int]:
    pair = value if type(value) is list else as_list(value)
    if pair is None or len(pair) != 2:
        raise InputError(
            f'{quote(value)} is not a pair of times; write it like ["7:00", "7:30"], null for an open end'
        )
    ends = [0, HORIZON]
    faults: list[str] = []
    for k in (0, 1):
        if pair[k] is not None:
            try:
                ends[k] = parse_time(pair[k])
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*faults)
    start, end = ends
    if start > end:
        raise InputError(
            f"it ends at {format_time(end, short=True)}, before it starts at "
            f"{format_time(start, short=True)}; swap the two, or write a time after midnight like 24:30"
        )
    return start, end


def _walks(value: Any) -> FrozenDict[int]:
    if type(value) is dict:
        for stop, seconds in value.items():
            if type(stop) is not str or type(seconds) is not int or not 0 <= seconds <= MAX_AMOUNT:
                break
        else:
            return FrozenDict(value)
    if not isinstance(value, Mapping):
        raise InputError(f'{quote(value)} is not an object; map stop ids to walking seconds: {{"S1": 120}}')
    walks, faults = {}, []
    for stop, seconds in value.items():
        if seconds is not None:
            try:
                walks[_id(stop)] = AMOUNT.read(seconds)
            except InputError as error:
                faults.append(f"the walk to {quote(stop)}: {error}")
    if faults:
        raise InputError(*faults)
    return FrozenDict(walks)


def _extra(value: object) -> Any:
    if not isinstance(value, Mapping):
        raise InputError(f'{quote(value)} is not an object; write it like {{"phone": "555 0100"}}')
    seen = 0

    def freeze(item: object, key: object, depth: int) -> Any:
        nonlocal seen
        seen += 1
        if depth > MAX_EXTRA_DEPTH:
            raise InputError(f"it is nested more than {MAX_EXTRA_DEPTH} deep; flatten it")
        if seen > MAX_EXTRA_VALUES:
            raise InputError(f"it holds more than {MAX_EXTRA_VALUES:,} values; keep them elsewhere")
        if item is None:
            return None
        if isinstance(item, str):
            return _text(item)
        if isinstance(item, bool | np.bool_):
            return bool(item)
        if isinstance(item, Mapping):
            return FrozenDict({_text(k): freeze(inner, k, depth + 1) for k, inner in item.items()})
        if (items := as_list(item)) is not None:
            return FrozenList([freeze(inner, key, depth + 1) for inner in items])
        number = None if isinstance(item, Decimal) else as_number(item)
        if number is None or not abs(number) < (10**1000 if isinstance(number, int) else math.inf):
            raise InputError(f"{quote(key)} holds {quote(item)}, which JSON cannot store; make it text")
        return number

    return freeze(value, None, 1)


_TIME_SCHEMA = {
    "type": ["integer", "string"],
    "minimum": 0,
    "maximum": HORIZON,
    "pattern": r"^\s*(([0-3]?[0-9]|4[0-7]):[0-5][0-9](:[0-5][0-9])?|48:00(:00)?)\s*$",
}

AMOUNT = whole(0, MAX_AMOUNT)
POSITIVE = ValueType(_positive, {"type": "number", "exclusiveMinimum": 0, "maximum": MAX_AMOUNT})
FLAG = ValueType(_flag, {"type": "boolean"})
TEXT = ValueType(_text, {"type": "string"})
ID = ValueType(_id, {"type": "string", "minLength": 1})
IDS = ValueType(_ids, {"type": "array", "items": ID.schema, "uniqueItems": True})
DATE = ValueType(_date, {"type": "string", "pattern": f"^{_DATE}$"})
TIME = ValueType(parse_time, _TIME_SCHEMA)
INTERVAL = ValueType(
    _interval,
    {
        "type": "array",
        "items": _TIME_SCHEMA | {"type": ["integer", "string", "null"]},
        "minItems": 2,
        "maxItems": 2,
    },
)
WALKS = ValueType(
    _walks, {"type": "object", "additionalProperties": AMOUNT.schema | {"type": ["integer", "null"]}}
)
EXTRA = ValueType(_extra, {"type": "object"})
