"""OR-Tools' vehicles. It has no rule for "arrive in time for all aboard", so each aims at one slot."""

from itertools import combinations_with_replacement
from typing import NamedTuple

from benchmarks.peers.network import Network
from drt_engine._model.instance import Request, Vehicle


class Slot(NamedTuple):
    """An interval in which a trip reaches a station."""

    station: str
    earliest: int
    latest: int

    def within(self, other: "Slot") -> bool:
        return (
            self.station == other.station and other.earliest <= self.earliest <= self.latest <= other.latest
        )


class Bus(NamedTuple):
    """One way to use a vehicle. There are more of these than vehicles, so the model caps those that move."""

    kind: Vehicle
    slot: Slot


def slot_of(network: Network, request: Request) -> Slot:
    connection = network.lookup.connection(request)
    return Slot(request.station, connection.earliest, connection.latest)


def list_buses(network: Network) -> list[Bus]:
    """Enough for every plan: what a trip's riders have in common is what some two of them have."""
    wanted = [slot_of(network, request) for request in network.requests]
    overlaps = {
        Slot(one.station, max(one.earliest, other.earliest), min(one.latest, other.latest))
        for one, other in combinations_with_replacement(set(wanted), 2)
        if one.station == other.station
    }
    return [
        Bus(kind, slot)
        # The widest come first, as the search tries empty vehicles in order.
        for slot in sorted(overlaps, key=lambda slot: (slot.earliest - slot.latest, slot))
        for kind in network.kinds
        if max(slot.earliest, kind.shift[0]) <= min(slot.latest, kind.shift[1])
        for _ in range(min(kind.count, sum(map(slot.within, wanted))))
    ]
