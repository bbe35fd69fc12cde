"""Streets from OpenStreetMap. Reading them needs osmium and SciPy, routing SciPy, and drawing only NumPy."""

import importlib
import os
from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.cached import cached_property
from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath
from drt_engine._base.limits import MAX_PLACES
from drt_engine._base.quote import escape, quote
from drt_engine._sources.osm.background import draw
from drt_engine._sources.osm.lines import Points
from drt_engine._sources.osm.network import FASTEST, KERBS, SLOWEST, Kerb, StreetNetwork
from drt_engine._sources.osm.packing import pack_network, unpack_network

if TYPE_CHECKING:
    from drt_engine._sources.osm.driving import Router
    from drt_engine._sources.osm.walking import FootGraph, StopIndex

__all__ = ["Points", "Streets", "Walker", "read_osm", "unpack"]

Progress = Callable[[float], object]


class Walker:
    """Walks to a fixed list of stops. Made by `Streets.walker`."""

    def __init__(self, finder: "StopIndex") -> None:
        self._finder = finder

    def walks(self, origins: Points, max_metres: float) -> list[dict[int, float]]:
        """For each origin, the metres on foot to each stop within `max_metres`, by the stop's index.

        A walk includes the straight lines from the origin to the footpath and from the footpath to the stop.
        """
        return self._finder.walks(_points(origins), float(max_metres))


class Streets:
    """The roads and footpaths of an area. Points are arrays of shape (n, 2): latitude, longitude."""

    def __init__(self, network: StreetNetwork) -> None:
        self._network = network

    @cached_property
    def _router(self) -> "Router":
        _require("scipy")
        from drt_engine._sources.osm.driving import Router

        return Router(self._network.roads, self._network.speed_factor, self._network.kerb)

    @cached_property
    def _foot_graph(self) -> "FootGraph":
        _require("scipy")
        from drt_engine._sources.osm.walking import FootGraph

        return FootGraph(self._network.footpaths)

    def distance_to_road(self, points: Points) -> NDArray[np.float64]:
        """Metres from each point to the nearest road where a bus may stop; infinite beyond 5 km."""
        return self._router.gaps(_points(points))

    def cut_off(self, points: Points) -> NDArray[np.bool_]:
        """Whether each point has a clearly nearer road, which a bus cannot reach or cannot leave."""
        return self._router.cut_off(_points(points))

    def across_the_road(self, points: Points) -> NDArray[np.bool_]:
        """Whether a bus cannot call with each point on its door's side. Never so without a kerb."""
        return self._router.across_the_road(_points(points))

    def drive_matrix(
        self, points: Points, on_progress: Progress | None = None
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Seconds and metres of the quickest drive from each point (row) to each; both -1 without a route.

        `on_progress` is called with the share done.
        """
        if len(points) > MAX_PLACES:
            raise InputError(f"{len(points):,} places are past the limit of {MAX_PLACES:,}; use fewer stops")
        return self._router.matrix(_points(points), on_progress or _ignore)

    def drive_paths(self, starts: Points, ends: Points) -> list[Points | None]:
        """The drives that `drive_matrix` measures, from road to road; None without a route."""
        return self._router.paths(*_pairs(starts, ends))

    def walker(self, stops: Points) -> Walker:
        """Prepare for finding the walks to `stops`."""
        graph = self._foot_graph
        from drt_engine._sources.osm.walking import StopIndex

        return Walker(StopIndex(graph, _points(stops)))

    def walk_paths(self, starts: Points, ends: Points, max_metres: float) -> list[Points | None]:
        """The walks that `Walker.walks` measures, from door to stop; None beyond `max_metres`."""
        return self._foot_graph.paths(*_pairs(starts, ends), float(max_metres))

    def base_map(self, south: float, west: float, north: float, east: float) -> dict[str, list[Points]]:
        """Simplified polylines that reach into a box, whole.

        The keys are ``major``, ``minor``, ``path``, ``rail`` and ``river``, and for closed rings ``water``
        and ``green``.
        """
        return draw(self._network.background, south, west, north, east)

    def pack(self) -> bytes:
        """The content of an .npz file that `unpack` reads. The same streets give the same bytes."""
        return pack_network(self._network)


def read_osm(
    path: StrPath,
    around: Points,
    *,
    speed_factor: float = 1.0,
    on_progress: Progress | None = None,
    kerb: Kerb | None = None,
) -> Streets:
    """Read the streets around some places from an OpenStreetMap extract.

    Parameters
    ----------
    path
        An .osm.pbf, .osm, .osm.gz or .osm.bz2 file.
    around
        The places. Their bounding box is kept, with a margin of at least 5 km.
    speed_factor
        Multiplies every driving speed: 0.8 is 20% slower.
    on_progress
        Called with the share done.
    kerb
        The side that traffic keeps to. A bus then calls with each place on that side, and drives on.

    Raises
    ------
    InputError
        If the file is damaged, too large or without roads there, or the extra ``osm`` is not installed.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quote(path)} is not a path; give the name of an OpenStreetMap file")
    factor: object = speed_factor
    if isinstance(factor, bool) or not isinstance(factor, Real) or not SLOWEST <= float(factor) <= FASTEST:
        raise InputError(
            f"the speed factor is {quote(factor)}; give a number from {SLOWEST:g} to {FASTEST:g}, "
            "such as 0.8 for speeds 20% lower"
        )
    if kerb is not None and kerb not in KERBS:
        raise InputError(f'the kerb is {quote(kerb)}; give "right" or "left", the side that traffic keeps to')
    places = _points(around)
    places = places[(np.abs(places) <= (90, 180)).all(axis=1)]
    if not len(places):
        raise InputError("there is no place to read the streets around; give latitudes and longitudes")
    _require("osmium", "scipy")
    from drt_engine._sources.osm.assemble import assemble
    from drt_engine._sources.osm.extract import box_around, read_extract

    report = on_progress or _ignore
    try:
        extract = read_extract(os.fspath(path), box_around(places), lambda share: report(0.8 * share))
        report(0.8)
        streets = Streets(assemble(extract, float(factor), kerb))
    except InputError as error:
        raise InputError(f"{escape(os.fspath(path))}: {error}") from None
    report(1.0)
    return streets


def unpack(content: bytes) -> Streets:
    """The streets that `Streets.pack` saved, in this release or an earlier one.

    Raises
    ------
    InputError
        If `content` is damaged, too large or from a later release.
    """
    return Streets(unpack_network(content))


def _require(*packages: str) -> None:
    for package in packages:
        try:
            importlib.import_module(package)
        except ImportError:
            raise InputError(
                f'streets need the package {package}; run pip install ".[osm]" in a clone of drt-engine'
            ) from None


def _points(points: Points) -> Points:
    return np.asarray(points, dtype=np.float64).reshape(len(points), 2)


def _pairs(starts: Points, ends: Points) -> tuple[Points, Points]:
    if len(starts) != len(ends):
        raise ValueError(f"{len(starts)} starts do not pair with {len(ends)} ends")
    return _points(starts), _points(ends)


def _ignore(share: float) -> None:
    pass
