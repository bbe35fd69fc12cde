"""Backward labelling: trips grow from the station, one boarding at a time.

Backwards, a rider's ride is known when they board, and their window is an interval on the arrival.
"""

import math
from typing import Any

from drt_engine.exact._labels import FAR, NONE, Network, Records, Table, append, bucket, compiled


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
def price_further_riders(net: Network, label: Any) -> None:
    """Fill in `net.profits`, and the label's `wanted` and `closes`. Rides are the quickest conceivable."""
    label.wanted, label.closes = 0, net.deadline
    here, early = net.places[label.stop], net.deadline - label.latest
    for row in range(len(net.parties)):
        party, best = net.parties[row], 0.0
        if not label.riders & party.bit and party.seats <= label.room and party.earliest <= label.latest:
            # The longest detour is at least the riders' mean, weighted by their share of the free seats.
            share = net.per_second * party.seats / max(label.room, 1)
            for step in range(party.first_boarding, party.end_boarding):
                stop = net.boardings[step].stop
                there, drive = net.places[stop], net.quickest[stop, label.stop]
                ride = label.ride + drive
                if stop != label.stop and label.visited & there.bit:
                    continue
                if ride + there.approach_seconds > net.longest or party.opens + ride > label.latest:
                    continue
                label.wanted |= there.bit
                label.closes = min(label.closes, party.closes + drive)
                detour = there.approach_seconds + drive - here.approach_seconds
                cost = net.boardings[step].cost + party.riding * ride + party.waiting * early + share * detour
                best = max(best, -cost)
        net.profits[row] = best


@compiled
def price_of_a_seat(net: Network, room: int) -> float:
    """The profit a seat at which further riders just fill the vehicle. Any price gives a valid bound."""
    price, wanted = 0.0, 0
    for row in range(len(net.parties)):
        if net.profits[row] > 0:
            wanted += net.parties[row].seats
    while wanted > room:
        lowest, leaving = math.inf, 0
        for row in range(len(net.parties)):
            seats = net.parties[row].seats
            if seats and net.profits[row] > 0:
                rate = net.profits[row] / seats
                if price < rate < lowest:
                    lowest, leaving = rate, seats
                elif rate == lowest:
                    leaving += seats
        if not leaving:
            break
        price, wanted = lowest, wanted - leaving
    return price


@compiled
def cost_so_far(net: Network, label: Any) -> float:
    """With the least approach that could lead to the label's stop."""
    here = net.places[label.stop]
    driving = net.per_second * (label.ride + here.approach_seconds)
    distance = net.per_metre * max(label.metres + here.approach_metres, net.min_metres)
    return float(label.cost + label.waiting * (net.deadline - label.latest) + driving + distance)


@compiled
def most_profit(net: Network, room: int, seat_price: float) -> float:
    """Of all further riders together: a fractional knapsack."""
    total = room * seat_price
    for row in range(len(net.parties)):
        total += max(net.profits[row] - seat_price * net.parties[row].seats, 0.0)
    return total


@compiled
def board(net: Network, label: Any, party: Any, step: int, child: Any) -> bool:
    """Write into `child` the label with one more boarding. False if no trip can end like that."""
    stop = net.boardings[step].stop
    there, ride, metres = net.places[stop], label.ride + 0, label.metres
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
        for row in range(len(net.parties)):
            party = net.parties[row]
            if label.riders & party.bit or party.seats > label.room:
                continue
            for step in range(party.first_boarding, party.end_boarding):
                child = children.rows[children.size[0]]
                if board(net, label, party, step, child):
                    price_further_riders(net, child)
                    profit = most_profit(net, child.room, price_of_a_seat(net, child.room))
                    child.bound, child.parent = cost_so_far(net, child) - profit, first + done
                    if child.bound < limit:
                        admit(net, children)
    return len(labels)
