"""Riders' time under each way of meeting the train."""

from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from drt_engine.plot import _style as style
from drt_engine.plot._runs import best_runs, fleet_label, no_plan

PARTS = {"walk": "#b9c7d1", "ride": style.COLOURS[0], "wait": style.COLOURS[4]}
MOST_LEVEL_BARS = 6  # beyond this, texts are turned to fit over their bars
MOST_WIDE_BARS = 16  # beyond this, there is room for one line only
MOST_LABELLED_BARS = 32


class Bar(NamedTuple):
    name: str
    minutes: tuple[float, float, float]
    remarks: list[str]
    short: bool


def sync_comparison(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw the walk, ride and wait of each scenario's best plan as a bar, grouped by size of the fleet.

    ``sync="none"`` gets two bars: as planned, and with its trips retimed to catch as many trains as they
    can. Each says how many persons miss their train, whose further wait is not drawn. A plan that serves
    fewer persons than another is hatched.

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
    bars: dict[float, Bar] = {}
    middles: dict[int, float] = {}
    for size in dict.fromkeys(run.vehicles for run in runs):
        group = [bar for run in runs if run.vehicles == size for bar in _bars(run)]
        start = len(bars) + 0.7 * len(middles)
        bars |= {start + place: bar for place, bar in enumerate(group)}
        middles[size] = start + (len(group) - 1) / 2

    level, labelled = len(bars) <= MOST_LEVEL_BARS, len(bars) <= MOST_LABELLED_BARS
    if len(bars) > MOST_WIDE_BARS:
        bars = {
            x: bar._replace(remarks=[", ".join(bar.remarks)]) if bar.remarks else bar
            for x, bar in bars.items()
        }
    for x, bar in bars.items():
        bottom = 0.0
        for colour, minutes in zip(PARTS.values(), bar.minutes, strict=True):
            hatch = "///" if bar.short else None
            ax.bar(x, minutes, 0.8, bottom, color=colour, edgecolor="white", linewidth=0.4, hatch=hatch)
            bottom += minutes
        if labelled:
            _annotate(ax, x, bar, level)
        elif bar.remarks:
            ax.annotate("!", (x, bottom), ha="center", va="bottom", color=style.ALARM, fontsize=style.SMALL)

    top = max(sum(bar.minutes) for bar in bars.values()) or 1
    long_notes = labelled and any(", " in remark for bar in bars.values() for remark in bar.remarks)
    headroom = 1.22 if level else 1.9 if long_notes else 1.45
    ax.set(xlim=(-0.9, max(bars) + 0.9), ylim=(0, top * headroom), ylabel="person-minutes")
    names = [bar.name if level else bar.name.replace("none,\n", "") for bar in bars.values()]
    if not labelled:
        names = [name[:1] for name in names]
    ax.set_xticks(
        list(bars), names, fontsize=style.SMALL, rotation=90 * (labelled and not level), **style.LITERAL
    )
    ax.tick_params(axis="x", length=0)
    fleets = ax.secondary_xaxis(0)
    fleets.set_xticks(list(middles.values()), [str(size) for size in middles])
    fleets.tick_params(length=0, pad=18 if not labelled else 28 if level else 42)
    fleets.set_xlabel(fleet_label(runs), **style.LITERAL)
    ax.grid(axis="y", color="#eeeeee")

    entries: list[style.Entry] = [(Patch(color=colour), part) for part, colour in reversed(PARTS.items())]
    if any(bar.short for bar in bars.values()):
        entries.append((Patch(facecolor=style.MUTED, edgecolor="white", hatch="///"), "serves fewer persons"))
    if not labelled and any(bar.remarks for bar in bars.values()):
        entries.append((Patch(visible=False), "! no plan, unserved\nor missed trains"))
    if any(run.sync == "none" for run in runs):
        timing = "\nnone: trips run as\nlate as they can\n\nretimed: the same trips,\nmoved to catch trains"
        entries.append((Patch(visible=False), timing))
    style.set_title(ax, "Riders' time by way of meeting the train")
    style.add_legend(ax, entries)
    return ax


def _bars(run: Any) -> list[Bar]:
    name = style.label(str(run.sync))
    if run.status != "solved":
        return [Bar(name, (0, 0, 0), [no_plan(run)], False)]
    timings = [(name, run.wait_minutes, run.missed_persons)]
    if run.sync == "none":
        timings.append(("none,\nretimed", run.retimed_wait_minutes, run.retimed_missed_persons))
    bars = []
    for text, wait, missed in timings:
        counts = {"unserved": run.unserved_persons, "miss train": missed}
        remarks = [f"{count:,.0f} {what}" for what, count in counts.items() if count]
        bars.append(Bar(text, (run.walk_minutes, run.ride_minutes, wait), remarks, run.short))
    return bars


def _annotate(ax: Axes, x: float, bar: Bar, level: bool) -> None:
    total = sum(bar.minutes)
    look: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "bottom", "in_layout": False}
    if total and level:
        ax.annotate(f"{total:,.0f}", (x, total), (0, 2), fontsize=style.SMALL + 1, **look)
    if bar.remarks:
        ax.annotate(
            "\n".join(bar.remarks),
            (x, total),
            (0, 15 if total and level else 3),
            color=style.ALARM,
            fontsize=style.SMALL if level else style.SMALL - 1,
            rotation=0 if level else 90,
            linespacing=1,
            **look,
        )
