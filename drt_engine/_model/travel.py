"""The two sources of driving times: given matrices, or straight lines at one speed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int32]

EARTH_RADIUS = 6_371_000
DEFAULT_DETOUR = 1.3
BLOCK_CELLS = 2**16  # temporaries of this size stay in the processor's cache


def row_blocks(size: int) -> Iterator[slice]:
    """Slices that cover the rows of a square matrix, a few at a time."""
    step = max(1, BLOCK_CELLS // max(1, size))
    return (slice(start, start + step) for start in range(0, size, step))


def read_only(matrix: Matrix) -> Matrix:
    """A view whose holder cannot even turn writing back on."""
    matrix.setflags(write=False)
    return matrix.view()


class Matrices:
    """Driving seconds (-1: no road) and metres (0 there) between `ids`, which may include unused places."""

    __slots__ = ("ids", "metres", "seconds")

    def __init__(self, ids: tuple[str, ...], seconds: Matrix, metres: Matrix) -> None:
        self.ids, self.seconds, self.metres = ids, read_only(seconds), read_only(metres)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Matrices)
            and self.ids == other.ids
            and np.array_equal(self.seconds, other.seconds)
            and np.array_equal(self.metres, other.metres)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Matrices, (self.ids, self.seconds, self.metres)

    def between(self, places: Sequence[str]) -> tuple[Matrix, Matrix]:
        """Both matrices, cut down to `places` and in their order."""
        if tuple(places) == self.ids:
            return self.seconds, self.metres
        index = {place: k for k, place in enumerate(self.ids)}
        order = np.array([index[place] for place in places], dtype=np.intp)
        seconds, metres = (np.empty((len(order), len(order)), np.int32) for _ in range(2))
        for rows in row_blocks(len(order)):
            seconds[rows] = self.seconds[order[rows]].take(order, axis=1)
            metres[rows] = self.metres[order[rows]].take(order, axis=1)
        return read_only(seconds), read_only(metres)


@dataclass(frozen=True)
class Points:
    """Positions: x and y in metres, or, on the sphere, latitude and longitude in degrees."""

    first: NDArray[np.float64]
    second: NDArray[np.float64]
    on_sphere: bool

    def straight_lines(self) -> Iterator[tuple[slice, NDArray[np.float64]]]:
        """Blocks of rows of the distance matrix."""
        if not self.on_sphere:
            x, y = self.first, self.second
            for rows in row_blocks(len(x)):
                yield rows, np.hypot(x[rows, None] - x, y[rows, None] - y)
            return
        lat, lon = np.radians(self.first), np.radians(self.second)
        cosine = np.cos(lat)
        for rows in row_blocks(len(lat)):
            north = np.sin((lat[rows, None] - lat) / 2) ** 2
            east = np.sin((lon[rows, None] - lon) / 2) ** 2
            # Rounding can lift the haversine of antipodes just above 1.
            haversine = np.minimum(north + cosine[rows, None] * cosine * east, 1.0)
            yield rows, 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine))

    def span(self) -> float:
        """A quick upper bound on every distance."""
        if self.on_sphere:
            return np.pi * EARTH_RADIUS + 1
        return float(np.hypot(np.ptp(self.first), np.ptp(self.second))) + 1 if len(self.first) else 0.0


@dataclass(frozen=True)
class SpeedModel:
    speed_kmh: float
    detour: float = DEFAULT_DETOUR

    def drive(self, straight: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Seconds and metres for straight-line distances. The format fixes the order of operations."""
        metres = np.floor(straight * self.detour + 0.5)
        return np.floor(metres * 3.6 / self.speed_kmh + 0.5), metres

    def between(self, points: Points) -> tuple[Matrix, Matrix]:
        size = len(points.first)
        seconds, metres = (np.empty((size, size), np.int32) for _ in range(2))
        for rows, straight in points.straight_lines():
            seconds[rows], metres[rows] = self.drive(straight)
        return read_only(seconds), read_only(metres)


Travel = Matrices | SpeedModel
