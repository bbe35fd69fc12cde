"""An instance as routing solvers see it: a node for each pair of a request and one of its stops."""

import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Instance, Request, Vehicle
from drt_engine._model.lookup import ANY_TIME, Lookup

NO_ROAD = 10 * HORIZON
"""Seconds of a leg that cannot be driven."""

FINEST_SCALE = 10**6
"""Prices are rounded to a millionth, if no coarser unit makes them all whole."""


class Node(NamedTuple):
    request: Request
    stop: str


class Prices(NamedTuple):
    """Of a second or a metre, as whole numbers in units of 1 / `scale`: no peer takes fractions."""

    scale: int
    walk: int
    ride: int
    wait: int
    drive: int
    metre: int


class Network:
    def __init__(self, instance: Instance, seed: int = 0) -> None:
        self.instance, self.lookup, self.prices = instance, Lookup(instance), _prices(instance)
        self.kinds = [kind for kind in instance.vehicles if kind.count and self.depots(kind)]
        most_seats = max((kind.seats for kind in self.kinds), default=-1)
        self.requests = [row for row in instance.requests if row.stops and row.seats <= most_seats]
        # OR-Tools and VROOM take no seed, but they do depend on the order of the nodes.
        random.Random(seed).shuffle(self.requests)
        self.nodes = [Node(request, stop) for request in self.requests for stop in request.stops]

    def depots(self, kind: Vehicle) -> list[str]:
        return list(self.lookup.depots if kind.depots is None else kind.depots)

    def legs(self, origins: list[str], targets: list[str]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Seconds, with the dwell at the origin, and metres. Parties at one stop share a visit."""
        rows, columns = (
            np.array([self.instance.places[place] for place in places], np.intp)
            for places in (origins, targets)
        )
        seconds, metres = (
            matrix[np.ix_(rows, columns)].astype(np.int64) for matrix in self.instance.matrices()
        )
        dwell = np.array([self.dwell(place) for place in origins], np.int64)
        seconds = np.where(seconds < 0, NO_ROAD, seconds + dwell[:, None])
        moves = rows[:, None] != columns
        return seconds * moves, metres * moves

    def dwell(self, place: str) -> int:
        return self.lookup.dwell(place) if place in self.lookup.stops else 0

    def driving_cost(self, seconds: NDArray[np.int64], metres: NDArray[np.int64]) -> NDArray[np.int64]:
        return self.prices.drive * seconds + self.prices.metre * metres

    def approaches(self, kind: Vehicle) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Seconds and metres to each node from the kind's cheapest depot, or among equals its nearest."""
        seconds, metres = self.legs(self.depots(kind), [node.stop for node in self.nodes])
        best = np.lexsort((seconds, self.driving_cost(seconds, metres), seconds == NO_ROAD), axis=0)[0]
        columns = np.arange(len(self.nodes))
        return seconds[best, columns], metres[best, columns]

    def walking_costs(self) -> NDArray[np.int64]:
        person_seconds = [request.persons * request.stops[stop] for request, stop in self.nodes]
        return self.prices.walk * np.array(person_seconds, np.int64)

    def fixed_cost(self, kind: Vehicle) -> int:
        return round(self.prices.scale * kind.fixed_cost)

    @property
    def has_windows(self) -> bool:
        return any(request.window != (0, HORIZON) for request in self.requests)

    @property
    def has_trains(self) -> bool:
        return any(self.lookup.connection(request) != ANY_TIME for request in self.requests)

    @property
    def prices_rider_time(self) -> bool:
        weights = self.instance.weights
        return weights.ride > 0 or (weights.wait > 0 and self.has_trains)

    @property
    def has_shifts(self) -> bool:
        return any(kind.shift != (0, HORIZON) for kind in self.kinds)

    @property
    def has_several_trips(self) -> bool:
        return any(kind.max_trips != 1 for kind in self.kinds)


def _prices(instance: Instance) -> Prices:
    weights = instance.weights
    rates = [weight / 60 for weight in (weights.walk, weights.ride, weights.wait, weights.drive)]
    rates.append(weights.km / 1000)
    amounts = rates + [kind.fixed_cost for kind in instance.vehicles]
    denominators = (Fraction(amount).limit_denominator(FINEST_SCALE).denominator for amount in amounts)
    scale = min(math.lcm(*denominators), FINEST_SCALE)
    return Prices(scale, *(round(rate * scale) for rate in rates))
