"""Driver sheets: one page of HTML that prints each vehicle's duty on a sheet of its own."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence

from drt_engine._base.clock import format_time
from drt_engine._base.text import counted
from drt_engine._model.instance import Instance, Request
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan
from drt_engine._output.export.duties import NumberedTrip, numbered_duties
from drt_engine._output.export.markup import Markup, fill, join, resource

WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"  # in any locale


def driver_sheets(plan: Plan) -> str:
    lookup = Lookup(plan.instance)
    sheets = join(_sheet(lookup, duty) for duty in numbered_duties(lookup, plan))
    title = _line("Driver sheets", plan.instance.name, plan.instance.date)
    return fill("page", title=title, style=resource("drivers.css"), sheets=sheets or fill("no_trips"))


def _sheet(lookup: Lookup, duty: Sequence[NumberedTrip]) -> Markup:
    first, last = duty[0].trip, duty[-1].trip
    facts = _line(
        counted(lookup.vehicles[first.vehicle].seats, "seat"),
        counted(len(duty), "trip"),
        counted(sum(request.persons for run in duty for request in run.riders), "person"),
        f"{format_time(first.departure)[:-3]} to {format_time(last.arrival + 59)[:-3]}",
    )
    trips = join(_trip(lookup, run, len(duty)) for run in duty)
    return fill("sheet", vehicle=duty[0].vehicle, day=_day(lookup.instance), facts=facts, trips=trips)


def _day(instance: Instance) -> str:
    if instance.date is None:
        return instance.name or ""
    weekday = WEEKDAYS[datetime.date.fromisoformat(instance.date).weekday()]
    return _line(instance.name, f"{weekday} {instance.date}")


def _trip(lookup: Lookup, run: NumberedTrip, trips: int) -> Markup:
    facts = _line(
        f"to {lookup.place_name(run.trip.station) or run.trip.station}",
        counted(sum(request.persons for request in run.riders), "person"),
        f"{lookup.drive(run.trip).metres / 1000:,.1f} km",
    )
    start = fill("start", number=run.number, trips=trips, facts=facts)
    return fill("trip", calls=join(_calls(lookup, run, start)))


def _calls(lookup: Lookup, run: NumberedTrip, start: Markup) -> Iterator[Markup]:
    def call(action: str, time: int, place: str, details: Markup, seats: str = "") -> Markup:
        minute, _, second = format_time(time).rpartition(":")
        name, key = _name_and_id(lookup.place_name(place), place)
        return fill(
            "call",
            action=action,
            minute=minute,
            second=second,
            name=name,
            id=key,
            details=details,
            seats=seats,
        )

    trip, taken = run.trip, 0
    yield call("Leave", trip.departure, trip.origin, start)
    for visit in trip.visits:
        boarding = lookup.boarding(visit.requests)
        taken += sum(request.seats for request in boarding)
        seats = f"{taken} of {lookup.vehicles[trip.vehicle].seats}"
        parties = join(_party(request, request.id in visit.no_shows) for request in boarding)
        yield call("Pick up", visit.time, visit.stop, parties, seats)
    yield call("Arrive", trip.arrival, trip.station, join(_trains(lookup, run)))


def _party(request: Request, no_show: bool) -> Markup:
    size = "" if request.persons == request.seats == 1 else counted(request.persons, "person")
    if request.seats != request.persons:
        size += f", {counted(request.seats, 'seat')}"
    name, key = _name_and_id(request.name, request.id)
    return fill("party", name=name, id=key, size="no-show" if no_show else size)


def _trains(lookup: Lookup, run: NumberedTrip) -> Iterator[Markup]:
    persons = Counter[str]()
    for request in run.riders:
        if request.train is not None:
            persons[request.train] += request.persons
    for train in sorted((lookup.trains[key] for key in persons), key=lambda train: train.departure):
        gone = "leaves before the arrival" if train.departure < run.trip.arrival else None  # under sync: none
        facts = _line(train.name or train.id, counted(persons[train.id], "person"), gone)
        yield fill("train", departure=format_time(train.departure)[:-3], facts=facts)


def _name_and_id(name: str | None, key: str) -> tuple[str, str]:
    return (name, key) if name and name != key else (key, "")


def _line(*facts: str | None) -> str:
    return " \u00b7 ".join(filter(None, facts))
