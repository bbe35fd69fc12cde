"""The back end for the tested versions of Numba, with shortcuts through its internals.

`benchmarks/back_ends.py` measures what each shortcut buys.
"""

import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from drt_engine._kernels.jit import linking, plain
from drt_engine._kernels.jit.cache import CacheFile


class DirectCache(NullCache):
    """Loads machine code at once. Numba's cache first imports all that Numba can compile."""

    def __init__(self, file: CacheFile) -> None:
        self.file = file

    def load_overload(self, _: Any, context: Any) -> Any:
        content = self.file.read()
        if content is None:
            return None
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, _: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses that hold in this process alone
            self.file.write(serialize.dumps(result._reduce()))


def callee(function: Callable[..., Any]) -> Any:
    return linking.Callee(function, plain.OPTIONS)


def entry(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    dispatcher = numba.njit(pipeline_class=linking.UnitCompiler, **plain.OPTIONS)(function)
    processor = dispatcher.targetctx.codegen().magic_tuple()
    dispatcher._cache = DirectCache(CacheFile(function, processor))
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


def caller(dispatcher: Any) -> Any:
    """The machine code itself: the dispatcher is slow to tell the types of structs."""
    return dispatcher.get_overload(dispatcher.signatures[0])
