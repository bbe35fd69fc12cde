"""``drt-engine report``."""

import click

from drt_engine._cli.output import STDOUT, require_writable
from drt_engine._cli.terminal import note, show


@click.command(short_help="Show a plan on a map, as one web page.")
@click.argument("instance", type=click.Path(readable=False))
@click.argument("plan", type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    metavar="PAGE",
    type=click.Path(readable=False),
    default="report.html",
    show_default=True,
    help="Save the page here, or print it with -.",
)
def report(instance: str, plan: str, output: str) -> None:
    """Write PLAN for INSTANCE as one web page that works offline.

    It has a map, a timeline of the vehicles against the trains, the headline figures and every rider. It
    shows riders' names and homes, so share it as you would the bookings.

    \b
    Example:
      drt-engine report town.json plan.json -o report.html
    """
    require_writable(output, [instance, plan])

    from drt_engine._base.files import write_atomically
    from drt_engine._output.report.compose import compose

    page = compose(instance, plan)
    for warning in page.warnings:
        note(f"Warning: {warning}")
    if output == STDOUT:
        show(page.html.encode())
    else:
        write_atomically(output, page.html)
        note(f"Wrote {output}")
