"""A kind of vehicle, from the one or more rows of the fleet that have its id."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._base.quote import quote
from drt_engine._model.instance import NO_SPACES, Break
from drt_engine._sources.spreadsheets.shifts import span_text
from drt_engine._sources.spreadsheets.spaces import SPACES
from drt_engine._sources.spreadsheets.times import DAY

NIGHT_END = 4 * 3600
"""A part that starts before then, and is listed after one of the evening, belongs to the night after."""


class FleetRow(NamedTuple):
    """A kind of vehicle. Times are seconds after midnight; the depot's coordinates may still be swapped."""

    row: int
    id: str
    name: str | None
    count: int  # type: ignore[assignment]  # hides tuple.count
    seats: int
    depot_lat: float
    depot_lon: float
    shift_start: int | None
    shift_end: int | None
    fixed_cost: float | None
    max_trips: int | None
    extra: dict[str, str]
    spaces: Mapping[str, int] = NO_SPACES  # with a 0 too, if the table has that column
    breaks: tuple[Break, ...] = ()

    @property
    def shift(self) -> tuple[int, int]:
        return self.shift_start or 0, HORIZON if self.shift_end is None else self.shift_end


class Clash(NamedTuple):
    row: int
    field: str
    cause: str


def joined(rows: Sequence[FleetRow], clashes: list[Clash]) -> FleetRow:
    """One shift from the first start to the last end, with a break for each gap."""
    parts, first = sorted(_into_the_night(rows), key=lambda part: part.shift), rows[0]
    if found := list(_overlaps(parts)) or list(_differences(rows)):
        clashes += found
        return first
    gaps = [(a.shift[1], b.shift[0]) for a, b in pairwise(parts) if a.shift[1] < b.shift[0]]
    breaks = [Break(window=gap, seconds=gap[1] - gap[0]) for gap in gaps]
    for rest in dict.fromkeys(rest for part in parts for rest in part.breaks):
        breaks += _beside(rest, gaps)
    breaks.sort(key=lambda rest: rest.window)
    for sooner, later in pairwise(breaks):
        if sooner.window[1] > later.window[0]:
            windows = f"{span_text(*sooner.window)} and {span_text(*later.window)}"
            clashes.append(Clash(first.row, "", f"the breaks within {windows} overlap; narrow their windows"))
    stated: dict[str, Any] = {
        field: next((value for row in rows if (value := getattr(row, field)) is not None), None)
        for field in ("name", "fixed_cost", "max_trips")
    }
    extra = {
        header: "; ".join(dict.fromkeys(row.extra[header] for row in rows if header in row.extra))
        for header in dict.fromkeys(header for row in rows for header in row.extra)
    }
    return first._replace(
        shift_start=parts[0].shift_start,
        shift_end=parts[-1].shift_end,
        breaks=tuple(breaks),
        extra=extra,
        **stated,
    )


def _into_the_night(rows: Sequence[FleetRow]) -> Iterator[FleetRow]:
    before = None
    for row in rows:
        start, end = row.shift
        if before and start < NIGHT_END and 0 <= start + DAY - before.shift[1] < before.shift[0] - end:
            breaks = tuple(
                Break(window=(rest.window[0] + DAY, rest.window[1] + DAY), seconds=rest.seconds)
                if rest.window[1] <= end
                else rest
                for rest in row.breaks
            )
            before = row._replace(shift_start=start + DAY, shift_end=end + DAY, breaks=breaks)
        else:
            before = row
        yield before


def _overlaps(parts: Sequence[FleetRow]) -> Iterator[Clash]:
    for pair in pairwise(parts):
        if pair[0].shift[1] <= pair[1].shift[0]:
            continue
        above, below = sorted(pair, key=lambda part: part.row)
        both = f"{span_text(*above.shift)} and {span_text(*below.shift)}"
        if above.row == below.row:
            yield Clash(below.row, "shift", f"{both} overlap; correct them")
            continue
        cause = f"{quote(below.id)} is the id of an earlier row too; give each row its own"
        if (0, HORIZON) not in (above.shift, below.shift):
            cause += f", or for a split shift correct {both}, which overlap"
        yield Clash(below.row, "id", cause)


def _differences(rows: Sequence[FleetRow]) -> Iterator[Clash]:
    """What one row leaves blank, another may state."""
    stated: dict[str, tuple[int, float]] = {}
    for row in rows:
        fields = ("count", "seats", "depot_lat", "depot_lon", "fixed_cost", "max_trips")
        values = {field: getattr(row, field) for field in fields}
        values |= {field: row.spaces.get(space) for field, space in SPACES.items()}
        for field, value in values.items():
            if value is not None and (first := stated.setdefault(field, (row.row, value)))[1] != value:
                yield Clash(
                    row.row,
                    field,
                    f"{quote(row.id)} has {value:.10g} here but {first[1]:.10g} in row {first[0]}; make the "
                    "rows of a split shift agree, or give each its own id",
                )


def _beside(rest: Break, gaps: Sequence[tuple[int, int]]) -> list[Break]:
    """Nothing if a gap in the shift gives that rest already, or else the break clear of the gaps."""
    opens, closes = rest.window
    for start, end in gaps:
        shared = min(closes, end) - max(opens, start)
        if shared >= rest.seconds:
            return []
        if shared > 0:
            opens, closes = (opens, start) if start - opens >= closes - end else (end, closes)
    return [Break(window=(opens, closes), seconds=rest.seconds) if closes - opens >= rest.seconds else rest]
