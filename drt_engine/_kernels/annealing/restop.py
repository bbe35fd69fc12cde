"""Chooses all the stops of a trip afresh, by the paper's backward DP.

This one keeps a single label a stop and checks windows and limits afterwards, so that it is cheap enough to
run on every promising move. `colony.stops` is the exact one.
"""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.calls import joined
from drt_engine._kernels.core.drafts import clear_draft, extend_draft_by
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.pricing import cost_in_place, retime_trip
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, WHOLE_DAY, Problem, metres_between
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.rules import second_cost
from drt_engine._kernels.core.timing import next_place
from drt_engine._kernels.core.trips import summarise
from drt_engine._kernels.core.visits import empty_trip, link
from drt_engine._kernels.jit import kernel

MOST_RIDERS = 24
"""On a trip that the DP is run for. It takes each rider in turn, and crowds choose their stops in groups."""


@kernel
def leg_cost(problem: Problem, origin: int, target: int, aboard: int) -> float:
    seconds, metres = problem.seconds[origin, target], metres_between(problem, origin, target)
    return second_cost(problem, aboard) * seconds + problem.metre * metres


@kernel
def label_request(worker: Worker, row: int, following: int, aboard: int, target: int) -> None:
    """Give a request's candidates their least cost to `target` (or NONE), by way of `following` (or NONE)."""
    problem = worker.routing.problem
    request = problem.requests[row]
    for candidate in range(request.first_candidate, request.end_candidate):
        stop, label = problem.candidates[candidate].stop, worker.labels[candidate]
        if following == NONE:
            lowest, onward = 0.0 if target == NONE else leg_cost(problem, stop, target, aboard), NONE
        else:
            lowest, onward, later = IMPOSSIBLE, NONE, problem.requests[following]
            for other in range(later.first_candidate, later.end_candidate):
                cost = worker.labels[other].cost + leg_cost(
                    problem, stop, problem.candidates[other].stop, aboard
                )
                if cost < lowest:
                    lowest, onward = cost, other
        label.cost, label.onward = lowest + problem.walk * problem.candidates[candidate].walk_seconds, onward


@kernel
def label_candidates(worker: Worker, index: int) -> None:
    routing, end = worker.routing, terminus_of(worker.routing, index)
    at, following, aboard = routing.visits[end].previous, NONE, routing.visits[end].aboard
    trip = routing.trips[index]
    target = trip.station
    if WHOLE_DAY and target == NONE:
        target = next_place(routing, trip.next, kind_of(routing, trip.vehicle))
    while at != end:
        row = routing.visits[at].last_rider
        while row != NONE:
            label_request(worker, row, following, aboard, target)
            aboard -= joined(routing.visits[at], routing.problem.requests[row].persons)
            following, row = row, routing.riders[row].previous
        at = routing.visits[at].previous


@kernel
def list_best_path(worker: Worker, index: int) -> bool:
    """Put the cheapest path's candidates in `worker.path`. True if it differs from the trip's."""
    routing, problem, trip = worker.routing, worker.routing.problem, worker.routing.trips[index]
    first = problem.requests[routing.visits[routing.visits[terminus_of(routing, index)].next].first_rider]
    lowest, best, differs = IMPOSSIBLE, NONE, False
    source, aboard = (
        (trip.boarding, trip.home_persons) if WHOLE_DAY and trip.boarding != NONE else (trip.origin, 0)
    )
    for candidate in range(first.first_candidate, first.end_candidate):
        cost = worker.labels[candidate].cost + leg_cost(
            problem, source, problem.candidates[candidate].stop, aboard
        )
        if cost < lowest:
            lowest, best = cost, candidate
    for place in range(trip.riders):
        differs |= routing.riders[problem.candidates[best].request].candidate != best
        worker.path[place], best = best, worker.labels[best].onward
    return differs


@kernel
def choose_stops_again(worker: Worker, index: int) -> None:
    """Move a trip's riders to the stops that the DP picks, if that keeps every rule and costs less."""
    routing, problem, trip = worker.routing, worker.routing.problem, worker.routing.trips[index]
    label_candidates(worker, index)
    if not list_best_path(worker, index):
        return
    clear_draft(routing, trip.station)
    worker.look, last = worker.look + 1, NONE
    for place in range(trip.riders - 1, -1, -1):
        stop = problem.candidates[worker.path[place]].stop
        if stop != last and worker.seen_stops[stop] == worker.look:
            return
        worker.seen_stops[stop], last = worker.look, stop
        if not extend_draft_by(routing, worker.path[place]):
            return
    if cost_in_place(routing, routing.draft, trip) < 0:
        size = routing.pool_size
        empty_trip(routing, index)
        for place in range(trip.riders):
            link(routing, worker.path[place], terminus_of(routing, index))
        routing.pool_size = size
        summarise(routing, index)
        retime_trip(routing, index)


@kernel
def reselect_stops(worker: Worker) -> None:
    """Choose the stops again on every trip whose riders have changed since the last commit."""
    routing = worker.routing
    for entry in range(routing.journal.trip_count):
        index = routing.journal.trip_ids[entry]
        trip = routing.trips[index]
        if 1 < trip.riders <= MOST_RIDERS and trip.own_cost != routing.journal.trips[entry].own_cost:
            choose_stops_again(worker, index)
