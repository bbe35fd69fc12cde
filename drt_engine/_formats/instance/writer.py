"""Writing an instance back to its file format, with fields at their default left out."""

import json
from collections.abc import Iterable
from contextlib import ExitStack
from functools import lru_cache
from typing import Any, BinaryIO

import numpy as np
from msgspec import Struct, structs

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath, is_stream, open_atomically, side_file
from drt_engine._base.frozen import thaw
from drt_engine._base.limits import MAX_JSON_BYTES
from drt_engine._base.quote import escape
from drt_engine._formats.fields import FORMAT, LABELS, RULES, TABLES, WALKING, WEIGHTS
from drt_engine._formats.instance.streets import streets_to_dict
from drt_engine._model.instance import Instance, Walking, streets_of, travel_of
from drt_engine._model.travel import Matrices, Travel

MAX_INLINE_PLACES = 1000  # about 12 MB of JSON; an .npz is far smaller and faster from here on

_time = lru_cache(maxsize=4096)(format_time)
_dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def to_dict(instance: Instance) -> dict[str, Any]:
    data = without_roads(instance) | {"travel": travel_to_dict(travel_of(instance))}
    streets = streets_of(instance)
    return data if streets is None else data | {"streets": streets_to_dict(streets)}


def without_roads(instance: Instance) -> dict[str, Any]:
    """All but the travel and the streets."""
    data: dict[str, Any] = {"format": FORMAT}
    data |= {label: text for label in LABELS if (text := getattr(instance, label)) is not None}
    (data["rules"],) = _to_dicts([instance.rules], type(instance.rules), RULES)
    (data["weights"],) = _to_dicts([instance.weights], type(instance.weights), WEIGHTS)
    if instance.walking != Walking():
        (data["walking"],) = _to_dicts([instance.walking], Walking, WALKING)
    data |= {table: rows_to_dicts(table, getattr(instance, table)) for table in TABLES}
    if not instance.rejected:
        del data["rejected"]
    return data


def rows_to_dicts(table: str, rows: Iterable[Struct]) -> list[dict[str, Any]]:
    written = _to_dicts(rows, TABLES[table].row, TABLES[table].fields)
    for request in written if table == "requests" else ():
        if request["seats"] == request["persons"]:
            del request["seats"]
        if "train" in request:
            del request["station"]
    return written


def travel_to_dict(travel: Travel) -> dict[str, Any]:
    if not isinstance(travel, Matrices):
        return {"speed_kmh": _plain(travel.speed_kmh), "detour": _plain(travel.detour)}
    seconds, metres = travel.seconds.tolist(), travel.metres.tolist()
    for i, j in np.argwhere(travel.seconds < 0).tolist():
        seconds[i][j] = metres[i][j] = None
    return {"ids": list(travel.ids), "seconds": seconds, "metres": metres}


def write_instance(instance: Instance, path: StrPath) -> None:
    travel, streets = travel_of(instance), streets_of(instance)
    # Files take their places in reverse, so the JSON never names one that is not there yet.
    with ExitStack() as files:
        file = files.enter_context(open_atomically(path))
        if is_stream(path):
            file.write(_encode(to_dict(instance), path))
            return
        data = without_roads(instance)

        def beside(part: str) -> BinaryIO:
            own = side_file(path, part)
            data[part] = {"file": own.name}
            return files.enter_context(open_atomically(own))

        if isinstance(travel, Matrices) and needs_own_file(travel):
            np.savez(beside("travel"), ids=np.array(travel.ids), seconds=travel.seconds, metres=travel.metres)
        else:
            data["travel"] = travel_to_dict(travel)
        if streets is not None and streets.missing is None:
            beside("streets").write(streets.content)
        elif streets is not None:
            data["streets"] = streets_to_dict(streets)
        file.write(_encode(data, path))


def to_json(data: dict[str, Any]) -> str:
    """JSON with one row a line, which people can read, search and diff."""

    def member(key: str, value: Any) -> str:
        if key == "travel":
            return '"travel": {' + ",\n ".join(member(*item) for item in value.items()) + "}"
        if isinstance(value, list) and value and key != "ids":
            return f'"{key}": [\n  ' + ",\n  ".join(map(_dumps, value)) + "]"
        return f'"{key}": {_dumps(value)}'

    return "{" + ",\n".join(member(*item) for item in data.items()) + "}\n"


def needs_own_file(travel: Matrices) -> bool:
    # NumPy drops a string's trailing NULs.
    return len(travel.ids) > MAX_INLINE_PLACES and not any(key.endswith("\0") for key in travel.ids)


def _encode(data: dict[str, Any], path: StrPath) -> bytes:
    content = to_json(data).encode()
    if len(content) > MAX_JSON_BYTES:
        raise InputError(
            f"{escape(str(path))}: not written, as it would be past the limit of "
            f"{MAX_JSON_BYTES // 2**20} MiB that can be read back; split the instance"
        )
    return content


def _to_dicts(rows: Iterable[Struct], kind: type[Struct], fields: Iterable[str]) -> list[dict[str, Any]]:
    defaults = _defaults(kind)
    order = [(field, defaults[field], _WRITERS.get(field, _plain)) for field in fields]
    return [
        {field: write(value) for field, default, write in order if (value := getattr(row, field)) != default}
        for row in rows
    ]


@lru_cache
def _defaults(kind: type[Struct]) -> dict[str, Any]:
    return {field.name: field.default for field in structs.fields(kind)}


def _plain(value: object) -> object:
    return int(value) if type(value) is float and value.is_integer() else value


def _interval(pair: tuple[int, int]) -> list[str | None]:
    return [_time(pair[0]) if pair[0] else None, _time(pair[1]) if pair[1] < HORIZON else None]


_WRITERS: dict[str, Any] = {
    "departure": _time,
    "arrival": _time,
    "booked_at": _time,
    "window": _interval,
    "shift": _interval,
    "depots": list,
    "stops": dict,
    "spaces": dict,
    "breaks": lambda breaks: [{"window": _interval(rest.window), "seconds": rest.seconds} for rest in breaks],
    "extra": thaw,
}
