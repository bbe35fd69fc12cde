"""Driver sheets: one page of HTML that prints each vehicle's duty on a sheet of its own."""

import datetime
from collections.abc import Iterator, Sequence

from drt_engine._base.clock import format_time
from drt_engine._base.text import counted, duration
from drt_engine._model.instance import Instance, Request, goes_home, whole_day_fields
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan, Return
from drt_engine._output.calls import (
    Call,
    calls_of,
    persons_of,
    return_metres,
    seats_of,
    starts_with_boarding,
    trains_met,
)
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
        return_facts=_return_facts,
        whole_day=bool(whole_day_fields(plan.instance)),
        who="Who gets off and on" if any(map(goes_home, plan.instance.requests)) else "Who boards",
        calls_of=calls_of,
        starts_with_boarding=starts_with_boarding,
        seats_of=seats_of,
        duration=duration,
        party_size=_party_size,
        trains=_trains,
        name_and_id=_name_and_id,
        format_time=format_time,
    )


def _duty_facts(lookup: Lookup, duty: Sequence[NumberedTrip]) -> str:
    first, last = duty[0].trip, duty[-1].back or duty[-1].trip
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
    ends = {"from": run.trip.boarding.station if run.trip.boarding else None, "to": run.trip.station}
    way = [f"{word} {lookup.place_name(place) or place}" for word, place in ends.items() if place is not None]
    if len(way) == 2 and ends["from"] == ends["to"]:
        way[1] = "and back"
    return _line(
        " ".join(way),
        counted(persons_of(run.riders), "person"),
        f"{lookup.drive(run.trip).metres / 1000:,.1f} km",
    )


def _return_facts(lookup: Lookup, back: Return) -> str:
    depot = lookup.place_name(back.depot) or back.depot
    return _line(f"to {depot}", "empty", f"{return_metres(lookup, back) / 1000:,.1f} km")


def _party_size(request: Request) -> str:
    size = "" if request.persons == request.seats == 1 else counted(request.persons, "person")
    if request.seats != request.persons:
        size += f", {counted(request.seats, 'seat')}"
    return size


def _trains(lookup: Lookup, call: Call) -> Iterator[tuple[str, str]]:
    """A heading and the facts of each train. Only under ``sync: none`` can one be missed."""
    for train, time, persons in trains_met(lookup, call):
        if call.kind == "arrival":
            heading, missed = "Train", "leaves before the arrival" if time < call.time else None
        else:
            heading, missed = "Meet train", "arrives after the bus has left" if time > call.time else None
        yield (
            f"{heading} {format_time(time)[:-3]}",
            _line(train.name or train.id, counted(persons, "person"), missed),
        )


def _name_and_id(name: str | None, key: str) -> tuple[str, str]:
    return (name, key) if name and name != key else (key, "")


def _line(*facts: str | None) -> str:
    return " \u00b7 ".join(filter(None, facts))
