"""What punctuality costs."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from drt_engine._base.text import counted
from drt_engine._output.figures import SLOWER_PERCENTS
from drt_engine._study.scenarios import KEYS
from drt_engine.plot import _style as style
from drt_engine.plot._runs import require_table

MISSED = f"missed_persons_at_{SLOWER_PERCENTS[0]}"
NEEDED = (*KEYS, "status", "unserved_persons", "cost", "vehicles_used", "km", MISSED)
MOST_LABELLED_POINTS = 24


def punctuality_comparison(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw the persons who miss their train at 10% slower against the kilometres, for each scenario.

    A line joins the scenarios that differ only in their buffer. Each point names that and the vehicles
    used. A plan that serves fewer persons than another is hollow, and a scenario without a plan is left out.

    Parameters
    ----------
    table
        From `compare` with ``buffer_seconds`` or ``km_weight``, or some of its rows.
    ax
        Where to draw. By default a new figure.

    Raises
    ------
    InputError
        If `table` is not such a table.
    """
    require_table(table, NEEDED, "compare with buffer_seconds or km_weight")
    solved = table.loc[table["status"] == "solved", list(NEEDED)]
    best = solved.sort_values([*KEYS, "unserved_persons", "cost"]).drop_duplicates(KEYS)
    best["short"] = (best["unserved_persons"] > best["unserved_persons"].min()).astype(bool)
    ax = style.prepare(ax)
    named = [key for key in ("vehicles", "sync") if best[key].nunique() > 1] + ["km_weight"]
    entries = []
    for (_, line), colour in zip(best.groupby(named), cycle(style.COLOURS)):
        look: dict[str, Any] = {"color": colour, "marker": "o", "clip_on": False}
        ax.plot(line["km"], line[MISSED].astype(float), **look)
        short = line[line["short"]]
        ax.plot(short["km"], short[MISSED].astype(float), linestyle="", mfc="white", **look)
        name = ", ".join(f"{key.replace('_', ' ')} {line[key].iloc[0]}".removesuffix(".0") for key in named)
        entries.append(style.key(name, color=colour, marker="o"))
    run: Any
    for run in best.itertuples() if len(best) <= MOST_LABELLED_POINTS else ():
        ax.annotate(
            f"{run.buffer_seconds} s, {counted(int(run.vehicles_used), 'vehicle')}",
            (run.km, getattr(run, MISSED)),
            xytext=(5, 4),
            textcoords="offset points",
            fontsize=style.SMALL - 1,
            in_layout=False,
        )
    if best["short"].any():
        entries.append(style.key("serves fewer persons", marker="o", mfc="white", ls="", color=style.MUTED))
    ax.margins(x=0.22, y=0.1)
    ax.set(ylim=(0, None), xlabel="kilometres driven", ylabel="persons")
    ax.grid(color="#eeeeee")
    style.set_title(ax, f"Missed trains if driving is {SLOWER_PERCENTS[0]}% slower, by buffer")
    style.add_legend(ax, entries)
    return ax
