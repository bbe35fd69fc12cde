"""Why a request is refused, and which other trains might suit it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import islice

import numpy as np
from msgspec.structs import replace

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._live import tuning
from drt_engine._live.answers import Answer
from drt_engine._live.day import ServiceDay
from drt_engine._live.planning.places import find
from drt_engine._live.planning.terms import wished
from drt_engine._live.trouble.notices import refusal
from drt_engine._model.instance import Instance, Request, goes_home, longest_ride, with_rows
from drt_engine._model.plan import Unserved
from drt_engine._solver import arrays
from drt_engine._solver.screening import Screening

_SETTLED = ("no_room", "no_stop", "too_large")
"""The reasons that hold whoever else rides."""


def refused(day: ServiceDay, request: Request, why: Unserved) -> Answer:
    """Other calls may go ahead meanwhile."""
    return replace(refusal(request, why), other_trains=_other_trains(day, request))


def explain(day: ServiceDay, request: Request, *, prove: bool = True) -> Unserved:
    """Why a request that has found no place has none. Other calls go ahead during a proof."""
    if not day.trains.runs(request.train):
        return Unserved(request.id, "cancelled_train", f"train {request.train} is cancelled")
    if day.ledger.now is not None and request.stops and (late := _too_late(day, day.ledger.now, request)):
        return Unserved(request.id, "timing", late)
    instance, roads, calls = day.trains.instance(), day.roads, day.trains.calls.copy()
    alone = _screen(instance, roads, calls, [request])
    if alone.reason in _SETTLED:
        return alone
    if not prove:
        return Unserved(request.id, "not_alone", "it cannot ride alone, and no shared trip was found")
    # The other proofs hold for shared trips too, so they must know who else there is.
    rows, off = list(day.ledger.requests.values()), set(day.ledger.cancelled_trains)
    with day.aside():
        others = (
            replace(row, train=None) if row.train in off else row for row in rows if row.id != request.id
        )
        return _screen(instance, roads, calls, [*others, request])


def _screen(
    instance: Instance, roads: Problem, calls: arrays.Connections, requests: list[Request]
) -> Unserved:
    problem = arrays.with_requests(roads, instance, requests, calls)
    return Screening(with_rows(instance, requests), problem).explain(len(requests) - 1)


def _other_trains(day: ServiceDay, request: Request) -> tuple[str, ...]:
    """The nearest trains on its line, in order, for which the request works as it is."""
    ledger, trains, home = day.ledger, day.trains, goes_home(request)
    opens, hours = wished(ledger, trains.calls, request).opens, day.schedule.fleet.hours(request.seats)
    meets_trains = day.instance.rules.sync != "none" or not trains.runs(request.train)
    if request.train is None or not meets_trains or not opens or hours is None:
        return ()
    rules = day.instance.rules
    limits = rules.max_trip_seconds, longest_ride(rules, request), HORIZON
    ride = min(limit for limit in limits if limit is not None)
    # The calls at the station that its window and the fleet leave.
    soonest = max(min(opens.values()) - ride * home, hours[0])
    latest = min(request.window[1] + ride * (not home), hours[1])

    def calls(train: tuple[int, str]) -> tuple[int, int]:
        return arrays.connection_of(replace(request, train=train[1]), trains.calls)

    def works(key: str) -> bool:
        day.pause()
        return find(day, wished(ledger, day.trains.calls, replace(request, train=key))) is not None

    def working(line: Iterable[tuple[int, str]]) -> list[str]:
        tried = islice((key for _, key in line if key != request.train), tuning.TRAINS_TRIED)
        return list(islice(filter(works, tried), tuning.OTHER_TRAINS))

    # Only those that a bus could meet, so that a frequent line does not use up the tries.
    line = trains.line_of(request)
    first = bisect_left(line, soonest, key=lambda train: calls(train)[1])
    line = line[first : bisect_right(line, latest, key=lambda train: calls(train)[0])]
    middle = bisect_left(line, (trains.time_for(request), ""))
    return (*working(reversed(line[:middle]))[::-1], *working(line[middle:]))


def _too_late(day: ServiceDay, now: int, request: Request) -> str | None:
    """A sentence that proves that the time for it has passed."""
    places, (_, due) = day.instance.places, arrays.connection_of(request, day.trains.calls)
    closes = request.window[1]
    if goes_home(request):
        if now > closes:
            return f"it is {_clock(now)}, but its window closes at {_clock(closes)}"
        last = f"the last boarding for train {request.train} is at {_clock(due)}"
        return f"it is {_clock(now)}, but {last}" if now > due else None
    stops, station = np.array([places[stop] for stop in request.stops]), places[request.station]
    at_stop = now + np.array(list(request.stops.values()))
    at_speed = at_stop + request.boarding_seconds
    if ((at_stop <= closes) & (at_speed + day.roads.seconds.array[stops, station] <= due)).any():
        return None
    told = f"it is {_clock(now)}, so it cannot be at a stop before {_clock(int(at_stop.min()))}"
    if (at_stop > closes).all():
        return f"{told}, but its window closes at {_clock(closes)}"
    rides = day.network.shortest([station], stops, backwards=True)
    if (rides >= NO_ROAD).all() or ((at_stop <= closes) & (at_speed + rides <= due)).any():
        return None
    arrival = int((at_speed + rides)[at_stop <= closes].min())
    goal = "the service day ends" if due == HORIZON else f"train {request.train} needs it there"
    return f"{told} or at the station before {_clock(min(arrival, NO_ROAD))}, but {goal} by {_clock(due)}"


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)
