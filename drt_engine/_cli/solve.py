"""``drt-engine solve``."""

import shlex
import sys
from os.path import realpath
from typing import TYPE_CHECKING, Any

import click

from drt_engine._base.text import printable
from drt_engine._cli.interrupt import CTRL_C
from drt_engine._cli.method import colony_option, method_option
from drt_engine._cli.output import STDOUT, require_writable
from drt_engine._cli.progress import ProgressLine
from drt_engine._cli.terminal import count_rows, note, note_sheets, show, show_sheets

if TYPE_CHECKING:
    from drt_engine._model.plan import Plan

MOST_UNASKED_ROWS = 40  # about a screen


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
@method_option
@colony_option
@click.option(
    "--start",
    metavar="PLAN",
    type=click.Path(readable=False),
    help="Continue from this plan, repaired where the instance has changed.",
)
@click.option(
    "--keep-promises",
    is_flag=True,
    help="Keep the stops, times and vehicles that riders were told of in --start, and list whom to ring.",
)
@click.option(
    "--margin-seconds",
    metavar="N",
    type=int,
    help="How long after the time told a bus may come.  [default: 180]",
)
@click.option(
    "--changes", metavar="FILE", type=click.Path(readable=False), help="Save the list of whom to ring as CSV."
)
@click.option("-q", "--quiet", is_flag=True, help="Print the summary without the timetable.")
@click.option("--timetable", "whole", is_flag=True, help="Print the timetable on a terminal, however long.")
def solve(
    instance: str | None,
    example: bool,
    output: str | None,
    changes: str | None,
    quiet: bool,
    whole: bool,
    **options: Any,
) -> None:
    """Plan INSTANCE, a JSON file, and print each vehicle's timetable.

    On a terminal, a long timetable is left out unless you ask for it. A pipe or a file gets all of it.

    With no limit, the search stops after a number of iterations that suits the size. Ctrl-C stops it early
    and keeps the best plan so far. The first run after installing compiles the search, which takes a while.

    \b
    Examples:
      drt-engine solve --example
      drt-engine solve morning.json --time-limit 10 -o plan.json
      drt-engine solve edited.json --start plan.json --keep-promises -o new.json
    """
    if example == (instance is not None):
        raise click.UsageError("Give either INSTANCE or --example.")
    if quiet and whole:
        raise click.UsageError("Give either --quiet or --timetable.")
    if output is not None:
        require_writable(output, [] if instance is None else [instance])
    if options["keep_promises"] and options["start"] is None:
        raise click.UsageError("--keep-promises needs --start PLAN, the plan that riders were told of.")
    if not options["keep_promises"] and (changes is not None or options["margin_seconds"] is not None):
        raise click.UsageError("--changes and --margin-seconds need --keep-promises.")
    if changes is not None:
        if not changes.lower().endswith(".csv") or (output and realpath(output) == realpath(changes)):
            raise click.UsageError("Give --changes a file of its own, with a name that ends in .csv.")
        require_writable(changes, filter(None, (instance, options["start"])))

    from drt_engine._formats.plan.writer import encode_plan
    from drt_engine._output.text.timetable import timetable

    try:
        plan = _search(instance, options)
        if changes is not None:  # first, as the plan may replace the only one that it can be made from
            _write_changes(plan, changes)
        if output == STDOUT:
            show(encode_plan(plan))
            if options["keep_promises"]:
                _show_changes(plan, aside=True)
            return
        if output is not None:
            plan.write(output)
    finally:
        CTRL_C.release()
    sheets = [] if quiet else list(timetable(plan))
    too_long = not whole and sys.stdout.isatty() and count_rows(sheets) > MOST_UNASKED_ROWS
    if not too_long:
        show_sheets(sheets)
    show(plan.summary())
    if too_long:
        show(_how_to_see(count_rows(sheets), instance, output))
    if options["keep_promises"]:
        show("")
        _show_changes(plan, aside=False)
    for path in filter(None, (output, changes)):
        note(f"Wrote {path}")


def _write_changes(plan: "Plan", path: str) -> None:
    from drt_engine._base.files import write_atomically
    from drt_engine._output.export.changes import changes_table
    from drt_engine._output.export.spreadsheets import to_csv

    write_atomically(path, to_csv(changes_table(plan)))


def _show_changes(plan: "Plan", *, aside: bool) -> None:
    """`aside` is on stderr."""
    from drt_engine._output.export.changes import changes_notes, changes_sheets

    (note_sheets if aside else show_sheets)(list(changes_sheets(plan)))
    for line in changes_notes(plan):
        (note if aside else show)(printable(line))


def _how_to_see(rows: int, instance: str | None, output: str | None) -> str:
    lines = [
        "",
        f"The timetable has {rows:,} rows. To see it, add --timetable or pipe the output.",
    ]
    if instance is not None and output is not None:
        files = printable(shlex.join([instance, output]))
        lines.append(f"For a map and every rider:  drt-engine report {files}")
        lines.append(f"For the weakest trips:      drt-engine stress {files}")
    elif output is None:
        lines.append("To keep the plan for report, export and stress, add -o plan.json.")
    return "\n".join(lines)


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
