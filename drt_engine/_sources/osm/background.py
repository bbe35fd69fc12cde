"""The lines and areas that are drawn behind a plan."""

import numpy as np

from drt_engine._sources.osm.access import PATHS, Tags, in_tunnel
from drt_engine._sources.osm.lines import DEGREE_METRES, Points
from drt_engine._sources.osm.network import AREAS, LAYERS, Background
from drt_engine._sources.osm.speeds import ROADS

FINEST_METRES = 1.5  # less than the width of a drawn street at any zoom
_DETAIL = 10_000  # a wide map is simplified to this fraction of its height
_MAJOR = ("motorway", "trunk", "primary", "secondary")
_FEATURES = {
    "railway": dict.fromkeys(("rail", "light_rail", "subway", "narrow_gauge", "monorail"), "rail"),
    "waterway": {"river": "river", "canal": "river", "stream": "river", "riverbank": "water"},
    "natural": {"water": "water", **dict.fromkeys(("wood", "scrub", "grassland", "heath"), "green")},
    "leisure": dict.fromkeys(("park", "garden", "golf_course", "common"), "green"),
    "landuse": {
        **dict.fromkeys(("reservoir", "basin"), "water"),
        **dict.fromkeys(("forest", "grass", "meadow", "cemetery", "recreation_ground"), "green"),
        "village_green": "green",
    },
}
DRAWN_TAGS = [("highway", kind) for kind in (*ROADS, *sorted(PATHS))] + [
    (key, value) for key, values in _FEATURES.items() for value in values
]


def layer_of(tags: Tags) -> str | None:
    kind = tags.get("highway", "")
    if kind in ROADS:
        return "major" if kind.removesuffix("_link") in _MAJOR else "minor"
    if in_tunnel(tags):
        return None
    if kind in PATHS:
        return "path"
    return next((values[tags[key]] for key, values in _FEATURES.items() if tags.get(key) in values), None)


def draw(
    background: Background, south: float, west: float, north: float, east: float
) -> dict[str, list[Points]]:
    seen = background.lines.touching(south, west, north, east)
    lines = background.lines.select(seen)
    drawn: dict[str, list[Points]] = {layer: [] for layer in LAYERS}
    if not len(lines):
        return drawn
    height = min(north - south, float(np.ptp(lines.points[:, 0]))) * DEGREE_METRES
    lines = lines.simplified(max(FINEST_METRES, height / _DETAIL))
    for layer, points in zip(background.layers[seen], np.split(lines.points, lines.first[1:]), strict=True):
        if len(points) >= 4 or LAYERS[layer] not in AREAS:
            drawn[LAYERS[layer]].append(points)
    return drawn
