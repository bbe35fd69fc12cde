"""A plan and a verdict in a notebook."""

from dataclasses import replace

from msgspec import structs

from drt_engine._base.text import counted
from drt_engine._check.plan import check
from drt_engine._check.verdict import Verdict
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan
from drt_engine._output.notebook.card import Fold, card, first_of
from drt_engine._output.text.summary import cost_row, plan_rows, validity_row, verdict_rows
from drt_engine._output.text.timetable import Row, TextTable, timetable, unserved_table

MOST_REQUESTS_CHECKED = 10_000  # driving every trip of a larger plan would hold up the cell for seconds
LISTED = 10
TIMETABLE_ROWS = 60


def plan_html(plan: Plan) -> str:
    if len(plan.instance.requests) > MOST_REQUESTS_CHECKED:
        note = "A plan this large is shown unchecked and in brief. See check(plan) and plan.summary()."
        return card("Plan", plan_rows(plan, brief=True), _unserved(plan), note)
    verdict = check(plan)
    title = ": ".join(validity_row(verdict))
    folds = _violations(verdict, "check(plan).violations") + _unserved(plan)
    if plan.trips and all(violation.type != "unknown_id" for violation in verdict.violations):
        folds.append(_timetable(plan))
    return card(title, plan_rows(plan), folds)


def verdict_html(verdict: Verdict) -> str:
    rows = [*verdict_rows(verdict), cost_row(verdict.cost)]
    return card("Verdict", rows, _violations(verdict, "verdict.violations"))


def verdict_text(verdict: Verdict) -> str:
    """A notebook stores this beside the HTML, where the whole ``repr`` could take megabytes."""
    more = len(verdict.violations) - LISTED
    first = structs.replace(verdict, violations=verdict.violations[:LISTED])
    return repr(first) + (f" and {counted(more, 'more violation')}" if more > 0 else "")


def _violations(verdict: Verdict, source: str) -> list[Fold]:
    rows: list[Row] = [(violation.type, violation.message) for violation in verdict.violations[:LISTED]]
    note = first_of(len(rows), len(verdict.violations), source)
    return [Fold("Violations", [TextTable("", ("Type", "Details"), [rows])], note, is_open=True)] * bool(rows)


def _unserved(plan: Plan) -> list[Fold]:
    if not plan.unserved:
        return []
    table = unserved_table(Lookup(plan.instance), plan.unserved[:LISTED])
    note = first_of(LISTED, len(plan.unserved), "plan.riders_table()")
    return [Fold(table.title, [table._replace(title="")], note)]


def _timetable(plan: Plan) -> Fold:
    tables, room = [], TIMETABLE_ROWS
    for table in timetable(replace(plan, unserved=())):
        blocks = []
        for block in table.blocks:
            if room > 0:
                blocks.append(block[:room])
            room -= len(block)
        if blocks:
            tables.append(table._replace(blocks=blocks))
        if room < 0:
            return Fold("Timetable", tables, "It goes on in plan.trips_table() and plan.visits_table().")
    return Fold("Timetable", tables)
