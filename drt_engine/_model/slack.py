"""How far each trip could slide in time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Trip


class Slack(NamedTuple):
    """Seconds by which a trip could move, as one piece, while every other trip stays as planned."""

    earlier: int
    later: int


def slacks(lookup: Lookup, trips: Sequence[Trip]) -> list[Slack]:
    """One for each trip. A negative figure means that the trip is already that far past a limit."""
    margins = [list(_own_margins(lookup, trip)) for trip in trips]
    earlier = [min(margin.earlier for margin in own) for own in margins]
    later = [min(margin.later for margin in own) for own in margins]
    for duty in duties(trips).values():
        for first, second in pairwise(duty):
            spare = trips[second].departure - trips[first].arrival - lookup.rules.layover_seconds
            later[first] = min(later[first], spare)
            earlier[second] = min(earlier[second], spare)
    return list(map(Slack, earlier, later))


def _own_margins(lookup: Lookup, trip: Trip) -> Iterator[Slack]:
    start, end = lookup.vehicles[trip.vehicle].shift
    yield Slack(trip.departure - start, end - trip.arrival)
    for visit in trip.visits:
        for request in lookup.boarding(visit.requests):
            opens, closes = request.window
            yield Slack(visit.time - opens, closes - visit.time)
            earliest, latest, _ = lookup.connection(request)
            yield Slack(trip.arrival - earliest, latest - trip.arrival)
