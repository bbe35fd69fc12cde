"""Gap against time, a panel for each instance, with the unserved persons in a strip below it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarks.peers.runs import SOLVERS, Run
from benchmarks.peers.table import by_instance_and_solver, means
from drt_engine.plot._style import COLOURS, LITERAL, MUTED, SMALL, label, prepare, set_title

COLUMNS = 3
STYLES: dict[str, dict[str, Any]] = {
    solver: {"color": colour, "marker": marker, "fillstyle": "none"}
    for solver, colour, marker in zip(SOLVERS, COLOURS, "os^D", strict=False)
}


def draw(runs: Sequence[Run]) -> Figure:
    instances = by_instance_and_solver(runs)
    columns = min(len(instances), COLUMNS)
    rows = math.ceil(len(instances) / columns)
    figure = Figure(figsize=(4.2 * columns, 4.2 * rows + 0.3), layout="constrained")
    panels = figure.subfigures(rows, columns, squeeze=False).flat
    for panel, (name, solvers) in zip(panels, instances.items(), strict=False):
        gap, unserved = map(prepare, panel.subplots(2, sharex=True, height_ratios=(3, 1)))
        set_title(gap, label(name))
        _plot(gap, unserved, solvers)
        panel.supxlabel("\n".join(_notes(solvers)), fontsize=SMALL, color=MUTED, **LITERAL)
    shown = dict.fromkeys(run.solver for run in runs if run.time_limit is not None)
    keys = [Line2D([], [], label=SOLVERS[solver], **STYLES[solver]) for solver in shown]
    if keys:
        figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    return figure


def _plot(gap: Axes, unserved: Axes, solvers: Mapping[str, list[Run]]) -> None:
    for solver, runs in solvers.items():
        points = means(runs)
        limits = [point.time_limit for point in points]
        # None becomes NaN, for which Matplotlib leaves a hole.
        gap.plot(limits, np.array([point.gap_percent for point in points], float), **STYLES[solver])
        unserved.plot(limits, np.array([point.unserved_persons for point in points], float), **STYLES[solver])
    ticks = sorted({run.time_limit for runs in solvers.values() for run in runs if run.time_limit})
    if ticks:
        unserved.set_xscale("log")
    unserved.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    unserved.minorticks_off()
    unserved.set(xlabel="time limit (s)", ylabel="unserved\npersons")
    gap.set_ylabel("mean gap (%)")
    for axes in (gap, unserved):
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, -0.12 * max(high, 1)), 1.1 * max(high, 1))
        axes.grid(axis="y", alpha=0.3)


def _notes(solvers: Mapping[str, list[Run]]) -> list[str]:
    """A line for each solver, empty where nothing is missing, so that all panels are the same size."""
    notes = []
    for solver, runs in solvers.items():
        if runs[0].status == "cannot_express":
            notes.append(f"{SOLVERS[solver]}: its model cannot express this instance")
        elif any(run.status != "valid" for run in runs):
            notes.append(f"{SOLVERS[solver]}: no gap where a run has no valid plan, or serves fewer")
        elif any(run.gap_percent is None for run in runs):
            notes.append(f"{SOLVERS[solver]}: no gap where a run serves fewer persons")
    return notes + [" "] * (len(solvers) - len(notes))
