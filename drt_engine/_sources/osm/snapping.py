"""Finding the nearest point of a set of links."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from drt_engine._sources.osm.lines import Flags, Floats, Indices, Lines, Points, in_space, project, spans

REACH_METRES = 5_000.0  # a place farther than this from every link is off the map
_PIECE_METRES = 40.0  # segments are indexed by the middles of pieces no longer than this
_MOST_PIECES = 4_000_000
_SAME_METRES = 0.25  # more than is lost by rounding a position to six decimals
# How much farther a link counts, by its level (0, 1, -1). A street with a negative layer is often at
# ground level under a bridge, so it gives way to the ground but not to the bridge.
_HANDICAP_METRES = np.array([0.0, 50.0, 25.0])
_BESIDE_METRES = 100.0  # no place is moved to a link farther than this for the sake of its level


class Snap(NamedTuple):
    link: int
    along: float  # metres from the link's first point
    gap: float  # metres from the place; infinite off the map


OFF_MAP = Snap(-1, 0.0, math.inf)


class Snapper:
    def __init__(self, links: Lines, chosen: Flags, levels: Indices) -> None:
        self._links, self._levels = links, levels
        off = np.flatnonzero(chosen & (levels != 0))
        ends = links.units[np.r_[links.first[off], links.last[off]]]
        self._ends_off_ground = set(map(tuple, np.column_stack([ends, np.tile(levels[off], 2)]).tolist()))
        owner, self._start = spans(links.first[chosen], links.sizes[chosen] - 1)
        self._link = np.flatnonzero(chosen)[owner]
        self._origin = in_space(links.points[self._start])
        self._direction = in_space(links.points[self._start + 1]) - self._origin
        self._metres = links.along[self._start + 1] - links.along[self._start]
        self._piece = max(_PIECE_METRES, float(self._metres.sum()) / _MOST_PIECES)
        pieces = (self._metres // self._piece).astype(np.int64) + 1
        self._segment, rank = spans(np.zeros_like(pieces), pieces)
        share = (rank + 0.5) / pieces[self._segment]
        middles = self._origin[self._segment] + share[:, None] * self._direction[self._segment]
        self._tree = KDTree(middles, balanced_tree=False)

    def snap(self, points: Points) -> list[Snap]:
        # One by one, so that a place snaps to the last bit alike whatever others come with it.
        return [self.nearest(point)[0] for point in points]

    def nearest(self, point: Points) -> list[Snap]:
        """The nearest point of any link, followed by the same spot on other links, as at a junction.

        A place under or beside a flyover belongs to a street on the ground, if there is one near.
        """
        if not (abs(point[0]) <= 90 and abs(point[1]) <= 180):
            return [OFF_MAP]
        place = in_space(point)
        bound = self._tree.query(place, distance_upper_bound=REACH_METRES + self._piece)[0]
        if bound == math.inf:
            return [OFF_MAP]
        # A nearer point than that middle lies within half a piece of the middle of its own piece.
        radius = max(bound, min(bound + _HANDICAP_METRES.max(), _BESIDE_METRES)) + self._piece / 2
        near = self._segments_within(place, float(radius) + _SAME_METRES)
        offset, direction = place - self._origin[near], self._direction[near]
        share, gap = project(offset, direction)
        best, levels = int(gap.argmin()), self._levels[self._link[near]]
        if gap[best] > REACH_METRES:
            return [OFF_MAP]
        if levels[best] and gap[best] <= _BESIDE_METRES:
            other = int(np.where(gap <= _BESIDE_METRES, gap + _HANDICAP_METRES[levels], np.inf).argmin())
            # Where the nearest ground is the bridge's own approach, the place is on the bridge.
            if not self._meets(self._on(near[other], share[other], gap[other]), levels[best]):
                best = other
        aside = offset - share[:, None] * direction
        same = np.flatnonzero(np.abs(aside - aside[best]).max(axis=1) <= _SAME_METRES).tolist()
        snaps = [self._on(near[k], share[k], gap[k]) for k in sorted(same, key=lambda k: k != best)]
        return [snap for snap in snaps if self._joined(snap, snaps[0])]

    def around(self, point: Points, metres: float) -> list[Snap]:
        """The nearest point of each link on the level of `nearest` that is at most `metres` farther."""
        spot = self.nearest(point)
        if spot[0] == OFF_MAP:
            return []
        place, reach = in_space(point), spot[0].gap + metres
        near = self._segments_within(place, reach + self._piece / 2)
        share, gap = project(place - self._origin[near], self._direction[near])
        level = self._levels[self._link[near]] == self._levels[spot[0].link]
        snaps = {snap.link: snap for snap in spot}
        for k in sorted(np.flatnonzero(level & (gap <= reach)).tolist(), key=gap.__getitem__):
            if (link := int(self._link[near[k]])) not in snaps:
                snaps[link] = self._on(near[k], share[k], gap[k])
        return sorted(snaps.values())

    def _segments_within(self, place: Floats, radius: float) -> Indices:
        pieces = self._tree.query_ball_point(place, radius)
        return np.unique(self._segment[np.array(pieces, dtype=np.int64)])

    def _joined(self, one: Snap, other: Snap) -> bool:
        """Whether two snaps at one spot are not one above the other."""
        mine, theirs = self._levels[one.link], self._levels[other.link]
        return bool(mine == theirs) or self._meets(one, theirs) or self._meets(other, mine)

    def _meets(self, snap: Snap, level: int) -> bool:
        """Whether a snap is at an end of its link where a link of `level`, off the ground, ends too."""
        links, link = self._links, snap.link
        ends = (links.first[link], snap.along), (links.last[link], links.metres[link] - snap.along)
        return any(
            metres <= _SAME_METRES and (*links.units[end].tolist(), level) in self._ends_off_ground
            for end, metres in ends
        )

    def _on(self, segment: int, share: float, gap: float) -> Snap:
        links, link = self._links, int(self._link[segment])
        before = links.along[self._start[segment]] - links.along[links.first[link]]
        return Snap(link, float(min(before + share * self._metres[segment], links.metres[link])), float(gap))
