"""The labelling, with its dominance and its bounds, against a walk through every trip."""

import functools
import math
from itertools import pairwise

import numpy as np
import pytest

from drt_engine.exact._data import ModelData
from drt_engine.exact._proof import Clock
from drt_engine.exact._trips.networks import subproblems
from drt_engine.exact._trips.pricing import price


def every_order(data, boardings=()):
    """Each sequence of boardings that visits no stop twice; at one stop, riders board in row order."""
    aboard, visited = {row for _, row in boardings}, {stop for stop, _ in boardings}
    for row, party in enumerate(data.parties):
        for stop in () if row in aboard else party.walks:
            if stop not in visited or (stop == boardings[-1][0] and row > boardings[-1][1]):
                yield (*boardings, (stop, row))
                yield from every_order(data, (*boardings, (stop, row)))


def cost_of(data, kind, depot, boardings):
    """Infinite if the trip breaks a rule."""
    vehicle, rules = data.kinds[kind], data.instance.rules
    aboard = [(stop, data.parties[row]) for stop, row in boardings]
    stations = {party.station for _, party in aboard}
    path = [depot, *dict.fromkeys(stop for stop, _ in aboard), *stations]
    if len(stations) > 1 or sum(party.seats for _, party in aboard) > vehicle.seats:
        return math.inf
    legs = [data.leg(*pair) for pair in pairwise(path)]
    if None in legs:
        return math.inf
    ride = {place: sum(leg.seconds for leg in legs[k:]) for k, place in enumerate(path)}
    metres = sum(leg.metres for leg in legs)
    arrival = min(vehicle.shift[1], *(min(p.latest, p.closes + ride[stop]) for stop, p in aboard))
    soonest = max(vehicle.shift[0] + ride[depot], *(max(p.earliest, p.opens + ride[s]) for s, p in aboard))
    within = (rules.min_trip_metres or 0) <= metres <= (rules.max_trip_metres or math.inf)
    if arrival < soonest or ride[depot] > data.longest or not within:
        return math.inf
    riders = sum(p.walks[s] + p.riding * ride[s] + p.waiting * ((p.due or 0) - arrival) for s, p in aboard)
    return riders + data.per_second * ride[depot] + data.per_metre * metres + vehicle.fixed_cost


@pytest.mark.parametrize("first_seed", range(0, 400, 50))
def test_every_set_of_riders_below_the_horizon_has_its_cheapest_trip(random_instance, first_seed):
    """Also where a short list or a narrow beam cuts the search: the cutoff must then say so."""
    for seed in range(first_seed, first_seed + 50):
        data, cheapest = ModelData(random_instance(seed)), {}
        data.leg = functools.cache(data.leg)
        for boardings in every_order(data):
            for kind, depots in data.depots.items():
                key = kind, sum(1 << row for _, row in boardings)
                costs = (cost_of(data, kind, depot, boardings) for depot in depots)
                cheapest[key] = min(cheapest.get(key, math.inf), *costs)
        prizes = np.random.default_rng(seed).uniform(-5, 60, len(data.parties))
        nets = {
            (kind, riders): cost - sum(prize for row, prize in enumerate(prizes) if riders >> row & 1)
            for (kind, riders), cost in cheapest.items()
            if cost < math.inf
        }
        networks = list(subproblems(data, True, Clock(None)))
        # A limit just above a trip's net cost loses that trip to any bound that is too high.
        tight = [(net + 1e-4, 99, 999) for net in sorted(nets.values())[::4]]
        for below, most, width in [(1e9, 99, 999), (1e9, 2, 999), (1e9, 99, 2), *tight]:
            found, cutoff = {}, math.inf
            for subproblem in networks:
                priced = price(subproblem, prizes, below, most, width, Clock(None))
                cutoff = min(cutoff, priced.cutoff)
                for kind, riders, cost, route in priced.columns:
                    assert cost >= cost_of(data, kind, *route) - 1e-6, seed
                    found[kind, riders] = min(found.get((kind, riders), math.inf), cost)
            assert cutoff == below or 2 in (most, width), seed
            for key, net in nets.items():
                if net < cutoff - 1e-6:
                    assert found.get(key) == pytest.approx(cheapest[key]), seed
