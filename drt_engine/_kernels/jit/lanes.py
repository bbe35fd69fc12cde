"""Four numbers that one vector instruction works on. LLVM picks the instructions that the processor has.

They add, subtract and multiply with each other and with plain numbers. As Python they are a NumPy array.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from drt_engine._kernels.jit.lowering import ViewType, load, locate
from drt_engine._kernels.jit.structs import Int32, Matrix

LANES = 4
Lanes = NDArray[np.float64]
Rows = tuple[int, int, int, int]

_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)


def gather(matrix: Matrix[Int32], rows: Rows, column: int) -> Lanes:
    return np.array([matrix[row, column] for row in rows], float)


def each(number: float) -> Lanes:
    return np.full(LANES, number, float)


def lower(one: Lanes, other: Lanes) -> Lanes:
    return np.where(other < one, other, one)


def higher(one: Lanes, other: Lanes) -> Lanes:
    return np.where(other > one, other, one)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


_LANES = LanesType()


@register_model(LanesType)
class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _vector(builder: Any, values: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(values[0].type, LANES), ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INDEX(lane))
    return vector


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    return (
        value
        if kind == _LANES
        else _vector(builder, [context.cast(builder, value, kind, types.float64)] * LANES)
    )


def _define(function: Any, build: Any) -> None:
    """Let a function of two numbers take lanes for either."""

    @type_callable(function)
    def type_it(_: Any) -> Any:
        return lambda one, other: _LANES if _LANES in (one, other) else None

    @lower_builtin(function, LanesType, LanesType)
    @lower_builtin(function, LanesType, types.Number)
    @lower_builtin(function, types.Number, LanesType)
    def lower_it(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        return build(
            builder, *(_spread(context, builder, *given) for given in zip(arguments, call.args, strict=True))
        )


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(lower, lambda builder, one, other: builder.select(builder.fcmp_ordered("<", other, one), other, one))
_define(higher, lambda builder, one, other: builder.select(builder.fcmp_ordered(">", other, one), other, one))


@type_callable(each)
def type_each(_: Any) -> Any:
    return lambda number: _LANES


@lower_builtin(each, types.Number)
def lower_each(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return _spread(context, builder, arguments[0], call.args[0])


@type_callable(operator.getitem)
def type_lane(_: Any) -> Any:
    return lambda lanes, lane: types.float64(lanes, types.int64) if lanes == _LANES else None


@lower_builtin(operator.getitem, LanesType, types.int64)
def lower_lane(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return builder.extract_element(*arguments)


@type_callable(gather)
def type_gather(_: Any) -> Any:
    return lambda matrix, rows, column: _LANES(matrix, types.UniTuple(types.int64, LANES), types.int64)


@lower_builtin(gather, ViewType, types.UniTuple, types.int64)
def lower_gather(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    kind, (matrix, rows, column) = call.args[0], arguments
    cells = (
        locate(context, builder, kind, matrix, cgutils.pack_array(builder, [row, column]))
        for row in cgutils.unpack_tuple(builder, rows)
    )
    values = [builder.trunc(load(context, builder, cell, kind.element, kind.name), _INDEX) for cell in cells]
    return builder.sitofp(_vector(builder, values), _VECTOR)
