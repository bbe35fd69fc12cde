"""The street network: side streets grow from the main roads until they meet another or run out of land."""

import cmath
import math
import random
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from town import land
from town.land import STEP, unit

CLEARANCE = 58  # metres that a side street keeps from streets that it does not join
THROUGH_KINDS = "Street", "Lane", "Avenue", "Way", "Drive", "Hill", "Row"
STEMS = """
Acorn Alder Anchor Apple Aspen Barley Beech Birch Bramble Brewery Brook Candle Castle Cedar Chapel Cherry
Clover Copper Cress Dovecote Elder Elm Fern Ferry Finch Flint Forge Foxglove Garden Glebe Granary Harvest
Hawthorn Hazel Heather Heron Holly Ivy Juniper Kestrel Kiln Lantern Lark Laurel Linden Maple Market Meadow
Mulberry Oak Orchard Otter Pear Pine Plover Poplar Pottery Primrose Reed Robin Rope Rowan Saddle School
Sorrel Spring Swallow Thistle Thyme Vine Walnut Weaver Well Willow Windmill Wren Yarrow Yew
"""


@dataclass
class Way:
    nodes: list[int]
    tags: dict[str, str]


@dataclass
class Streets:
    """`no_left_turn` is the node before a junction, the junction and the node after it."""

    points: list[complex] = field(default_factory=list)
    ways: list[Way] = field(default_factory=list)
    no_left_turn: tuple[int, int, int] = (0, 0, 0)

    def add(self, point: complex) -> int:
        self.points.append(point)
        return len(self.points) - 1

    def nearest(self, point: complex, skip: tuple[int, ...] = ()) -> tuple[int, float]:
        gaps = np.abs(np.array(self.points) - point)
        gaps[list(skip)] = np.inf
        return int(gaps.argmin()), float(gaps.min())

    def edges(self) -> list[tuple[int, int]]:
        return [edge for way in self.ways for edge in pairwise(way.nodes)]

    def degrees(self) -> Counter[int]:
        return Counter(node for edge in self.edges() for node in edge)

    def walks_from(self, nodes: list[int]) -> NDArray[np.float64]:
        """Metres on foot from the nearest of `nodes` to every node."""
        tails, heads = np.array(sorted(set(self.edges())), dtype=np.int32).T
        points = np.array(self.points)
        graph = csr_array((np.abs(points[tails] - points[heads]), (tails, heads)), shape=(len(points),) * 2)
        return dijkstra(graph, directed=False, indices=nodes, min_only=True)


def lay_streets(rng: random.Random) -> Streets:
    streets = Streets()
    for name, kind, limit, course in land.MAIN_ROADS:
        tags = {"highway": kind, "name": name, "maxspeed": str(limit)}
        streets.ways.append(Way(_join(streets, course), tags))
    _grow_side_streets(streets, rng)
    _name_side_streets(streets, rng)
    _restrict_traffic(streets)
    _add_roundabout(streets)
    _add_footpaths(streets)
    return streets


def _join(streets: Streets, course: list[complex]) -> list[int]:
    """The nodes of a main road, shared with earlier roads where it comes closest to them."""
    near = [streets.nearest(point) if streets.points else (0, math.inf) for point in course]
    nodes = []
    for k, (point, (node, gap)) in enumerate(zip(course, near, strict=True)):
        meets = gap < 1.2 * STEP and gap == min(other for _, other in near[max(k - 3, 0) : k + 4])
        nodes.append(node if meets else streets.add(point))
    return nodes


def _grow_side_streets(streets: Streets, rng: random.Random) -> None:
    buds = deque(bud for way in streets.ways for bud in _buds(streets, way, rng))
    while buds:
        nodes = _grow(streets, *buds.popleft(), rng)
        if nodes:
            streets.ways.append(Way(nodes, {"highway": "residential", "maxspeed": "30"}))
            buds += _buds(streets, streets.ways[-1], rng)


def _buds(streets: Streets, way: Way, rng: random.Random) -> Iterator[tuple[int, complex]]:
    """Where side streets may leave `way`, and their headings. Blocks are larger on the outskirts."""
    k = rng.randint(2, 3)
    while k < len(way.nodes) - 1:
        before, here, after = (streets.points[node] for node in way.nodes[k - 1 : k + 2])
        for side in (1j, -1j):
            if rng.random() < 0.8:
                yield way.nodes[k], unit(after - before) * side * cmath.rect(1, rng.uniform(-0.15, 0.15))
        k += rng.randint(3, 4) + int(abs(here) / 1100)


def _grow(streets: Streets, start: int, heading: complex, rng: random.Random) -> list[int]:
    """The nodes of a new street from `start`, or none if there is no room for one."""
    point = streets.points[start]
    parent = tuple(np.flatnonzero(np.abs(np.array(streets.points) - point) < 1.4 * STEP))
    bend = rng.gauss(0, 0.02 + abs(point) / 30_000)
    course: list[complex] = []
    end: list[int] = []
    for k in range(rng.randint(7, 20)):
        point += heading * STEP
        node, gap = streets.nearest(point, parent if k == 0 else ())
        if not land.can_build(point):
            break
        if gap < CLEARANCE:
            ahead = abs(cmath.phase((streets.points[node] - point) / heading)) < 0.75
            if k and ahead and rng.random() < 0.95 - abs(point) / 6000:
                course.append((course[-1] + streets.points[node]) / 2)
                end = [node]
            break
        course.append(point)
        heading *= cmath.rect(1, bend)
    if len(course) < (2 if end else 3):
        return []
    return [start, *map(streets.add, course), *end]


def _name_side_streets(streets: Streets, rng: random.Random) -> None:
    stems = STEMS.split()
    through = [f"{stem} {kind}" for stem in stems for kind in THROUGH_KINDS]
    blind = [f"{stem} {kind}" for stem in stems for kind in ("Close", "Court", "Gardens", "Mews")]
    rng.shuffle(through)
    rng.shuffle(blind)
    degrees = streets.degrees()
    for way in streets.ways[len(land.MAIN_ROADS) :]:
        is_blind = all(degrees[node] <= 2 for node in way.nodes[1:])
        way.tags["name"] = (blind if is_blind else through).pop()


def _restrict_traffic(streets: Streets) -> None:
    """One-way streets, a bus-only link and a banned turn, near the middle of the town."""
    degrees = streets.degrees()
    links = [way for way in streets.ways[len(land.MAIN_ROADS) :] if degrees[way.nodes[-1]] > 2]
    links.sort(key=lambda way: abs(streets.points[way.nodes[0]]))
    for way in links[1:25:3]:
        way.tags["oneway"] = "yes"
    bus_link = next(way for way in links[25:] if all(degrees[node] == 2 for node in way.nodes[1:-1]))
    bus_link.tags |= {"highway": "service", "access": "no", "bus": "yes", "foot": "yes"}

    high_street = streets.ways[0].nodes
    side = next(
        way for way in links if way.nodes[0] in high_street and way.tags.keys().isdisjoint({"oneway", "bus"})
    )
    junction, before = side.nodes[:2]
    heading = streets.points[junction] - streets.points[before]
    k = high_street.index(junction)
    left = max(
        (high_street[k - 1], high_street[k + 1]),
        key=lambda node: ((streets.points[node] - streets.points[junction]) / heading).imag,
    )
    streets.no_left_turn = before, junction, left


def _add_roundabout(streets: Streets) -> None:
    """Cut the roads that meet at the roundabout, and join their ends to an anticlockwise ring."""
    hub, _ = streets.nearest(land.ROUNDABOUT)
    centre = streets.points[hub]
    ring = [streets.add(centre + cmath.rect(22, math.tau * k / 12)) for k in range(12)]
    for way in [way for way in streets.ways if hub in way.nodes]:
        streets.ways.remove(way)
        k = way.nodes.index(hub)
        for arm, leads_in in ((way.nodes[:k], True), (way.nodes[k + 1 :], False)):
            if arm:
                mouth = streets.points[arm[-1 if leads_in else 0]]
                entry = min(ring, key=lambda node: abs(streets.points[node] - mouth))
                streets.ways.append(Way([*arm, entry] if leads_in else [entry, *arm], dict(way.tags)))
    streets.ways.append(
        Way([*ring, ring[0]], {"highway": "primary", "junction": "roundabout", "maxspeed": "30"})
    )


def _add_footpaths(streets: Streets) -> None:
    """Paths over the river, across the parks and out of the cul-de-sacs."""
    degrees = streets.degrees()
    roads = sorted(degrees)

    def road_near(point: complex) -> int:
        return min(roads, key=lambda node: abs(streets.points[node] - point))

    def add_path(start: complex, *through: complex, end: complex) -> None:
        first, last = road_near(start), road_near(end)
        course = land.curve(streets.points[first], *through, streets.points[last])
        streets.ways.append(Way([first, *map(streets.add, course[1:-1]), last], {"highway": "footway"}))

    bridge = land.FOOTBRIDGE
    add_path(bridge - 130 + 20j, bridge, end=bridge + 130 + 40j)
    for park in land.PARKS.values():
        add_path(park[5], sum(park) / len(park) + 25, end=park[25])
    for node in roads:
        if degrees[node] == 1:
            point, walks = streets.points[node], streets.walks_from([node])
            gap, other = min((abs(streets.points[n] - point), n) for n in roads if walks[n] > 450)
            if gap < 85 and land.can_build((point + streets.points[other]) / 2):
                streets.ways.append(Way([node, other], {"highway": "footway"}))
