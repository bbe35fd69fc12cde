"""Checking an instance's ``travel`` in each of its three forms."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, row_place
from drt_engine._base.limits import MAX_AMOUNT
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._formats.fields import PLACE_TABLES, SPEED_MODEL, read_fields
from drt_engine._formats.instance.tables import Drafts
from drt_engine._formats.matrices import read_matrices
from drt_engine._formats.npz import open_arrays
from drt_engine._model.instance import Located, points_of
from drt_engine._model.travel import Matrices, SpeedModel, Travel

_UNCHECKED = values.ValueType(lambda value: value, {})
_MATRICES = dict.fromkeys(("ids", "seconds", "metres"), _UNCHECKED)
_FORMS = (_MATRICES, {"file": values.TEXT}, SPEED_MODEL)
_FIELDS = {field: value_type for form in _FORMS for field, value_type in form.items()}
_CHOICES = 'give either "ids", "seconds" and "metres", or "file", or "speed_kmh"'


def read_travel(given: object, drafts: Drafts, folder: Path, faults: Faults) -> Travel | None:
    """The travel data, checked by itself and against the places; None only after a fault."""
    travel = given if isinstance(given, Matrices | SpeedModel) else _read_form(given, folder, faults)
    if isinstance(travel, Matrices):
        _check_listed(travel.ids, drafts, faults)
    elif isinstance(travel, tuple):
        _check_listed(travel, drafts, faults)
        return None
    elif travel is not None:
        _check_model(travel, drafts, faults)
    return travel


def _read_form(given: object, folder: Path, faults: Faults) -> Travel | tuple[str, ...] | None:
    """The travel data, or just the ids if only the matrices are faulty."""
    if not isinstance(given, Mapping):
        wrong = "it is missing" if given is None else f"{quote(given)} is not an object"
        faults.add("travel", "", f'{wrong}; {_CHOICES}, as in {{"speed_kmh": 30}}')
        return None
    fields = read_fields(given, _FIELDS, faults, "travel")
    forms = [form for form in _FORMS if fields.keys() & form.keys()]
    if len(forms) != 1:
        wrong = f"it mixes {', '.join(fields)}" if forms else "it has no driving times"
        faults.add("travel", "", f"{wrong}; {_CHOICES}")
        return None
    missing = [field for field in forms[0] if field not in fields and field != "detour"]
    for field in missing:
        faults.add("travel", "", f'"{field}" is missing; add it')
    if missing or any(value is None for value in fields.values()):
        return None
    if "speed_kmh" in fields:
        return SpeedModel(**fields)
    if "ids" in fields:
        return read_matrices(fields.__getitem__, "travel", faults)
    table = f"travel, file {quote(fields['file'])}"
    try:
        with open_arrays(folder, fields["file"]) as load:
            return read_matrices(load, table, faults)
    except InputError as error:
        for fault in error.faults:
            faults.add(table, "", fault)
        return None


def _places(drafts: Drafts) -> list[tuple[str, int, dict[str, Any]]]:
    return [(table, number, row) for table in PLACE_TABLES for number, row in drafts.get(table, {}).items()]


def _check_listed(ids: tuple[str, ...], drafts: Drafts, faults: Faults) -> None:
    places = _places(drafts)
    listed, used = set(ids), {row.get("id") for _, _, row in places}
    spare = [key for key in ids if key not in used]
    for table, number, row in places:
        if row.get("id") and row["id"] not in listed:
            fix = faults.suggest(row["id"], spare, "add it there, with its row and column in both matrices")
            faults.add(table, row_place(number, row["id"]), f'it is not among the "ids" of travel; {fix}')


def _check_model(model: SpeedModel, drafts: Drafts, faults: Faults) -> None:
    positions = []
    for table, number, row in _places(drafts):
        position = {axis: row[axis] for axis in ("x", "y", "lat", "lon") if axis in row}
        if not position:
            message = 'it has no position, which "speed_kmh" needs; add x and y, or lat and lon'
            faults.add(table, row_place(number, row.get("id")), message)
        positions.append(position)
    kinds = {tuple(axis for axis, value in position.items() if value is not None) for position in positions}
    if kinds not in ({("x", "y")}, {("lat", "lon")}):
        return  # no places, or faults that are reported already
    points = points_of([Located(id="", **position) for position in positions])

    def fits(straight: float) -> bool:
        with np.errstate(over="ignore"):
            return all(amount[0] <= MAX_AMOUNT for amount in model.drive(np.array([straight])))

    # The bound nearly always settles it, without measuring every pair.
    if not fits(points.span()) and not fits(max(block.max() for _, block in points.straight_lines())):
        faults.add(
            "travel",
            "",
            f"at {model.speed_kmh:g} km/h with a detour of {model.detour:g}, the longest drive is past the "
            f"limit of {MAX_AMOUNT:,} seconds or metres; correct these two or the coordinates",
        )
