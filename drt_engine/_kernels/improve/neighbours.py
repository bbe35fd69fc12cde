"""Each request's nearest others in space and time, found in time linear in the requests."""

from drt_engine._kernels.problem import NO_ROAD, Problem
from drt_engine._kernels.runtime import Int32, Matrix, Struct, Table, kernel

APART = 600
"""Seconds added between requests that no trip can share. They stay neighbours, as they compete for buses."""

TIME_SHIFT = 2
"""Due times count a quarter as much as driving times: a train apart is about as far as a short drive."""


class Home(Struct):
    """A request at its best stop."""

    request: Int32
    stop: Int32
    station: Int32
    earliest: Int32
    latest: Int32


class Census(Struct):
    homes: Table[Home]  # sorted by stop, then by `latest`
    starts: Table[Int32]  # where each inhabited stop's homes start, and where the last one's end
    near_stops: Table[int]  # scratch: distance << 32 | row, ascending
    near_homes: Table[int]


@kernel
def keep_if_near(nearest: Table[int], distance: int, row: int) -> None:
    key, place = distance << 32 | row, len(nearest) - 1
    if key < nearest[place]:
        while place > 0 and nearest[place - 1] > key:
            nearest[place] = nearest[place - 1]
            place -= 1
        nearest[place] = key


@kernel
def forget(nearest: Table[int]) -> None:
    for place in range(len(nearest)):
        nearest[place] = 4 * NO_ROAD << 32


@kernel
def first_due(census: Census, start: int, end: int, latest: int) -> int:
    while start < end:
        middle = (start + end) >> 1
        if census.homes[middle].latest < latest:
            start = middle + 1
        else:
            end = middle
    return start


@kernel
def rank_homes(census: Census, own: int) -> None:
    """Fill `near_homes` from the stops in `near_stops`, outwards until none can hold a nearer request."""
    home, nearest, width = census.homes[own], census.near_homes, len(census.near_homes)
    forget(nearest)
    for place in range(len(census.near_stops)):
        drive, group = census.near_stops[place] >> 32, census.near_stops[place] & 0xFFFFFFFF
        if drive >= nearest[width - 1] >> 32:
            break
        start, end = census.starts[group], census.starts[group + 1]
        if end - start > 2 * width:  # a crowded stop: only those nearest in time can matter
            middle = own if start <= own < end else first_due(census, start, end, home.latest)
            start, end = max(start, middle - width), min(end, middle + width)
        for row in range(start, end):
            other = census.homes[row]
            apart = (other.station != home.station) + (
                (other.earliest > home.latest) | (home.earliest > other.latest)
            )
            distance = 1 + drive + (abs(other.latest - home.latest) >> TIME_SHIFT) + APART * apart
            keep_if_near(nearest, 0 if row == own else distance, row)


@kernel
def find_neighbours(
    problem: Problem, census: Census, neighbours: Matrix[Int32], first: int, end: int
) -> None:
    """Fill the rows of `neighbours` for the requests at the inhabited stops from `first` to before `end`."""
    groups = len(census.starts) - 1
    for group in range(first, end):
        stop = census.homes[census.starts[group]].stop
        forget(census.near_stops)
        for step in range(groups):
            # Outwards in the list, where near stops tend to be near, so that few displace those already kept.
            other = group + (step >> 1 if step & 1 == 0 else ~(step >> 1))
            other += groups * ((other < 0) - (other >= groups))
            there = census.homes[census.starts[other]].stop
            drive = min(problem.seconds[stop, there], problem.seconds_to[stop, there])
            keep_if_near(census.near_stops, 0 if other == group else 1 + drive, other)
        for own in range(census.starts[group], census.starts[group + 1]):
            rank_homes(census, own)
            for place in range(len(census.near_homes)):
                row = census.near_homes[place] & 0xFFFFFFFF
                neighbours[census.homes[own].request, place] = census.homes[row].request
