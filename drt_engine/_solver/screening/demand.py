"""Sets of requests as NumPy columns, and their trips alone."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.reach import Attempt, try_alone
from drt_engine._kernels.jit import Array, Int32

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

NO_ORIGINS: Array[Int32] = Array(Int32, 0)


class Boardings:
    """One entry for each candidate stop of some requests, which must all have a candidate."""

    def __init__(self, problem: Problem, rows: Ints) -> None:
        requests = problem.requests.array[rows]
        first = requests["first_candidate"].astype(np.int64)
        counts = requests["end_candidate"] - first
        self.rows = rows
        self.starts = np.cumsum(counts) - counts
        self.owner = np.repeat(np.arange(len(rows)), counts)  # a position in `rows`
        candidates = np.arange(len(self.owner)) + (first - self.starts)[self.owner]
        self.stop: Ints = problem.candidates.array["stop"][candidates].astype(np.int64)
        self.seats, self.station, self.opens, self.closes, self.earliest, self.latest = (
            requests[name].astype(np.int64)[self.owner]
            for name in ("seats", "station", "opens", "closes", "earliest", "latest")
        )

    def least(self, values: Ints) -> Ints:
        """Each request's least value."""
        return np.minimum.reduceat(values, self.starts)

    def most(self, values: Ints) -> Ints:
        return np.maximum.reduceat(values, self.starts)

    def some(self, holds: Mask) -> Mask:
        """For each request, whether this holds at one of its stops."""
        return np.logical_or.reduceat(holds, self.starts)


def grouped(keys: NDArray[Any]) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    for positions in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1) if len(keys) else ():
        yield int(keys[positions[0]]), positions


def attempt_alone(
    problem: Problem, rows: Ints, kind: int | None = None, origins: Ints | None = None
) -> NDArray[Any]:
    """An `Attempt` for each request, on one kind of vehicle or on any.

    The trip is its vehicle's only one, unless `origins` tells where else than at a depot it may start.
    """
    attempts = Array.of(Attempt, len(rows), request=rows)
    first, end = (0, len(problem.kinds)) if kind is None else (kind, kind + 1)
    places = NO_ORIGINS if origins is None else Array(Int32, len(origins), origins)
    try_alone(problem, attempts, first, end, places, origins is None, len(rows))
    return attempts.array


def has_company(problem: Problem, rows: Ints) -> Mask:
    """For each request, whether another of `rows` could arrive at the same station at the same time."""
    requests = problem.requests.array[rows]
    earliest = np.maximum(requests["earliest"], requests["opens"])
    latest = np.minimum(requests["latest"], requests["closes"] + problem.max_trip_seconds)
    offset = requests["station"].astype(np.int64) << 32  # lays the stations' days end to end
    begins, ends = offset + earliest, offset + np.maximum(earliest, latest)
    overlapping = np.searchsorted(np.sort(begins), ends, "right") - np.searchsorted(np.sort(ends), begins)
    return np.asarray(overlapping > 1)
