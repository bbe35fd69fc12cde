"""Takes strings of boardings off the trips around one request."""

from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.journal import edit_vehicle
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.trips import unlink
from drt_engine._kernels.jit import kernel


@kernel
def remove_string(worker: Worker, request: int, longest: float) -> None:
    """Move up to `longest` boardings in a row, around a request's, to the pool. Some in between may stay."""
    routing, rng, index = worker.routing, worker.rng, worker.routing.boardings[request].trip
    riders, end = routing.trips[index].riders, terminus_of(routing, index)
    length, kept = 1 + int(uniform(rng) * min(riders, longest)), 0
    if riders <= 2 * worker.tuning.longest_string and uniform(rng) < worker.tuning.whole_trip:
        length = riders
    elif 1 < length < riders and uniform(rng) < worker.tuning.split:
        kept = 1 + below(rng, riders - length)
    first = request
    for _ in range(below(rng, length + kept)):
        first = first if routing.boardings[first].previous == end else routing.boardings[first].previous
    last = first
    for _ in range(length + kept - 1):
        if routing.boardings[last].next == end:
            first = routing.boardings[first].previous
        else:
            last = routing.boardings[last].next
    front = 1 + below(rng, length - 1)
    for place in range(length + kept):
        at, first = first, routing.boardings[first].next
        if not front <= place < front + kept:
            unlink(routing, at)
    edit_vehicle(routing, routing.trips[index].vehicle)  # marks it as worth trying for a new trip
    repair_trip(routing, index)


@kernel
def ruin(worker: Worker, seed: int) -> None:
    routing, rng, tuning = worker.routing, worker.rng, worker.tuning
    if routing.totals.trips == 0:
        return
    mean_riders = (len(worker.requests) - worker.unserved_count) / routing.totals.trips
    longest = min(tuning.longest_string, mean_riders)
    strings = 1 + int(uniform(rng) * (4 * tuning.removals / (1 + longest) - 1))
    worker.look += 1
    for place in range(tuning.ruin_neighbours):
        request = worker.neighbours[seed, place]
        index = routing.boardings[request].trip
        if index == NONE or worker.seen[index + 1] == worker.look:
            continue
        worker.seen[index + 1] = worker.look
        remove_string(worker, request, longest)
        strings -= 1
        if strings <= 0:
            return


@kernel
def recall_unserved(worker: Worker, seed: int) -> float:
    """Add the unserved requests near `seed` to the pool, and return their urgency."""
    routing, urgency = worker.routing, 0.0
    few = worker.unserved_count <= worker.tuning.retries
    for place in range(worker.unserved_count if few else worker.tuning.ruin_neighbours):
        request = worker.unserved[place] if few else worker.neighbours[seed, place]
        if worker.unserved_place[request] != NONE and routing.pool_size < worker.tuning.retries:
            routing.pool[routing.pool_size] = request
            routing.pool_size += 1
            urgency += worker.urgency[request]
    return urgency
