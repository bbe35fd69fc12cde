"""The least that any trip completed from a label can cost, net of prizes."""

import math

from drt_engine._kernels.jit import kernel
from drt_engine._kernels.labelling.network import Boarding, Network, Request
from drt_engine._kernels.labelling.pool import Label


@kernel
def has_room_for(label: Label, request: Request) -> bool:
    return label.riders & request.bit == 0 and request.seats <= label.room


@kernel
def profit_of(net: Network, label: Label, request: Request, boarding: Boarding, drive: int) -> float:
    """The most that a further boarding saves, if it is `drive` seconds or more before the label's stop."""
    detour = net.places[boarding.stop].approach_seconds + drive - net.places[label.stop].approach_seconds
    # The longest detour is at least the riders' mean, weighted by their share of the free seats.
    driving = net.per_second * detour * request.seats / max(label.room, 1)
    waiting = request.waiting * (net.deadline - label.latest)
    return -boarding.cost - request.riding * (label.ride + drive) - waiting - driving


@kernel
def price_further_riders(net: Network, label: Label) -> None:
    """Fill in `net.profits`, and the label's `wanted` and `closes`. Rides are the quickest conceivable."""
    label.wanted, label.closes = 0, net.deadline
    for row in range(len(net.requests)):
        request, best = net.requests[row], 0.0
        if has_room_for(label, request) and request.earliest <= label.latest:
            for boarding in range(request.first_boarding, request.end_boarding):
                stop = net.boardings[boarding].stop
                there, drive = net.places[stop], net.quickest[stop, label.stop]
                ride = label.ride + drive
                if stop != label.stop and label.visited & there.bit:
                    continue
                if ride + there.approach_seconds > net.longest or request.opens + ride > label.latest:
                    continue
                label.wanted |= there.bit
                label.closes = min(label.closes, request.closes + drive)
                best = max(best, profit_of(net, label, request, net.boardings[boarding], drive))
        net.profits[row] = best


@kernel
def price_of_a_seat(net: Network, room: int) -> float:
    """The profit a seat at which further riders just fill the vehicle. Any price gives a valid bound."""
    price, wanted = 0.0, 0
    for row in range(len(net.requests)):
        if net.profits[row] > 0:
            wanted += net.requests[row].seats
    while wanted > room:
        lowest, leaving = math.inf, 0
        for row in range(len(net.requests)):
            seats = net.requests[row].seats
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


@kernel
def cost_so_far(net: Network, label: Label) -> float:
    """With the least approach that could lead to the label's stop."""
    here = net.places[label.stop]
    driving = net.per_second * (label.ride + here.approach_seconds)
    distance = net.per_metre * max(label.metres + here.approach_metres, net.min_metres)
    return label.cost + label.waiting * (net.deadline - label.latest) + driving + distance


@kernel
def most_profit(net: Network, room: int, seat_price: float) -> float:
    """Of all further riders together: a fractional knapsack."""
    total = room * seat_price
    for row in range(len(net.requests)):
        total += max(net.profits[row] - seat_price * net.requests[row].seats, 0.0)
    return total


@kernel
def set_bound(net: Network, label: Label) -> float:
    """Returns the price of a seat that the bound rests on, and leaves the requests' profits in `net`."""
    price_further_riders(net, label)
    seat_price = price_of_a_seat(net, label.room)
    label.bound = cost_so_far(net, label) - most_profit(net, label.room, seat_price)
    return seat_price
