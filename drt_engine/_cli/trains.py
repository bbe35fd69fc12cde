"""``drt-engine trains``."""

import csv
import io

import click

from drt_engine._base.cells import spreadsheet_safe
from drt_engine._base.text import printable
from drt_engine._cli.terminal import note, show


@click.command(short_help="List a station's trains from a GTFS feed.")
@click.option(
    "--gtfs", metavar="FEED", type=click.Path(readable=False), required=True, help="A zip or a folder."
)
@click.option("--station", metavar="ID_OR_NAME", required=True, help="A stop_id or a name of stops.txt.")
@click.option("--date", metavar="YYYY-MM-DD", required=True, help="The day of travel.")
@click.option("--arrivals", is_flag=True, help="List the trains that let riders off, not the departures.")
def trains(gtfs: str, station: str, date: str, arrivals: bool) -> None:
    """Print the departures that a rider can board at a station on a date, or the arrivals, as CSV.

    The day before's train at 25:10 is listed at 01:10:00, and this day's at 25:10:00.

    \b
    Example:
      drt-engine trains --gtfs feed.zip --station Central --date 2025-10-15
    """
    from drt_engine._sources.gtfs.api import departure_table

    notes: list[str] = []
    try:
        table = departure_table(gtfs, station, date, notes, arrivals)
    finally:
        for warning in notes:
            note(f"Warning: {warning}")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows([spreadsheet_safe(printable(cell)) for cell in row] for row in table.to_numpy())
    show(text.getvalue().encode())
    if table.empty:
        nothing = "Nothing lets riders off" if arrivals else "Nothing can be boarded"
        note(f"{nothing} at {station} on {date}; try another date or platform")
