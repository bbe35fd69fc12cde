"""From an extract to the networks for the bus and for walkers, and the background."""

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._sources.osm import access
from drt_engine._sources.osm.background import FINEST_METRES, layer_of
from drt_engine._sources.osm.extract import Extract
from drt_engine._sources.osm.links import cut_into_links
from drt_engine._sources.osm.network import AREAS, LAYERS, Background, Footpaths, Kerb, Roads, StreetNetwork
from drt_engine._sources.osm.parts import largest_circuit, parts_of
from drt_engine._sources.osm.speeds import ROADS, bus_speed
from drt_engine._sources.osm.turns import allowed_turns, marks_turn

# Footpaths joined to nothing else are an island, unless they reach either size: a town's other river bank.
_MAINLAND_METRES = 5_000
_MAINLAND_SHARE = 0.25  # of the largest part
_STREETS = ROADS.keys() - {"service"}


def assemble(extract: Extract, speed_factor: float, kerb: Kerb | None) -> StreetNetwork:
    return StreetNetwork(_roads(extract, kerb), _footpaths(extract), _background(extract), speed_factor, kerb)


def _roads(extract: Extract, kerb: Kerb | None) -> Roads:
    driving = extract.judge(_driving, float).reshape(-1, 3)
    # Closed streets are kept to tell that a place lies on one. Closed drives and yards are too many for that.
    streets = extract.judge(lambda tags: tags.get("highway") in _STREETS)
    used = driving[:, :2].any(axis=1) | streets
    barriers, marks = extract.nodes_where(access.stops_bus), extract.nodes_where(marks_turn)
    links = cut_into_links(extract, used, barriers, marks)
    kmh, metres = driving[links.source, :2].ravel(), np.repeat(links.lines.metres, 2)
    is_open = kmh > 0
    centiseconds = np.zeros(len(kmh), dtype=np.int64)
    centiseconds[is_open] = np.rint(360 * metres[is_open] / kmh[is_open]).clip(1, 2**31 - 1)
    turns, copied = allowed_turns(extract, links, is_open, in_side_streets=kerb is not None)
    originals = np.r_[np.arange(len(links.lines)), copied // 2]
    lines, source = links.lines.take(originals), links.source[originals]
    one_way = centiseconds[copied, None] * (copied[:, None] % 2 == (0, 1))
    centiseconds = np.r_[centiseconds, one_way.ravel()]
    boardable = extract.judge(access.may_board)[source]
    circuit = largest_circuit(turns.before, turns.after, lines.metres * boardable)
    connected = circuit[::2] | circuit[1::2]
    if not (connected & boardable).any():
        raise InputError(
            "it has no connected roads for a bus near the places; use an extract that covers them, "
            "and check that latitude and longitude are not swapped"
        )
    levels = extract.judge(access.level_of, np.int64)[source]
    return Roads(lines, centiseconds, driving[source, 2] > 0, boardable, connected, *turns, levels)


def _driving(tags: access.Tags) -> tuple[float, float, bool]:
    """Km/h along a way and against it, 0 where closed, and whether it is for local traffic only."""
    if "highway" not in tags:
        return 0, 0, False
    forward, backward, local = access.bus_access(tags)
    return bus_speed(tags, "forward") if forward else 0, bus_speed(tags, "backward") if backward else 0, local


def _footpaths(extract: Extract) -> Footpaths:
    used = extract.judge(access.walkable)
    barriers = extract.nodes_where(access.stops_walker)
    links = cut_into_links(extract, used, barriers, barriers)
    enterable = extract.judge(access.at_street_level)[links.source]
    if len(links.lines):
        part = parts_of(links.tails, links.heads, int(links.tails.max()) + 1, directed=False)[
            links.tails[::2]
        ]
        metres = np.bincount(part, links.lines.metres * enterable)
        enterable &= metres[part] >= min(_MAINLAND_METRES, _MAINLAND_SHARE * metres.max())
    return Footpaths(
        links.lines, links.tails, enterable, extract.judge(access.level_of, np.int64)[links.source]
    )


def _background(extract: Extract) -> Background:
    closed = (extract.nodes[extract.lines.first] == extract.nodes[extract.lines.last]).tolist()
    names = extract.judge(layer_of, object)
    layers = np.array(
        [
            LAYERS.index(name) if name and (ring or name not in AREAS) else -1
            for name, ring in zip(names, closed, strict=True)
        ],
        dtype=np.int64,
    )
    return Background(extract.lines.select(layers >= 0).simplified(FINEST_METRES), layers[layers >= 0])
