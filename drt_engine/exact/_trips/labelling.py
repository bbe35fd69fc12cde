"""Backward labelling: trips grow from the station, one boarding at a time.

Backwards, a rider's ride is known when they board, and their window is an interval on the arrival.
"""

import math
from typing import Any

from drt_engine.exact._trips.bounds import profit_of, set_bound
from drt_engine.exact._trips.labels import FAR, NONE, Network, Records, Table, append, bucket, compiled


@compiled
def dominates(net: Network, a: Any, b: Any) -> bool:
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
        return bool(in_time and a.earliest <= soonest and a.latest >= b.latest)
    # `a` fetches further riders when `b` does, and arrives sooner.
    return bool(a.earliest <= soonest - saved and a.latest >= b.latest - saved)


@compiled
def board(net: Network, label: Any, party: Any, step: int, child: Any) -> bool:
    """Write into `child` the label with one more boarding. False if no trip can end like that."""
    stop = net.boardings[step].stop
    there, ride, metres = net.places[stop], int(label.ride), label.metres
    if stop != label.stop:
        if label.visited & there.bit:
            return False
        ride += net.seconds[stop, label.stop]
        metres += net.metres[stop, label.stop]
    earliest = max(label.earliest, party.earliest, party.opens + ride)
    latest = min(label.latest, party.closes + ride)
    seconds = ride + there.approach_seconds
    if earliest > latest or seconds > net.longest or latest - seconds < net.shift_start:
        return False
    if metres + there.approach_metres > net.max_metres:
        return False
    child.riders, child.visited = label.riders | party.bit, label.visited | there.bit
    child.stop, child.step, child.ride, child.metres = stop, step, ride, metres
    child.earliest, child.latest, child.room = earliest, latest, label.room - party.seats
    child.cost = label.cost + net.boardings[step].cost + party.riding * ride
    child.waiting = label.waiting + party.waiting
    return True


@compiled
def admit(net: Network, table: Table) -> None:
    """Keep the scratch row unless it is dominated, and unchain the labels that it dominates."""
    label = table.rows[table.size[0]]
    chain = bucket(table, label)
    before, row = NONE, table.heads[chain]
    while row != NONE:
        other = table.rows[row]
        rivals = other.riders == label.riders and other.stop == label.stop
        if rivals and dominates(net, other, label):
            return
        if rivals and dominates(net, label, other):
            other.bound = math.inf
            if before == NONE:
                table.heads[chain] = other.next
            else:
                table.rows[before].next = other.next
        else:
            before = row
        row = other.next
    append(table)


@compiled
def complete(net: Network, label: Any, number: int, trips: Table, limit: float) -> None:
    """Start the trip at its best depot. Of each set of riders, only the cheapest trip is kept."""
    best, origin = limit, NONE
    for depot in net.depots:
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
    trip = trips.rows[trips.size[0]]
    trip.riders, trip.stop, trip.bound = label.riders, 0, math.inf
    row = trips.heads[bucket(trips, trip)]
    while row != NONE and trips.rows[row].riders != label.riders:
        row = trips.rows[row].next
    if row == NONE:
        append(trips)
    else:
        trip = trips.rows[row]
    if best < trip.bound:
        trip.bound, trip.parent, trip.step = best, number, origin


@compiled
def add_a_rider(net: Network, label: Any, number: int, children: Table, limit: float) -> None:
    seat_price = set_bound(net, label)
    for row in range(len(net.parties)):
        net.counted[row] = max(net.profits[row], seat_price * net.parties[row].seats)
    for row in range(len(net.parties)):
        party = net.parties[row]
        if label.riders & party.bit or party.seats > label.room:
            continue
        for step in range(party.first_boarding, party.end_boarding):
            # Putting this boarding in the place of what the label's bound counted on rejects most, in O(1).
            drive = net.seconds[net.boardings[step].stop, label.stop]
            if label.bound + net.counted[row] - profit_of(net, label, party, step, drive) >= limit:
                continue
            child = children.rows[children.size[0]]
            if board(net, label, party, step, child):
                set_bound(net, child)
                if child.bound < limit:
                    child.parent = number
                    admit(net, children)


@compiled
def extend(
    net: Network, labels: Records, first: int, children: Table, limit: float, trips: Table, trip_limit: float
) -> int:
    """Complete and extend `labels`, numbered from `first`, until a table is full. Returns how many."""
    for done in range(len(labels)):
        if children.size[0] + len(net.boardings) >= len(children.rows) or trips.size[0] >= len(trips.rows):
            return done
        label = labels[done]
        if label.bound >= trip_limit:
            continue
        if label.riders:
            complete(net, label, first + done, trips, trip_limit)
        add_a_rider(net, label, first + done, children, limit)
    return len(labels)
