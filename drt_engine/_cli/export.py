"""``drt-engine export``."""

import click

from drt_engine._cli.terminal import note


@click.command(short_help="Write driver sheets, a rider table and GeoJSON.")
@click.argument("instance", type=click.Path(readable=False))
@click.argument("plan", type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    metavar="FOLDER",
    type=click.Path(readable=False),
    required=True,
    help="Write the files here. It is created if need be.",
)
@click.option(
    "--no-contacts", is_flag=True, help="Leave riders' phone numbers and notes off the driver sheets."
)
def export(instance: str, plan: str, output: str, no_contacts: bool) -> None:
    """Write what drivers, riders and maps need of PLAN, which must keep every rule of INSTANCE.

    \b
    drivers.html              a sheet to print for each vehicle
    riders.csv, riders.xlsx   each rider's stop, times, vehicle and train
    plan.geojson              routes, returns, walks, chosen stops, stations and depots

    \b
    Example:
      drt-engine export town.json plan.json -o morning
    """
    from drt_engine._output.export.steps import write_export

    paths, notes = write_export(instance, plan, output, contacts=not no_contacts)
    for text in notes:
        note(f"Warning: {text}")
    for path in paths:
        note(f"Wrote {path}")
