"""A plan as the kernels change it.

A duty is a linked list of trips, and a trip a ring of boardings closed by its terminus. So memory is
linear in the requests, and nothing limits the length of either.
"""

import numpy as np

from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

NOW, COMMITTED = 0, 1


class Boarding(Struct):
    """Where a request boards; neighbours at one stop share a visit. A terminus stands for the station.

    The bus never waits, so each window is an interval on the trip's arrival. A detour just before this
    boarding shifts the `before` interval and leaves the `from` interval alone.
    """

    stop: Int32
    next: Int32
    ride: Int32  # seconds from here to the station
    leg_metres: Int32  # from the previous boarding's stop, or from the origin
    second_cost: float  # of each second's detour just before: for those aboard, and for the bus
    aboard: Int32  # persons who boarded before
    earliest_before: Int32
    latest_before: Int32
    earliest_from: Int32  # from here on, with everybody's trains
    latest_from: Int32
    previous: Int32
    trip: Int32  # NONE while it is unserved
    candidate: Int32
    saved: bool  # is in the journal


class Trip(Struct):
    # What its boardings add up to, from the first stop on.
    station: Int32
    riders: Int32
    wait_weight: Int32
    first_stop: Int32
    earliest: Int32
    latest: Int32
    seconds: int
    seats: int
    metres: int
    own_cost: float  # were it to arrive at `latest`
    # Its place in a duty.
    vehicle: Int32
    previous: Int32
    next: Int32  # also links the free rows
    origin: Int32
    departure: Int32
    arrival: Int32
    deadline: Int32  # what the next trip, or the shift, allows
    excess: int  # seats taken beyond the vehicle's, while the search lets that happen
    short: bool  # of the minimum mileage
    saved: bool
    cost: float  # all of it, with the fixed cost on a duty's first trip


class Vehicle(Struct):
    kind: Int32
    first: Int32
    last: Int32
    trips: Int32
    saved: bool
    trip_penalty: float  # the search's price on each of its trips, to see if the plan can do without it


class Totals(Struct):
    cost: float
    served: int  # persons
    excess: int
    trip_penalties: float
    trips: Int32
    short_trips: Int32
    used_vehicles: Int32
    free_trip: Int32


class Journal(Struct):
    """The rows as they were before the first change since the last commit."""

    totals: Array[Totals]  # the rows NOW, which is the routing's own, and COMMITTED
    boardings: Array[Boarding]
    trips: Array[Trip]
    vehicles: Array[Vehicle]
    boarding_ids: Array[Int32]
    trip_ids: Array[Int32]
    vehicle_ids: Array[Int32]
    boarding_count: int
    trip_count: int
    vehicle_count: int


class Routing(Struct):
    problem: Problem
    boardings: Array[Boarding]  # a row for each request, then a terminus for each trip
    trips: Array[Trip]
    vehicles: Array[Vehicle]
    totals: Totals
    journal: Journal
    draft: Trip  # a trip that is only being priced
    pool: Array[Int32]  # requests taken off their trips
    pool_size: int
    # Each kind's vehicles with the idle ones first, where each stands in that order, and how many are idle.
    idle_first: Array[Int32]
    idle_first_place: Array[Int32]
    idle: Array[Int32]
    excess_penalty: float  # of each seat in excess; IMPOSSIBLE makes seats a hard rule
    shortfall_penalty: float  # of missing the whole minimum mileage; IMPOSSIBLE makes it a hard rule


@kernel
def terminus_of(routing: Routing, trip: int) -> int:
    return len(routing.trips) + trip


@kernel
def penalised_cost(routing: Routing) -> float:
    """The cost with the penalties that only the search knows."""
    totals = routing.totals
    return (
        totals.cost
        + totals.trip_penalties
        + (routing.excess_penalty * totals.excess if totals.excess else 0.0)
    )


def new_routing(problem: Problem) -> Routing:
    """A routing with no trips."""
    requests, kinds = len(problem.requests), problem.kinds.array
    kind_of = np.repeat(np.arange(len(kinds)), kinds["count"])
    vehicles = len(kind_of)
    following = np.arange(1, requests + 1)
    following[-1:] = NONE
    totals: Array[Totals] = Array(Totals, 2)
    return Routing(
        problem=problem,
        boardings=Array.of(Boarding, 2 * requests, trip=NONE),
        trips=Array.of(Trip, requests, next=following, vehicle=NONE, station=NONE),
        vehicles=Array.of(Vehicle, vehicles, kind=kind_of, first=NONE, last=NONE),
        totals=totals[NOW],
        journal=Journal(
            totals=totals,
            boardings=Array(Boarding, 2 * requests),
            trips=Array(Trip, requests),
            vehicles=Array(Vehicle, vehicles),
            boarding_ids=Array(Int32, 2 * requests),
            trip_ids=Array(Int32, requests),
            vehicle_ids=Array(Int32, vehicles),
        ),
        draft=Trip(),
        pool=Array(Int32, requests),
        idle_first=Array(Int32, vehicles, np.arange(vehicles)),
        idle_first_place=Array(Int32, vehicles, np.arange(vehicles)),
        idle=Array(Int32, len(kinds), kinds["count"]),
        excess_penalty=np.inf,
        shortfall_penalty=np.inf,
    )
