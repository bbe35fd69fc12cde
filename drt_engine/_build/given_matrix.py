"""Fits the user's own matrix to the places: by id, else by order, else by position."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT
from drt_engine._base.quote import quote
from drt_engine._base.text import counted, some_of
from drt_engine._build.matrix_checks import SNAP_METRES, check_scale, mend_cells
from drt_engine._build.places import Site, positions_of
from drt_engine._build.walks import Positions, StraightLineIndex, straight_metres
from drt_engine._sources.spreadsheets.matrix import GivenMatrix

ORDERED_SNAP_METRES = 500
"""Where the order agrees as well, a point may have moved this far."""

MIXED_UP_METRES = 25
"""An id is on the wrong row if another row's point is this much nearer: more than a street's width."""


class OwnMatrix:
    def __init__(self, matrix: GivenMatrix, label: str, sites: Sequence[Site]) -> None:
        """`sites` are the places in the order of an instance built without the matrix."""
        self._matrix, self._label = matrix, label
        rows = self._locate(sites) if matrix.ids is None else self._by_id(matrix.ids, sites)
        points = matrix.points
        self._roadless = {key for key, row in rows.items() if points is not None and np.isnan(points[row, 0])}
        self._rows = {key: row for key, row in rows.items() if key not in self._roadless}
        self._spare_ids = [quote(key) for key in matrix.ids or () if key not in rows]

    def lacking(self, sites: Sequence[Site]) -> dict[str, str]:
        """What to say of each depot or station that it lacks, by id."""
        return {
            site.id: f"{self._label}: {site.label} at {site.lat}, {site.lon} is not in it; {self._fix(site)}"
            for site in sites
            if site.id not in self._rows
        }

    def covered(self, stops: Sequence[Site], notes: list[str]) -> list[Site]:
        lost = [stop for stop in stops if stop.id not in self._rows]
        for roadless, cause in ((False, "lacks them"), (True, "has no road near them")):
            if names := [stop.label for stop in lost if (stop.id in self._roadless) == roadless]:
                notes.append(
                    f"{counted(len(names), 'stop')} left out, as {self._label} {cause}: "
                    f"{some_of(names, 20)}{'' if roadless else self._spare()}"
                )
        return [stop for stop in stops if stop.id in self._rows]

    def travel(self, sites: Sequence[Site], speed_factor: float, notes: list[str]) -> dict[str, Any]:
        matrix, positions = self._matrix, positions_of(sites)
        rows = np.array([self._rows[site.id] for site in sites], np.intp)
        if matrix.points is not None:
            points = matrix.points[rows]
            moved = straight_metres(points, positions)
            self._note_points(sites, matrix.points, moved.tolist(), notes)
            # The router drove between its own points.
            positions = np.where(moved[:, None] <= ORDERED_SNAP_METRES, points, positions)
        given = matrix.seconds[np.ix_(rows, rows)]
        metres = None if matrix.metres is None else matrix.metres[np.ix_(rows, rows)]
        if metres is None or not metres.any():
            notes.append(f"{self._label} has no distances, so metres are estimated from straight lines")
            metres = None
        check_scale(given, metres, sites, positions, self._label, notes)
        metres = mend_cells(given, metres, sites, positions, self._label, notes)
        seconds = np.where(given < 0, -1, np.minimum(given / speed_factor + 0.5, MAX_AMOUNT)).astype(np.int32)
        return {"ids": [site.id for site in sites], "seconds": seconds, "metres": metres}

    def _fix(self, site: Site) -> str:
        if site.id in self._roadless:
            return "the router found no road near it, so correct its position or widen the router's search"
        if self._matrix.points is None or self._matrix.ids is not None:
            return f"add the id {quote(site.id)}, which build gives this place{self._spare()}"
        flipped = straight_metres(self._matrix.points[:, ::-1], positions_of([site])) <= SNAP_METRES
        if flipped.any():
            return "its locations are [lat, lon], so ask the router again with the longitude first"
        return f"add a point within {SNAP_METRES} m"

    def _spare(self) -> str:
        return f" (ids in it that match no place: {some_of(self._spare_ids)})" if self._spare_ids else ""

    def _note_points(
        self, sites: Sequence[Site], points: Positions, moved: list[float], notes: list[str]
    ) -> None:
        furthest = sorted(zip(moved, sites, strict=True), key=lambda pair: -pair[0])
        if far := [f"{site.label} ({metres:,.0f} m)" for metres, site in furthest if metres > SNAP_METRES]:
            notes.append(
                f"{self._label}: the times of {counted(len(far), 'place')} are for a point over "
                f"{SNAP_METRES} m away: {some_of(far)}; check the positions and the router's map"
            )
        free, borrowers = Counter(map(tuple, points.tolist())), []
        for metres, site in reversed(furthest):
            point = tuple(points[self._rows[site.id]].tolist())
            free[point] -= 1
            if free[point] < 0 and metres > MIXED_UP_METRES:
                borrowers.append(site.label)
        if borrowers:
            notes.append(
                f"{self._label} has no point for {counted(len(borrowers), 'place')}, so a neighbour's "
                f"times are used: {some_of(borrowers)}"
            )

    def _by_id(self, ids: Sequence[str], sites: Sequence[Site]) -> dict[str, int]:
        row_of = {key: row for row, key in enumerate(ids)}
        known = [site for site in sites if site.id in row_of]
        if self._matrix.points is not None and known:
            points, positions = self._matrix.points[[row_of[site.id] for site in known]], positions_of(known)
            order = _best_order(points, positions)
            own, best = straight_metres(points, positions), straight_metres(points[order], positions)
            if len(wrong := np.flatnonzero((best <= SNAP_METRES) & (own > best + MIXED_UP_METRES))):
                pairs = [f"{quote(known[order[k]].id)} lies at {known[k].label}" for k in wrong]
                raise InputError(
                    f'{self._label}: its "ids" are not in the order of its locations: {some_of(pairs)}; '
                    "put them in that order, or leave them out"
                )
        return {site.id: row_of[site.id] for site in known}

    def _locate(self, sites: Sequence[Site]) -> dict[str, int]:
        size, points, positions = len(self._matrix.seconds), self._matrix.points, positions_of(sites)
        if points is None:
            if size == len(sites):
                return {site.id: row for row, site in enumerate(sites)}
            raise InputError(
                f"{self._label}: it has {size:,} rows and neither ids nor positions, for "
                f"{len(sites):,} places; build with neither it nor a street map, and list that "
                "instance's places in their order"
            )
        if size == len(sites) and not (straight_metres(points, positions) > ORDERED_SNAP_METRES).any():
            return {site.id: row for site, row in zip(sites, _best_order(points, positions), strict=True)}
        nearest = _nearest(points, positions, SNAP_METRES)
        return {site.id: row for site, row in zip(sites, nearest, strict=True) if row is not None}


def _nearest(points: Positions, positions: Positions, metres: float) -> list[int | None]:
    index = StraightLineIndex(points)
    near = (index.within(position, metres) for position in positions)
    return [min(rows, key=rows.__getitem__, default=None) for rows in near]


def _best_order(points: Positions, positions: Positions) -> list[int]:
    """For each position a point of its own. The given order stands unless another moves the points less."""
    order = np.arange(len(points))
    nearest = enumerate(_nearest(points, positions, ORDERED_SNAP_METRES))
    if doubted := sorted(
        {k for pair in nearest if pair[1] not in (None, pair[0]) for k in pair if k is not None}
    ):
        from scipy.optimize import linear_sum_assignment

        among = points[doubted]
        moves = np.array([straight_metres(position, among) for position in positions[doubted]])
        np.nan_to_num(moves, copy=False, nan=ORDERED_SNAP_METRES)
        np.fill_diagonal(moves, moves.diagonal() - 1)  # settles ties
        order[doubted] = order[doubted][linear_sum_assignment(moves)[1]]
    return [int(row) for row in order]
