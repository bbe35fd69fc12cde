"""Runs the labelling, one level of riders after another and in slices that mind the clock and Ctrl-C."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.jit import Array
from drt_engine._kernels.labelling.extension import Level, extend
from drt_engine._kernels.labelling.pool import Label, best_of, new_pool, rehash, thin
from drt_engine.exact._data import Route
from drt_engine.exact._proof import Clock
from drt_engine.exact._trips.networks import Subproblem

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
    cutoff: float  # each set of riders that nets less is among the columns, with its cheapest trip
    truncated: bool  # whether lack of room for labels set the cutoff


def load() -> None:
    """Compile the kernels, or load them from the cache, so that the clock covers neither."""
    extend.load()
    rehash.load()


def price(
    subproblem: Subproblem, prizes: NDArray[np.float64], below: float, most: int, width: int, clock: Clock
) -> Priced:
    """The `most` best trips that net less than `below`, keeping `width` labels a level."""
    boardings = subproblem.network.boardings.copy()
    boardings.array["cost"] -= prizes[subproblem.requests]
    net = subproblem.network.replace(boardings=boardings)
    labels = Array.of(
        Label, 1, stop=subproblem.station, latest=net.deadline, room=subproblem.seats, bound=-math.inf
    )
    trips, trip_limit, label_limit = new_pool(2 * most), float(below - subproblem.fixed_cost), math.inf
    history, first = [], 0
    while len(labels):
        history.append(np.column_stack([labels.array["parent"], labels.array["boarding"]]))
        children = new_pool(min(2 * width, len(labels) * len(boardings)) + len(boardings) + 1)
        level, limit = Level(labels=labels, first=first, children=children), math.inf
        while level.done < len(labels):
            clock.left()
            end = min(level.done + LABELS_PER_SLICE, len(labels))
            extend(net, level, end, min(limit, trip_limit), trips, trip_limit)
            if trips.size >= len(trips.labels):
                trip_limit = thin(trips, most)
            if children.size + len(boardings) >= len(children.labels):
                limit = min(limit, thin(children, width))
        first += len(labels)
        labels, cut = best_of(children, width)
        label_limit = min(label_limit, limit, cut)

    found, cut = best_of(trips, most)
    trip_limit, links = min(trip_limit, cut), np.concatenate(history)
    net_costs = (found.array["bound"] + subproblem.fixed_cost).tolist()
    columns = []
    for (riders, label, depot), net_cost in zip(
        found.array[["riders", "parent", "depot"]].tolist(), net_costs, strict=True
    ):
        clock.left()
        route = _trace(subproblem, links, label, depot)
        cost = net_cost + float(sum(prizes[request] for _, request in route.boardings))
        columns.append(Column(subproblem.kind, riders, cost, route))
    truncated = label_limit < trip_limit
    exhausted = not truncated and len(found) < most  # then say `below` itself, free of rounding
    cutoff = below if exhausted else min(label_limit, trip_limit) + subproblem.fixed_cost
    return Priced(columns, net_costs, cutoff, truncated)


def _trace(subproblem: Subproblem, links: NDArray[np.int32], label: int, depot: int) -> Route:
    boardings, stops = [], subproblem.network.boardings.array["stop"]
    while label:
        label, boarding = links[label].tolist()
        boardings.append((subproblem.places[stops[boarding]], int(subproblem.requests[boarding])))
    return Route(subproblem.places[depot], tuple(boardings))
