"""When a row of the fleet is on duty: its shift, and the breaks within it."""

import re
from collections import defaultdict
from collections.abc import Iterator

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.text import duration
from drt_engine._model.instance import Break
from drt_engine._sources.spreadsheets.cells import is_range
from drt_engine._sources.spreadsheets.durations import Durations, Usual
from drt_engine._sources.spreadsheets.headers import Field, first_of
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.table import RecordTable
from drt_engine._sources.spreadsheets.times import DAY, TimeReader, looks_like_time
from drt_engine._sources.spreadsheets.vocabulary import mentions

Span = tuple[int | None, int | None]

LONGEST_NIGHT_SHIFT = 16 * 3600  # 10:00 to 05:30 is likelier a slip than a shift

_BREAK = Usual(5 * 60, 4 * 3600)
_BETWEEN_RANGES = re.compile(r"\s*(?:[;&+\n\uff0c\uff1b\u3001]|,(?!\d\d(?![:.h\d]))|/(?=.*-))\s*")
_ENDS = ("break_start", "break_end", "break_earliest", "break_latest")


def _ranges(cell: str) -> list[str]:
    """The ranges of a cell such as "06:15-09:30, 15:00-19:00", or else the cell."""
    parts = _BETWEEN_RANGES.split(cell) if len(cell) < 200 else []
    return parts if len(parts) > 1 and all(map(is_range, parts)) else [cell]


def _are_ranges(cell: str) -> bool:
    return all(map(is_range, _ranges(cell)))


def _may_be_time(cell: str) -> bool:
    """Under a header that says so, 12 and 1230 are times too."""
    return looks_like_time(cell) or bool(re.fullmatch(r"\d{1,4}([.,]\d+)?", cell))


SHIFT_FIELDS = {
    "shift_start": Field(looks_like_time, "0:00", instead=("shift",)),
    "shift_end": Field(looks_like_time, "48:00", instead=("shift",)),
    "shift": Field(_are_ranges, tentative=True),
}
BREAK_FIELDS = {
    name: field._replace(tentative=True, blanks=("no",), several=True, numbered=True)
    for name, field in {
        "break_minutes": _BREAK.field(),
        **dict.fromkeys(_ENDS, Field(_may_be_time)),
        "break_window": Field(_are_ranges),
    }.items()
}


def span_text(start: int | None, end: int | None) -> str:
    return "-".join(format_time(time, short=True) for time in (start or 0, HORIZON if end is None else end))


class Shifts:
    """Of one table."""

    def __init__(self, table: RecordTable, notes: list[str]) -> None:
        self._table, self._notes = table, notes
        self._lengths = Durations(table, _BREAK, "break_minutes", notes)
        self.clock = TimeReader(
            record.text(end)
            for record in table.records
            for end in record.all_of("shift_start", "shift_end", *_ENDS)
        )

    def spans(self, record: Record) -> list[Span]:
        """The row's shift, in several parts if its cell has several."""
        span = record.optional("shift_start", self.clock), record.optional("shift_end", self.clock)
        listed = record.optional("shift", self._read_ranges) if span == (None, None) else None
        return [_forward(record, *span) for span in listed or [span]]

    def breaks(self, record: Record, shift: Span) -> list[Break]:
        return [rest for columns in _break_columns(record) for rest in self._breaks(record, columns, shift)]

    def _read_ranges(self, cell: str) -> list[Span]:
        return [self.clock.range(part) for part in _ranges(cell)]

    def _breaks(self, record: Record, columns: dict[str, str], shift: Span) -> Iterator[Break]:
        """`columns` describe one break, unless a cell lists several windows."""
        meaning, faults = self._table.choices.meaning, len(record.causes)
        given = {
            field: name
            for field, name in columns.items()
            if record.filled(name) and meaning(record.text(name)) != "no"
        }
        seconds = self._lengths.of(record, given["break_minutes"]) if "break_minutes" in given else None
        start, end, earliest, latest = (record.read(given.get(field, ""), self.clock) for field in _ENDS)
        windows = record.read(given.get("break_window", ""), self._read_ranges)
        waived = seconds == 0 or meaning(record.text(columns.get("break_minutes", ""))) == "no"
        if not given or waived or len(record.causes) > faults:
            return
        try:
            if seconds and (start is None) != (end is None):  # a fixed time and a length
                start, end = (start, start + seconds) if start is not None else ((end or 0) - seconds, end)
            ends = (earliest if start is None else start), (latest if end is None else end)
            if not seconds and not windows and (start is None or end is None):
                raise InputError("the break has no length; give break_minutes, or break_start and break_end")
            if ends != (None, None) or not windows:
                windows = [ends, *(window for window in windows or () if window != ends)]
            for window in windows:
                if seconds or window[0] != window[1]:  # exports write 00:00-00:00 for none
                    yield self._placed(record, window, seconds, shift)
        except InputError as error:
            record.blame(next(iter(given.values())), str(error))

    def _placed(self, record: Record, window: Span, seconds: int | None, shift: Span) -> Break:
        place = f"{self._table.label}, row {record.row}"
        begins, ends = shift[0] or 0, HORIZON if shift[1] is None else shift[1]
        if window == (None, None):
            if None in shift:
                raise InputError("the break has no window; give break_earliest and break_latest, or a shift")
            # At either end of the shift, it would be no rest from driving.
            margin = max(ends - begins - (seconds or 0), 0) // 240 * 60
            window = begins + margin, ends - margin
            self._notes.append(f"{place}: the break has no window, and is taken within {span_text(*window)}.")
        opens, closes = (
            time + DAY if time is not None and time < begins and time + DAY <= ends and shift[1] else time
            for time in window
        )
        opens, closes = begins if opens is None else opens, ends if closes is None else closes
        if closes < opens and closes + DAY - opens <= _BREAK.longest:
            closes += DAY
        if not 0 <= opens < closes <= HORIZON:
            raise InputError("the break does not end after it starts, within the day; correct its times")
        if closes - opens < (seconds or 0):
            fix = "widen the window, which runs to the break's latest end"
            raise InputError(f"{duration(seconds or 0)} do not fit into {span_text(opens, closes)}; {fix}")
        return Break(window=(opens, closes), seconds=seconds or closes - opens)


def _break_columns(record: Record) -> list[dict[str, str]]:
    """The columns of each break by their field. "Break 2 start" goes with "Break 2 end"."""
    groups: dict[tuple[str, bool], dict[str, str]] = defaultdict(dict)
    for name in sorted(record.all_of(*BREAK_FIELDS)):
        header = record.header(name)
        digit = re.search(r"(?<![\d:])\d(?![\d:])", header)
        count, lunch = digit[0] if digit else "1", mentions(header, "words", "lunch")
        while first_of(name) in groups[count, lunch]:
            count += "+"
        groups[count, lunch][first_of(name)] = name
    return list(groups.values())


def _forward(record: Record, start: int | None, end: int | None) -> Span:
    if start is None or end is None or start < end:
        return start, end
    if start < end + DAY <= HORIZON and (end == 0 or end + DAY - start <= LONGEST_NIGHT_SHIFT):
        return start, end + DAY
    starts, ends = format_time(start, short=True), format_time(end, short=True)
    next_day = f", or write {format_time(end + DAY, short=True)} for the next day" if end < DAY else ""
    record.blame(
        "shift_end" if record.text("shift_end") else "shift",
        f"{ends} is not after the start, {starts}; correct them{next_day}",
    )
    return start, end
