"""An instance's ``streets``: bytes that only reports and walks unpack, so that solving needs no map."""

import base64
import binascii
from collections.abc import Mapping
from pathlib import Path

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.limits import MAX_STREET_BYTES
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._formats.fields import read_fields
from drt_engine._formats.npz import path_inside
from drt_engine._model.instance import StreetFile

FORMS = {"file": values.ID, "base64": values.ID}


def read_streets(given: object, folder: Path, faults: Faults) -> StreetFile | None:
    if given is None or isinstance(given, StreetFile):
        return given
    fields = read_fields(given, FORMS, faults, "streets") if isinstance(given, Mapping) else {}
    if len(fields) != 1:
        faults.add("streets", "", 'give either "file" or "base64", as in {"file": "town.streets.npz"}')
    elif fields.get("file"):
        try:
            return _from_file(folder, fields["file"])
        except InputError as error:
            faults.add("streets", f"file {quote(fields['file'])}", str(error))
    elif fields.get("base64"):
        try:
            return StreetFile(content=base64.b64decode(fields["base64"], validate=True))
        except (binascii.Error, ValueError):
            faults.add("streets", '"base64"', 'it is damaged; build the instance again, or remove "streets"')
    return None


def streets_to_dict(streets: StreetFile) -> dict[str, str]:
    if streets.missing is not None:
        return {"file": streets.missing}
    return {"base64": base64.b64encode(streets.content).decode()}


def _from_file(folder: Path, name: str) -> StreetFile:
    path = path_inside(folder, name)
    try:
        if not path.is_file():  # the instance was passed on without it, and can still be solved
            return StreetFile(missing=name)
        if path.stat().st_size > MAX_STREET_BYTES:
            raise InputError(f"it is past the limit of {MAX_STREET_BYTES // 2**20} MiB; split the instance")
        return StreetFile(content=path.read_bytes())
    except OSError:
        raise InputError("it cannot be read; check its name and its permissions") from None
