"""Prepares the search for each request's neighbours."""

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.neighbours import Crowd, RequestsByStop, find_neighbours
from drt_engine._kernels.annealing.worker import Neighbours
from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._kernels.jit import Array, Int32, Matrix

_STOPS_PER_NEIGHBOUR = 4
"""How far out to look. Most requests at a nearby stop are bound for another train."""

_REQUESTS_PER_SLICE = 2000
"""About 20 ms of work, so that Ctrl-C is seen."""


def spans(problem: Problem, rows: NDArray[np.integer]) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
    """For each request, a span that ends when it would best be served, and meets those of likely sharers."""
    requests = problem.requests.array[rows]
    earliest, latest, home = requests["earliest"], requests["latest"], requests["home"]
    if not problem.whole_day or not len(rows):
        return earliest, latest
    # Riders to and from the station meet at the stops.
    ride = int(np.median(requests["round_trip"] % NO_ROAD)) // 2
    wanted = np.where(home, earliest + ride, latest - ride)
    middle = (np.maximum(earliest, requests["opens"]) + np.minimum(latest, requests["closes"])) // 2
    waits = (requests["wait_weight"] > 0) & (problem.wait > 0)
    if not waits.any():  # then time matters less than place
        return np.zeros_like(middle), middle // 2
    moment = np.maximum(np.where(waits, wanted, middle), 0)
    return np.maximum(moment - (latest - earliest), 0), moment


def neighbours_of(problem: Problem, servable: NDArray[np.int64], width: int) -> Neighbours:
    """For each of `servable`, itself and the `width - 1` nearest others."""
    requests = problem.requests.array[servable]
    stop = problem.candidates.array["stop"][requests["first_candidate"]]
    requests["earliest"], requests["latest"] = spans(problem, servable)
    keys = np.stack((requests["earliest"], requests["station"], requests["latest"], stop))
    order = np.lexsort(keys)
    rows, firsts = servable[order], np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
    sizes, stop = np.diff(firsts, append=len(rows)), stop[order][firsts]
    columns = {name: requests[name][order][firsts] for name in ("station", "earliest", "latest")}
    starts = np.flatnonzero(np.diff(stop, prepend=-1, append=-1))
    stops = len(starts) - 1
    by_stop = RequestsByStop(
        requests=Array(Int32, len(rows), rows),
        crowds=Array.of(Crowd, len(firsts), first=firsts, size=sizes, stop=stop, **columns),
        starts=Array(Int32, len(starts), starts),
        near_stops=Array(int, min(stops, _STOPS_PER_NEIGHBOUR * width)),
        near_requests=Array(int, width),
    )
    alike: Array[Int32] = Array(Int32, len(problem.requests))
    alike.array[rows] = np.roll(rows, -1)
    alike.array[rows[firsts + sizes - 1]] = rows[firsts]
    neighbours: Matrix[Int32] = Matrix(Int32, np.zeros((len(problem.requests), width), np.int32))
    step = max(1, _REQUESTS_PER_SLICE * stops // (len(servable) + 10 * stops))
    for first in range(0, stops, step):
        find_neighbours(problem, by_stop, neighbours, first, min(first + step, stops))
    return Neighbours(neighbours, alike)
