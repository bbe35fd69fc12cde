"""When drivers take their breaks. A plan does not say: any idle time within the window will do."""

from collections.abc import Sequence
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Break, Vehicle
from drt_engine._model.plan import Return, Trip


class Rest(NamedTuple):
    """A break as early as it can be taken, after the first `runs_before` runs of a duty."""

    start: int
    end: int
    runs_before: int


def place_break(rest: Break, runs: Sequence[Trip | Return]) -> Rest | None:
    """`runs` are a duty's trips and its return, in order. None if they leave no time for the break."""
    opens, closes = rest.window
    idle = zip([0, *(run.arrival for run in runs)], [*(run.departure for run in runs), HORIZON], strict=True)
    for runs_before, (since, until) in enumerate(idle):
        start = max(since, opens)
        if start + rest.seconds <= min(until, closes):
            return Rest(start, start + rest.seconds, runs_before)
    return None


def return_departure(vehicle: Vehicle, trips: Sequence[Trip], seconds: int) -> int:
    """The earliest time after a duty's `trips` at which a return of `seconds` leaves every break its time."""
    leaves = trips[-1].arrival
    for rest in vehicle.breaks:
        taken = place_break(rest, trips)
        fits_later = leaves + seconds + rest.seconds <= rest.window[1]
        if taken is not None and taken.runs_before == len(trips) and not fits_later:
            leaves = max(leaves, taken.end)
    return leaves
