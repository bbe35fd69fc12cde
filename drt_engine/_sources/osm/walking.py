"""The shortest walks. Each search sees only the junctions within its limit, however large the map."""

import math
from collections import defaultdict
from heapq import heapify, heappop, heappush

from drt_engine._sources.osm.lines import Points, joined
from drt_engine._sources.osm.network import Footpaths
from drt_engine._sources.osm.snapping import Snap, Snapper


class FootGraph:
    def __init__(self, footpaths: Footpaths) -> None:
        self._links = footpaths.links
        self._tails: list[int] = footpaths.tails.tolist()
        self._metres: list[float] = footpaths.links.metres.tolist()
        self.snap = Snapper(footpaths.links, footpaths.enterable, footpaths.levels).snap
        self._exits: list[list[tuple[float, int, int]]] = [[] for _ in range(max(self._tails, default=0) + 1)]
        for arc, tail in enumerate(self._tails):
            self._exits[tail].append((self._metres[arc // 2], self._tails[arc ^ 1], arc))

    def doors(self, place: Snap) -> tuple[tuple[int, float], tuple[int, float]]:
        """The junctions at the start and the end of a place's link, with the metres from the place."""
        start, end = self._tails[2 * place.link : 2 * place.link + 2]
        return (start, place.gap + place.along), (end, place.gap + self._metres[place.link] - place.along)

    def search(self, origin: Snap, limit: float) -> tuple[dict[int, float], dict[int, int]]:
        """Metres to each junction within `limit`, and the arc that leads there: -1 or -2 at the two doors."""
        reached: dict[int, float] = {}
        came_by = {}
        heap = [(metres, door, -1 - side) for side, (door, metres) in enumerate(self.doors(origin))]
        heap = [entry for entry in heap if entry[0] <= limit]
        heapify(heap)
        exits = self._exits
        while heap:
            metres, junction, arc = heappop(heap)
            if junction not in reached:
                reached[junction], came_by[junction] = metres, arc
                for length, head, onward in exits[junction]:
                    if head not in reached and metres + length <= limit:
                        heappush(heap, (metres + length, head, onward))
        return reached, came_by

    def paths(self, starts: Points, ends: Points, max_metres: float) -> list[Points | None]:
        paths: list[Points | None] = []
        for start, end, origin, target in zip(starts, ends, self.snap(starts), self.snap(ends), strict=True):
            parts = self._route(origin, target, max_metres) if min(origin.link, target.link) >= 0 else None
            paths.append(joined([start[None], *parts, end[None]]) if parts else None)
        return paths

    def _route(self, origin: Snap, target: Snap, limit: float) -> list[Points] | None:
        reached, came_by = self.search(origin, limit)
        doors = self.doors(target)
        options = [reached.get(door, math.inf) + metres for door, metres in doors]
        direct = _along_one_link(origin, target) if origin.link == target.link else math.inf
        shortest = min(direct, *options)
        if shortest > limit or shortest == math.inf:
            return None
        if direct == shortest:
            return [self._links.stretch(origin.link, origin.along, target.along)]
        side = options.index(shortest)
        arcs, arc = [], came_by[doors[side][0]]
        while arc >= 0:
            arcs.append(arc)
            arc = came_by[self._tails[arc]]
        return [
            self._links.stretch(origin.link, origin.along, 0.0 if arc == -1 else self._metres[origin.link]),
            self._links.trace(arcs[::-1]),
            self._links.stretch(target.link, side * self._metres[target.link], target.along),
        ]


def _along_one_link(origin: Snap, target: Snap) -> float:
    return origin.gap + abs(origin.along - target.along) + target.gap


class StopIndex:
    """The stops, filed under the links that they are on and the junctions at their ends."""

    def __init__(self, graph: FootGraph, stops: Points) -> None:
        self._graph = graph
        self._on_link: dict[int, list[tuple[int, Snap]]] = defaultdict(list)
        self._at_door: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for stop, place in enumerate(graph.snap(stops)):
            if place.link >= 0:
                self._on_link[place.link].append((stop, place))
                for door, metres in graph.doors(place):
                    self._at_door[door].append((stop, metres))

    def walks(self, origins: Points, limit: float) -> list[dict[int, float]]:
        return [self._from(origin, limit) if origin.link >= 0 else {} for origin in self._graph.snap(origins)]

    def _from(self, origin: Snap, limit: float) -> dict[int, float]:
        found = {stop: _along_one_link(origin, place) for stop, place in self._on_link.get(origin.link, ())}
        for junction, so_far in self._graph.search(origin, limit)[0].items():
            for stop, rest in self._at_door.get(junction, ()):
                found[stop] = min(so_far + rest, found.get(stop, math.inf))
        return {stop: found[stop] for stop in sorted(found) if found[stop] <= limit}
