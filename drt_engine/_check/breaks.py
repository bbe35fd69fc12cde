"""Whether each driver has time for the breaks."""

from collections.abc import Iterator, Sequence

from drt_engine._base.clock import format_time
from drt_engine._check.trip import trip_violation
from drt_engine._check.verdict import Violation
from drt_engine._model.breaks import idle_times, place_break
from drt_engine._model.instance import Break
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Return, Trip


def check_breaks(lookup: Lookup, trips: Sequence[Trip], returns: Sequence[Return]) -> Iterator[Violation]:
    """Each violation points to the first trip that reaches into the break's window, or else to the last."""
    returning = {(run.vehicle, run.number): [run] for run in reversed(returns)}
    for bus, duty in duties(trips).items():
        vehicle = lookup.vehicles.get(bus[0])
        runs: list[Trip | Return] = [*(trips[position] for position in duty), *returning.get(bus, ())]
        for rest in () if vehicle is None else vehicle.breaks:
            if place_break(rest, runs) is None:
                position = next((k for k in duty if trips[k].arrival > rest.window[0]), duty[-1])
                yield trip_violation(("missed_break", _shortfall(rest, runs)), trips[position], position)


def _shortfall(rest: Break, runs: Sequence[Trip | Return]) -> str:
    opens, closes = rest.window
    pauses = ((max(since, opens), min(until, closes)) for since, until in idle_times(runs))
    start, end = max(pauses, key=lambda pause: pause[1] - pause[0])
    longest = f"the longest pause then is {end - start} s, from {format_time(start)}"
    return (
        f"the driver needs a break of {rest.seconds} s between {format_time(opens)} and "
        f"{format_time(closes)}, but {longest if end > start else 'the vehicle runs all that time'}"
    )
