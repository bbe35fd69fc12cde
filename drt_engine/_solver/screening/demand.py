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


class Rides:
    """One entry for each candidate stop of some requests, which must all have a candidate.

    A party gets on at the place `on`, between `on_from` and `on_by`, and off likewise. One of the two places
    is its stop and the other its station, so a proof in these terms holds for both directions.
    """

    def __init__(self, problem: Problem, rows: Ints) -> None:
        requests = problem.requests.array[rows]
        first = requests["first_candidate"].astype(np.int64)
        counts = requests["end_candidate"] - first
        self.rows = rows
        self.starts = np.cumsum(counts) - counts
        self.owner = np.repeat(np.arange(len(rows)), counts)  # a position in `rows`
        self.request: Ints = rows[self.owner]
        candidates = np.arange(len(self.owner)) + (first - self.starts)[self.owner]
        self.stop: Ints = problem.candidates.array["stop"][candidates].astype(np.int64)
        station, opens, closes, earliest, latest = (
            requests[name].astype(np.int64)[self.owner]
            for name in ("station", "opens", "closes", "earliest", "latest")
        )
        self.home: Mask = requests["home"][self.owner]
        self.service = services(requests)[self.owner]
        self.on, self.off = self._in_order(self.stop, station)
        self.on_from, self.off_from = self._in_order(opens, earliest)
        self.on_by, self.off_by = self._in_order(closes, latest)

    def _in_order(self, at_stop: Ints, at_station: Ints) -> tuple[Ints, Ints]:
        if not self.home.any():
            return at_stop, at_station
        return np.where(self.home, at_station, at_stop), np.where(self.home, at_stop, at_station)

    def least(self, values: Ints) -> Ints:
        """Each request's least value."""
        return np.minimum.reduceat(values, self.starts)

    def most(self, values: Ints) -> Ints:
        return np.maximum.reduceat(values, self.starts)

    def some(self, holds: Mask) -> Mask:
        """For each request, whether this holds at one of its stops."""
        return np.logical_or.reduceat(holds, self.starts)


def services(requests: NDArray[Any]) -> Ints:
    """A number for each request's station and direction. `divmod(service, 2)` gives them back."""
    return np.asarray(2 * requests["station"].astype(np.int64) + requests["home"])


def trip_ends(problem: Problem, rows: Ints) -> Ints:
    """The places at which trips of these requests can end."""
    requests = problem.requests.array
    home = requests["home"][rows]
    return np.union1d(requests["station"][rows[~home]], Rides(problem, rows[home]).stop)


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
    """For each request, whether the times allow another of `rows` on the same trip."""
    requests, longest = problem.requests.array[rows], problem.max_trip_seconds
    home, ride = requests["home"], np.minimum(requests["max_ride"], longest)
    # When a trip for it can call at its station.
    earliest = np.maximum(requests["earliest"], requests["opens"] - ride * home)
    latest = np.maximum(earliest, np.minimum(requests["latest"], requests["closes"] + ride * ~home))
    offset = services(requests) << 32  # lays the services' days end to end
    calls = offset + earliest, offset + latest
    company = _overlaps(*calls, *calls) > 1
    # A trip that boards at one station may arrive at any, within its longest duration.
    latest = latest + longest * home
    for side in (home, ~home):
        company[side] |= _overlaps(earliest[side], latest[side], earliest[~side], latest[~side]) > 0
    return company


def _overlaps(begins: Ints, ends: Ints, other_begins: Ints, other_ends: Ints) -> Ints:
    """For each interval, how many of the others it meets."""
    begun = np.searchsorted(np.sort(other_begins), ends, "right")
    return np.asarray(begun - np.searchsorted(np.sort(other_ends), begins))
