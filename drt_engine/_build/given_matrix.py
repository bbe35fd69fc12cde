"""Fits the user's own matrix to the places: by id, else by order, else by position."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT
from drt_engine._base.text import counted, some_of
from drt_engine._build.places import Site, positions_of
from drt_engine._build.walks import StraightLineIndex, straight_metres
from drt_engine._model.travel import DEFAULT_DETOUR
from drt_engine._sources.spreadsheets.matrix import GivenMatrix

SNAP_METRES = 100
"""A router moves each point onto a road. A point this near a place is taken for it."""

ORDERED_SNAP_METRES = 500
"""Where the order agrees as well, a point may have moved this far."""


class OwnMatrix:
    def __init__(self, matrix: GivenMatrix, label: str, sites: Sequence[Site]) -> None:
        """`sites` are the places in the order of an instance built without the matrix."""
        self._matrix, self._label = matrix, label
        self._rows = self._locate(sites)

    def lacking(self, sites: Sequence[Site]) -> dict[str, str]:
        """What to say of each depot or station that it lacks, by id."""
        how = "that id" if self._matrix.ids is not None else f"a point within {SNAP_METRES} m"
        return {
            site.id: f"{self._label}: {site.label} at {site.lat}, {site.lon} is not in it; add {how}"
            for site in sites
            if site.id not in self._rows
        }

    def covered(self, stops: Sequence[Site], notes: list[str]) -> list[Site]:
        if missing := [stop.label for stop in stops if stop.id not in self._rows]:
            names = some_of(missing, 20)
            notes.append(f"{counted(len(missing), 'stop')} left out, as {self._label} lacks them: {names}")
        return [stop for stop in stops if stop.id in self._rows]

    def travel(self, sites: Sequence[Site], speed_factor: float, notes: list[str]) -> dict[str, Any]:
        rows = np.array([self._rows[site.id] for site in sites], np.intp)
        given = self._matrix.seconds[np.ix_(rows, rows)]
        seconds = np.where(given < 0, -1, np.minimum(given / speed_factor + 0.5, MAX_AMOUNT)).astype(np.int32)
        if self._matrix.metres is not None:
            metres = self._matrix.metres[np.ix_(rows, rows)]
        else:
            notes.append(f"{self._label} has no distances, so metres are estimated from straight lines")
            positions = positions_of(sites)
            metres = np.empty_like(seconds)
            for row, origin in enumerate(positions):
                metres[row] = straight_metres(origin, positions) * DEFAULT_DETOUR + 0.5
        return {"ids": [site.id for site in sites], "seconds": seconds, "metres": metres}

    def _locate(self, sites: Sequence[Site]) -> dict[str, int]:
        matrix, positions = self._matrix, positions_of(sites)
        if matrix.ids is not None:
            return {key: row for row, key in enumerate(matrix.ids)}
        if len(matrix.seconds) == len(sites) and (
            matrix.points is None or (straight_metres(matrix.points, positions) <= ORDERED_SNAP_METRES).all()
        ):
            return {site.id: row for row, site in enumerate(sites)}
        if matrix.points is None:
            raise InputError(
                f"{self._label}: it has {len(matrix.seconds):,} rows and neither ids nor positions, for "
                f"{len(sites):,} places; build with neither it nor a street map, and list that "
                "instance's places in their order"
            )
        index = StraightLineIndex(matrix.points)
        near = {site.id: index.within(at, SNAP_METRES) for site, at in zip(sites, positions, strict=True)}
        return {key: min(rows, key=rows.__getitem__) for key, rows in near.items() if rows}
