"""The timing of a plan's calls as a linear program. Shares no code with the kernels."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.optimize import linprog

from drt_engine._model.lookup import duties
from support.day_enumeration import DayEnumeration, ride_limit
from support.reference import DAY, Reference


class _Rules(Reference):
    _arrivals = DayEnumeration._arrivals


def cheapest_timing(plan, move_breaks=False):
    """What another timing could save, as a share of the cost; the person-seconds held; the least of those.

    Each break stays between the same runs, unless `move_breaks`. Where the plan's times leave a choice of
    places for it, the one that flatters the plan counts.
    """
    known, weights, totals = _Rules(plan.instance), plan.instance.weights, np.zeros(3)
    returns = {(run.vehicle, run.number): run for run in plan.returns}
    for key, positions in duties(plan.trips).items():
        (vehicle,) = (row for row in plan.instance.vehicles if row.id == key[0])
        duty = _Duty(known, vehicle, [plan.trips[position] for position in positions], returns.get(key))
        places = combinations_with_replacement(range(len(duty.runs) + 1), len(vehicle.breaks))
        choices = [duty.break_gaps(choice) for choice in places]
        results = filter(None, (duty.solve(gaps) for gaps in choices if move_breaks or duty.keeps(gaps)))
        best = max if move_breaks else min
        totals += best(results, key=lambda result: (round(result[0], 6), -result[2]))
    saving, held, fewest = totals
    return saving * (weights.wait + weights.ride) / 60 / max(plan.cost, 1), held, fewest


class _Duty:
    """A variable for each event, and gaps (later, sooner, most seconds between). Event 0 is midnight."""

    def __init__(self, known, vehicle, trips, back):
        self.known, self.rules, self.vehicle = known, known.rules, vehicle
        self.rows = {request.id: row for row, request in enumerate(known.instance.requests)}
        self.times, self.waits, self.rides, self.gaps = [0], [0], [0], []
        self.straight = 0  # person-seconds of riding with no hold
        self.runs = []  # the first and the last event of each
        for trip in trips:
            self._add_trip(trip)
        if back:
            start = self._start(back.departure, 0)
            self.runs.append((start, self._follow(back.arrival, self._drive(back.origin, back.depot))))

    def _event(self, time):
        for column, value in ((self.times, time), (self.waits, 0), (self.rides, 0)):
            column.append(value)
        self._narrow(len(self.times) - 1, self.vehicle.shift)
        return len(self.times) - 1

    def _start(self, time, layover):
        event = self._event(time)
        self.gaps += [(event - 1, event, -layover)] if self.runs else []
        return event

    def _follow(self, time, seconds, hold=0):
        event = self._event(time)
        self.gaps += [(event - 1, event, -seconds), (event, event - 1, seconds + hold)]
        return event

    def _narrow(self, event, window):
        self.gaps += [(0, event, -window[0]), (event, 0, window[1])]

    def _drive(self, origin, target):
        return 0 if origin == target else self.known.legs[origin, target][0]

    def _add_trip(self, trip):
        known, rules, requests = self.known, self.rules, self.known.instance.requests
        start = self._start(trip.departure, rules.layover_seconds)
        place, dwell, hold, since, calls = trip.origin, 0, 0, 0, {}
        stations = [(trip.boarding.station, trip.boarding.time, ())] if trip.boarding else []
        for target, time, ids in stations + [(row.stop, row.time, row.requests) for row in trip.visits]:
            leg = dwell + self._drive(place, target)
            since += leg
            calls[target] = self._follow(time, leg, hold), since
            dwell = known.dwell.get(target, 0) + sum(requests[self.rows[key]].boarding_seconds for key in ids)
            place, hold = target, rules.max_hold_seconds
        last = dwell + self._drive(place, trip.station or place)
        end = self._follow(trip.arrival, last), since + last
        self.gaps.append((end[0], start, DAY if rules.max_trip_seconds is None else rules.max_trip_seconds))
        self.runs.append((start, end[0]))
        for visit in trip.visits:
            for row in map(self.rows.get, visit.requests):
                request = requests[row]
                sign = 1 if request.direction == "from_station" else -1
                stop, station = calls[visit.stop], calls[request.station] if sign > 0 else end
                self._narrow(stop[0], request.window)
                self._narrow(station[0], known.arrivals[row] or (0, DAY))
                self.gaps.append((*(stop[0], station[0])[::sign], ride_limit(rules, request)))
                self.rides[stop[0]] += sign * request.persons
                self.rides[station[0]] -= sign * request.persons
                self.straight += sign * request.persons * (stop[1] - station[1])
                if known.arrivals[row]:
                    self.waits[station[0]] += sign * (1 if rules.wait_per_request else request.persons)

    def break_gaps(self, places):
        """What it takes to have each break after that many runs."""
        gaps = []
        for rest, place in zip(self.vehicle.breaks, places, strict=True):
            since = self.runs[place - 1][1] if place else 0
            gaps.append((since, 0, rest.window[1] - rest.seconds))
            if place < len(self.runs):
                until = self.runs[place][0]
                gaps += [(0, until, -rest.window[0] - rest.seconds), (since, until, -rest.seconds)]
        return gaps

    def keeps(self, gaps):
        return all(self.times[later] - self.times[sooner] <= most for later, sooner, most in gaps)

    def solve(self, more_gaps):
        """The saving, the person-seconds held and the least of those. None if there is no timing."""
        gaps, times, weights = self.gaps + more_gaps, self.times, self.known.weights
        unit, rides, waits = np.eye(len(times)), np.array(self.rides), np.array(self.waits)
        prices = (weights.wait * waits + weights.ride * rides) / (weights.wait + weights.ride or 1)
        # Each time counts from the plan's own, which keeps the numbers small.
        matrix = [unit[later] - unit[sooner] for later, sooner, _ in gaps]
        limits = [most - times[later] + times[sooner] for later, sooner, most in gaps]
        bounds = [(0, 0)] + [(None, None)] * (len(times) - 1)
        cheapest = linprog(prices, matrix, limits, bounds=bounds).fun
        if cheapest is None:
            return None
        fewest = linprog(rides, [*matrix, prices], [*limits, cheapest], bounds=bounds).fun
        held = rides @ times - self.straight
        return -cheapest, held, held + fewest
