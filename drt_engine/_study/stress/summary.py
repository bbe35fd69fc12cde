"""A stress test as a planner reads it."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from drt_engine._base.text import counted, duration
from drt_engine._output.notebook.card import Fold, card
from drt_engine._output.text.summary import aligned, percent
from drt_engine._output.text.timetable import Row, TextTable
from drt_engine._study.stress.result import PUNCTUAL_SECONDS, Stress

WEAKEST_SHOWN = 10
BAD_DAY = 20  # one in so many: once a month, for a commuter


def summarise(result: Stress) -> str:
    return aligned(_rows(result))


def stress_html(result: Stress) -> str:
    weakest = weakest_sheet(result)
    return card(
        "Stress",
        _rows(result),
        [] if weakest is None else [Fold(weakest.title, [weakest._replace(title="")])],
    )


def _rows(result: Stress) -> list[tuple[str, str]]:
    rows = [("Traffic", traffic(result)), *_trains(result)]
    home = result.riders["direction"] == "from_station"
    if not home.all():
        rows.append(("Pickups", _lateness(result.riders[~home], "pickup_")))
    if home.any():
        rows.append(("Home", _lateness(result.riders[home], "")))
    if len(shifts := result.vehicles["overtime_share"].dropna()):
        over = f"{amount(result, shifts.sum())} of {counted(len(shifts), 'vehicle')}"
        rows.append(("Overtime", f"{over} still out when the shift ends"))
    return rows


def traffic(result: Stress) -> str:
    slower = f"{result.slower_percent:g}% longer"
    if not result.spread_percent:
        return f"every drive takes {slower}"
    replays = f"{counted(len(result.replays), 'replay')}, seed {result.seed}"
    return f"drives take {slower} on average, give or take {result.spread_percent:g}%; {replays}"


def amount(result: Stress, mean: float) -> str:
    """A count, or the mean of counts over random replays."""
    return f"{mean:,.{1 if result.spread_percent else 0}f}"


def weakest_sheet(result: Stress) -> TextTable | None:
    """None if no trip is ever late or misses a train."""
    trips = result.trips
    weak = trips[(trips["worst_late_seconds"] > 0) | (trips["missed_persons"] > 0)].head(WEAKEST_SHOWN)
    if weak.empty:
        return None
    title = f"The weakest {len(weak)} of {counted(len(trips), 'trip')}"
    header = "Vehicle", "Leaves", "Late by", "Arrives", "Late by", "Margin", "Miss train"
    rows = [_trip_row(result, trip) for trip in weak.itertuples()]
    return TextTable(title + ", on average" * bool(result.spread_percent), header, [rows])


def _trip_row(result: Stress, trip: Any) -> Row:
    trains = "", ""
    if trip.to_train_persons:
        margin = f"{trip.margin_seconds:,} s"
        trains = margin, f"{amount(result, trip.missed_persons)} of {trip.to_train_persons:,}"
    return (
        f"{trip.vehicle} {trip.number}",
        *(trip.departure, f"{trip.departure_late_seconds:,.0f} s"),
        *(trip.arrival, f"{trip.late_seconds:,.0f} s"),
        *trains,
    )


def _trains(result: Stress) -> Iterator[tuple[str, str]]:
    if not result.to_train_persons:
        yield "Trains", "nobody has a train to catch"
        return
    missing = f"{amount(result, result.missed_persons)} of {counted(result.to_train_persons, 'person')}"
    yield "Trains", f"missed by {missing} ({percent(result.missed_share)})"
    missed, riders = result.replays["missed_persons"], result.riders
    if len(missed) >= BAD_DAY:
        bad = int(missed.quantile(1 - 1 / BAD_DAY, interpolation="higher"))
        if bad:
            yield "", f"by {bad:,} or more on one day in {BAD_DAY}"
        if clean := (missed == 0).mean():
            yield "", f"by nobody on {percent(clean)} of the days"
    if anyway := int(riders["persons"][riders["margin_seconds"].fillna(0) < 0].sum()):
        yield "", f"by {anyway:,} even as planned, since sync is none"


def _lateness(riders: pd.DataFrame, prefix: str) -> str:
    def mean(column: str) -> float:
        return float((riders[prefix + column] * riders["persons"]).sum() / riders["persons"].sum())

    worst = duration(int(riders[f"{prefix}worst_late_seconds"].max()))
    over = f"{percent(mean('late_share'))} of the persons over {duration(PUNCTUAL_SECONDS)}"
    return f"{duration(round(mean('late_seconds')))} late on average, {worst} at worst; {over}"
