"""The time-distance chart of buses meeting trains."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MultipleLocator

from drt_engine._base.clock import HORIZON, format_time, parse_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._model.instance import Station
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan, Trip
from drt_engine._output.calls import Call, calls_of, trains_met
from drt_engine.plot import _style as style
from drt_engine.plot._trips import (
    EMPTY_DASHES,
    STOP_MARKS,
    Point,
    Stretch,
    draw_returns,
    lines,
    returns_after,
    stretches,
    use_of,
)

TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480)
MOST_TICKS = 9
LONG_SECONDS = 5 * 3600
FEW_TRIPS = 12  # up to which lines and markers are drawn at full size


class Meeting(NamedTuple):
    """The look of the trains at one kind of call."""

    sign: int  # 1 where riders go from the train to the bus, -1 the other way
    marker: str
    fill: str
    train: str
    line: str
    dashes: str


MEETINGS = {
    "arrival": Meeting(-1, ">", style.INK, "train leaves", "due for a train", "-"),
    "boarding": Meeting(1, ">", "white", "train arrives", "ready after a train", ":"),
}


def time_distance(
    plan: Plan,
    *,
    station: str | None = None,
    ax: Axes | None = None,
    period: tuple[int | str, int | str] | None = None,
) -> Axes:
    """Draw each trip's distance from a station, by road, against the time of day, with the trains.

    Needs no coordinates. A trip that misses one of its riders' trains gets a cross.

    Parameters
    ----------
    plan
        Any plan.
    station
        The id of the station to show. By default the one where most trips call.
    ax
        Where to draw. By default a new figure.
    period
        Two times of day, such as ``("16:00", "18:00")``, to draw only the trips that run between them.

    Raises
    ------
    InputError
        If the instance has no such station, or `period` is not two times in order.
    """
    style.require_plan(plan)
    lookup = Lookup(plan.instance)
    place = _station(lookup, plan, station)
    opens, closes = _period(period)
    shown = [
        position
        for position, trip in enumerate(plan.trips)
        if place.id in _stations(trip)
        and (period is None or (trip.departure <= closes and opens <= trip.arrival))
    ]
    trips = [plan.trips[position] for position in shown]
    ax = style.prepare(ax, (9, 4.4))
    ax.set(xlabel="time of day", ylabel="distance from the station (km)")
    name = style.label(place.name or place.id)
    nothing = f"No trip ends at {name}" if period is None else f"No trip calls at {name} in this period"
    style.set_title(ax, f"Buses meeting trains at {name}" if trips else nothing)
    if not trips:
        ax.set(xticks=[], yticks=[])
        return ax

    by_trip, entries = style.trip_colours(plan, shown)
    colours, calls = (
        [by_trip[position] for position in shown],
        [list(calls_of(lookup, trip)) for trip in trips],
    )
    scale = 1.0 if len(trips) <= FEW_TRIPS else 0.55
    entries += _draw_trips(ax, lookup, place, trips, calls, colours, scale)
    backs = []
    for position, back in returns_after(plan, shown).items():
        ends = zip(
            (back.departure, back.arrival), _distances(lookup, [back.origin, back.depot], place), strict=True
        )
        backs.append(Stretch(list(ends), by_trip[position]))
    entries += draw_returns(ax, backs, scale)
    entries += _draw_trains(
        ax, lookup, place, trips, [c for own in calls for c in own if c.place == place.id]
    )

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
        served = Counter(station for trip in plan.trips for station in _stations(trip))
        return max(lookup.stations.values(), key=lambda row: served[row.id])
    if not isinstance(station, str) or station not in lookup.stations:
        known = ", ".join(map(quote, list(lookup.stations)[:5]))
        raise InputError(f"station: the instance has no station {quote(station)}; name one such as {known}")
    return lookup.stations[station]


def _period(period: object) -> tuple[int, int]:
    if period is None:
        return 0, HORIZON
    if isinstance(period, tuple | list) and len(period) == 2:
        try:
            opens, closes = map(parse_time, period)
        except InputError as error:
            raise InputError(f"period: {error.faults[0]}") from None
        if opens <= closes:
            return opens, closes
    raise InputError(f'period: {quote(period)} is not two times in order; write it like ("16:00", "18:00")')


def _stations(trip: Trip) -> set[str | None]:
    return {trip.station, trip.boarding.station if trip.boarding else None}


def _distances(lookup: Lookup, places: Sequence[str], station: Station) -> list[float]:
    """The kilometres to the station from each place of a way."""
    legs = [lookup.leg(here, there) for here, there in pairwise(places)]
    driven = [0, *accumulate(leg.metres if leg else 0 for leg in legs)]
    at_station = max(
        (so_far for place, so_far in zip(places, driven, strict=True) if place == station.id), default=0
    )
    distances = []
    for place, so_far in zip(places, driven, strict=True):
        direct = lookup.leg(place, station.id)
        # Where no road leads straight there, the way itself is the only one that is known.
        distances.append((direct.metres if direct else abs(at_station - so_far)) / 1000)
    return distances


def _draw_trips(
    ax: Axes,
    lookup: Lookup,
    station: Station,
    trips: Sequence[Trip],
    calls: Sequence[Sequence[Call]],
    colours: Sequence[str],
    scale: float,
) -> list[style.Entry]:
    paths, holds = [], []
    stops: dict[tuple[bool, bool], list[tuple[int, float, str]]] = {use: [] for use in STOP_MARKS}
    for trip, own, colour in zip(trips, calls, colours, strict=True):
        start, *distances = _distances(lookup, [trip.origin, *(call.place for call in own)], station)
        path: list[tuple[Point, int]] = [((trip.departure, start), 0)]
        for call, km in zip(own, distances, strict=True):
            if call.hold:
                holds.append([(call.time - call.hold, km), (call.time, km)])
                path.append(((call.time - call.hold, km), path[-1][1]))
            path.append(((call.time, km), call.persons))
            if call.kind == "visit":
                stops[use_of([call])].append((call.time, km, colour))
        paths.append(path)

    empty, loaded = stretches(paths, colours)
    ax.add_collection(
        LineCollection(**lines(empty), linewidths=1.1 * scale, linestyles=[EMPTY_DASHES], alpha=0.8 * scale)
    )
    ax.add_collection(LineCollection(**lines(loaded), linewidths=1.9 * scale))
    entries = [style.key("empty leg", color=style.MUTED, linestyle=EMPTY_DASHES, linewidth=1)]
    for use, (text, marker) in STOP_MARKS.items():
        if stops[use]:
            times, kms, edges = zip(*stops[use], strict=True)
            ax.scatter(
                times,
                kms,
                24 * scale**2,
                "white",
                marker=marker,
                edgecolors=edges,
                linewidths=scale,
                zorder=3,
            )
            entries.append(style.key(text, marker=marker, linestyle="", color=style.MUTED, mfc="white", ms=5))
    if holds:
        ax.add_collection(
            LineCollection(holds, colors=style.HOLD, linewidths=10 * scale, capstyle="round", zorder=1.5)
        )
        entries.append(style.key("hold", color=style.HOLD, linewidth=6))
    return entries


def _draw_trains(
    ax: Axes, lookup: Lookup, station: Station, trips: Sequence[Trip], calls: Sequence[Call]
) -> list[style.Entry]:
    """`calls` are those at the station."""
    transfer = station.transfer_seconds
    dues = [
        [met.time + MEETINGS[call.kind].sign * transfer for met in trains_met(lookup, call)] for call in calls
    ]
    booked = [due for own in dues for due in own]
    first = min([trip.departure for trip in trips] + booked)
    last = max([trip.arrival for trip in trips] + booked)

    # The trains of a whole day in both directions would hide the trips.
    crowded = last - first > LONG_SECONDS and any(call.kind == "boarding" for call in calls)
    size, width = (3, 0.3) if crowded else (7, 1)
    entries = []
    for kind, (sign, marker, fill, train_text, line_text, dashes) in MEETINGS.items():
        here = (train for train in lookup.trains.values() if train.station == station.id)
        stated = {train.arrival if kind == "boarding" else train.departure for train in here}
        times = sorted(
            time for time in stated if time is not None and first <= time + sign * transfer <= last
        )
        if times and any(call.kind == kind for call in calls):
            look: dict[str, Any] = {
                "colors": style.FAINT,
                "linewidths": width,
                "linestyles": dashes,
                "zorder": 0,
            }
            ax.vlines(
                [time + sign * transfer for time in times], 0, 1, transform=ax.get_xaxis_transform(), **look
            )
            ax.plot(times, [0] * len(times), marker, color=style.INK, mfc=fill, markersize=size, zorder=4)
            tick = "|" if dashes == "-" else r"$\vdots$"
            entries.append(style.key(line_text, marker=tick, ms=11, linestyle="", color=style.FAINT, mew=1.4))
            entries.append(style.key(train_text, marker=marker, linestyle="", color=style.INK, mfc=fill))

    waits, missed = [], []
    for call, own in zip(calls, dues, strict=True):
        sign = MEETINGS[call.kind].sign
        spare = [sign * (call.time - due) for due in own]
        if max(spare, default=0) > 0:
            waits.append(((call.time, 0), (call.time - sign * max(spare), 0)))
        if min(spare, default=0) < 0:
            missed.append(call.time)
    if waits:
        ax.add_collection(LineCollection(waits, colors="#a8a8a8", linewidths=4, zorder=1))
        entries.append(style.key("riders wait", color="#a8a8a8", linewidth=4))
    if missed:
        ax.plot(missed, [0] * len(missed), "x", color=style.ALARM, markersize=8, mew=2, zorder=5)
        entries.append(style.key("a train is missed", marker="x", linestyle="", color=style.ALARM, mew=2))
    return entries
