"""The exact price of adding the selected riders to an existing trip, at one position and stop."""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.calls import add_up_calls, boarding_time
from drt_engine._kernels.core.drafts import spare_row, splice, unsplice
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.pricing import busy_seconds, cost_in_place
from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    OPERATOR,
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
from drt_engine._kernels.jit import kernel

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
    if OPERATOR and after.stop == chosen.stop:  # its boarding delays those who share the stop
        after = routing.visits[after.next]
    ride = (
        problem.seconds[chosen.stop, after.stop] + after.ride + (request.boarding_seconds if OPERATOR else 0)
    )
    if after.stop == trip.first_stop:
        draft.first_stop, detour, further = chosen.stop, ride - after.ride, 0
    else:
        earlier = routing.visits[after.previous]
        draft.first_stop = trip.first_stop
        detour = problem.seconds_to[chosen.stop, earlier.stop] + boarding_time(earlier) + ride - earlier.ride
        if OPERATOR and earlier.stop == chosen.stop:
            ride += earlier.boarding_seconds
        further = metres_between(problem, earlier.stop, chosen.stop) - after.leg_metres
    earliest, latest = suitable_arrivals(request, chosen, ride)
    # Those already aboard are picked up `detour` sooner, relative to the arrival.
    earliest = max(after.earliest_before + detour, after.earliest_from, earliest)
    latest = min(after.latest_before + detour, after.latest_from, latest)
    if earliest > latest or (OPERATOR and (detour > after.spare_ride or ride > request.max_ride)):
        return IMPOSSIBLE
    further += metres_between(problem, chosen.stop, after.stop)
    ridden = request.persons * ride + after.aboard * detour
    waited = request.wait_weight * (request.latest - latest) + trip.wait_weight * (trip.latest - latest)
    draft.own_cost = trip.own_cost + riders_cost(problem, chosen.walk_seconds, ridden, waited)
    draft.own_cost += driving_cost(problem, detour, further)
    draft.earliest, draft.latest, draft.wait_weight = earliest, latest, trip.wait_weight + request.wait_weight
    draft.seconds, draft.metres = trip.seconds + detour, trip.metres + further
    if OPERATOR:
        draft.spaces = trip.spaces + request.spaces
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
