"""A plan as a dispatcher reads it: each vehicle's day, then who is left behind."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.text import counted, duration, labelled
from drt_engine._model.instance import Request
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Plan, Trip
from drt_engine._model.slack import Slack, slacks

Row = tuple[str, ...]


class TextTable(NamedTuple):
    """A table of text that is not yet made safe for any medium. Its rows come in blocks."""

    title: str
    header: Row
    blocks: list[list[Row]]


def timetable(plan: Plan) -> Iterator[TextTable]:
    lookup = Lookup(plan.instance)
    slack = slacks(lookup, plan.trips)
    for (kind, number), duty in sorted(duties(plan.trips).items()):
        vehicle = lookup.vehicles[kind]
        name = f"{labelled(kind, vehicle.name)} {number}"
        yield TextTable(
            f"{name}: {counted(vehicle.seats, 'seat')}, {counted(len(duty), 'trip')}",
            ("Time", "Action", "Place", "Aboard", "Details"),
            [list(_trip_rows(lookup, plan.trips[position], slack[position])) for position in duty],
        )
    if plan.unserved:
        rows: list[Row] = [
            (_party(lookup.requests[entry.request]), entry.reason, entry.detail) for entry in plan.unserved
        ]
        yield TextTable("Not served", ("Request", "Reason", "Details"), [rows])


def _trip_rows(lookup: Lookup, trip: Trip, slack: Slack) -> Iterator[Row]:
    def row(time: int, action: str, place: str, riders: Sequence[Request], details: str) -> Row:
        aboard = str(sum(request.persons for request in riders)) if riders else ""
        return format_time(time), action, labelled(place, lookup.place_name(place)), aboard, details

    yield row(trip.departure, "leave", trip.origin, [], _leeway(trip, slack))
    riders: list[Request] = []
    for visit in trip.visits:
        boarding = lookup.boarding(visit.requests)
        riders += boarding
        parties = (_party(request) + " (no-show)" * (request.id in visit.no_shows) for request in boarding)
        yield row(visit.time, "pick up", visit.stop, riders, ", ".join(parties))
    yield row(trip.arrival, "arrive", trip.station, riders, _trains(lookup, riders))


def _party(request: Request) -> str:
    name = labelled(request.id, request.name)
    if request.seats != request.persons:
        return f"{name} ({request.persons}, in {counted(request.seats, 'seat')})"
    return name if request.persons == 1 else f"{name} ({request.persons})"


def _leeway(trip: Trip, slack: Slack) -> str:
    ways = []
    if slack.earlier > 0:
        ways.append(f"{duration(slack.earlier)} earlier")
    if slack.later > 0:
        ways.append(
            "any time later" if trip.arrival + slack.later == HORIZON else f"{duration(slack.later)} later"
        )
    return f"could leave {' or '.join(ways)}" if ways else ""


def _trains(lookup: Lookup, riders: Sequence[Request]) -> str:
    trains = {request.train: lookup.trains[request.train] for request in riders if request.train is not None}
    return ", ".join(
        f"train {labelled(train.id, train.name)} at {format_time(train.departure, short=True)}"
        for train in sorted(trains.values(), key=lambda train: train.departure)
    )
