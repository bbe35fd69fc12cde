"""``drt-engine compare``."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from drt_engine._base.text import printable
from drt_engine._cli.figure import drawn, require_drawable
from drt_engine._cli.method import colony_option, method_option
from drt_engine._cli.output import STDOUT, require_writable, write_files
from drt_engine._cli.progress import ProgressLine
from drt_engine._cli.terminal import show, show_sheets

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def _words(ctx: click.Context, param: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [word.strip() for word in text.split(",")]


def _numbers(kind: type, wanted: str) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    def read(ctx: click.Context, param: click.Parameter, text: str | None) -> list[Any] | None:
        try:
            return None if text is None else [kind(word) for word in text.split(",")]
        except ValueError:
            raise click.BadParameter(f"give {wanted}") from None

    return read


_WHOLE = _numbers(int, "whole numbers with commas between them, such as 3,4,5")
_REAL = _numbers(float, "numbers with commas between them, such as 0,0.5,2")


@click.command(short_help="Compare fleet sizes, buffers and ways to meet the train.")
@click.argument("instance", type=click.Path(readable=False))
@click.option("--vehicles", metavar="N,N", callback=_WHOLE, help="Counts to try for one kind of vehicle.")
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
@method_option
@colony_option
@click.option("--buffer-seconds", metavar="N,N", callback=_WHOLE, help="Buffers before the train to try.")
@click.option("--km-weight", metavar="X,X", callback=_REAL, help="Weights of a kilometre to try.")
def compare(
    instance: str,
    vehicles: list[int] | None,
    kind: str | None,
    sync: list[str] | None,
    seeds: int,
    output: str | None,
    figure: str | None,
    buffer_seconds: list[int] | None,
    km_weight: list[float] | None,
    **options: Any,
) -> None:
    """Solve INSTANCE for each combination of the given values, and print each scenario's best run.

    Whatever is not given stays as in the instance. A scenario without a plan keeps its row. Runs share the
    cores of this machine.

    \b
    Examples:
      drt-engine compare morning.json --vehicles 3,4,5 --sync hard,soft,none --seeds 5
      drt-engine compare morning.json --buffer-seconds 0,60,120 --km-weight 0,2
    """
    if output is not None:
        require_writable(output, [instance])
    if figure is not None:
        require_drawable(figure, [instance], output)

    from drt_engine import read_instance
    from drt_engine._solver.arrays import switches_of
    from drt_engine._solver.colony.parameters import as_colony
    from drt_engine._solver.colony.search import further_kernels
    from drt_engine._solver.driver import load_kernels
    from drt_engine._study.batch import option_faults
    from drt_engine._study.compare import run_sweep
    from drt_engine._study.csv_text import encode_csv
    from drt_engine._study.scenarios import read_sweep
    from drt_engine._study.sheet import comparison_sheet, remarks

    with ProgressLine() as line:
        given = read_instance(instance)
        faults = option_faults(None, options)
        sweep = read_sweep(given, vehicles, kind, sync, buffer_seconds, km_weight, seeds, faults)
        more = further_kernels(as_colony(options["colony"]))
        load_kernels(options["method"], line.compiling, *more, switches=switches_of(given))
        table = run_sweep(sweep, None, options, line.advanced)

    files = {}
    if output is not None:
        files[output] = encode_csv(table)
    if figure is not None:
        files[figure] = drawn(figure, _charts(table))
    with write_files(files):
        if output != STDOUT:
            show_sheets([comparison_sheet(table)])
            show("\n".join(map(printable, remarks(table))))


def _charts(table: "pd.DataFrame") -> list[Callable[..., "Axes"]]:
    """Whichever comparisons have something to compare."""
    from drt_engine import plot

    modes, fleets = table["sync"].nunique(), table["vehicles"].nunique()
    charts = [plot.fleet_comparison] * (fleets > 1) + [plot.sync_comparison] * (modes > 1 or fleets == 1)
    if "km_weight" in table:
        charts = [plot.punctuality_comparison]
    return [partial(chart, table) for chart in charts]
