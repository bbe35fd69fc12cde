"""The town as an OpenStreetMap extract."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path

import osmium
from osmium.osm import mutable

from town import land
from town.streets import Streets, Way


def write_extract(streets: Streets, path: Path) -> None:
    drawing = Streets(list(streets.points))
    drawing.ways = [part for way in streets.ways for part in _split(streets, way)]
    restriction = _restriction(drawing.ways, *streets.no_left_turn)
    _add_scenery(drawing)
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for node in sorted(drawing.degrees()):
            lat, lon = land.lat_lon(drawing.points[node])
            writer.add_node(mutable.Node(id=node + 1, location=(lon, lat)))
        for number, way in enumerate(drawing.ways, 1):
            writer.add_way(mutable.Way(id=number, nodes=[node + 1 for node in way.nodes], tags=way.tags))
        writer.add_relation(restriction)


def _split(streets: Streets, way: Way) -> Iterator[Way]:
    """A way in parts: each bridge is a way of its own, and a turn restriction needs ways that end at it."""
    junction = streets.no_left_turn[1]
    if junction in way.nodes[1:-1]:
        k = way.nodes.index(junction)
        yield from _split(streets, Way(way.nodes[: k + 1], way.tags))
        yield from _split(streets, Way(way.nodes[k:], way.tags))
        return

    def is_bridge(edge: tuple[int, int]) -> bool:
        middle = (streets.points[edge[0]] + streets.points[edge[1]]) / 2
        return land.distance(middle, land.RIVER) < 50 or land.distance(middle, land.RAILWAY) < 28

    for raised, run in groupby(pairwise(way.nodes), is_bridge):
        tails, heads = zip(*run, strict=True)
        yield Way([tails[0], *heads], way.tags | ({"bridge": "yes", "layer": "1"} if raised else {}))


def _restriction(ways: list[Way], before: int, junction: int, after: int) -> mutable.Relation:
    def way_to(node: int) -> int:
        return next(number for number, way in enumerate(ways, 1) if {node, junction} <= set(way.nodes))

    members = [("w", way_to(before), "from"), ("n", junction + 1, "via"), ("w", way_to(after), "to")]
    tags = {"type": "restriction", "restriction": "no_left_turn"}
    return mutable.Relation(id=1, members=members, tags=tags)


def _add_scenery(drawing: Streets) -> None:
    def draw(points: list[complex], closed: bool, **tags: str) -> None:
        nodes = [drawing.add(point) for point in points]
        drawing.ways.append(Way(nodes + nodes[:1] * closed, tags))

    draw(land.RIVER, False, waterway="river", name="River Lode")
    draw(land.banks(land.RIVER), True, natural="water", water="river")
    draw(land.RAILWAY, False, railway="rail", usage="main")
    for name, outline in land.PARKS.items():
        draw(outline, True, leisure="park", name=name)
