"""``drt-engine solve``."""

from typing import TYPE_CHECKING, Any

import click

from drt_engine._cli.interrupt import CTRL_C
from drt_engine._cli.output import STDOUT, require_writable
from drt_engine._cli.progress import ProgressLine
from drt_engine._cli.terminal import note, show, show_sheets

if TYPE_CHECKING:
    from drt_engine._model.plan import Plan


@click.command(short_help="Plan an instance and print the timetable.")
@click.argument("instance", type=click.Path(readable=False), required=False)
@click.option("--example", is_flag=True, help="Solve the packaged example instead of INSTANCE.")
@click.option(
    "-o",
    "--output",
    metavar="PLAN",
    type=click.Path(readable=False),
    help="Save the plan as JSON. With -, print the JSON instead of the timetable.",
)
@click.option("--time-limit", metavar="SECONDS", type=float, help="Search this long, compilation aside.")
@click.option("--iterations", metavar="N", type=int, help="Stop after this many iterations.")
@click.option("--seed", metavar="N", type=int, default=0, show_default=True, help="Seed of the search.")
@click.option("--workers", metavar="N", type=int, help="Threads to search with.  [default: the usable cores]")
@click.option(
    "--method",
    type=click.Choice(["auto", "aco"]),
    default="auto",
    show_default=True,
    help="auto gives the best plans; aco is the paper's ant colony.",
)
@click.option(
    "--start",
    metavar="PLAN",
    type=click.Path(readable=False),
    help="Continue from this plan, repaired where the instance has changed.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print the summary without the timetable.")
def solve(instance: str | None, example: bool, output: str | None, quiet: bool, **options: Any) -> None:
    """Plan INSTANCE, a JSON file, and print each vehicle's timetable.

    With no limit, the search stops after a number of iterations that suits the size. Ctrl-C stops it early
    and keeps the best plan so far. The first run after installing compiles the search, which takes a while.

    \b
    Examples:
      drt-engine solve --example
      drt-engine solve morning.json --time-limit 10 -o plan.json
    """
    if example == (instance is not None):
        raise click.UsageError("Give either INSTANCE or --example.")
    if output is not None:
        require_writable(output, [] if instance is None else [instance])

    from drt_engine._formats.plan.writer import encode_plan
    from drt_engine._output.text.timetable import timetable

    try:
        plan = _search(instance, options)
        if output == STDOUT:
            show(encode_plan(plan))
            return
        if output is not None:
            plan.write(output)
    finally:
        CTRL_C.release()
    if not quiet:
        show_sheets(list(timetable(plan)))
    show(plan.summary())
    if output is not None:
        note(f"Wrote {output}")


def _search(path: str | None, options: dict[str, Any]) -> "Plan":
    from drt_engine import example, read_instance
    from drt_engine._solver.api import run

    with ProgressLine() as line:

        def on_tick(fraction: float) -> bool:
            # Ticks begin once there is a plan to lose.
            CTRL_C.hold()
            line.advanced(fraction)
            return CTRL_C.pressed

        instance = example() if path is None else read_instance(path)
        return run(instance, **options, on_progress=line.improved, on_compile=line.compiling, on_tick=on_tick)
