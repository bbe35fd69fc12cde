"""Driver sheets: one page of HTML that prints each vehicle's duty on a sheet of its own."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from drt_engine._base.clock import format_time
from drt_engine._base.text import counted, duration
from drt_engine._model.instance import Instance, Request, goes_home
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan, Return, Trip
from drt_engine._output.breaks import TakenBreak, breaks_of, long_duration
from drt_engine._output.calls import (
    Call,
    calls_of,
    persons_of,
    return_metres,
    seats_of,
    spaces_of,
    starts_with_boarding,
    trains_met,
)
from drt_engine._output.export.contacts import contact_of
from drt_engine._output.export.duties import NumberedTrip, numbered_duties
from drt_engine._output.pages import render

WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"  # in any locale


def driver_sheets(plan: Plan, *, contacts: bool = True) -> str:
    lookup = Lookup(plan.instance)
    shown = plan.instance.requests if contacts else ()
    return render(
        "export/drivers.html",
        title=_line("Driver sheets", plan.instance.name, plan.instance.date),
        day=_day(plan.instance),
        duties=numbered_duties(lookup, plan),
        lookup=lookup,
        duty_facts=_duty_facts,
        trip_facts=_trip_facts,
        return_facts=_return_facts,
        breaks=breaks_of(lookup, plan),
        break_facts=_break_facts,
        contacts={request.id: contact for request in shown if any(contact := contact_of(request))},
        needs=_needs,
        needing_help=_needing_help,
        time_allowed=_time_allowed,
        spaces_text=_spaces_text,
        spaces_of=spaces_of,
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


def _duty_facts(lookup: Lookup, duty: Sequence[NumberedTrip], breaks: Sequence[TakenBreak]) -> str:
    vehicle = lookup.vehicles[duty[0].trip.vehicle]
    runs: list[Trip | Return] = [*(run.trip for run in duty), *filter(None, [duty[-1].back])]
    cuts = sorted({0, *(rest.runs_before for rest in breaks if rest.splits_shift), len(runs)})
    spells = (
        f"{format_time(runs[first].departure)[:-3]} to {format_time(runs[end - 1].arrival + 59)[:-3]}"
        for first, end in pairwise(cuts)
    )
    room = _spaces_text(vehicle.spaces)
    return _line(
        counted(vehicle.seats, "seat") + (f", room for {room}" if room else ""),
        counted(len(duty), "trip"),
        counted(sum(request.persons for run in duty for request in run.riders), "person"),
        " and ".join(spells),
    )


def _break_facts(rest: TakenBreak) -> str:
    length = long_duration(rest.end - rest.start)
    if rest.on_duty:
        return _line(length, "split shift" if rest.splits_shift else None)
    return _line(length, "after the duty" if rest.runs_before else "before the duty")


def _spaces_text(spaces: Mapping[str, int]) -> str:
    """The names are the user's, in any language, so they get no plural."""
    return ", ".join(
        name if count == 1 else f"{name}\u00a0\u00d7{count}"
        for name, count in sorted(spaces.items())
        if count
    )


def _needs(request: Request) -> str:
    ramp = any(count and name.casefold().startswith("wheelchair") for name, count in request.spaces.items())
    return _line(_spaces_text(request.spaces), "ramp" if ramp else None)


def _needing_help(requests: Sequence[Request]) -> list[Request]:
    """Those whom an arrival names. The others just get off."""
    return [request for request in requests if _needs(request) or request.boarding_seconds]


def _time_allowed(call: Call) -> str:
    """Only at a stop: at the station, a party's time to get on or off is part of its transfer."""
    if call.kind != "visit" or not any(party.boarding_seconds for party in (*call.off, *call.on)):
        return ""
    return f"{duration(call.dwell)} at this stop, until {format_time(call.time + call.dwell, short=True)}"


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
