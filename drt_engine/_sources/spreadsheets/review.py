"""What became of each column of a table, and which unused ones look as if they matter."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from drt_engine._base.quote import quote
from drt_engine._base.text import counted, some_of
from drt_engine._sources.spreadsheets.cells import is_count, is_range, mostly
from drt_engine._sources.spreadsheets.choices import EXTRA
from drt_engine._sources.spreadsheets.dates import looks_like_date
from drt_engine._sources.spreadsheets.headers import Columns, Layout
from drt_engine._sources.spreadsheets.hints import likely_field
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.spaces import SPACES
from drt_engine._sources.spreadsheets.times import looks_like_time
from drt_engine._sources.spreadsheets.vocabulary import header_key, is_listed, mentions

Sample = Callable[[int], Sequence[str]]
"""Some filled cells of a column."""

MOST_REVIEWED = 100
"""Columns of one table."""

COUNTED_BY = {"bookings": ("persons", "adults"), "fleet": ("count",)}
"""Without one of these fields, each row of a table counts as one."""


@dataclass(frozen=True)
class ColumnReport:
    """What `build` made of one table's columns. Printing it gives the lines that the command shows."""

    table: str
    used: dict[str, str]
    """The header of each field."""
    unused: tuple[str, ...]
    """Headers. In the bookings and the fleet, their cells are carried along in ``extra``."""
    defaults: dict[str, str]
    """What applies to each field that has no column, or is blank in some rows."""

    def __str__(self) -> str:
        used = (name if name == header else f"{name} = {quote(header)}" for name, header in self.used.items())
        lines = {
            "used": ", ".join(used),
            "not used": some_of([quote(header) for header in self.unused], 30),
            "defaults": "; ".join(f"{name} {default}" for name, default in self.defaults.items()),
        }
        return "\n".join([f"Columns of {self.table}", *(f"  {k:<10}{v}" for k, v in lines.items() if v)])


def report(
    label: str, columns: Columns, layout: Layout, records: Sequence[Record], sample: Sample
) -> ColumnReport:
    names = [name for field in columns.fields for name in layout.all_of(field)]
    used = {name: layout.headers[layout.fields[name]] for name in names}
    unused = [
        header
        for column, header in enumerate(layout.headers)
        if column not in layout.fields.values() and (sample(column) or not header.startswith("column "))
    ]
    defaults = {}
    for name, field in columns.fields.items():
        if field.default:
            sources = layout.all_of(name, *field.instead)
            blank = sum(not any(map(record.text, sources)) for record in records) if sources else None
            if blank != 0:
                defaults[name] = field.default + (f" in {counted(blank, 'row')}" if blank else "")
    return ColumnReport(label, used, tuple(unused), defaults)


def doubts(columns: Columns, layout: Layout, sample: Sample) -> Iterator[str]:
    """A sentence for each unused column that may hold something which the plan depends on."""
    rivals = {column: name for name, column in layout.rivals}
    for column, header in enumerate(layout.headers[:MOST_REVIEWED]):
        excused = header in columns.quiet or EXTRA in columns.choices.fields_of(columns.noun, header)
        if excused or is_listed(header, "words", "aside") or column in layout.fields.values():
            continue
        carry = f"or give {mapping(EXTRA, header)} to leave it unused"
        if name := rivals.get(column):
            taken = quote(layout.headers[layout.fields[name]])
            yield f"{name} is taken from column {taken}, not from {quote(header)}."
        elif name := likely_field(columns, layout, header, sample(column)):
            yield f"column {quote(header)} is not used; {_if_meant(name, header)}, {carry}."
        elif looks := _looks(columns, layout, header, sample(column)):
            yield f"column {quote(header)} is not used, though {looks}, {carry}."


def _looks(columns: Columns, layout: Layout, header: str, cells: Sequence[str]) -> str | None:
    """Why a column may matter, and what to do about it."""
    if not cells:
        return None

    def advice(*names: str) -> str:
        name = next((name for name in names if name in columns.fields and name not in layout.fields), None)
        if name is None or columns.is_qualified(header) or mentions(header, "matters", columns.noun):
            return "check that the plan does not depend on it"
        return _if_meant(name, header)

    for name, space in SPACES.items():
        if name in columns.fields and name not in layout.fields:
            if mentions(header, "words", space):
                return f"its header speaks of {name}; {_if_meant(name, header)}"
            if any(is_listed(cell, "words", space) for cell in cells):
                return f'it speaks of {name}; count them in a column "{name}"'
    meanings = set(map(columns.choices.meaning, cells))
    counters = COUNTED_BY.get(columns.noun, ())
    uncounted = counters and layout.fields.keys().isdisjoint(counters)
    if uncounted and all(map(is_count, cells)) and not _numbers_the_rows(cells):
        return f"it holds small whole numbers and no column gives {counters[0]}; {advice(counters[0])}"
    if uncounted and counters[0] in columns.named_by(header) and any(cell[0].isdigit() for cell in cells):
        return f"it may give {counters[0]}; write each as a plain number"
    if mostly(looks_like_date, cells) and not mostly(looks_like_time, cells):
        return f"it holds dates; {advice('date')}"
    if mostly(looks_like_time, cells) or mostly(is_range, cells):
        return f"it holds times; {advice()}"
    if not meanings.isdisjoint(("active", "cancelled")):
        return f"it holds a status; {advice('status')}"
    if "direction" in columns.fields and "direction" not in layout.fields:
        if not meanings.isdisjoint(("from_station", "outbound", "inbound", "return")):
            return f"it holds directions of travel; {_if_meant('direction', header)}"
        if is_listed(header, "bookings", "direction") and _are_choices(cells):
            return "it may hold directions of travel; give --value from_station=WORD for the way home"
    if meanings <= {"yes", "no"}:
        return f"it holds yes and no; {advice()}"
    if mentions(header, "matters", columns.noun) or columns.is_known(header):
        return f"its header suggests that it matters; {advice()}"
    return None


def _are_choices(cells: Sequence[str]) -> bool:
    """A few words, unlike the addresses that the Spanish for "direction" may also head."""
    return len(set(cells)) <= 3 and not any(map(str.isdigit, "".join(cells)))


def _numbers_the_rows(cells: Sequence[str]) -> bool:
    return len(cells) > 4 and list(cells) in ([str(k + first) for k in range(len(cells))] for first in (0, 1))


def missing(columns: Columns, layout: Layout, sample: Sample) -> list[str]:
    """A fault for each required field that has no column."""
    unused = {
        k: header
        for k, header in enumerate(layout.headers[:MOST_REVIEWED])
        if k not in layout.fields.values()
    }
    seen = some_of([quote(header) for header in layout.headers], 30)
    faults = []
    for name, *others in columns.required:
        if layout.fields.keys().isdisjoint((name, *others)):
            like = [h for k, h in unused.items() if likely_field(columns, layout, h, sample(k)) == name]
            fix = (
                f"give {mapping(name, like[0])} if that is it"
                if like
                else f'add it, or give --column {name}="HEADER"'
            )
            advice = columns.fields[name].advice
            faults.append(
                f"no column {quote(name)} among the headers {seen}; {fix}{advice and f'. {advice}'}"
            )
    return faults


def twins(columns: Columns, layout: Layout, cells: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The pairs of columns that have the same header, for a field that cannot do without a choice."""
    for name, column in layout.rivals:
        same = header_key(cells[layout.fields[name]]) == header_key(cells[column])
        if same and not columns.fields[name].tentative:
            yield layout.fields[name], column


def _if_meant(name: str, header: str) -> str:
    return f"give {mapping(name, header)} if it means that"


def mapping(name: str, header: str) -> str:
    return f"--column {name}={quote(header)}"
