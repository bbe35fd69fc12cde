"""The cheapest way to add the selected riders to an existing trip, at O(1) for each position and stop."""

from drt_engine._kernels.annealing.groups import selected
from drt_engine._kernels.annealing.surroundings import bound_positions, survey
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.calls import add_up_calls
from drt_engine._kernels.core.drafts import spare_row, splice, suits_stations, unsplice
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.pricing import busy_seconds, cost_in_place
from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    NONE,
    WHOLE_DAY,
    Candidate,
    Request,
    VehicleKind,
    metres_between,
)
from drt_engine._kernels.core.rng import uniform
from drt_engine._kernels.core.routing import Routing, Trip, terminus_of
from drt_engine._kernels.core.rules import driving_cost, excess_seats, fits, riders_cost, suitable_arrivals
from drt_engine._kernels.core.visits import off_before_on, revisits
from drt_engine._kernels.jit import kernel, pick

TYPICAL_DETOUR = 200
"""Seconds. An insertion's time price is no real cost, so limits on its cost allow for this much of it."""


@kernel
def insertion_cost(routing: Routing, request: Request, chosen: Candidate, before: int) -> float:
    """The exact change in cost if a request uses a candidate's stop, just ahead of the visit `before`.

    Covers every rule but the seats and a stop's second visit, which `revisits` tells.
    """
    problem, after, draft = routing.problem, routing.visits[before], routing.draft
    trip = routing.trips[after.trip]
    if WHOLE_DAY:
        splice(routing, spare_row(routing), request, chosen, before)
        draft.terminus = trip.terminus
        add_up_calls(routing, draft)
        cost = cost_in_place(routing, draft, trip)
        unsplice(routing, spare_row(routing))
        return cost
    ride = problem.seconds[chosen.stop, after.stop] + after.ride
    if after.stop == trip.first_stop:
        draft.first_stop, detour, further = chosen.stop, ride - after.ride, 0
    else:
        earlier = routing.visits[after.previous]
        draft.first_stop = trip.first_stop
        detour = problem.seconds_to[chosen.stop, earlier.stop] + ride - earlier.ride
        further = metres_between(problem, earlier.stop, chosen.stop) - after.leg_metres
    earliest, latest = suitable_arrivals(request, chosen, ride)
    # Those already aboard are picked up `detour` sooner, relative to the arrival.
    earliest = max(after.earliest_before + detour, after.earliest_from, earliest)
    latest = min(after.latest_before + detour, after.latest_from, latest)
    if earliest > latest:
        return IMPOSSIBLE
    further += metres_between(problem, chosen.stop, after.stop)
    ridden = request.persons * ride + after.aboard * detour
    waited = request.wait_weight * (request.latest - latest) + trip.wait_weight * (trip.latest - latest)
    draft.own_cost = trip.own_cost + riders_cost(problem, chosen.walk_seconds, ridden, waited)
    draft.own_cost += driving_cost(problem, detour, further)
    draft.earliest, draft.latest, draft.wait_weight = earliest, latest, trip.wait_weight + request.wait_weight
    draft.seconds, draft.metres = trip.seconds + detour, trip.metres + further
    return cost_in_place(routing, draft, trip)


@kernel
def split_factor(worker: Worker, request: Request, taken: int, kind: VehicleKind) -> float:
    """How much dearer a detour counts where `taken` seats leave room for only some of a group.

    Each of the rest will need a detour too. It is IMPOSSIBLE if there is room for none of them.
    """
    room = request.seats - excess_seats(taken + request.seats, kind)
    if room == request.seats:
        return 1.0
    if worker.groups.size == 1 or room <= 0 or not fits(taken + worker.groups.least_seats, kind):
        return IMPOSSIBLE
    return 1.0 + worker.split_aversion * (request.seats / room - 1.0)


@kernel
def with_split(request: Request, cost: float, factor: float) -> float:
    return cost if factor == 1.0 else cost + (factor - 1.0) * max(cost - request.direct_cost, 0.0)


@kernel
def load_price(worker: Worker, request: Request, taken: int, trip: Trip) -> tuple[float, float]:
    """The penalty and the `split_factor` for riding where `taken` seats of a trip are."""
    kind = kind_of(worker.routing, trip.vehicle)
    factor = split_factor(worker, request, taken, kind)
    if factor < IMPOSSIBLE:
        return 0.0, factor
    excess = excess_seats(taken + request.seats, kind) - trip.excess
    return worker.routing.excess_penalty * excess if excess > 0 else 0.0, 1.0


@kernel
def seats_taken(routing: Routing, home: bool, before: int) -> int:
    """The most seats that others take during a ride to or from just ahead of the visit `before`."""
    after = routing.visits[before]
    if WHOLE_DAY:
        return after.peak_before if home else after.peak_from
    return routing.trips[after.trip].seats


@kernel
def consider(
    worker: Worker, request: Request, chosen: Candidate, before: int, penalty: float, factor: float
) -> None:
    routing, choice = worker.routing, worker.choice
    if WHOLE_DAY:  # the load differs from leg to leg
        before = off_before_on(routing, chosen.stop, request.home, before)
        taken = seats_taken(routing, request.home, before)
        penalty, factor = load_price(worker, request, taken, routing.trips[routing.visits[before].trip])
        if penalty >= IMPOSSIBLE or revisits(routing, chosen.stop, before):
            return
    cost = insertion_cost(routing, request, chosen, before) + penalty
    if worker.time_price and cost < choice.cost:
        trip = routing.trips[routing.visits[before].trip]
        longer = busy_seconds(routing, routing.draft, trip)
        longer -= busy_seconds(routing, trip, trip) if WHOLE_DAY else trip.arrival - trip.departure
        # Capped, as a first trip may start from another depot than the one that it has now.
        cost += worker.time_price * min(longer, 10 * TYPICAL_DETOUR)
    cost = with_split(request, cost, factor)
    if cost >= choice.cost or uniform(worker.rng) < worker.blink:
        return
    if WHOLE_DAY or not revisits(routing, chosen.stop, before):
        choice.cost, choice.stop, choice.before = cost, chosen.stop, before


@kernel
def lowest_bounds(
    worker: Worker, stop: int, persons: int, index: int, slack: float, push: float
) -> tuple[int, float, float]:
    """The position on a trip that promises to suit a stop best, its bound, and the next lowest bound.

    Bounds leave out the walk, the windows and the waits on this trip. A detour beyond `slack` costs `push`
    a second. This is the search's hottest loop, so it has no call and no branch that data decides.
    """
    routing, problem, trip = worker.routing, worker.routing.problem, worker.routing.trips[index]
    end, ride_cost, source = terminus_of(routing, index), problem.ride * persons, trip.origin
    if trip.previous == NONE:
        source = problem.best_depot[kind_of(routing, trip.vehicle).depot_set, stop]
    best, lowest, second = NONE, IMPOSSIBLE, IMPOSSIBLE
    at, remaining = routing.visits[end].next, trip.arrival - trip.departure
    while True:
        after = routing.visits[at]
        ride = problem.seconds[stop, after.stop] + after.ride
        detour = float(problem.seconds_to[stop, source] + ride - remaining)
        bound = (
            ride_cost * ride
            + (after.second_cost + worker.time_price) * detour
            + push * max(detour - slack, 0.0)
        )
        if problem.metre:
            further = problem.metres_to[stop, source] + problem.metres[stop, after.stop] - after.leg_metres
            bound += problem.metre * further
        best = pick(bound < lowest, at, best)
        lowest, second = min(lowest, bound), min(second, max(lowest, bound))
        if at == end:
            return best, lowest, second
        at, source, remaining = after.next, after.stop, after.ride


@kernel
def consider_all(
    worker: Worker, request: Request, chosen: Candidate, index: int, penalty: float, factor: float, done: int
) -> None:
    at = end = terminus_of(worker.routing, index)
    while True:
        at = worker.routing.visits[at].next
        if at != done:
            consider(worker, request, chosen, at, penalty, factor)
        if at == end:
            return


@kernel
def consider_rest(
    worker: Worker, request: Request, chosen: Candidate, index: int, penalty: float, factor: float, done: int
) -> None:
    """The positions other than `done`. On a whole day a price takes a pass, so each bound is tested first."""
    if not WHOLE_DAY:
        consider_all(worker, request, chosen, index, penalty, factor, done)
        return
    around = worker.around
    base = around.floor + worker.routing.problem.walk * chosen.walk_seconds
    for place in range(around.count):
        position = around.positions[place]
        if position.before != done and base + position.bound < worker.choice.cost:
            consider(worker, request, chosen, position.before, penalty, factor)


@kernel
def shared_arrivals(routing: Routing, request: Request, index: int) -> tuple[int, int]:
    """A trip's earliest and latest arrival that suit its duty, its riders' trains and a request's."""
    terminus, deadline = routing.visits[terminus_of(routing, index)], routing.trips[index].deadline
    return max(terminus.earliest_from, request.earliest), min(deadline, terminus.latest_from, request.latest)


@kernel
def could_share(worker: Worker, request: Request, index: int) -> bool:
    """A quick test of a trip's stations and times, with no branch. The trip may have been discarded."""
    trip = worker.routing.trips[index]
    if not WHOLE_DAY:
        earliest, latest = shared_arrivals(worker.routing, request, index)
        return suits_stations(trip, request) & (earliest <= latest)
    shortcut = trip.seconds * worker.thorough
    by = pick(request.home, trip.start_by + shortcut, trip.latest)
    since = pick(request.home, trip.ready, trip.earliest - shortcut)
    in_time = (request.earliest <= by) & (request.latest >= since)
    in_time &= max(request.earliest, request.opens) <= trip.deadline
    return suits_stations(trip, request) & in_time & (min(request.latest, request.closes) >= trip.free_from)


@kernel
def survey_for(worker: Worker, request: Request, trip: Trip, time_price: float) -> bool:
    around, groups = worker.around, worker.groups
    around.time_price, around.seats = time_price, request.seats if groups.size == 1 else groups.least_seats
    return survey(worker.routing, around, request, trip)


@kernel
def survey_rigid(worker: Worker, request: Request, index: int, penalty: float) -> bool:
    """The `floor`, `slack` and `push` of `worker.around` for a rigid trip. False if no arrival suits."""
    routing, problem, trip, around = (
        worker.routing,
        worker.routing.problem,
        worker.routing.trips[index],
        worker.around,
    )
    earliest, arrival = shared_arrivals(routing, request, index)
    waited = request.wait_weight * (request.latest - arrival) + trip.wait_weight * (trip.arrival - arrival)
    around.floor, around.slack, around.push = penalty + problem.wait * waited, 0, 0.0
    if trip.previous != NONE:
        previous = routing.trips[trip.previous]
        around.slack = arrival - (trip.arrival - trip.departure) - problem.layover - previous.arrival
        around.push = problem.wait * previous.wait_weight
    return earliest <= arrival


@kernel
def scan_trip(worker: Worker, index: int) -> None:
    """Improve `worker.choice` with the selected riders on a trip, pricing only what a bound lets pass."""
    routing, problem, choice = worker.routing, worker.routing.problem, worker.choice
    (request, candidates), trip = selected(problem, worker.groups), routing.trips[index]
    kind, around = kind_of(routing, trip.vehicle), worker.around
    penalty, factor = (0.0, 1.0) if WHOLE_DAY else load_price(worker, request, trip.seats, trip)
    if penalty == IMPOSSIBLE:
        return
    # A detour can also make up the minimum mileage for which the trip starts at a dearer depot.
    dearer = trip.previous == NONE and trip.origin != problem.best_depot[kind.depot_set, trip.first_stop]
    if worker.thorough or trip.short or dearer:
        for candidate in range(request.first_candidate, request.end_candidate):
            consider_all(worker, request, candidates[candidate], index, penalty, factor, NONE)
        return
    if not (
        survey_for(worker, request, trip, worker.time_price)
        if WHOLE_DAY
        else survey_rigid(worker, request, index, penalty)
    ):
        return
    for candidate in range(request.first_candidate, request.end_candidate):
        chosen = candidates[candidate]
        if around.floor + chosen.direct_cost >= choice.cost:
            return
        base = around.floor + problem.walk * chosen.walk_seconds
        if WHOLE_DAY:
            best, lowest, second = bound_positions(routing, around, request, chosen, trip)
        else:
            best, lowest, second = lowest_bounds(
                worker, chosen.stop, request.persons, index, float(around.slack), around.push
            )
        if base + lowest < choice.cost:
            consider(worker, request, chosen, best, penalty, factor)
            if base + second < choice.cost:
                consider_rest(worker, request, chosen, index, penalty, factor, best)
