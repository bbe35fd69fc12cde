"""The ways, tagged nodes and turn restrictions of an area, read with osmium."""

import math
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import osmium
from numpy.typing import DTypeLike, NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.quote import escape
from drt_engine._sources.osm.access import (
    NODE_KEYS,
    PLATFORMS,
    Tags,
    restriction_for_bus,
    stops_bus,
    stops_walker,
)
from drt_engine._sources.osm.background import DRAWN_TAGS
from drt_engine._sources.osm.lines import DEGREE_METRES, UNITS, Indices, Lines, Points, spans
from drt_engine._sources.osm.source import CUT, DAMAGED, plain_file

MARGIN_METRES = 5_000  # room for the way round by a ring road or the next bridge
MARGIN_SHARE = 0.25  # of the places' extent, where that is more
MAX_NODES = 4_000_000  # in the ways that are kept; they take about 1 GB to build
_NODE_TAGS = ("traffic_signals", "turning_circle", "turning_loop", "mini_roundabout")
_IRRELEVANT = ("name", "alt_name", "old_name", "loc_name", "ref", "addr:", "note", "tiger:", "wiki")
_WANTED = [*DRAWN_TAGS, *PLATFORMS, ("highway", "construction")]  # roadworks are often open on foot
_NOWHERE = 2**31 - 1  # osmium's coordinate for a node that the file lacks

Pairs = tuple[tuple[str, str], ...]


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def metres_to(self, lat: float, lon: float) -> float:
        """No more than the distance from a point to the box."""
        across = max(self.west - lon, lon - self.east, 0)
        across *= math.cos(math.radians(min(90, max(abs(lat), -self.south, self.north))))
        return DEGREE_METRES * max(self.south - lat, lat - self.north, across)


class Restriction(NamedTuple):
    rule: str
    from_ways: list[int]
    via_node: int  # unless there are `via_ways`
    to_ways: list[int]
    via_ways: list[int]


@dataclass(frozen=True, eq=False)
class Extract:
    """A way whose nodes are partly missing gives one line for each run of nodes that are there."""

    lines: Lines
    nodes: Indices  # the id of each point
    ways: Indices  # the id of each line
    taggings: list[Tags]  # each set of tags once, as most ways differ only in name
    tagging: Indices  # of each line
    node_tags: dict[int, Tags]
    restrictions: list[Restriction]

    def judge(self, rule: Callable[[Tags], Any], kind: DTypeLike = bool) -> NDArray[Any]:
        """What `rule` makes of the tags of each line."""
        return np.array([rule(tags) for tags in self.taggings], dtype=kind)[self.tagging]

    def nodes_where(self, test: Callable[[Tags], bool]) -> Indices:
        return np.array([node for node, tags in self.node_tags.items() if test(tags)], dtype=np.int64)


def box_around(points: Points) -> Box:
    (south, west), (north, east) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    narrowing = max(math.cos(math.radians(max(-south, north))), 0.01)
    margin = max(MARGIN_METRES / DEGREE_METRES, MARGIN_SHARE * max(north - south, (east - west) * narrowing))
    return Box(south - margin, west - margin / narrowing, north + margin, east + margin / narrowing)


def read_extract(path: str, box: Box, on_progress: Callable[[float], object]) -> Extract:
    """Nodes are read in a pass of their own, as some exports list them after the ways."""
    with plain_file(path) as source:
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        node_tags = dict(_guarded(_tagged_nodes(source, locations)))
        on_progress(0.15)
        carried = any(_guarded(_carries_locations(source)))
        locating = [] if carried else [locations]  # which would overwrite the locations on the ways
        rows, ways = array("q"), {}
        taggings: dict[Pairs, int] = {}
        for way, tags, nodes in _guarded(_ways_near(source, locating, box)):
            ways[way] = len(rows) // 3, len(nodes) // 3, taggings.setdefault(tags, len(taggings))
            rows.extend(nodes)
            if len(rows) > 3 * MAX_NODES:
                raise InputError(f"the area has more than the limit of {MAX_NODES:,} nodes; {CUT}")
            if len(ways) % 2000 == 0:  # their number is not known until the end
                on_progress(0.15 + 0.8 * len(ways) / (len(ways) + 20_000))
        table = np.array(rows, dtype=np.int64).reshape(-1, 3)
        # Nodes drawn in an editor have negative ids, which osmium's index does not keep.
        lost = np.flatnonzero((table[:, 1] == _NOWHERE) & (carried | (table[:, 0] < 0)))
        if lost.size:
            found = dict(_guarded(_locations_of(source, set(table[lost, 0].tolist()))))
            table[lost, 1:] = [found.get(node, (_NOWHERE, _NOWHERE)) for node in table[lost, 0].tolist()]
        restrictions = list(_guarded(_restrictions(source)))
    lines, nodes, ids, tagging = _unbroken_lines(table, ways, box)
    return Extract(lines, nodes, ids, [dict(tags) for tags in taggings], tagging, node_tags, restrictions)


def _guarded(items: Iterator[Any]) -> Iterator[Any]:
    try:
        yield from items
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(DAMAGED.format(escape(str(error)[:100]))) from None


def _objects(source: tuple[str, str], kind: Any, *filters: Any) -> Iterator[Any]:
    processor = osmium.FileProcessor(osmium.io.File(*source), kind)
    for step in filters:
        processor.with_filter(step)
    return iter(processor)


def _tags(item: Any) -> Tags:
    # Running off the end of the list costs a C++ exception, which takes longer than all the rest.
    return dict(islice(item.tags, len(item.tags)))


def _tagged_nodes(source: tuple[str, str], locations: Any) -> Iterator[tuple[int, Tags]]:
    for node in _objects(source, osmium.osm.NODE, locations, osmium.filter.KeyFilter("highway", *NODE_KEYS)):
        tags = _tags(node)
        if tags.get("highway") in _NODE_TAGS or stops_bus(tags) or stops_walker(tags):
            yield node.id, tags


def _carries_locations(source: tuple[str, str]) -> Iterator[bool]:
    """Whether each of the first ways has its nodes' locations, as from Overpass's ``out geom``."""
    for way in islice(_objects(source, osmium.osm.WAY), 100):
        yield any(node.location.valid() for node in way.nodes)


def _locations_of(source: tuple[str, str], nodes: set[int]) -> Iterator[tuple[int, tuple[int, int]]]:
    for node in _objects(source, osmium.osm.NODE):
        if node.id in nodes:
            yield node.id, (node.location.y, node.location.x)


def _ways_near(
    source: tuple[str, str], locating: list[Any], box: Box
) -> Iterator[tuple[int, Pairs, list[int]]]:
    for way in _objects(source, osmium.osm.WAY, osmium.filter.TagFilter(*_WANTED), *locating):
        if way.visible and len(way.nodes) > 1 and _may_reach(way.nodes, box):
            row: list[int] = []
            for node in way.nodes:
                place = node.location
                # Overpass may leave out the nodes' ids. Ways then meet where they share a location.
                row += node.ref or (place.y << 32) + place.x, place.y, place.x
            yield way.id, tuple(tag for tag in _tags(way).items() if not tag[0].startswith(_IRRELEVANT)), row


def _may_reach(nodes: Any, box: Box) -> bool:
    """A test that spares looking at each node of the ways far away."""
    try:
        start = nodes[0].location
        gap = box.metres_to(start.lat, start.lon)
        return gap <= 0 or gap <= osmium.geom.haversine_distance(nodes)
    except osmium.InvalidLocationError:
        return True


def _restrictions(source: tuple[str, str]) -> Iterator[Restriction]:
    for relation in _objects(source, osmium.osm.RELATION, osmium.filter.KeyFilter("type")):
        if relation.tags["type"].startswith("restriction") and (rule := restriction_for_bus(_tags(relation))):
            members: dict[tuple[str, str], list[int]] = {}
            for member in islice(relation.members, len(relation.members)):
                members.setdefault((member.role, member.type), []).append(member.ref)
            from_ways, via_ways, to_ways = (members.get((role, "w"), []) for role in ("from", "via", "to"))
            if len(via := members.get(("via", "n"), [])) == 1 or via_ways:
                yield Restriction(rule, from_ways, 0 if via_ways else via[0], to_ways, via_ways)


def _unbroken_lines(
    table: NDArray[np.int64], ways: dict[int, tuple[int, int, int]], box: Box
) -> tuple[Lines, Indices, Indices, Indices]:
    """Break the ways where nodes are missing: to bridge the gap would invent a road."""
    ids = np.array(sorted(ways), dtype=np.int64)
    starts, sizes, tagging = np.array([ways[way] for way in ids.tolist()], dtype=np.int64).reshape(-1, 3).T
    owner, index = spans(starts, sizes)
    table = table[index]
    fresh = np.ones(len(table), dtype=bool)
    fresh[1:] = (owner[1:] != owner[:-1]) | (table[1:, 0] != table[:-1, 0])
    table, owner = table[fresh], owner[fresh]
    known = (np.abs(table[:, 1:]) <= (90 * UNITS, 180 * UNITS)).all(axis=1)
    run = (owner + np.cumsum(~known))[known]
    table, owner = table[known], owner[known]
    _, first, sizes = np.unique(run, return_index=True, return_counts=True)
    lines = Lines(table[:, 1:].astype(np.int32), sizes)
    kept = (sizes > 1) & lines.touching(*box)
    way = owner[first[kept]]
    return lines.select(kept), table[np.repeat(kept, sizes), 0], ids[way], tagging[way]
