"""Finds and makes the cheapest insertion of the selected riders, on the trips and vehicles worth trying."""

from drt_engine._kernels.annealing.groups import selected
from drt_engine._kernels.annealing.insertion import seats_taken, split_factor
from drt_engine._kernels.annealing.new_trips import could_serve, scan_duty, scan_idle_vehicles
from drt_engine._kernels.annealing.scan import could_share, scan_trip
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import open_trip, schedule_trip
from drt_engine._kernels.core.gaps import nearer_start
from drt_engine._kernels.core.pricing import retime_trip
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, Problem
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.trips import summarise
from drt_engine._kernels.core.visits import link
from drt_engine._kernels.jit import kernel

KINDS_TRIED = 32
"""Of idle vehicle, in the quick search. Assigning the duties afresh finds the best among the others."""

WIDE_FLEET = 32
"""Vehicles whose whole duties a wide search looks at, beside the neighbours'."""

OTHERS_TRIED = 8
"""The same once the neighbours' vehicles have offered a place."""

PASSED_OVER = 0.7
"""Share of the changed vehicles that are not asked for a new trip, if they have lost none."""

WIDE_SAMPLE = 4096
"""Vehicles, or kinds, among which it looks for those that are on shift and have the seats."""

TRIPS_TRIED = 32
"""Of one duty in a wide search, once a place is known."""


@kernel
def some_vehicle(worker: Worker) -> int:
    """A random vehicle, most likely one with a duty however many stand idle."""
    routing = worker.routing
    vehicle = below(worker.rng, len(routing.vehicles))
    if routing.vehicles[vehicle].trips:
        return vehicle
    trip = routing.riders[worker.requests[below(worker.rng, len(worker.requests))]].trip
    return vehicle if trip == NONE else routing.trips[trip].vehicle


@kernel
def gather_trips(worker: Worker, neighbours: int) -> int:
    """List in `worker.nearby` the trips of the riders' neighbours and those just changed, once each."""
    routing, row, count = worker.routing, worker.groups.first, 0
    worker.look += 1
    worker.seen[0] = look = worker.look
    changed = routing.journal.trip_count
    for place in range(neighbours + changed):
        if place < neighbours:
            trip = routing.riders[worker.neighbours[row, place]].trip
        else:
            trip = routing.journal.trip_ids[place - neighbours]
        worker.nearby[count] = trip
        count += worker.seen[trip + 1] != look  # no branch, as it could not be predicted
        worker.seen[trip + 1] = look
    return count


@kernel
def scan_trips(worker: Worker, neighbours: int) -> None:
    routing, suiting = worker.routing, 0
    request, _ = selected(routing.problem, worker.groups)
    for place in range(gather_trips(worker, neighbours)):
        index = worker.nearby[place]
        worker.nearby[suiting] = index
        suiting += could_share(worker, request, index)
    for place in range(suiting):
        scan_trip(worker, worker.nearby[place])


@kernel
def scan_nearby(worker: Worker, new_trips: bool) -> None:
    """The quick search: neighbours' trips, and new trips on the vehicles just changed and a few others."""
    routing, journal = worker.routing, worker.routing.journal
    scan_trips(worker, worker.tuning.insert_neighbours)
    if new_trips or worker.choice.stop == NONE:
        scan_idle_vehicles(worker, KINDS_TRIED)
        for place in range(journal.vehicle_count + worker.tuning.random_vehicles):
            vehicle = journal.vehicle_ids[place] if place < journal.vehicle_count else some_vehicle(worker)
            lost_none = (
                place < journal.vehicle_count
                and routing.vehicles[vehicle].trips >= journal.vehicles[place].trips
            )
            if lost_none and worker.choice.stop != NONE and uniform(worker.rng) < PASSED_OVER:
                continue
            if routing.vehicles[vehicle].trips:
                scan_duty(worker, vehicle)
            elif place < journal.vehicle_count and len(routing.idle) > KINDS_TRIED:
                scan_duty(worker, vehicle)  # just emptied, and the sample may have missed it


@kernel
def scan_vehicle(worker: Worker, vehicle: int) -> None:
    """Improve `worker.choice` with any trip or gap of one duty."""
    routing, duty, tried = worker.routing, worker.routing.vehicles[vehicle], 0
    request, _ = selected(routing.problem, worker.groups)
    scan_duty(worker, vehicle)
    forward = nearer_start(routing, vehicle, request.earliest)
    index = duty.first if forward else duty.last
    while index != NONE and (tried < TRIPS_TRIED or worker.choice.stop == NONE):
        trip = routing.trips[index]
        if could_share(worker, request, index):
            scan_trip(worker, index)
            tried += fits(trip.seats + request.seats, kind_of(routing, vehicle))
        if trip.earliest > request.latest if forward else trip.deadline < request.earliest:
            return
        index = trip.next if forward else trip.previous


@kernel
def scan_widely(worker: Worker) -> None:
    """The slow search: whole duties, of the neighbours' vehicles and of a run of others."""
    routing, fleet, left = worker.routing, len(worker.routing.vehicles), WIDE_FLEET
    (request, _), vehicle = selected(routing.problem, worker.groups), below(worker.rng, fleet)
    scan_idle_vehicles(worker, WIDE_SAMPLE)
    if routing.totals.used_vehicles > WIDE_FLEET:
        for place in range(gather_trips(worker, worker.tuning.ruin_neighbours)):
            near = routing.trips[worker.nearby[place]].vehicle
            if near != NONE and worker.scanned_vehicles[near] != worker.look:
                worker.scanned_vehicles[near] = worker.look
                scan_vehicle(worker, near)
        if worker.choice.stop != NONE:
            left = OTHERS_TRIED
    for _ in range(min(fleet, WIDE_SAMPLE)):
        vehicle = vehicle + 1 if vehicle + 1 < fleet else 0
        if routing.vehicles[vehicle].trips and could_serve(worker, request, kind_of(routing, vehicle)):
            scan_vehicle(worker, vehicle)
            left -= 1
            if left == 0:
                return


@kernel
def candidate_at(problem: Problem, row: int, stop: int) -> int:
    candidate = problem.requests[row].first_candidate
    while problem.candidates[candidate].stop != stop:
        candidate += 1
    return candidate


@kernel
def board(worker: Worker, index: int, taken: int, before: int) -> None:
    """Let the selected riders board a trip on which `taken` seats are, or as many of them as fit."""
    routing, problem, groups = worker.routing, worker.routing.problem, worker.groups
    kind, row = kind_of(routing, routing.trips[index].vehicle), groups.first
    # Where none of them fits, the penalty for all of them has been paid.
    regardless = groups.size == 1 or split_factor(worker, groups.request, taken, kind) == IMPOSSIBLE
    for _ in range(groups.size):
        if regardless or fits(taken + problem.requests[row].seats, kind):
            before = link(routing, candidate_at(problem, row, worker.choice.stop), before)
            taken += problem.requests[row].seats
        row = groups.next_member[row]


@kernel
def make_choice(worker: Worker) -> bool:
    """Carry out the cheapest insertion found. False if there is none."""
    routing, choice = worker.routing, worker.choice
    if choice.stop == NONE:
        return False
    if choice.before == NONE:
        duty, station = (
            routing.vehicles[choice.vehicle],
            routing.problem.requests[worker.groups.first].station,
        )
        worker.favoured_vehicles -= duty.trips == 0 and duty.kind == worker.favoured_kind
        index = open_trip(routing, choice.vehicle, choice.following, station)
        board(worker, index, 0, terminus_of(routing, index))
        schedule_trip(routing, index)
    else:
        index = routing.visits[choice.before].trip
        home = routing.problem.requests[worker.groups.first].home
        board(worker, index, seats_taken(routing, home, choice.before), choice.before)
        summarise(routing, index)
        retime_trip(routing, index)
    return True
