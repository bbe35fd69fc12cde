"""The stops that a position can walk to. `build` and live bookings share it, so they agree."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from drt_engine._model.instance import Walking
from drt_engine._model.travel import EARTH_RADIUS

if TYPE_CHECKING:
    from drt_engine._sources.osm.streets import Streets

Positions = NDArray[np.float64]
"""A row for each: latitude and longitude, or x and y."""


def straight_metres(one: Positions, other: Positions, on_sphere: bool = True) -> NDArray[np.float64]:
    """Between positions in the last axis; the other axes broadcast."""
    if not on_sphere:
        return np.asarray(np.hypot(one[..., 0] - other[..., 0], one[..., 1] - other[..., 1]))
    one, other = np.radians(one), np.radians(other)
    half = np.sin((one - other) / 2) ** 2
    haversine = half[..., 0] + np.cos(one[..., 0]) * np.cos(other[..., 0]) * half[..., 1]
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1))))


class StraightLineIndex:
    """Finds the stops within a straight-line distance, looking only at a band of them."""

    def __init__(self, stops: Positions, on_sphere: bool = True) -> None:
        self._order = np.argsort(stops[:, 0], kind="stable")
        self._stops, self._on_sphere = stops[self._order], on_sphere
        self._firsts = self._stops[:, 0].copy()

    def within(self, origin: Positions, metres: float) -> dict[int, float]:
        band = np.degrees((metres + 1) / EARTH_RADIUS) if self._on_sphere else metres + 1
        start, end = np.searchsorted(self._firsts, (origin[0] - band, origin[0] + band))
        lengths = straight_metres(origin, self._stops[start:end], self._on_sphere)
        near = lengths <= metres
        return dict(zip(self._order[start:end][near].tolist(), lengths[near].tolist(), strict=True))


class StopFinder:
    """Follows the footpaths if there are streets, and else lengthens straight lines by the detour."""

    def __init__(
        self,
        ids: Sequence[str],
        positions: Positions,
        walking: Walking,
        streets: "Streets | None",
        on_sphere: bool = True,
    ) -> None:
        self._ids, self._walking, self._index = ids, walking, StraightLineIndex(positions, on_sphere)
        self._walker = streets.walker(positions) if streets is not None and len(ids) else None

    def candidates(self, origins: Positions) -> list[dict[str, int]]:
        """For each origin its stops and walking seconds, the nearest first."""
        pace = 3.6 / self._walking.speed_kmh
        return [
            {stop: int(metres * pace + 0.5) for stop, metres in walks.items()}
            for walks in self.metres(origins, self._walking.max_metres)
        ]

    def metres(self, origins: Positions, limit: float) -> list[dict[str, float]]:
        """For each origin the length of each walk up to `limit`, the shortest first."""
        if self._walker is not None and len(origins):
            found, detour = self._walker.walks(origins, limit), 1.0
        else:
            detour = self._walking.detour
            found = [self._index.within(origin, limit / detour) for origin in origins]
        return [
            {self._ids[stop]: walks[stop] * detour for stop in sorted(walks, key=walks.__getitem__)}
            for walks in found
        ]
