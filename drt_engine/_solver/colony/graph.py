"""Builds the graph that ants walk."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.colony.trails import Graph
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.jit import Array, Int32
from drt_engine._solver.neighbours import neighbours_of

COMPLETE_UP_TO = 2000
"""Requests up to which each has an edge to every other. That many take up to 16 MB, and 32 MB a worker."""

LIST_LENGTH = 48
"""Edges from each request beyond that: a few busloads, so that a trip seldom ends for want of one."""

LARGEST_WAVE = 2000
"""Each trip's start reads a whole wave, so larger ones are split to keep an ant's time linear."""

_PAIRS_AT_A_TIME = 2**18
"""Keeps the temporary arrays small, and lets Ctrl-C through."""

_Edges = tuple[NDArray[Any], NDArray[Any]]  # how many leave each node, and their targets


def build_graph(problem: Problem, servable: NDArray[np.int64]) -> Graph:
    """The edges that a trip could use. `servable` must be in ascending order."""
    stops = _nearest_stops(problem)
    blocks = [*_between_requests(problem, servable, stops), _from_waves(problem, servable, stops)]
    counts, targets = map(np.concatenate, zip(*blocks, strict=True))
    waves = len(counts) - len(servable)
    leaving = np.zeros(1 + len(problem.requests) + waves, np.int64)
    leaving[1 + servable], leaving[-waves:] = counts[:-waves], counts[-waves:]
    return Graph(
        first_edge=Array(Int32, len(leaving), np.cumsum(leaving)),
        target=Array(Int32, len(targets), targets),
    )


def _nearest_stops(problem: Problem) -> NDArray[Any]:
    """By request, the stop with the shortest walk."""
    candidates, requests = problem.candidates.array, problem.requests.array
    order = np.lexsort((candidates["walk_seconds"], candidates["request"]))
    by_walk: NDArray[Any] = candidates["stop"][order]
    return by_walk.take(requests["first_candidate"], mode="clip")  # an unservable one may have none


def _between_requests(problem: Problem, servable: NDArray[np.int64], stops: NDArray[Any]) -> Iterator[_Edges]:
    """From each request to those that could board before it: same station, an arrival that suits both."""
    station, earliest, latest = (
        problem.requests.array[name].copy() for name in ("station", "earliest", "latest")
    )
    if len(servable) <= COMPLETE_UP_TO:
        lists = np.broadcast_to(servable, (len(problem.requests), len(servable)))
    else:
        lists = neighbours_of(problem, servable, LIST_LENGTH).nearest.array
    for rows in np.array_split(servable, 1 + len(servable) * lists.shape[1] // _PAIRS_AT_A_TIME):
        own, others = rows[:, None], lists[rows]
        shares = (others != own) & (station[others] == station[own])
        shares &= (earliest[others] <= latest[own]) & (earliest[own] <= latest[others])
        seconds = problem.seconds_to.array[stops[own], stops[others]].astype(np.int64)
        keys = np.sort(np.where(shares, seconds << 32 | others, -1), axis=1)
        keys = keys[keys >= 0]
        yield shares.sum(axis=1), keys.astype(np.int32)


def _from_waves(problem: Problem, servable: NDArray[np.int64], stops: NDArray[Any]) -> _Edges:
    """From each station and due time, the earliest first, to the requests that are due there and then."""
    requests = problem.requests.array[servable]
    seconds = problem.seconds.array[stops[servable], requests["station"]]
    due = requests["latest"]
    order = np.lexsort((seconds, requests["station"], due))
    starts = (np.diff(due[order], prepend=-1) != 0) | (np.diff(requests["station"][order], prepend=-1) != 0)
    place = np.arange(len(order))
    starts |= (place - np.maximum.accumulate(place * starts)) % LARGEST_WAVE == 0
    counts = np.diff(np.flatnonzero(starts), append=len(order))
    return counts, servable[order].astype(np.int32)
