"""A plan as DataFrames. Their columns and types follow from the instance, even for an empty plan."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from drt_engine._base.clock import format_time
from drt_engine._model.instance import Request, goes_home, whole_day_fields
from drt_engine._model.lookup import Lookup, duties, end_of, ride_seconds
from drt_engine._model.plan import Plan, Return, Trip
from drt_engine._model.slack import Slack, slacks
from drt_engine._output.calls import (
    Call,
    calls_of,
    persons_of,
    return_metres,
    returns_of,
    trains_met,
    visits_of,
)

TEXT, WHOLE, WHOLE_OR_MISSING = "string", "int64", "Int64"

RIDER_COLUMNS = {
    "request": TEXT,
    "name": TEXT,
    "persons": WHOLE_OR_MISSING,
    "served": "bool",
    "stop": TEXT,
    "stop_name": TEXT,
    "pickup": TEXT,
    "earliest_pickup": TEXT,
    "latest_pickup": TEXT,
    "trip": WHOLE_OR_MISSING,
    "vehicle": TEXT,
    "number": WHOLE_OR_MISSING,
    "station": TEXT,
    "arrival": TEXT,
    "train": TEXT,
    "walk_seconds": WHOLE_OR_MISSING,
    "ride_seconds": WHOLE_OR_MISSING,
    "wait_seconds": WHOLE_OR_MISSING,
    "reason": TEXT,
    "detail": TEXT,
}
TRIP_COLUMNS = {
    "trip": WHOLE,
    "vehicle": TEXT,
    "number": WHOLE,
    "origin": TEXT,
    "departure": TEXT,
    "station": TEXT,
    "arrival": TEXT,
    "visits": WHOLE,
    "persons": WHOLE,
    "seats": WHOLE,
    "seconds": WHOLE,
    "metres": WHOLE,
    "earlier_seconds": WHOLE,
    "later_seconds": WHOLE,
}
VISIT_COLUMNS = {
    "trip": WHOLE,
    "vehicle": TEXT,
    "number": WHOLE,
    "visit": WHOLE,
    "stop": TEXT,
    "stop_name": TEXT,
    "time": TEXT,
    "earliest": TEXT,
    "latest": TEXT,
    "requests": "object",
    "persons": WHOLE,
    "aboard": WHOLE,
}

# These follow only where the instance goes beyond a morning, whose tables stay as programs know them.
DAY_RIDER_COLUMNS = {
    "direction": TEXT,
    "boarding": TEXT,
    "drop_off": TEXT,
    "earliest_drop_off": TEXT,
    "latest_drop_off": TEXT,
}
DAY_TRIP_COLUMNS = {
    "boarding_station": TEXT,
    "boarding": TEXT,
    "boarding_trains": "object",
    "boarding_persons": WHOLE,
    "most_aboard": WHOLE,
    "hold_seconds": WHOLE,
    "end": TEXT,
    "return_depot": TEXT,
    "return_departure": TEXT,
    "return_arrival": TEXT,
    "return_metres": WHOLE_OR_MISSING,
}
DAY_VISIT_COLUMNS = {
    "requests_off": "object",
    "requests_on": "object",
    "persons_off": WHOLE,
    "persons_on": WHOLE,
    "hold_seconds": WHOLE,
}


def riders_table(plan: Plan) -> pd.DataFrame:
    lookup = Lookup(plan.instance)
    rows: dict[str, dict[str, Any]] = {
        key: {
            "request": key,
            "name": request.name,
            "persons": request.persons,
            "served": False,
            "station": request.station,
            "train": request.train,
            "direction": request.direction,
        }
        for key, request in lookup.requests.items()
    }
    for entry in plan.unserved:
        rows[entry.request].update(reason=entry.reason or None, detail=entry.detail or None)
    for position, trip, slack in _trips(lookup, plan):
        for call in visits_of(lookup, trip):
            for request in (*call.off, *call.on):
                rows[request.id] |= _vehicle(position, trip) | _journey(lookup, request, trip, call, slack)
    rejected = [
        {"request": row.id, "name": row.name, "persons": row.persons, "served": False}
        | {"reason": "rejected", "detail": row.cause if row.row is None else f"row {row.row}: {row.cause}"}
        for row in plan.instance.rejected
    ]
    return _frame(plan, [*rows.values(), *rejected], RIDER_COLUMNS, DAY_RIDER_COLUMNS)


def trips_table(plan: Plan) -> pd.DataFrame:
    lookup = Lookup(plan.instance)
    rows = [_trip_row(lookup, *one) for one in _trips(lookup, plan)]
    returns = returns_of(plan)
    for vehicle, duty in duties(plan.trips).items():
        if vehicle in returns:
            rows[duty[-1]] |= _return(lookup, returns[vehicle])
    return _frame(plan, rows, TRIP_COLUMNS, DAY_TRIP_COLUMNS)


def visits_table(plan: Plan) -> pd.DataFrame:
    lookup = Lookup(plan.instance)
    rows = [
        {
            **_vehicle(position, trip),
            "visit": order,
            "stop": call.place,
            "stop_name": lookup.place_name(call.place),
            "time": format_time(call.time),
            "earliest": format_time(call.time - slack.earlier),
            "latest": format_time(call.time + slack.later),
            "requests": trip.visits[order].requests,
            "persons": persons_of((*call.off, *call.on)),
            "aboard": call.persons,
            "requests_off": tuple(request.id for request in call.off),
            "requests_on": tuple(request.id for request in call.on),
            "persons_off": persons_of(call.off),
            "persons_on": persons_of(call.on),
            "hold_seconds": call.hold,
        }
        for position, trip, slack in _trips(lookup, plan)
        for order, call in enumerate(visits_of(lookup, trip))
    ]
    return _frame(plan, rows, VISIT_COLUMNS, DAY_VISIT_COLUMNS)


def _trips(lookup: Lookup, plan: Plan) -> Iterator[tuple[int, Trip, Slack]]:
    return zip(range(len(plan.trips)), plan.trips, slacks(lookup, plan.trips), strict=True)


def _vehicle(position: int, trip: Trip) -> dict[str, Any]:
    return {"trip": position, "vehicle": trip.vehicle, "number": trip.number}


def _journey(lookup: Lookup, request: Request, trip: Trip, call: Call, slack: Slack) -> dict[str, Any]:
    at_stop = "drop_off" if goes_home(request) else "pickup"
    row = {
        "served": True,
        "stop": call.place,
        "stop_name": lookup.place_name(call.place),
        at_stop: format_time(call.time),
        f"earliest_{at_stop}": format_time(call.time - slack.earlier),
        f"latest_{at_stop}": format_time(call.time + slack.later),
        "walk_seconds": request.stops.get(call.place),
        "ride_seconds": ride_seconds(request, trip, call.time),
        "wait_seconds": lookup.wait(request, trip),
    }
    if not goes_home(request):
        row["arrival"] = format_time(trip.arrival)
    elif trip.boarding is not None:
        row["boarding"] = format_time(trip.boarding.time)
    if request.id in call.no_shows:
        row["reason"] = "no_show"
    return row


def _trip_row(lookup: Lookup, position: int, trip: Trip, slack: Slack) -> dict[str, Any]:
    calls = list(calls_of(lookup, trip))
    boarding = None if trip.boarding is None else calls[0]
    return _vehicle(position, trip) | {
        "origin": trip.origin,
        "departure": format_time(trip.departure),
        "station": trip.station,
        "arrival": format_time(trip.arrival),
        "visits": len(trip.visits),
        "persons": sum(persons_of(lookup.boarding(visit.requests)) for visit in trip.visits),
        "seats": max((call.seats for call in calls), default=0),
        "seconds": trip.arrival - trip.departure,
        "metres": lookup.drive(trip).metres,
        "earlier_seconds": slack.earlier,
        "later_seconds": slack.later,
        "boarding_station": boarding.place if boarding else None,
        "boarding": format_time(boarding.time) if boarding else None,
        "boarding_trains": tuple(met.train.id for met in trains_met(lookup, boarding)) if boarding else (),
        "boarding_persons": boarding.persons if boarding else 0,
        "most_aboard": max((call.persons for call in calls), default=0),
        "hold_seconds": sum(call.hold for call in calls),
        "end": end_of(trip),
    }


def _return(lookup: Lookup, back: Return) -> dict[str, Any]:
    return {
        "return_depot": back.depot,
        "return_departure": format_time(back.departure),
        "return_arrival": format_time(back.arrival),
        "return_metres": return_metres(lookup, back),
    }


def _frame(
    plan: Plan, rows: Sequence[Mapping[str, Any]], always: dict[str, str], whole_day: dict[str, str]
) -> pd.DataFrame:
    columns = always | whole_day if whole_day_fields(plan.instance) else always
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=dtype) for name, dtype in columns.items()}
    )
