"""Latitude and longitude in each other's column, told by where the stations are."""

from collections.abc import Sequence

import numpy as np

from drt_engine._base.text import counted, some_of
from drt_engine._build.walks import Positions, straight_metres

NEARBY_METRES = 100_000
"""A swapped position is put right only if that brings it this near a station."""

_CLEARLY_METRES = 20_000
"""And only if it was this much farther away than four times that. Where latitude and longitude are almost
equal, a swap cannot be told from a distant home."""


def nearest_metres(positions: Positions, stations: Positions) -> Positions:
    nearest = np.full(len(positions), np.inf)
    for station in stations:
        nearest = np.minimum(nearest, straight_metres(positions, station))
    return np.where(np.abs(positions[:, 0]) <= 90, nearest, np.inf)


def unswapped(
    positions: Positions, rows: Sequence[int], stations: Positions, label: str, notes: list[str]
) -> Positions:
    """`positions`, with those turned round that are near a station only that way."""
    turned = nearest_metres(positions[:, ::-1], stations)
    swapped = (turned < NEARBY_METRES) & (nearest_metres(positions, stations) > 4 * turned + _CLEARLY_METRES)
    if swapped.any():
        found = list(dict.fromkeys(str(rows[k]) for k in np.flatnonzero(swapped).tolist()))
        notes.append(
            f"{label}: latitude and longitude are swapped in {counted(len(found), 'row')} "
            f"({some_of(found)}), and were read the other way round; correct the table"
        )
    return np.where(swapped[:, None], positions[:, ::-1], positions)
