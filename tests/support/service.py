"""A model of a dispatcher's day. It knows only what the calls have returned, and checks each of them."""

import pickle
import tempfile
from functools import partial
from pathlib import Path

from msgspec.structs import replace

import drt_engine
from drt_engine import Dispatcher, Promise
from support.reference import DAY

PROOFS = ("no_stop", "too_large", "unreachable", "timing", "trip_limit")


def route(trip):
    calls = tuple((visit.stop, visit.time) for visit in trip.visits)
    return *bus_of(trip), trip.origin, trip.departure, trip.boarding, calls, trip.station, trip.arrival


def bus_of(trip):
    return trip.vehicle, trip.number


def riders(trip):
    return {key for visit in trip.visits for key in visit.requests if key not in visit.no_shows}


def told(answer):
    fields = ("request", "stop", "train", "earliest", "latest")
    return Promise(**{field: getattr(answer, field) for field in fields})


def goes_home(row):
    return row.direction == "from_station"


def picked(items, pick):
    return list(items)[pick % len(items)]


class Service:
    def __init__(self):
        self.folder, self.dispatcher = tempfile.TemporaryDirectory(), None

    def close(self):
        if self.dispatcher is not None:
            self.dispatcher.close()
        self.folder.cleanup()

    def start(self, given, planned, margin, stored=False):
        self.given = given = given.replace(rules={"use_all_vehicles": False})
        known = given.replace(requests=given.requests[:planned])
        plan = drt_engine.solve(known, iterations=200, workers=1)
        self.database = Path(self.folder.name, "day.db") if stored else None
        make = partial(Dispatcher.open, self.database) if stored else Dispatcher
        self.dispatcher = make(known, plan, margin_seconds=margin, repeatable=True)
        assert (self.dispatcher.plan.trips, self.dispatcher.plan.returns) == (plan.trips, plan.returns)
        self.rows, self.margin = {row.id: row for row in given.requests}, margin
        self.buses = [(kind.id, k + 1) for kind in given.vehicles for k in range(min(kind.count, 4))]
        self.promises = dict(self.dispatcher.promises)
        assert self.promises.keys() == {key for trip in plan.trips for key in riders(trip)}
        self.now, self.past, self.notices = -1, [], {}
        self.hurried = set()  # riders whose buffer a late bus may have spent
        self.timetable = {train.id: train for train in given.trains}
        self.delays, self.called_off, self.missing, self.withdrawn, self.held = {}, set(), set(), {}, {}

    # What is expected to happen

    def departed(self):
        return [trip for trip in self.dispatcher.plan.trips if trip.departure <= self.now]

    def coming(self):
        return [trip for trip in self.dispatcher.plan.trips if trip.departure > self.now]

    def as_run(self):
        """The plan's trips at the times of their deviations."""
        late = {(*bus_of(one), one.departure): one.times for one in self.dispatcher.deviations if one.times}
        trips = self.dispatcher.plan.trips
        for trip, following in zip(trips, (*trips[1:], None), strict=False):
            is_instant = following and (bus_of(following), following.departure) == (
                bus_of(trip),
                trip.departure,
            )
            times = iter(late.get((*bus_of(trip), trip.departure), ()))
            if is_instant or (*bus_of(trip), trip.departure) not in late:
                yield trip
                continue
            boarding = trip.boarding and replace(trip.boarding, time=next(times))
            visits = tuple(replace(visit, time=next(times)) for visit in trip.visits)
            yield replace(trip, boarding=boarding, visits=visits, arrival=next(times))

    def seats(self):
        """Each rider's trip, stop, pickup and arrival."""
        found = {}
        for trip in self.as_run():
            for visit in trip.visits:
                for key in set(visit.requests) - set(visit.no_shows):
                    home = goes_home(self.rows[key])
                    times = (trip.boarding.time, visit.time) if home else (visit.time, trip.arrival)
                    found[key] = trip, visit.stop, *times
        return found

    def at_station(self, key):
        """When a promised rider is off the train, or has to be off the bus; None if trains do not count."""
        row, train = self.rows[key], self.promises[key].train
        if train is None or self.given.rules.sync == "none":
            return None
        station = next(one for one in self.given.stations if one.id == row.station)
        transfer, times = station.transfer_seconds + row.boarding_seconds, self.timetable[train]
        planned = times.arrival + transfer if goes_home(row) else times.departure - transfer
        return planned + self.delays.get(train, 0)

    # What the calls return

    def note(self, answer, row):
        """A new promise is centred on the plan, and leaves time to walk."""
        assert answer.pickup - self.margin <= answer.earliest <= answer.pickup
        assert answer.pickup <= answer.latest <= answer.pickup + self.margin
        assert self.now < 0 or answer.earliest >= self.now + row.stops[answer.stop] * (not goes_home(row))
        assert answer.train == row.train
        assert row.train not in self.called_off
        self.rows[row.id], self.promises[row.id] = row, told(answer)
        self.missing.discard(row.id)

    def is_as_answered(self, answer):
        trip, *rest = self.seats()[answer.request]
        return (*bus_of(trip), *rest) == (
            answer.vehicle,
            answer.number,
            answer.stop,
            answer.pickup,
            answer.arrival,
        )

    def reported(self, broken, *causes):
        assert len({change.request for change in broken}) == len(broken)
        for change in broken:
            old, answer = self.promises.pop(change.request), change.answer
            assert (change.promise, change.how) == (old, "moved" if answer else "dropped")
            assert change.cause in causes
            assert change.id not in self.notices
            self.notices[change.id] = change
            if change.misses_train:
                self.missing.add(change.request)
            if answer:
                assert told(answer) != old or change.misses_train
                assert answer.train == old.train or old.train in self.called_off
                assert self.is_as_answered(answer)
                self.promises[change.request] = told(answer)

    # The calls

    def book(self, picks):
        for pick in picks:
            row, before = picked(self.rows.values(), pick), self.dispatcher.plan
            offer = self.dispatcher.offer(row)
            assert self.dispatcher.plan == before
            answer = self.dispatcher.book(row)
            assert answer == offer or (not offer and offer.reason not in PROOFS)
            if row.id in self.promises or not answer:
                assert self.dispatcher.plan == before
                assert not answer or told(answer) == self.promises[row.id]
                for train in answer.other_trains:
                    assert self.dispatcher.offer(replace(row, id="another", train=train))
                continue
            self.note(answer, row)
            assert self.is_as_answered(answer)
            self.keeps_the_rules(row, answer)

    def keeps_the_rules(self, row, answer):
        """A new booking gets no longer wait than they allow."""
        assert row in self.dispatcher.instance.requests
        assert (answer.vehicle, answer.number) not in self.withdrawn

    def hail(self, pick, spare, seats, elsewhere):
        """Somebody new, who has `spare` seconds to catch a bus that is on the road, perhaps at a new stop."""
        ahead = [visit for trip in self.departed() for visit in trip.visits if visit.time >= self.now]
        if ahead and self.promises:
            visit = picked(ahead, pick)
            like = self.rows.get(visit.requests[0]) or self.rows[picked(self.promises, pick)]
            walks = {visit.stop: max(visit.time - self.now - spare, 0)}
            if elsewhere:
                like = self.rows[picked(self.promises, pick)] if pick % 2 else like
                walks = {stop.id: 0 for stop in self.given.stops[pick % 3 :: 3] if stop.id != visit.stop}
                like = replace(like, window=(0, DAY), train=like.train if pick % 5 else None)
            key = f"new {len(self.rows)}"
            self.rows[key] = replace(like, id=key, seats=seats, stops=walks, x=None, y=None)
            self.book([len(self.rows) - 1])

    def change(self, pick, other, what):
        if not self.promises:
            return
        old, like = self.rows[picked(self.promises, pick)], picked(self.rows.values(), other)
        old, before = replace(old, train=self.promises[old.id].train), self.dispatcher.plan
        row = {
            "party": replace(old, persons=1 + old.persons % 5, seats=old.seats % 9 + other % 4),
            "stops": replace(old, stops=like.stops),
            "name": replace(old, name=f"rider {other}"),
            "all": replace(like, id=old.id),
        }[what]
        answer = self.dispatcher.change(row)
        if not answer:
            assert self.dispatcher.plan == before
            return
        promise = self.promises[row.id]
        within = replace(
            promise,
            earliest=max(promise.earliest, answer.earliest),
            latest=min(promise.latest, answer.latest),
        )
        if told(answer) == within and row.direction == old.direction:
            self.promises[row.id] = within
        else:
            self.note(answer, row)
        self.rows[row.id] = row
        assert self.is_as_answered(answer)
        closes = row.window[1] if goes_home(row) else max(row.window[1], answer.latest)  # on a late bus
        assert self.dispatcher.offer(replace(row, window=(row.window[0], closes))) == answer

    def cancel(self, pick):
        if self.promises:
            key, before = picked(self.promises, pick), self.departed()
            del self.promises[key]
            self.reported(self.dispatcher.cancel(key), "cancellation")
            no_shows = {key for trip in self.departed() for visit in trip.visits for key in visit.no_shows}
            assert (key in no_shows) == any(key in riders(trip) for trip in before)
            assert self.dispatcher.cancel(key) == ()

    def advance(self, pick, offset):
        """To about one of the next departures or visits, where the edge cases are."""
        before = self.dispatcher.plan
        times = (time for trip in self.as_run() for time in (trip.departure, trip.visits[-1].time))
        coming = sorted(time for time in times if time > self.now)[:3]
        now = min(max((picked(coming, pick) if coming else self.now) + offset, self.now, 0), DAY)
        left = self.dispatcher.advance(now)
        assert self.dispatcher.plan == before
        expected = (trip for trip in before.trips if self.now < trip.departure <= now)
        assert list(map(route, left)) == list(map(route, expected))
        self.now = now
        self.past = self.departed()
        assert (self.dispatcher.advance(max(now - 5, 0)), self.dispatcher.now) == ((), now)

    def busy_bus(self, pick):
        on_the_road = [bus_of(trip) for trip in self.as_run() if trip.departure <= self.now <= trip.arrival]
        return picked(on_the_road * 4 + self.buses, pick)

    def withdraw(self, pick, at_once):
        bus, before = self.busy_bus(pick), self.seats()
        own = {key: seat for key, seat in before.items() if bus_of(seat[0]) == bus}
        broken = self.dispatcher.withdraw(*bus, at_once=at_once)
        self.withdrawn[bus] = self.withdrawn.get(bus) or at_once
        assert {change.request for change in broken} <= own.keys()
        aboard = {key for key, (_, _, on, off) in own.items() if on < self.now < off and at_once}
        assert {change.request for change in broken if change.aboard and not change.answer} == aboard
        self.reported(broken, "withdrawal")

    def delay_vehicle(self, pick, seconds):
        bus = self.busy_bus(pick)
        past = [trip for trip in self.as_run() if bus_of(trip) == bus and trip.departure <= self.now]
        planned = [trip for trip in self.departed() if bus_of(trip) == bus]
        self.reported(self.dispatcher.delay_vehicle(*bus, seconds), "late_vehicle")
        self.hurried |= {key for key, seat in self.seats().items() if bus_of(seat[0]) == bus}
        if past and past[-1].arrival < self.now:
            self.held[bus] = self.now + seconds
        elif past and not self.withdrawn.get(bus):
            trip = [trip for trip in self.as_run() if bus_of(trip) == bus][len(past) - 1]
            holds = self.given.rules.max_hold_seconds * len(trip.visits)
            assert trip.arrival >= planned[-1].arrival + seconds - holds

    def busy_train(self, pick):
        soon = sorted(self.seats().items(), key=lambda item: abs(item[1][2] - self.now))[:4]
        trains = [self.promises[key].train for key, _ in soon if self.promises[key].train]
        return picked(trains * len(self.timetable) + list(self.timetable), pick)

    def delay_train(self, pick, seconds):
        if not self.timetable:
            return
        row, before = self.timetable[self.busy_train(pick)], self.dispatcher.plan
        if not all(0 <= time + seconds <= DAY for time in (row.arrival, row.departure) if time is not None):
            return
        only_later = row.arrival is None and seconds >= self.delays.get(row.id, 0)
        only_later &= row.id not in self.called_off
        broken = self.dispatcher.delay_train(row.id, seconds)
        self.delays[row.id] = seconds
        self.called_off.discard(row.id)
        self.reported(broken, "late_train", "early_train")
        if only_later:
            assert (broken, self.dispatcher.plan.trips) == ((), before.trips)
        for key, (_, _, pickup, _) in self.seats().items():
            ready = self.at_station(key) if self.promises[key].train == row.id else None
            assert not goes_home(self.rows[key]) or ready is None or ready <= max(pickup, self.now)
        assert self.dispatcher.delay_train(row.id, seconds) == ()

    def cancel_train(self, pick):
        if not self.timetable:
            return
        train = self.busy_train(pick)
        is_news = train not in self.called_off
        at_station = {key: seat[3 - goes_home(self.rows[key])] for key, seat in self.seats().items()}
        travelling = {key for key, time in at_station.items() if time >= self.now and is_news}
        own = {key for key in travelling if self.promises[key].train == train}
        self.called_off.add(train)
        broken = self.dispatcher.cancel_train(train)
        self.reported(broken, "cancelled_train")
        assert own - self.missing <= {change.request for change in broken}

    def acknowledge(self, pick):
        if self.notices:
            notice = self.notices.pop(picked(self.notices, pick))
            self.dispatcher.acknowledge(notice.id)
            self.dispatcher.acknowledge(notice.id)

    def improve(self, timed):
        cost = self.dispatcher.plan.cost
        saving = self.dispatcher.improve(0.003) if timed else self.dispatcher.improve(iterations=100)
        assert saving >= 0
        assert abs(cost - saving - self.dispatcher.plan.cost) <= 1e-6 * max(cost, 1)

    def restart(self, pickled):
        def state(one):
            return one.plan, one.now, one.promises, one.notices, one.deviations

        before = state(self.dispatcher)
        self.dispatcher.close()
        if self.database:
            self.dispatcher = Dispatcher.open(self.database)
        elif pickled:
            self.dispatcher = pickle.loads(pickle.dumps(self.dispatcher))
        else:
            self.dispatcher.save(Path(self.folder.name, "day.json"))
            self.dispatcher = Dispatcher.load(Path(self.folder.name, "day.json"))
        assert state(self.dispatcher) == before

    # What always holds

    def holds(self):
        assert drt_engine.check(self.dispatcher.instance, self.dispatcher.plan).violations == ()
        assert self.dispatcher.notices == tuple(self.notices.values())
        self.the_past_stands()
        self.the_buses_are_free()
        self.every_promise_holds()
        self.the_trains_are_met()

    def the_past_stands(self):
        """A departed trip changes only to take somebody new, and only ahead of the bus."""
        departed, taken_off = (
            self.departed(),
            {key for one in self.dispatcher.deviations for key in one.taken_off},
        )
        for old, new in zip(self.past, departed, strict=True):
            assert route(old)[:5] == route(new)[:5]
            made = [(visit.stop, visit.time) for visit in old.visits if visit.time < self.now]
            assert made == [(visit.stop, visit.time) for visit in new.visits[: len(made)]]
            stops = [visit.stop for visit in old.visits]
            assert stops == [visit.stop for visit in new.visits if visit.stop in stops]
            listed = [sum(len(visit.requests) for visit in trip.visits) for trip in (old, new)]
            assert listed[0] < listed[1] or route(old) == route(new)
            assert riders(old) <= taken_off.union(*(visit.requests for visit in new.visits))
            assert riders(new) <= riders(old) or bus_of(new) not in self.withdrawn
        self.past = departed

    def the_buses_are_free(self):
        free = dict(self.held)
        for trip in self.as_run():
            bus = bus_of(trip)
            if trip.departure > self.now:
                assert bus not in self.withdrawn
                assert trip.departure >= free.get(bus, 0)
            free[bus] = max(free.get(bus, 0), trip.arrival + self.given.rules.layover_seconds)
        for trip, _, _, arrival in self.seats().values():
            assert arrival <= self.now or not self.withdrawn.get(bus_of(trip))

    def every_promise_holds(self):
        assert self.dispatcher.promises == self.promises
        seats = self.seats()
        assert seats.keys() == self.promises.keys()
        trains = {request.id: request.train for request in self.dispatcher.instance.requests}
        for key, promise in self.promises.items():
            _, stop, pickup, _ = seats[key]
            assert (stop, (trains[key] or "").partition("@")[0]) == (promise.stop, promise.train or "")
            assert promise.earliest <= pickup <= promise.latest

    def the_trains_are_met(self):
        shown = {train.id: train for train in self.dispatcher.instance.trains}
        for key, train in self.timetable.items():
            times = {name: getattr(train, name) for name in ("arrival", "departure")}
            moved = {name: time + self.delays.get(key, 0) for name, time in times.items() if time is not None}
            assert shown.get(key) == (None if key in self.called_off else replace(train, **moved))
        for key, (trip, _, pickup, arrival) in self.seats().items():
            time, off = self.at_station(key), self.promises[key].train in self.called_off
            if trip.departure > self.now:
                assert not off
                if time is not None:
                    in_time = arrival <= time - self.given.rules.buffer_seconds * (key not in self.hurried)
                    assert pickup >= time if goes_home(self.rows[key]) else in_time
            elif arrival >= self.now and not goes_home(self.rows[key]):
                assert key in self.missing or not (off or (time is not None and arrival > time))
