"""From an instance and a plan to the page."""

import os
from typing import NamedTuple

from drt_engine._base.files import is_stream
from drt_engine._base.text import counted
from drt_engine._check.plan import check
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.plan.arguments import InstanceSource, PlanSource
from drt_engine._formats.plan.reader import read_plan
from drt_engine._model.plan import Plan
from drt_engine._output.figures import operator_figures
from drt_engine._output.geometry import trace
from drt_engine._output.report.document import document
from drt_engine._output.report.drawing import drawing
from drt_engine._output.report.headlines import day, figures, fragility, leading_figures, notices, title
from drt_engine._output.report.rows import Rows
from drt_engine._output.report.rules import rules_in_words


class Page(NamedTuple):
    html: str
    warnings: list[str]  # the page says these too, but whoever passes it on should know first


def compose(instance: InstanceSource, source: PlanSource) -> Page:
    instance = read_instance(instance)
    # A Plan may have been made for another instance, so it too is read against this one.
    plan = read_plan(source.to_dict() if isinstance(source, Plan) else source, instance)
    # Reading fills in a missing cost, so judge the source, unless it is a pipe and now empty.
    drained = isinstance(source, str | os.PathLike) and is_stream(source)
    verdict = check(instance, plan if drained else source)
    geometry = trace(plan)
    tables = Rows(plan).tables()
    asked = operator_figures(plan)
    facts = {
        "day": day(instance),
        "leading": leading_figures(plan, asked, tables),
        "fragility": fragility(instance, asked),
        "figures": figures(plan, verdict, tables),
        "rules": rules_in_words(instance),
        "buffered": instance.rules.buffer_seconds > 0,
        "notices": notices(instance, geometry),
        "violations": [{"message": found.message, "trip": found.trip} for found in verdict.violations],
        "map": drawing(plan, geometry),
        **tables,
    }
    warnings = list(geometry.notes)
    if not verdict.valid:
        warnings.append(
            f"The plan is not valid: the page lists {counted(len(verdict.violations), 'violation')}."
        )
    return Page(document(title(instance), facts), warnings)
