"""How far each trip could slide in time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.breaks import break_places, idle_times
from drt_engine._model.instance import Break
from drt_engine._model.lookup import Lookup, duties, end_of, station_time
from drt_engine._model.plan import Trip


class Slack(NamedTuple):
    """Seconds by which a trip could move, as one piece, while every other trip stays as planned."""

    earlier: int
    later: int


def slacks(lookup: Lookup, trips: Sequence[Trip]) -> list[Slack]:
    """One for each trip. A negative figure means that the trip is already that far past a limit.

    A trip keeps its holds, and the return to the depot moves with a duty's last trip. A break may
    move to wherever it still fits.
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
        for order, margin in _break_margins(lookup, [trips[position] for position in duty]):
            earlier[duty[order]] = min(earlier[duty[order]], margin.earlier)
            later[duty[order]] = min(later[duty[order]], margin.later)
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


def _break_margins(lookup: Lookup, duty: Sequence[Trip]) -> Iterator[tuple[int, Slack]]:
    """What the breaks allow each trip that they bind, with its place in the duty."""
    vehicle, idle, last = lookup.vehicles[duty[0].vehicle], idle_times(duty), duty[-1]
    shift_end = vehicle.shift[1]
    return_seconds = shift_end - last.arrival - spare_for_return(lookup, last)

    def latest_end(order: int, breaks: Sequence[Break]) -> int | None:
        if order == len(duty) - 1 and vehicle.end_depot is not None:
            return _latest_before_return(breaks, return_seconds, shift_end)
        return _latest_before(breaks, idle[order + 1][1])

    places = [{place.runs_before for place in break_places(rest, duty)} for rest in vehicle.breaks]
    for k, at in enumerate(places):
        if len(at) > 1 and len(duty) in at:  # after the last trip, the return may be in its way
            ends = latest_end(len(duty) - 1, vehicle.breaks[k:])
            if ends is None or ends < last.arrival:
                at.remove(len(duty))
    for order, trip in enumerate(duty):
        beside = [rest for rest, at in zip(vehicle.breaks, places, strict=True) if at <= {order, order + 1}]
        if not beside:
            continue
        ranges = []  # of the moves that work, for each way to take some breaks before it and the rest after
        for split in range(len(beside) + 1):
            leaves = _earliest_after(beside[:split], idle[order][0])
            ends = latest_end(order, beside[split:])
            if leaves is not None and ends is not None and leaves - trip.departure <= ends - trip.arrival:
                ranges.append((leaves - trip.departure, ends - trip.arrival))
        if ranges:
            low, high = min(_joined(ranges), key=lambda moves: max(moves[0], -moves[1]))
            yield order, Slack(-low, high)


def _earliest_after(breaks: Sequence[Break], since: int) -> int | None:
    """When `breaks` can be over if they start from `since`; None if that is too late for one."""
    ready = -HORIZON  # the previous trip itself is no concern of the breaks
    for rest in breaks:
        ready = max(since, rest.window[0]) + rest.seconds
        if ready > rest.window[1]:
            return None
    return ready


def _latest_before(breaks: Sequence[Break], until: int) -> int | None:
    """When `breaks` must start to be over by `until`; None if that is too early for one."""
    starts = 2 * HORIZON
    for rest in reversed(breaks):
        starts = min(until, rest.window[1]) - rest.seconds
        if starts < rest.window[0]:
            return None
    return starts


def _latest_before_return(breaks: Sequence[Break], seconds: int, shift_end: int) -> int | None:
    """When a last trip must end, if `breaks` and a return of `seconds` follow it in the best order."""
    options = []
    for split in range(len(breaks) + 1):
        leaves = min([shift_end, *(rest.window[1] - rest.seconds for rest in breaks[split:])]) - seconds
        if (starts := _latest_before(breaks[:split], leaves)) is not None:
            options.append(min(starts, leaves))
    return max(options, default=None)


def _joined(ranges: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Ranges of whole seconds, with those that meet made one."""
    joined: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined
