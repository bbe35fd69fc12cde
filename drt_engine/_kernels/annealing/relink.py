"""Joins two neighbouring requests by moving whole stretches of trips, which insertion alone would not."""

from drt_engine._kernels.annealing.insertion import revisits
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import Routing, terminus_of
from drt_engine._kernels.core.trips import link, tidy_pool, unlink
from drt_engine._kernels.jit import kernel

PARTNERS = 12
"""Nearest neighbours that a request may be joined to."""


@kernel
def cut(routing: Routing, first: int, end: int) -> None:
    """Move the boardings from `first` to before `end` to the pool, in order."""
    while first != end:
        at, first = first, routing.boardings[first].next
        unlink(routing, at)


@kernel
def paste(routing: Routing, first: int, end: int, before: int, reverse: bool) -> None:
    """Let the pool's requests from `first` to before `end` board ahead of `before`, at the stops they had."""
    for step in range(end - first):
        request = routing.pool[first + step if reverse else end - 1 - step]
        if not revisits(routing, routing.boardings[request].stop, before):
            link(routing, routing.boardings[request].candidate, before)
            before = request


@kernel
def reverse_stretch(worker: Worker, one: int, other: int) -> None:
    """Reverse what lies between two boardings of a trip, or from either of them to an end of the trip."""
    routing, index = worker.routing, worker.routing.boardings[one].trip
    if routing.boardings[one].ride < routing.boardings[other].ride:
        one, other = other, one
    end, size, shape = terminus_of(routing, index), routing.pool_size, below(worker.rng, 4)
    first = routing.boardings[end].next if shape == 0 else routing.boardings[one].next
    before = other if shape == 0 else end if shape == 1 else routing.boardings[other].next
    cut(routing, first, before)
    paste(routing, size, routing.pool_size, before, True)
    tidy_pool(routing)
    repair_trip(routing, index)


@kernel
def swap_openings(worker: Worker, one: int, other: int) -> None:
    """Let one trip's boardings up to `one` lead on to `other`, and those before `other` take their place."""
    routing, size = worker.routing, worker.routing.pool_size
    giver, taker = routing.boardings[one].trip, routing.boardings[other].trip
    rest = routing.boardings[one].next
    cut(routing, routing.boardings[terminus_of(routing, giver)].next, rest)
    middle = routing.pool_size
    cut(routing, routing.boardings[terminus_of(routing, taker)].next, other)
    paste(routing, size, middle, other, False)
    paste(routing, middle, routing.pool_size, rest, uniform(worker.rng) < worker.tuning.reverse)
    tidy_pool(routing)
    repair_trip(routing, giver)
    repair_trip(routing, taker)


@kernel
def relink(worker: Worker, one: int) -> None:
    routing = worker.routing
    other = worker.neighbours[one, below(worker.rng, min(PARTNERS, worker.tuning.ruin_neighbours))]
    first, second = routing.boardings[one].trip, routing.boardings[other].trip
    if first == NONE or second == NONE or routing.boardings[one].ride == routing.boardings[other].ride:
        return
    if first == second:
        reverse_stretch(worker, one, other)
    elif (
        routing.trips[first].station == routing.trips[second].station
        and routing.trips[first].vehicle != routing.trips[second].vehicle
    ):
        swap_openings(worker, one, other)
