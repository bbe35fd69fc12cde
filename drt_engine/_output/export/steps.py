"""From an instance and a plan to the four files."""

import os
from pathlib import Path

from drt_engine._base.faults import Faults
from drt_engine._base.files import StrPath
from drt_engine._check.plan import check
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.plan.arguments import InstanceSource, PlanSource
from drt_engine._formats.plan.parser import source_label
from drt_engine._formats.plan.reader import read_plan
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan
from drt_engine._output.export.drivers import driver_sheets
from drt_engine._output.export.folder import require_replaceable, write_together
from drt_engine._output.export.geojson import encode, feature_collection
from drt_engine._output.export.riders import rider_table
from drt_engine._output.export.spreadsheets import to_csv, to_xlsx
from drt_engine._output.geometry import trace

NAMES = "drivers.html", "riders.csv", "riders.xlsx", "plan.geojson"


def write_export(
    instance: InstanceSource, plan: PlanSource, folder: StrPath, *, contacts: bool = True
) -> tuple[list[Path], list[str]]:
    """The files written, and sentences on what the GeoJSON lacks."""
    inputs = [source for source in (instance, plan) if isinstance(source, str | os.PathLike)]
    require_replaceable(folder, NAMES, inputs)
    valid = _valid_plan(read_instance(instance), plan)
    riders = rider_table(valid)
    collection = feature_collection(valid, trace(valid))
    sheets = driver_sheets(valid, contacts=contacts)
    contents = sheets.encode(), to_csv(riders), to_xlsx(riders), encode(collection)
    return write_together(Path(folder), dict(zip(NAMES, contents, strict=True))), collection.get("notes", [])


def _valid_plan(instance: Instance, source: PlanSource) -> Plan:
    # A Plan may have been made for another instance, and it is this one that the sheets describe.
    stated = source if isinstance(source, Plan) else read_plan(source, instance)
    plan = Plan(instance, stated.cost, stated.trips, stated.unserved, returns=stated.returns)
    violations = check(instance, plan).violations
    faults = Faults(source_label(source) or "plan")
    for violation in violations:
        faults.add("", "", f"{violation.type}: {violation.message}")
    if violations:
        only_cost = all(violation.type == "stale_cost" for violation in violations)
        fix = 'correct or remove its "cost"' if only_cost else "correct it, or solve the instance again"
        faults.listed.append(f"nothing was exported, as the plan is not valid; {fix}")
    faults.raise_any()
    return plan
