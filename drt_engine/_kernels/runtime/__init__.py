"""What the kernels are written with: the `kernel` decorator, and named views of flat arrays."""

from drt_engine._kernels.runtime import lowering as _lowering  # noqa: F401  (registers with Numba)
from drt_engine._kernels.runtime.branchless import pick
from drt_engine._kernels.runtime.jit import Kernel, kernel, watch_compilation
from drt_engine._kernels.runtime.structs import Int32, Matrix, Struct, Table, UInt64

__all__ = ["Int32", "Kernel", "Matrix", "Struct", "Table", "UInt64", "kernel", "pick", "watch_compilation"]
