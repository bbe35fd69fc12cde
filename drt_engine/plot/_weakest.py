"""The trips that suffer most in slower traffic."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._formats.options import check_options, whole
from drt_engine._study.stress.result import Stress
from drt_engine._study.stress.summary import amount, traffic
from drt_engine.plot import _style as style

INHERITED, OWN = "#b9c7d1", style.COLOURS[0]
MARGIN: dict[str, Any] = {"color": style.ALARM, "marker": "|", "markersize": 13, "mew": 2.2, "linestyle": ""}


def weakest_trips(result: Stress, *, count: int = 15, ax: Axes | None = None) -> Axes:
    """Draw how late the weakest trips arrive, against the margin that their riders have for the train.

    The pale part of a bar is lateness that the bus brings along from its earlier trips. More layover helps
    against that, and a buffer against the rest.

    Parameters
    ----------
    result
        From `stress`.
    count
        How many trips to draw, at most 100.
    ax
        Where to draw. By default a new figure.

    Raises
    ------
    InputError
        If `result` is not from `stress`, or `count` cannot be used.
    """
    if not isinstance(result, Stress):
        raise InputError(f"result: {quote(result)} cannot be drawn; give what stress returns")
    trips = result.trips.head(check_options({"count": count}, {"count": whole(1, 100)})["count"])
    ax = style.prepare(ax, (7.5, max(4.4, 1.4 + 0.2 * len(trips))))
    rows, late = range(len(trips)), trips["late_seconds"] / 60
    margins = trips["margin_seconds"].to_numpy(float, na_value=math.nan) / 60
    ax.barh(rows, late, 0.62, color=OWN)
    ax.barh(rows, (trips["departure_late_seconds"] / 60).clip(upper=late), 0.62, color=INHERITED)
    ax.plot(margins, rows, clip_on=False, zorder=4, **MARGIN)
    entries: list[style.Entry] = [
        (Patch(color=INHERITED), "from earlier trips"),
        (Patch(color=OWN), "on this trip"),
        style.key("margin for the train", **MARGIN),
    ]
    if result.spread_percent:
        ax.hlines(rows, late, trips["worst_late_seconds"] / 60, color=style.MUTED, linewidth=0.8)
        entries.append(style.key("up to the worst replay", color=style.MUTED, linewidth=0.8))

    names = [_name(result, trip) for trip in trips.itertuples()]
    ax.set_yticks(rows, names, fontsize=style.SMALL, **style.LITERAL)
    ax.set_ylim(max(len(trips), 1) - 0.4, -0.6)
    ax.set_ylabel("trip, and its persons who miss their train", fontsize=style.SMALL + 1)
    ax.tick_params(axis="y", length=0)
    ax.set_xlabel(f"minutes late on arrival\n({traffic(result)})", fontsize=style.SMALL + 1)
    ax.grid(axis="x", color="#eeeeee")
    missing = f"{amount(result, result.missed_persons)} of {result.to_train_persons:,}"
    style.set_title(ax, f"Weakest trips; {missing} persons miss a train")
    style.add_legend(ax, entries)
    return ax


def _name(result: Stress, trip: Any) -> str:
    name = f"{style.label(trip.vehicle)} {trip.number} at {trip.departure[:5]}"
    if not trip.to_train_persons:
        return name
    return f"{name}: {amount(result, trip.missed_persons)} of {trip.to_train_persons:,}"
