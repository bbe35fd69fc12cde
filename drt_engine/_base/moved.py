"""Lets the pickles of earlier releases load. They name each class and function by the module that held it."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "drt_engine._colony": "drt_engine._solver.colony.parameters",
    "drt_engine._errors": "drt_engine._base.errors",
    "drt_engine._export.api": "drt_engine._output.export.api",
    "drt_engine._frozen": "drt_engine._base.frozen",
    "drt_engine._generate": "drt_engine._build.generate",
    "drt_engine._gtfs.api": "drt_engine._sources.gtfs.api",
    "drt_engine._instance": "drt_engine._model.instance",
    "drt_engine._io.instance_reader": "drt_engine._formats.instance.reader",
    "drt_engine._io.plan_reader": "drt_engine._formats.plan.reader",
    "drt_engine._page.api": "drt_engine._output.report.api",
    "drt_engine._plan": "drt_engine._model.plan",
    "drt_engine._solve": "drt_engine._solver.api",
    "drt_engine._travel": "drt_engine._model.travel",
}
_PACKAGES = {name.rpartition(".")[0] for name in MOVED} - {"drt_engine"}


class FormerNames:
    """Python asks it last, for a module that has no file, and gets the module that took its place."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in _PACKAGES:
            return ModuleSpec(name, None, is_package=True)  # empty, but imported on the way to its modules
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
