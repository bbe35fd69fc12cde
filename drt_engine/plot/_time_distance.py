"""The time-distance chart of buses meeting trains."""

from collections import Counter
from itertools import accumulate, pairwise

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MultipleLocator

from drt_engine._base.clock import format_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._model.instance import Station
from drt_engine._model.lookup import Lookup, calls
from drt_engine._model.plan import Plan, Trip
from drt_engine._study.trains import bookings
from drt_engine.plot import _style as style

TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480)
MOST_TICKS = 9
FEW_TRIPS = 12  # up to which lines and markers are drawn at full size


def time_distance(plan: Plan, *, station: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw each trip's distance from a station, by road, against the time of day, with the trains.

    Needs no coordinates. A trip that arrives too late for one of its riders' trains gets a cross.

    Parameters
    ----------
    plan
        Any plan.
    station
        The id of the station to show. By default the one where most trips end.
    ax
        Where to draw. By default a new figure.

    Raises
    ------
    InputError
        If the instance has no such station.
    """
    style.require_plan(plan)
    lookup = Lookup(plan.instance)
    place = _station(lookup, plan, station)
    shown = [position for position, trip in enumerate(plan.trips) if trip.station == place.id]
    trips = [plan.trips[position] for position in shown]
    ax = style.prepare(ax, (9, 4.4))
    ax.set(xlabel="time of day", ylabel="distance from the station (km)")
    name = style.label(place.name or place.id)
    style.set_title(ax, f"Buses meeting trains at {name}" if trips else f"No trip ends at {name}")
    if not trips:
        ax.set(xticks=[], yticks=[])
        return ax

    by_trip, entries = style.trip_colours(plan, shown)
    colours, paths = [by_trip[position] for position in shown], [_path(plan, trip) for trip in trips]
    scale = 1.0 if len(trips) <= FEW_TRIPS else 0.55
    empty = LineCollection([path[:2] for path in paths], colors=colours, linewidths=1.1 * scale)
    empty.set(linestyle=(0, (4, 3)), alpha=0.8 * scale)
    ax.add_collection(empty)
    ax.add_collection(LineCollection([path[1:] for path in paths], colors=colours, linewidths=1.9 * scale))
    stops = [(*point, colour) for path, colour in zip(paths, colours, strict=True) for point in path[1:-1]]
    if stops:
        times, distances, edges = zip(*stops, strict=True)
        ax.scatter(times, distances, 24 * scale**2, "white", edgecolors=edges, linewidths=scale, zorder=3)
    entries.append(style.key("empty leg", color=style.MUTED, linestyle=(0, (4, 3)), linewidth=1))
    entries.append(style.key("pickup", marker="o", linestyle="", color=style.MUTED, mfc="white", ms=5))
    entries += _draw_trains(ax, lookup, place, trips)

    ax.autoscale_view()
    ax.set_ylim(bottom=-0.05 * ax.get_ylim()[1])
    ax.axhline(0, color=style.FAINT, linewidth=0.8, zorder=0)
    start, end = ax.get_xlim()
    step = next((m for m in TICK_MINUTES if end - start <= 60 * m * MOST_TICKS), TICK_MINUTES[-1])
    ax.xaxis.set_major_locator(MultipleLocator(60 * step))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: format_time(round(value), short=True)))
    style.add_legend(ax, entries)
    return ax


def _station(lookup: Lookup, plan: Plan, station: str | None) -> Station:
    if station is None and lookup.stations:
        arrivals = Counter(trip.station for trip in plan.trips)
        return max(lookup.stations.values(), key=lambda row: arrivals[row.id])
    if not isinstance(station, str) or station not in lookup.stations:
        known = ", ".join(map(quote, list(lookup.stations)[:5]))
        raise InputError(f"station: the instance has no station {quote(station)}; name one such as {known}")
    return lookup.stations[station]


def _path(plan: Plan, trip: Trip) -> list[tuple[int, float]]:
    """The time and the kilometres to the station, at the origin, each visit and the station."""
    rows, (seconds, metres) = plan.instance.places, plan.instance.matrices()
    places, times = zip((trip.origin, trip.departure), *calls(trip), strict=True)
    driven = [0, *accumulate(int(metres[rows[here], rows[there]]) for here, there in pairwise(places))]
    path = []
    for place, time, so_far in zip(places, times, driven, strict=True):
        direct = rows[place], rows[trip.station]
        # Where no road leads straight there, the rest of the trip is the only way that is known.
        left = int(metres[direct]) if seconds[direct] >= 0 else driven[-1] - so_far
        path.append((time, 0.0 if place == trip.station else left / 1000))
    return path


def _draw_trains(ax: Axes, lookup: Lookup, station: Station, trips: list[Trip]) -> list[style.Entry]:
    entries = []
    dues = [[due for due, _ in bookings(lookup, trip)] for trip in trips]
    booked = [due for own in dues for due in own]
    first = min([trip.departure for trip in trips] + booked)
    last = max([trip.arrival for trip in trips] + booked)
    departures = {train.departure for train in lookup.trains.values() if train.station == station.id}
    if leaving := sorted(time for time in departures if first <= time - station.transfer_seconds <= last):
        due = [time - station.transfer_seconds for time in leaving]
        ax.vlines(due, 0, 1, transform=ax.get_xaxis_transform(), colors=style.FAINT, linewidths=1, zorder=0)
        ax.plot(leaving, [0] * len(leaving), ">", color=style.INK, markersize=7, zorder=4)
        entries.append(
            style.key("due for a train", marker="|", ms=11, linestyle="", color=style.FAINT, mew=1.4)
        )
        entries.append(style.key("train leaves", marker=">", linestyle="", color=style.INK))
    pairs = [(trip.arrival, own) for trip, own in zip(trips, dues, strict=True) if own]
    if waits := [((arrival, 0), (max(own), 0)) for arrival, own in pairs if max(own) > arrival]:
        ax.add_collection(LineCollection(waits, colors="#a8a8a8", linewidths=4, zorder=1))
        entries.append(style.key("riders wait", color="#a8a8a8", linewidth=4))
    if late := [arrival for arrival, own in pairs if min(own) < arrival]:
        ax.plot(late, [0] * len(late), "x", color=style.ALARM, markersize=8, mew=2, zorder=5)
        entries.append(style.key("a train is missed", marker="x", linestyle="", color=style.ALARM, mew=2))
    return entries
