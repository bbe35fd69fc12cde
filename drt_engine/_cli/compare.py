"""``drt-engine compare``."""

import io
import os
from typing import TYPE_CHECKING, Any

import click

from drt_engine._base.errors import InputError
from drt_engine._base.text import printable
from drt_engine._cli.interrupt import CTRL_C
from drt_engine._cli.output import STDOUT, require_writable
from drt_engine._cli.progress import ProgressLine
from drt_engine._cli.terminal import note, show, show_sheets

if TYPE_CHECKING:
    import pandas as pd

FIGURE_FORMATS = ("png", "svg", "pdf")


def _words(ctx: click.Context, param: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [word.strip() for word in text.split(",")]


def _numbers(ctx: click.Context, param: click.Parameter, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(word) for word in text.split(",")]
    except ValueError:
        raise click.BadParameter("give whole numbers with commas between them, such as 3,4,5") from None


@click.command(short_help="Compare fleet sizes and ways to meet the train.")
@click.argument("instance", type=click.Path(readable=False))
@click.option("--vehicles", metavar="N,N", callback=_numbers, help="Counts to try for one kind of vehicle.")
@click.option("--kind", metavar="ID", help="That kind, if the fleet is mixed. The others keep their counts.")
@click.option("--sync", metavar="MODE,MODE", callback=_words, help="Any of hard, soft and none.")
@click.option("--seeds", metavar="N", type=int, default=1, show_default=True, help="Runs of each scenario.")
@click.option(
    "-o",
    "--output",
    metavar="CSV",
    type=click.Path(readable=False),
    help="Save every run as CSV. With -, print the CSV instead of the table.",
)
@click.option(
    "--figure", metavar="FILE", type=click.Path(readable=False), help="Save a chart: .png, .svg or .pdf."
)
@click.option("--time-limit", metavar="SECONDS", type=float, help="Search this long in each run.")
@click.option("--iterations", metavar="N", type=int, help="Stop each run after this many iterations.")
@click.option("--workers", metavar="N", type=int, default=1, show_default=True, help="Threads of each run.")
@click.option(
    "--method",
    type=click.Choice(["auto", "aco"]),
    default="auto",
    show_default=True,
    help="auto gives the best plans; aco is the paper's ant colony.",
)
def compare(
    instance: str,
    vehicles: list[int] | None,
    kind: str | None,
    sync: list[str] | None,
    seeds: int,
    output: str | None,
    figure: str | None,
    **options: Any,
) -> None:
    """Solve INSTANCE for each fleet size and sync mode, and print each scenario's best run.

    Whatever is not given stays as in the instance. A scenario without a plan keeps its row. Runs share the
    cores of this machine.

    \b
    Example:
      drt-engine compare morning.json --vehicles 3,4,5 --sync hard,soft,none --seeds 5
    """
    if output is not None:
        require_writable(output, [instance])
    if figure is not None:
        _require_drawable(figure, instance, output)

    from drt_engine import read_instance
    from drt_engine._base.files import write_atomically
    from drt_engine._model.instance import whole_day_fields
    from drt_engine._solver.driver import load_kernels
    from drt_engine._study.batch import option_faults
    from drt_engine._study.compare import run_sweep
    from drt_engine._study.scenarios import read_sweep
    from drt_engine._study.sheet import comparison_sheet, remarks
    from drt_engine._study.table import encode_csv

    with ProgressLine() as line:
        given = read_instance(instance)
        sweep = read_sweep(given, vehicles, kind, sync, seeds, option_faults(None, options))
        load_kernels(options["method"], line.compiling, whole_day=bool(whole_day_fields(given)))
        table = run_sweep(sweep, None, options, line.advanced)

    CTRL_C.hold()  # ending now would leave a draft file behind
    try:
        if output is not None and output != STDOUT:
            write_atomically(output, encode_csv(table))
        if figure is not None:
            write_atomically(figure, _draw(table, _format(figure)))
    finally:
        CTRL_C.release()
    if output == STDOUT:
        show(encode_csv(table))
    else:
        show_sheets([comparison_sheet(table)])
        show("\n".join(map(printable, remarks(table))))
    for path in (output, figure):
        if path not in (None, STDOUT):
            note(f"Wrote {path}")


def _format(figure: str) -> str:
    return os.path.splitext(figure)[1][1:].lower()


def _require_drawable(figure: str, instance: str, output: str | None) -> None:
    if _format(figure) not in FIGURE_FORMATS:
        raise InputError(f"{figure}: name a figure that ends in .png, .svg or .pdf")
    if output is not None and os.path.realpath(output) == os.path.realpath(figure):
        raise InputError(f"{figure}: the figure would overwrite the CSV file; choose another name")
    require_writable(figure, [instance])
    try:
        import drt_engine.plot  # noqa: F401
    except ImportError as error:
        raise InputError(str(error)) from None


def _draw(table: "pd.DataFrame", file_format: str) -> bytes:
    """Whichever comparisons have something to compare. Without pyplot, no display is looked for."""
    from matplotlib.figure import Figure

    from drt_engine import plot

    modes, fleets = table["sync"].nunique(), table["vehicles"].nunique()
    both = modes > 1 and fleets > 1
    figure = Figure(figsize=(7.5, 8.6 if both else 4.6), layout="constrained")
    if fleets > 1:
        plot.fleet_comparison(table, ax=figure.add_subplot(1 + both, 1, 1))
    if modes > 1 or fleets == 1:
        plot.sync_comparison(table, ax=figure.add_subplot(1 + both, 1, 1 + both))
    content = io.BytesIO()
    figure.savefig(content, format=file_format, dpi=150)
    return content.getvalue()
