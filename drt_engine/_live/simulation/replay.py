"""Tells a dispatcher of a scenario's events, each at its time."""

from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from itertools import count
from time import perf_counter

from msgspec.structs import replace

from drt_engine._live.dispatcher import Dispatcher
from drt_engine._live.simulation.scenario import Scenario
from drt_engine._model.instance import Instance, Request, times_of
from drt_engine._model.plan import Unserved


class Replay:
    def __init__(self, instance: Instance, scenario: Scenario, dispatcher: Dispatcher) -> None:
        self._scenario, self._dispatcher = scenario, dispatcher
        self._events: list[tuple[int, int, Callable[[], object]]] = []
        self._order = count()  # among events of the same second
        self.offer_seconds: list[float] = []
        self.book_seconds: list[float] = []
        self.refused: dict[str, Unserved] = {}
        for train in instance.trains:
            if seconds := scenario.delays.get(train.id):
                known = min(times_of(train).values()) - scenario.notice_seconds
                self._at(known, partial(dispatcher.delay_train, train.id, seconds))
        for time, request in scenario.bookings:
            self._at(time, partial(self._book, time, request))

    def run(self, improve_seconds: float, on_progress: Callable[[float], object] | None) -> None:
        while self._events:
            time, _, event = heappop(self._events)
            if time >= 0:
                self._dispatcher.advance(time)
            booked = len(self.book_seconds)
            event()
            self._dispatcher.improve(improve_seconds)
            if on_progress is not None and len(self.book_seconds) > booked:
                on_progress(len(self.book_seconds) / len(self._scenario.bookings))

    def _at(self, time: int, event: Callable[[], object]) -> None:
        heappush(self._events, (time, next(self._order), event))

    def _book(self, time: int, request: Request) -> None:
        # Its position would get it stops that the instance, and so hindsight, does not give it.
        row = request if request.stops else replace(request, x=None, y=None, lat=None, lon=None)
        asked = perf_counter()
        self._dispatcher.offer(row)
        offered = perf_counter()
        answer = self._dispatcher.book(row)
        self.book_seconds.append(perf_counter() - offered)
        self.offer_seconds.append(offered - asked)
        if answer.earliest is None:
            self.refused[request.id] = Unserved(request.id, answer.reason or "", answer.detail)
        elif (fraction := self._scenario.cancellations.get(request.id)) is not None:
            cancels = time + int(fraction * max(answer.earliest - time, 0))
            self._at(cancels, partial(self._dispatcher.cancel, request.id))
