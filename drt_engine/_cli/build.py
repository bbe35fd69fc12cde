"""``drt-engine build``."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._base.text import printable
from drt_engine._cli.output import STDOUT, require_writable
from drt_engine._cli.terminal import note, show

if TYPE_CHECKING:
    from drt_engine._build.steps import Step

_Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_REQUIRED = ("bookings", "fleet", "gtfs", "date")


def _file(name: str, metavar: str, text: str, **more: Any) -> _Decorator:
    return click.option(name, metavar=metavar, type=click.Path(readable=False), help=text, **more)


def _number(name: str, kind: type, text: str) -> _Decorator:
    return click.option(name, metavar="N" if kind is int else "X", type=kind, help=text)


def _supply_required(context: click.Context, _: click.Parameter, path: str | None) -> str | None:
    """The options that the command requires may stand in the settings file."""
    if path is not None:
        from drt_engine._build.settings_file import with_settings

        context.default_map = {
            name: value for name, value in with_settings({}, path).items() if name in _REQUIRED
        }
    return path


def _pairs(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in texts:
        name, sign, value = text.partition("=")
        if not sign:
            raise click.BadParameter(f"{quote(text)} has no equals sign")
        pairs.setdefault(name.strip(), []).append(value.strip())
    return pairs


@click.command(short_help="Make an instance from bookings, GTFS and a street map.")
@_file("--bookings", "TABLE", "CSV or xlsx with lat, lon, station and train.", required=True)
@_file("--fleet", "TABLE", "CSV or xlsx with seats, depot_lat and depot_lon.", required=True)
@_file("--gtfs", "FEED", "A zip or a folder. Repeat it for rail and bus.", required=True, multiple=True)
@click.option("--date", metavar="YYYY-MM-DD", required=True, help="The service day.")
@_file("--stops", "TABLE", "Your own stops, in place of the feeds' bus and tram stops.")
@_file("--osm", "STREETS", "An OpenStreetMap extract, for driving times and footpaths.")
@_file("--matrix", "FILE", "Your own driving times, such as OSRM's table output.")
@click.option(
    "-o", "--output", metavar="INSTANCE", type=click.Path(readable=False), required=True, help="Save it here."
)
@_file(
    "--settings",
    "FILE",
    "A TOML file with any of these options. The command line takes precedence.",
    is_eager=True,
    callback=_supply_required,
)
@click.option(
    "--preset",
    type=click.Choice(["operator", "none"]),
    help="operator: a buffer, layover, holding, return, longest ride, prices and kerb side, as a real "
    "service needs them. Other options override it.",
)
@click.option(
    "--column",
    "columns",
    metavar="FIELD=HEADER",
    multiple=True,
    callback=_pairs,
    help='Your own header, as in persons="Group size".',
)
@click.option(
    "--value",
    "values",
    metavar="MEANING=WORD",
    multiple=True,
    callback=_pairs,
    help="Your own word, as in cancelled=X.",
)
@click.option("--strict-columns", is_flag=True, help="Fail on an unused column that looks as if it matters.")
@click.option("--strict", is_flag=True, help="Fail on a bad booking instead of setting it aside.")
@click.option("--name", metavar="TEXT", help="A label for the instance.")
@click.option("--encoding", metavar="NAME", help="Of CSV files, such as cp1250.  [default: detected]")
@click.option(
    "--station",
    "stations",
    metavar="ID_OR_NAME",
    multiple=True,
    help="Include it though unbooked. If given once, the bookings need no station column.",
)
@_number("--radius-metres", float, "Keep all stops this near a station.  [default: 3000]")
@_number("--max-walk-metres", int, "The longest walk to a stop.  [default: 500]")
@_number("--walk-speed-kmh", float, "[default: 4.5]")
@_number("--transfer-seconds", int, "Between the bus and the platform.  [default: 180]")
@_number("--speed-factor", float, "Multiplies all driving speeds.  [default: 1]")
@_number("--speed-kmh", float, "For the estimate without --osm or --matrix.  [default: 25]")
@click.option(
    "--sync", type=click.Choice(["hard", "soft", "none"]), help="How buses meet trains.  [default: soft]"
)
@_number("--max-wait-seconds", int, "The longest wait at the station.  [default: 900]")
@_number("--dwell-seconds", int, "At each visit.  [default: 20]")
@_number("--layover-seconds", int, "Between a vehicle's trips.  [default: 0]")
@_number("--max-hold-seconds", int, "The longest that a bus may wait at a stop.  [default: 0]")
@_number("--buffer-seconds", int, "A reserve against delays, before the train.  [default: 0]")
@click.option(
    "--return-to-depot/--no-return-to-depot", default=None, help="Each vehicle ends its day at its depot."
)
@click.option(
    "--kerb",
    type=click.Choice(["right", "left", "any"]),
    help="Call at stops with the kerb on this side. Needs --osm.  [default: any]",
)
@_number("--max-ride-seconds", int, "The longest ride.  [default: no limit]")
@_number("--max-ride-factor", float, "A ride may last so many direct drives.  [default: 0, no limit]")
@_number("--max-ride-extra-minutes", float, "It may last so many minutes more.")
@_number("--wheelchair-boarding-seconds", int, "To get one on or off.  [default: 120]")
@_number("--bike-boarding-seconds", int, "[default: 30]")
@_number("--max-trip-seconds", int, "[default: no limit]")
@_number("--min-trip-metres", int, "[default: no limit]")
@_number("--max-trip-metres", int, "[default: no limit]")
@click.option("--use-all-vehicles", is_flag=True, help="Every vehicle must make a trip.")
@click.option("--wait-per-request", is_flag=True, help="Price a party's wait once, not once a person.")
@_number("--walk-weight", float, "The price of a person-minute of walking.  [default: 1]")
@_number("--ride-weight", float, "Of riding.  [default: 1]")
@_number("--wait-weight", float, "Of waiting for the train.  [default: 1]")
@_number("--drive-weight", float, "Of a vehicle-minute.  [default: 0]")
@_number("--km-weight", float, "Of a vehicle-kilometre.  [default: 0]")
@_number("--fixed-cost", float, "Of using a vehicle, where the fleet states none.  [default: 0]")
def build(output: str, settings: str | None, return_to_depot: bool | None, **flags: Any) -> None:
    """Make an instance for one day from an operator's files.

    A bad booking is reported with its row and cause, and kept in the instance under "rejected". With --osm,
    the streets that the report draws are saved beside the instance, as NAME.streets.npz.

    \b
    Example:
      drt-engine build --bookings bookings.csv --fleet fleet.csv --gtfs rail.zip \\
        --osm streets.osm.pbf --date 2027-03-10 --preset operator -o morning.json
    """
    from drt_engine._build.options import Sources, read_settings
    from drt_engine._build.presets import with_preset
    from drt_engine._build.settings_file import as_arguments, with_settings
    from drt_engine._build.steps import make_instance
    from drt_engine._formats.instance.writer import to_json
    from drt_engine._output.text.summary import aligned, instance_rows

    given = {
        name: value for name, value in flags.items() if value is not False and value not in (None, (), {})
    }
    options = with_preset(with_settings(as_arguments(given) | {"return_to_depot": return_to_depot}, settings))
    sources = Sources(**{field: options.pop(field, None) for field in Sources._fields})
    files = sources.bookings, sources.fleet, sources.stops, sources.osm, sources.matrix, settings
    require_writable(output, filter(None, [*files, *sources.gtfs]))
    _keep_matrix(sources.matrix, output)
    reports: list[object] = []
    checked = read_settings(on_columns=reports.append, **options)
    notes: list[str] = []
    remarks: list[str] = []
    try:
        with _steps() as step:
            instance = make_instance(sources, checked, notes, remarks, step)
    finally:
        for line in "\n".join(map(str, reports)).splitlines():
            note(line)
        for text in notes:
            note(f"Warning: {text}")
    for text in remarks:
        note(text)
    if output == STDOUT:
        show(to_json(instance.to_dict()).encode())
        return
    instance.write(output)
    show(aligned(instance_rows(instance)))
    note(f"Wrote {output}")


def _keep_matrix(matrix: str | None, output: str) -> None:
    """A large instance's own matrices go to a file beside it, which must not be the one given."""
    beside = f"{output.removesuffix('.json')}.travel.npz"
    if matrix and os.path.realpath(matrix) == os.path.realpath(beside):
        raise InputError(f"{output}: its matrices could overwrite the input {matrix}; choose another name")


@contextmanager
def _steps() -> Iterator["Step"]:
    """A bar for each step on a terminal, and else a line."""
    if not sys.stderr.isatty():

        def announce(name: str) -> Callable[[float], object]:
            note(name)
            return lambda _: None

        yield announce
        return

    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(16),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console, redirect_stdout=False) as display:
        console.show_cursor()  # Ctrl-C ends the process with no chance to bring it back

        def start(name: str | None) -> Callable[[float], object]:
            for earlier in display.task_ids:
                display.update(earlier, total=1, completed=1)
            if name is None:
                return lambda _: None
            task = display.add_task(printable(name), total=None)
            return lambda done: display.update(task, total=1, completed=min(done, 0.99))

        yield start
        start(None)
