"""When a trip reaches and leaves each of its stops, also where the feed leaves that blank."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._sources.gtfs.columns import BLANK, DAY
from drt_engine._sources.gtfs.stop_times import Calls
from drt_engine._sources.gtfs.stops import Stops, positions


def leaving_times(calls: Calls, stops: Stops) -> NDArray[np.int64]:
    """Seconds for each call of one trip; `BLANK` only before its first or after its last given time."""
    leaves = _given(calls.departure, calls.arrival)
    timed = np.flatnonzero(leaves != BLANK)
    for gap in np.flatnonzero(np.diff(timed) > 1):
        before, after = timed[gap : gap + 2]
        dwell = 0 if calls.arrival[after] == BLANK else (leaves[after] - calls.arrival[after]) % DAY
        ride = max(0, leaves[after] - (dwell if dwell < DAY // 2 else 0) - leaves[before])
        shares = _shares(calls.at(slice(before, after + 1)), stops)
        leaves[before + 1 : after] = leaves[before] + np.rint(ride * shares[1:-1])
    return leaves


def arriving_times(calls: Calls, stops: Stops) -> NDArray[np.int64]:
    """As `leaving_times`, for the other end of each halt."""
    arrives = _given(calls.arrival, calls.departure)
    return np.where(arrives == BLANK, leaving_times(calls, stops), arrives)


def _given(wanted: NDArray[Any], fallback: NDArray[Any]) -> NDArray[np.int64]:
    times = np.where(wanted == BLANK, fallback, wanted).astype(np.int64)
    timed = np.flatnonzero(times != BLANK)
    # Against the reference, some feeds go on from 23:58 to 00:03.
    times[timed[1:]] += DAY * np.cumsum(np.diff(times[timed]) < -DAY // 2)
    return times


def _shares(calls: Calls, stops: Stops) -> NDArray[Any]:
    """How far along each call lies, from 0 to 1: by the shape, else by straight lines, else evenly."""
    legs = np.diff(calls.distance.astype(float))
    if not _measured(legs):
        points = positions([stops.places[stop] for stop in calls.stop.tolist()])
        legs = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if not _measured(legs):
        legs = np.ones(len(legs))
    return np.concatenate([[0], np.cumsum(legs) / legs.sum()])


def _measured(legs: NDArray[Any]) -> bool:
    return bool((legs >= 0).all() and legs.any())  # NaN fails the comparison
