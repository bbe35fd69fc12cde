"""The cheapest way to give the selected riders a trip of their own."""

from drt_engine._kernels.annealing.groups import selected
from drt_engine._kernels.annealing.insertion import split_factor, with_split
from drt_engine._kernels.annealing.scan import survey_for
from drt_engine._kernels.annealing.surroundings import bound_positions, least_alone, sketch_gap
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.drafts import clear_draft, extend_draft
from drt_engine._kernels.core.duties import deadline_before, kind_of
from drt_engine._kernels.core.edits import trip_before
from drt_engine._kernels.core.gaps import last_gap, running_cost_in_gap
from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    NONE,
    OPERATOR,
    WHOLE_DAY,
    Candidate,
    Request,
    VehicleKind,
    metres_between,
)
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import Trip
from drt_engine._kernels.core.rules import driving_cost, excess_seats, has_spaces
from drt_engine._kernels.jit import kernel

GAPS_TRIED = 12
"""In one duty, beside its earliest, once a place is known. Pricing a gap can take a pass over the duty."""


@kernel
def opening_cost(worker: Worker, kind: int) -> float:
    """What counts of an idle vehicle's fixed cost. It can be waived, as no single insertion repays it."""
    favoured = worker.favoured_vehicles > 0 and kind == worker.favoured_kind
    return 0.0 if favoured else worker.routing.problem.kinds[kind].fixed_cost


@kernel
def consider_new_trip(
    worker: Worker, request: Request, chosen: Candidate, vehicle: int, following: int
) -> None:
    routing, choice, draft = worker.routing, worker.choice, worker.routing.draft
    kind, duty = kind_of(routing, vehicle), routing.vehicles[vehicle]
    factor = split_factor(worker, request, 0, kind)
    clear_draft(routing, request.station)
    if factor == IMPOSSIBLE or not extend_draft(routing, request, chosen):
        return
    draft.seats -= excess_seats(draft.seats, kind)  # the rest of a group stays behind
    cost = running_cost_in_gap(routing, draft, vehicle, following)
    if duty.trips == 0:
        cost += opening_cost(worker, duty.kind)
    cost += duty.trip_penalty + worker.time_price * draft.seconds
    cost = with_split(request, cost, factor)
    if cost < choice.cost and uniform(worker.rng) >= worker.blink:
        choice.cost, choice.stop, choice.before = cost, chosen.stop, NONE
        choice.vehicle, choice.following = vehicle, following


@kernel
def scan_gap(worker: Worker, vehicle: int, following: int) -> None:
    """Improve `worker.choice` with a new trip just ahead of the trip `following`."""
    if not WHOLE_DAY:
        scan_rigid_gap(worker, vehicle, following)
        return
    routing, problem, around, sketch = worker.routing, worker.routing.problem, worker.around, worker.sketch
    (request, candidates), duty, floor = selected(problem, worker.groups), routing.vehicles[vehicle], 0.0
    if not worker.thorough:
        previous, kind = trip_before(routing, vehicle, following), kind_of(routing, vehicle)
        if least_alone(routing, request, previous, following, kind) >= worker.choice.cost:
            return
        floor = sketch_gap(routing, sketch, request.station, vehicle, previous, following)
        if not survey_for(worker, request, sketch, 0.0):
            return
        floor += around.floor + duty.trip_penalty + (0.0 if duty.trips else opening_cost(worker, duty.kind))
    least = floor
    if not worker.thorough and around.source == around.target:
        least += problem.drive * request.round_trip + around.push * max(request.round_trip - around.slack, 0)
    for candidate in range(request.first_candidate, request.end_candidate):
        chosen = candidates[candidate]
        if not worker.thorough:
            if least + chosen.direct_cost >= worker.choice.cost:
                return
            _, bound, _ = bound_positions(routing, around, request, chosen, sketch)
            if floor + problem.walk * chosen.walk_seconds + bound >= worker.choice.cost:
                continue
        consider_new_trip(worker, request, chosen, vehicle, following)


@kernel
def scan_rigid_gap(worker: Worker, vehicle: int, following: int) -> None:
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    (request, candidates), kind = selected(problem, worker.groups), kind_of(routing, vehicle)
    arrival = min(deadline_before(routing, following, kind, request.station), request.latest)
    if arrival < request.earliest:
        return
    waits, free_from, push = problem.wait * (request.wait_weight * (request.latest - arrival)), 0, 0.0
    origin, previous = NONE, trip_before(routing, vehicle, following)
    if previous != NONE:
        earlier = routing.trips[previous]
        origin, free_from = earlier.station, earlier.arrival + problem.layover
        push = problem.wait * earlier.wait_weight
    if origin == request.station and not worker.thorough:
        late = max(free_from + request.round_trip - arrival, 0)
        if waits + request.direct_cost + problem.drive * request.round_trip + push * late >= choice.cost:
            return
    for candidate in range(request.first_candidate, request.end_candidate):
        chosen = candidates[candidate]
        if not worker.thorough:
            bound = waits + chosen.direct_cost
            if bound >= choice.cost:
                return
            if previous != NONE:
                ride = problem.seconds[chosen.stop, request.station]
                duration = problem.seconds_to[chosen.stop, origin] + ride
                bound += worker.time_price * ride
                bound += problem.drive * duration + push * max(free_from - arrival + duration, 0)
                if bound >= choice.cost:
                    continue
        consider_new_trip(worker, request, chosen, vehicle, following)


@kernel
def could_serve(worker: Worker, request: Request, kind: VehicleKind) -> bool:
    """A quick test of the shift and the room."""
    if OPERATOR and not has_spaces(request.spaces, kind):
        return False
    on_shift = kind.shift_start <= min(request.latest, request.closes)
    on_shift &= kind.shift_end >= max(request.earliest, request.opens)
    return on_shift and split_factor(worker, request, 0, kind) < IMPOSSIBLE


@kernel
def starts_before(trip: Trip, request: Request) -> bool:
    """Whether a trip has to start before one for the request can be over."""
    if WHOLE_DAY:
        return min(trip.start_by, trip.deadline - trip.seconds) < max(request.earliest, request.opens)
    return trip.departure < request.earliest


@kernel
def scan_duty(worker: Worker, vehicle: int) -> None:
    """Improve `worker.choice` with a new trip in some gap of a duty."""
    routing, kind = worker.routing, kind_of(worker.routing, vehicle)
    request, _ = selected(routing.problem, worker.groups)
    if routing.vehicles[vehicle].trips >= kind.max_trips or not could_serve(worker, request, kind):
        return
    following, tried = (
        last_gap(routing, vehicle, min(request.latest, request.closes) if WHOLE_DAY else request.latest),
        0,
    )
    while True:
        earlier = trip_before(routing, vehicle, following)
        is_earliest = earlier == NONE or starts_before(routing.trips[earlier], request)
        if tried < GAPS_TRIED or is_earliest or worker.choice.stop == NONE:
            scan_gap(worker, vehicle, following)
        if is_earliest:
            return
        following, tried = earlier, tried + 1


@kernel
def least_opening_cost(worker: Worker, request: Request, stop: int, index: int) -> float:
    """About what the first trip of an idle vehicle of the kind `index` costs at least."""
    problem = worker.routing.problem
    kind, cost = problem.kinds[index], request.direct_cost
    if problem.drive or problem.metre:
        one_depot = kind.end_depot - kind.first_depot == 1
        depot = problem.depots[kind.first_depot] if one_depot else problem.best_depot[kind.depot_set, stop]
        metres = metres_between(problem, depot, stop) + metres_between(problem, stop, request.station)
        cost += driving_cost(problem, problem.seconds_to[stop, depot], metres)
    return cost + opening_cost(worker, index)


@kernel
def scan_idle_vehicles(worker: Worker, most_kinds: int) -> None:
    """Improve `worker.choice` with a first trip for an idle vehicle, of a run of up to `most_kinds` kinds."""
    routing, problem, kinds = worker.routing, worker.routing.problem, len(worker.routing.idle)
    if routing.totals.used_vehicles == len(routing.vehicles):
        return
    (request, candidates), index = selected(problem, worker.groups), below(worker.rng, kinds)
    for _ in range(min(kinds, most_kinds)):
        index = index + 1 if index + 1 < kinds else 0
        kind = problem.kinds[index]
        if routing.idle[index] == 0 or not could_serve(worker, request, kind):
            continue
        vehicle = routing.idle_first[kind.first_vehicle]
        limit = worker.choice.cost - routing.vehicles[vehicle].trip_penalty
        if (
            worker.thorough
            or WHOLE_DAY
            or least_opening_cost(worker, request, candidates[request.first_candidate].stop, index) < limit
        ):
            scan_gap(worker, vehicle, NONE)
