"""Makes room for a party that fits nowhere, by ejecting others. Those may eject others in turn."""

from drt_engine._kernels.annealing.groups import SAME_TRAIN, select_one
from drt_engine._kernels.annealing.new_trips import could_serve, scan_duty
from drt_engine._kernels.annealing.placement import WIDE_SAMPLE, make_choice
from drt_engine._kernels.annealing.recreate import recreate
from drt_engine._kernels.annealing.ruin import recall_alike
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.drafts import clear_draft, extend_draft_by
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import cancel_trip
from drt_engine._kernels.core.pricing import arrival_alone
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, Request, VehicleKind
from drt_engine._kernels.core.rng import below
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.visits import tidy_pool
from drt_engine._kernels.jit import kernel

MOST_TRIPS = 3
"""Cancelled on one vehicle for one party."""

MOST_SETBACKS = 2
"""Links of a chain that may leave more persons waiting than the link before."""


@kernel
def arrival_of(routing: Routing, request: Request, kind: VehicleKind) -> int:
    """When a trip for a request would end on a vehicle of this kind with nothing else to do, or NONE."""
    for candidate in range(request.first_candidate, request.end_candidate):
        clear_draft(routing, request.station)
        arrival = arrival_alone(routing, routing.draft, kind) if extend_draft_by(routing, candidate) else NONE
        if arrival != NONE:
            return arrival
    return NONE


@kernel
def trip_nearest(routing: Routing, vehicle: int, moment: int) -> int:
    index, nearest, least = routing.vehicles[vehicle].first, NONE, IMPOSSIBLE
    while index != NONE:
        trip = routing.trips[index]
        if abs(trip.arrival - moment) < least:
            nearest, least = index, abs(trip.arrival - moment)
        index = trip.next
    return nearest


@kernel
def take_vehicle(worker: Worker, vehicle: int, arrival: int) -> bool:
    """Cancel a vehicle's trips around `arrival` until the selected rider has a trip there."""
    routing = worker.routing
    moment = arrival - below(worker.rng, 2) * routing.draft.seconds
    for _ in range(min(MOST_TRIPS, routing.vehicles[vehicle].trips)):
        if routing.vehicles[vehicle].trips:
            cancel_trip(routing, trip_nearest(routing, vehicle, moment))
        worker.choice.cost, worker.choice.stop = IMPOSSIBLE, NONE
        scan_duty(worker, vehicle)
        if make_choice(worker):
            return True
    return False


@kernel
def force_in(worker: Worker, row: int, chain: int) -> bool:
    """Give a request a trip on a random vehicle that could serve it, and that this `chain` has not taken."""
    routing, request, fleet = (
        worker.routing,
        worker.routing.problem.requests[row],
        len(worker.routing.vehicles),
    )
    select_one(worker.groups, row)
    first = below(worker.rng, fleet)
    for turn in range(min(fleet, WIDE_SAMPLE)):
        vehicle = (first + turn) % fleet
        kind = kind_of(routing, vehicle)
        if routing.vehicles[vehicle].trips == 0 or worker.taken_vehicles[vehicle] == chain:
            continue
        arrival = arrival_of(routing, request, kind) if could_serve(worker, request, kind) else NONE
        if arrival != NONE:
            worker.taken_vehicles[vehicle] = chain
            return take_vehicle(worker, vehicle, arrival)
    return False


@kernel
def eject(worker: Worker, seed: int, most_links: int) -> int:
    """Force an unserved request in, and then whoever loses a place by that, until more are served.

    Returns the number of insertions that it has tried. The caller judges the result.
    """
    routing, row, setbacks, work = worker.routing, seed, 0, 0
    worker.look += 1
    chain, gained = worker.look, 0.0
    recall_alike(worker, seed)
    for _ in range(most_links):
        if not force_in(worker, row, chain):
            break
        tidy_pool(routing)
        recreate(worker, IMPOSSIBLE, SAME_TRAIN)
        work += worker.groups.count + 1
        setbacks, gained = setbacks + (routing.totals.gained < gained), routing.totals.gained
        if gained > 0 or routing.pool_size == 0 or setbacks > MOST_SETBACKS:
            break
        row = routing.pool[below(worker.rng, routing.pool_size)]
    return work
