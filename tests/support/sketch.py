"""Small OpenStreetMap files, drawn in metres east and north of latitude and longitude 0."""

import math
from xml.sax.saxutils import quoteattr

import numpy as np

from drt_engine._sources.osm.streets import read_osm

DEGREE = 6_371_000 * math.pi / 180


def at(*places):
    """Latitudes and longitudes of (east, north) pairs."""
    return np.array(places, dtype=float).reshape(-1, 2)[:, ::-1] / DEGREE


def in_metres(line):
    return np.rint(line[:, ::-1] * DEGREE).astype(int).tolist()


def length(line):
    return np.linalg.norm(np.diff(line, axis=0), axis=1).sum() * DEGREE


def _tags(text):
    pairs = dict(pair.replace("~", " ").split("=") for pair in text.split())
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs.items())


class Sketch:
    """Tags are written as "key=value key=value", with ~ for a space. A way is tertiary unless told otherwise:
    36 km/h, so that 10 m take a second."""

    def __init__(self, folder, sign=1):
        self.path, self.sign = folder / "streets.osm", sign
        self.ids, self.node_tags, self.missing, self.ways, self.relations = {}, {}, set(), [], []

    def node(self, place, tags=""):
        if tags:
            self.node_tags[place] = tags
        return self.ids.setdefault(place, self.sign * (len(self.ids) + 1))

    def way(self, *places, tags="", base="highway=tertiary"):
        number = self.sign * (len(self.ways) + 1)
        nodes = "".join(f'<nd ref="{self.node(place)}"/>' for place in places)
        self.ways.append(f'<way id="{number}">{nodes}{_tags(f"{base} {tags}")}</way>')
        return number

    def restrict(self, from_way, via, to_way, tags):
        """`via` is a place, or a list of ways."""
        members = [("way", way) for way in via] if isinstance(via, list) else [("node", self.node(via))]
        middle = "".join(f'<member type="{kind}" ref="{ref}" role="via"/>' for kind, ref in members)
        self.relations.append(
            f'<relation id="{len(self.relations) + 1}"><member type="way" ref="{from_way}" role="from"/>'
            f"{middle}"
            f'<member type="way" ref="{to_way}" role="to"/>{_tags(f"type=restriction {tags}")}</relation>'
        )

    def write(self, backwards=False):
        nodes = [
            f'<node id="{number}" lat="{place[1] / DEGREE:.7f}" lon="{place[0] / DEGREE:.7f}">'
            f"{_tags(self.node_tags.get(place, ''))}</node>"
            for place, number in self.ids.items()
            if place not in self.missing
        ]
        body = [*nodes, *self.ways, *self.relations][:: -1 if backwards else 1]
        self.path.write_text("\n".join(['<osm version="0.6">', *body, "</osm>"]), encoding="utf-8")
        return self.path

    def read(self, **options):
        return read_osm(self.write(), at((0, 0)), **options)

    def drive(self, start, end):
        """Seconds and metres, once the drawn route is seen to be as long."""
        streets = self.read()
        seconds, metres = streets.drive_matrix(at(start, end))
        assert abs(length(streets.drive_paths(at(start), at(end))[0]) - metres[0, 1]) < 1
        return seconds[0, 1], metres[0, 1]

    def walk(self, start, end, limit=5000):
        """Whole metres or None, once the drawn route is seen to agree."""
        streets = self.read()
        metres = streets.walker(at(end)).walks(at(start), limit)[0].get(0)
        (path,) = streets.walk_paths(at(start), at(end), limit)
        assert path is None if metres is None else abs(length(path) - metres) < 0.1
        return None if metres is None else round(metres)


WEST, EAST = (-100, 0), (1100, 0)
SHORT, LONG = 1200, 2200


def bypassed(folder, tags="", node="", sign=1):
    """From WEST to EAST is SHORT by a way with `tags` and a `node` halfway, or else LONG by the bypass."""
    sketch = Sketch(folder, sign)
    sketch.way((-200, 0), (0, 0))
    sketch.way((0, 0), (500, 0), (1000, 0), tags=tags)
    sketch.way((1000, 0), (1200, 0))
    sketch.way((0, 0), (0, 500), (1000, 500), (1000, 0), tags="maxspeed=5")
    sketch.node((500, 0), node)
    return sketch


def hamlet(folder):
    """One of everything that is stored. tests/samples/streets-N.npz is this, with a speed factor of 0.5.

    Version 3 has the kerb on the left.
    """
    sketch = Sketch(folder)
    west = sketch.way((-200, 0), (0, 0))
    sketch.way((0, 0), (500, 0), (1000, 0), tags="oneway=yes")
    sketch.way((1000, 0), (1200, 0), tags="access=destination")
    sketch.way((0, 0), (0, 500), (1000, 500), (1000, 0), tags="highway=secondary maxspeed=45")
    sketch.restrict(west, (0, 0), 4, "restriction=no_left_turn")
    sketch.way((500, 0), (500, -300), tags="highway=footway")
    sketch.way((0, -900), (300, -900))
    sketch.way((0, 700), (500, 701), (1000, 700), base="railway=rail")
    sketch.way((0, 800), (500, 900), (1000, 800), base="waterway=river")
    sketch.way((100, 100), (200, 100), (200, 200), (100, 100), base="natural=water")
    sketch.way((300, 100), (400, 100), (400, 200), (300, 200), (300, 100), base="leisure=park")
    return sketch
