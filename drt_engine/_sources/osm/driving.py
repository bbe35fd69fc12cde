"""The quickest drives between places, by Dijkstra's search over arcs and the turns between them.

A vertex is the start of an arc. Each place gets one more, with the turns that follow its own link.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from drt_engine._base.cached import cached_property
from drt_engine._sources.osm.kerbside import Kerbside
from drt_engine._sources.osm.lines import Flags, Floats, Indices, Points, in_space, joined, spans
from drt_engine._sources.osm.network import Kerb, Roads
from drt_engine._sources.osm.snapping import Snapper

# A cost is three whole numbers in one float, which adds them exactly: entries into streets for local
# traffic, then centiseconds, then decimetres. So one search gives a route's time and its length.
_CENTISECOND = 2.0**24  # leaves room for 1,677 km
_ENTRY = 2.0**48  # leaves room for 46 hours
_CELLS = 2_000_000  # of search results held at once
_CLEARLY_NEARER_METRES = 30  # more than the width of a street and the error of a stop's position
_LIKELY_SECONDS, _LIKELY_SECONDS_A_METRE = 120, 0.25  # few drives take longer, by the straight line


class _ArcPositions(NamedTuple):
    """Where a bus can stand for each of some places: on either arc of a link, or on any at a junction.
    Where the kerb counts, it is the place's berth alone.

    Every place has positions, one after another, even if none of them is open.
    """

    place: Indices
    arc: Indices
    along: Floats  # metres from the first point of the link
    is_open: Flags
    may_leave: Flags
    behind: Floats  # the cost from the start of the arc

    def of(self, places: Indices | list[int]) -> "_ArcPositions":
        low, high = np.searchsorted(self.place, places), np.searchsorted(self.place, places, "right")
        place, index = spans(low, high - low)
        return _ArcPositions._make([place, *(column[index] for column in self[1:])])

    def least(self, cost: Floats, axis: int) -> Floats:
        """From a cost for each position to the least for each place."""
        return np.minimum.reduceat(cost, np.flatnonzero(np.diff(self.place, prepend=-1)), axis=axis)

    def cost_of_arriving(self, reached: Floats) -> Floats:
        return np.where(self.is_open, reached[..., self.arc] + self.behind, np.inf)

    def cost_of_staying(self, targets: "_ArcPositions") -> Floats:
        """From each position to each of `targets` that lies ahead on the same arc."""
        ahead = targets.behind - self.behind[:, None]
        possible = (
            (self.arc[:, None] == targets.arc) & self.may_leave[:, None] & targets.is_open & (ahead >= 0)
        )
        return np.where(possible, ahead, np.inf)


class Router:
    def __init__(self, roads: Roads, speed_factor: float, kerb: Kerb | None) -> None:
        self._roads = roads
        self._speed_factor = speed_factor
        self._snapper = Snapper(roads.links, roads.boardable & roads.connected, roads.levels)
        self._kerbside = None if kerb is None else Kerbside(roads, self._snapper, kerb)
        self._arcs = len(roads.centiseconds)
        self._first_turn = np.searchsorted(roads.turn_from, np.arange(self._arcs + 1))
        enters = roads.local[roads.turn_to // 2] & ~roads.local[roads.turn_from // 2]
        self._turn_cost = self._cost(roads.turn_from) + roads.turn_seconds * 100 * _CENTISECOND
        self._turn_cost += enters * _ENTRY

    @cached_property
    def _stray_snapper(self) -> Snapper:
        return Snapper(self._roads.links, self._roads.boardable & ~self._roads.connected, self._roads.levels)

    def gaps(self, points: Points) -> Floats:
        return np.array([snap.gap for snap in self._snapper.snap(points)], dtype=float)

    def cut_off(self, points: Points) -> Flags:
        stray = np.array([snap.gap for snap in self._stray_snapper.snap(points)], dtype=float)
        farther: Flags = self.gaps(points) > np.maximum(stray + _CLEARLY_NEARER_METRES, 2 * stray)
        return farther

    def across_the_road(self, points: Points) -> Flags:
        berths = [self._kerbside.berth(point) if self._kerbside else None for point in points]
        return np.array([berth is not None and berth.across for berth in berths], dtype=bool)

    def matrix(
        self, points: Points, on_progress: Callable[[float], object]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        positions, size = self._positions(points), len(points)
        graph = self._graph(positions, size)
        seconds, metres = np.empty((size, size), dtype=np.int32), np.empty((size, size), dtype=np.int32)
        step = max(1, _CELLS // (self._arcs + 4 * len(positions.arc)))
        for first in range(0, size, step):
            rows = np.arange(first, min(first + step, size))
            sources = positions.of(rows)
            turning = positions.cost_of_arriving(dijkstra(graph, indices=self._arcs + rows))
            cost = positions.least(
                np.minimum(turning, sources.least(sources.cost_of_staying(positions), 0)), 1
            )
            found = np.isfinite(cost)
            centiseconds, decimetres = np.divmod(np.where(found, cost, 0) % _ENTRY, _CENTISECOND)
            seconds[rows] = np.where(found, np.rint(centiseconds / (100 * self._speed_factor)), -1)
            metres[rows] = np.where(found, np.rint(decimetres / 10), -1)
            on_progress((first + len(rows)) / size)
        np.fill_diagonal(seconds, 0)
        np.fill_diagonal(metres, 0)
        return seconds, metres

    def paths(self, starts: Points, ends: Points) -> list[Points | None]:
        distinct, rows = np.unique(starts, axis=0, return_inverse=True)
        sources, targets = self._positions(distinct), self._positions(ends)
        graph = self._graph(sources, len(distinct))
        paths: list[Points | None] = [None] * len(starts)
        for row in np.unique(sources.place[sources.may_leave]).tolist():
            pairs = np.flatnonzero(rows.ravel() == row)
            source, wanted = sources.of([row]), targets.of(pairs)
            farthest = np.linalg.norm(in_space(ends[pairs]) - in_space(distinct[row]), axis=1).max()
            likely = (_LIKELY_SECONDS + _LIKELY_SECONDS_A_METRE * farthest) * 100 * _CENTISECOND
            staying = source.cost_of_staying(wanted).min(axis=0)
            for limit in (likely, np.inf):
                reached, previous = dijkstra(graph, True, [self._arcs + row], True, limit=limit)
                if wanted.least(np.minimum(wanted.cost_of_arriving(reached[0]), staying), 0).max() <= limit:
                    break
            for pair in pairs.tolist():
                paths[pair] = self._trace(source, targets.of([pair]), reached[0], previous[0])
        return paths

    def _cost(self, arcs: Indices, share: Floats | float = 1.0) -> Floats:
        centiseconds, decimetres = self._roads.centiseconds[arcs], 10 * self._roads.links.metres[arcs // 2]
        cost: Floats = np.rint(centiseconds * share) * _CENTISECOND + np.rint(decimetres * share)
        return cost

    def _standing(self, point: Points) -> list[tuple[int, float, bool]]:
        """Each arc that a bus may arrive on, the metres along its link, and whether it may leave on it."""
        if self._kerbside is None:
            snaps = self._snapper.nearest(point)
            return [(2 * snap.link + against, snap.along, True) for snap in snaps for against in (0, 1)]
        if (berth := self._kerbside.berth(point)) is None:
            return [(-1, 0.0, False)]
        return [(arc, berth.along, arc == berth.arcs[-1]) for arc in berth.arcs]

    def _positions(self, points: Points) -> _ArcPositions:
        rows = [(place, *row) for place, point in enumerate(points) for row in self._standing(point)]
        table = np.array(rows, dtype=float).reshape(-1, 4)
        (place, arc), along = table[:, :2].astype(np.int64).T, table[:, 2]
        is_open = (arc >= 0) & (self._roads.centiseconds[arc] > 0)
        share = along / np.maximum(self._roads.links.metres[arc // 2], 1e-9)
        behind = self._cost(arc, np.where(arc % 2, 1 - share, share))
        return _ArcPositions(place, arc, along, is_open, is_open & (table[:, 3] > 0), behind)

    def _departures(self, positions: _ArcPositions) -> tuple[Indices, Indices, Floats]:
        """Each first turn that a bus can make: its position, the arc that it enters and the cost so far."""
        first = self._first_turn[positions.arc]
        position, turns = spans(first, (self._first_turn[positions.arc + 1] - first) * positions.may_leave)
        return position, self._roads.turn_to[turns], self._turn_cost[turns] - positions.behind[position]

    def _graph(self, positions: _ArcPositions, places: int) -> "csr_matrix[np.float64]":
        position, arcs, cost = self._departures(positions)
        ends = len(self._turn_cost) + np.cumsum(np.bincount(positions.place[position], minlength=places))
        heads, first = np.r_[self._roads.turn_to, arcs], np.r_[self._first_turn, ends]
        # Built from its rows as they are: other forms drop costs of 0 and add up parallel edges.
        rows = np.r_[self._turn_cost, cost], heads.astype(np.int32), first.astype(np.int32)
        return csr_matrix(rows, shape=(self._arcs + places, self._arcs + places))

    def _trace(
        self, source: _ArcPositions, target: _ArcPositions, reached: Floats, previous: NDArray[np.int32]
    ) -> Points | None:
        links = self._roads.links
        staying, turning = source.cost_of_staying(target), target.cost_of_arriving(reached)
        if staying.min() == turning.min() == np.inf:
            return None
        if staying.min() <= turning.min():
            start, end = divmod(int(staying.argmin()), len(target.arc))
            return joined([links.stretch(source.arc[start] // 2, source.along[start], target.along[end])])
        end = int(turning.argmin())
        arcs = [int(target.arc[end])]
        while (arc := int(previous[arcs[-1]])) < self._arcs:
            arcs.append(arc)
        position, entered, cost = self._departures(source)
        start = int(position[np.where(entered == arcs[-1], cost, np.inf).argmin()])
        (first, against_first), (last, against_last) = divmod(source.arc[start], 2), divmod(arcs[0], 2)
        leaving = links.stretch(first, source.along[start], 0.0 if against_first else links.metres[first])
        arriving = links.stretch(last, links.metres[last] if against_last else 0.0, target.along[end])
        return joined([leaving, links.trace(arcs[:0:-1]), arriving])
