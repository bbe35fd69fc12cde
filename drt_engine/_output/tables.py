"""A plan as DataFrames. Their columns and types are the same for every plan, even an empty one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from drt_engine._base.clock import format_time
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan
from drt_engine._model.slack import slacks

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
        }
        for key, request in lookup.requests.items()
    }
    for entry in plan.unserved:
        rows[entry.request].update(reason=entry.reason or None, detail=entry.detail or None)
    for row in _visit_rows(lookup, plan):
        trip = plan.trips[row["trip"]]
        visit = trip.visits[row["visit"]]
        for request in lookup.boarding(visit.requests):
            due = lookup.connection(request).due
            rows[request.id].update(
                {column: row[column] for column in ("stop", "stop_name", "trip", "vehicle", "number")},
                served=True,
                reason="no_show" if request.id in visit.no_shows else rows[request.id].get("reason"),
                pickup=row["time"],
                earliest_pickup=row["earliest"],
                latest_pickup=row["latest"],
                arrival=format_time(trip.arrival),
                walk_seconds=request.stops.get(visit.stop),
                ride_seconds=trip.arrival - visit.time,
                wait_seconds=None if due is None else due - trip.arrival,
            )
    rejected = [
        {"request": row.id, "name": row.name, "persons": row.persons, "served": False}
        | {"reason": "rejected", "detail": row.cause if row.row is None else f"row {row.row}: {row.cause}"}
        for row in plan.instance.rejected
    ]
    return _frame([*rows.values(), *rejected], RIDER_COLUMNS)


def trips_table(plan: Plan) -> pd.DataFrame:
    lookup = Lookup(plan.instance)
    rows = []
    for position, (trip, slack) in enumerate(zip(plan.trips, slacks(lookup, plan.trips), strict=True)):
        riders = [request for visit in trip.visits for request in lookup.boarding(visit.requests)]
        rows.append(
            {
                "trip": position,
                "vehicle": trip.vehicle,
                "number": trip.number,
                "origin": trip.origin,
                "departure": format_time(trip.departure),
                "station": trip.station,
                "arrival": format_time(trip.arrival),
                "visits": len(trip.visits),
                "persons": sum(request.persons for request in riders),
                "seats": sum(request.seats for request in riders),
                "seconds": trip.arrival - trip.departure,
                "metres": lookup.drive(trip).metres,
                "earlier_seconds": slack.earlier,
                "later_seconds": slack.later,
            }
        )
    return _frame(rows, TRIP_COLUMNS)


def visits_table(plan: Plan) -> pd.DataFrame:
    return _frame(list(_visit_rows(Lookup(plan.instance), plan)), VISIT_COLUMNS)


def _visit_rows(lookup: Lookup, plan: Plan) -> Iterator[dict[str, Any]]:
    for position, (trip, slack) in enumerate(zip(plan.trips, slacks(lookup, plan.trips), strict=True)):
        aboard = 0
        for order, visit in enumerate(trip.visits):
            persons = sum(request.persons for request in lookup.boarding(visit.requests))
            aboard += persons
            yield {
                "trip": position,
                "vehicle": trip.vehicle,
                "number": trip.number,
                "visit": order,
                "stop": visit.stop,
                "stop_name": lookup.place_name(visit.stop),
                "time": format_time(visit.time),
                "earliest": format_time(visit.time - slack.earlier),
                "latest": format_time(visit.time + slack.later),
                "requests": visit.requests,
                "persons": persons,
                "aboard": aboard,
            }


def _frame(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=dtype) for name, dtype in columns.items()}
    )
