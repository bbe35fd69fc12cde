"""The public `export`."""

import os
import warnings
from pathlib import Path
from typing import overload

from drt_engine._formats.plan.arguments import CALLER, InstanceSource, PlanSource, instance_optional
from drt_engine._model.plan import Plan


@overload
def export(plan: Plan, folder: str | os.PathLike[str], *, contacts: bool = True) -> list[Path]: ...
@overload
def export(
    instance: InstanceSource, plan: PlanSource, folder: str | os.PathLike[str], *, contacts: bool = True
) -> list[Path]: ...
@instance_optional
def export(
    instance: InstanceSource, plan: PlanSource, folder: str | os.PathLike[str], *, contacts: bool = True
) -> list[Path]:
    """Write a plan's driver sheets, rider table and GeoJSON.

    Parameters
    ----------
    instance
        An `Instance`, or the path or dict of one. Leave it out to use a `Plan`'s own:
        ``export(plan, folder)``.
    plan
        A `Plan`, or the path or dict of one. It must keep every rule of the instance.
    folder
        Created if need be. An earlier export in it is replaced, whole or not at all; other files stay.
    contacts
        Whether the driver sheets show the phone numbers and notes in the requests' ``extra``.

    Returns
    -------
    list of pathlib.Path
        ``drivers.html``, ``riders.csv``, ``riders.xlsx`` and ``plan.geojson`` in `folder`.

    Raises
    ------
    InputError
        If an input is faulty, the plan breaks a rule, or the files cannot be written or would replace
        an input.

    Warns
    -----
    UserWarning
        If the GeoJSON lacks positions, or its lines should follow the streets but do not.
    """
    from drt_engine._output.export.steps import write_export

    paths, notes = write_export(instance, plan, folder, contacts=contacts)
    for note in notes:
        warnings.warn(note, stacklevel=CALLER)
    return paths
