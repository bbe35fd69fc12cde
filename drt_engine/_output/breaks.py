"""The drivers' breaks as every output shows them: each as early as it can be taken."""

from typing import NamedTuple

from drt_engine._base.text import duration
from drt_engine._model.breaks import place_break
from drt_engine._model.lookup import Lookup, duties, end_of
from drt_engine._model.plan import Plan, Return, Trip
from drt_engine._output.calls import returns_of

LONGEST_MEAL_BREAK = 90 * 60  # a longer break splits the shift


class TakenBreak(NamedTuple):
    start: int
    end: int
    place: str  # where the bus stands
    runs_before: int  # the vehicle's trips that precede it, and its return if that does
    on_duty: bool  # between two runs, rather than before the first or after the last

    @property
    def splits_shift(self) -> bool:
        return self.on_duty and self.end - self.start > LONGEST_MEAL_BREAK


def breaks_of(lookup: Lookup, plan: Plan) -> dict[tuple[str, int], list[TakenBreak]]:
    """By vehicle, like `duties`. A break for which a faulty plan leaves no time is absent."""
    returns, taken = returns_of(plan), {}
    for vehicle, duty in duties(plan.trips).items():
        trips = [plan.trips[position] for position in duty]
        runs: list[Trip | Return] = [*trips]
        places = [trips[0].origin, *map(end_of, trips)]
        if vehicle in returns:
            runs.append(returns[vehicle])
            places.append(returns[vehicle].depot)
        rests = (place_break(rest, runs) for rest in lookup.vehicles[vehicle[0]].breaks if rest.seconds)
        taken[vehicle] = [
            TakenBreak(start, end, places[runs_before], runs_before, 0 < runs_before < len(runs))
            for start, end, runs_before in filter(None, rests)
        ]
    return taken


def long_duration(seconds: int) -> str:
    hours, rest = divmod(seconds, 3600)
    if not hours:
        return duration(rest)
    return f"{hours} h {duration(rest)}" if rest else f"{hours} h"
