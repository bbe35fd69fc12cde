"""The quickest drives between places, by Dijkstra's search over arcs and the turns between them.

A vertex is the start of an arc. Each place gets one more, with the turns that follow its own link.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from drt_engine._streets.lines import Flags, Floats, Indices, Points, in_space, joined, spans
from drt_engine._streets.network import Roads
from drt_engine._streets.snapping import Snap, Snapper

# A cost is three whole numbers in one float, which adds them exactly: entries into streets for local
# traffic, then centiseconds, then decimetres. So one search gives a route's time and its length.
_CENTISECOND = 2.0**24  # leaves room for 1,677 km
_ENTRY = 2.0**48  # leaves room for 46 hours
_CELLS = 2_000_000  # of search results held at once
_CLEARLY_NEARER_METRES = 30  # more than the width of a street and the error of a stop's position
_LIKELY_SECONDS, _LIKELY_SECONDS_A_METRE = 120, 0.25  # few drives take longer, by the straight line


class _Places:
    """Snapped places. Each array has a row for the arc along a place's link and one for the arc against it."""

    def __init__(self, roads: Roads, snaps: list[Snap]) -> None:
        self.snaps = snaps
        link = np.array([snap.link for snap in snaps], dtype=np.int64)
        along = np.array([snap.along for snap in snaps])
        self.arcs = 2 * np.maximum(link, 0) + np.array([[0], [1]])
        self.open = (roads.centiseconds[self.arcs] > 0) & (link >= 0)
        share = along / np.maximum(roads.links.metres[link], 1e-9)
        self.behind = _cost(roads, self.arcs, np.array([share, 1 - share]))
        self.arrival = np.where(self.open, self.behind, np.inf)


def _cost(roads: Roads, arcs: Indices, share: Floats | float = 1.0) -> Floats:
    decimetres = 10 * roads.links.metres[arcs // 2]
    cost: Floats = np.rint(roads.centiseconds[arcs] * share) * _CENTISECOND + np.rint(decimetres * share)
    return cost


class Driver:
    def __init__(self, roads: Roads, speed_factor: float) -> None:
        self._roads = roads
        self._speed_factor = speed_factor
        self._snapper = Snapper(roads.links, roads.boardable & roads.connected)
        self._arcs = len(roads.centiseconds)
        self._first_turn = np.searchsorted(roads.turn_from, np.arange(self._arcs + 1))
        enters = roads.local[roads.turn_to // 2] & ~roads.local[roads.turn_from // 2]
        self._turn_cost = _cost(roads, roads.turn_from) + roads.turn_seconds * 100 * _CENTISECOND
        self._turn_cost += enters * _ENTRY

    @cached_property
    def _stray_snapper(self) -> Snapper:
        return Snapper(self._roads.links, self._roads.boardable & ~self._roads.connected)

    def gaps(self, points: Points) -> Floats:
        return np.array([snap.gap for snap in self._snapper.snap(points)], dtype=float)

    def cut_off(self, points: Points) -> Flags:
        stray = np.array([snap.gap for snap in self._stray_snapper.snap(points)], dtype=float)
        return self.gaps(points) > np.maximum(stray + _CLEARLY_NEARER_METRES, 2 * stray)

    def matrix(
        self, points: Points, on_progress: Callable[[float], object]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        places = _Places(self._roads, self._snapper.snap(points))
        graph, size = self._graph(places), len(points)
        seconds, metres = np.empty((size, size), dtype=np.int32), np.empty((size, size), dtype=np.int32)
        step = max(1, _CELLS // (self._arcs + 4 * size))
        for first in range(0, size, step):
            rows = np.arange(first, min(first + step, size))
            reached = dijkstra(graph, indices=self._arcs + rows)
            cost = _options(places, rows, reached, places, np.arange(size)).min(axis=1)
            found = np.isfinite(cost)
            centiseconds, decimetres = np.divmod(np.where(found, cost, 0) % _ENTRY, _CENTISECOND)
            seconds[rows] = np.where(found, np.rint(centiseconds / (100 * self._speed_factor)), -1)
            metres[rows] = np.where(found, np.rint(decimetres / 10), -1)
            on_progress((first + len(rows)) / size)
        np.fill_diagonal(seconds, 0)
        np.fill_diagonal(metres, 0)
        return seconds, metres

    def paths(self, starts: Points, ends: Points) -> list[Points | None]:
        distinct, source = np.unique(starts, axis=0, return_inverse=True)
        sources, targets = (_Places(self._roads, self._snapper.snap(points)) for points in (distinct, ends))
        graph = self._graph(sources)
        pairs = defaultdict(list)
        for pair, row in enumerate(source.ravel().tolist()):
            if sources.snaps[row].link >= 0 and targets.snaps[pair].link >= 0:
                pairs[row].append(pair)
        paths: list[Points | None] = [None] * len(starts)
        for row, wanted in pairs.items():
            farthest = np.linalg.norm(in_space(ends[wanted]) - in_space(distinct[row]), axis=1).max()
            likely = (_LIKELY_SECONDS + _LIKELY_SECONDS_A_METRE * farthest) * 100 * _CENTISECOND
            for limit in (likely, np.inf):
                reached, previous = dijkstra(
                    graph, indices=self._arcs + row, limit=limit, return_predecessors=True
                )
                options = _options(sources, np.array([row]), reached[None], targets, np.array(wanted))[0]
                if options.min(axis=0).max() <= limit:
                    break
            for pair, costs in zip(wanted, options.T, strict=True):
                if np.isfinite(costs.min()):
                    ends_at = targets.snaps[pair]
                    paths[pair] = self._trace(sources, row, ends_at, int(costs.argmin()), previous)
        return paths

    def _departures(self, places: _Places, rows: Indices) -> tuple[Indices, Indices, Floats]:
        """The turns that a bus can first make from each of the places, with the cost of getting through."""
        arcs, is_open, behind = (
            each[:, rows].T.ravel() for each in (places.arcs, places.open, places.behind)
        )
        owner, turns = spans(self._first_turn[arcs], np.diff(self._first_turn)[arcs] * is_open)
        return owner // 2, turns, self._turn_cost[turns] - behind[owner]

    def _graph(self, places: _Places) -> "csr_matrix[np.float64]":
        count = len(places.snaps)
        place, turns, cost = self._departures(places, np.arange(count))
        first = np.r_[self._first_turn, len(self._turn_cost) + np.cumsum(np.bincount(place, minlength=count))]
        heads = np.r_[self._roads.turn_to, self._roads.turn_to[turns]]
        # Built from its rows as they are: other forms drop costs of 0 and add up the two ways round a loop.
        rows = np.r_[self._turn_cost, cost], heads.astype(np.int32), first.astype(np.int32)
        return csr_matrix(rows, shape=(self._arcs + count, self._arcs + count))

    def _trace(
        self, sources: _Places, row: int, end: Snap, option: int, previous: NDArray[np.int32]
    ) -> Points:
        links, start = self._roads.links, sources.snaps[row]
        if option < 2:
            return joined([links.stretch(start.link, start.along, end.along)])
        arcs = [2 * end.link + option - 2]
        while (arc := int(previous[arcs[-1]])) < self._arcs:
            arcs.append(arc)
        _, turns, cost = self._departures(sources, np.array([row]))
        turn = turns[np.where(self._roads.turn_to[turns] == arcs[-1], cost, np.inf).argmin()]
        leaves_at = 0.0 if self._roads.turn_from[turn] % 2 else links.metres[start.link]
        enters_at = links.metres[end.link] if arcs[0] % 2 else 0.0
        first, last = (
            links.stretch(start.link, start.along, leaves_at),
            links.stretch(end.link, enters_at, end.along),
        )
        return joined([first, links.trace(arcs[:0:-1]), last])


def _options(sources: _Places, rows: Indices, reached: Floats, targets: _Places, columns: Indices) -> Floats:
    """Costs by source, option and target. Options 0 and 1 stay on one arc; 2 and 3 turn into the last."""
    arcs, arrival = targets.arcs[:, columns], targets.arrival[:, columns]
    ahead = arrival - sources.behind[:, rows].T[:, :, None]
    stays = (sources.arcs[:, rows].T[:, :, None] == arcs) & sources.open[:, rows].T[:, :, None] & (ahead >= 0)
    return np.concatenate([np.where(stays, ahead, np.inf), reached[:, arcs] + arrival], axis=1)
