"""The least that any trip completed from a label can cost, net of prizes."""

import math
from typing import Any

from drt_engine.exact._trips.labels import Network, compiled


@compiled
def profit_of(net: Network, label: Any, party: Any, step: int, drive: int) -> float:
    """The most that a further boarding saves, if it is `drive` seconds or more before the label's stop."""
    boarding = net.boardings[step]
    detour = net.places[boarding.stop].approach_seconds + drive - net.places[label.stop].approach_seconds
    # The longest detour is at least the riders' mean, weighted by their share of the free seats.
    driving = net.per_second * detour * party.seats / max(label.room, 1)
    waiting = party.waiting * (net.deadline - label.latest)
    return float(-boarding.cost - party.riding * (label.ride + drive) - waiting - driving)


@compiled
def price_further_riders(net: Network, label: Any) -> None:
    """Fill in `net.profits`, and the label's `wanted` and `closes`. Rides are the quickest conceivable."""
    label.wanted, label.closes = 0, net.deadline
    for row in range(len(net.parties)):
        party, best = net.parties[row], 0.0
        if not label.riders & party.bit and party.seats <= label.room and party.earliest <= label.latest:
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
                best = max(best, profit_of(net, label, party, step, drive))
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
def set_bound(net: Network, label: Any) -> float:
    """Returns the price of a seat that the bound rests on, and leaves the parties' profits in `net`."""
    price_further_riders(net, label)
    seat_price = price_of_a_seat(net, label.room)
    label.bound = cost_so_far(net, label) - most_profit(net, label.room, seat_price)
    return seat_price
