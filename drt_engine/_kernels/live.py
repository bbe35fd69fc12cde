"""Single changes to a plan that is being run: one booking more, or one less."""

from drt_engine._kernels.annealing.insertion import scan_trip
from drt_engine._kernels.annealing.placement import make_choice, scan_duty
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.journal import commit, undo
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.trips import unlink
from drt_engine._kernels.jit import Array, Int32, Struct, kernel


class Placement(Struct):
    """Where and when a request would board."""

    cost: float
    candidate: int
    vehicle: int
    pickup: int
    arrival: int


@kernel
def scan_everywhere(worker: Worker, row: int) -> None:
    routing, station = worker.routing, worker.routing.problem.requests[row].station
    for vehicle in range(len(routing.vehicles)):
        index = routing.vehicles[vehicle].first
        while index != NONE:
            if routing.trips[index].station == station:
                scan_trip(worker, row, index)
            index = routing.trips[index].next
        scan_duty(worker, row, vehicle)


@kernel
def place(worker: Worker, row: int, ready: Array[Int32], placement: Array[Placement], keep: bool) -> bool:
    """Find a request's cheapest insertion of all, and `keep` it or not. False if there is none.

    Its window opens at `ready`, by candidate, as some stops take longer to walk to than others.
    """
    routing, choice, request = worker.routing, worker.choice, worker.routing.problem.requests[row]
    first, end = request.first_candidate, request.end_candidate
    worker.thorough, worker.blink, choice.cost, choice.candidate = True, 0.0, IMPOSSIBLE, NONE
    for candidate in range(first, end):
        request.first_candidate, request.end_candidate = candidate, candidate + 1
        request.opens = ready[candidate]
        if request.opens <= request.closes:
            scan_everywhere(worker, row)
    request.first_candidate, request.end_candidate = first, end
    if choice.candidate == NONE:
        return False
    request.opens = ready[choice.candidate]
    make_choice(worker)
    found, trip = placement[0], routing.trips[routing.boardings[row].trip]
    found.cost, found.candidate, found.vehicle = choice.cost, choice.candidate, trip.vehicle
    found.pickup, found.arrival = trip.arrival - routing.boardings[row].ride, trip.arrival
    if keep:
        commit(routing)
    else:
        undo(routing)
    return True


@kernel
def take_off(routing: Routing, row: int) -> None:
    """Remove a request from its trip, along with any rider whom the trip then no longer suits."""
    index = routing.boardings[row].trip
    unlink(routing, row)
    repair_trip(routing, index)
    commit(routing)
