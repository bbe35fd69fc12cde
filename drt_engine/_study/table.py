"""The results of `compare` as a DataFrame and as CSV. Columns and types do not depend on the results."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from drt_engine._base.cells import spreadsheet_safe
from drt_engine._base.errors import InfeasibleError
from drt_engine._base.text import printable
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Plan
from drt_engine._study.borrowing import BORROWED, borrow_hard_plans
from drt_engine._study.scenarios import Scenario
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


def tabulate(runs: Sequence[tuple[Scenario, int]], results: Sequence[Plan | Exception]) -> pd.DataFrame:
    borrowed = borrow_hard_plans(runs, results)
    results = [borrowed.get(position, result) for position, result in enumerate(results)]
    rows: list[dict[str, Any]] = [
        {"kind": scenario.kind, "vehicles": scenario.vehicles, "sync": scenario.sync, "seed": seed}
        | (_figures(result) if isinstance(result, Plan) else _failure(result))
        for (scenario, seed), result in zip(runs, results, strict=True)
    ]
    for position in borrowed:
        rows[position]["detail"] = BORROWED
    most = max(row.get("served_persons", 0) for row in rows)
    best: dict[tuple[int, str], dict[str, Any]] = {}
    for row in rows:
        scenario = row["vehicles"], row["sync"]
        best[scenario] = min(best.get(scenario, row), row, key=_standing)
    for row in rows:
        row["best"] = row is best[row["vehicles"], row["sync"]]
        row["comparable"] = row.get("served_persons") == most
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=dtype) for name, dtype in COLUMNS.items()}
    )


def _standing(row: dict[str, Any]) -> tuple[int, int, float]:
    if row["status"] != "solved":
        return 1 + (row["status"] == "error"), 0, 0.0
    return 0, row["unserved_persons"], round(row["cost"], 6)  # so that the first of equal plans wins


def _figures(plan: Plan) -> dict[str, Any]:
    lookup, parts = Lookup(plan.instance), plan.parts
    planned = transfers(lookup, plan.trips, [trip.arrival for trip in plan.trips])
    retimed = transfers(lookup, plan.trips, retimed_arrivals(lookup, plan.trips))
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


def _failure(error: Exception) -> dict[str, Any]:
    if isinstance(error, InfeasibleError):
        return {"status": "infeasible" if error.proven else "not_found", "detail": str(error)}
    return {"status": "error", "detail": f"{type(error).__name__}: {error}".removesuffix(": ")}


def encode_csv(table: pd.DataFrame) -> bytes:
    """UTF-8, without the plans, and with no cell that a spreadsheet would run."""
    table = table.drop(columns="plan").round(4)
    for column in ("kind", "detail"):
        table[column] = table[column].map(_inert, na_action="ignore")
    return table.to_csv(index=False, lineterminator="\n").encode()


def _inert(text: Any) -> str:
    return spreadsheet_safe(printable(text))
