"""The route map."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._base.text import counted
from drt_engine._model.instance import Instance, Located
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan, Trip
from drt_engine._output.calls import Call, calls_of, visits_of
from drt_engine._output.geometry import places_along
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

MOST_DETAILED_VISITS = 45  # beyond this, names and arrows would hide the routes
MOST_NAMED_STATIONS = 12


def route_map(plan: Plan, *, trips: Iterable[int] | None = None, ax: Axes | None = None) -> Axes:
    """Draw the trips, the returns, the chosen stops and each party's walk. Legs are straight, not roads.

    Parameters
    ----------
    plan
        Its instance needs ``x`` and ``y``, or ``lat`` and ``lon``, on each place that a drawn trip calls at.
        Requests without coordinates are left out.
    trips
        Positions in ``plan.trips``, to draw only those. By default all.
    ax
        Where to draw. By default a new figure.

    Raises
    ------
    InputError
        If coordinates are missing, or `trips` names no trip of the plan.
    """
    style.require_plan(plan)
    instance, shown = plan.instance, _positions(plan, trips)
    drawn = [plan.trips[position] for position in shown]
    places = _locate(instance, (*instance.depots, *instance.stops, *instance.stations))
    homes = _locate(instance, instance.requests)
    lookup, returns = Lookup(instance), returns_after(plan, shown)
    ways = [*map(places_along, drawn), *([back.origin, back.depot] for back in returns.values())]
    _require_places(ways, places)

    ax = style.prepare(ax, (7.5, 6))
    detailed = sum(len(trip.visits) for trip in drawn) <= MOST_DETAILED_VISITS
    scale = 1.0 if detailed else max(0.3, min(0.7, 9 / math.sqrt(len(instance.requests))))
    colours, entries = style.trip_colours(plan, shown)
    paths = [_path(lookup, trip, places) for trip in drawn]
    _draw_trips(ax, *stretches(paths, [colours[position] for position in shown]), scale, arrows=detailed)
    if drawn:
        entries.append(style.key("empty leg", color=style.MUTED, linestyle=EMPTY_DASHES, linewidth=1))
    backs = [Stretch([places[back.origin], places[back.depot]], colours[k]) for k, back in returns.items()]
    entries += draw_returns(ax, backs, scale)

    visits = [visit for trip in drawn for visit in trip.visits]
    walks = [(homes[key], places[v.stop]) for v in visits for key in v.requests if key in homes]
    if walks:
        ax.add_collection(LineCollection(walks, colors=style.MUTED, linewidths=0.8 * scale, linestyles=":"))
        entries.append(style.key("walk", color=style.MUTED, linestyle=":", linewidth=1))

    def mark(text: str, ids: Iterable[str], where: dict[str, Point], size: float, **look: Any) -> None:
        if points := [where[key] for key in ids if key in where]:
            shrunk = size if text == "station" else size * scale**0.7
            ax.plot(*zip(*points, strict=True), linestyle="", markersize=shrunk, **look)
            entries.append(style.key(text, linestyle="", markersize=size, **look))

    chosen: dict[str, list[Call]] = {}
    for trip in drawn:
        for call in visits_of(lookup, trip):
            chosen.setdefault(call.place, []).append(call)
    riders = [key for visit in visits for key in visit.requests]
    unserved = [entry.request for entry in plan.unserved] if trips is None else []
    spare = [stop.id for stop in instance.stops if stop.id not in chosen]
    mark("request", riders, homes, 3.5, marker="o", color=style.MUTED, markeredgewidth=0, zorder=3)
    mark("unserved request", unserved, homes, 7, marker="x", color=style.ALARM, mew=1.6, zorder=7)
    uses = {stop: use_of(calls) for stop, calls in chosen.items()}
    two_way = any(off for off, _ in uses.values())
    for use, (text, marker) in STOP_MARKS.items():
        stops = [stop for stop in chosen if uses[stop] == use]
        name = text if two_way else "chosen stop"
        mark(name, stops, places, 6, marker=marker, color=style.INK, mfc="white", zorder=5)
    held = [stop for stop, calls in chosen.items() if any(call.hold for call in calls)]
    mark("hold", held, places, 14, marker="o", color=style.HOLD, mew=0, zorder=2)
    mark("other stop", spare, places, 4.5, marker="o", color=style.FAINT, mfc="none", zorder=1)
    depots, stations = [row.id for row in instance.depots], [row.id for row in instance.stations]
    mark("depot", depots, places, 9, marker="s", color=style.INK, mfc="#dddddd", zorder=4)
    mark("station", stations, places, 15, marker="*", color="white", mfc=style.INK, mew=0.6, zorder=6)

    _frame(ax, instance, [*places.values(), *homes.values()])
    named = stations if len(stations) <= MOST_NAMED_STATIONS else []
    if detailed:
        named = list(
            dict.fromkeys(
                [
                    *named,
                    *chosen,
                    *(place for way in ways for place in way if place in depots or place == way[0]),
                ]
            )
        )
    _name(ax, instance, [key for key in named if key in places], places)
    served = f"{counted(len(drawn), 'trip')} for {counted(len(riders), 'request')}"
    style.set_title(ax, f"{style.label(instance.name)}: {served}" if instance.name else served)
    style.add_legend(ax, entries)
    return ax


def _positions(plan: Plan, trips: Iterable[int] | None) -> list[int]:
    if trips is None:
        return list(range(len(plan.trips)))
    given = list(trips) if isinstance(trips, Iterable) else [trips]
    for value in given:
        if (
            isinstance(value, bool)
            or not isinstance(value, Integral)
            or not 0 <= int(value) < len(plan.trips)
        ):
            raise InputError(
                f"trips: {quote(value)} is not among the plan's {counted(len(plan.trips), 'trip')}; "
                "give positions in plan.trips, from 0"
            )
    return list(dict.fromkeys(map(int, given)))


def _origin(instance: Instance) -> Located | None:
    """Any row with a longitude, if the instance is on the sphere."""
    rows = (*instance.stations, *instance.depots, *instance.stops)
    return next((row for row in rows if row.lon is not None), None)


def _locate(instance: Instance, rows: Iterable[Located]) -> dict[str, Point]:
    """Kilometres, or degrees that stay in one piece across the 180th meridian."""
    origin = _origin(instance)
    middle = origin.lon or 0.0 if origin else 0.0
    points = {}
    for row in rows:
        if row.x is not None and row.y is not None:
            points[row.id] = row.x / 1000, row.y / 1000
        elif row.lat is not None and row.lon is not None:
            points[row.id] = middle + _wrap(row.lon - middle), row.lat
    return points


def _wrap(degrees: float) -> float:
    return (degrees + 180) % 360 - 180


def _path(lookup: Lookup, trip: Trip, places: dict[str, Point]) -> list[tuple[Point, int]]:
    return [
        (places[trip.origin], 0),
        *((places[call.place], call.persons) for call in calls_of(lookup, trip)),
    ]


def _require_places(ways: Sequence[Sequence[str]], places: dict[str, Point]) -> None:
    fix = 'give depots, stops and stations "x" and "y", or "lat" and "lon"; time_distance needs none'
    if not places:
        raise InputError(f"a map needs coordinates, and the instance's places have none; {fix}")
    if missing := list(dict.fromkeys(key for way in ways for key in way if key not in places)):
        listed = ", ".join(map(quote, missing[:5])) + f" and {len(missing) - 5:,} more" * (len(missing) > 5)
        raise InputError(f"a map needs coordinates, and there are none for {listed}; {fix}")


def _draw_trips(
    ax: Axes, empty: Sequence[Stretch], loaded: Sequence[Stretch], scale: float, arrows: bool
) -> None:
    alpha = 0.8 if arrows else 0.3
    ax.add_collection(
        LineCollection(**lines(empty), alpha=alpha, linestyles=[EMPTY_DASHES], linewidths=1.1 * scale)
    )
    ax.add_collection(LineCollection(**lines(loaded), linewidths=1.9 * scale, alpha=0.85, zorder=2.5))
    if not arrows:
        return
    for path, colour in loaded:
        legs = sorted(pairwise(path), key=lambda leg: -math.dist(*leg))
        for start, end in legs[: 1 + len(legs) // 3]:  # short legs have no room for a head
            tail, head = (_between(start, end, share) for share in (0.5, 0.55))
            look = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 13}
            if start != end:
                ax.annotate("", head, tail, arrowprops=look, zorder=2.6)


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _frame(ax: Axes, instance: Instance, points: Sequence[Point]) -> None:
    ax.autoscale_view()
    if _origin(instance) is None:
        ax.set(xlabel="x (km)", ylabel="y (km)")
        ax.set_aspect("equal", adjustable="datalim")
        ax.ticklabel_format(useOffset=False)
        return
    latitude = sum(point[1] for point in points) / len(points)
    ax.set(xlabel="longitude (°)", ylabel="latitude (°)")
    ax.set_aspect(1 / max(math.cos(math.radians(latitude)), 0.01), adjustable="datalim")
    ax.locator_params(nbins=6)
    degrees = FuncFormatter(lambda value, _: f"{round(_wrap(value), 6):.9g}")
    ax.xaxis.set_major_formatter(degrees)
    ax.ticklabel_format(axis="y", useOffset=False)


def _name(ax: Axes, instance: Instance, ids: Sequence[str], places: dict[str, Point]) -> None:
    """Put each name at the first corner of its place where it covers no earlier name or named place."""
    rows = {row.id: row for row in (*instance.depots, *instance.stops, *instance.stations)}
    ax.apply_aspect()
    # In points; the layout may still shrink the axes a little, so boxes are taken generously.
    spots = {key: ax.transData.transform(places[key]) * 72 / ax.figure.dpi * 0.9 for key in ids}
    taken = [(x - 3, y - 3, x + 3, y + 3) for x, y in spots.values()]
    for key, (x, y) in spots.items():
        text = style.label(rows[key].name or key)
        width, height, gap = 0.65 * style.SMALL * len(text), style.SMALL, 4.5
        for right, above in ((True, True), (False, True), (True, False), (False, False)):
            left, bottom = x + gap if right else x - gap - width, y + gap if above else y - gap - height
            box = left, bottom, left + width, bottom + height
            if not any(box[0] < b[2] and b[0] < box[2] and box[1] < b[3] and b[1] < box[3] for b in taken):
                taken.append(box)
                ax.annotate(
                    text,
                    places[key],
                    xytext=(gap if right else -gap, gap if above else -gap),
                    textcoords="offset points",
                    ha="left" if right else "right",
                    va="bottom" if above else "top",
                    fontsize=style.SMALL,
                    path_effects=[withStroke(linewidth=2, foreground="white")],
                    zorder=8,
                    in_layout=False,
                    **style.LITERAL,
                )
                break
