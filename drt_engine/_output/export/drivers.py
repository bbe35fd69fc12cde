"""Driver sheets: one page of HTML that prints each vehicle's duty on a sheet of its own."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence

from drt_engine._base.clock import format_time
from drt_engine._base.text import counted
from drt_engine._model.instance import Instance, Request
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan, Trip, Visit
from drt_engine._output.export.duties import NumberedTrip, numbered_duties
from drt_engine._output.pages import render

WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"  # in any locale


def driver_sheets(plan: Plan) -> str:
    lookup = Lookup(plan.instance)
    return render(
        "export/drivers.html",
        title=_line("Driver sheets", plan.instance.name, plan.instance.date),
        day=_day(plan.instance),
        duties=numbered_duties(lookup, plan),
        lookup=lookup,
        duty_facts=_duty_facts,
        trip_facts=_trip_facts,
        pickups=_pickups,
        party_size=_party_size,
        trains=_trains,
        name_and_id=_name_and_id,
        format_time=format_time,
    )


def _duty_facts(lookup: Lookup, duty: Sequence[NumberedTrip]) -> str:
    first, last = duty[0].trip, duty[-1].trip
    return _line(
        counted(lookup.vehicles[first.vehicle].seats, "seat"),
        counted(len(duty), "trip"),
        counted(sum(request.persons for run in duty for request in run.riders), "person"),
        f"{format_time(first.departure)[:-3]} to {format_time(last.arrival + 59)[:-3]}",
    )


def _day(instance: Instance) -> str:
    if instance.date is None:
        return instance.name or ""
    weekday = WEEKDAYS[datetime.date.fromisoformat(instance.date).weekday()]
    return _line(instance.name, f"{weekday} {instance.date}")


def _trip_facts(lookup: Lookup, run: NumberedTrip) -> str:
    return _line(
        f"to {lookup.place_name(run.trip.station) or run.trip.station}",
        counted(sum(request.persons for request in run.riders), "person"),
        f"{lookup.drive(run.trip).metres / 1000:,.1f} km",
    )


def _pickups(lookup: Lookup, trip: Trip) -> Iterator[tuple[Visit, str]]:
    """Each visit, with the seats that are taken after it."""
    taken = 0
    for visit in trip.visits:
        taken += sum(request.seats for request in lookup.boarding(visit.requests))
        yield visit, f"{taken} of {lookup.vehicles[trip.vehicle].seats}"


def _party_size(request: Request) -> str:
    size = "" if request.persons == request.seats == 1 else counted(request.persons, "person")
    if request.seats != request.persons:
        size += f", {counted(request.seats, 'seat')}"
    return size


def _trains(lookup: Lookup, run: NumberedTrip) -> Iterator[tuple[str, str]]:
    persons = Counter[str]()
    for request in run.riders:
        if request.train is not None:
            persons[request.train] += request.persons
    for train in sorted((lookup.trains[key] for key in persons), key=lambda train: train.departure):
        gone = "leaves before the arrival" if train.departure < run.trip.arrival else None  # under sync: none
        facts = _line(train.name or train.id, counted(persons[train.id], "person"), gone)
        yield format_time(train.departure)[:-3], facts


def _name_and_id(name: str | None, key: str) -> tuple[str, str]:
    return (name, key) if name and name != key else (key, "")


def _line(*facts: str | None) -> str:
    return " \u00b7 ".join(filter(None, facts))
