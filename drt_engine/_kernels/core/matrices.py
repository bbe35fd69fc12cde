"""The passes over the whole place matrix, which NumPy would need temporary copies for."""

from drt_engine._kernels.core.problem import NO_ROAD
from drt_engine._kernels.jit import Array, Int32, Matrix, kernel

_BLOCK = 32
"""Rows and columns transposed at a time, so that both blocks stay in the cache."""


@kernel
def fold_dwell(seconds: Matrix[Int32], dwell: Array[Int32]) -> None:
    """Turn driving times, negative where there is no road, into `Problem.seconds`."""
    for origin in range(len(seconds)):
        for target in range(len(seconds)):
            driving = seconds[origin, target]
            seconds[origin, target] = NO_ROAD if driving < 0 else min(driving + dwell[origin], NO_ROAD)
        seconds[origin, origin] = 0


@kernel
def transpose(source: Matrix[Int32], result: Matrix[Int32]) -> None:
    size = len(source)
    for top in range(0, size, _BLOCK):
        for column in range(size):
            for row in range(top, min(top + _BLOCK, size)):
                result[column, row] = source[row, column]


@kernel
def reorder(source: Matrix[Int32], order: Array[Int32], result: Matrix[Int32]) -> None:
    for row in range(len(result)):
        origin = order[row]
        for column in range(len(result)):
            result[row, column] = source[origin, order[column]]
