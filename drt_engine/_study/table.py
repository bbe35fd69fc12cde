"""The results of `compare` as a DataFrame. Columns and types do not depend on the results."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from drt_engine._base.errors import InfeasibleError
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Plan
from drt_engine._output.figures import SLOWER_PERCENTS, operator_figures
from drt_engine._study.borrowing import BORROWED, borrow_hard_plans
from drt_engine._study.scenarios import KEYS, Scenario
from drt_engine._study.trains import retimed_arrivals, transfers

COLUMNS = {
    "kind": "string",
    "vehicles": "int64",
    "sync": "string",
    "seed": "int64",
    "status": "string",
    "best": "bool",
    "comparable": "bool",
    "served_persons": "Int64",
    "unserved_persons": "Int64",
    "cost": "float64",
    "walk_minutes": "float64",
    "ride_minutes": "float64",
    "wait_minutes": "float64",
    "missed_persons": "Int64",
    "retimed_wait_minutes": "float64",
    "retimed_missed_persons": "Int64",
    "vehicles_used": "Int64",
    "trips": "Int64",
    "drive_minutes": "float64",
    "km": "float64",
    "seconds": "float64",
    "detail": "string",
    "plan": "object",
}
# These follow only if a buffer or a weight was given, so that other tables stay as programs know them.
PUNCTUALITY_COLUMNS = {
    "buffer_seconds": "int64",
    "km_weight": "float64",
    "to_train_persons": "Int64",
    **{f"missed_persons_at_{percent}": "Int64" for percent in SLOWER_PERCENTS},
    "empty_km": "float64",
    "vehicle_hours": "float64",
}


def tabulate(
    runs: Sequence[tuple[Scenario, int]], results: Sequence[Plan | Exception], *, punctuality: bool
) -> pd.DataFrame:
    borrowed = borrow_hard_plans(runs, results)
    results = [borrowed.get(position, result) for position, result in enumerate(results)]
    rows: list[dict[str, Any]] = [
        {"kind": scenario.kind, **dict(zip(KEYS, scenario.key, strict=True)), "seed": seed}
        | (_figures(result) if isinstance(result, Plan) else _failure(result))
        | (_punctuality(result) if punctuality and isinstance(result, Plan) else {})
        for (scenario, seed), result in zip(runs, results, strict=True)
    ]
    for position in borrowed:
        rows[position]["detail"] = BORROWED
    most = max(row.get("served_persons", 0) for row in rows)
    best: dict[object, dict[str, Any]] = {}
    for (scenario, _), row in zip(runs, rows, strict=True):
        best[scenario.key] = min(best.get(scenario.key, row), row, key=_standing)
    for (scenario, _), row in zip(runs, rows, strict=True):
        row["best"] = row is best[scenario.key]
        row["comparable"] = row.get("served_persons") == most
    columns = COLUMNS | PUNCTUALITY_COLUMNS if punctuality else COLUMNS
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=dtype) for name, dtype in columns.items()}
    )


def _standing(row: dict[str, Any]) -> tuple[int, int, float]:
    if row["status"] != "solved":
        return 1 + (row["status"] == "error"), 0, 0.0
    return 0, row["unserved_persons"], round(row["cost"], 6)  # so that the first of equal plans wins


def _figures(plan: Plan) -> dict[str, Any]:
    lookup, parts = Lookup(plan.instance), plan.parts
    planned = transfers(lookup, plan.trips, [trip.arrival for trip in plan.trips])
    retimed = transfers(lookup, plan.trips, retimed_arrivals(lookup, plan.trips, plan.returns))
    return {
        "status": "solved",
        "served_persons": sum(request.persons for request in plan.instance.requests) - plan.unserved_persons,
        "unserved_persons": plan.unserved_persons,
        "cost": plan.cost,
        "walk_minutes": parts.walk,
        "ride_minutes": parts.ride,
        "wait_minutes": planned.wait_minutes,
        "missed_persons": planned.missed_persons,
        "retimed_wait_minutes": retimed.wait_minutes,
        "retimed_missed_persons": retimed.missed_persons,
        "vehicles_used": len(duties(plan.trips)),
        "trips": len(plan.trips),
        "drive_minutes": parts.drive,
        "km": parts.km,
        "seconds": plan.statistics.seconds if plan.statistics else None,
        "plan": plan,
    }


def _punctuality(plan: Plan) -> dict[str, Any]:
    figures = operator_figures(plan)
    return {
        "to_train_persons": figures.to_train,
        **{f"missed_persons_at_{percent}": persons for percent, persons in figures.missing.items()},
        "empty_km": figures.empty_km,
        "vehicle_hours": figures.vehicle_hours,
    }


def _failure(error: Exception) -> dict[str, Any]:
    if isinstance(error, InfeasibleError):
        return {"status": "infeasible" if error.proven else "not_found", "detail": str(error)}
    return {"status": "error", "detail": f"{type(error).__name__}: {error}".removesuffix(": ")}
