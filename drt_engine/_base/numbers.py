"""Numbers given as options. They are made plain before any comparison, as NumPy's overflow or raise."""

from numbers import Integral, Real

import numpy as np


def is_number(value: object, low: float, high: float) -> bool:
    """Whether it lies from `low` to `high`. True, false and NumPy's durations only pass for numbers."""
    if not isinstance(value, Real) or isinstance(value, bool | np.timedelta64):
        return False
    try:
        return low <= (int(value) if isinstance(value, Integral) else float(value)) <= high
    except OverflowError:
        return False


def is_whole(value: object, low: float, high: float) -> bool:
    """Like `is_number`. As in an instance, ``1e6`` is whole."""
    return isinstance(value, Real) and is_number(value, low, high) and bool(value % 1 == 0)
