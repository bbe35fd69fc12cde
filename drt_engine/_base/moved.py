"""Lets the pickles of earlier releases load. A pickle names each class by the module that held it."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "drt_engine._colony": "drt_engine._solver.colony.parameters",
    "drt_engine._errors": "drt_engine._base.errors",
    "drt_engine._frozen": "drt_engine._base.frozen",
    "drt_engine._instance": "drt_engine._model.instance",
    "drt_engine._plan": "drt_engine._model.plan",
    "drt_engine._travel": "drt_engine._model.travel",
}


class FormerNames:
    """Python asks it last, for a module that has no file, and gets the module that took its place."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
