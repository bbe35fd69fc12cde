"""Many polylines in two arrays, and the little geometry that streets need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.cached import cached_property

Points = NDArray[np.float64]  # (n, 2): latitude and longitude in degrees
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

EARTH_METRES = 6_371_000.0
DEGREE_METRES = EARTH_METRES * np.pi / 180
UNITS = 10**7  # to a degree, as OpenStreetMap counts


def in_space(points: Points) -> Floats:
    """Metres from the Earth's centre, so that short distances are Euclidean on any part of the globe."""
    radians = np.radians(points)
    (cos_lat, cos_lon), (sin_lat, sin_lon) = np.cos(radians).T, np.sin(radians).T
    space: Floats = EARTH_METRES * np.array([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]).T
    return space


def spans(starts: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """Every index of the ranges that begin at `starts`, after the number of the range it is in."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner]


def joined(parts: Sequence[Points]) -> Points:
    """One polyline of at least two points, with no point twice in a row unless that is all there is."""
    points = np.concatenate(parts)
    moved = np.abs(np.diff(points, axis=0)).max(axis=1) > 0.01 / UNITS
    return points[np.r_[True, moved]] if moved.any() else points[[0, -1]]


@dataclass(frozen=True, eq=False)
class Lines:
    """Polylines of two points or more, one after another."""

    units: NDArray[np.int32]  # (points, 2): latitude and longitude
    sizes: Indices  # points in each line

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def points(self) -> Points:
        return self.units / UNITS

    @cached_property
    def first(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def last(self) -> Indices:
        return self.first + self.sizes - 1

    @cached_property
    def along(self) -> Floats:
        """Metres to each point, counted on from line to line."""
        steps = np.zeros(len(self.units))
        steps[1:] = np.linalg.norm(np.diff(in_space(self.points), axis=0), axis=1)
        steps[self.first] = 0
        return np.cumsum(steps)

    @cached_property
    def metres(self) -> Floats:
        return self.along[self.last] - self.along[self.first]

    def select(self, chosen: Flags) -> "Lines":
        return Lines(self.units[np.repeat(chosen, self.sizes)], self.sizes[chosen])

    def take(self, lines: Indices) -> "Lines":
        return Lines(self.units[spans(self.first[lines], self.sizes[lines])[1]], self.sizes[lines])

    def stretch(self, line: int, start: float, end: float) -> Points:
        """The part of a line between two distances from its first point, backwards if `end` is the lesser."""
        whole = slice(self.first[line], self.last[line] + 1)
        along, points = self.along[whole] - self.along[whole.start], self.points[whole]
        low, high = sorted((start, end))
        marks = np.concatenate([[low], along[(along > low) & (along < high)], [high]])
        part = np.column_stack([np.interp(marks, along, axis) for axis in points.T])
        return part if start <= end else part[::-1]

    def trace(self, arcs: Sequence[int]) -> Points:
        """The points of whole lines in a row. Arc 2k runs along line k, and arc 2k + 1 against it."""
        lines, backwards = np.divmod(np.array(arcs, dtype=np.int64), 2)
        owner, index = spans(self.first[lines], self.sizes[lines])
        mirrored = (self.first[lines] + self.last[lines])[owner] - index
        return self.points[np.where(backwards[owner], mirrored, index)]

    def touching(self, south: float, west: float, north: float, east: float) -> Flags:
        """Which lines have a bounding box that meets this one."""
        low = np.minimum.reduceat(self.points, self.first)
        high = np.maximum.reduceat(self.points, self.first)
        return np.asarray(((low <= (north, east)) & (high >= (south, west))).all(axis=1))

    def simplified(self, tolerance: float) -> "Lines":
        """Douglas and Peucker's simplification to `tolerance` metres, a level of all lines at a time."""
        space = in_space(self.points)
        kept = np.zeros(len(space), dtype=bool)
        kept[self.first] = kept[self.last] = True
        low, high = self.first, self.last
        while (wide := high - low > 1).any():
            low, high = low[wide], high[wide]
            owner, inner = spans(low + 1, high - low - 1)
            start = space[low][owner]
            _, gap = project(space[inner] - start, space[high][owner] - start)
            worst = np.maximum.reduceat(gap, np.searchsorted(owner, np.arange(len(low))))
            peaks = np.flatnonzero((gap == worst[owner]) & (gap > tolerance))
            split, one_each = np.unique(owner[peaks], return_index=True)
            middle = inner[peaks[one_each]]
            kept[middle] = True
            low, high = np.r_[low[split], middle], np.r_[middle, high[split]]
        return Lines(self.units[kept], np.add.reduceat(kept.astype(np.int64), self.first))


def project(offset: Floats, direction: Floats) -> tuple[Floats, Floats]:
    """The share of each segment at which it is nearest to a point `offset` from its start, and the gap."""
    share = (_dot(offset, direction) / np.maximum(_dot(direction, direction), 1e-12)).clip(0, 1)
    aside = offset - share[:, None] * direction
    return share, np.sqrt(_dot(aside, aside))


def _dot(left: Floats, right: Floats) -> Any:
    return np.einsum("ij,ij->i", left, right)
