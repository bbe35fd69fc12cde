"""Single changes to a plan that is being run: one booking more, or one less."""

from drt_engine._kernels.annealing.bounds import shared_arrivals
from drt_engine._kernels.annealing.groups import select_one
from drt_engine._kernels.annealing.insertion import consider_all
from drt_engine._kernels.annealing.new_trips import consider_new_trip
from drt_engine._kernels.annealing.placement import make_choice
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import repair_trip, trip_before
from drt_engine._kernels.core.gaps import last_gap
from drt_engine._kernels.core.journal import commit, undo
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, Candidate
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.visits import unlink
from drt_engine._kernels.jit import Struct, kernel


class Placement(Struct):
    """Where and when a request would board."""

    cost: float
    candidate: int
    vehicle: int
    pickup: int
    arrival: int


@kernel
def scan_everywhere(worker: Worker, chosen: Candidate) -> None:
    """Price a candidate at every position of every trip, and alone in every gap of every duty."""
    routing, problem = worker.routing, worker.routing.problem
    request = problem.requests[chosen.request]
    for vehicle in range(len(routing.vehicles)):
        index, kind = routing.vehicles[vehicle].first, kind_of(routing, vehicle)
        while index != NONE:
            trip, (earliest, latest) = routing.trips[index], shared_arrivals(routing, request, index)
            if (
                trip.station == request.station
                and earliest <= latest
                and fits(trip.seats + request.seats, kind)
            ):
                consider_all(worker, request, chosen, index, 0.0, 1.0, NONE)
            index = trip.next
        following = last_gap(routing, vehicle, request.latest)
        while True:
            consider_new_trip(worker, request, chosen, vehicle, following)
            following = trip_before(routing, vehicle, following)
            if following == NONE or routing.trips[following].departure < request.earliest:
                break


@kernel
def place(worker: Worker, row: int, found: Placement, keep: bool) -> bool:
    """Find a request's cheapest insertion of all, and `keep` it or not. False if there is none."""
    routing, choice, request = worker.routing, worker.choice, worker.routing.problem.requests[row]
    choice.cost, choice.stop = IMPOSSIBLE, NONE
    select_one(worker.groups, row)
    for candidate in range(request.first_candidate, request.end_candidate):
        scan_everywhere(worker, routing.problem.candidates[candidate])
    if not make_choice(worker):
        return False
    rider = routing.riders[row]
    trip = routing.trips[rider.trip]
    found.cost, found.candidate, found.vehicle = choice.cost, rider.candidate, trip.vehicle
    found.pickup, found.arrival = trip.arrival - routing.visits[rider.visit].ride, trip.arrival
    if keep:
        commit(routing)
    else:
        undo(routing)
    return True


@kernel
def take_off(routing: Routing, row: int) -> None:
    """Remove a request from its trip, along with any rider whom the trip then no longer suits."""
    index = routing.riders[row].trip
    unlink(routing, row)
    repair_trip(routing, index)
    commit(routing)
