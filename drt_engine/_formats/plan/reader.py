"""Plans in, tied to their instance."""

import os
from collections.abc import Mapping
from typing import Any

from drt_engine._base.faults import Faults
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.plan.parser import parse_plan, source_label
from drt_engine._model.cost import measure, weigh
from drt_engine._model.ids import unknown_ids
from drt_engine._model.instance import Instance
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan


def read_plan(
    source: str | os.PathLike[str] | Mapping[str, Any],
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
) -> Plan:
    """Read a plan. It may break rules: `check` tells whether it does.

    Parameters
    ----------
    source
        The path of a JSON file in the format ``drt-plan/1``, or a dict of the same shape.
    instance
        The `Instance` that it plans, or the path or dict of that.

    Returns
    -------
    Plan
        With the cost that the file states, or the true cost if it states none.

    Raises
    ------
    InputError
        If the plan is malformed, or names anything that the instance lacks.
    """
    lookup = Lookup(read_instance(instance))
    cost, trips, unserved, returns, told = parse_plan(source)
    faults = Faults(source_label(source))
    for unknown in unknown_ids(lookup, trips, unserved, returns):
        faults.add("", "", f"{unknown.message}; correct it, or give the instance that the plan was made for")
    faults.raise_any()
    if cost is None:
        cost = weigh(measure(lookup, trips, returns), lookup.instance.weights)
    return Plan(lookup.instance, cost, trips, unserved, returns=returns, told=told)
