"""Opens a trip with several riders at once.

Some trips keep the rules only with several aboard: the others make an early pickup possible, add the
minimum mileage or lead round a missing road. No single insertion leads to those.
"""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import open_trip, schedule_trip
from drt_engine._kernels.core.gaps import best_gap
from drt_engine._kernels.core.problem import IMPOSSIBLE
from drt_engine._kernels.core.rng import below
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.trips import link, prepend, start_draft, tidy_pool
from drt_engine._kernels.jit import kernel


@kernel
def extend_draft(worker: Worker, row: int) -> bool:
    """Let a request board first, at a random stop that suits. `worker.path` lists those chosen."""
    problem, draft = worker.routing.problem, worker.routing.draft
    request = problem.requests[row]
    count = request.end_candidate - request.first_candidate
    offset = below(worker.rng, count)
    for turn in range(count if request.station == draft.station else 0):
        candidate = request.first_candidate + (offset + turn) % count
        stop, visited = problem.candidates[candidate].stop, False
        for place in range(draft.riders):
            visited |= problem.candidates[worker.path[place]].stop == stop
        if (stop == draft.first_stop or not visited) and prepend(problem, draft, candidate):
            worker.path[draft.riders - 1] = candidate
            return True
    return False


@kernel
def open_shared_trip(worker: Worker) -> None:
    """Grow a random trip from the pool, backwards from the station, until a random vehicle can run it."""
    routing, rng, pool, draft = worker.routing, worker.rng, worker.routing.pool, worker.routing.draft
    vehicle, wanted = below(rng, len(routing.vehicles)), 1 + below(rng, routing.pool_size)
    for place in range(routing.pool_size):
        other = place + below(rng, routing.pool_size - place)
        pool[place], pool[other] = pool[other], pool[place]
        if place == 0:
            start_draft(draft, routing.problem.requests[pool[0]].station)
        if not extend_draft(worker, pool[place]) or place + 1 < wanted:
            continue
        cost, following = best_gap(routing, draft, vehicle)
        if cost < IMPOSSIBLE:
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
