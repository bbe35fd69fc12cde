"""Figures of plans and comparisons. Needs the extra ``plot``.

Each function draws on the Matplotlib `ax` that it is given, or else on a new pyplot figure, and returns the
axes.
"""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError(
        'figures need Matplotlib; install it with: pip install "drt-engine[plot]"', name="matplotlib"
    ) from error

from drt_engine.plot._convergence import convergence
from drt_engine.plot._fleets import fleet_comparison
from drt_engine.plot._map import route_map
from drt_engine.plot._sync import sync_comparison
from drt_engine.plot._time_distance import time_distance
from drt_engine.plot._tradeoff import punctuality_comparison
from drt_engine.plot._weakest import weakest_trips

__all__ = [
    "convergence",
    "fleet_comparison",
    "punctuality_comparison",
    "route_map",
    "sync_comparison",
    "time_distance",
    "weakest_trips",
]
