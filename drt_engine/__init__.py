"""Plans demand-responsive feeder buses that meet the train.

The names in ``__all__`` are the public interface. Modules that start with an underscore are private.
"""

import importlib
import sys
import typing

from drt_engine._base.moved import FormerNames as _FormerNames
from drt_engine._base.version import __version__ as __version__

if typing.TYPE_CHECKING:
    from drt_engine import exact as exact
    from drt_engine import plot as plot
    from drt_engine._base.errors import InfeasibleError, InputError
    from drt_engine._build.api import build
    from drt_engine._build.generate import generate
    from drt_engine._check.plan import check
    from drt_engine._check.verdict import Verdict, Violation
    from drt_engine._formats.instance.reader import example, read_instance
    from drt_engine._formats.plan.reader import read_plan
    from drt_engine._live.answers import Answer, BrokenPromise, Deviation, Promise
    from drt_engine._live.dispatcher import Dispatcher
    from drt_engine._live.simulation import Simulation, simulate
    from drt_engine._model.instance import (
        Break,
        Depot,
        Instance,
        Rejected,
        Request,
        Rules,
        Station,
        Stop,
        Train,
        Vehicle,
        Walking,
        Weights,
    )
    from drt_engine._model.plan import (
        Boarding,
        CostParts,
        Plan,
        Progress,
        Return,
        Statistics,
        Trip,
        Unserved,
        Visit,
    )
    from drt_engine._output.export.api import export
    from drt_engine._output.report.api import report
    from drt_engine._solver.api import solve
    from drt_engine._solver.colony.parameters import Colony
    from drt_engine._sources.gtfs.api import trains
    from drt_engine._study.batch import solve_many
    from drt_engine._study.compare import compare
    from drt_engine._study.stress.api import stress
    from drt_engine._study.stress.result import Stress

sys.meta_path.append(_FormerNames())

__all__ = [
    "Answer",
    "Boarding",
    "Break",
    "BrokenPromise",
    "Colony",
    "CostParts",
    "Depot",
    "Deviation",
    "Dispatcher",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Plan",
    "Progress",
    "Promise",
    "Rejected",
    "Request",
    "Return",
    "Rules",
    "Simulation",
    "Station",
    "Statistics",
    "Stop",
    "Stress",
    "Train",
    "Trip",
    "Unserved",
    "Vehicle",
    "Verdict",
    "Violation",
    "Visit",
    "Walking",
    "Weights",
    "build",
    "check",
    "compare",
    "example",
    "export",
    "generate",
    "read_instance",
    "read_plan",
    "report",
    "simulate",
    "solve",
    "solve_many",
    "stress",
    "trains",
]

# Each name loads on first use, so that the command line can take over Ctrl-C before any slow import.
_HOMES = {
    "_build.api": ("build",),
    "_check.plan": ("check",),
    "_check.verdict": ("Verdict", "Violation"),
    "_solver.colony.parameters": ("Colony",),
    "_base.errors": ("InfeasibleError", "InputError"),
    "_output.export.api": ("export",),
    "_build.generate": ("generate",),
    "_sources.gtfs.api": ("trains",),
    "_model.instance": (
        "Break",
        "Depot",
        "Instance",
        "Rejected",
        "Request",
        "Rules",
        "Station",
        "Stop",
        "Train",
        "Vehicle",
        "Walking",
        "Weights",
    ),
    "_formats.instance.reader": ("example", "read_instance"),
    "_formats.plan.reader": ("read_plan",),
    "_live.answers": ("Answer", "BrokenPromise", "Deviation", "Promise"),
    "_live.dispatcher": ("Dispatcher",),
    "_live.simulation": ("Simulation", "simulate"),
    "_output.report.api": ("report",),
    "_model.plan": (
        "Boarding",
        "CostParts",
        "Plan",
        "Progress",
        "Return",
        "Statistics",
        "Trip",
        "Unserved",
        "Visit",
    ),
    "_solver.api": ("solve",),
    "_study.batch": ("solve_many",),
    "_study.compare": ("compare",),
    "_study.stress.api": ("stress",),
    "_study.stress.result": ("Stress",),
}

if not typing.TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in ("exact", "plot"):
            return importlib.import_module(f"{__name__}.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
