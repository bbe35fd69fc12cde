"""The one way into an `Instance`: files, dicts, DataFrames and changed copies all pass through `validate`."""

import contextlib
import gc
import os
from collections.abc import Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from msgspec.structs import asdict

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.json_files import read_json
from drt_engine._base.quote import escape, quote
from drt_engine._formats.fields import (
    FORMAT,
    LABELS,
    PARTS,
    PLACE_TABLES,
    RULES,
    TABLES,
    WALKING,
    WEIGHTS,
    read_fields,
    unknown_field,
)
from drt_engine._formats.instance.streets import read_streets
from drt_engine._formats.instance.tables import make_rows, read_tables
from drt_engine._formats.instance.travel import read_travel
from drt_engine._model.instance import Instance, Rules, Walking, Weights, assemble, parts_of

_SETTINGS = {"rules": (Rules, RULES), "weights": (Weights, WEIGHTS), "walking": (Walking, WALKING)}


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, yet searching them for some as they pile up takes a quarter of a large read."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def read_instance(source: str | os.PathLike[str] | Mapping[str, Any] | Instance) -> Instance:
    """Read and validate an instance.

    Parameters
    ----------
    source
        The path of a JSON file in the format ``drt-instance/1``, or a dict of the same shape, which may
        hold NumPy values. A dict's ``travel.file`` must lie inside the current folder. An `Instance` is
        returned as it is.

    Returns
    -------
    Instance
        It shares no data with `source`.

    Raises
    ------
    InputError
        Listing every fault found, each with its place and its fix.
    """
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return validate(source, Faults())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quote(source)} is not an instance; give a path, a dict or an Instance")
    path = os.fsdecode(source)
    if path.lstrip().startswith("{") and not os.path.exists(path):
        raise InputError("this is JSON text, not a path; pass json.loads(text) instead")
    faults = Faults(escape(path))
    with _collector_paused():
        data = read_json(path, faults.listed)
    if not isinstance(data, dict):
        raise InputError(
            f'{escape(path)}: it holds {quote(data)}; write one object with "format": "{FORMAT}"'
        )
    return validate(data, faults, Path(path).parent)


def example() -> Instance:
    """A small generated town to try the engine on: 40 requests, one station and three buses."""
    with resources.as_file(resources.files("drt_engine") / "data" / "example.json") as path:
        return read_instance(path)


@_collector_paused()
def validate(data: Mapping[Any, Any], faults: Faults, folder: Path = Path()) -> Instance:
    """An instance from data in the file format. Raises what `faults` holds by the end, if anything."""
    _check_format(data.get("format"), faults)
    for key, value in data.items():
        if key != "format" and key not in PARTS and value is not None:
            faults.add("", quote(key), unknown_field(key, ("format", *PARTS), faults))
    settings = _read_settings(data, faults)
    drafts = read_tables(data, faults)
    travel = read_travel(data.get("travel"), drafts, folder, faults)
    streets = read_streets(data.get("streets"), folder, faults)
    faults.raise_any()
    tables = {table: make_rows(drafts, table) for table in TABLES}
    return assemble({**settings, **tables, "_travel": travel, "_streets": streets})


def replace_parts(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    faults = Faults()
    parts = parts_of(instance)
    data = {"format": FORMAT} | {part.removeprefix("_"): value for part, value in parts.items()}
    for part, value in changes.items():
        if part not in PARTS:
            faults.add("", quote(part), unknown_field(part, PARTS, faults))
        elif part in _SETTINGS and isinstance(value, Mapping):
            data[part] = {**asdict(parts[part]), **value}
        else:
            data[part] = list(value) if isinstance(value, Iterator) else value
    if changes.keys() <= {*LABELS, *_SETTINGS}:  # no table depends on these
        settings = _read_settings(data, faults)
        faults.raise_any()
        return assemble(parts | settings, same_roads=instance)
    if "trains" in changes and "requests" not in changes:  # riders follow their train to another station
        data["requests"] = [asdict(r) | {"station": None} if r.train else r for r in instance.requests]
    changed = validate(data, faults)
    if changes.keys() & {"travel", *PLACE_TABLES}:
        return changed
    return assemble(parts_of(changed), same_roads=instance)


def _check_format(given: object, faults: Faults) -> None:
    if given is None:
        faults.add("", "", f'"format" is missing; add "format": "{FORMAT}"')
    elif isinstance(given, str) and given.startswith("drt-") and given != FORMAT:
        # Judging another format's fields by this one's would only bury the cause.
        fix = "give the instance instead" if given.startswith("drt-plan") else "correct it, or upgrade"
        faults.add("", '"format"', f'{quote(given)} is not "{FORMAT}", which this version reads; {fix}')
        faults.raise_any()
    elif not isinstance(given, str) or given != FORMAT:
        faults.add("", '"format"', f'{quote(given)} is not known; write "{FORMAT}"')


def _read_settings(data: Mapping[Any, Any], faults: Faults) -> dict[str, Any]:
    """All but the tables, the travel and the streets."""
    settings: dict[str, Any] = dict.fromkeys(LABELS)
    settings |= read_fields({label: data.get(label) for label in LABELS}, LABELS, faults, "")
    for part, (struct, kinds) in _SETTINGS.items():
        given = data.get(part)
        if isinstance(given, Rules | Weights | Walking):
            given = asdict(given)
        elif not isinstance(given, Mapping):
            if given is not None:
                faults.add(
                    part, "", f"{quote(given)} is not an object; give one with any of {', '.join(kinds)}"
                )
            given = {}
        settings[part] = struct(**read_fields(given, kinds, faults, part))
    least, most = settings["rules"].min_trip_metres, settings["rules"].max_trip_metres
    if least is not None and most is not None and least > most:
        faults.add("rules", '"min_trip_metres"', f'{least} is above "max_trip_metres", {most}; swap the two')
    return settings
