"""An instance in a notebook."""

from collections.abc import Mapping
from typing import Any

from msgspec import structs

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.text import duration, some_of
from drt_engine._formats.fields import TABLES
from drt_engine._formats.values import TIME
from drt_engine._model.instance import Break, Instance
from drt_engine._output.notebook.card import Fold, card, first_of
from drt_engine._output.report.rules import rules_in_words
from drt_engine._output.text.summary import instance_rows
from drt_engine._output.text.timetable import Row, TextTable

LISTED = 5
MOST_RULES = 25  # every rule fits, but each kind of vehicle may add its own breaks


def instance_html(instance: Instance) -> str:
    title = f"Instance: {instance.name}" if instance.name else "Instance"
    tables = [_table(instance, table) for table in TABLES if getattr(instance, table)]
    return card(title, instance_rows(instance), [_rules(instance), *tables])


def _rules(instance: Instance) -> Fold:
    rules = rules_in_words(instance)
    rows: list[Row] = [("Weights", _words(structs.asdict(instance.weights))), *rules[:MOST_RULES]]
    note = "More breaks are in instance.vehicles." if len(rules) > MOST_RULES else ""
    return Fold("Rules", [TextTable("", (), [rows])], note)


def _table(instance: Instance, table: str) -> Fold:
    """With the fields that its first rows set. ``extra`` stays out: it holds phone numbers and notes."""
    spec, rows = TABLES[table], getattr(instance, table)
    shown = rows[:LISTED]
    defaults = {field.name: field.default for field in structs.fields(spec.row)}
    header = tuple(
        field
        for field in spec.fields
        if field != "extra" and any(getattr(row, field) != defaults[field] for row in shown)
    )
    cells = [
        tuple(_words(getattr(row, field), is_time=spec.fields[field] is TIME) for field in header)
        for row in shown
    ]
    note = first_of(len(shown), len(rows), f"instance.{table}")
    return Fold(f"{table.capitalize()} ({len(rows):,})", [TextTable("", header, [cells])], note)


def _words(value: Any, *, is_time: bool = False) -> str:
    if value is None:
        return ""
    match value:
        case int() if is_time:
            return format_time(value, short=True)
        case float():
            return f"{value:.10g}"
        case (int(start), int(end)):
            ends = (format_time(time, short=True) for time in (start, end))
            return "any time" if value == (0, HORIZON) else "\N{EN DASH}".join(ends)
        case Break():
            return f"{duration(value.seconds)} ({_words(value.window)})"
        case tuple():
            return some_of([_words(item) for item in value])
        case Mapping():
            return some_of([f"{key}: {_words(item)}" for key, item in value.items()])
    return str(value)
