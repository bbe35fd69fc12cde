"""Reading a table from `compare`, which may have been filtered, or saved and read again."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine.plot._style import label

NEEDED = (
    *("kind", "vehicles", "sync", "status", "unserved_persons", "cost"),
    *("walk_minutes", "ride_minutes", "wait_minutes", "missed_persons"),
    *("retimed_wait_minutes", "retimed_missed_persons"),
)
MOST_LABELLED_FLEETS = 8  # beyond this, notes beside each point would overlap


def require_table(table: pd.DataFrame, columns: Sequence[str], source: str) -> None:
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table: {quote(table)} cannot be drawn; give the DataFrame from {source}")
    if missing := [column for column in columns if column not in table]:
        raise InputError(
            f"table: it lacks the columns {', '.join(missing)}; give the DataFrame from {source}"
        )
    if table.empty:
        raise InputError("table: it has no rows; give at least one run")


def best_runs(table: pd.DataFrame) -> list[Any]:
    """Each scenario's best row, with ``short`` if it serves fewer than another, and ``worst``.

    ``worst`` is the highest cost among the scenario's runs that serve as many. Both are worked out afresh,
    as the table may have lost rows.
    """
    require_table(table, NEEDED, "compare")
    for column in ("buffer_seconds", "km_weight"):
        if column in table and table[column].nunique() > 1:
            raise InputError(
                f"table: costs do not compare across values of {column}; "
                "select the rows of one, or draw punctuality_comparison"
            )
    runs = table[list(NEEDED)].reset_index(drop=True).astype({"unserved_persons": "float64"})
    runs["short"] = runs["unserved_persons"] > runs["unserved_persons"].min()
    runs["worst"] = runs.groupby(["vehicles", "sync", "unserved_persons"])["cost"].transform("max")
    runs["mode"] = pd.factorize(runs["sync"])[0]
    runs = runs.sort_values(["vehicles", "mode", "unserved_persons", "cost"], kind="stable")
    return list(runs.drop_duplicates(["vehicles", "sync"]).itertuples())


def fleet_label(runs: list[Any]) -> str:
    kind = runs[0].kind
    return "vehicles" if pd.isna(kind) else f"vehicles ({label(str(kind))})"


def no_plan(run: Any) -> str:
    return {"infeasible": "infeasible", "not_found": "none found"}.get(run.status, "error")
