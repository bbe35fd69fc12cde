"""What each rider is told, in whole minutes, rounded so that whoever trusts them is not left behind."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from drt_engine._base.clock import format_time
from drt_engine._model.instance import (
    Instance,
    Rejected,
    Request,
    goes_home,
    longest_ride,
    operator_fields,
    space_names,
)
from drt_engine._model.lookup import Lookup, ride_seconds
from drt_engine._model.plan import Plan, Told, Trip, Visit
from drt_engine._model.told import minute_down, minute_up, told_of
from drt_engine._output.calls import space_columns
from drt_engine._output.export.duties import NumberedTrip, numbered_duties

COLUMNS = (
    "request", "name", "persons", "seats", "status", "leave_home_at", "walk_minutes", "stop", "stop_name",
    "pickup", "vehicle", "trip", "station", "station_name", "arrival", "train", "train_name",
    "train_departure", "reason", "row", "detail",
)  # fmt: skip
HOMEWARD_COLUMNS = "direction", "train_arrival", "boarding", "drop_off", "home_at"  # if anybody travels home
MOST_EXTRA_COLUMNS = 200  # rows with keys of their own would otherwise make the table grow by the square
OVERFLOW = "further_extra"
DAY = 24 * 3600
EXACT_IN_SPREADSHEETS = 10**15  # they keep 15 digits of a number


class TimeOfDay(NamedTuple):
    """A time of day, which a workbook stores as a time rather than as a number or text."""

    seconds: int

    def __str__(self) -> str:
        return format_time(self.seconds, short=True)


Cell = str | int | float | TimeOfDay | None


class RiderTable(NamedTuple):
    """Text that is not yet made safe for any medium."""

    header: list[str]
    rows: list[list[Cell]]


def rider_table(plan: Plan) -> RiderTable:
    """A row for each request, in the instance's order, then one for each rejected booking."""
    lookup = Lookup(plan.instance)
    outcomes = dict(_outcomes(lookup, plan))
    names = space_names(plan.instance)
    rows = [
        _booking(lookup, request) | space_columns(names, request.spaces) | outcomes[request.id]
        for request in plan.instance.requests
    ]
    rows += map(_rejection, plan.instance.rejected)
    columns = _columns(plan.instance)
    bookings = *plan.instance.requests, *plan.instance.rejected
    extras = _extra_table([row.extra or {} for row in bookings], columns)
    return RiderTable(
        [*columns, *extras.header],
        [[*map(row.get, columns), *extra] for row, extra in zip(rows, extras.rows, strict=True)],
    )


def _columns(instance: Instance) -> list[str]:
    used = operator_fields(instance)
    return [
        *COLUMNS,
        *(HOMEWARD_COLUMNS if any(map(goes_home, instance.requests)) else ()),
        *space_columns(space_names(instance), {}),
        *(("boarding_minutes",) if "boarding_seconds" in used else ()),
        *(("ride_minutes", "max_ride_minutes") if "max_ride_seconds" in used else ()),
    ]


def _booking(lookup: Lookup, request: Request) -> dict[str, Cell]:
    row: dict[str, Cell] = {
        "request": request.id,
        "name": request.name,
        "persons": request.persons,
        "seats": request.seats,
        "station": request.station,
        "station_name": lookup.place_name(request.station),
        "direction": request.direction,
        "boarding_minutes": minute_up(request.boarding_seconds) // 60,
    }
    if (longest := longest_ride(lookup.rules, request)) is not None:
        row["max_ride_minutes"] = minute_up(longest) // 60  # like the ride, which so never seems to exceed it
    if request.train is not None:
        train = lookup.trains[request.train]
        row |= {"train": train.id, "train_name": train.name}
        column, time = (
            ("train_arrival", train.arrival) if goes_home(request) else ("train_departure", train.departure)
        )
        if time is not None:
            row[column] = TimeOfDay(minute_down(time))  # as timetables do, and so never after the boarding
    return row


def _outcomes(lookup: Lookup, plan: Plan) -> Iterator[tuple[str, dict[str, Cell]]]:
    for duty in numbered_duties(lookup, plan):
        for run in duty:
            for visit in run.trip.visits:
                for request in lookup.boarding(visit.requests):
                    yield request.id, _journey(lookup, request, visit, run)
    for entry in plan.unserved:
        yield entry.request, {"status": "unserved", "reason": entry.reason, "detail": entry.detail}


def _journey(lookup: Lookup, request: Request, visit: Visit, run: NumberedTrip) -> dict[str, Cell]:
    walk = minute_up(request.stops[visit.stop])
    row: dict[str, Cell] = {
        "status": "no_show" if request.id in visit.no_shows else "served",
        "walk_minutes": walk // 60,
        "stop": visit.stop,
        "stop_name": lookup.place_name(visit.stop),
        "vehicle": run.vehicle,
        "trip": run.number,
        "ride_minutes": minute_up(ride_seconds(request, run.trip, visit.time)) // 60,
    }
    if goes_home(request):
        return row | _times_home(lookup, request, run.trip, visit, walk)
    departure = None if request.train is None else lookup.trains[request.train].departure
    return row | _times_to_station(told_of(request, run.trip, visit), run.trip, walk, departure)


def _times_to_station(told: Told, trip: Trip, walk: int, departure: int | None) -> dict[str, Cell]:
    pickup, arrival = told.pickup, told.arrival
    leave = pickup - walk
    if departure is not None and trip.arrival <= departure:
        arrival = min(arrival, minute_down(departure))  # rounding must not make a train look missed
    return {
        "leave_home_at": TimeOfDay(leave) if leave >= 0 else _before_the_day(leave),
        "pickup": TimeOfDay(pickup),
        "arrival": TimeOfDay(arrival),
    }


def _times_home(lookup: Lookup, request: Request, trip: Trip, visit: Visit, walk: int) -> dict[str, Cell]:
    """At the bus in time to get on before it leaves, and home no later than promised, even if last off."""
    getting_off = sum(party.boarding_seconds for party in lookup.boarding(visit.requests) if goes_home(party))
    told = told_of(request, trip, visit)
    return {
        "boarding": None if trip.boarding is None else TimeOfDay(told.pickup),
        "drop_off": TimeOfDay(told.arrival),
        "home_at": TimeOfDay(minute_up(visit.time + getting_off) + walk),
    }


def _before_the_day(seconds: int) -> str:
    days, time = divmod(seconds, DAY)
    return f"{TimeOfDay(time)} {'the day' if days == -1 else f'{-days} days'} before"


def _rejection(booking: Rejected) -> dict[str, Cell]:
    party: dict[str, Cell] = {"request": booking.id, "name": booking.name, "persons": booking.persons}
    return party | {"status": "rejected", "reason": "rejected", "row": booking.row, "detail": booking.cause}


def _extra_table(extras: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> RiderTable:
    keys = list(dict.fromkeys(key for extra in extras for key in extra))
    shown = dict.fromkeys(keys[:MOST_EXTRA_COLUMNS])
    rows = [[_extra_cell(extra.get(key)) for key in shown] for extra in extras]
    if len(shown) == len(keys):
        return RiderTable(_distinct_titles(keys, columns), rows)
    for row, extra in zip(rows, extras, strict=True):
        row.append(_extra_cell({key: value for key, value in extra.items() if key not in shown} or None))
    return RiderTable(_distinct_titles([*shown, OVERFLOW], columns), rows)


def _distinct_titles(keys: Sequence[str], columns: Sequence[str]) -> list[str]:
    """A user's column "pickup" must not pass for the planned one."""
    taken = {"", *(column.casefold() for column in columns)}
    titles = []
    for title in keys:
        while title.strip().casefold() in taken:
            title = f"extra_{title}"
        taken.add(title.strip().casefold())
        titles.append(title)
    return titles


def _extra_cell(value: Any) -> Cell:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < EXACT_IN_SPREADSHEETS:
        return value
    return json.dumps(value, ensure_ascii=False)
