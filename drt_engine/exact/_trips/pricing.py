"""Runs the labelling, one level of riders after another and in slices that mind the clock and Ctrl-C."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine.exact._facts import Route
from drt_engine.exact._proof import Clock
from drt_engine.exact._trips.labelling import extend
from drt_engine.exact._trips.labels import (
    BOARDING,
    LABEL,
    PARTY,
    PLACE,
    Network,
    best_of,
    new_table,
    thin,
)
from drt_engine.exact._trips.networks import Scope

LABELS_PER_SLICE = 2000  # some 20 ms


class Column(NamedTuple):
    """A trip, as set partitioning sees it."""

    kind: int
    riders: int  # a bit for each request
    cost: float
    route: Route


class Priced(NamedTuple):
    """A trip's net cost is its cost less its riders' prizes."""

    columns: list[Column]
    net_costs: list[float]
    horizon: float  # each set of riders that nets less is among the columns, with its cheapest trip
    crowded: bool  # whether lack of room for labels set the horizon


def load() -> None:
    """Compile, by extending no labels on an empty network."""
    parties, boardings, places, labels = (np.zeros(0, kind) for kind in (PARTY, BOARDING, PLACE, LABEL))
    depots, roads, table = np.zeros(0, np.int64), np.zeros((0, 0), np.int64), new_table(1)
    arrays = (parties, boardings, places, depots, roads, roads, roads, np.zeros(0), np.zeros(0))
    net = Network(*arrays, 0, 0, 0, 0, 0, 0.0, 0.0, False)
    extend(net, labels, 0, table, 0.0, table, 0.0)
    thin(table, 1, 0.0)


def price(
    scope: Scope, prizes: NDArray[np.float64], below: float, most: int, width: int, clock: Clock
) -> Priced:
    """The `most` best trips that net less than `below`, keeping `width` labels a level."""
    net = scope.network._replace(boardings=scope.network.boardings.copy())
    net.boardings["cost"] -= prizes[scope.requests]
    labels = np.zeros(1, LABEL)
    labels["stop"], labels["latest"], labels["room"] = scope.station, net.deadline, scope.seats
    labels["bound"] = -math.inf
    trips, trip_limit, label_limit = new_table(2 * most), float(below - scope.fixed_cost), math.inf
    history, first = [], 0
    while len(labels):
        history.append(np.column_stack([labels["parent"], labels["step"]]))
        children = new_table(min(2 * width, len(labels) * len(net.boardings)) + len(net.boardings) + 1)
        done, limit = 0, math.inf
        while done < len(labels):
            clock.left()
            batch = labels[done : done + LABELS_PER_SLICE]
            done += extend(net, batch, first + done, children, min(limit, trip_limit), trips, trip_limit)
            if trips.size[0] >= len(trips.rows):
                trip_limit = thin(trips, most, math.inf)
            if children.size[0] + len(net.boardings) >= len(children.rows):
                limit = min(limit, thin(children, width, math.inf))
        first += len(labels)
        labels, cut = best_of(children, width, math.inf)
        label_limit = min(label_limit, limit, cut)

    found, cut = best_of(trips, most, math.inf)
    trip_limit, links = min(trip_limit, cut), np.concatenate(history)
    net_costs = (found["bound"] + scope.fixed_cost).tolist()
    columns = []
    for (riders, label, depot), net_cost in zip(
        found[["riders", "parent", "step"]].tolist(), net_costs, strict=True
    ):
        clock.left()
        route = _trace(scope, links, label, depot)
        cost = net_cost + float(sum(prizes[request] for _, request in route.boardings))
        columns.append(Column(scope.kind, riders, cost, route))
    crowded = label_limit < trip_limit
    exhausted = not crowded and len(found) < most  # then say `below` itself, free of rounding
    horizon = below if exhausted else min(label_limit, trip_limit) + scope.fixed_cost
    return Priced(columns, net_costs, horizon, crowded)


def _trace(scope: Scope, links: NDArray[np.int32], label: int, depot: int) -> Route:
    boardings = []
    while label:
        label, step = links[label].tolist()
        boardings.append((scope.places[scope.network.boardings["stop"][step]], int(scope.requests[step])))
    return Route(scope.places[depot], tuple(boardings))
