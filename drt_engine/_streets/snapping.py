"""Finding the nearest point of a set of links."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from drt_engine._streets.lines import Flags, Lines, Points, in_space, project, spans

REACH_METRES = 5_000.0  # a place farther than this from every link is off the map
_PIECE_METRES = 40.0  # segments are indexed by the middles of pieces no longer than this
_MOST_PIECES = 4_000_000


class Snap(NamedTuple):
    link: int
    along: float  # metres from the link's first point
    gap: float  # metres from the place; infinite off the map


OFF_MAP = Snap(-1, 0.0, math.inf)


class Snapper:
    def __init__(self, links: Lines, chosen: Flags) -> None:
        self._links = links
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
        return [self._nearest(point) for point in points]

    def _nearest(self, point: Points) -> Snap:
        if not (abs(point[0]) <= 90 and abs(point[1]) <= 180):
            return OFF_MAP
        place = in_space(point)
        bound = self._tree.query(place, distance_upper_bound=REACH_METRES + self._piece)[0]
        if bound == math.inf:
            return OFF_MAP
        # A nearer point than that middle lies within half a piece of the middle of its own piece.
        near = self._segment[self._tree.query_ball_point(place, bound + self._piece / 2, return_sorted=True)]
        share, gap = project(place - self._origin[near], self._direction[near])
        best = gap.argmin()
        if gap[best] > REACH_METRES:
            return OFF_MAP
        segment, along = near[best], self._links.along
        link = int(self._link[segment])
        before = along[self._start[segment]] - along[self._links.first[link]]
        metres = min(before + share[best] * self._metres[segment], self._links.metres[link])
        return Snap(link, float(metres), float(gap[best]))
