"""Why a request is refused, and which other trains might suit it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import islice

import numpy as np
from msgspec.structs import replace

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._kernels.core.problem import NO_ROAD
from drt_engine._live import tuning
from drt_engine._live.ledger import Ledger
from drt_engine._live.schedule import Schedule
from drt_engine._model.instance import Instance, Request, Train, with_rows
from drt_engine._model.plan import Unserved
from drt_engine._solver import arrays
from drt_engine._solver.screening import Screening
from drt_engine._solver.screening.network import Network


class Refusals:
    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._roads, self._arrivals = instance, schedule.roads, schedule.arrivals
        self._network, self._fleet = Network(instance, self._roads), schedule.fleet
        self._trains = {train.id: train for train in instance.trains}
        self._lines: dict[tuple[str, str | None], list[Train]] = defaultdict(list)
        self._departures = {row.id: row.departure for row in instance.trains if row.departure is not None}
        for key in sorted(self._departures, key=self._departures.__getitem__):
            train = self._trains[key]
            self._lines[train.station, train.line].append(train)

    def explain(self, ledger: Ledger, request: Request) -> Unserved:
        """Why a request that has found no place has none."""
        if ledger.now is not None and request.stops and (late := self._too_late(ledger.now, request)):
            return Unserved(request.id, "timing", late)
        alone = self._screen([request])
        if alone.reason in ("no_room", "no_stop", "too_large"):
            return alone
        # The other proofs hold for shared trips too, so they must know who else there is.
        return self._screen([*(row for row in ledger.requests.values() if row.id != request.id), request])

    def other_trains(
        self, request: Request, ready: Mapping[str, int], works: Callable[[Request], object]
    ) -> tuple[str, ...]:
        """The nearest trains on its line, in order, for which the request `works` as it is."""
        if request.train is None or (request.train, False) not in self._arrivals or not ready:
            return ()
        if (hours := self._fleet.hours(request.seats)) is None:
            return ()
        own, longest = self._trains[request.train], self._instance.rules.max_trip_seconds
        soonest = max(min(ready.values()), hours[0])
        latest = hours[1] if longest is None else min(hours[1], request.window[1] + longest)
        line = self._lines[own.station, own.line]

        def working(trains: Iterable[Train]) -> list[str]:
            tried = islice((train.id for train in trains if train is not own), tuning.TRAINS_TRIED)
            return list(
                islice((key for key in tried if works(replace(request, train=key))), tuning.OTHER_TRAINS)
            )

        # Only those that a bus could meet, so that a frequent line does not use up the tries.
        first = bisect_left(line, soonest, key=lambda train: self._arrivals[train.id, False][1])
        line = line[first : bisect_right(line, latest, key=lambda train: self._arrivals[train.id, False][0])]
        middle = bisect_left(line, self._departures[own.id], key=lambda train: self._departures[train.id])
        return (*working(reversed(line[:middle]))[::-1], *working(line[middle:]))

    def _screen(self, requests: list[Request]) -> Unserved:
        problem = arrays.with_requests(self._roads, self._instance, requests, self._arrivals)
        return Screening(with_rows(self._instance, requests), problem).explain(len(requests) - 1)

    def _too_late(self, now: int, request: Request) -> str | None:
        """A sentence that proves that the time for it has passed."""
        places, (_, due) = self._instance.places, self._arrivals.get((request.train, False), arrays.ANY_TIME)
        stops, station = np.array([places[stop] for stop in request.stops]), places[request.station]
        at_stop, closes = now + np.array(list(request.stops.values())), request.window[1]
        direct = self._roads.seconds.array[stops, station]
        if ((at_stop <= closes) & (at_stop + direct <= due)).any():
            return None
        told = f"it is {_clock(now)}, so it cannot be at a stop before {_clock(int(at_stop.min()))}"
        if (at_stop > closes).all():
            return f"{told}, but its window closes at {_clock(closes)}"
        rides = self._network.shortest([station], stops, backwards=True)
        if (rides >= NO_ROAD).all() or ((at_stop <= closes) & (at_stop + rides <= due)).any():
            return None
        arrival = int((at_stop + rides)[at_stop <= closes].min())
        goal = "the service day ends" if due == HORIZON else f"train {request.train} needs it there"
        return f"{told} or at the station before {_clock(min(arrival, NO_ROAD))}, but {goal} by {_clock(due)}"


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)
