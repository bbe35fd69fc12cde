"""A comparison as a planner reads it: each scenario's best run, and what to bear in mind."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from drt_engine._base.text import counted
from drt_engine._model.instance import goes_home
from drt_engine._output.text.timetable import Row, TextTable

HEADER = ("Vehicles", "Sync", "Used", "Unserved", "Cost", "Spread", "Walk", "Ride", "Wait", "Missed", "Km")
NO_PLAN = {"infeasible": "infeasible", "not_found": "none found", "error": "error"}


def comparison_sheet(table: pd.DataFrame) -> TextTable:
    blocks = [
        [_row(runs) for _, runs in fleet.groupby("sync", sort=False)]
        for _, fleet in table.groupby("vehicles", sort=False)
    ]
    kind = table["kind"].iloc[0]
    fleet_name = "the whole fleet" if pd.isna(kind) else f"the kind {kind}"
    seeds = counted(table["seed"].nunique(), "seed")
    return TextTable(f"Best of {seeds} for each scenario; Vehicles counts {fleet_name}", HEADER, blocks)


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
        yield "Unserved and Missed count persons; Walk, Ride and Wait are person-minutes."
    if len(solved) and table["seed"].nunique() > 1:
        yield "Spread is how much more the worst seed costs; n/a if it serves fewer or has no plan."
    if not solved["comparable"].all():
        yield "* Serves fewer persons than another scenario, so its cost cannot be compared."
    if (solved["sync"] == "none").any():
        yield "With sync none, Cost leaves out waiting and missed trains, and trips run as late as"
        yield "they can. In brackets: the same trips, retimed to catch as many trains as they can."
        if any(map(goes_home, solved["plan"].iloc[0].instance.requests)):
            yield "Trips home run as early as they can. Missed includes those whose bus leaves without them."
    noted = table[(table["best"] & table["detail"].notna()) | (table["status"] == "error")]
    for row in noted.drop_duplicates(["vehicles", "sync", "detail"]).itertuples():
        yield f"Vehicles {row.vehicles!s}, sync {row.sync!s}: {row.detail!s}"
