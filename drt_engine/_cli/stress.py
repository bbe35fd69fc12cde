"""``drt-engine stress``."""

from functools import partial
from typing import Any

import click

from drt_engine._cli.figure import drawn, require_drawable
from drt_engine._cli.output import STDOUT, require_writable, write_files
from drt_engine._cli.progress import ProgressLine
from drt_engine._cli.terminal import show, show_sheets


@click.command(short_help="Replay a plan in slower traffic: who misses a train?")
@click.argument("instance", type=click.Path(readable=False))
@click.argument("plan", type=click.Path(readable=False))
@click.option("--slower-percent", metavar="X", type=float, help="How much longer drives take.  [default: 10]")
@click.option(
    "--spread-percent", metavar="X", type=float, help="Make delays random, with this standard deviation."
)
@click.option("--replays", metavar="N", type=int, help="Random days to draw.  [default: 1000]")
@click.option("--seed", metavar="N", type=int, help="Of the random days.  [default: 0]")
@click.option(
    "-o",
    "--output",
    metavar="CSV",
    type=click.Path(readable=False),
    help="Save a table as CSV. With -, print the CSV instead of the summary.",
)
@click.option(
    "--table",
    type=click.Choice(["riders", "trips", "vehicles", "replays"]),
    help="The table that -o saves.  [default: riders]",
)
@click.option(
    "--figure", metavar="FILE", type=click.Path(readable=False), help="Save a chart: .png, .svg or .pdf."
)
def stress(
    instance: str, plan: str, output: str | None, table: str | None, figure: str | None, **options: Any
) -> None:
    """Replay PLAN for INSTANCE in slower traffic.

    Prints the weakest trips, how many persons miss their train, and how late the pickups are. No bus leaves
    a call early, and lateness carries along its duty until holds, layovers or the buffer absorb it.

    \b
    Examples:
      drt-engine stress town.json plan.json --slower-percent 20
      drt-engine stress town.json plan.json --spread-percent 15 -o riders.csv
    """
    if table is not None and output is None:
        raise click.UsageError("--table chooses what -o saves; add -o FILE, or -o - to print it.")
    if output is not None:
        require_writable(output, [instance, plan])
    if figure is not None:
        require_drawable(figure, [instance, plan], output)

    import drt_engine
    from drt_engine._study.csv_text import encode_csv
    from drt_engine._study.stress.summary import weakest_sheet

    with ProgressLine("Replaying") as line:
        given = {name: value for name, value in options.items() if value is not None}
        result = drt_engine.stress(instance, plan, **given, on_progress=line.advanced)

    files = {}
    if output is not None:
        files[output] = encode_csv(getattr(result, table or "riders"))
    if figure is not None:
        files[figure] = drawn(figure, [partial(drt_engine.plot.weakest_trips, result)])
    with write_files(files):
        if output != STDOUT:
            if sheet := weakest_sheet(result):
                show_sheets([sheet])
            show(result.summary())
