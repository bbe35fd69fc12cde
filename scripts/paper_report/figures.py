"""The page's figures, as small PNG files."""

import io
from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from drt_engine import plot
from paper_report.runs import FLEETS, HEURISTICS, METHODS, OBJECTIVES, Study
from paper_report.tables import CASE

DPI = 100
PALETTE = 128  # colours, which makes a file a third of the size


def draw_all(study: Study) -> Iterator[tuple[str, bytes]]:
    yield "routes.png", _encode(_routes(study))
    figures = {
        name: Figure(figsize=(13, 4.2), layout="constrained")
        for name in ("trains", "sync", "fleets", "convergence")
    }
    for column, objective in enumerate(OBJECTIVES, 1):
        axes = {name: figure.add_subplot(1, len(OBJECTIVES), column) for name, figure in figures.items()}
        runs = [study.known(objective, fleet, sync) for fleet in FLEETS for sync in ("hard", "soft", "none")]
        known = pd.DataFrame([run._asdict() for run in runs])
        plot.time_distance(study.known(objective, CASE).plan, ax=axes["trains"])
        plot.sync_comparison(known[known["vehicles"] == CASE], ax=axes["sync"])
        plot.fleet_comparison(known, ax=axes["fleets"])
        plans = {method: study.runs(objective, method, FLEETS[1])["plan"].dropna() for method in HEURISTICS}
        plot.convergence(
            {name: own.iloc[0] for name, own in plans.items() if len(own)}, ax=axes["convergence"]
        )
        for ax in axes.values():
            ax.set_title(f"Minimising {objective}", loc="left", fontsize=11)
    for name, figure in figures.items():
        yield f"{name}.png", _encode(figure)


def _routes(study: Study) -> Figure:
    figure = Figure(figsize=(13, 14), layout="constrained")
    axes = figure.subplots(len(METHODS), len(OBJECTIVES))
    for row, method in enumerate(METHODS):
        for column, objective in enumerate(OBJECTIVES):
            run, ax = study.best(objective, method, CASE), axes[row, column]
            outcome = "no plan"
            if run.plan is not None:
                plot.route_map(run.plan, ax=ax)
                outcome = f"{run.cost:,.1f}" + f", {run.unserved_persons} unserved" * bool(
                    run.unserved_persons
                )
            ax.set_title(f"{method}, {objective}: {outcome}", loc="left", fontsize=11)
    return figure


def _encode(figure: Figure) -> bytes:
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=DPI)
    image = (
        Image.open(full)
        .convert("RGB")
        .quantize(PALETTE, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    )
    image.save(small, format="png", optimize=True)
    return small.getvalue()
