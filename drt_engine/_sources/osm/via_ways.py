"""Turn restrictions via ways, which bind a bus by where it has come from.

An arc that is driven part of the way through such a restriction gets a copy with turns of its own, so that
routing needs no memory. Restrictions may overlap, as the words do in Aho and Corasick's string search.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from drt_engine._sources.osm.extract import Restriction
from drt_engine._sources.osm.lines import Flags, Indices

Route = tuple[int, ...]  # arcs, one after another


class Unfolded(NamedTuple):
    """The turns between arcs and their copies. Copy k is an arc of the k-th link after the last."""

    turn: Indices  # the given turn that each stands for
    before: Indices
    after: Indices
    banned: Flags
    copied: Indices  # the arc that each copy stands for


def unfold(
    restrictions: list[Restriction], ways: Indices, before: Indices, after: Indices, back: Flags
) -> Unfolded:
    """`ways` has the way of each arc. The turns lead from `before`, which ascends, to `after`."""
    first = np.searchsorted(before, np.arange(len(ways) + 1)).tolist()

    def turns_from(arc: int) -> range:
        return range(first[arc], first[arc + 1])

    def onward(arc: int) -> list[int]:
        return [int(after[turn]) for turn in turns_from(arc) if not back[turn]]

    never: set[Route] = set()
    only: dict[Route, set[int]] = defaultdict(set)
    begun: set[Route] = set()
    for restriction in restrictions:
        for route in _routes(restriction, ways, onward):
            begun.update(route[:end] for end in range(1, len(route)))
            if restriction.rule.startswith("no_"):
                never.add(route)
            else:
                for end in range(1, len(route)):
                    only[route[:end]].add(route[end])

    # Shortest first: a route inherits the turns of its longest ending that also begins a restriction.
    routes = sorted(begun, key=lambda route: (len(route), route))
    copies = [route for route in routes if len(route) > 1]
    number = {route: len(ways) + 2 * k + route[-1] % 2 for k, route in enumerate(copies)}
    rows = [np.arange(len(before)), before, after.copy(), np.zeros(len(before), dtype=np.int64)]
    exits: dict[int, list[tuple[int, bool]]] = {}  # for each turn: the arc or copy entered, and if banned
    ending: dict[Route, int] = {}
    added = []
    for route in routes:
        turns, arc = turns_from(route[-1]), number.get(route, route[0])
        inherited = exits.get(ending.get(route, -1)) or [(int(after[turn]), False) for turn in turns]
        exits[arc] = []
        for turn, (entered, banned) in zip(turns, inherited, strict=True):
            longer = (*route, int(after[turn]))
            ending[longer] = entered
            head = number.get(longer, entered)
            barred = banned or longer in never or (route in only and longer[-1] not in only[route])
            exits[arc].append((head, barred))
            if len(route) == 1:
                rows[2][turn], rows[3][turn] = head, barred
            else:
                added.append((turn, arc, head, barred))
    table = np.hstack([np.array(rows), np.array(added, dtype=np.int64).reshape(-1, 4).T])
    copied = np.array([route[-1] for route in copies], dtype=np.int64)
    return Unfolded(table[0], table[1], table[2], table[3] > 0, copied)


def _routes(restriction: Restriction, ways: Indices, onward: Callable[[int], list[int]]) -> Iterator[Route]:
    """The drives from a "from" way over all the "via" ways, listed in any order, into a "to" way."""
    via = set(restriction.via_ways)
    for start in np.flatnonzero(np.isin(ways, restriction.from_ways)).tolist():
        routes: list[Route] = [(start,)]
        seen = {start}
        for route in routes:
            for arc in onward(route[-1]):
                if ways[arc] in restriction.to_ways and via == {int(ways[step]) for step in route[1:]}:
                    yield (*route, arc)
                elif ways[arc] in via and arc not in seen:
                    seen.add(arc)
                    routes.append((*route, arc))
