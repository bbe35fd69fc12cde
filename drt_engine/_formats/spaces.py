"""The value of ``spaces``: room beside the seats, by name."""

from collections.abc import Mapping
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._base.frozen import FrozenDict
from drt_engine._base.limits import MAX_SPACE_NAMES, MAX_SPACES
from drt_engine._base.quote import quote
from drt_engine._formats.values import ID, ValueType, whole
from drt_engine._model.instance import NO_SPACES

COUNT = whole(0, MAX_SPACES)

_USUAL = {
    "wheelchair": "wheelchair",
    "bike": "bike",
    "bicycle": "bike",
    "pram": "pram",
    "stroller": "stroller",
}


def space_meant(field: object) -> str | None:
    """The space that a field such as ``wheelchairs`` or ``bike_spaces`` seems to count."""
    if not isinstance(field, str):
        return None
    word = field.strip().lower().removeprefix("spaces_").removesuffix("s")
    return _USUAL.get(word.removesuffix("_space").removesuffix("_place"))


def _spaces(value: Any) -> Mapping[str, int]:
    if not isinstance(value, Mapping):
        raise InputError(f'{quote(value)} is not an object; map names to counts: {{"wheelchair": 1}}')
    given = {name: count for name, count in value.items() if count is not None}
    if len(given) > MAX_SPACE_NAMES:
        raise InputError(f"{len(given):,} names are past the limit of {MAX_SPACE_NAMES}; merge some")
    spaces, faults = {}, []
    for name, count in given.items():
        if not isinstance(name, str) or not name:
            faults.append(f'{quote(name)} is not a name; give text such as "wheelchair"')
            continue
        try:
            spaces[ID.read(name)] = COUNT.read(count)
        except InputError as error:
            faults.append(f"the count of {quote(name)}: {error}")
    if faults:
        raise InputError(*faults)
    return FrozenDict(spaces) if spaces else NO_SPACES


SPACES = ValueType(
    _spaces,
    {
        "type": "object",
        "propertyNames": ID.schema,
        "additionalProperties": COUNT.schema | {"type": ["integer", "null"]},
    },
)
