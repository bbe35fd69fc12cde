"""Finds and makes a request's cheapest insertion, on the trips and vehicles worth trying."""

from drt_engine._kernels.annealing.insertion import scan_trip, shared_arrivals
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.duties import deadline_before, kind_of, retime
from drt_engine._kernels.core.edits import open_trip, schedule_trip, trip_before
from drt_engine._kernels.core.gaps import cost_in_gap, last_gap
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.trips import link, prepend, start_draft, summarise
from drt_engine._kernels.jit import kernel

KINDS_TRIED = 6
"""Kinds of idle vehicle tried for one request. A fleet with more kinds is sampled."""


@kernel
def consider_new_trip(worker: Worker, candidate: int, vehicle: int, following: int) -> None:
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    start_draft(routing.draft, problem.requests[problem.candidates[candidate].request].station)
    if prepend(problem, routing.draft, candidate):
        cost = (
            cost_in_gap(routing, routing.draft, vehicle, following) + routing.vehicles[vehicle].trip_penalty
        )
        cost += worker.time_price * routing.draft.seconds
        if cost < choice.cost and uniform(worker.rng) >= worker.blink:
            choice.cost, choice.candidate, choice.before = cost, candidate, NONE
            choice.vehicle, choice.following = vehicle, following


@kernel
def scan_gap(worker: Worker, row: int, vehicle: int, following: int) -> None:
    """Improve `worker.choice` with a trip for the request `row` alone, just ahead of the trip `following`."""
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    request, kind = problem.requests[row], kind_of(routing, vehicle)
    arrival = min(deadline_before(routing, following, kind, request.station), request.latest)
    if arrival < request.earliest:
        return
    waits, free_from, push = problem.wait * (request.wait_weight * (request.latest - arrival)), 0, 0.0
    origin, previous = NONE, trip_before(routing, vehicle, following)
    if previous != NONE:
        earlier = routing.trips[previous]
        origin, free_from, push = (
            earlier.station,
            earlier.arrival + problem.layover,
            problem.wait * earlier.wait_weight,
        )
    if origin == request.station and not worker.thorough:
        late = max(free_from + request.round_trip - arrival, 0)
        if waits + request.direct_cost + problem.drive * request.round_trip + push * late >= choice.cost:
            return
    for candidate in range(request.first_candidate, request.end_candidate):
        chosen = problem.candidates[candidate]
        if not worker.thorough:
            bound = waits + chosen.direct_cost
            if bound >= choice.cost:
                return
            if previous != NONE:
                duration = (
                    problem.seconds_to[chosen.stop, origin] + problem.seconds[chosen.stop, request.station]
                )
                bound += worker.time_price * problem.seconds[chosen.stop, request.station]
                bound += problem.drive * duration + push * max(free_from - arrival + duration, 0)
                if bound >= choice.cost:
                    continue
        consider_new_trip(worker, candidate, vehicle, following)


@kernel
def scan_duty(worker: Worker, row: int, vehicle: int) -> None:
    routing, request = worker.routing, worker.routing.problem.requests[row]
    kind = kind_of(routing, vehicle)
    if routing.vehicles[vehicle].trips >= kind.max_trips or not fits(request.seats, kind):
        return
    following = last_gap(routing, vehicle, request.latest)
    while True:
        scan_gap(worker, row, vehicle, following)
        following = trip_before(routing, vehicle, following)
        if following == NONE or routing.trips[following].departure < request.earliest:
            return


@kernel
def scan_idle_vehicles(worker: Worker, row: int) -> None:
    routing, kinds = worker.routing, len(worker.routing.idle)
    if routing.totals.used_vehicles == len(routing.vehicles):
        return
    kind, left = below(worker.rng, kinds), KINDS_TRIED
    for _ in range(kinds):
        kind = kind + 1 if kind + 1 < kinds else 0
        if routing.idle[kind] and fits(routing.problem.requests[row].seats, routing.problem.kinds[kind]):
            scan_gap(worker, row, routing.idle_first[routing.problem.kinds[kind].first_vehicle], NONE)
            left -= 1
            if left == 0:
                return


@kernel
def gather_trips(worker: Worker, row: int, neighbours: int) -> int:
    """List in `worker.nearby` the trips of a request's neighbours and those just changed, once each."""
    routing, count = worker.routing, 0
    worker.look += 1
    worker.seen[0] = look = worker.look
    changed = routing.journal.trip_count
    for place in range(neighbours + changed):
        if place < neighbours:
            trip = routing.boardings[worker.neighbours[row, place]].trip
        else:
            trip = routing.journal.trip_ids[place - neighbours]
        worker.nearby[count] = trip
        count += worker.seen[trip + 1] != look  # no branch, as it could not be predicted
        worker.seen[trip + 1] = look
    return count


@kernel
def scan_trips(worker: Worker, row: int, neighbours: int) -> None:
    routing, request, suiting = worker.routing, worker.routing.problem.requests[row], 0
    for place in range(gather_trips(worker, row, neighbours)):
        index = worker.nearby[place]
        earliest, latest = shared_arrivals(routing, request, index)
        worker.nearby[suiting] = index
        suiting += (routing.trips[index].station == request.station) & (latest >= earliest)
    for place in range(suiting):
        scan_trip(worker, row, worker.nearby[place])


@kernel
def scan_nearby(worker: Worker, row: int, new_trips: bool) -> None:
    """The quick search: neighbours' trips, and new trips on the vehicles just changed and a few others."""
    routing, journal = worker.routing, worker.routing.journal
    scan_trips(worker, row, worker.tuning.insert_neighbours)
    if new_trips or worker.choice.candidate == NONE:
        scan_idle_vehicles(worker, row)
        for place in range(journal.vehicle_count + worker.tuning.random_vehicles):
            if place < journal.vehicle_count:
                vehicle = journal.vehicle_ids[place]
            else:
                vehicle = below(worker.rng, len(routing.vehicles))
            if routing.vehicles[vehicle].trips:
                scan_duty(worker, row, vehicle)


@kernel
def scan_widely(worker: Worker, row: int, vehicles: int) -> None:
    """The slow search: whole duties, of the neighbours' vehicles or of a run of up to `vehicles` others."""
    routing, fleet = worker.routing, len(worker.routing.vehicles)
    station, first = routing.problem.requests[row].station, below(worker.rng, fleet)
    nearby = gather_trips(worker, row, worker.tuning.ruin_neighbours) if fleet > vehicles else 0
    scan_idle_vehicles(worker, row)
    for place in range(nearby + min(vehicles, fleet)):
        vehicle = routing.trips[worker.nearby[place]].vehicle if place < nearby else (first + place) % fleet
        if vehicle != NONE and routing.vehicles[vehicle].trips:
            scan_duty(worker, row, vehicle)
            index = routing.vehicles[vehicle].first
            while index != NONE:
                if routing.trips[index].station == station:
                    scan_trip(worker, row, index)
                index = routing.trips[index].next


@kernel
def make_choice(worker: Worker) -> bool:
    """Carry out the cheapest insertion found. False if there is none."""
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    if choice.candidate == NONE:
        return False
    if choice.before == NONE:
        station = problem.requests[problem.candidates[choice.candidate].request].station
        index = open_trip(routing, choice.vehicle, choice.following, station)
        link(routing, choice.candidate, terminus_of(routing, index))
        schedule_trip(routing, index)
    else:
        index = routing.boardings[choice.before].trip
        link(routing, choice.candidate, choice.before)
        summarise(routing, index)
        retime(routing, index, routing.trips[index].deadline)
    return True
