"""The totals of the replays as DataFrames. Columns and types do not depend on the plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._model.lateness import Course
from drt_engine._model.plan import Plan
from drt_engine._study.stress.replays import Totals

Row = dict[str, Any]

_VEHICLE = {"vehicle": "string", "number": "int64"}
_ARRIVAL = {
    "arrival": "string",
    "late_seconds": "float64",
    "worst_late_seconds": "int64",
    "late_share": "float64",
}
RIDER_COLUMNS = {
    **{"request": "string", "name": "string", "persons": "int64", "direction": "string", "train": "string"},
    **{"trip": "int64", **_VEHICLE},
    **{"pickup": "string", "pickup_late_seconds": "float64", "pickup_worst_late_seconds": "int64"},
    **{"pickup_late_share": "float64", **_ARRIVAL, "margin_seconds": "Int64", "missed_share": "float64"},
}
TRIP_COLUMNS = {
    **{"trip": "int64", **_VEHICLE, "departure": "string", "departure_late_seconds": "float64"},
    **{"station": "string", **_ARRIVAL, "margin_seconds": "Int64", "to_train_persons": "int64"},
    **{"missed_persons": "float64", "missed_share": "float64"},
}
VEHICLE_COLUMNS = {**_VEHICLE, **_ARRIVAL, "shift_end": "string", "overtime_share": "float64"}


def tabulate(plan: Plan, days: Sequence[Course], totals: Totals) -> dict[str, pd.DataFrame]:
    """By the names that they have in a `Stress`."""
    count = len(totals.missed_persons)
    steps = [step for day in days for step in day.steps]
    late, worst, often = (totals.steps[name].tolist() for name in ("total_late", "worst_late", "unpunctual"))

    def moment(row: int, name: str = "arrival") -> Row:
        prefix = "" if name == "arrival" else f"{name}_"
        trip = plan.trips[steps[row].trip]
        return {
            "trip": steps[row].trip,
            "vehicle": trip.vehicle,
            "number": trip.number,
            name: format_time(steps[row].time),
            f"{prefix}late_seconds": late[row] / count,
            f"{prefix}worst_late_seconds": worst[row],
            f"{prefix}late_share": often[row] / count,
        }

    journeys = [
        (first, one) for first, day in zip(totals.first_steps, days, strict=True) for one in day.journeys
    ]
    riders = {
        one.request.id: {
            "request": one.request.id,
            "name": one.request.name,
            "persons": one.request.persons,
            "direction": one.request.direction,
            "train": one.request.train,
            **moment(first + one.gets_on, "pickup"),
            **moment(first + one.gets_off),
            "margin_seconds": one.margin,
            "missed_share": None if one.margin is None else missed / count,
        }
        for (first, one), missed in zip(journeys, totals.missed_trains.tolist(), strict=True)
    }
    to_train = defaultdict(list)
    for rider in riders.values():
        if rider["margin_seconds"] is not None:
            to_train[rider["trip"]].append(rider)
    trips = [{"station": trip.station} | _trains(to_train[k]) for k, trip in enumerate(plan.trips)]
    for row, step in enumerate(steps):
        if step.event in ("departure", "end"):
            trips[step.trip] |= moment(row, "departure") if step.event == "departure" else moment(row)
    vehicles = [
        moment(first + len(day.steps) - 1)
        | {"shift_end": None if day.shift_end == HORIZON else format_time(day.shift_end)}
        | {"overtime_share": None if day.shift_end == HORIZON else missed / count}
        for first, day, missed in zip(totals.first_steps, days, totals.missed_shifts.tolist(), strict=True)
    ]
    return {
        "riders": _frame(
            [riders[one.id] for one in plan.instance.requests if one.id in riders], RIDER_COLUMNS
        ),
        "trips": _frame(sorted(trips, key=_strength), TRIP_COLUMNS),
        "vehicles": _frame(
            sorted(vehicles, key=lambda row: (row["vehicle"], row["number"])), VEHICLE_COLUMNS
        ),
        "replays": pd.DataFrame({"replay": range(count), "missed_persons": totals.missed_persons}),
    }


def _trains(riders: Sequence[Row]) -> Row:
    """What a trip means for those of its riders who have a train to catch."""
    return {
        "margin_seconds": min((rider["margin_seconds"] for rider in riders), default=None),
        "to_train_persons": sum(rider["persons"] for rider in riders),
        "missed_persons": sum(rider["persons"] * rider["missed_share"] for rider in riders),
        "missed_share": max((rider["missed_share"] for rider in riders), default=None),
    }


def _strength(trip: Row) -> tuple[float, bool, float]:
    """Most persons missing a train first, then the closest shaves, then the latest of the other trips."""
    margin = trip["margin_seconds"]
    return -trip["missed_persons"], margin is None, (margin or 0) - trip["late_seconds"]


def _frame(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=dtype) for name, dtype in columns.items()}
    )
