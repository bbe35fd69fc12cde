"""What threads need to take turns at shared memory, without the GIL."""

import threading
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable

from drt_engine._kernels.jit.lowering import ViewType, locate
from drt_engine._kernels.jit.structs import Array

_AS_PYTHON = threading.Lock()


def peek(cells: Array[int], index: int) -> int:
    """Read a cell afresh, and see all that its writer had written before."""
    return cells[index]


def exchange(cells: Array[int], index: int, value: int) -> int:
    """Write a cell and return what it held, in one step."""
    with _AS_PYTHON:
        held, cells[index] = cells[index], value
    return held


@type_callable(peek)
def type_peek(_: Any) -> Any:
    return lambda cells, index: types.int64(cells, types.int64)


@type_callable(exchange)
def type_exchange(_: Any) -> Any:
    return lambda cells, index, value: types.int64(cells, types.int64, types.int64)


def _cell(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    address = locate(context, builder, call.args[0], *arguments[:2])
    return builder.bitcast(address, context.get_value_type(types.int64).as_pointer())


@lower_builtin(peek, ViewType, types.int64)
def lower_peek(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.load_atomic(_cell(context, builder, call, arguments), "acquire", 8)


@lower_builtin(exchange, ViewType, types.int64, types.int64)
def lower_exchange(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.atomic_rmw("xchg", _cell(context, builder, call, arguments), arguments[2], "acq_rel")
