"""Cost against the size of the fleet."""

import math
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from drt_engine.plot import _style as style
from drt_engine.plot._runs import MOST_LABELLED_FLEETS, best_runs, fleet_label, no_plan

MOST_LEVEL_NOTES = 4  # beyond this, they are turned to fit side by side

# Hard and soft often cost the same, so the second is drawn inside the first.
LOOKS: dict[str, dict[str, Any]] = {
    "hard": {"color": style.COLOURS[0], "marker": "s", "markersize": 9, "linewidth": 2.4},
    "soft": {"color": style.COLOURS[4], "marker": "o", "markersize": 6, "linewidth": 1.5, "linestyle": "--"},
    "none": {"color": style.COLOURS[2], "marker": "^", "markersize": 7, "linewidth": 1.5},
}


def fleet_comparison(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw each scenario's best cost against its number of vehicles, with a line for each ``sync``.

    A plan that serves fewer persons than another is hollow and off the line, as its cost cannot be
    compared. A thin bar reaches up to the worst seed that serves as many as the best.

    Parameters
    ----------
    table
        From `compare`, or some of its rows.
    ax
        Where to draw. By default a new figure.

    Raises
    ------
    InputError
        If `table` is not such a table.
    """
    runs = best_runs(table)
    ax = style.prepare(ax)
    fleets = sorted({run.vehicles for run in runs})
    roomy = len(fleets) <= MOST_LABELLED_FLEETS
    # A few sizes are spaced evenly, so that each has room for its notes.
    x = {size: place if roomy else size for place, size in enumerate(fleets)}
    entries = []
    for mode, fallback in zip(dict.fromkeys(run.sync for run in runs), cycle(LOOKS.values())):
        own, look = [run for run in runs if run.sync == mode], LOOKS.get(mode, fallback)
        sizes, costs = [x[run.vehicles] for run in own], [run.cost for run in own]
        ax.plot(sizes, [math.nan if run.short else run.cost for run in own], **look)
        hollow: dict[str, Any] = look | {"linestyle": "", "markerfacecolor": "white"}
        ax.plot(sizes, [run.cost if run.short else math.nan for run in own], **hollow)
        ax.vlines(sizes, costs, [run.worst for run in own], colors=look["color"], linewidths=1, alpha=0.6)
        remark = "\n(waits and missed\ntrains cost nothing)" * (mode == "none")
        entries.append(style.key(f"sync {style.label(str(mode))}{remark}", **look))
    marker = {"linestyle": "", "color": style.MUTED}
    if any(run.short for run in runs):
        entries.append(style.key("serves fewer persons", marker="o", mfc="white", **marker))
    if any(run.worst > run.cost * 1.005 for run in runs):
        entries.append(style.key("up to the worst seed", marker="|", markersize=11, **marker))
    if any(run.status != "solved" for run in runs):
        entries.append(style.key("no plan", marker="x", linestyle="", color=style.ALARM))

    top = max((run.worst for run in runs if run.status == "solved"), default=0) or 1
    margin = 0.5 if roomy else 0.05 * (fleets[-1] - fleets[0])
    ax.set(xlim=(x[fleets[0]] - margin, x[fleets[-1]] + margin), ylim=(0, 1.15 * top), ylabel="cost")
    for size in fleets:
        _annotate(ax, x[size], [run for run in runs if run.vehicles == size], len(fleets))
    if roomy:
        ax.set_xticks(list(x.values()), [str(size) for size in fleets])
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(fleet_label(runs), **style.LITERAL)
    ax.grid(axis="y", color="#eeeeee")
    style.set_title(ax, "Cost by size of the fleet")
    style.add_legend(ax, entries)
    return ax


def _annotate(ax: Axes, x: int, runs: list[Any], fleets: int) -> None:
    """Below the points of one fleet size, or above them if they lie low, say what its costs do not show."""
    lines = []
    for run in runs:
        if run.status != "solved":
            lines.append(f"{run.sync}: {no_plan(run)}")
            continue
        if run.unserved_persons:
            lines.append(f"{run.sync}: {run.unserved_persons:,.0f} unserved")
        if run.missed_persons:
            lines.append(f"{run.sync}: {run.missed_persons:,.0f} miss train")
    if any(run.status != "solved" for run in runs):
        ax.plot(x, 0, "x", color=style.ALARM, markeredgewidth=1.6, clip_on=False, zorder=5)
    if lines and fleets <= MOST_LABELLED_FLEETS:
        top, costs = ax.get_ylim()[1], [run.cost for run in runs if run.status == "solved"]
        above = bool(costs) and min(costs) < min(top - max(costs), top / 3)
        ax.annotate(
            "\n".join(lines),
            (x, top if above else 0),
            xytext=(0, -4 if above else 7),
            textcoords="offset points",
            ha="center",
            va="top" if above else "bottom",
            rotation=0 if fleets <= MOST_LEVEL_NOTES else 90,
            fontsize=style.SMALL - 1,
            color=style.ALARM,
            path_effects=[withStroke(linewidth=2, foreground="white")],
            in_layout=False,
            **style.LITERAL,
        )
