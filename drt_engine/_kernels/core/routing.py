"""A plan as the kernels change it.

A duty is a linked list of trips, a trip a ring of visits closed by its terminus, and a visit a list of
riders. So memory is linear in the requests, and nothing limits the length of any of them. Each visit holds
its riders' totals, so timing and pricing a trip never look at a rider.
"""

import numpy as np

from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

NOW, COMMITTED = 0, 1


class Rider(Struct):
    """Where a request is in the plan."""

    trip: Int32  # NONE while it is unserved
    visit: Int32  # these two are the last that it had, while it is unserved
    candidate: Int32
    next: Int32  # at its visit
    previous: Int32
    saved: bool  # is in the journal


class Visit(Struct):
    """The riders who get on at one stop, or those who get off there. A terminus stands for the trip's end.

    Where some get off and others on, the trip has two visits in a row at that stop, in this order.

    Each window is an interval on the time at which the trip would end if it held no more. A detour just
    before this visit shifts the `before` interval and leaves the `from` interval alone.
    """

    # Its place in the trip.
    stop: Int32
    next: Int32
    ride: Int32  # seconds from here to the trip's end, without holds
    leg_metres: Int32  # from the previous stop, or from the origin
    second_cost: float  # of each second's detour just before: for those aboard, and for the bus
    aboard: Int32  # persons, on the way here
    earliest_before: Int32
    latest_before: Int32
    earliest_from: Int32  # from here on, with everybody's trains
    latest_from: Int32
    previous: Int32
    trip: Int32  # NONE in a free row
    # Its riders, and what they add up to, with the meaning that these have in `Request`.
    first_rider: Int32
    last_rider: Int32
    riders: Int32
    persons: Int32
    wait_weight: Int32
    opens: Int32
    closes: Int32
    earliest: Int32
    latest: Int32
    seats: int
    walk_seconds: int
    due: int  # the sum of wait_weight * latest, or on the way home wait_weight * earliest
    saved: bool
    # On a whole day only.
    home: bool
    station: Int32
    peak_before: Int32  # the most seats taken on any leg up to the one that leads here
    peak_from: Int32  # and from that one on
    # Under an operator's rules only.
    max_ride: Int32  # the least of its riders'
    spare_ride: Int32  # the longest detour that the riders before it can bear, on a rigid trip
    boarding_seconds: int
    spaces: int


class Trip(Struct):
    # What its visits add up to, from the first call on.
    station: Int32  # where it arrives; NONE if it ends at a stop
    visits: Int32
    riders: Int32
    wait_weight: Int32
    first_stop: Int32  # or the station at which riders board
    earliest: Int32
    latest: Int32
    seconds: int
    seats: int  # the most that are taken at once
    metres: int
    own_cost: float  # were it to board at `ready`, hold nowhere and arrive at `latest`
    # Its place in a duty.
    vehicle: Int32  # NONE in a free row
    previous: Int32
    next: Int32
    origin: Int32
    departure: Int32
    arrival: Int32
    deadline: Int32  # what the next trip, or the shift, allows
    excess: int  # seats taken beyond the vehicle's, while the search lets that happen
    short: bool  # of the minimum mileage
    saved: bool
    cost: float  # all but the vehicle's fixed cost
    terminus: Int32
    # On a whole day only, where `departure` and `arrival` are rough until `timetable` sets them.
    boarding: Int32  # the station, or NONE
    last_place: Int32
    ready: Int32  # the earliest boarding
    start_by: Int32  # the latest first call
    free_from: Int32  # what the previous trip, or the shift, allows
    home_persons: Int32
    home_weight: Int32  # as `wait_weight`, for those who board
    onward_cost: float  # of going on to the next trip or to the depot
    return_cost: float  # the part of `cost` that is for going on to the depot
    delay_cost: float  # of all the waits and holds that are due to this trip, or to going on
    # Under an operator's rules only.
    spaces: int  # the most of each that are taken at once
    stint: Int32  # how many breaks come before it


class Hinge(Struct):
    """A cost of `weight` for each second before `time`."""

    time: int
    weight: float


class Curve(Struct):
    """A convex, piecewise linear cost of a time from `lo` to `hi`: a straight line, plus some hinges."""

    lo: int
    hi: int
    offset: int  # the real time, less the times here
    value: float  # at `hi`
    slope: float  # just before `hi`
    first: Int32  # its rows of `Routing.hinges`, in order of time
    count: Int32
    saved: bool


HINGES = 8
"""That a trip's curve keeps. Further ones are merged, which blurs the price of a long push but no rule."""


class Vehicle(Struct):
    kind: Int32
    first: Int32
    last: Int32
    trips: Int32
    saved: bool
    trip_penalty: float  # the search's price on each of its trips, to see if the plan can do without it


class Totals(Struct):
    # Kept apart, as a huge fixed cost would swallow the last digits of everything else.
    running_cost: float
    fixed_cost: float
    gained: float  # the urgency of those put on a trip since the last commit, less that of those taken off
    served: int  # persons
    excess: int
    trip_penalties: float
    visits: Int32
    trips: Int32
    short_trips: Int32
    used_vehicles: Int32


class Journal(Struct):
    """The rows as they were before the first change since the last commit."""

    totals: Array[Totals]  # the rows NOW, which is the routing's own, and COMMITTED
    riders: Array[Rider]
    visits: Array[Visit]
    trips: Array[Trip]
    vehicles: Array[Vehicle]
    curves: Array[Curve]
    hinges: Array[Hinge]
    curve_ids: Array[Int32]
    curve_count: int
    rider_ids: Array[Int32]
    visit_ids: Array[Int32]
    trip_ids: Array[Int32]
    vehicle_ids: Array[Int32]
    rider_count: int
    visit_count: int
    trip_count: int
    vehicle_count: int


class Routing(Struct):
    problem: Problem
    riders: Array[Rider]  # by request
    visits: Array[Visit]  # as many as there are requests, then a terminus for each trip, then the draft's
    trips: Array[Trip]
    vehicles: Array[Vehicle]
    totals: Totals
    journal: Journal
    draft: Trip  # a trip that is only being priced
    curves: Array[Curve]  # two for each trip on a whole day; see `timing`
    hinges: Array[Hinge]
    curve: Curve  # the one that is being carried along a duty
    wall: Curve  # allows any time from 0 on, for nothing
    # Where the search for a free row goes on. A list of them would be changed by every thread.
    next_visit: int
    next_trip: int
    pool: Array[Int32]  # requests taken off their trips
    pool_size: int
    urgency: Array[float]  # by request: what leaving it unserved weighs
    # Each kind's vehicles with the idle ones first, where each stands in that order, and how many are idle.
    idle_first: Array[Int32]
    idle_first_place: Array[Int32]
    idle: Array[Int32]
    excess_penalty: float  # of each seat in excess; IMPOSSIBLE makes seats a hard rule
    shortfall_penalty: float  # of missing the whole minimum mileage; IMPOSSIBLE makes it a hard rule

    @property
    def whole_day(self) -> bool:
        return self.problem.whole_day

    @property
    def operator(self) -> bool:
        return self.problem.operator


@kernel
def terminus_of(routing: Routing, trip: int) -> int:
    return len(routing.trips) + trip


@kernel
def row_after(routing: Routing, row: int) -> int:
    """The next to look at for a free one. Steps of a prime reach all rows, and soon leave full ones."""
    return (row + 1_000_003) % len(routing.trips)


@kernel
def penalised_change(routing: Routing, before: Totals) -> float:
    """How far the cost has risen from `before`, with the penalties that only the search knows."""
    now = routing.totals
    change = (now.fixed_cost - before.fixed_cost) + (now.trip_penalties - before.trip_penalties)
    if now.excess != before.excess:
        change += routing.excess_penalty * (now.excess - before.excess)
    return change + (now.running_cost - before.running_cost)


@kernel
def change_since_commit(routing: Routing) -> float:
    return penalised_change(routing, routing.journal.totals[COMMITTED])


def new_routing(problem: Problem) -> Routing:
    """A routing with no trips."""
    requests, kinds = len(problem.requests), problem.kinds.array
    kind_of = np.repeat(np.arange(len(kinds)), kinds["count"])
    vehicles = len(kind_of)
    totals: Array[Totals] = Array(Totals, 2)
    curves, drafted = (2 * requests, requests + 2) if problem.whole_day else (0, 0)
    candidates = problem.requests.array["first_candidate"]
    return Routing(
        problem=problem,
        riders=Array.of(Rider, requests, trip=NONE, visit=np.arange(requests), candidate=candidates),
        visits=Array.of(Visit, 2 * requests + drafted, trip=NONE),
        trips=Array.of(Trip, requests, vehicle=NONE, station=NONE),
        vehicles=Array.of(Vehicle, vehicles, kind=kind_of, first=NONE, last=NONE),
        totals=totals[NOW],
        journal=Journal(
            totals=totals,
            riders=Array(Rider, requests),
            visits=Array(Visit, 2 * requests),
            trips=Array(Trip, requests),
            vehicles=Array(Vehicle, vehicles),
            curves=Array(Curve, curves),
            hinges=Array(Hinge, curves * HINGES),
            curve_ids=Array(Int32, curves),
            rider_ids=Array(Int32, requests),
            visit_ids=Array(Int32, 2 * requests),
            trip_ids=Array(Int32, requests),
            vehicle_ids=Array(Int32, vehicles),
        ),
        draft=Trip(),
        curves=Array.of(Curve, curves, first=np.arange(curves) * HINGES),
        hinges=Array(Hinge, (curves + 2) * HINGES + 2 * drafted),
        curve=Curve(first=curves * HINGES),
        wall=Curve(),
        pool=Array(Int32, requests),
        urgency=Array(float, requests, problem.requests.array["persons"]),
        idle_first=Array(Int32, vehicles, np.arange(vehicles)),
        idle_first_place=Array(Int32, vehicles, np.arange(vehicles)),
        idle=Array(Int32, len(kinds), kinds["count"]),
        excess_penalty=np.inf,
        shortfall_penalty=np.inf,
    )
