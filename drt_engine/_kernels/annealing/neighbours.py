"""Each request's nearest others in space and time, found in time linear in the requests."""

from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._kernels.jit import Array, Int32, Matrix, Struct, kernel

APART = 600
"""Seconds added between requests that no trip can share. They stay neighbours, as they compete for buses."""

TIME_SHIFT = 1
"""Due times count half as much as driving times, as riders of one train compete for the same minutes."""

CROWD, SAMPLED = 150, 3
"""Seconds added for every so many of a crowd, so that one crowd does not fill a list and hide the others."""

_STRIDE = 1_000_003
"""A prime above any crowd's size. Steps of it reach every member, and spread a sample over all its trips."""


class Crowd(Struct):
    """The requests that have the same best stop, station and due time. Most are crowds of one."""

    first: Int32  # in `RequestsByStop.requests`
    size: Int32
    stop: Int32
    station: Int32
    earliest: Int32
    latest: Int32


class RequestsByStop(Struct):
    requests: Array[Int32]  # crowd by crowd
    crowds: Array[Crowd]  # sorted by stop, then by `latest`
    starts: Array[Int32]  # where each inhabited stop's crowds start, and where the last one's end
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
        if by_stop.crowds[middle].latest < latest:
            start = middle + 1
        else:
            end = middle
    return start


@kernel
def rank_requests(by_stop: RequestsByStop, own: int, member: int) -> None:
    """Fill `near_requests` for a member of the crowd `own`, from the stops in `near_stops` outwards."""
    crowd, nearest, width = by_stop.crowds[own], by_stop.near_requests, len(by_stop.near_requests)
    forget(nearest)
    for place in range(len(by_stop.near_stops)):
        drive, group = by_stop.near_stops[place] >> 32, by_stop.near_stops[place] & 0xFFFFFFFF
        if drive >= nearest[width - 1] >> 32:
            break
        start, end = by_stop.starts[group], by_stop.starts[group + 1]
        if end - start > 2 * width:  # only those nearest in time can matter
            middle = own if start <= own < end else first_due(by_stop, start, end, crowd.latest)
            start, end = max(start, middle - width), min(end, middle + width)
        for row in range(start, end):
            other = by_stop.crowds[row]
            apart = (other.station != crowd.station) + (
                (other.earliest > crowd.latest) | (crowd.earliest > other.latest)
            )
            distance = 1 + drive + (abs(other.latest - crowd.latest) >> TIME_SHIFT) + APART * apart
            for turn in range(min(other.size, width)):
                further = 0 if row == own and turn == 0 else distance + CROWD * (turn // SAMPLED)
                if further > nearest[width - 1] >> 32:
                    break
                offset = 0 if other.size == 1 else (member + turn * _STRIDE) % other.size
                keep_if_near(nearest, further, other.first + offset)


@kernel
def find_neighbours(
    problem: Problem, by_stop: RequestsByStop, neighbours: Matrix[Int32], first: int, end: int
) -> None:
    """Fill the rows of `neighbours` for the requests at the inhabited stops from `first` to before `end`."""
    groups = len(by_stop.starts) - 1
    for group in range(first, end):
        stop = by_stop.crowds[by_stop.starts[group]].stop
        forget(by_stop.near_stops)
        for step in range(groups):
            # Outwards in the list, where near stops tend to be near, so that few displace those already kept.
            other = group + (step >> 1 if step & 1 == 0 else ~(step >> 1))
            other += groups * ((other < 0) - (other >= groups))
            there = by_stop.crowds[by_stop.starts[other]].stop
            drive = min(problem.seconds[stop, there], problem.seconds_to[stop, there])
            keep_if_near(by_stop.near_stops, 0 if other == group else 1 + drive, other)
        for own in range(by_stop.starts[group], by_stop.starts[group + 1]):
            crowd = by_stop.crowds[own]
            for member in range(crowd.size):
                rank_requests(by_stop, own, member)
                for place in range(len(by_stop.near_requests)):
                    other = by_stop.requests[by_stop.near_requests[place] & 0xFFFFFFFF]
                    neighbours[by_stop.requests[crowd.first + member], place] = other
