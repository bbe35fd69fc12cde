"""A comparison as a planner reads it: each scenario's best run, and what to bear in mind."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from drt_engine._base.text import counted
from drt_engine._model.instance import goes_home
from drt_engine._output.figures import SLOWER_PERCENTS
from drt_engine._output.text.timetable import Row, TextTable
from drt_engine._study.scenarios import KEYS

HEADER = ("Vehicles", "Sync", "Used", "Unserved", "Cost", "Spread", "Walk", "Ride", "Wait", "Missed", "Km")
PUNCTUALITY_HEADER = (
    *("Buffer", "Km weight", "Used", "Unserved"),
    *(f"Miss +{percent}%" for percent in SLOWER_PERCENTS),
    *("Km", "Ride", "Wait"),
)
NO_PLAN = {"infeasible": "infeasible", "not_found": "none found", "error": "error"}


def comparison_sheet(table: pd.DataFrame) -> TextTable:
    seeds = counted(table["seed"].nunique(), "seed")
    title = f"Best of {seeds} for each scenario"
    if "km_weight" in table:
        # Only what varies gets a column, so that the table fits a terminal.
        varied = [key for key in ("vehicles", "sync") if table[key].nunique() > 1]
        header = (*map(str.capitalize, varied), *PUNCTUALITY_HEADER)
        blocks = [
            [_punctuality_row(best, varied) for best in rows.itertuples()]
            for _, rows in table[table["best"]].groupby(["vehicles", "sync"], sort=False)
        ]
        if "vehicles" not in varied:
            return TextTable(title, header, blocks)
    else:
        header = HEADER
        blocks = [
            [_row(runs) for _, runs in fleet.groupby("sync", sort=False)]
            for _, fleet in table.groupby("vehicles", sort=False)
        ]
    kind = table["kind"].iloc[0]
    fleet_name = "the whole fleet" if pd.isna(kind) else f"the kind {kind}"
    return TextTable(f"{title}; Vehicles counts {fleet_name}", header, blocks)


def _punctuality_row(best: Any, varied: list[str]) -> Row:
    scenario = *(str(getattr(best, key)) for key in varied), f"{best.buffer_seconds} s", f"{best.km_weight:g}"
    if best.status != "solved":
        return (*scenario, NO_PLAN[best.status], *[""] * (len(PUNCTUALITY_HEADER) - 3))
    served = best.served_persons or 1
    return (
        *scenario,
        str(best.vehicles_used),
        str(best.unserved_persons),
        *(str(getattr(best, f"missed_persons_at_{percent}")) for percent in SLOWER_PERCENTS),
        f"{best.km:,.1f}",
        f"{best.ride_minutes / served:,.1f}",
        f"{best.wait_minutes / served:,.1f}",
    )


def _row(runs: pd.DataFrame) -> Row:
    best: Any = next(runs[runs["best"]].itertuples())
    scenario = str(best.vehicles), best.sync
    if best.status != "solved":
        return (*scenario, "", "", NO_PLAN[best.status], *[""] * 6)
    alike = runs["served_persons"].eq(best.served_persons).fillna(False).all()
    spread = f"{runs['cost'].max() - best.cost:,.1f}" if alike else "n/a"
    wait, missed = f"{best.wait_minutes:,.0f}", str(best.missed_persons)
    if best.sync == "none":
        wait += f" ({best.retimed_wait_minutes:,.0f})"
        missed += f" ({best.retimed_missed_persons})"
    return (
        *scenario,
        str(best.vehicles_used),
        str(best.unserved_persons),
        f"{best.cost:,.1f}{'' if best.comparable else ' *'}",
        spread if len(runs) > 1 else "",
        f"{best.walk_minutes:,.0f}",
        f"{best.ride_minutes:,.0f}",
        wait,
        missed,
        f"{best.km:,.1f}",
    )


def remarks(table: pd.DataFrame) -> Iterator[str]:
    """Lines that are not yet made safe for any medium."""
    solved = table[table["best"] & (table["status"] == "solved")]
    if len(solved):
        yield from _punctuality_remarks(solved) if "km_weight" in table else _cost_remarks(table, solved)
    keys = [key for key in KEYS if key in table]
    noted = table[(table["best"] & table["detail"].notna()) | (table["status"] == "error")]
    for row in noted.drop_duplicates([*keys, "detail"]).to_dict("records"):
        scenario = ", ".join(f"{key} {row[key]}" for key in keys)
        yield f"{scenario.capitalize()}: {row['detail']}"


def _punctuality_remarks(solved: pd.DataFrame) -> Iterator[str]:
    fewest, most = solved["to_train_persons"].min(), solved["to_train_persons"].max()
    persons = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    yield f"Miss counts the persons, of {persons}, who miss their train if driving is that much slower."
    yield "Used counts vehicles. Ride and Wait are minutes for each person served; Wait includes the buffer."
    if (solved["sync"] == "none").any():
        yield "With sync none, the buses ignore the trains, and so the buffer."


def _cost_remarks(table: pd.DataFrame, solved: pd.DataFrame) -> Iterator[str]:
    yield "Unserved and Missed count persons; Walk, Ride and Wait are person-minutes."
    yield "Cost is a weighted score, not money; lower is better."
    if table["seed"].nunique() > 1:
        yield "Spread is how much more the worst seed costs; n/a if it serves fewer or has no plan."
    if not solved["comparable"].all():
        yield "* Serves fewer persons than another scenario, so its cost cannot be compared."
    if (solved["sync"] == "none").any():
        yield "With sync none, Cost leaves out waiting and missed trains, and trips run as late as"
        yield "they can. In brackets: the same trips, retimed to catch as many trains as they can."
        if any(map(goes_home, solved["plan"].iloc[0].instance.requests)):
            yield "Trips home run as early as they can. Missed includes those whose bus leaves without them."
