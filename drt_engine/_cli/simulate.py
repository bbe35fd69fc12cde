"""``drt-engine simulate``."""

import os
from typing import Any

import click

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._cli.output import STDOUT, require_writable, write_files
from drt_engine._cli.progress import ProgressLine
from drt_engine._cli.terminal import note, show


@click.command(short_help="Book the requests one by one, and compare with hindsight.")
@click.argument("instance", type=click.Path(readable=False))
@click.option(
    "-o", "--output", metavar="PLAN", type=click.Path(readable=False), help="Save the day as it was run."
)
@click.option(
    "--lead-minutes",
    metavar="LEAST MOST",
    type=(float, float),
    help="How long before its train a request without booked_at is booked.  [default: 45 120]",
)
@click.option(
    "--deadline-minutes", metavar="X", type=float, help="Bring later bookings forward to this lead."
)
@click.option(
    "--improve-seconds", metavar="X", type=float, help="Of search after each event.  [default: 0.02]"
)
@click.option("--hindsight-seconds", metavar="X", type=float, help="For solve.  [default: suits the size]")
@click.option("--margin-seconds", metavar="N", type=int, help="Half a pickup interval.  [default: 180]")
@click.option("--seed", metavar="N", type=int, help="Of the day's events and the searches.  [default: 0]")
@click.option("--cancel-share", metavar="X", type=float, help="Of the requests, from 0 to 1.  [default: 0]")
@click.option("--late-share", metavar="X", type=float, help="Of the trains, from 0 to 1.  [default: 0]")
@click.option(
    "--late-minutes", metavar="LEAST MOST", type=(float, float), help="Of a late train.  [default: 2 10]"
)
@click.option(
    "--notice-minutes",
    metavar="X",
    type=float,
    help="How long before a train's time its delay is known.  [default: 15]",
)
@click.option("--repeatable", is_flag=True, help="Count iterations, so that each run gives the same day.")
@click.option(
    "--output-instance",
    metavar="INSTANCE",
    type=click.Path(readable=False),
    help="Save the instance of the day as it was run, which its plan needs after cancellations or delays.",
)
def simulate(instance: str, output: str | None, output_instance: str | None, **options: Any) -> None:
    """Replay INSTANCE as a live service, which promises each rider a stop and a time at once.

    Prints the share accepted, the answer times, the broken promises, and the cost beside planning with
    everything known.

    \b
    Examples, for what a deadline of one hour is worth, and for a bad day:
      drt-engine simulate morning.json --lead-minutes 15 120
      drt-engine simulate morning.json --lead-minutes 15 120 --deadline-minutes 60
      drt-engine simulate day.json --cancel-share 0.1 --late-share 0.2
    """
    outputs = [path for path in (output, output_instance) if path is not None]
    for path in outputs:
        require_writable(path, [instance])
    if output_instance == STDOUT or len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise InputError(
            f"--output-instance: {quote(output_instance)} cannot be used; name a file of its own"
        )

    from drt_engine import simulate as replay
    from drt_engine._formats.plan.writer import encode_plan

    with ProgressLine("Booking") as line:
        given = {name: value for name, value in options.items() if value is not None}
        result = replay(instance, **given, on_progress=line.advanced)
    if output_instance is not None:
        result.plan.instance.write(output_instance)
    with write_files({} if output is None else {output: encode_plan(result.plan)}):
        if output != STDOUT:
            show(result.summary())
    if output_instance is not None:
        note(f"Wrote {output_instance}")
    elif output is not None and (result.cancelled or result.delays):
        note("The plan is for the day as it was run. To check it or report on it, add --output-instance.")
