"""What the answer of OSRM or openrouteservice says beside its times and distances."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._formats import values

_METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344}
_NOT_DRIVING = ("foot", "cycling", "wheelchair")  # how openrouteservice's other profiles start


def require_success(answer: Mapping[str, Any], label: str) -> None:
    if answer.get("code", "Ok") != "Ok":
        said = f" ({quote(answer['message'])})" if "message" in answer else ""
        raise InputError(f"{label}: OSRM answered {quote(answer['code'])}{said}; ask it for the table again")
    if (error := answer.get("error")) and not {"durations", "seconds", "file"} & set(answer):
        said = quote(error.get("message") if isinstance(error, Mapping) else error)
        raise InputError(f"{label}: the router answered {said}; ask it for the table again")


def metres_per_unit(answer: Mapping[str, Any], label: str) -> float:
    unit = _asked(answer, "units") or "m"
    if not isinstance(unit, str) or unit.lower() not in _METRES:
        raise InputError(f'{label}, "units": {quote(unit)} is not known; ask for "m", "km" or "mi"')
    return _METRES[unit.lower()]


def note_profile(answer: Mapping[str, Any], label: str, notes: list[str]) -> None:
    if isinstance(profile := _asked(answer, "profile"), str) and profile.startswith(_NOT_DRIVING):
        notes.append(f"{label}: its times are for {quote(profile)}, not for a bus; ask for a driving profile")


def _asked(answer: Mapping[str, Any], option: str) -> object:
    """openrouteservice repeats the request in its answer."""
    found: object = answer
    for key in ("metadata" if "metadata" in answer else "info", "query", option):
        found = found.get(key) if isinstance(found, Mapping) else None
    return found


def waypoints(answer: Mapping[str, Any], label: str) -> NDArray[np.float64] | None:
    """Latitude and longitude for each row; NaN where the router found no road."""
    sources, destinations = (_points(answer, key, label) for key in ("sources", "destinations"))
    if sources is None or destinations is None:
        return destinations if sources is None else sources
    if not np.array_equal(sources, destinations, equal_nan=True):
        raise InputError(
            f'{label}: its {len(sources):,} "sources" are not its {len(destinations):,} "destinations"; '
            "ask the router for the whole table, without those two options"
        )
    return sources


def _points(answer: Mapping[str, Any], key: str, label: str) -> NDArray[np.float64] | None:
    if answer.get(key) is None:
        return None
    listed = values.as_list(answer[key]) or [{}]
    points = np.full((len(listed), 2), np.nan)
    for row, waypoint in enumerate(listed):
        if waypoint is None:
            continue
        location = values.as_list(waypoint.get("location")) if isinstance(waypoint, Mapping) else None
        pair = [values.as_number(part) for part in location or ()]
        if len(pair) != 2 or not all(part is not None and abs(part) <= 180 for part in pair):
            raise InputError(
                f'{label}, "{key}", item {row + 1}: it needs a "location"; give [lon, lat] in degrees'
            )
        points[row] = pair[::-1]
    return points


def guessed_cells(answer: Mapping[str, Any], size: int, label: str) -> list[tuple[int, int]]:
    """The pairs without a route, for which OSRM gave a straight line at its fallback speed."""
    given = answer.get("fallback_speed_cells")
    listed = () if given is None else values.as_list(given)
    cells = []
    for cell in [given] if listed is None else listed:
        pair = [values.as_number(part) for part in values.as_list(cell) or ()]
        ends = [int(part) for part in pair if part is not None and 0 <= part < size]
        if len(ends) != 2 or ends != pair:
            raise InputError(
                f'{label}, "fallback_speed_cells": {quote(cell)} is not a cell; give [row, column], from 0'
            )
        cells.append((ends[0], ends[1]))
    return cells
