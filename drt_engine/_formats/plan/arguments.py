"""The arguments of the functions that take an instance and a plan, or a `Plan` alone."""

import functools
import inspect
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from drt_engine._base.errors import InputError
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan

R = TypeVar("R")

InstanceSource = Instance | str | os.PathLike[str] | Mapping[str, Any]
PlanSource = Plan | str | os.PathLike[str] | Mapping[str, Any]

CALLER = 3
"""The ``stacklevel`` at which a function under `instance_optional` finds its caller."""


def instance_optional(function: Callable[..., R]) -> Callable[..., R]:
    """Lets callers of ``function(instance, plan, ...)`` leave out the instance of a `Plan`.

    Type checkers learn of the two forms from the function's overloads.
    """
    parameters = inspect.signature(function).parameters
    required = [name for name, one in parameters.items() if one.default is one.empty]

    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> R:
        first = args[0] if args else keywords.get("plan")
        if isinstance(first, Plan) and "instance" not in keywords:
            args = first.instance, *args
        given = [*required[: len(args)], *(name for name in keywords if name in required)]
        fits = len(args) <= len(required) and sorted(given) == sorted(required)
        if not fits and keywords.keys() <= parameters.keys():  # Python itself names an unknown keyword
            raise InputError(_usage(function.__name__, required, alone=isinstance(first, Plan)))
        return function(*args, **keywords)

    return call


def _usage(name: str, required: list[str], *, alone: bool) -> str:
    short, full = (f"{name}({', '.join(names)})" for names in (required[1:], required))
    if alone:
        return f"{name}: these arguments fit neither {short} nor {full}; give one of the two, in that order"
    return (
        f"{name}: give {full}, or {short} with a Plan from solve or read_plan; "
        "the path or dict of a plan does not hold its instance"
    )
