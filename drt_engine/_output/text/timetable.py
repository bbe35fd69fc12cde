"""A plan as a dispatcher reads it: each vehicle's day, then who is left behind."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.text import counted, duration, labelled
from drt_engine._model.breaks import place_break
from drt_engine._model.instance import Break, Request
from drt_engine._model.lookup import Lookup, duties, end_of
from drt_engine._model.plan import Plan, Return, Trip, Unserved
from drt_engine._model.slack import Slack, slacks
from drt_engine._output.calls import (
    Call,
    calls_of,
    persons_of,
    return_metres,
    returns_of,
    starts_with_boarding,
    trains_met,
)

Row = tuple[str, ...]


class TextTable(NamedTuple):
    """A table of text that is not yet made safe for any medium. Its rows come in blocks."""

    title: str
    header: Row
    blocks: list[list[Row]]


def timetable(plan: Plan) -> Iterator[TextTable]:
    lookup = Lookup(plan.instance)
    slack, returns = slacks(lookup, plan.trips), returns_of(plan)
    for (kind, number), duty in sorted(duties(plan.trips).items()):
        vehicle = lookup.vehicles[kind]
        name = f"{labelled(kind, vehicle.name)} {number}"
        back = returns.get((kind, number))
        blocks = [
            list(_trip_rows(lookup, plan.trips[k], slack[k], back if k == duty[-1] else None)) for k in duty
        ]
        runs: list[Trip | Return] = [plan.trips[k] for k in duty]
        if back is not None:
            runs.append(back)
            blocks.append(_return_rows(lookup, back))
        for rest in reversed(vehicle.breaks):  # from the end, so that the earlier positions hold
            if rest.seconds:
                position, row = _break_row(lookup, rest, runs)
                blocks.insert(position, [row])
        room = counted(vehicle.seats, "seat"), *_spaces(vehicle.spaces)
        yield TextTable(
            f"{name}: {', '.join(room)}, {counted(len(duty), 'trip')}",
            ("Time", "Action", "Place", "Aboard", "Details"),
            blocks,
        )
    if plan.unserved:
        yield unserved_table(lookup, plan.unserved)


def unserved_table(lookup: Lookup, unserved: Sequence[Unserved]) -> TextTable:
    rows: list[Row] = []
    for entry in unserved:
        request = lookup.requests.get(entry.request)  # a Plan made in code may name any
        rows.append((entry.request if request is None else _party(request), entry.reason, entry.detail))
    return TextTable("Not served", ("Request", "Reason", "Details"), [rows])


def _trip_rows(lookup: Lookup, trip: Trip, slack: Slack, back: Return | None) -> Iterator[Row]:
    calls = calls_of(lookup, trip)
    aboard = None
    if starts_with_boarding(trip):
        boarding = next(calls)
        yield from _call_rows(lookup, boarding)
        aboard = boarding.persons
    yield _row(lookup, trip.departure, "leave", trip.origin, aboard, _leeway(trip, slack, back))
    for call in calls:
        yield from _call_rows(lookup, call)


def _call_rows(lookup: Lookup, call: Call) -> Iterator[Row]:
    def row(action: str, aboard: int | None, details: str, sooner: int = 0) -> Row:
        return _row(lookup, call.time - sooner, action, call.place, aboard, details)

    def parties(requests: list[Request]) -> str:
        return ", ".join(_party(one) + " (no-show)" * (one.id in call.no_shows) for one in requests)

    staying = call.persons - persons_of(call.on)
    before = staying + persons_of(call.off)
    if call.kind == "arrival":
        yield row("arrive", before or None, _trains(lookup, call))
        return
    if call.kind == "boarding" and (trains := _trains(lookup, call)):
        yield row("meet", None, trains)
    if call.hold:
        yield row("hold", before, f"for {duration(call.hold)}", sooner=call.hold)
    if call.off:
        yield row("drop off", staying, parties(call.off))
    if call.on or not call.off:
        yield row("pick up", call.persons or None, parties(call.on))


def _return_rows(lookup: Lookup, back: Return) -> list[Row]:
    way = f"empty to the depot, {return_metres(lookup, back) / 1000:,.1f} km"
    return [
        _row(lookup, back.departure, "return", back.origin, None, way),
        _row(lookup, back.arrival, "arrive", back.depot, None, ""),
    ]


def _break_row(lookup: Lookup, rest: Break, runs: Sequence[Trip | Return]) -> tuple[int, Row]:
    """With the number of runs before it."""
    length, (opens, closes) = duration(rest.seconds), (format_time(end, short=True) for end in rest.window)
    taken = place_break(rest, runs)
    if taken is None:
        position = sum(run.departure < rest.window[0] for run in runs)
        return position, ("", "break", "", "", f"no time for {length} between {opens} and {closes}")
    if taken.runs_before < len(runs):
        place = runs[taken.runs_before].origin
    else:
        place = runs[-1].depot if isinstance(runs[-1], Return) else end_of(runs[-1])
    details = f"for {length}, between {opens} and {closes}"
    return taken.runs_before, _row(lookup, taken.start, "break", place, None, details)


def _row(lookup: Lookup, time: int, action: str, place: str, aboard: int | None, details: str) -> Row:
    where = labelled(place, lookup.place_name(place))
    return format_time(time), action, where, "" if aboard is None else str(aboard), details


def _party(request: Request) -> str:
    name = labelled(request.id, request.name)
    needs = [f"in {counted(request.seats, 'seat')}"] * (request.seats != request.persons)
    needs += _spaces(request.spaces)
    return f"{name} ({', '.join([str(request.persons), *needs])})" if needs or request.persons != 1 else name


def _spaces(spaces: Mapping[str, int]) -> list[str]:
    return [counted(count, f"{name} space") for name, count in sorted(spaces.items()) if count]


def _leeway(trip: Trip, slack: Slack, back: Return | None) -> str:
    end = trip.arrival + (0 if back is None else back.arrival - back.departure)
    ways = []
    if slack.earlier > 0:
        ways.append(f"{duration(slack.earlier)} earlier")
    if slack.later > 0:
        ways.append("any time later" if end + slack.later == HORIZON else f"{duration(slack.later)} later")
    return f"could leave {' or '.join(ways)}" if ways else ""


def _trains(lookup: Lookup, call: Call) -> str:
    arriving = call.kind == "boarding"
    at = "in at" if arriving else "at"
    return ", ".join(
        f"train {labelled(train.id, train.name)} {at} {format_time(time, short=True)}"
        + " (after the bus has left)" * (arriving and time > call.time)  # under sync: none
        for train, time, _ in trains_met(lookup, call)
    )
