"""What the kernels are written with: the `kernel` decorator, and named views of flat arrays."""

from drt_engine._kernels.jit import lowering as _lowering  # noqa: F401  (registers with Numba)
from drt_engine._kernels.jit.atomics import exchange, peek
from drt_engine._kernels.jit.branchless import pick
from drt_engine._kernels.jit.decorator import Kernel, Switch, kernel, watch_compilation
from drt_engine._kernels.jit.structs import Array, Int32, Matrix, Struct, UInt64

__all__ = [
    "Array",
    "Int32",
    "Kernel",
    "Matrix",
    "Struct",
    "Switch",
    "UInt64",
    "exchange",
    "kernel",
    "peek",
    "pick",
    "watch_compilation",
]
