"""The main loop of the improvement search."""

import math

from drt_engine._kernels.annealing.assignment import assign_duties
from drt_engine._kernels.annealing.best import keep_if_best
from drt_engine._kernels.annealing.ejection import eject
from drt_engine._kernels.annealing.exchange import catch_up, publish, shares
from drt_engine._kernels.annealing.groups import NOBODY, SAME_STOP, SAME_TRAIN
from drt_engine._kernels.annealing.moves import (
    ASSIGNMENT,
    BREAK,
    EJECTION,
    GROUPS,
    REPLACEMENT,
    SHARED_TRIP,
    STRINGS,
    TAIL_SWAP,
    THOROUGH,
    has_changed,
    reaches_summit,
)
from drt_engine._kernels.annealing.recreate import enforce_mileage, recreate
from drt_engine._kernels.annealing.replacement import replace_vehicles
from drt_engine._kernels.annealing.ruin import recall_unserved, riders_per_visit, ruin
from drt_engine._kernels.annealing.sharing import open_shared_trip
from drt_engine._kernels.annealing.tails import try_tails
from drt_engine._kernels.annealing.tuning import NEGLIGIBLE
from drt_engine._kernels.annealing.worker import Worker, update_unserved
from drt_engine._kernels.core.breaks import move_break
from drt_engine._kernels.core.common import PAUSED
from drt_engine._kernels.core.journal import commit, undo
from drt_engine._kernels.core.problem import NONE, OPERATOR, WHOLE_DAY
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import change_since_commit
from drt_engine._kernels.core.solution import idle_vehicles
from drt_engine._kernels.jit import kernel, peek

# The work that each costly step may take for every iteration, which keeps it a small share of the time.
PRICED_PER_ITERATION = 16  # pairs of a trip and a vehicle, in assigning the duties
GROUPED_PER_ITERATION = 24  # riders moved in groups

BREAK_PAUSE = 4
"""Iterations for each try to move a break, which takes a pass over its duty."""

MOST_GROUPING = 0.8
"""Share of iterations that may insert groups. Only the others move single riders between their stops."""

FAILURES_TO_PAUSE = 20
"""Ejection chains that fail in a row before the pause between them has its full length."""


@kernel
def anneal(worker: Worker, iterations: int, temperature: float) -> None:
    """A worker who shares its plan goes by the common temperature, and returns early if told to pause."""
    routing = worker.routing
    for _ in range(iterations):
        if shares(worker):
            catch_up(worker)
            if peek(worker.common.signals, PAUSED):
                return
            temperature = worker.common.temperature
        worker.iterations += 1
        seed = pick_seed(worker)
        ceiling = temperature * (1 - worker.tuning.chance * (1 + math.log(uniform(worker.rng))))
        improve_duties(worker, seed, worker.tuning.tail_temperature * ceiling)
        try_ruin(worker, seed, ceiling + NEGLIGIBLE * worker.tuning.unit)
        raise_urgency(worker)
        worker.excess_iterations += routing.totals.excess > 0
        if worker.keeps_best and worker.iterations >= worker.next_save:
            keep_if_best(worker)


@kernel
def try_ruin(worker: Worker, seed: int, ceiling: float) -> None:
    """A saving that is lost to another worker's change is tried once more, with the same random numbers."""
    state = worker.rng.state
    for _ in range(2):
        worker.rng.state = state
        made = rebuild(worker, seed, ceiling)
        saves = made and change_since_commit(worker.routing) < -NEGLIGIBLE * worker.tuning.unit
        if conclude(worker, worker.move, made) or not saves:
            return


@kernel
def conclude(worker: Worker, move: int, made: bool) -> bool:
    """Keep a move if it was `made`, and else undo whatever trying it has changed. True if the plan is new."""
    routing, tally = worker.routing, worker.moves[move]
    changed = made and has_changed(routing, NEGLIGIBLE * worker.tuning.unit)
    if changed and shares(worker):
        changed = publish(worker)
    elif made and not shares(worker):
        accept(worker)
    else:
        undo(routing)
    tally.tried += 1
    tally.accepted += changed
    tally.improved += changed and reaches_summit(routing, worker.summit)
    return changed


@kernel
def improve_duties(worker: Worker, seed: int, ceiling: float) -> None:
    """The moves that keep every trip as it is."""
    routing, assignment, rng = worker.routing, worker.assignment, worker.rng
    least = NEGLIGIBLE * worker.tuning.unit
    for _ in range(worker.tuning.tail_swaps):
        conclude(worker, TAIL_SWAP, try_tails(worker, seed, least + ceiling))
    if OPERATOR and WHOLE_DAY and routing.riders[seed].trip != NONE and below(rng, BREAK_PAUSE) == 0:
        conclude(
            worker, BREAK, move_break(routing, routing.riders[seed].trip, below(rng, 2) == 0, least + ceiling)
        )
    if len(assignment.duties) and worker.iterations >= worker.next_assignment:
        conclude(worker, ASSIGNMENT, assign_duties(routing, assignment, rng, least))
        trips = routing.totals.trips * assignment.duty_count // max(routing.totals.used_vehicles, 1)
        work = (trips + 4 * assignment.duty_count) * assignment.column_count + len(routing.vehicles)
        worker.next_assignment = worker.iterations + 20 + work // PRICED_PER_ITERATION


@kernel
def pick_seed(worker: Worker) -> int:
    if worker.unserved_count and uniform(worker.rng) < worker.tuning.unserved_seeds:
        return worker.unserved[below(worker.rng, worker.unserved_count)]
    # Stay in one part of the list for a while, so that the cache holds its trips and roads.
    count, width = len(worker.requests), min(worker.tuning.focus, len(worker.requests))
    if worker.iterations % width == 0:
        worker.focus = (worker.focus + width) % count
    return worker.requests[(worker.focus + below(worker.rng, width)) % count]


@kernel
def draw_style(worker: Worker) -> int:
    """Draw how this iteration chooses between insertions, and return who may form groups in it."""
    routing, rng, tuning = worker.routing, worker.rng, worker.tuning
    worker.thorough, worker.persistent, worker.favoured_vehicles = uniform(rng) < tuning.thorough, False, 0
    worker.blink = tuning.thorough_blink * uniform(rng) if worker.thorough else tuning.blink
    if routing.problem.min_trip_metres and uniform(rng) < tuning.soft_mileage:
        routing.shortfall_penalty = tuning.shortfall_penalty * tuning.unit * uniform(rng) ** 2
    worker.time_price = tuning.time_price * max(uniform(rng) - tuning.unpriced, 0.0)
    worker.split_aversion, worker.foresight = uniform(rng), tuning.foresight * (0.5 + uniform(rng))
    share = min(tuning.least_grouping + tuning.grouping * (1 - 1 / riders_per_visit(worker)), MOST_GROUPING)
    if worker.iterations < worker.next_grouping or uniform(rng) >= share:
        return NOBODY
    return SAME_TRAIN if below(rng, 2) else SAME_STOP


@kernel
def take_apart(worker: Worker, seed: int, grouping: int) -> int:
    """Fill the pool from around `seed`, and return who may form groups in it."""
    rng, tuning = worker.rng, worker.tuning
    recall_unserved(worker, seed, grouping)
    if tuning.replacement and worker.iterations >= worker.next_replacement:
        worker.move = REPLACEMENT
        replace_vehicles(worker, seed)
        worker.next_replacement = worker.iterations + int(worker.routing.pool_size / tuning.replacement)
        return SAME_TRAIN if below(rng, 2) else SAME_STOP
    ruin(worker, seed, grouping)
    if uniform(rng) < tuning.sharing:
        worker.move = SHARED_TRIP
        open_shared_trip(worker)
    return grouping


@kernel
def try_ejection(worker: Worker, seed: int) -> None:
    """Each failure lengthens the pause before the next try, as some requests can never be served."""
    worker.persistent, worker.move = True, EJECTION
    work = eject(worker, seed, worker.routing.totals.used_vehicles)
    worker.failed_ejections = 0 if worker.routing.totals.gained > 0 else worker.failed_ejections + 1
    pause = worker.tuning.ejection_pause * min(worker.failed_ejections / FAILURES_TO_PAUSE, 1.0)
    worker.next_ejection = worker.iterations + int(pause * (work + 1))


@kernel
def rebuild(worker: Worker, seed: int, ceiling: float) -> bool:
    """Ruin and recreate around `seed`. True if the cost has risen by less than `ceiling`."""
    routing, tuning, idle = worker.routing, worker.tuning, idle_vehicles(worker.routing)
    grouping = draw_style(worker)
    worker.move = THOROUGH if worker.thorough else STRINGS if grouping == NOBODY else GROUPS
    if worker.unserved_place[seed] != NONE and worker.iterations >= worker.next_ejection:
        try_ejection(worker, seed)
        whole = True
    else:
        grouping = take_apart(worker, seed, grouping)
        if grouping != NOBODY:
            worker.next_grouping = worker.iterations + routing.pool_size // GROUPED_PER_ITERATION
            ceiling *= riders_per_visit(worker) ** tuning.group_temperature
        whole = recreate(worker, ceiling, grouping)
    while enforce_mileage(routing) and whole:
        whole = recreate(worker, ceiling, grouping)
    if not whole or idle_vehicles(routing) != idle:
        return whole and idle_vehicles(routing) < idle
    return change_since_commit(routing) - worker.unserved_penalty * routing.totals.gained < ceiling


@kernel
def accept(worker: Worker) -> None:
    routing = worker.routing
    if worker.unserved_count or routing.pool_size:
        for entry in range(routing.journal.rider_count):
            update_unserved(worker, routing.journal.rider_ids[entry])
    commit(routing)


@kernel
def raise_urgency(worker: Worker) -> None:
    """The longer a request stays unserved, the more it weighs, until an easier one gives way to it."""
    if worker.tuning.urgency_growth and worker.unserved_count:
        row = worker.unserved[below(worker.rng, worker.unserved_count)]
        persons = worker.routing.problem.requests[row].persons
        worker.routing.urgency[row] += worker.tuning.urgency_growth * worker.unserved_count * persons
