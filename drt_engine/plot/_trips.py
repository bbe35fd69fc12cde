"""How the figures draw a trip: its empty and loaded stretches, its stops and the return after it."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from drt_engine._model.lookup import duties
from drt_engine._model.plan import Plan, Return
from drt_engine._output.calls import Call, returns_of
from drt_engine.plot import _style as style

Point = tuple[float, float]

EMPTY_DASHES, RETURN_DASHES = (0, (4, 3)), (0, (7, 2, 1, 2))
# By whether somebody gets off, and whether somebody gets on.
STOP_MARKS = {
    (False, True): ("pickup", "o"),
    (True, False): ("drop-off", "v"),
    (True, True): ("drop-off and pickup", "D"),
}


class Stretch(NamedTuple):
    points: list[Point]
    colour: str


def stretches(
    paths: Iterable[Sequence[tuple[Point, int]]], colours: Iterable[str]
) -> tuple[list[Stretch], list[Stretch]]:
    """The empty and the loaded parts of paths, whose points come with the persons aboard afterwards."""
    found: tuple[list[Stretch], list[Stretch]] = [], []
    for path, colour in zip(paths, colours, strict=True):
        start = 0
        for loaded, legs in groupby(aboard > 0 for _, aboard in path[:-1]):
            end = start + len(list(legs))
            found[loaded].append(Stretch([point for point, _ in path[start : end + 1]], colour))
            start = end
    return found


def lines(parts: Sequence[Stretch]) -> dict[str, Any]:
    """The arguments of a `LineCollection`."""
    return {"segments": [part.points for part in parts], "colors": [part.colour for part in parts]}


def returns_after(plan: Plan, shown: Iterable[int]) -> dict[int, Return]:
    """The returns that follow the shown trips, by the trip's position."""
    returns = returns_of(plan)
    last = {duty[-1]: returns[vehicle] for vehicle, duty in duties(plan.trips).items() if vehicle in returns}
    return {position: last[position] for position in shown if position in last}


def draw_returns(ax: Axes, returns: Sequence[Stretch], scale: float) -> list[style.Entry]:
    if not returns:
        return []
    ax.add_collection(LineCollection(**lines(returns), linestyles=[RETURN_DASHES], linewidths=1.1 * scale))
    return [style.key("return to the depot", color=style.MUTED, linestyle=RETURN_DASHES, linewidth=1)]


def use_of(visits: Sequence[Call]) -> tuple[bool, bool]:
    """A key of `STOP_MARKS`."""
    off = any(visit.off for visit in visits)
    return off, not off or any(visit.on for visit in visits)
