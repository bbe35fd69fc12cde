"""A plan in its most compact form: what the searches keep, compare and hand over."""

from collections.abc import Sequence

import numpy as np

from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import cancel_duty, cancel_trip, open_trip, repair_trip
from drt_engine._kernels.core.journal import commit
from drt_engine._kernels.core.pricing import cost_of_duty, retime_duty
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, WHOLE_DAY, Problem
from drt_engine._kernels.core.routing import COMMITTED, Routing, terminus_of
from drt_engine._kernels.core.rules import fits, has_spaces
from drt_engine._kernels.core.trips import summarise
from drt_engine._kernels.core.visits import link
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

TIE, FIXED_TIE = 1e-10, 1e-13
"""Costs closer than these shares differ only by the order in which they were added up."""


class Entry(Struct):
    """A rider. Times, the origin and the stint are its trip's."""

    candidate: Int32
    vehicle: Int32
    origin: Int32
    departure: Int32
    arrival: Int32
    stint: Int32
    opens_trip: bool


class Solution(Struct):
    entries: Array[Entry]  # by vehicle, then in driving order
    size: int
    idle: int  # vehicles that have to be used, and are not
    served: int  # persons
    visits: int
    running_cost: float
    fixed_cost: float


def new_solution(problem: Problem) -> Solution:
    """A solution that every plan beats."""
    return Solution(entries=Array(Entry, len(problem.requests)), idle=2**62)


def solution_from(trips: Sequence[tuple[int, Sequence[int]]], stints: Sequence[int] = ()) -> Solution:
    """An untimed solution to `load`, from each trip's vehicle and candidates, in the order of `entries`."""
    sizes = [len(own) for _, own in trips]
    entries = Array.of(
        Entry,
        sum(sizes),
        candidate=[candidate for _, own in trips for candidate in own],
        vehicle=np.repeat([vehicle for vehicle, _ in trips], sizes),
        stint=np.repeat(stints, sizes) if stints else 0,
        opens_trip=[place == 0 for size in sizes for place in range(size)],
    )
    return Solution(entries=entries, size=len(entries))


def cost_of(solution: Solution) -> float:
    return solution.running_cost + solution.fixed_cost


def rank(solution: Solution) -> tuple[int, int, float]:
    """Sorts the best solution first."""
    return solution.idle, -solution.served, cost_of(solution)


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
    dearer_fleet = totals.fixed_cost - solution.fixed_cost
    if abs(dearer_fleet) <= FIXED_TIE * solution.fixed_cost:
        dearer_fleet = 0.0
    return dearer_fleet + totals.running_cost < solution.running_cost * (1 - TIE)


@kernel
def save_trip(routing: Routing, solution: Solution, index: int) -> None:
    trip, end, first = routing.trips[index], terminus_of(routing, index), solution.size
    at = routing.visits[end].next
    while at != end:
        row = routing.visits[at].first_rider
        while row != NONE:
            entry = solution.entries[solution.size]
            entry.candidate, entry.vehicle = routing.riders[row].candidate, trip.vehicle
            entry.origin, entry.departure, entry.arrival = trip.origin, trip.departure, trip.arrival
            entry.stint, entry.opens_trip = trip.stint, solution.size == first
            solution.size, row = solution.size + 1, routing.riders[row].next
        at = routing.visits[at].next
    solution.running_cost += trip.cost


@kernel
def write_down(routing: Routing, solution: Solution) -> None:
    totals = routing.totals
    solution.size, solution.running_cost, solution.fixed_cost = 0, 0.0, 0.0
    for vehicle in range(len(routing.vehicles)):
        index = routing.vehicles[vehicle].first
        if index != NONE:
            solution.fixed_cost += kind_of(routing, vehicle).fixed_cost
        while index != NONE:
            save_trip(routing, solution, index)
            index = routing.trips[index].next
    solution.idle, solution.served, solution.visits = idle_vehicles(routing), totals.served, totals.visits


@kernel
def save(routing: Routing, solution: Solution) -> None:
    """Write a committed routing down. Its cost is added up afresh, which clears the rounding drift."""
    totals = routing.totals
    write_down(routing, solution)
    totals.running_cost, totals.fixed_cost = solution.running_cost, solution.fixed_cost
    routing.journal.totals[COMMITTED] = totals


@kernel
def clear(routing: Routing) -> None:
    """Cancel every trip, and commit."""
    routing.pool_size = 0
    for vehicle in range(len(routing.vehicles)):
        cancel_duty(routing, vehicle)
    routing.totals.running_cost = routing.totals.fixed_cost = routing.totals.trip_penalties = 0.0
    commit(routing)


@kernel
def board_trip(routing: Routing, solution: Solution, first: int) -> int:
    """Open the trip that starts at the entry `first`, last in its duty. Returns the entry after it."""
    problem, entry, row = routing.problem, solution.entries[first], first
    station = problem.requests[problem.candidates[entry.candidate].request].station
    index = open_trip(routing, entry.vehicle, NONE, station)
    routing.trips[index].stint, end = entry.stint, terminus_of(routing, index)
    while row == first or (row < solution.size and not solution.entries[row].opens_trip):
        link(routing, solution.entries[row].candidate, end)
        row += 1
    return row


@kernel
def board_duty(routing: Routing, solution: Solution, row: int) -> int:
    """Open all trips of the vehicle whose entries start at `row`, untimed. Returns the entry after them."""
    vehicle = solution.entries[row].vehicle
    while row < solution.size and solution.entries[row].vehicle == vehicle:
        row = board_trip(routing, solution, row)
        summarise(routing, routing.vehicles[vehicle].last)
    return row


@kernel
def load_whole(routing: Routing, solution: Solution, row: int) -> int:
    """Load the duty that starts at `row` if it keeps every rule. Returns the first entry not loaded."""
    vehicle, end = solution.entries[row].vehicle, board_duty(routing, solution, row)
    duty, kind = routing.vehicles[vehicle], kind_of(routing, vehicle)
    index = duty.first
    while index != NONE and fits(routing.trips[index].seats, kind):
        if not has_spaces(routing.trips[index].spaces, kind):
            break
        index = routing.trips[index].next
    if (
        index == NONE
        and duty.trips <= kind.max_trips
        and cost_of_duty(routing, duty.first, duty.last, kind) < IMPOSSIBLE
    ):
        retime_duty(routing, vehicle)
        return end
    cancel_duty(routing, vehicle)
    routing.pool_size = 0
    return row


@kernel
def load(routing: Routing, solution: Solution) -> None:
    """Make a routing follow a solution that keeps every rule, and commit."""
    clear(routing)
    row = 0
    while row < solution.size:
        vehicle, row = solution.entries[row].vehicle, board_duty(routing, solution, row)
        retime_duty(routing, vehicle)
    commit(routing)


@kernel
def load_and_repair(routing: Routing, solution: Solution) -> None:
    """Like `load`, but leaves out riders until times, seats and limits hold. Each trip has one station
    for each direction, and visits no stop twice.
    """
    clear(routing)
    add_and_repair(routing, solution)


@kernel
def add_and_repair(routing: Routing, solution: Solution) -> None:
    """The same for the duties of idle vehicles, beside those that the routing has."""
    row = 0
    while row < solution.size:
        vehicle = solution.entries[row].vehicle
        # With the return to the depot, a duty may keep the rules although its first part does not.
        if WHOLE_DAY and (row == 0 or solution.entries[row - 1].vehicle != vehicle):
            first, row = row, load_whole(routing, solution, row)
            if row > first:
                continue
        kind, row = kind_of(routing, vehicle), board_trip(routing, solution, row)
        index = routing.vehicles[vehicle].last
        routing.trips[index].deadline = kind.shift_end
        if routing.vehicles[vehicle].trips <= kind.max_trips:
            repair_trip(routing, index)
        else:
            cancel_trip(routing, index)
    commit(routing)
