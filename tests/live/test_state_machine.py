"""Any order of a dispatcher's calls: plans are valid, the past stands, and no promise breaks unreported."""

import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from msgspec.structs import replace
from support.reference import DAY
from support.strategies import instances

import drt_engine
from drt_engine import Dispatcher, Promise

PICK = st.integers(0, 1000)
PROOFS = ("no_stop", "too_large", "unreachable", "timing", "trip_limit")


def towns():
    """Few buses for many riders, so that trips are shared and room runs out."""
    return st.builds(
        lambda seed, sync, vehicles: drt_engine.generate(
            30, seed=seed, vehicles=vehicles, seats=6, sync=sync
        ),
        st.integers(0, 99),
        st.sampled_from(["hard", "soft", "none"]),
        st.integers(2, 4),
    )


def route(trip):
    calls = tuple((visit.stop, visit.time) for visit in trip.visits)
    return trip.vehicle, trip.number, trip.origin, trip.departure, calls, trip.station, trip.arrival


def riders(trip):
    return {(visit.stop, key) for visit in trip.visits for key in visit.requests}


def told(answer):
    fields = ("request", "stop", "train", "earliest", "latest")
    return Promise(**{field: getattr(answer, field) for field in fields})


class Service(RuleBasedStateMachine):
    """The model knows only what the calls have returned."""

    @initialize(
        given=instances(least=4, most=10).map(drt_engine.read_instance) | towns(),
        planned=st.integers(0, 30),
        margin=st.sampled_from([180, 0, 30, 900]),
    )
    def open(self, given, planned, margin):
        given = given.replace(rules={"use_all_vehicles": False})
        known = given.replace(requests=given.requests[:planned])
        plan = drt_engine.solve(known, iterations=200, workers=1)
        self.dispatcher = Dispatcher(known, plan, margin_seconds=margin)
        assert sorted(map(route, self.dispatcher.plan.trips)) == sorted(map(route, plan.trips))
        self.rows, self.margin = given.requests, margin
        self.buses = [(kind.id, k + 1) for kind in given.vehicles for k in range(min(kind.count, 4))]
        self.promises = dict(self.dispatcher.promises)
        assert self.promises.keys() == {key for trip in plan.trips for _, key in riders(trip)}
        self.now, self.past, self.no_shows, self.withdrawn = -1, [], set(), set()

    def note(self, answer, row):
        """A new promise is centred on the plan, and leaves time to walk."""
        assert answer.pickup - self.margin <= answer.earliest <= answer.pickup
        assert answer.pickup <= answer.latest <= answer.pickup + self.margin
        assert self.now < 0 or answer.earliest >= self.now + row.stops[answer.stop]
        assert answer.train == row.train
        self.promises[row.id] = told(answer)

    def reported(self, broken):
        assert len({change.request for change in broken}) == len(broken)
        for change in broken:
            assert change.promise == self.promises.pop(change.request)
            assert change.how == ("moved" if change.answer else "dropped")
            if change.answer:
                self.note(change.answer, next(row for row in self.rows if row.id == change.request))

    @rule(picks=st.lists(PICK, min_size=1, max_size=6))
    def book(self, picks):
        for pick in picks:
            row, before = self.rows[pick % len(self.rows)], self.dispatcher.plan
            offer = self.dispatcher.offer(row)
            assert self.dispatcher.plan == before
            answer = self.dispatcher.book(row)
            assert answer == offer or (not offer and offer.reason not in PROOFS)
            if row.id in self.promises or not answer:
                assert self.dispatcher.plan == before
                assert not answer or told(answer) == self.promises[row.id]
                self.try_other_trains(row, answer)
                continue
            self.note(answer, row)
            visits = [(trip, visit) for trip in self.dispatcher.plan.trips for visit in trip.visits]
            ((trip, visit),) = [pair for pair in visits if row.id in pair[1].requests]
            assert (trip.vehicle, trip.number, visit.time) == (answer.vehicle, answer.number, answer.pickup)

    @rule(pick=PICK, spare=st.sampled_from([0, 1, -1, 200]), seats=st.integers(0, 3))
    def hail(self, pick, spare, seats):
        """Somebody new, who has `spare` seconds to catch a bus that is on the road."""
        ahead = [visit for trip in self.departed() for visit in trip.visits if visit.time >= self.now]
        if ahead:
            visit = ahead[pick % len(ahead)]
            like = next(row for row in self.rows if row.id == visit.requests[0])
            walks = {visit.stop: max(visit.time - self.now - spare, 0)}
            self.rows += (replace(like, id=f"new {len(self.rows)}", seats=seats, stops=walks),)
            self.book([len(self.rows) - 1])

    def try_other_trains(self, row, answer):
        fields = {field: getattr(row, field) for field in ("persons", "seats", "window", "stops")}
        for train in answer.other_trains:
            assert self.dispatcher.offer(fields | {"id": "another", "train": train})

    @precondition(lambda self: self.promises)
    @rule(pick=PICK)
    def cancel(self, pick):
        key = sorted(self.promises)[pick % len(self.promises)]
        del self.promises[key]
        if any(key == rider for trip in self.departed() for _, rider in riders(trip)):
            self.no_shows.add(key)
        self.reported(self.dispatcher.cancel(key))
        assert self.dispatcher.cancel(key) == ()

    @rule(pick=PICK, offset=st.sampled_from([-600, -60, -1, 0, 1, 60]))
    def advance(self, pick, offset):
        """To about one of the next departures, where the edge cases are."""
        coming = sorted(trip.departure for trip in self.dispatcher.plan.trips if trip.departure > self.now)
        before = self.dispatcher.plan
        now = min(
            max((coming[pick % min(len(coming), 3)] if coming else self.now) + offset, self.now, 0), DAY
        )
        left = self.dispatcher.advance(now)
        assert self.dispatcher.plan == before
        assert sorted(map(route, left)) == sorted(
            route(t) for t in before.trips if self.now < t.departure <= now
        )
        self.now, self.past = now, self.departed(now)

    @rule(pick=PICK, really=st.integers(0, 2))
    def withdraw(self, pick, really):
        if really == 0:
            bus = self.buses[pick % len(self.buses)]
            trips = [trip for trip in self.dispatcher.plan.trips if (trip.vehicle, trip.number) == bus]
            self.withdrawn.add(bus)
            broken = self.dispatcher.withdraw(*bus)
            assert {change.request for change in broken} <= {key for trip in trips for _, key in riders(trip)}
            self.reported(broken)

    @rule(timed=st.booleans())
    def improve(self, timed):
        cost = self.dispatcher.plan.cost
        saving = self.dispatcher.improve(0.003) if timed else self.dispatcher.improve(iterations=100)
        assert saving >= 0
        assert abs(cost - saving - self.dispatcher.plan.cost) <= 1e-6 * max(cost, 1)

    @rule()
    def restart(self):
        with tempfile.TemporaryDirectory() as folder:
            self.dispatcher.save(Path(folder, "state.json"))
            loaded = Dispatcher.load(Path(folder, "state.json"))
        assert (loaded.plan, loaded.now) == (self.dispatcher.plan, self.dispatcher.now)
        self.dispatcher = loaded

    def departed(self, now=None):
        return [
            trip
            for trip in self.dispatcher.plan.trips
            if trip.departure <= (self.now if now is None else now)
        ]

    @invariant()
    def the_plan_is_valid(self):
        assert drt_engine.check(self.dispatcher.instance, self.dispatcher.plan).violations == ()

    @invariant()
    def the_past_stands(self):
        departed = self.departed()
        assert list(map(route, departed)) == list(map(route, self.past))
        assert all(riders(old) <= riders(new) for old, new in zip(self.past, departed, strict=True))
        self.past = departed
        coming = {
            (trip.vehicle, trip.number) for trip in self.dispatcher.plan.trips if trip.departure > self.now
        }
        assert not coming & self.withdrawn

    @invariant()
    def every_promise_holds(self):
        assert self.dispatcher.promises == self.promises
        visits = [visit for trip in self.dispatcher.plan.trips for visit in trip.visits]
        boarding = {key: visit for visit in visits for key in visit.requests}
        assert {key for visit in visits for key in visit.no_shows} == self.no_shows
        assert boarding.keys() == self.promises.keys() | self.no_shows
        trains = {request.id: request.train for request in self.dispatcher.instance.requests}
        for key, promise in self.promises.items():
            assert (boarding[key].stop, trains[key]) == (promise.stop, promise.train)
            assert promise.earliest <= boarding[key].time <= promise.latest


TestService = Service.TestCase
TestService.settings = settings(stateful_step_count=25)
