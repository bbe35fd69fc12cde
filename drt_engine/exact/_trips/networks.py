"""Splits the search for trips into networks, and lays each out as arrays.

A network holds the trips of one kind of vehicle to one station that arrive by one deadline, with the requests
that are due then or later. Every trip is in the network of its first train. With the deadline fixed, a wait
is known when its rider boards, which makes the labelling's bounds much tighter.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine.exact._facts import Facts, Party
from drt_engine.exact._proof import Clock
from drt_engine.exact._trips.labels import BOARDING, FAR, PARTY, PLACE, Ints, Network


class Scope(NamedTuple):
    """A network without prizes, and the way back from its numbers to the instance's."""

    network: Network
    kind: int
    fixed_cost: float
    seats: int
    station: int  # in the network
    places: list[int]
    requests: Ints  # of each boarding


class _Roads(NamedTuple):
    places: list[int]  # the stops, then the depots and stations
    stops: int
    seconds: Ints
    metres: Ints
    quickest: Ints
    shortest: Ints


def scopes(facts: Facts, priced: bool, clock: Clock) -> Iterator[Scope]:
    """Unless `priced`, every trip costs nothing."""
    roads = _roads(facts, clock)
    for kind, vehicle in facts.kinds.items():
        fitting = {i: p for i, p in enumerate(facts.parties) if p.walks and p.seats <= vehicle.seats}
        ends = {(party.station, min(party.latest, vehicle.shift[1])) for party in fitting.values()}
        for station, deadline in sorted(ends):
            clock.left()
            riders = {
                i: party
                for i, party in fitting.items()
                if party.station == station and max(party.earliest, party.opens) <= deadline <= party.latest
            }
            if riders and facts.depots[kind]:
                yield _scope(facts, roads, kind, riders, deadline, priced)


def _roads(facts: Facts, clock: Clock) -> _Roads:
    stops = sorted({stop for party in facts.parties for stop in party.walks})
    depots = {depot for depots in facts.depots.values() for depot in depots}
    places = stops + sorted(depots | {party.station for party in facts.parties})
    legs = np.full((2, len(places), len(places)), FAR, np.int64)
    for row, origin in enumerate(places):
        clock.left()
        for column, target in enumerate(places):
            legs[:, row, column] = (0, 0) if row == column else facts.leg(origin, target) or (FAR, FAR)
    least = legs.copy()
    for via in range(len(stops)):
        np.minimum(least, least[:, :, via, None] + least[:, None, via, :], out=least)
    return _Roads(places, len(stops), legs[0], legs[1], least[0], least[1])


def _places(facts: Facts, roads: _Roads, depots: Ints) -> NDArray[np.void]:
    places = np.zeros(len(roads.places), PLACE)
    places["approach_seconds"] = roads.quickest[depots].min(axis=0)
    places["approach_metres"] = roads.shortest[depots].min(axis=0)
    # A stop with one user needs no bit: nobody else could bring the trip back there.
    users = Counter(stop for party in facts.parties for stop in party.walks)
    shared = [row for row, place in enumerate(roads.places) if users[place] > 1]
    places["bit"][shared] = 1 << np.arange(len(shared), dtype=np.int64)
    return places


def _scope(
    facts: Facts, roads: _Roads, kind: int, riders: dict[int, Party], deadline: int, priced: bool
) -> Scope:
    vehicle, rules, scale = facts.kinds[kind], facts.instance.rules, float(priced)
    local = {place: row for row, place in enumerate(roads.places)}
    parties, boardings = [], []
    requests: list[int] = []
    for i, party in riders.items():
        wait = 0.0 if party.due is None else party.waiting * (party.due - deadline)
        span = (len(requests), len(requests) + len(party.walks))
        rates = (scale * party.riding, scale * party.waiting)
        parties.append((1 << i, party.seats, party.opens, party.closes, party.earliest, *span, *rates))
        boardings += [(local[stop], scale * (walk + wait)) for stop, walk in party.walks.items()]
        requests += [i] * len(party.walks)
    depots = np.array([local[depot] for depot in facts.depots[kind]], np.int64)
    network = Network(
        parties=np.array(parties, PARTY),
        boardings=np.array(boardings, BOARDING),
        places=_places(facts, roads, depots),
        depots=depots,
        seconds=roads.seconds,
        metres=roads.metres,
        quickest=roads.quickest,
        profits=np.zeros(len(parties)),
        counted=np.zeros(len(parties)),
        shift_start=vehicle.shift[0],
        deadline=deadline,
        longest=facts.longest,
        min_metres=rules.min_trip_metres or 0,
        max_metres=FAR if rules.max_trip_metres is None else rules.max_trip_metres,
        per_second=scale * facts.per_second,
        per_metre=scale * facts.per_metre,
        meets_trains=any(party.due is not None for party in riders.values()),
    )
    station = local[next(iter(riders.values())).station]
    fixed_cost = scale * vehicle.fixed_cost
    return Scope(
        network, kind, fixed_cost, vehicle.seats, station, roads.places, np.array(requests, np.int64)
    )
