"""Opens a trip with several riders at once.

Some trips keep the rules only with several aboard: the others make an early pickup possible, add the
minimum mileage or lead round a missing road. No single insertion leads to those.
"""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.drafts import clear_draft, extend_draft_by, suits_stations
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import open_trip, schedule_trip
from drt_engine._kernels.core.gaps import best_gap
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import below
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.visits import link, tidy_pool
from drt_engine._kernels.jit import kernel

MOST_UNSERVED = 128
"""That a shared trip is chosen from."""


@kernel
def extend_at_random(worker: Worker, row: int) -> bool:
    """Let a request board first, at a random stop that suits. `worker.path` lists those chosen."""
    problem, draft = worker.routing.problem, worker.routing.draft
    request = problem.requests[row]
    count = request.end_candidate - request.first_candidate
    offset = below(worker.rng, count)
    for turn in range(count if suits_stations(draft, request) else 0):
        candidate = request.first_candidate + (offset + turn) % count
        stop, visited = problem.candidates[candidate].stop, False
        for place in range(draft.riders):
            visited |= problem.candidates[worker.path[place]].stop == stop
        if (
            not visited or stop == problem.candidates[worker.path[draft.riders - 1]].stop
        ) and extend_draft_by(worker.routing, candidate):
            worker.path[draft.riders - 1] = candidate
            return True
    return False


@kernel
def list_riders(worker: Worker) -> int:
    """Put in `worker.sharers` the pool and some more of the unserved, and return how many there are."""
    routing, count = worker.routing, 0
    for place in range(routing.pool_size):
        if worker.unserved_place[routing.pool[place]] == NONE:
            worker.sharers[count], count = routing.pool[place], count + 1
    first = below(worker.rng, worker.unserved_count)
    for place in range(min(worker.unserved_count, MOST_UNSERVED)):
        worker.sharers[count], count = worker.unserved[(first + place) % worker.unserved_count], count + 1
    return count


@kernel
def extend_by_any(worker: Worker, count: int) -> bool:
    """Extend the draft by one of the first `count` sharers, at random. Those aboard come first among them."""
    routing, sharers, aboard = worker.routing, worker.sharers, worker.routing.draft.riders
    for place in range(aboard, count):
        other = place + below(worker.rng, count - place)
        sharers[place], sharers[other] = sharers[other], sharers[place]
        if aboard == 0:
            clear_draft(routing, routing.problem.requests[sharers[place]].station)
        if extend_at_random(worker, sharers[place]):
            sharers[aboard], sharers[place] = sharers[place], sharers[aboard]
            return True
    return False


@kernel
def open_shared_trip(worker: Worker) -> None:
    """Grow a random trip backwards from the station, until a random vehicle can run it."""
    routing, draft, count = worker.routing, worker.routing.draft, list_riders(worker)
    vehicle = below(worker.rng, len(routing.vehicles))
    draft.riders, wanted = 0, 1 + below(worker.rng, routing.pool_size)
    while extend_by_any(worker, count) and fits(draft.seats, kind_of(routing, vehicle)):
        cost, following = best_gap(routing, draft, vehicle)
        if draft.riders >= wanted and cost < IMPOSSIBLE:
            run_draft(worker, vehicle, following)
            return


@kernel
def run_draft(worker: Worker, vehicle: int, following: int) -> None:
    routing, draft = worker.routing, worker.routing.draft
    index = open_trip(routing, vehicle, following, draft.station)
    for place in range(draft.riders - 1, -1, -1):
        link(routing, worker.path[place], terminus_of(routing, index))
    schedule_trip(routing, index)
    tidy_pool(routing)
