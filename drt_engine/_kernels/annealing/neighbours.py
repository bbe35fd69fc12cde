"""Each request's nearest others in space and time, found in time linear in the requests."""

from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._kernels.jit import Array, Int32, Matrix, Struct, kernel

APART = 600
"""Seconds added between requests that no trip can share. They stay neighbours, as they compete for buses."""

TIME_SHIFT = 2
"""Due times count a quarter as much as driving times: a train apart is about as far as a short drive."""


class PlacedRequest(Struct):
    """A request at its best stop."""

    request: Int32
    stop: Int32
    station: Int32
    earliest: Int32
    latest: Int32


class RequestsByStop(Struct):
    requests: Array[PlacedRequest]  # sorted by stop, then by `latest`
    starts: Array[Int32]  # where each inhabited stop's requests start, and where the last one's end
    near_stops: Array[int]  # scratch: distance << 32 | row, ascending
    near_requests: Array[int]


@kernel
def keep_if_near(nearest: Array[int], distance: int, row: int) -> None:
    key, place = distance << 32 | row, len(nearest) - 1
    if key < nearest[place]:
        while place > 0 and nearest[place - 1] > key:
            nearest[place] = nearest[place - 1]
            place -= 1
        nearest[place] = key


@kernel
def forget(nearest: Array[int]) -> None:
    for place in range(len(nearest)):
        nearest[place] = 4 * NO_ROAD << 32


@kernel
def first_due(by_stop: RequestsByStop, start: int, end: int, latest: int) -> int:
    while start < end:
        middle = (start + end) >> 1
        if by_stop.requests[middle].latest < latest:
            start = middle + 1
        else:
            end = middle
    return start


@kernel
def rank_requests(by_stop: RequestsByStop, own: int) -> None:
    """Fill `near_requests` from the stops in `near_stops`, outwards until none can hold a nearer request."""
    placed, nearest, width = by_stop.requests[own], by_stop.near_requests, len(by_stop.near_requests)
    forget(nearest)
    for place in range(len(by_stop.near_stops)):
        drive, group = by_stop.near_stops[place] >> 32, by_stop.near_stops[place] & 0xFFFFFFFF
        if drive >= nearest[width - 1] >> 32:
            break
        start, end = by_stop.starts[group], by_stop.starts[group + 1]
        if end - start > 2 * width:  # a crowded stop: only those nearest in time can matter
            middle = own if start <= own < end else first_due(by_stop, start, end, placed.latest)
            start, end = max(start, middle - width), min(end, middle + width)
        for row in range(start, end):
            other = by_stop.requests[row]
            apart = (other.station != placed.station) + (
                (other.earliest > placed.latest) | (placed.earliest > other.latest)
            )
            distance = 1 + drive + (abs(other.latest - placed.latest) >> TIME_SHIFT) + APART * apart
            keep_if_near(nearest, 0 if row == own else distance, row)


@kernel
def find_neighbours(
    problem: Problem, by_stop: RequestsByStop, neighbours: Matrix[Int32], first: int, end: int
) -> None:
    """Fill the rows of `neighbours` for the requests at the inhabited stops from `first` to before `end`."""
    groups = len(by_stop.starts) - 1
    for group in range(first, end):
        stop = by_stop.requests[by_stop.starts[group]].stop
        forget(by_stop.near_stops)
        for step in range(groups):
            # Outwards in the list, where near stops tend to be near, so that few displace those already kept.
            other = group + (step >> 1 if step & 1 == 0 else ~(step >> 1))
            other += groups * ((other < 0) - (other >= groups))
            there = by_stop.requests[by_stop.starts[other]].stop
            drive = min(problem.seconds[stop, there], problem.seconds_to[stop, there])
            keep_if_near(by_stop.near_stops, 0 if other == group else 1 + drive, other)
        for own in range(by_stop.starts[group], by_stop.starts[group + 1]):
            rank_requests(by_stop, own)
            for place in range(len(by_stop.near_requests)):
                row = by_stop.near_requests[place] & 0xFFFFFFFF
                neighbours[by_stop.requests[own].request, place] = by_stop.requests[row].request
