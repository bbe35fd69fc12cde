"""How far each trip could slide in time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from drt_engine._model.lookup import Lookup, duties, end_of, station_time
from drt_engine._model.plan import Trip


class Slack(NamedTuple):
    """Seconds by which a trip could move, as one piece, while every other trip stays as planned."""

    earlier: int
    later: int


def slacks(lookup: Lookup, trips: Sequence[Trip]) -> list[Slack]:
    """One for each trip. A negative figure means that the trip is already that far past a limit.

    A trip keeps its holds, and the return to the depot moves with a duty's last trip.
    """
    own = [own_slack(lookup, trip) for trip in trips]
    earlier = [slack.earlier for slack in own]
    later = [slack.later for slack in own]
    for duty in duties(trips).values():
        for first, second in pairwise(duty):
            spare = trips[second].departure - trips[first].arrival - lookup.rules.layover_seconds
            later[first] = min(later[first], spare)
            earlier[second] = min(earlier[second], spare)
        later[duty[-1]] = min(later[duty[-1]], spare_for_return(lookup, trips[duty[-1]]))
    return list(map(Slack, earlier, later))


def own_slack(lookup: Lookup, trip: Trip) -> Slack:
    """What the trip's riders and its vehicle's shift allow, whatever else the vehicle does."""
    margins = list(_own_margins(lookup, trip))
    return Slack(min(margin.earlier for margin in margins), min(margin.later for margin in margins))


def spare_for_return(lookup: Lookup, last: Trip) -> int:
    """What is left of the shift after a duty's last trip and the return, if it has one."""
    vehicle = lookup.vehicles[last.vehicle]
    leg = None if vehicle.end_depot is None else lookup.leg(end_of(last), vehicle.end_depot)
    return vehicle.shift[1] - last.arrival - (leg.seconds if leg else 0)


def _own_margins(lookup: Lookup, trip: Trip) -> Iterator[Slack]:
    start, end = lookup.vehicles[trip.vehicle].shift
    yield Slack(trip.departure - start, end - trip.arrival)
    for visit in trip.visits:
        for request in lookup.boarding(visit.requests):
            opens, closes = request.window
            yield Slack(visit.time - opens, closes - visit.time)
            earliest, latest, _ = lookup.connection(request)
            if (call := station_time(request, trip)) is not None:
                yield Slack(call - earliest, latest - call)
