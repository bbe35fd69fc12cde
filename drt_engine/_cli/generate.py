"""``drt-engine generate``."""

from typing import Any

import click

from drt_engine._cli.output import STDOUT, require_writable
from drt_engine._cli.terminal import note, show


@click.command(short_help="Make a random instance of any size.")
@click.argument("requests", type=int, default=100)
@click.option(
    "-o",
    "--output",
    metavar="INSTANCE",
    type=click.Path(readable=False),
    default=STDOUT,
    help="Save the instance here instead of printing it.",
)
@click.option("--seed", metavar="N", type=int, help="Chooses the map and the demand.  [default: 0]")
@click.option("--stations", metavar="N", type=int, help="Each with a depot.  [default: one for 400 requests]")
@click.option("--stops", metavar="N", type=int, help="In all.  [default: about one for two requests]")
@click.option("--vehicles", metavar="N", type=int, help="In all.  [default: enough for nearly everybody]")
@click.option("--seats", metavar="N", type=int, help="Of each vehicle.  [default: 16]")
@click.option("--max-trips", metavar="N", type=int, help="Of each vehicle.  [default: no limit]")
@click.option(
    "--sync", type=click.Choice(["hard", "soft", "none"]), help="How buses meet trains.  [default: hard]"
)
def generate(requests: int, output: str, **options: Any) -> None:
    """Make a random morning peak of REQUESTS bookings (default 100), as JSON.

    The same options give the same instance.

    \b
    Example:
      drt-engine generate 200 --seed 1 -o town.json
    """
    require_writable(output)

    from drt_engine import generate as make
    from drt_engine._formats.instance.writer import to_json

    instance = make(requests, **{name: value for name, value in options.items() if value is not None})
    if output == STDOUT:
        show(to_json(instance.to_dict()).encode())
    else:
        instance.write(output)
        note(f"Wrote {output}")
