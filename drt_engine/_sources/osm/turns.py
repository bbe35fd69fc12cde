"""The turns that a bus may make from one arc into the next, and the time that each takes."""

from typing import NamedTuple

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._sources.osm.access import Tags
from drt_engine._sources.osm.extract import Extract, Restriction
from drt_engine._sources.osm.lines import Flags, Floats, Indices, Lines, spans
from drt_engine._sources.osm.links import Links
from drt_engine._sources.osm.source import CUT
from drt_engine._sources.osm.via_ways import unfold

CORNER_SECONDS = 3  # to brake for a corner at a junction and pull away
SIGNAL_SECONDS = 5  # for each set of lights passed; a crossroads is often mapped with two
TURN_ROUND_SECONDS = 45  # a three-point turn, or a hairpin into the other carriageway
# To wait for a gap, back into a side street and pull out again. A driver would rather go round a block.
SIDE_STREET_SECONDS = 120
MAX_TURNS = 20_000_000
_CORNER_DEGREES, _HAIRPIN_DEGREES = 45, 155
_TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")
_QUIET = ("residential", "unclassified", "living_street", "service", "road")


class Turns(NamedTuple):
    before: Indices
    after: Indices
    seconds: Indices


def allowed_turns(
    extract: Extract, links: Links, is_open: Flags, in_side_streets: bool
) -> tuple[Turns, Indices]:
    """The turns, and the arcs that they need copies of, as `unfold` numbers them.

    A bus turns round only where it cannot go on or there is room to, so no U-turn undoes a restriction.
    With `in_side_streets`, the mouth of a quiet street is such room, at a junction without lights or bans.
    """
    before, after = _meeting_arcs(links, is_open)
    via = links.nodes[after]
    second = np.column_stack([links.lines.first + 1, links.lines.last - 1]).ravel()
    # By position, not by link, as a street is sometimes mapped twice.
    back = (links.lines.units[second[before ^ 1]] == links.lines.units[second[after]]).all(axis=1)
    bearing = _bearings(links.lines, second)
    angle = np.where(back, 180, (bearing[after] - bearing[before ^ 1]) % 360 - 180)
    ways = np.repeat(extract.ways[links.source], 2)
    banned = _banned(
        [rule for rule in extract.restrictions if not rule.via_ways], ways, before, via, after, angle
    )
    roomy = np.isin(via, extract.nodes_where(_has_room))

    junction = np.bincount(links.tails)[links.tails[after]] > 2
    seconds = np.where((junction | back) & (np.abs(angle) > _CORNER_DEGREES), CORNER_SECONDS, 0)
    seconds[(junction | back) & (np.abs(angle) > _HAIRPIN_DEGREES) & ~roomy] = TURN_ROUND_SECONDS
    signals = np.isin(via, extract.nodes_where(_has_signals))
    seconds += SIGNAL_SECONDS * signals
    quiet = extract.judge(_is_quiet)[links.source[after // 2]]
    mouth = junction & ~back & ~signals & quiet & is_open[after ^ 1]

    via_ways = [rule for rule in extract.restrictions if rule.via_ways]
    turn, before, after, barred, copied = unfold(via_ways, ways, before, after, back)
    banned, back = banned[turn] | barred, back[turn]
    onward = np.bincount(before, ~back & ~banned)[before]
    allowed = ~banned & (~back | roomy[turn] | (onward == 0))
    seconds = seconds[turn]
    if in_side_streets:
        has_mouth = np.bincount(before, mouth[turn])[before] > 0
        backing = back & ~allowed & has_mouth & ~np.isin(via[turn], via[turn[banned]])
        seconds[backing] = SIDE_STREET_SECONDS
        allowed |= backing
    return Turns(before[allowed], after[allowed], seconds[allowed]), copied


def marks_turn(node: Tags) -> bool:
    """Whether a node bears on turns even in the middle of a street."""
    return _has_signals(node) or _has_room(node)


def _has_room(node: Tags) -> bool:
    return node.get("highway") in _TURNING_PLACES


def _is_quiet(way: Tags) -> bool:
    return way.get("highway") in _QUIET


def _has_signals(node: Tags) -> bool:
    return node.get("highway") == "traffic_signals"


def _meeting_arcs(links: Links, is_open: Flags) -> tuple[Indices, Indices]:
    """Every pair of open arcs where the second starts at the end of the first."""
    arcs = np.flatnonzero(is_open)
    by_tail = arcs[np.argsort(links.tails[arcs], kind="stable")]
    low, high = (np.searchsorted(links.tails[by_tail], links.heads[arcs], side) for side in ("left", "right"))
    if (high - low).sum() > MAX_TURNS:
        raise InputError(f"the area has more than the limit of {MAX_TURNS:,} turns; {CUT}")
    owner, index = spans(low, high - low)
    return arcs[owner], by_tail[index]


def _bearings(lines: Lines, second: Indices) -> Floats:
    """Degrees clockwise from north in which each arc sets out."""
    start = lines.points[np.column_stack([lines.first, lines.last]).ravel()]
    north, east = (lines.points[second] - start).T
    bearings: Floats = np.degrees(np.arctan2(east * np.cos(np.radians(start[:, 0])), north))
    return bearings


def _banned(
    restrictions: list[Restriction],
    ways: Indices,
    before: Indices,
    via: Indices,
    after: Indices,
    angle: Floats,
) -> Flags:
    banned = np.zeros(len(via), dtype=bool)
    order = np.argsort(via, kind="stable")
    nodes = via[order]
    for rule, from_ways, node, to_ways, _ in restrictions:
        turns = order[np.searchsorted(nodes, node) : np.searchsorted(nodes, node, "right")].tolist()
        turns = [turn for turn in turns if ways[before[turn]] in from_ways]
        named = [turn for turn in turns if ways[after[turn]] in to_ways]
        if rule.endswith(("_turn", "_on")) and (len(named) > 1 or from_ways == to_ways):
            # A way that was not split at the node leaves only the rule's word to tell its two ends apart.
            named = [turn for turn in named if rule.endswith(_word_for(angle[turn]))]
        if rule.startswith("no_"):
            banned[named] = True
        else:
            approaches = {before[turn] for turn in named}
            banned[[turn for turn in turns if before[turn] in approaches and turn not in named]] = True
    return banned


def _word_for(angle: float) -> str:
    if abs(angle) > _HAIRPIN_DEGREES:
        return "_u_turn"
    if abs(angle) <= _CORNER_DEGREES:
        return "_straight_on"
    return "_right_turn" if angle > 0 else "_left_turn"
