"""Where a bus pulls up for a place, and which way it faces, so that its door is at the kerb.

A place has one such *berth*, which depends on nothing but its position. So every drive to it ends as every
drive from it begins, and the drives that are drawn later are those that the matrix measured.
"""

import math
from typing import NamedTuple

import numpy as np

from drt_engine._sources.osm.lines import DEGREE_METRES, Points
from drt_engine._sources.osm.network import Kerb, Roads
from drt_engine._sources.osm.parts import largest_circuit
from drt_engine._sources.osm.snapping import Snap, Snapper

_ON_LINE_METRES = 0.25  # a place this near the centre line is on neither side
_NOISE_METRES = 2.0  # a place this near it is in the roadway, so its side is only a hint
_CROSSING_METRES = 20.0  # how much farther a road may be if it spares the riders crossing one
_CLEAR_METRES = 10.0  # a bus stands this far from the ends of a link, so as not to block a junction
_CHORD_METRES = 3.0  # a heading is taken from this far behind to this far ahead, to round off a bend
# A stop on a corner is on the main street, not in the drive beside it: a slower road counts as farther.
_MAIN_KMH, _METRES_A_KMH = 40.0, 0.3
_ALONGSIDE = math.cos(math.radians(30))
_DEFAULT_HEADING = np.exp(0.3j)  # on the centre line; not due east, to which many streets are square


class Berth(NamedTuple):
    """A bus arrives on either arc, and leaves on the last. They differ only where a link has copies."""

    arcs: tuple[int, ...]
    along: float  # metres from the first point of the link
    across: bool  # whether the place is on the far side of the road


class _Lane(NamedTuple):
    """An arc as seen from a place."""

    arc: int
    snap: Snap
    heading: complex  # east and north, of length 1
    side: float  # metres from the centre line to the place; positive on the side of the door
    remoteness: float  # the gap, and more for a slow road

    @property
    def passes(self) -> bool:
        """Whether the place lies beside the link rather than beyond its end."""
        return abs(self.side) >= self.snap.gap / 2 - _ON_LINE_METRES


class Kerbside:
    def __init__(self, roads: Roads, snapper: Snapper, kerb: Kerb) -> None:
        self._roads, self._snapper = roads, snapper
        self._door = 1 if kerb == "left" else -1
        # Towards the edge of an extract, a street may be of use in one direction only.
        self._usable = largest_circuit(roads.turn_from, roads.turn_to, roads.links.metres * roads.boardable)

    def berth(self, point: Points) -> Berth | None:
        """None off the map."""
        snaps = self._snapper.around(point, _CROSSING_METRES + _MAIN_KMH * _METRES_A_KMH)
        lanes = [lane for snap in snaps for lane in self._lanes(point, snap)]
        usable = [lane for lane in lanes if self._usable[lane.arc]]
        if not usable:
            return None
        lane = _choose(usable)
        # A bus that leaves on a copy obeys its turn restriction, whether or not it came the restricted way.
        twins = [other.arc for other in lanes if self._same_lane(lane, other)]
        arcs = {min(twins), max(arc for arc in twins if self._usable[arc])}
        metres = float(self._roads.links.metres[lane.snap.link])
        clear = min(_CLEAR_METRES, metres / 2)
        along = min(max(lane.snap.along, clear), metres - clear)
        return Berth(tuple(sorted(arcs)), along, lane.side < -_NOISE_METRES)

    def _lanes(self, point: Points, snap: Snap) -> list[_Lane]:
        links, metres = self._roads.links, float(self._roads.links.metres[snap.link])
        chord = (max(snap.along - _CHORD_METRES, 0), min(snap.along + _CHORD_METRES, metres))
        ends = links.stretch(snap.link, *chord)[[0, -1]]
        north, east = (np.r_[ends, links.stretch(snap.link, snap.along, snap.along)[:1]] - point).T
        behind, ahead, spot = (
            DEGREE_METRES * (east * math.cos(math.radians(point[0])) + 1j * north)
        ).tolist()
        heading = (ahead - behind) / (abs(ahead - behind) or 1)
        side = self._door * (-spot * heading.conjugate()).imag
        lanes = []
        for arc, sign in ((2 * snap.link, 1), (2 * snap.link + 1, -1)):
            if centiseconds := int(self._roads.centiseconds[arc]):
                slowness = max(_MAIN_KMH - 360 * metres / centiseconds, 0) * _METRES_A_KMH
                lanes.append(_Lane(arc, snap, sign * heading, sign * side, snap.gap + slowness))
        return lanes

    def _same_lane(self, one: _Lane, other: _Lane) -> bool:
        trace = self._roads.links.trace
        return abs(one.side - other.side) < _ON_LINE_METRES and np.array_equal(
            trace([one.arc]), trace([other.arc])
        )


def _choose(lanes: list[_Lane]) -> _Lane:
    """The place's own street, in the direction that has it at the door; or else a road alongside that has."""
    nearest = min(lanes, key=lambda lane: lane.remoteness + _NOISE_METRES * (not lane.passes))
    # Where a way is cut in two, its parts are as near as each other, but may not both be one-way.
    street = [
        lane
        for lane in lanes
        if lane.snap.link == nearest.snap.link
        or (abs(lane.snap.gap - nearest.snap.gap) <= _ON_LINE_METRES and _alongside(lane, nearest))
    ]
    if abs(nearest.side) <= _ON_LINE_METRES:
        return max(street, key=lambda lane: (lane.heading / _DEFAULT_HEADING).real)
    own = min(street, key=lambda lane: (lane.side < 0, lane.remoteness))
    if own.side >= -_NOISE_METRES:
        return own
    others = [
        lane
        for lane in lanes
        if lane.side > 0 and _alongside(lane, own) and lane.remoteness <= own.remoteness + _CROSSING_METRES
    ]
    return min(others, key=lambda lane: lane.remoteness, default=own)


def _alongside(lane: _Lane, other: _Lane) -> bool:
    return lane.passes and abs((lane.heading * other.heading.conjugate()).real) >= _ALONGSIDE
