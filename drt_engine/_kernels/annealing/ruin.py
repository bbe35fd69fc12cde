"""Takes strings of visits off the trips around one request."""

from drt_engine._kernels.annealing.groups import NOBODY
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.journal import edit_vehicle
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.visits import add_to_pool, remove_visit, unlink
from drt_engine._kernels.jit import kernel

MOST_SKIPPED = 12
"""Riders passed over to find a random one. Those who come back board last, so all get their turn."""

SINGLES_POWER = 0.7
"""A visit counts as its riders to this power if they are inserted one by one, as some of them stay."""


@kernel
def thin_out(worker: Worker, index: int, request: int, grouping: int) -> None:
    """Move a visit's riders to the pool, or some of them: `request` first, if it is among them."""
    routing, rng, tuning, visit = worker.routing, worker.rng, worker.tuning, worker.routing.visits[index]
    most = min(visit.riders, tuning.most_singly) if grouping == NOBODY else visit.riders
    count = most if most == 1 or uniform(rng) >= tuning.part_of_visit else 1 + below(rng, most)
    if count == visit.riders:
        remove_visit(routing, index)
        return
    if routing.riders[request].visit != index:
        request = visit.first_rider
        for _ in range(below(rng, min(visit.riders, MOST_SKIPPED))):
            request = routing.riders[request].next
    for _ in range(count):
        following = routing.riders[request].next
        unlink(routing, request)
        request = visit.first_rider if following == NONE else following


@kernel
def remove_string(worker: Worker, request: int, longest: float, grouping: int) -> None:
    """Thin out up to `longest` visits in a row, around a request's. Some in between may be spared."""
    routing, rng, index = worker.routing, worker.rng, worker.routing.riders[request].trip
    visits, end = routing.trips[index].visits, terminus_of(routing, index)
    length, kept = 1 + int(uniform(rng) * min(visits, longest)), 0
    if visits <= 2 * worker.tuning.longest_string and uniform(rng) < worker.tuning.whole_trip:
        length = visits
    elif 1 < length < visits and uniform(rng) < worker.tuning.split:
        kept = 1 + below(rng, visits - length)
    first = routing.riders[request].visit
    for _ in range(below(rng, length + kept)):
        first = first if routing.visits[first].previous == end else routing.visits[first].previous
    last = first
    for _ in range(length + kept - 1):
        if routing.visits[last].next == end:
            first = routing.visits[first].previous
        else:
            last = routing.visits[last].next
    front = 1 + below(rng, length - 1)
    for place in range(length + kept):
        at, first = first, routing.visits[first].next
        if not front <= place < front + kept:
            thin_out(worker, at, request, grouping)
    edit_vehicle(routing, routing.trips[index].vehicle)  # marks it as worth trying for a new trip
    repair_trip(routing, index)


@kernel
def riders_per_visit(worker: Worker) -> float:
    return max((len(worker.requests) - worker.unserved_count) / max(worker.routing.totals.visits, 1), 1.0)


@kernel
def ruin(worker: Worker, seed: int, grouping: int) -> None:
    routing, rng, tuning = worker.routing, worker.rng, worker.tuning
    if routing.totals.trips == 0:
        return
    # What counts is the number of insertions that will follow.
    each = min(riders_per_visit(worker), tuning.most_singly) ** SINGLES_POWER if grouping == NOBODY else 1.0
    longest = min(tuning.longest_string / each, routing.totals.visits / routing.totals.trips)
    strings = 1 + int(uniform(rng) * (4 * tuning.removals * tuning.ruin_scale / each / (1 + longest) - 1))
    worker.look += 1
    for place in range(tuning.ruin_neighbours):
        request = worker.neighbours[seed, place]
        index = routing.riders[request].trip
        if index == NONE or worker.seen[index + 1] == worker.look:
            continue
        worker.seen[index + 1] = worker.look
        remove_string(worker, request, longest, grouping)
        strings -= 1
        if strings <= 0:
            return


@kernel
def recall_alike(worker: Worker, seed: int) -> None:
    """Add an unserved request to the empty pool, with the unserved who share its stop and its train."""
    row = seed
    while True:
        if worker.unserved_place[row] != NONE:
            add_to_pool(worker.routing, row)
        row = worker.alike[row]
        if row == seed:
            return


@kernel
def recall_unserved(worker: Worker, seed: int, grouping: int) -> None:
    """Add the unserved requests near `seed` to the empty pool."""
    routing, few = worker.routing, worker.unserved_count <= worker.tuning.retries
    if grouping != NOBODY and not few and worker.unserved_place[seed] != NONE and below(worker.rng, 2):
        recall_alike(worker, seed)
        return
    for place in range(worker.unserved_count if few else worker.tuning.ruin_neighbours):
        request = worker.unserved[place] if few else worker.neighbours[seed, place]
        if worker.unserved_place[request] != NONE and routing.pool_size < worker.tuning.retries:
            add_to_pool(routing, request)
