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

from drt_engine._kernels.jit import Array, Matrix
from drt_engine._kernels.labelling.network import FAR, Boarding, Network, Place, Request
from drt_engine.exact._data import ModelData, Party
from drt_engine.exact._proof import Clock

Ints = NDArray[np.int64]


class Subproblem(NamedTuple):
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
    seconds: Ints
    metres: Ints
    quickest: Ints
    shortest: Ints


def subproblems(data: ModelData, priced: bool, clock: Clock) -> Iterator[Subproblem]:
    """Unless `priced`, every trip costs nothing."""
    roads = _roads(data, clock)
    for kind, vehicle in data.kinds.items():
        fitting = {i: p for i, p in enumerate(data.parties) if p.walks and p.seats <= vehicle.seats}
        ends = {(party.station, min(party.latest, vehicle.shift[1])) for party in fitting.values()}
        for station, deadline in sorted(ends):
            clock.left()
            riders = {
                i: party
                for i, party in fitting.items()
                if party.station == station and max(party.earliest, party.opens) <= deadline <= party.latest
            }
            if riders and data.depots[kind]:
                yield _subproblem(data, roads, kind, riders, deadline, priced)


def _roads(data: ModelData, clock: Clock) -> _Roads:
    stops = sorted({stop for party in data.parties for stop in party.walks})
    depots = {depot for depots in data.depots.values() for depot in depots}
    places = stops + sorted(depots | {party.station for party in data.parties})
    legs = np.full((2, len(places), len(places)), FAR, np.int64)
    for row, origin in enumerate(places):
        clock.left()
        for column, target in enumerate(places):
            legs[:, row, column] = (0, 0) if row == column else data.leg(origin, target) or (FAR, FAR)
    least = legs.copy()
    for via in range(len(stops)):
        np.minimum(least, least[:, :, via, None] + least[:, None, via, :], out=least)
    return _Roads(places=places, seconds=legs[0], metres=legs[1], quickest=least[0], shortest=least[1])


def _places(data: ModelData, roads: _Roads, depots: list[int]) -> Array[Place]:
    places = Array.of(
        Place,
        len(roads.places),
        approach_seconds=roads.quickest[depots].min(axis=0),
        approach_metres=roads.shortest[depots].min(axis=0),
    )
    # A stop with one user needs no bit: nobody else could bring the trip back there.
    users = Counter(stop for party in data.parties for stop in party.walks)
    shared = [row for row, place in enumerate(roads.places) if users[place] > 1]
    places.array["bit"][shared] = 1 << np.arange(len(shared), dtype=np.int64)
    return places


def _requests(riders: dict[int, Party], scale: float) -> Array[Request]:
    parties = riders.values()
    counts = np.array([len(party.walks) for party in parties])
    return Array.of(
        Request,
        len(riders),
        bit=[1 << i for i in riders],
        seats=[party.seats for party in parties],
        opens=[party.opens for party in parties],
        closes=[party.closes for party in parties],
        earliest=[party.earliest for party in parties],
        first_boarding=counts.cumsum() - counts,
        end_boarding=counts.cumsum(),
        riding=[scale * party.riding for party in parties],
        waiting=[scale * party.waiting for party in parties],
    )


def _boardings(
    riders: dict[int, Party], local: dict[int, int], deadline: int, scale: float
) -> Array[Boarding]:
    stops: list[int] = []
    costs: list[float] = []
    for party in riders.values():
        wait = 0.0 if party.due is None else party.waiting * (party.due - deadline)
        stops += (local[stop] for stop in party.walks)
        costs += (scale * (walk + wait) for walk in party.walks.values())
    return Array.of(Boarding, len(stops), stop=stops, cost=costs)


def _subproblem(
    data: ModelData, roads: _Roads, kind: int, riders: dict[int, Party], deadline: int, priced: bool
) -> Subproblem:
    vehicle, rules, scale = data.kinds[kind], data.instance.rules, float(priced)
    local = {place: row for row, place in enumerate(roads.places)}
    rows = [i for i, party in riders.items() for _ in party.walks]  # of each boarding
    depots = [local[depot] for depot in data.depots[kind]]
    network = Network(
        requests=_requests(riders, scale),
        boardings=_boardings(riders, local, deadline, scale),
        places=_places(data, roads, depots),
        depots=Array(int, len(depots), depots),
        seconds=Matrix(int, roads.seconds),
        metres=Matrix(int, roads.metres),
        quickest=Matrix(int, roads.quickest),
        profits=Array(float, len(riders)),
        counted=Array(float, len(riders)),
        shift_start=vehicle.shift[0],
        deadline=deadline,
        longest=data.longest,
        min_metres=rules.min_trip_metres or 0,
        max_metres=FAR if rules.max_trip_metres is None else rules.max_trip_metres,
        per_second=scale * data.per_second,
        per_metre=scale * data.per_metre,
        meets_trains=any(party.due is not None for party in riders.values()),
    )
    return Subproblem(
        network=network,
        kind=kind,
        fixed_cost=scale * vehicle.fixed_cost,
        seats=vehicle.seats,
        station=local[next(iter(riders.values())).station],
        places=roads.places,
        requests=np.array(rows, np.int64),
    )
