"""Gap against the time really taken, a panel for each instance. Runs with no gap stand in a strip above."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarks.peers.gaps import Reference
from benchmarks.peers.means import Mean, by_instance_and_solver, means
from benchmarks.peers.runs import SOLVERS, Run
from drt_engine.plot._style import COLOURS, INK, LITERAL, MUTED, label, prepare

COLUMNS = 3
PANEL = 3.3, 3.7  # inches: three abreast keep their text legible at a README's width
NOTE = {"fontsize": 9, "color": MUTED}
LINEAR_BELOW = 0.2  # percent; above it the scale is logarithmic
GAP_TICKS = (-100, -30, -10, -3, -1, -0.3, 0, 0.3, 1, 3, 10, 30, 100, 300, 1000)
STYLES: dict[str, dict[str, Any]] = {
    solver: {"color": colour, "marker": marker, "markersize": 5, "linewidth": 1.4}
    for solver, colour, marker in zip(SOLVERS, COLOURS, "os^Dv", strict=False)
}
STYLES["engine"] |= {"linewidth": 2.4, "zorder": 3}

Curves = Mapping[str, list[Mean]]  # by solver; empty where its model cannot express the instance


def draw(runs: Sequence[Run], references: Mapping[str, Reference], titles: Mapping[str, str]) -> Figure:
    instances = {
        name: {solver: means(own, references.get(name)) for solver, own in solvers.items()}
        for name, solvers in by_instance_and_solver(runs).items()
    }
    columns = min(len(instances), COLUMNS)
    rows = math.ceil(len(instances) / columns)
    figure = Figure(figsize=(PANEL[0] * max(columns, 2), PANEL[1] * rows + 0.4), layout="constrained")
    points = [mean for curves in instances.values() for curve in curves.values() for mean in curve]
    lanes = max(len(_gapless(curves)) for curves in instances.values())
    for number, (name, curves) in enumerate(instances.items()):
        axes = prepare(figure.add_subplot(rows, columns, number + 1))
        axes.set_title(titles.get(name, label(name)), loc="left", fontsize=10.5, color=INK, **LITERAL)
        _scale(axes, points, lanes)
        _plot(axes, curves, lanes)
        _explain(axes, curves, references.get(name))
        if number % columns == 0:
            axes.set_ylabel("cost above the best plan (%)")
    shown = [solver for solver in SOLVERS if any(curves.get(solver) for curves in instances.values())]
    if keys := [Line2D([], [], label=SOLVERS[solver].title, **STYLES[solver]) for solver in shown]:
        figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    return figure


def _gapless(curves: Curves) -> list[str]:
    return [solver for solver, curve in curves.items() if any(mean.gap_percent is None for mean in curve)]


def _strip_floor(lanes: int) -> float:
    """As a share of the panel's height. The strip has a lane for each solver in it, and a heading."""
    return 1 - 0.07 * (lanes + 1) if lanes else 1


def _scale(axes: Axes, points: Sequence[Mean], lanes: int) -> None:
    """The same for every panel."""
    limits = sorted({mean.time_limit for mean in points}) or [1.0]
    times = limits + [mean.seconds for mean in points if mean.seconds]
    axes.set_xscale("log")
    axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
    axes.set_xlim(min(times) / 1.5, max(times) * 1.5)
    axes.set_xlabel("seconds taken, on one core")
    gaps = [0, 1, *(mean.gap_percent for mean in points if mean.gap_percent is not None)]
    axes.set_yscale("symlog", linthresh=LINEAR_BELOW, linscale=0.4)
    low, high = 1.2 * min(gaps) - 0.04, 1.4 * max(gaps)
    ticks = [tick for tick in GAP_TICKS if low <= tick <= high]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform([low, high])
    axes.set_ylim(scale.inverted().transform([bottom, bottom + (top - bottom) / _strip_floor(lanes)]))
    axes.minorticks_off()
    axes.grid(axis="y", alpha=0.3)


def _plot(axes: Axes, curves: Curves, lanes: int) -> None:
    for solver, curve in curves.items():
        gaps = [math.nan if mean.gap_percent is None else mean.gap_percent for mean in curve]
        axes.plot([mean.seconds for mean in curve], gaps, **STYLES[solver])
    if not (gapless := _gapless(curves)):
        return
    strip = prepare(axes.inset_axes((0, _strip_floor(lanes), 1, 1 - _strip_floor(lanes)), sharex=axes))
    strip.set(facecolor="#f0f0f0", ylim=(lanes + 0.6, -0.6), yticks=[])
    strip.xaxis.set_visible(False)
    strip.spines[:].set_visible(False)
    heading = "serves fewer, or no valid plan (\N{MULTIPLICATION SIGN})"
    strip.text(0.02, 0, heading, transform=strip.get_yaxis_transform(), va="center", **NOTE)
    for lane, solver in enumerate(gapless, 1):
        for mean in curves[solver]:
            if mean.gap_percent is None:
                marker = {"marker": "x", "markersize": 7} if mean.valid < mean.runs else {}
                strip.plot(mean.seconds, lane, **STYLES[solver] | marker)


def _explain(axes: Axes, curves: Curves, reference: Reference | None) -> None:
    lines = [f"Measured from the {reference.source}."] if reference else []
    if absent := [SOLVERS[solver].title for solver, curve in curves.items() if not curve]:
        lines += textwrap.wrap(f"No model here for {', '.join(absent)}.", 44)
    axes.annotate("\n".join(lines), (0, 0), (0, -38), "axes fraction", "offset points", va="top", **NOTE)
