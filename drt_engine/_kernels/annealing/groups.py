"""Riders who are inserted together, as if they were one request.

At a crowded stop no single rider can repay the move of the visit, but all of them together can.
"""

from functools import reduce

import numpy as np

from drt_engine._kernels.core.problem import (
    IMPOSSIBLE,
    NEVER,
    NO_ROAD,
    NONE,
    OPERATOR,
    WHOLE_DAY,
    Candidate,
    Problem,
    Request,
    VehicleKind,
)
from drt_engine._kernels.core.rng import Rng, uniform
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.rules import fits, has_spaces, most_spaces, waits_from
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

# Who may form a group.
NOBODY, SAME_TRAIN, SAME_STOP = range(3)

LOOK_BACK = 16
"""Groups that a rider may join, counting back from the newest, which keeps a large pool linear."""


class Group(Struct):
    first: Int32  # the others follow in `Groups.next_member`
    size: Int32
    stop: Int32  # where they last boarded
    station: Int32
    opens: Int32  # what suits them all
    closes: Int32
    earliest: Int32
    latest: Int32
    home: bool
    seats: int
    spaces: int
    key: float  # its place in the order of insertion


class Groups(Struct):
    """The pool in groups, and the riders who are being inserted now."""

    waiting: Array[Group]
    count: int
    roomiest: VehicleKind  # has the most seats and spaces of any
    next_member: Array[Int32]  # by request
    # Those being inserted: `size` members from `first` on.
    first: int
    size: int
    least_seats: int  # of any one of them
    uniform: bool  # a place that suits one of them suits each
    # Several as one request, with the candidates that they share.
    request: Request
    candidates: Array[Candidate]
    sharers: Array[Int32]  # by candidate of theirs: how many of them have its stop
    candidate_at: Array[Int32]  # by place: its row in `candidates`, if that row has its stop


def new_groups(problem: Problem) -> Groups:
    requests = problem.requests.array
    most = int(np.max(requests["end_candidate"] - requests["first_candidate"], initial=1))
    kinds = problem.kinds.array
    spaces = reduce(most_spaces.function, set(kinds["spaces"].tolist()), 0)
    return Groups(
        roomiest=VehicleKind(seats=kinds["seats"].max(initial=0), spaces=spaces),
        waiting=Array(Group, len(requests) + 1),
        next_member=Array(Int32, len(requests)),
        request=Request(),
        candidates=Array(Candidate, most + 1),
        sharers=Array(Int32, most),
        candidate_at=Array(Int32, len(problem.seconds)),
    )


@kernel
def may_join(groups: Groups, group: Group, request: Request, stop: int, rule: int) -> bool:
    if group.stop != stop or group.station != request.station or (WHOLE_DAY and group.home != request.home):
        return False
    if max(group.opens, request.opens) > min(group.closes, request.closes):
        return False
    if OPERATOR and not has_spaces(group.spaces + request.spaces, groups.roomiest):
        return False
    if OPERATOR and request.boarding_seconds and not fits(group.seats + request.seats, groups.roomiest):
        return False
    if rule == SAME_TRAIN:
        return (group.earliest if WHOLE_DAY and group.home else group.latest) == waits_from(request)
    return max(group.earliest, request.earliest) <= min(group.latest, request.latest)


@kernel
def add_member(routing: Routing, groups: Groups, row: int, rule: int) -> None:
    request, stop = (
        routing.problem.requests[row],
        routing.problem.candidates[routing.riders[row].candidate].stop,
    )
    place, oldest = groups.count - 1, groups.count if rule == NOBODY else max(groups.count - LOOK_BACK, 0)
    while place >= oldest and not may_join(groups, groups.waiting[place], request, stop, rule):
        place -= 1
    group = groups.waiting[place if place >= oldest else groups.count]
    if place < oldest:
        groups.count += 1
        group.first, group.size, group.seats, group.stop, group.station = NONE, 0, 0, stop, request.station
        group.opens, group.closes, group.earliest, group.latest = 0, NEVER, 0, NEVER
        group.home, group.spaces = request.home, 0
    groups.next_member[row], group.first = group.first, row
    group.size += 1
    group.seats += request.seats
    if OPERATOR:
        group.spaces += request.spaces
    group.opens, group.closes = max(group.opens, request.opens), min(group.closes, request.closes)
    group.earliest, group.latest = max(group.earliest, request.earliest), min(group.latest, request.latest)


@kernel
def insertion_key(problem: Problem, group: Group, order: float, noise: float) -> float:
    """The least goes first. Those who are hardest to place mostly do, but each order has its day."""
    ride = problem.seconds_to[group.station, group.stop]
    if order < 0.45:
        return -ride * group.seats * (0.5 + noise)
    if order < 0.7:
        return noise + (group.earliest if WHOLE_DAY and group.home else -group.latest)
    if order < 0.8:
        return noise - group.seats
    return noise + ride if order < 0.85 else noise


@kernel
def form_groups(routing: Routing, groups: Groups, rng: Rng, rule: int) -> None:
    """Empty the pool into groups, and sort them by an `insertion_key` of one kind, drawn at random."""
    groups.count = 0
    for place in range(routing.pool_size):
        add_member(routing, groups, routing.pool[place], rule)
    routing.pool_size = 0
    order, spare = uniform(rng), len(groups.waiting) - 1
    for end in range(groups.count):
        groups.waiting[spare] = groups.waiting[end]
        group, place = groups.waiting[spare], end
        group.key = insertion_key(routing.problem, group, order, uniform(rng))
        while place > 0 and groups.waiting[place - 1].key > group.key:
            groups.waiting[place] = groups.waiting[place - 1]
            place -= 1
        groups.waiting[place] = group


@kernel
def select_one(groups: Groups, row: int) -> None:
    """Make one request the next to be inserted."""
    groups.first, groups.size, groups.uniform = row, 1, True


@kernel
def add_walks(problem: Problem, groups: Groups, request: Request, count: int) -> None:
    """Add a member's costs to those of the first `count` candidates that it has too."""
    for candidate in range(request.first_candidate, request.end_candidate):
        own = problem.candidates[candidate]
        row = groups.candidate_at[own.stop]
        if row < count and groups.candidates[row].stop == own.stop:
            groups.sharers[row] += 1
            groups.candidates[row].walk_seconds += own.walk_seconds
            groups.candidates[row].direct_cost += own.direct_cost


@kernel
def keep_shared_candidates(problem: Problem, groups: Groups, count: int) -> None:
    """Keep those of the first `count` candidates that every member has, sorted as a request's are."""
    merged, candidates, spare, kept = groups.request, groups.candidates, len(groups.candidates) - 1, 0
    merged.round_trip = 2 * NO_ROAD
    for row in range(count):
        if groups.sharers[row] < groups.size:
            continue
        candidates[spare] = candidates[row]
        chosen, place, kept = candidates[spare], kept, kept + 1
        chosen.opens = merged.opens
        there_and_back = (
            problem.seconds[merged.station, chosen.stop] + problem.seconds_to[merged.station, chosen.stop]
        )
        merged.round_trip = min(merged.round_trip, there_and_back)
        while place > 0 and candidates[place - 1].direct_cost > chosen.direct_cost:
            candidates[place] = candidates[place - 1]
            place -= 1
        candidates[place] = chosen
    merged.first_candidate, merged.end_candidate = 0, kept
    merged.direct_cost = candidates[0].direct_cost if kept else IMPOSSIBLE


@kernel
def merge_limits(problem: Problem, groups: Groups, group: Group) -> None:
    """Give the group's request the spaces, the boarding time and the longest ride of them all."""
    merged, row, boarding = groups.request, group.first, 0
    merged.spaces, merged.max_ride = group.spaces, problem.requests[row].max_ride
    while row != NONE:
        request = problem.requests[row]
        groups.uniform &= (request.max_ride == merged.max_ride) & (
            request.boarding_seconds | request.spaces == 0
        )
        merged.max_ride, boarding = (
            min(merged.max_ride, request.max_ride),
            boarding + request.boarding_seconds,
        )
        row = groups.next_member[row]
    merged.boarding_seconds = min(boarding, NO_ROAD)
    if boarding:  # a part of them would have other times than those that were priced
        groups.least_seats = merged.seats


@kernel
def select_group(problem: Problem, groups: Groups, group: Group) -> None:
    """Make a group of several the next to be inserted, and write it as one request.

    Its wait counts from the first of their trains. The rest of it is the same wherever they board.
    """
    merged, first = groups.request, problem.requests[group.first]
    count = first.end_candidate - first.first_candidate
    for row in range(count):
        shared = groups.candidates[row]
        shared.stop = problem.candidates[first.first_candidate + row].stop
        shared.walk_seconds, shared.direct_cost, groups.sharers[row] = 0, 0.0, 0
        groups.candidate_at[shared.stop] = row
    merged.station, merged.opens, merged.closes = group.station, group.opens, group.closes
    merged.earliest, merged.latest, merged.home = group.earliest, group.latest, group.home
    groups.first, groups.size, groups.least_seats, groups.uniform = group.first, group.size, NEVER, True
    row, candidates, seats = group.first, 0, 0
    merged.persons = merged.wait_weight = 0
    while row != NONE:
        request = problem.requests[row]
        add_walks(problem, groups, request, count)
        merged.persons += request.persons
        merged.wait_weight += request.wait_weight
        seats += request.seats
        candidates += request.end_candidate - request.first_candidate
        groups.least_seats = min(groups.least_seats, request.seats)
        groups.uniform &= (request.opens == group.opens) & (request.closes == group.closes)
        groups.uniform &= (request.earliest == group.earliest) & (request.latest == group.latest)
        row = groups.next_member[row]
    merged.seats = min(seats, 2 * NEVER)  # more than any vehicle has, and within 32 bits
    if OPERATOR:
        merge_limits(problem, groups, group)
    keep_shared_candidates(problem, groups, count)
    groups.uniform &= candidates == merged.end_candidate * group.size


@kernel
def selected(problem: Problem, groups: Groups) -> tuple[Request, Array[Candidate]]:
    """Those being inserted as one request, and the array that holds its candidates."""
    if groups.size == 1:
        return problem.requests[groups.first], problem.candidates
    return groups.request, groups.candidates
