"""Compiles a kernel and all that it calls as one unit.

Plain Numba optimises each function and makes machine code of it, then does both again inside every caller,
up the whole chain of calls. Doing it once, at the top, halves the compilation. LLVM then also knows every
caller of each function, and inlines and simplifies more.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral


class _Piece(JITCodeLibrary):
    """Code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Unit(JITCodeLibrary):
    """Code that keeps what it has linked in to itself."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and "drt_engine" in function.name:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class PieceCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Piece(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class UnitCompiler(Compiler):
    """For a kernel that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unit(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class Callee(CPUDispatcher):
    """A kernel as other kernels see it."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        options = options | {"nopython": True, "no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=PieceCompiler)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile the kernel again for each constant that it is called with."""
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)

    def add_overload(self, result: Any) -> None:
        key = object()  # in place of the machine code that Numba would know it by
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)
