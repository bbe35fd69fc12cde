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
@click.option("--stops", metavar="N", type=int, help="In all.  [default: one for two to four requests]")
@click.option("--vehicles", metavar="N", type=int, help="In all.  [default: enough for nearly everybody]")
@click.option("--seats", metavar="N", type=int, help="Of each vehicle.  [default: 16]")
@click.option("--max-trips", metavar="N", type=int, help="Of each vehicle.  [default: no limit]")
@click.option(
    "--sync", type=click.Choice(["hard", "soft", "none"]), help="How buses meet trains.  [default: hard]"
)
@click.option(
    "--home-share", metavar="X", type=float, help="Of the requests ride home, 0 to 1.  [default: 0]"
)
@click.option("--hours", metavar="N", type=int, help="How long trains run, 2 to 24.  [default: 2]")
@click.option("--max-hold-seconds", metavar="N", type=int, help="Longest hold before a visit.  [default: 0]")
@click.option("--return-to-depot", is_flag=True, help="Each bus ends its day where it starts.")
@click.option(
    "--wheelchair-share", metavar="X", type=float, help="Of the parties bring one, 0 to 1.  [default: 0]"
)
@click.option("--bike-share", metavar="X", type=float, help="Of the parties bring one, 0 to 1.  [default: 0]")
@click.option(
    "--max-ride-factor",
    metavar="X",
    type=float,
    help="Longest ride: X times the direct drive, plus 5 minutes.  [default: no limit]",
)
@click.option("--buffer-seconds", metavar="N", type=int, help="Reserve before each train.  [default: 0]")
@click.option(
    "--break-seconds",
    metavar="N",
    type=int,
    help="Length of each driver's breaks, up to 5400.  [default: none]",
)
def generate(requests: int, output: str, **options: Any) -> None:
    """Make a random morning peak or whole day of REQUESTS bookings (default 100), as JSON.

    The same options give the same instance.

    \b
    Examples:
      drt-engine generate 200 --seed 1 -o town.json
      drt-engine generate 600 --home-share 0.5 --hours 16 --max-hold-seconds 300 -o day.json
      drt-engine generate 600 --hours 16 --wheelchair-share 0.05 --break-seconds 1800 -o rules.json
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
