"""Every trip, duty and plan of a whole day of up to about six requests. Shares no code with the search."""

import math
from collections import defaultdict
from functools import cached_property
from itertools import accumulate, combinations, pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from support.enumeration import NOBODY, Enumeration
from support.reference import DAY, Reference


class Call(NamedTuple):
    """A place that a trip is at, with the times that suit those who get on or off there."""

    place: str
    earliest: int = 0
    latest: int = DAY
    rows: tuple[int, ...] = ()
    after: int = 0  # the least seconds since the call before
    slack: float = 0  # how many more there may be


class Trip(NamedTuple):
    calls: tuple[Call, ...]  # from its departure to its end
    riders: frozenset[int]
    driving_cost: float
    ties: tuple[tuple[int, int, int], ...] = ()  # (later call, sooner call, the most seconds between)


class DayEnumeration(Enumeration):
    """`served_sets` says who can be served, and is quick. `duties`, `plans` and `optimum` solve LPs."""

    def __init__(self, instance):
        Reference.__init__(self, instance)
        self.legs |= {(place, place): (0, 0) for place in instance.places}
        self.requests, self.prices = instance.requests, {}
        self.home = {row for row, request in enumerate(self.requests) if request.direction == "from_station"}
        self.spaces = sorted({name for request in self.requests for name in request.spaces})
        self.rooms = [self._room(vehicle) for vehicle in instance.vehicles]
        self.trips = defaultdict(list)  # by origin
        for calls, loads in self._routes():
            rooms = {room for room in self.rooms if _holds(room, loads)}
            for origin in instance.places:
                if trip := self._trip(origin, calls):
                    self.trips[origin].append((trip, rooms))

    def _arrivals(self, request):
        """The first and the last call at the station that suit its train, or None if no train binds."""
        if request.train is None or self.rules.sync == "none":
            return None
        (train,) = (train for train in self.instance.trains if train.id == request.train)
        (transfer,) = (row.transfer_seconds for row in self.instance.stations if row.id == train.station)
        transfer += request.boarding_seconds
        line = [row for row in self.instance.trains if (row.station, row.line) == (train.station, train.line)]
        line = line if self.rules.sync == "hard" else []
        patience = 2 * DAY if self.rules.max_wait_seconds is None else self.rules.max_wait_seconds
        if request.direction == "from_station":
            later = [row.arrival for row in line if row.arrival is not None and row.arrival > train.arrival]
            return train.arrival + transfer, min([train.arrival + patience, *later]) + transfer
        transfer += self.rules.buffer_seconds
        earlier = [row.departure for row in line if row.departure is not None]
        earlier = [departure for departure in earlier if departure < train.departure]
        return max([train.departure - patience, *earlier]) - transfer, train.departure - transfer

    def _room(self, row):
        """The seats and spaces that a vehicle has, or a request takes."""
        return row.seats, *(row.spaces.get(name, 0) for name in self.spaces)

    def _load(self, rows):
        return tuple(map(sum, zip(*(self._room(self.requests[row]) for row in rows), strict=True)))

    def _stay(self, call):
        if call.place not in self.dwell:
            return 0
        return self.dwell[call.place] + sum(self.requests[row].boarding_seconds for row in call.rows)

    def _ties(self, calls):
        """The limits between calls that need not be neighbours: on the trip, and on each ride."""
        ties, got_on = [(len(calls) - 1, 0, self._longest)], {}
        for k, call in enumerate(calls):
            for row in call.rows:
                most = ride_limit(self.rules, self.requests[row])
                if row in got_on and most < DAY:
                    ties.append((k, got_on[row], most))
                got_on[row] = k
        return tuple(ties)

    def _then(self, calls, place, rows):
        """The calls and one more, or None if there is no road or no time for it."""
        at_stop = place in self.dwell
        windows = [self.requests[row].window if at_stop else self.arrivals[row] or (0, DAY) for row in rows]
        opens, closes = zip((0, DAY), *windows, strict=True)
        call = Call(place, max(opens), min(closes), rows)
        if calls:
            last, slack = calls[-1], self.rules.max_hold_seconds * at_stop
            if (last.place, place) not in self.legs:
                return None
            after = self._stay(last) + self.legs[last.place, place][0]
            earliest, latest = last.earliest + after, last.latest + after + slack
            call = Call(place, max(call.earliest, earliest), min(call.latest, latest), rows, after, slack)
        return (*calls, call) if call.earliest <= call.latest else None

    def _routes(self):
        """The calls of each trip but for its two ends, and its loads along the way."""
        yield from self._routes_after((), NOBODY, NOBODY, ())
        for rows in _subsets(self.home):
            stations = {self.requests[row].station for row in rows}
            if len(stations) == 1 and (calls := self._then((), *stations, rows)):
                yield from self._routes_after(calls, frozenset(rows), NOBODY, ())

    def _routes_after(self, calls, homeward, fetched, loads):
        loads = (*loads, self._load(homeward | fetched)) if homeward | fetched else loads
        stations = {self.requests[row].station for row in fetched}
        if len(stations) > 1 or not any(_holds(room, loads) for room in self.rooms):
            return
        if calls and not homeward:
            whole = self._then(calls, *stations, tuple(fetched)) if fetched else calls
            yield from [(whole, loads)] if whole else ()
        waiting = homeward | set(range(len(self.requests))) - self.home - fetched
        for stop in sorted(self.dwell.keys() - {call.place for call in calls}):
            for rows in _subsets(row for row in waiting if stop in self.requests[row].stops):
                if longer := self._then(calls, stop, rows):
                    on = set(rows) - self.home
                    yield from self._routes_after(longer, homeward - set(rows), fetched | on, loads)

    def _trip(self, origin, calls):
        legs = [self.legs.get(pair) for pair in pairwise([origin, *(call.place for call in calls)])]
        if None in legs:
            return None
        end = Call(calls[-1].place, after=self._stay(calls[-1]))
        calls = (Call(origin), calls[0]._replace(after=legs[0][0]), *calls[1:], end)
        seconds, metres = sum(call.after for call in calls), sum(leg[1] for leg in legs)
        most = math.inf if self.rules.max_trip_metres is None else self.rules.max_trip_metres
        if not (self.rules.min_trip_metres or 0) <= metres <= most:
            return None
        ties, since = self._ties(calls), list(accumulate(call.after for call in calls))
        if any(since[later] - since[sooner] > longest for later, sooner, longest in ties):
            return None
        riders = frozenset(row for call in calls for row in call.rows)
        return Trip(calls, riders, self._driving_cost(seconds, metres), ties)

    @property
    def _longest(self):
        return DAY if self.rules.max_trip_seconds is None else self.rules.max_trip_seconds

    def _driving_cost(self, seconds, metres):
        return self.weights.drive * seconds / 60 + self.weights.km * metres / 1000

    def _all_duties(self, vehicle, place, end=0, taken=0, runs=(), served=NOBODY):
        """Each valid way to go on from a place, with the first `taken` breaks over, and who it serves.

        A duty is a list of runs, the return last. Each is a trip and the breaks that come just before it.
        """
        room, free = self._room(vehicle), end + self.rules.layover_seconds if runs else vehicle.shift[0]
        pauses = list(_pauses(vehicle.breaks[taken:], end))
        for trip, rooms in self.trips[place]:
            if room not in rooms or not served.isdisjoint(trip.riders):
                continue
            riders, last = served | trip.riders, trip.calls[-1].place
            for rests, rested in pauses:
                over, done = _earliest_end(trip, max(free, rested)), taken + len(rests)
                if over is None or over > _deadline(vehicle, vehicle.breaks[done:]):
                    continue
                longer = (*runs, (trip, rests))
                for back in self._returns(vehicle, last, over, vehicle.breaks[done:]):
                    yield (*longer, back), riders
                if len(longer) != vehicle.max_trips:
                    yield from self._all_duties(vehicle, last, over, done, longer, riders)

    def _returns(self, vehicle, place, end, breaks):
        """A vehicle with no end depot returns to where it is, at once."""
        depot = vehicle.end_depot or place
        if leg := self.legs.get((place, depot)):
            back = Trip((Call(place), Call(depot, after=leg[0])), NOBODY, self._driving_cost(*leg))
            for rests, rested in _pauses(breaks if vehicle.end_depot else (), end):
                if rested + leg[0] <= _deadline(vehicle, breaks[len(rests) :]):
                    yield back, rests

    def _duties_from_depots(self, vehicle):
        for depot in self.depots_of(vehicle):
            yield from self._all_duties(vehicle, depot)

    @cached_property
    def served_sets(self):
        """For each kind, the sets of requests that one such vehicle can serve."""
        return [{duty[1] for duty in self._duties_from_depots(kind)} for kind in self.instance.vehicles]

    def can_use_all_vehicles(self):
        served = {NOBODY}
        for vehicle, sets in zip(self.instance.vehicles, self.served_sets, strict=True):
            for _ in range(min(vehicle.count, len(self.requests) + 1)):
                served = {some | more for some, more in product(served, sets) if some.isdisjoint(more)}
        return bool(served)

    @cached_property
    def duties(self):
        return [self._duties_of(vehicle) for vehicle in self.instance.vehicles]

    def _duties_of(self, vehicle):
        """The lowest cost of each set. A duty is timed only if its trips, each timed alone, could win."""
        duties, lowest = [], {}
        for runs, riders in self._duties_from_depots(vehicle):
            fixed = vehicle.fixed_cost + sum(trip.driving_cost for trip, _ in runs)
            bound = fixed + sum(self._least_riders_cost(trip) for trip, _ in runs[:-1])
            duties.append((bound, fixed, runs, riders))
        for bound, fixed, runs, riders in sorted(duties, key=lambda duty: duty[0]):
            if bound < lowest.get(riders, math.inf) - 1e-7:
                cost = self._riders_cost(*self._schedule(vehicle, runs))
                lowest[riders] = min(fixed + cost, lowest.get(riders, math.inf))
        return lowest

    def _least_riders_cost(self, trip):
        calls = (trip.calls[1]._replace(after=0), *trip.calls[2:])  # whatever the origin
        if calls not in self.prices:
            bounds = [(call.earliest, call.latest) for call in calls]
            self.prices[calls] = self._riders_cost(calls, _gaps(calls, self._ties(calls), 0), bounds)
        return self.prices[calls]

    def _schedule(self, vehicle, runs):
        """A duty's calls, the most seconds between pairs of them, and the bounds on each one's time."""
        calls, gaps, bounds, pending = [], [], [], vehicle.breaks
        for trip, rests in runs:
            first, pending = len(calls), pending[len(rests) :]
            opens = max([vehicle.shift[0], *(rest.window[0] + rest.seconds for rest in rests)])
            closes = _deadline(vehicle, pending)
            calls += trip.calls
            gaps += _gaps(trip.calls, trip.ties, first)
            bounds += [(max(call.earliest, opens), min(call.latest, closes)) for call in trip.calls]
            if first:
                layover = self.rules.layover_seconds if trip.riders else 0
                gaps.append((first - 1, first, -max([layover, *(rest.seconds for rest in rests)])))
        return calls, gaps, bounds

    def _riders_cost(self, calls, gaps, bounds):
        """The walks, rides and waits of the cheapest timing, by an LP with a variable for each call."""
        weights, unit = self.weights, np.eye(len(calls))
        slopes, constant = np.zeros(len(calls)), 0
        for k, call in enumerate(calls):
            for row in call.rows:
                request, sign = self.requests[row], 1 if row in self.home else -1
                if call.place in self.dwell:
                    constant += weights.walk * request.persons * request.stops[call.place]
                    slopes[k] += sign * weights.ride * request.persons
                    continue
                slopes[k] -= sign * weights.ride * request.persons
                if self.arrivals[row]:
                    wait = sign * weights.wait * (1 if self.rules.wait_per_request else request.persons)
                    slopes[k] += wait
                    constant -= wait * self.arrivals[row][row not in self.home]
        result = linprog(
            slopes,
            [unit[later] - unit[sooner] for later, sooner, _ in gaps],
            [most for _, _, most in gaps],
            bounds=bounds,
        )
        return (constant + result.fun) / 60


def ride_limit(rules, request):
    limits = request.max_ride_seconds, rules.max_ride_seconds, DAY
    return next(limit for limit in limits if limit is not None)


def _holds(room, loads):
    return all(need <= most for load in loads for need, most in zip(load, room, strict=True))


def _pauses(breaks, since):
    """Each choice of the next breaks for a bus that stands from `since` on, and when they are over."""
    yield (), since
    for count, rest in enumerate(breaks, 1):
        since = max(since, rest.window[0]) + rest.seconds
        yield breaks[:count], since


def _deadline(vehicle, pending):
    """The latest end of a run that some breaks are still to follow."""
    return min([vehicle.shift[1], *(rest.window[1] - rest.seconds for rest in pending)])


def _gaps(calls, ties, first):
    """A trip's limits as (later, sooner, most seconds between), its calls counted from `first`."""
    gaps = list(ties)
    for k, call in enumerate(calls[1:], 1):
        gaps += [(k - 1, k, -call.after), (k, k - 1, call.after + call.slack)]
    return [(first + later, first + sooner, most) for later, sooner, most in gaps]


def _earliest_end(trip, free):
    """Puts off each call that is too early for another, until none is. None if one gets too late."""
    calls = trip.calls
    times = [max(free, call.earliest) for call in calls]
    while all(time <= call.latest for time, call in zip(times, calls, strict=True)):
        before = list(times)
        for k in range(1, len(calls)):
            times[k] = max(times[k], times[k - 1] + calls[k].after)
        for k in range(len(calls) - 1, 0, -1):
            times[k - 1] = max(times[k - 1], times[k] - calls[k].after - calls[k].slack)
        for later, sooner, most in trip.ties:
            times[sooner] = max(times[sooner], times[later] - most)
        if times == before:
            return times[-1]
    return None


def _subsets(rows):
    """All but the empty one."""
    rows = sorted(rows)
    return (subset for size in range(1, len(rows) + 1) for subset in combinations(rows, size))
