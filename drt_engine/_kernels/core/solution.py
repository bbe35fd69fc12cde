"""A plan in its most compact form: what the searches keep, compare and hand over."""

from collections.abc import Sequence

from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import cancel_trip, discard, open_trip, repair_trip, schedule_trip
from drt_engine._kernels.core.journal import commit
from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.core.routing import COMMITTED, Routing, terminus_of
from drt_engine._kernels.core.trips import link, unlink
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

TIE = 1e-10
"""Costs closer than this share differ only by the order in which they were added up."""


class Entry(Struct):
    """A boarding. Times and the origin are its trip's."""

    candidate: Int32
    vehicle: Int32
    origin: Int32
    departure: Int32
    arrival: Int32
    opens_trip: bool


class Solution(Struct):
    entries: Array[Entry]  # by vehicle, then in driving order
    size: int
    idle: int  # vehicles that have to be used, and are not
    served: int  # persons
    cost: float


def new_solution(problem: Problem) -> Solution:
    """A solution that every plan beats."""
    return Solution(entries=Array(Entry, len(problem.requests)), idle=2**62)


def solution_from(trips: Sequence[tuple[int, Sequence[int]]]) -> Solution:
    """An untimed solution to `load`, from each trip's vehicle and candidates, in the order of `entries`."""
    candidates = [candidate for _, own in trips for candidate in own]
    entries = Array.of(
        Entry,
        len(candidates),
        candidate=candidates,
        vehicle=[vehicle for vehicle, own in trips for _ in own],
        opens_trip=[place == 0 for _, own in trips for place in range(len(own))],
    )
    return Solution(entries=entries, size=len(entries))


def rank(solution: Solution) -> tuple[int, int, float]:
    """Sorts the best solution first."""
    return solution.idle, -solution.served, solution.cost


@kernel
def idle_vehicles(routing: Routing) -> int:
    return len(routing.vehicles) - routing.totals.used_vehicles if routing.problem.use_all_vehicles else 0


@kernel
def beats(routing: Routing, solution: Solution) -> bool:
    """The objective: first use every vehicle if the rules say so, then serve most persons, then pay least."""
    totals, idle = routing.totals, idle_vehicles(routing)
    if totals.excess:
        return False
    if idle != solution.idle:
        return idle < solution.idle
    if totals.served != solution.served:
        return totals.served > solution.served
    return totals.cost < solution.cost * (1 - TIE) - TIE


@kernel
def save(routing: Routing, solution: Solution) -> None:
    """Write a committed routing down. Its cost is added up afresh, which clears the rounding drift."""
    size, cost = 0, 0.0
    for vehicle in range(len(routing.vehicles)):
        index = routing.vehicles[vehicle].first
        while index != NONE:
            trip, end = routing.trips[index], terminus_of(routing, index)
            at = routing.boardings[end].next
            while at != end:
                entry, boarding = solution.entries[size], routing.boardings[at]
                entry.candidate, entry.vehicle = boarding.candidate, vehicle
                entry.origin, entry.departure, entry.arrival = trip.origin, trip.departure, trip.arrival
                entry.opens_trip = boarding.previous == end
                size, at = size + 1, boarding.next
            cost, index = cost + trip.cost, trip.next
    solution.size, solution.idle, solution.served = size, idle_vehicles(routing), routing.totals.served
    solution.cost = routing.totals.cost = routing.journal.totals[COMMITTED].cost = cost


@kernel
def clear(routing: Routing) -> None:
    """Cancel every trip, and commit."""
    routing.pool_size = 0
    for vehicle in range(len(routing.vehicles)):
        while routing.vehicles[vehicle].last != NONE:
            index = routing.vehicles[vehicle].last
            end = terminus_of(routing, index)
            while routing.boardings[end].next != end:
                unlink(routing, routing.boardings[end].next)
            discard(routing, index)
    routing.totals.cost = 0.0
    commit(routing)


@kernel
def board_trip(routing: Routing, solution: Solution, first: int) -> int:
    """Open the trip that starts at the entry `first`, last in its duty. Returns the entry after it."""
    problem, entry, row = routing.problem, solution.entries[first], first
    station = problem.requests[problem.candidates[entry.candidate].request].station
    end = terminus_of(routing, open_trip(routing, entry.vehicle, NONE, station))
    while row == first or (row < solution.size and not solution.entries[row].opens_trip):
        link(routing, solution.entries[row].candidate, end)
        row += 1
    return row


@kernel
def load(routing: Routing, solution: Solution) -> None:
    """Make a routing follow a solution that keeps every rule, and commit."""
    clear(routing)
    row = 0
    while row < solution.size:
        row = board_trip(routing, solution, row)
        schedule_trip(routing, routing.vehicles[solution.entries[row - 1].vehicle].last)
    commit(routing)


@kernel
def load_and_repair(routing: Routing, solution: Solution) -> None:
    """Like `load`, but leaves out riders until times, seats and limits hold. Each trip has one station,
    and visits no stop twice.
    """
    clear(routing)
    row = 0
    while row < solution.size:
        vehicle = solution.entries[row].vehicle
        kind, row = kind_of(routing, vehicle), board_trip(routing, solution, row)
        index = routing.vehicles[vehicle].last
        routing.trips[index].deadline = kind.shift_end
        if routing.vehicles[vehicle].trips <= kind.max_trips:
            repair_trip(routing, index)
        else:
            cancel_trip(routing, index)
    commit(routing)
