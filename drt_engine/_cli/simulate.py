"""``drt-engine simulate``."""

from typing import Any

import click

from drt_engine._cli.output import STDOUT, require_writable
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
    "--improve-seconds", metavar="X", type=float, help="Of search after each booking.  [default: 0.02]"
)
@click.option("--hindsight-seconds", metavar="X", type=float, help="For solve.  [default: suits the size]")
@click.option("--margin-seconds", metavar="N", type=int, help="Half a pickup interval.  [default: 180]")
@click.option("--seed", metavar="N", type=int, help="Of the lead times and the searches.  [default: 0]")
def simulate(instance: str, output: str | None, **options: Any) -> None:
    """Replay INSTANCE as a live service, which promises each rider a stop and a time at once.

    Prints the share accepted, the answer times, and the cost beside planning with all requests known.

    \b
    Example, for what a deadline of one hour is worth:
      drt-engine simulate morning.json --lead-minutes 15 120
      drt-engine simulate morning.json --lead-minutes 15 120 --deadline-minutes 60
    """
    if output is not None:
        require_writable(output, [instance])

    from drt_engine import simulate as replay
    from drt_engine._formats.plan.writer import encode_plan

    with ProgressLine("Booking") as line:
        given = {name: value for name, value in options.items() if value is not None}
        result = replay(instance, **given, on_progress=line.advanced)
    if output == STDOUT:
        show(encode_plan(result.plan))
        return
    if output is not None:
        result.plan.write(output)
    show(result.summary())
    if output is not None:
        note(f"Wrote {output}")
