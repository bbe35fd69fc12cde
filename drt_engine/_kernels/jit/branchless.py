"""A choice without a branch."""

from typing import Any, TypeVar

from numba import types
from numba.extending import lower_builtin, type_callable

from drt_engine._kernels.jit.lowering import widened

T = TypeVar("T", int, float)


def pick(condition: bool, if_true: T, if_false: T) -> T:
    """`if_true if condition else if_false`, for a condition that the processor cannot predict.

    LLVM turns plain conditionals in a loop into jumps, each of which costs a dozen cycles when it surprises.
    """
    return if_true if condition else if_false


@type_callable(pick)
def type_pick(_: Any) -> Any:
    return lambda condition, if_true, if_false: widened(if_true)


@lower_builtin(pick, types.Boolean, types.Number, types.Number)
def lower_pick(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    values = [context.cast(builder, arguments[k], call.args[k], call.return_type) for k in (1, 2)]
    chosen = builder.select(arguments[0], *values)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen
