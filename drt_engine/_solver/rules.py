"""The kernels' rules as plain Python. They take anything with the right fields, NumPy columns included."""

from collections.abc import Callable
from typing import Any

from drt_engine._kernels.core import routing, rules

fits: Callable[..., Any] = rules.fits.function
shifted_window: Callable[..., Any] = rules.shifted_window.function
riders_cost: Callable[..., Any] = rules.riders_cost.function
penalised_change: Callable[..., Any] = routing.penalised_change.function
