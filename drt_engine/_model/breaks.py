"""When drivers take their breaks. A plan does not say: any idle time within the window will do."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Break, Vehicle
from drt_engine._model.plan import Return, Trip


class Rest(NamedTuple):
    """A break as early as it can be taken, after the first `runs_before` runs of a duty."""

    start: int
    end: int
    runs_before: int


def idle_times(runs: Sequence[Trip | Return]) -> list[tuple[int, int]]:
    """From when to when the bus stands: before, between and after `runs`, a duty's trips and its return."""
    ends, starts = [0, *(run.arrival for run in runs)], [*(run.departure for run in runs), HORIZON]
    return list(zip(ends, starts, strict=True))


def break_places(rest: Break, runs: Sequence[Trip | Return]) -> Iterator[Rest]:
    """The break in each idle time that has room for it."""
    opens, closes = rest.window
    for runs_before, (since, until) in enumerate(idle_times(runs)):
        start = max(since, opens)
        if start + rest.seconds <= min(until, closes):
            yield Rest(start, start + rest.seconds, runs_before)


def place_break(rest: Break, runs: Sequence[Trip | Return]) -> Rest | None:
    """`runs` are a duty's trips and its return, in order. None if they leave no time for the break."""
    return next(break_places(rest, runs), None)


def stints_of(breaks: Sequence[Break], duty: Sequence[Trip]) -> list[int]:
    """How many breaks come before each trip. One that finds no time goes in the middle of its window."""
    borders = [
        taken.runs_before
        if (taken := place_break(rest, duty))
        else sum(2 * trip.departure < sum(rest.window) for trip in duty)
        for rest in breaks
    ]
    return [sum(border <= position for border in borders) for position in range(len(duty))]


def return_departure(vehicle: Vehicle, trips: Sequence[Trip], seconds: int) -> int:
    """The earliest time after a duty's `trips` at which a return of `seconds` leaves every break its time."""
    leaves = trips[-1].arrival
    for rest in vehicle.breaks:
        taken = place_break(rest, trips)
        fits_later = leaves + seconds + rest.seconds <= rest.window[1]
        if taken is not None and taken.runs_before == len(trips) and not fits_later:
            leaves = max(leaves, taken.end)
    return leaves
