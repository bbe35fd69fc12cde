"""The value of a vehicle's ``breaks``."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import asdict

from drt_engine._base.clock import format_time
from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_BREAKS
from drt_engine._base.quote import quote
from drt_engine._formats.values import AMOUNT, INTERVAL, ValueType, as_list
from drt_engine._model.instance import Break

_FIELDS = {"window": INTERVAL, "seconds": AMOUNT}
_EXAMPLE = '{"window": ["11:00", "13:00"], "seconds": 1800}'


def read_break(given: object) -> Break:
    if isinstance(given, Break):
        given = asdict(given)
    if not isinstance(given, Mapping):
        raise InputError(f"{quote(given)} is not an object; write it like {_EXAMPLE}")
    given = {key: value for key, value in given.items() if value is not None}
    fields, faults = {}, []
    for key, value in given.items():
        if key not in _FIELDS:
            faults.append(f"{quote(key)}: no such field; write a break like {_EXAMPLE}")
            continue
        try:
            fields[key] = _FIELDS[key].read(value)
        except InputError as error:
            faults += [f'"{key}": {fault}' for fault in error.faults]
    if "seconds" not in given:
        faults.append('"seconds" is missing; add how long the break lasts')
    if faults:
        raise InputError(*faults)
    rest = Break(**fields)
    if rest.seconds > rest.window[1] - rest.window[0]:
        raise InputError(
            f"{rest.seconds:,} s do not fit from {_span(rest)}; widen the window, or shorten the break"
        )
    return rest


def _breaks(value: Any) -> tuple[Break, ...]:
    items = as_list(value)
    if items is None:
        raise InputError(f"{quote(value)} is not a list of breaks; write it like [{_EXAMPLE}]")
    if len(items) > MAX_BREAKS:
        raise InputError(f"{len(items):,} breaks are past the limit of {MAX_BREAKS} for a vehicle; join some")
    breaks, faults = [], []
    for number, item in enumerate(items, 1):
        try:
            breaks.append(read_break(item))
        except InputError as error:
            faults += [f"break {number}: {fault}" for fault in error.faults]
    breaks.sort(key=lambda rest: rest.window)
    faults += _overlaps(breaks)
    if faults:
        raise InputError(*faults)
    return tuple(breaks)


def _overlaps(breaks: Sequence[Break]) -> Iterator[str]:
    for k, rest in enumerate(breaks):
        if other := next((one for one in breaks[:k] if one.window[1] > rest.window[0]), None):
            yield f"the windows {_span(other)} and {_span(rest)} overlap; end one before the other starts"


def _span(rest: Break) -> str:
    return " to ".join(format_time(time, short=True) for time in rest.window)


BREAKS = ValueType(
    _breaks,
    {
        "type": "array",
        "maxItems": MAX_BREAKS,
        "items": {
            "type": "object",
            "properties": {"window": INTERVAL.schema | {"type": ["array", "null"]}, "seconds": AMOUNT.schema},
            "required": ["seconds"],
            "additionalProperties": {"type": "null"},
        },
    },
)
