"""What live operation asks of a routing. Its vehicles each are a kind of their own."""

from drt_engine._kernels.annealing.groups import select_one
from drt_engine._kernels.annealing.placement import make_choice, scan_vehicle
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.duties import duration_from, kind_of
from drt_engine._kernels.core.edits import cancel_duty
from drt_engine._kernels.core.journal import commit, undo
from drt_engine._kernels.core.pricing import retime_trip
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, WHOLE_DAY
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.timetable import Timetable, time_duty
from drt_engine._kernels.jit import Array, Int32, Struct, kernel


class Ride(Struct):
    """A rider, with the final times. From `origin` on, the fields are its trip's."""

    request: Int32
    stop: Int32
    time: Int32
    opens_trip: bool
    origin: Int32
    departure: Int32
    boarding: Int32  # a station, or NONE
    station: Int32
    arrival: Int32


class Sheet(Struct):
    """One vehicle's riders, in driving order."""

    rides: Array[Ride]
    size: int
    timetable: Timetable


@kernel
def write_trip(routing: Routing, sheet: Sheet, index: int) -> None:
    trip, first = routing.trips[index], sheet.size
    at = routing.visits[trip.terminus].next
    while at != trip.terminus:
        visit = routing.visits[at]
        row, at = visit.first_rider, visit.next
        while row != NONE:
            ride = sheet.rides[sheet.size]
            ride.request, ride.stop, ride.opens_trip = row, visit.stop, sheet.size == first
            ride.time = sheet.timetable.times[row] if WHOLE_DAY else trip.arrival - visit.ride
            ride.origin, ride.departure, ride.arrival = trip.origin, trip.departure, trip.arrival
            ride.boarding, ride.station = trip.boarding if WHOLE_DAY else NONE, trip.station
            sheet.size, row = sheet.size + 1, routing.riders[row].next


@kernel
def write_duty(routing: Routing, sheet: Sheet, vehicle: int) -> None:
    """Write a duty down with its final times, and undo all since the last commit."""
    if WHOLE_DAY:
        time_duty(routing, sheet.timetable, vehicle)
    sheet.size, index = 0, routing.vehicles[vehicle].first
    while index != NONE:
        write_trip(routing, sheet, index)
        index = routing.trips[index].next
    undo(routing)


@kernel
def place(worker: Worker, row: int, sheet: Sheet) -> int:
    """The vehicle of a request's cheapest insertion, or NONE. Only `sheet` gets the duty that results."""
    routing = worker.routing
    worker.choice.cost, worker.choice.stop, worker.thorough = IMPOSSIBLE, NONE, True
    select_one(worker.groups, row)
    for vehicle in range(len(routing.vehicles)):
        scan_vehicle(worker, vehicle)
    if not make_choice(worker):
        return NONE
    chosen = routing.trips[routing.riders[row].trip].vehicle
    write_duty(routing, sheet, chosen)
    return chosen


@kernel
def clear_duty(routing: Routing, vehicle: int) -> None:
    cancel_duty(routing, vehicle)
    commit(routing)


@kernel
def hold_until(routing: Routing, time: int) -> None:
    """Let no trip leave before `time`. Every duty must have a timing that allows for that."""
    problem = routing.problem
    for vehicle in range(len(routing.vehicles)):
        kind, first = kind_of(routing, vehicle), routing.vehicles[vehicle].first
        kind.shift_start = max(kind.shift_start, time)
        if first != NONE:
            trip = routing.trips[first]
            longest = duration_from(problem, trip, trip.origin) + problem.max_hold * trip.visits
            if trip.earliest - longest < time:
                retime_trip(routing, first)
    commit(routing)
