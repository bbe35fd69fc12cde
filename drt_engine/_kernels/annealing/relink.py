"""Joins two neighbouring requests by moving whole stretches of trips, which insertion alone would not."""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.problem import NONE, WHOLE_DAY
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import Routing, Trip, terminus_of
from drt_engine._kernels.core.visits import link, remove_visits, revisits, tidy_pool
from drt_engine._kernels.jit import kernel

PARTNERS = 12
"""Nearest neighbours that a request may be joined to."""


@kernel
def paste(routing: Routing, first: int, end: int, before: int, reverse: bool) -> None:
    """Let the pool's requests from `first` to before `end` board ahead of `before`, at the stops they had."""
    for step in range(end - first):
        request = routing.pool[first + step if reverse else end - 1 - step]
        candidate = routing.riders[request].candidate
        stop = routing.problem.candidates[candidate].stop
        if stop == routing.visits[before].stop or not revisits(routing, stop, before):
            before = link(routing, candidate, before)


@kernel
def reverse_stretch(worker: Worker, one: int, other: int) -> None:
    """Reverse what lies between two visits of a trip, or from either of them to an end of the trip."""
    routing, index = worker.routing, worker.routing.visits[one].trip
    if routing.visits[one].ride < routing.visits[other].ride:
        one, other = other, one
    end, size, shape = terminus_of(routing, index), routing.pool_size, below(worker.rng, 4)
    first = routing.visits[end].next if shape == 0 else routing.visits[one].next
    before = other if shape == 0 else end if shape == 1 else routing.visits[other].next
    remove_visits(routing, first, before)
    paste(routing, size, routing.pool_size, before, True)
    tidy_pool(routing)
    repair_trip(routing, index)


@kernel
def swap_openings(worker: Worker, one: int, other: int) -> None:
    """Let one trip's visits up to `one` lead on to `other`, and those before `other` take their place."""
    routing, size = worker.routing, worker.routing.pool_size
    giver, taker = routing.visits[one].trip, routing.visits[other].trip
    rest = routing.visits[one].next
    remove_visits(routing, routing.visits[terminus_of(routing, giver)].next, rest)
    middle = routing.pool_size
    remove_visits(routing, routing.visits[terminus_of(routing, taker)].next, other)
    paste(routing, size, middle, other, False)
    paste(routing, middle, routing.pool_size, rest, uniform(worker.rng) < worker.tuning.reverse)
    tidy_pool(routing)
    repair_trip(routing, giver)
    repair_trip(routing, taker)


@kernel
def same_stations(one: Trip, other: Trip) -> bool:
    """Whether the riders of two trips could be mixed."""
    if not WHOLE_DAY:
        return one.station == other.station
    arrivals = one.station == other.station or min(one.station, other.station) == NONE
    return arrivals and (one.boarding == other.boarding or min(one.boarding, other.boarding) == NONE)


@kernel
def relink(worker: Worker, one: int) -> None:
    routing = worker.routing
    other = worker.neighbours[one, below(worker.rng, min(PARTNERS, worker.tuning.ruin_neighbours))]
    first, second = routing.riders[one].trip, routing.riders[other].trip
    if first == NONE or second == NONE:
        return
    one, other = routing.riders[one].visit, routing.riders[other].visit
    if routing.visits[one].ride == routing.visits[other].ride:  # their order could not be told
        return
    if first == second:
        reverse_stretch(worker, one, other)
    elif (
        same_stations(routing.trips[first], routing.trips[second])
        and routing.trips[first].vehicle != routing.trips[second].vehicle
    ):
        swap_openings(worker, one, other)
