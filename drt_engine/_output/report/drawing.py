"""What the map draws. Every position is (north, east), the order that Leaflet takes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from drt_engine._model.instance import Located
from drt_engine._model.plan import Plan
from drt_engine._output.geometry import Geometry, Line, position
from drt_engine._output.report.rows import places_of, returns_of

STEPS_PER_DEGREE = 100_000  # about a metre
STEPS_PER_METRE = 1000  # benchmark instances may fit in a unit square
LEAST_MARGIN_DEGREES = 0.01
# Past this many points a phone pans slowly, so the base map sheds its finest classes, in this order.
MOST_BASE_POINTS = 300_000
DISPENSABLE = ("path", "green", "minor")


def drawing(plan: Plan, geometry: Geometry) -> dict[str, Any] | None:
    """None if nothing has a position."""
    requests, places = plan.instance.requests, places_of(plan)
    anchor = next(filter(None, map(position, (*places, *requests))), None)
    if anchor is None:
        return None
    encoder = _LineEncoder(geometry.on_sphere, anchor[1])
    return {
        "onSphere": geometry.on_sphere,
        "steps": encoder.steps,
        "places": [encoder.point(place) for place in places],
        "homes": [encoder.point(request) for request in requests],
        "routes": [encoder.line(route) for route in geometry.routes],
        "returns": [encoder.line(geometry.returns[k]) for k in returns_of(plan)],
        "walks": [encoder.line(geometry.walks.get(request.id)) for request in requests],
        "base": _base_map(plan, geometry, encoder),
    }


class _LineEncoder:
    """Writes a line as whole steps from each point to the next, a third of the size of plain coordinates."""

    def __init__(self, on_sphere: bool, meridian: float) -> None:
        self.steps = STEPS_PER_DEGREE if on_sphere else STEPS_PER_METRE
        self._on_sphere, self._meridian = on_sphere, meridian

    def point(self, row: Located) -> list[int] | None:
        point = position(row)
        return None if point is None else self.line(np.array([point]))

    def line(self, line: Line | None) -> list[int] | None:
        if line is None:
            return None
        points = np.array(line if self._on_sphere else line[:, ::-1], dtype=np.float64)
        if self._on_sphere:  # keep a town on the 180th meridian in one piece
            points[:, 1] -= 360 * np.rint((points[:, 1] - self._meridian) / 360)
        whole = np.rint(points * self.steps).astype(np.int64)
        whole[1:] -= whole[:-1].copy()
        steps: list[int] = whole.ravel().tolist()
        return steps


def _base_map(
    plan: Plan, geometry: Geometry, encoder: _LineEncoder
) -> dict[str, list[list[int] | None]] | None:
    if geometry.streets is None:
        return None
    instance = plan.instance
    rows = (*instance.stations, *instance.depots, *instance.requests)
    points = [np.array([point]) for point in map(position, rows) if point is not None]
    shown = [*points, *(route for route in (*geometry.routes, *geometry.returns) if route is not None)]
    classes = geometry.streets.base_map(*_surroundings(shown)) if shown else {}
    return {name: [encoder.line(line) for line in lines] for name, lines in _thinned(classes).items()}


def _surroundings(lines: Iterable[Line]) -> tuple[float, float, float, float]:
    """South, west, north and east of enough land to fill a wide or a tall screen."""
    points = np.concatenate(list(lines))
    (south, west), (north, east) = points.min(axis=0), points.max(axis=0)
    narrowing = max(0.1, math.cos(math.radians(south)))
    margin = max(north - south, (east - west) * narrowing) * 0.6 + LEAST_MARGIN_DEGREES
    return south - margin, west - margin / narrowing, north + margin, east + margin / narrowing


def _thinned(classes: Mapping[str, Sequence[Line]]) -> dict[str, Sequence[Line]]:
    kept = dict(classes)
    for name in DISPENSABLE:
        if sum(len(line) for lines in kept.values() for line in lines) > MOST_BASE_POINTS:
            kept.pop(name, None)
    return kept
