"""Backward labelling: trips grow from the station, one boarding at a time.

Backwards, a rider's ride is known when they board, and their window is an interval on the arrival.
"""

import math

from drt_engine._kernels.jit import Array, Struct, kernel
from drt_engine._kernels.labelling.bounds import has_room_for, profit_of, set_bound
from drt_engine._kernels.labelling.network import FAR, Network, Request
from drt_engine._kernels.labelling.pool import NONE, Label, LabelPool, append, bucket


class Level(Struct):
    """The labels that have the same number of riders, and those with one more that they lead to."""

    labels: Array[Label]
    first: int  # the number of the first; numbers run on from level to level
    done: int  # how many are extended
    children: LabelPool


@kernel
def dominates(net: Network, a: Label, b: Label) -> bool:
    """Whether whatever completes `b` also completes `a`, at no more cost. They share riders and stop."""
    if a.cost > b.cost or a.ride > b.ride or a.visited & b.wanted & ~b.visited:
        return False
    if a.metres > b.metres and (net.per_metre > 0 or net.max_metres < FAR):
        return False
    if a.metres < b.metres and a.metres + net.places[a.stop].approach_metres < net.min_metres:
        return False
    # Run as late as it can, a completion of `b` arrives between this and `b.latest`.
    soonest = max(b.earliest, min(b.latest, b.closes + b.ride))
    saved = b.ride - a.ride
    if net.meets_trains:
        # `a` arrives when `b` does. It cannot wait on the way, so it fetches all further riders later.
        in_time = saved == 0 or b.latest - a.ride <= b.closes
        return in_time and a.earliest <= soonest and a.latest >= b.latest
    # `a` fetches further riders when `b` does, and arrives sooner.
    return a.earliest <= soonest - saved and a.latest >= b.latest - saved


@kernel
def board(net: Network, label: Label, request: Request, boarding: int, child: Label) -> bool:
    """Write into `child` the label with one more boarding. False if no trip can end like that."""
    stop = net.boardings[boarding].stop
    there, ride, metres = net.places[stop], label.ride, label.metres
    if stop != label.stop:
        if label.visited & there.bit:
            return False
        ride += net.seconds[stop, label.stop]
        metres += net.metres[stop, label.stop]
    earliest = max(label.earliest, request.earliest, request.opens + ride)
    latest = min(label.latest, request.closes + ride)
    seconds = ride + there.approach_seconds
    if earliest > latest or seconds > net.longest or latest - seconds < net.shift_start:
        return False
    if metres + there.approach_metres > net.max_metres:
        return False
    child.riders, child.visited = label.riders | request.bit, label.visited | there.bit
    child.stop, child.boarding, child.ride, child.metres = stop, boarding, ride, metres
    child.earliest, child.latest, child.room = earliest, latest, label.room - request.seats
    child.cost = label.cost + net.boardings[boarding].cost + request.riding * ride
    child.waiting = label.waiting + request.waiting
    return True


@kernel
def admit(net: Network, pool: LabelPool) -> None:
    """Keep the label on trial unless it is dominated, and unchain the labels that it dominates."""
    label = pool.labels[pool.size]
    chain = bucket(pool, label)
    before, row = NONE, pool.heads[chain]
    while row != NONE:
        other = pool.labels[row]
        rivals = other.riders == label.riders and other.stop == label.stop
        if rivals and dominates(net, other, label):
            return
        if rivals and dominates(net, label, other):
            other.bound = math.inf
            if before == NONE:
                pool.heads[chain] = other.next
            else:
                pool.labels[before].next = other.next
        else:
            before = row
        row = other.next
    append(pool)


@kernel
def complete(net: Network, label: Label, number: int, trips: LabelPool, limit: float) -> None:
    """Start the trip at its best depot. Of each set of riders, only the cheapest trip is kept."""
    best, origin = limit, NONE
    for row in range(len(net.depots)):
        depot = net.depots[row]
        seconds = label.ride + net.seconds[depot, label.stop]
        metres = label.metres + net.metres[depot, label.stop]
        in_time = seconds <= net.longest and label.latest - seconds >= net.shift_start
        if in_time and net.min_metres <= metres <= net.max_metres:
            waiting = label.waiting * (net.deadline - label.latest)
            cost = label.cost + waiting + net.per_second * seconds + net.per_metre * metres
            if cost < best:
                best, origin = cost, depot
    if origin == NONE:
        return
    trip = trips.labels[trips.size]
    trip.riders, trip.bound = label.riders, math.inf
    row = trips.heads[bucket(trips, trip)]
    while row != NONE and trips.labels[row].riders != label.riders:
        row = trips.labels[row].next
    if row == NONE:
        append(trips)
    else:
        trip = trips.labels[row]
    if best < trip.bound:
        trip.bound, trip.parent, trip.depot = best, number, origin


@kernel
def add_a_rider(net: Network, label: Label, number: int, children: LabelPool, limit: float) -> None:
    seat_price = set_bound(net, label)
    for row in range(len(net.requests)):
        net.counted[row] = max(net.profits[row], seat_price * net.requests[row].seats)
    for row in range(len(net.requests)):
        request = net.requests[row]
        if not has_room_for(label, request):
            continue
        for boarding in range(request.first_boarding, request.end_boarding):
            # Putting this boarding in the place of what the label's bound counted on rejects most, in O(1).
            drive = net.seconds[net.boardings[boarding].stop, label.stop]
            profit = profit_of(net, label, request, net.boardings[boarding], drive)
            if label.bound + net.counted[row] - profit >= limit:
                continue
            child = children.labels[children.size]
            if board(net, label, request, boarding, child):
                set_bound(net, child)
                if child.bound < limit:
                    child.parent = number
                    admit(net, children)


@kernel
def extend(net: Network, level: Level, end: int, limit: float, trips: LabelPool, trip_limit: float) -> None:
    """Complete and extend the level's labels up to `end`, or until a pool is full."""
    children = level.children
    while level.done < end:
        if children.size + len(net.boardings) >= len(children.labels) or trips.size >= len(trips.labels):
            return
        label, number = level.labels[level.done], level.first + level.done
        if label.bound < trip_limit:
            if label.riders:
                complete(net, label, number, trips, trip_limit)
            add_a_rider(net, label, number, children, limit)
        level.done += 1
