"""The public `report`."""

import os
import warnings
from typing import overload

from drt_engine._formats.plan.arguments import CALLER, InstanceSource, PlanSource, instance_optional
from drt_engine._model.plan import Plan


@overload
def report(plan: Plan, path: str | os.PathLike[str]) -> None: ...
@overload
def report(instance: InstanceSource, plan: PlanSource, path: str | os.PathLike[str]) -> None: ...
@instance_optional
def report(instance: InstanceSource, plan: PlanSource, path: str | os.PathLike[str]) -> None:
    """Write a plan as one web page that works offline: map, timeline, figures and riders.

    The page shows riders' names and homes, but nothing of ``extra``. A plan that breaks rules is drawn all
    the same, under a list of its violations.

    Parameters
    ----------
    instance
        An `Instance`, or the path or dict of one. Leave it out to use a `Plan`'s own:
        ``report(plan, path)``.
    plan
        A `Plan`, or the path or dict of one.
    path
        The HTML file to write. It is replaced whole or not at all.

    Raises
    ------
    InputError
        If the instance or the plan is faulty, the plan names something that the instance lacks, or the
        file cannot be written.

    Warns
    -----
    UserWarning
        If the plan breaks a rule, or the instance has streets that the routes cannot follow.
    """
    from drt_engine._base.files import write_atomically
    from drt_engine._output.report.compose import compose

    page = compose(instance, plan)
    write_atomically(path, page.html)
    for warning in page.warnings:
        warnings.warn(warning, stacklevel=CALLER)
