"""The index sets of the arc model.

The paper's index k is a vehicle. Here it is a trip, named after its first request in the instance's order.
A vehicle can then make several trips, and no two solutions differ only in how trips are numbered.
"""

from typing import NamedTuple

from drt_engine.exact._data import Leg, ModelData, Party


class Slot(NamedTuple):
    """What the trip named after one request might use."""

    station: int
    riders: list[int]
    stops: list[int]
    origins: list[int]
    legs: dict[tuple[int, int], Leg]  # a station is an origin in legs from it, and the end in legs to it
    earliest: int  # arrival
    latest: int
    longest: int  # seconds that the trip cannot exceed


def companions(data: ModelData, first: int) -> list[int]:
    """The requests from `first` on that seats and trains do not bar from its trip."""
    leader = data.parties[first]
    seats = max((kind.seats for kind in data.kinds.values()), default=-1)

    def fits(party: Party, taken: int) -> bool:
        arrives = max(party.earliest, party.opens, leader.earliest, leader.opens)
        in_time = arrives <= min(party.latest, leader.latest)
        return bool(party.walks) and party.station == leader.station and in_time and taken <= seats

    if not fits(leader, leader.seats):
        return []
    later = enumerate(data.parties[first + 1 :], first + 1)
    return [first, *(row for row, party in later if fits(party, leader.seats + party.seats))]


def origins_of(data: ModelData) -> list[int]:
    origins = {depot for depots in data.depots.values() for depot in depots}
    if any(kind.max_trips != 1 for kind in data.kinds.values()):
        origins |= {party.station for party in data.parties}
    return sorted(origins)


def stops_of(data: ModelData, riders: list[int]) -> list[int]:
    return sorted({stop for row in riders for stop in data.parties[row].walks})


def count_arcs(data: ModelData) -> int:
    """At most this many arc variables. It reads no matrix, so that a refusal is quick."""
    origins = len(origins_of(data))
    sizes = (len(stops_of(data, companions(data, first))) for first in range(len(data.parties)))
    return sum(stops * (stops + origins) for stops in sizes)


def new_slot(data: ModelData, first: int) -> Slot | None:
    """None if no trip can carry this request."""
    riders, leader, origins = companions(data, first), data.parties[first], origins_of(data)
    if not riders:
        return None
    stops = stops_of(data, riders)
    pairs = [(a, b) for a in origins + stops for b in stops if a != b] + [(a, leader.station) for a in stops]
    legs = {pair: leg for pair in pairs if (leg := data.leg(*pair))}
    slowest: dict[int, int] = {}
    for (_, target), leg in legs.items():
        slowest[target] = max(slowest.get(target, 0), leg.seconds)
    # A trip has one leg more than it has visits, and no more visits than riders.
    longest = min(data.longest, sum(sorted(slowest.values())[-len(riders) - 1 :]))
    earliest, latest = max(leader.earliest, leader.opens), min(leader.latest, leader.closes + longest)
    if earliest > latest:
        return None
    return Slot(
        station=leader.station,
        riders=riders,
        stops=stops,
        origins=origins,
        legs=legs,
        earliest=earliest,
        latest=latest,
        longest=longest,
    )
