"""Every trip, duty and plan of a whole day of up to about six requests. Shares no code with the search."""

import math
from collections import defaultdict
from functools import cached_property
from itertools import combinations, pairwise, product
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


class DayEnumeration(Enumeration):
    """`served_sets` says who can be served, and is quick. `duties`, `plans` and `optimum` solve LPs."""

    def __init__(self, instance):
        Reference.__init__(self, instance)
        self.legs |= {(place, place): (0, 0) for place in instance.places}
        self.requests, self.prices = instance.requests, {}
        self.home = {row for row, request in enumerate(self.requests) if request.direction == "from_station"}
        self.seats = max((vehicle.seats for vehicle in instance.vehicles), default=-1)
        self.trips = defaultdict(list)  # by origin
        for (calls, load), origin in product(self._routes(), instance.places):
            if trip := self._trip(origin, calls):
                self.trips[origin].append((trip, load))

    def _arrivals(self, request):
        """The first and the last call at the station that suit its train, or None if no train binds."""
        if request.train is None or self.rules.sync == "none":
            return None
        (train,) = (train for train in self.instance.trains if train.id == request.train)
        (transfer,) = (row.transfer_seconds for row in self.instance.stations if row.id == train.station)
        line = [row for row in self.instance.trains if (row.station, row.line) == (train.station, train.line)]
        line = line if self.rules.sync == "hard" else []
        patience = 2 * DAY if self.rules.max_wait_seconds is None else self.rules.max_wait_seconds
        if request.direction == "from_station":
            later = [row.arrival for row in line if row.arrival is not None and row.arrival > train.arrival]
            return train.arrival + transfer, min([train.arrival + patience, *later]) + transfer
        earlier = [row.departure for row in line if row.departure is not None]
        earlier = [departure for departure in earlier if departure < train.departure]
        return max([train.departure - patience, *earlier]) - transfer, train.departure - transfer

    def _load(self, rows):
        return sum(self.requests[row].seats for row in rows)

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
            after = self.dwell.get(last.place, 0) + self.legs[last.place, place][0]
            earliest, latest = last.earliest + after, last.latest + after + slack
            call = Call(place, max(call.earliest, earliest), min(call.latest, latest), rows, after, slack)
        return (*calls, call) if call.earliest <= call.latest else None

    def _routes(self):
        """The calls of each trip but for its two ends, and its highest load."""
        yield from self._routes_after((), NOBODY, NOBODY, 0)
        for rows in _subsets(self.home):
            stations = {self.requests[row].station for row in rows}
            if len(stations) == 1 and (calls := self._then((), *stations, rows)):
                yield from self._routes_after(calls, frozenset(rows), NOBODY, 0)

    def _routes_after(self, calls, homeward, fetched, load):
        load = max(load, self._load(homeward | fetched))
        stations = {self.requests[row].station for row in fetched}
        if load > self.seats or len(stations) > 1:
            return
        if calls and not homeward:
            whole = self._then(calls, *stations, tuple(fetched)) if fetched else calls
            yield from [(whole, load)] if whole else ()
        waiting = homeward | set(range(len(self.requests))) - self.home - fetched
        for stop in sorted(self.dwell.keys() - {call.place for call in calls}):
            for rows in _subsets(row for row in waiting if stop in self.requests[row].stops):
                if longer := self._then(calls, stop, rows):
                    on = set(rows) - self.home
                    yield from self._routes_after(longer, homeward - set(rows), fetched | on, load)

    def _trip(self, origin, calls):
        legs = [self.legs.get(pair) for pair in pairwise([origin, *(call.place for call in calls)])]
        if None in legs:
            return None
        end = Call(calls[-1].place, after=self.dwell.get(calls[-1].place, 0))
        calls = (Call(origin), calls[0]._replace(after=legs[0][0]), *calls[1:], end)
        seconds, metres = sum(call.after for call in calls), sum(leg[1] for leg in legs)
        most = math.inf if self.rules.max_trip_metres is None else self.rules.max_trip_metres
        if seconds > self._longest or not (self.rules.min_trip_metres or 0) <= metres <= most:
            return None
        riders = frozenset(row for call in calls for row in call.rows)
        return Trip(calls, riders, self._driving_cost(seconds, metres))

    @property
    def _longest(self):
        return DAY if self.rules.max_trip_seconds is None else self.rules.max_trip_seconds

    def _driving_cost(self, seconds, metres):
        return self.weights.drive * seconds / 60 + self.weights.km * metres / 1000

    def _earliest_end(self, calls, free):
        """Puts off each call that is too early for another, until none is. None if one gets too late."""
        times = [max(free, call.earliest) for call in calls]
        while all(time <= call.latest for time, call in zip(times, calls, strict=True)):
            before = list(times)
            for k in range(1, len(calls)):
                times[k] = max(times[k], times[k - 1] + calls[k].after)
            for k in range(len(calls) - 1, 0, -1):
                times[k - 1] = max(times[k - 1], times[k] - calls[k].after - calls[k].slack)
            times[0] = max(times[0], times[-1] - self._longest)
            if times == before:
                return times[-1]
        return None

    def _all_duties(self, vehicle, place, free, trips=(), served=NOBODY):
        """Each valid way to go on from a place: all the trips, who they serve, and the return."""
        for trip, load in self.trips[place]:
            if load > vehicle.seats or not served.isdisjoint(trip.riders):
                continue
            end = self._earliest_end(trip.calls, free)
            if end is None or end > vehicle.shift[1]:
                continue
            longer, riders, last = (*trips, trip), served | trip.riders, trip.calls[-1].place
            back = self.legs.get((last, vehicle.end_depot or last))
            if back and end + back[0] <= vehicle.shift[1]:
                yield longer, riders, back
            if len(longer) != vehicle.max_trips:
                yield from self._all_duties(vehicle, last, end + self.rules.layover_seconds, longer, riders)

    def _duties_from_depots(self, vehicle):
        for depot in self.depots_of(vehicle):
            yield from self._all_duties(vehicle, depot, vehicle.shift[0])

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
        for trips, riders, back in self._duties_from_depots(vehicle):
            fixed = vehicle.fixed_cost + self._driving_cost(*back) + sum(trip.driving_cost for trip in trips)
            duties.append((fixed + sum(map(self._least_riders_cost, trips)), fixed, trips, riders, back[0]))
        for bound, fixed, trips, riders, back in sorted(duties, key=lambda duty: duty[0]):
            if bound < lowest.get(riders, math.inf) - 1e-7:
                cost = self._riders_cost(
                    [trip.calls for trip in trips], vehicle.shift[0], vehicle.shift[1] - back
                )
                lowest[riders] = min(fixed + cost, lowest.get(riders, math.inf))
        return lowest

    def _least_riders_cost(self, trip):
        calls = (trip.calls[1]._replace(after=0), *trip.calls[2:])  # whatever the origin
        if calls not in self.prices:
            self.prices[calls] = self._riders_cost([calls], 0, DAY)
        return self.prices[calls]

    def _riders_cost(self, trips, begin, end):
        """The walks, rides and waits of the cheapest timing, by an LP with a variable for each call."""
        calls, weights = [call for trip in trips for call in trip], self.weights
        unit, gaps, first = np.eye(len(calls)), [], 0  # each gap is (later, sooner, most seconds between)
        for trip in trips:
            for k, call in enumerate(trip[1:], first + 1):
                gaps += [(k - 1, k, -call.after), (k, k - 1, call.after + call.slack)]
            gaps.append((first + len(trip) - 1, first, self._longest))
            gaps += [(first - 1, first, -self.rules.layover_seconds)] if first else []
            first += len(trip)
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
            bounds=[(max(call.earliest, begin), min(call.latest, end)) for call in calls],
        )
        return (constant + result.fun) / 60


def _subsets(rows):
    """All but the empty one."""
    rows = sorted(rows)
    return (subset for size in range(1, len(rows) + 1) for subset in combinations(rows, size))
