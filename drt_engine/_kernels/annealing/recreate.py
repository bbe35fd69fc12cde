"""Puts the pool's requests back, group by group, each where it costs least."""

from drt_engine._kernels.annealing.groups import Group, form_groups, select_group, select_one
from drt_engine._kernels.annealing.insertion import TYPICAL_DETOUR
from drt_engine._kernels.annealing.new_trips import scan_idle_vehicles
from drt_engine._kernels.annealing.placement import WIDE_SAMPLE, make_choice, scan_nearby, scan_widely
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.edits import cancel_trip
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.routing import Routing, change_since_commit
from drt_engine._kernels.core.solution import idle_vehicles
from drt_engine._kernels.core.visits import add_to_pool
from drt_engine._kernels.jit import kernel

LEARNING_RATE = 0.1
"""What one insertion counts in a request's usual cost. A third or twice as much changes nothing."""

MOST_USUAL = 2.0
"""In mean costs of a request. One insertion that pays for a whole trip should not haunt it."""


@kernel
def start_choice(worker: Worker, limit: float, to_come: int) -> None:
    """Forget the last choice. Vehicles that have to be used get their share of the `to_come` insertions."""
    idle = idle_vehicles(worker.routing)
    worker.choice.cost, worker.choice.stop = limit, NONE
    if idle and below(worker.rng, to_come + 1) < idle:
        scan_idle_vehicles(worker, WIDE_SAMPLE)


@kernel
def insert(worker: Worker, limit: float, to_come: int, new_trips: bool) -> bool:
    """Put the selected riders where they cost least, if that is below `limit`."""
    start_choice(worker, limit, to_come)
    if worker.choice.stop == NONE and not worker.thorough:
        scan_nearby(worker, new_trips)
    if worker.choice.stop == NONE and (worker.thorough or worker.persistent):
        scan_widely(worker)
    return make_choice(worker)


@kernel
def least_cost(worker: Worker, row: int) -> float:
    """What a request is expected to cost at least: its direct ride, and a part of what it usually adds."""
    expected = worker.routing.problem.requests[row].direct_cost + worker.foresight * worker.usual[row]
    return min(expected, worker.unserved_penalty * worker.routing.urgency[row])


@kernel
def note_cost(worker: Worker, row: int, cost: float) -> None:
    """Learn what a request usually costs."""
    added = min(cost - worker.routing.problem.requests[row].direct_cost, MOST_USUAL * worker.tuning.unit)
    worker.usual[row] += LEARNING_RATE * (added - worker.usual[row])


@kernel
def weigh_selected(worker: Worker) -> tuple[float, float]:
    """The urgency of the selected riders, and the least that they will cost."""
    row, urgency, least = worker.groups.first, 0.0, 0.0
    for _ in range(worker.groups.size):
        urgency, least = urgency + worker.routing.urgency[row], least + least_cost(worker, row)
        row = worker.groups.next_member[row]
    return urgency, least


@kernel
def drop_members(worker: Worker, group: Group, give_up: bool) -> None:
    """Let the selected riders leave their group if they have boarded, or else for the pool if `give_up`."""
    routing, groups = worker.routing, worker.groups
    staying, rest = NONE, groups.first
    for _ in range(groups.size):
        row, rest = rest, groups.next_member[rest]
        if routing.riders[row].trip == NONE and not give_up:
            groups.next_member[row], staying = staying, row
            continue
        if give_up:
            add_to_pool(routing, row)
        group.size -= 1
        worker.pending_urgency -= routing.urgency[row]
        worker.pending_cost -= least_cost(worker, row)
    group.first = rest if staying == NONE else staying


@kernel
def insert_group(worker: Worker, group: Group, ceiling: float, to_come: int, new_trips: bool) -> bool:
    """Insert a group whole or in parts. False once the change in cost is likely to pass `ceiling`."""
    routing, groups, one_by_one = worker.routing, worker.groups, False
    while group.size:
        if one_by_one or group.size == 1:
            select_one(groups, group.first)
        else:
            select_group(routing.problem, groups, group)
        urgency, least = weigh_selected(worker)
        price, room, was = worker.unserved_penalty * urgency, IMPOSSIBLE, routing.totals.running_cost
        if not (worker.thorough or routing.shortfall_penalty < IMPOSSIBLE or idle_vehicles(routing)):
            room = ceiling - change_since_commit(routing) - (worker.pending_cost - least)
            room += worker.unserved_penalty * (routing.totals.gained + worker.pending_urgency)
        if insert(worker, min(room + TYPICAL_DETOUR * worker.time_price, price), to_come, new_trips):
            drop_members(worker, group, False)
            if groups.size == 1:
                note_cost(worker, groups.first, routing.totals.running_cost - was)
        elif price > room and (groups.uniform or not worker.persistent):
            return False
        elif groups.uniform:
            drop_members(worker, group, True)
        else:
            one_by_one = True
    return True


@kernel
def recreate(worker: Worker, ceiling: float, grouping: int) -> bool:
    """Insert the pool's requests, and leave those that fit nowhere in it.

    Gives up, returning False, once the change in cost, less what is earned by serving more, is likely to
    pass `ceiling`.
    """
    routing, groups = worker.routing, worker.groups
    new_trips = uniform(worker.rng) >= worker.tuning.fill_first
    worker.pending_urgency = worker.pending_cost = 0.0
    for place in range(routing.pool_size):
        worker.pending_urgency += routing.urgency[routing.pool[place]]
        worker.pending_cost += least_cost(worker, routing.pool[place])
    form_groups(routing, groups, worker.rng, grouping)
    for place in range(groups.count):
        if not insert_group(worker, groups.waiting[place], ceiling, groups.count - place - 1, new_trips):
            return False
    return True


@kernel
def enforce_mileage(routing: Routing) -> bool:
    """Cancel the trips that are still too short and make the minimum a hard rule. True if there were any."""
    journal, found, entry = routing.journal, routing.totals.short_trips > 0, 0
    while routing.totals.short_trips:
        if routing.trips[journal.trip_ids[entry]].short:
            cancel_trip(routing, journal.trip_ids[entry])
        entry = (entry + 1) % journal.trip_count
    routing.shortfall_penalty = IMPOSSIBLE
    return found
