"""Choices without a branch."""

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


def least(*values: T) -> T:
    """What `min` means in a kernel. Numba's own is compiled anew for each mix of types, and tests for NaN."""
    return min(values)


def greatest(*values: T) -> T:
    return max(values)


BUILTINS = {"min": least, "max": greatest}


def _register_extreme(function: Any, beats: str) -> None:
    @type_callable(function)
    def type_extreme(_: Any) -> Any:
        def typer(first: Any, second: Any, third: Any = None, fourth: Any = None) -> Any:
            kinds = (first, second, third, fourth)
            return types.float64 if any(isinstance(kind, types.Float) for kind in kinds) else types.int64

        return typer

    @lower_builtin(function, types.VarArg(types.Any))
    def lower_extreme(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        kind = call.return_type
        compare = builder.fcmp_ordered if isinstance(kind, types.Float) else builder.icmp_signed
        best, *others = (
            context.cast(builder, *given, kind) for given in zip(arguments, call.args, strict=True)
        )
        for value in others:
            best = builder.select(compare(beats, value, best), value, best)
        return best


_register_extreme(least, "<")
_register_extreme(greatest, ">")
