"""Other views of one problem. Requests and candidates keep their rows, so solutions carry over."""

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.matrices import reorder
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.jit import Array, Int32, Matrix

_PLACES_IN_CACHE = 600
"""Up to here the matrices fit the cache in any order."""


def favour_bus_time(problem: Problem, cost_share: float) -> Problem:
    """The same problem with all its prices times `cost_share`, and a price of one on each vehicle-minute."""
    requests, candidates, kinds = problem.requests.copy(), problem.candidates.copy(), problem.kinds.copy()
    requests.array["direct_cost"] *= cost_share
    candidates.array["direct_cost"] *= cost_share
    kinds.array["fixed_cost"] = 0
    weights = {name: cost_share * getattr(problem, name) for name in ("walk", "ride", "wait", "metre")}
    return problem.replace(requests=requests, candidates=candidates, kinds=kinds, drive=1 / 60, **weights)


def with_fleet(problem: Problem, kind_of: NDArray[np.intp]) -> Problem:
    """The same problem with only these vehicles, given by their kinds in ascending order."""
    kinds = problem.kinds.copy()
    kinds.array["count"] = count = np.bincount(kind_of, minlength=len(kinds))
    kinds.array["first_vehicle"] = np.cumsum(count) - count
    return problem.replace(kinds=kinds)


def with_local_stops(problem: Problem) -> Problem:
    """The same problem with each station's stops numbered together, so that their roads share cache lines."""
    places = len(problem.seconds)
    if min(places, len(problem.candidates)) <= _PLACES_IN_CACHE:
        return problem
    candidates = problem.candidates.copy()
    stop = candidates.array["stop"]
    station = np.zeros(places, np.int64)
    station[stop] = problem.requests.array["station"][candidates.array["request"]]
    stops = np.flatnonzero(np.bincount(stop))
    order = np.arange(places)
    order[stops] = stops[np.argsort(station[stops], kind="stable")]
    if (np.diff(order) > 0).all():
        return problem
    candidates.array["stop"] = np.argsort(order)[stop]
    rows: Array[Int32] = Array(Int32, places, order)

    def reordered(matrix: Matrix[Int32], needed: bool = True) -> Matrix[Int32]:
        result: Matrix[Int32] = Matrix(Int32, np.empty((places, places) if needed else (0, 0), np.int32))
        reorder(matrix, rows, result)
        return result

    return problem.replace(
        candidates=candidates,
        dwell=Array(Int32, places, problem.dwell.array[order]),
        best_depot=Matrix(Int32, problem.best_depot.array[:, order]),
        seconds=reordered(problem.seconds),
        seconds_to=reordered(problem.seconds_to),
        metres=reordered(problem.metres, problem.counts_metres),
        metres_to=reordered(problem.metres_to, problem.metre > 0),
    )
