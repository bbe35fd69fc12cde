"""The steps of live operation, on validated input. `Dispatcher` adds the checks, the lock and the undo."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.problem import NO_ROAD
from drt_engine._kernels.core.rng import Rng, new_rng
from drt_engine._live import searches, tuning
from drt_engine._live.answers import Answer, Promise
from drt_engine._live.ledger import Bus, Ledger
from drt_engine._live.part import Part
from drt_engine._live.refusals import Refusals
from drt_engine._live.schedule import KERNELS, Schedule, Spot
from drt_engine._live.underway import Seat, Underway, join
from drt_engine._model.instance import Instance, Request
from drt_engine._model.plan import Plan, Trip, Unserved
from drt_engine._solver.arrays import ANY_TIME
from drt_engine._solver.driver import load_kernels

_TERMS = ("persons", "seats", "window", "train", "station", "stops")
"""A booking that agrees with an earlier one on these is the same booking."""

_NO_SHOW = "a request with this id is a no-show; use a new id"
_OTHER_TERMS = "a request with this id is booked on other terms; cancel it first"


class Option(NamedTuple):
    """A way to serve a request."""

    spot: Spot
    closes: int  # the latest pickup that it was planned for
    seat: Seat | None = None  # if it joins a trip that has departed


class ServiceDay:
    def __init__(self, instance: Instance, ledger: Ledger, trips: Sequence[Trip], seed: int) -> None:
        """`instance` has no requests, and `trips` are those that have not departed."""
        load_kernels("auto", None, *KERNELS)
        self.instance, self.ledger, self.schedule = instance, ledger, Schedule(instance)
        self.underway = Underway(instance, self.schedule.arrivals)
        self.refusals = Refusals(instance, self.schedule)
        self.improved_row = -1  # the last that `improve` has centred on
        self._seed, self._searches = seed, 0
        self._plan: Plan | None = None
        schedule, fleet = self.schedule, self.schedule.fleet
        fleet.has_run(ledger.departed)
        fleet.hold_until(0 if ledger.now is None else ledger.now + 1)
        for bus in ledger.withdrawn:
            fleet.withdraw(fleet.index(bus))
        keys = [key for trip in trips for visit in trip.visits for key in visit.requests]
        schedule.reserve(len(keys))
        for key in keys:
            promise = ledger.promises[key]
            schedule.add_promised(ledger.requests[key], promise.stop, promise.earliest, promise.latest)
        schedule.run(trips)
        self.underway.refresh(ledger)

    def rng(self) -> Rng:
        self._searches += 1
        return new_rng(self._seed, self._searches)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Whatever goes wrong inside, Ctrl-C included, is taken back."""
        ledger, snapshot = self.ledger.copy(), self.schedule.snapshot()
        self._plan = None
        try:
            yield
        except BaseException:
            self.ledger = ledger
            self.schedule.restore(snapshot)
            self.underway.refresh(ledger)
            raise

    @property
    def plan(self) -> Plan:
        if self._plan is None:
            self._plan = self.ledger.whole_day(self.instance, self.schedule.trips(self.schedule.entries))
        return self._plan

    # Changes

    def book(self, request: Request, deadline: float) -> Answer:
        if option := self.find(request):
            return self.take(request, option)
        why = self.refusals.explain(self.ledger, request)
        squeezed = self.squeeze_in(request, deadline) if why.reason in ("no_room", "not_alone") else None
        return squeezed or self.refused(request, why)

    def forget(self, key: str) -> None:
        """Cancel a request. Others may lose their place with it."""
        ledger = self.ledger
        ledger.cancelled.add(key)
        if key in self.schedule.rows:
            self.schedule.remove(key)
            del ledger.promises[key], ledger.requests[key]
        elif key in ledger.unserved:
            del ledger.unserved[key], ledger.requests[key]

    def withdraw(self, bus: Bus) -> None:
        self.ledger.withdrawn.add(bus)
        self.schedule.withdraw(self.schedule.fleet.index(bus))

    def advance(self, now: int) -> list[Trip]:
        departed = self.schedule.depart(now)
        self.ledger.now = now
        self.ledger.departed += departed
        self.underway.refresh(self.ledger)
        return departed

    # Finding a place

    def ready(self, request: Request) -> dict[str, int]:
        """The stops that it can reach within its window, and from when."""
        times = {stop: self.ledger.ready(request, stop) for stop in request.stops}
        return {stop: time for stop, time in times.items() if time <= request.window[1]}

    def find(self, request: Request, ready: Mapping[str, int] | None = None) -> Option | None:
        """The best plain insertion. It changes nothing but the newcomer's row."""
        ready = self.ready(request) if ready is None else ready
        for closes in self._horizons(request, ready):
            spot = self.schedule.insert(self.schedule.stage(request, ready, closes), keep=False)
            joined = self.underway.best(self.ledger, request, ready, closes)
            if joined is not None and (spot is None or joined[0].cost <= spot.cost):
                return Option(joined[0], closes, joined[1])
            if spot is not None:
                return Option(spot, closes)
        return None

    def _horizons(self, request: Request, ready: Mapping[str, int]) -> Iterator[int]:
        """Trips run as late as they can, so a request with no deadline is given one, as soon as works."""
        if not ready:
            return
        if has_no_deadline(request, self.schedule):
            earliest = max(min(ready.values()), int(self.schedule.problem.kinds.array["shift_start"].min()))
            wait = tuning.FIRST_HORIZON
            while earliest + wait < HORIZON:
                yield earliest + wait
                wait *= 2
        yield request.window[1]

    def take(self, request: Request, option: Option) -> Answer:
        """Book what `find` has just found."""
        if option.seat is None:
            self.schedule.insert(len(self.schedule.ids), keep=True)
        return self._promise(request, option)

    def squeeze_in(self, request: Request, deadline: float) -> Answer | None:
        """Book a request by moving others within their promises, if a short search finds a way."""
        schedule, closes = self.schedule, request.window[1]
        ready = self._promising(request)
        if not ready or perf_counter() >= deadline:
            return None
        row = schedule.stage(request, ready, closes)
        part, started = Part(schedule, [row], tuning.ROOM_RIDERS, [row]), perf_counter()
        if not part.has_vehicles:
            return None
        settling = tuning.SETTLING * (deadline - started)
        solution = searches.make_room(part, self.rng(), deadline - settling, tuning.ROOM_ITERATIONS)
        if solution is None:
            return None
        until, iterations = perf_counter() + settling, int(tuning.SETTLING * tuning.ROOM_ITERATIONS)
        solution = searches.lower_cost(part, solution, self.rng(), until, iterations) or solution
        schedule.follow(part.rejoined(solution))
        spot = schedule.spot_of(row)
        closes = spot.pickup if has_no_deadline(request, schedule) else closes
        return self._promise(request, Option(spot, closes))

    def _promising(self, request: Request) -> dict[str, int]:
        """The stops worth a search. It knows one window only, which opens when all of them can be reached."""
        places, seconds = self.instance.places, self.schedule.roads.seconds.array
        due, ready = self.schedule.arrivals.get((request.train, False), ANY_TIME)[1], self.ready(request)
        rides = {stop: seconds.item(places[stop], places[request.station]) % NO_ROAD for stop in ready}
        return {stop: time for stop, time in ready.items() if time + rides[stop] <= due}

    def _promise(self, request: Request, option: Option) -> Answer:
        ledger, spot = self.ledger, option.spot
        promise = ledger.promise(request, spot.stop, spot.pickup, option.closes)
        if option.seat is None:
            self.schedule.add_promised(request, promise.stop, promise.earliest, promise.latest)
            self.schedule.reserve(1)
        else:
            join(ledger, option.seat, request.id)
        ledger.requests[request.id], ledger.promises[request.id] = request, promise
        ledger.unserved.pop(request.id, None)
        ledger.cancelled.discard(request.id)
        return accepted(request, promise, spot)

    # Answers

    def offered(self, request: Request, option: Option) -> Answer:
        spot = option.spot
        return accepted(request, self.ledger.promise(request, spot.stop, spot.pickup, option.closes), spot)

    def repeated(self, request: Request) -> Answer:
        """For an id that is on a trip: its promise and the plan for it as it stands, if the terms agree."""
        ledger, key = self.ledger, request.id
        same = all(getattr(request, term) == getattr(ledger.requests[key], term) for term in _TERMS)
        if key in ledger.cancelled or not same:
            detail = _NO_SHOW if key in ledger.cancelled else _OTHER_TERMS
            return Answer(request=key, accepted=False, train=request.train, reason="duplicate", detail=detail)
        return self.booked(key)

    def booked(self, key: str) -> Answer:
        ledger, schedule = self.ledger, self.schedule
        if key in schedule.rows:
            spot = schedule.spot_of(schedule.rows[key])
        else:
            spot = next(
                Spot(0.0, visit.stop, visit.time, trip.vehicle, trip.number, trip.arrival)
                for trip in reversed(ledger.departed)
                for visit in trip.visits
                if key in visit.requests
            )
        return accepted(ledger.requests[key], ledger.promises[key], spot)

    def refused(self, request: Request, why: Unserved | None = None) -> Answer:
        why = self.refusals.explain(self.ledger, request) if why is None else why
        others = self.refusals.other_trains(request, self.ready(request), self.find)
        return Answer(
            request=request.id,
            accepted=False,
            train=request.train,
            reason=why.reason,
            detail=why.detail,
            other_trains=others,
        )


def has_no_deadline(request: Request, schedule: Schedule) -> bool:
    return request.window[1] == HORIZON and (request.train, False) not in schedule.arrivals


def accepted(request: Request, promise: Promise, spot: Spot) -> Answer:
    return Answer(
        request=request.id,
        accepted=True,
        train=request.train,
        stop=promise.stop,
        walk_seconds=request.stops[promise.stop],
        earliest=promise.earliest,
        latest=promise.latest,
        pickup=spot.pickup,
        vehicle=spot.vehicle,
        number=spot.number,
        arrival=spot.arrival,
    )
