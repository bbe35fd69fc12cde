"""Checking the options of the public functions. An option may also have any type of `values`."""

from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._formats.values import ValueType


def check_options(
    given: Mapping[str, Any],
    types: Mapping[str, ValueType],
    faults: list[str] | None = None,
    place: str = "{}",
) -> dict[str, Any]:
    """The options as plain values. `place` is how a fault names its option.

    All faults are raised at once, or added to `faults` if the caller has more to check.
    """
    checked, found = {}, []
    for name, value in given.items():
        try:
            checked[name] = types[name].read(value)
        except InputError as error:
            found += [f"{place.format(name)}: {fault}" for fault in error.faults]
    if faults is not None:
        faults += found
    elif found:
        raise InputError(*found)
    return checked


def such_that(
    holds: Callable[[Any], bool], wanted: str, plain: Callable[[Any], Any] | None = None
) -> ValueType:
    def read(value: object) -> Any:
        if not holds(value):
            raise InputError(f"{quote(value)} cannot be used; give {wanted}")
        return value if plain is None else plain(value)

    return ValueType(read, {})


def optional(given: ValueType) -> ValueType:
    return ValueType(lambda value: None if value is None else given.read(value), {})


def number(low: float, high: float, wanted: str = "") -> ValueType:
    wanted = wanted or f"a number from {low:,} to {high:,}"
    return such_that(lambda value: is_number(value, low, high), wanted, float)


def whole(low: float, high: float, wanted: str = "") -> ValueType:
    wanted = wanted or f"a whole number from {low:,} to {high:,}"
    return such_that(lambda value: is_whole(value, low, high), wanted, int)


def one_of(*words: str) -> ValueType:
    wanted = f"{', '.join(map(quote, words[:-1]))} or {quote(words[-1])}"
    return such_that(
        lambda value: isinstance(value, str) and value in words, wanted, lambda word: words[words.index(word)]
    )


def is_number(value: object, low: float, high: float) -> bool:
    """Whether it lies from `low` to `high`. True, false and NumPy's durations only pass for numbers."""
    if not isinstance(value, Real) or isinstance(value, bool | np.timedelta64):
        return False
    # Made plain first, as NumPy's narrow numbers overflow in a comparison.
    return low <= (int(value) if isinstance(value, Integral) else float(value)) <= high


def is_whole(value: object, low: float, high: float) -> bool:
    """Like `is_number`. As in an instance, ``1e6`` is whole."""
    return isinstance(value, Real) and is_number(value, low, high) and bool(value % 1 == 0)


CALLBACK = optional(such_that(callable, "a function"))
FLAG = such_that(lambda value: isinstance(value, bool), "True or False")
