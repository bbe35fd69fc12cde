"""A plan as DataFrames. Their columns and types follow from the instance, even for an empty plan."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from drt_engine._base.clock import format_time
from drt_engine._model.instance import (
    Request,
    goes_home,
    longest_ride,
    space_names,
)
from drt_engine._model.lookup import Lookup, duties, end_of, ride_seconds
from drt_engine._model.plan import Plan, Return, Trip
from drt_engine._model.slack import Slack, slacks
from drt_engine._output.breaks import TakenBreak, breaks_of
from drt_engine._output.calls import (
    Call,
    calls_of,
    most_spaces,
    persons_of,
    return_metres,
    returns_of,
    space_columns,
    station_wait,
    trains_met,
    visits_of,
)
from drt_engine._output.columns import Columns, rider_columns, trip_columns, visit_columns


def riders_table(plan: Plan) -> pd.DataFrame:
    lookup, names = Lookup(plan.instance), space_names(plan.instance)
    rows: dict[str, dict[str, Any]] = {
        key: {
            "request": key,
            "name": request.name,
            "persons": request.persons,
            "served": False,
            "station": request.station,
            "train": request.train,
            "direction": request.direction,
            **space_columns(names, request.spaces),
            "boarding_seconds": request.boarding_seconds,
            "max_ride_seconds": longest_ride(lookup.rules, request),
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
    return _frame([*rows.values(), *rejected], rider_columns(plan.instance))


def trips_table(plan: Plan) -> pd.DataFrame:
    lookup, names = Lookup(plan.instance), space_names(plan.instance)
    rows = [_trip_row(lookup, names, *one) for one in _trips(lookup, plan)]
    returns, breaks = returns_of(plan), breaks_of(lookup, plan)
    for vehicle, duty in duties(plan.trips).items():
        for order, position in enumerate(duty):
            rows[position] |= _breaks(breaks[vehicle], order, len(duty))
        if vehicle in returns:
            rows[duty[-1]] |= _return(lookup, returns[vehicle])
    return _frame(rows, trip_columns(plan.instance))


def visits_table(plan: Plan) -> pd.DataFrame:
    lookup, names = Lookup(plan.instance), space_names(plan.instance)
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
            **space_columns(names, call.spaces),
            "dwell_seconds": call.dwell,
        }
        for position, trip, slack in _trips(lookup, plan)
        for order, call in enumerate(visits_of(lookup, trip))
    ]
    return _frame(rows, visit_columns(plan.instance))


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
        row |= {"arrival": format_time(trip.arrival), "platform_seconds": station_wait(lookup, request, trip)}
    elif trip.boarding is not None:
        row["boarding"] = format_time(trip.boarding.time)
    if request.id in call.no_shows:
        row["reason"] = "no_show"
    return row


def _trip_row(
    lookup: Lookup, names: Sequence[str], position: int, trip: Trip, slack: Slack
) -> dict[str, Any]:
    calls = list(calls_of(lookup, trip))
    boarding = None if trip.boarding is None else calls[0]
    rides = [
        ride_seconds(one, trip, visit.time)
        for visit in trip.visits
        for one in lookup.boarding(visit.requests)
    ]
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
        **space_columns(names, most_spaces(calls)),
        "longest_ride_seconds": max(rides, default=0),
    }


def _breaks(breaks: Sequence[TakenBreak], order: int, trips: int) -> dict[str, Any]:
    """Those on either side of one of a duty's `trips`, the last of which also gets any after the return."""
    return {
        column: tuple(
            (format_time(rest.start), format_time(rest.end))
            for rest in breaks
            if min(rest.runs_before, trips) == trips_before
        )
        for column, trips_before in (("breaks_before", order), ("breaks_after", order + 1))
    }


def _return(lookup: Lookup, back: Return) -> dict[str, Any]:
    return {
        "return_depot": back.depot,
        "return_departure": format_time(back.departure),
        "return_arrival": format_time(back.arrival),
        "return_metres": return_metres(lookup, back),
    }


def _frame(rows: Sequence[Mapping[str, Any]], columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=dtype) for name, dtype in columns.items()}
    )
