"""Whom to ring after ``keep_promises``, for a terminal and for a file."""

from collections.abc import Iterator

from drt_engine._base.text import counted, labelled, some_of
from drt_engine._model.instance import Rejected, Request
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan
from drt_engine._output.export.contacts import contact_of
from drt_engine._output.export.duties import vehicle_name
from drt_engine._output.export.riders import Cell, RiderTable
from drt_engine._output.text.timetable import TextTable

COLUMNS = "change", "request", "name", "phone", "vehicle", "was", "now", "why"


def _rows(plan: Plan) -> Iterator[dict[str, str]]:
    lookup = Lookup(plan.instance)
    bookings: dict[str | None, Request | Rejected] = {
        row.id: row for rows in (plan.instance.rejected, plan.instance.requests) for row in rows
    }
    for change in plan.changes:
        booking, kind, number = bookings.get(change.request), change.vehicle, change.number
        phones = contact_of(booking).phones if booking else []
        cells = (
            change.how,
            change.request or "",
            (booking and booking.name) or "",
            "; ".join("".join(piece.text for piece in pieces) for pieces in phones),
            "" if kind is None or number is None else vehicle_name(lookup, kind, number),
        )
        yield dict(zip(COLUMNS, (*cells, change.was, change.now, change.why), strict=True))


def changes_table(plan: Plan) -> RiderTable:
    rows: list[list[Cell]] = [list(row.values()) for row in _rows(plan)]
    return RiderTable(list(COLUMNS), rows)


def changes_sheets(plan: Plan) -> Iterator[TextTable]:
    rows = [row for row in _rows(plan) if row["change"] != "check_train"]
    for row in rows:
        row["change"] = row["change"].replace("_", " ")
        row["rider"] = labelled(row["request"], row["name"])
    riders, drivers = ([row for row in rows if bool(row["request"]) is wanted] for wanted in (True, False))
    for title, own, who in (
        (f"Ring {counted(len(riders), 'rider')}", riders, ("rider", "phone")),
        (f"Tell {counted(len(drivers), 'driver')}", drivers, ("vehicle",)),
    ):
        if shown := [key for key in ("change", *who, "was", "now", "why") if any(row[key] for row in own)]:
            yield TextTable(
                title, tuple(map(str.title, shown)), [[tuple(row[key] for key in shown) for row in own]]
            )


def changes_notes(plan: Plan) -> Iterator[str]:
    """What the sheets leave unsaid. Not yet safe for a terminal."""
    riders = [change for change in plan.changes if change.request is not None]
    doubtful = [change.request or "" for change in riders if change.how == "check_train"]
    if len(riders) == len(doubtful):
        yield "No rider needs a call." if plan.changes else "No rider needs a call, and no duty has changed."
    if plan.told:
        drifted = some_of([told.request for told in plan.told])
        yield f"Not at the minute first told, but within the margin: {drifted}."
    if doubtful:
        yield (
            f"On a bus that suits another train as well: {some_of(doubtful, 20)}. If one of them has changed "
            "train, give that booking a new id."
        )
