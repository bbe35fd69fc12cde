"""A plan in its most compact form: what the searches keep, compare and hand over."""

from drt_engine._kernels.duties import kind_of
from drt_engine._kernels.edits import discard, launch, mend, open_trip
from drt_engine._kernels.journal import commit
from drt_engine._kernels.problem import NONE, Problem
from drt_engine._kernels.routing import Routing, terminus_of
from drt_engine._kernels.runtime import Int32, Struct, Table, kernel
from drt_engine._kernels.trips import link, unlink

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


class Roster(Struct):
    entries: Table[Entry]  # by vehicle, then in driving order
    size: int
    idle: int  # vehicles that have to be used, and are not
    served: int  # persons
    cost: float


def new_roster(problem: Problem) -> Roster:
    """A roster that every plan beats."""
    return Roster(entries=Table(Entry, len(problem.requests)), idle=2**62)


def rank(roster: Roster) -> tuple[int, int, float]:
    """Sorts the best roster first."""
    return roster.idle, -roster.served, roster.cost


@kernel
def idle_vehicles(routing: Routing) -> int:
    return len(routing.vehicles) - routing.totals[0].used_vehicles if routing.problem.use_all_vehicles else 0


@kernel
def beats(routing: Routing, roster: Roster) -> bool:
    """The objective: first use every vehicle if the rules say so, then serve most persons, then pay least."""
    totals, idle = routing.totals[0], idle_vehicles(routing)
    if totals.excess:
        return False
    if idle != roster.idle:
        return idle < roster.idle
    if totals.served != roster.served:
        return totals.served > roster.served
    return totals.cost < roster.cost * (1 - TIE) - TIE


@kernel
def save(routing: Routing, roster: Roster) -> None:
    """Write a committed routing down. Its cost is added up afresh, which clears the rounding drift."""
    size, cost = 0, 0.0
    for vehicle in range(len(routing.vehicles)):
        index = routing.vehicles[vehicle].first
        while index != NONE:
            trip, end = routing.trips[index], terminus_of(routing, index)
            at = routing.boardings[end].next
            while at != end:
                entry, boarding = roster.entries[size], routing.boardings[at]
                entry.candidate, entry.vehicle = boarding.candidate, vehicle
                entry.origin, entry.departure, entry.arrival = trip.origin, trip.departure, trip.arrival
                entry.opens_trip = boarding.previous == end
                size, at = size + 1, boarding.next
            cost, index = cost + trip.cost, trip.next
    roster.size, roster.idle, roster.served = size, idle_vehicles(routing), routing.totals[0].served
    roster.cost = routing.totals[0].cost = routing.totals[1].cost = cost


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
    routing.totals[0].cost = 0.0
    commit(routing)


@kernel
def board_trip(routing: Routing, roster: Roster, first: int) -> int:
    """Open the trip that starts at the entry `first`, last in its duty. Returns the entry after it."""
    problem, entry, row = routing.problem, roster.entries[first], first
    station = problem.requests[problem.candidates[entry.candidate].request].station
    end = terminus_of(routing, open_trip(routing, entry.vehicle, NONE, station))
    while row == first or (row < roster.size and not roster.entries[row].opens_trip):
        link(routing, roster.entries[row].candidate, end)
        row += 1
    return row


@kernel
def load(routing: Routing, roster: Roster) -> None:
    """Make a routing follow a roster that keeps every rule, and commit."""
    clear(routing)
    row = 0
    while row < roster.size:
        row = board_trip(routing, roster, row)
        launch(routing, routing.vehicles[roster.entries[row - 1].vehicle].last)
    commit(routing)


@kernel
def salvage(routing: Routing, roster: Roster) -> None:
    """Like `load`, but leaves out riders until times, seats and limits hold. Each trip has one station,
    and visits no stop twice.
    """
    clear(routing)
    row = 0
    while row < roster.size:
        vehicle = roster.entries[row].vehicle
        kind, row = kind_of(routing, vehicle), board_trip(routing, roster, row)
        index = routing.vehicles[vehicle].last
        routing.trips[index].deadline = (
            kind.shift_end if routing.vehicles[vehicle].trips <= kind.max_trips else NONE
        )
        mend(routing, index)
    commit(routing)
