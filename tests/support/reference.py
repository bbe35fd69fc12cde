"""The rules and the cost of trips and duties, slow and obvious. Shares no code with the search or `check`."""

import math
from typing import NamedTuple

DAY = 48 * 3600


class Route(NamedTuple):
    """The end of a trip, from its first place so far to the station."""

    places: tuple[str, ...]
    riders: frozenset[int] = frozenset()
    seats: int = 0
    seconds: int = 0
    metres: int = 0
    earliest: int = 0  # arrival
    latest: int = DAY
    cost: float = 0.0  # of all but the waits
    dues: tuple[tuple[int, int], ...] = ()  # each due time, and how often its wait counts


class Reference:
    """Requests are rows of the instance, and places are ids."""

    def __init__(self, instance):
        self.instance, self.rules, self.weights = instance, instance.rules, instance.weights
        seconds, metres = (matrix.tolist() for matrix in instance.matrices())
        self.legs = {
            (origin, target): (seconds[i][j], metres[i][j])
            for origin, i in instance.places.items()
            for target, j in instance.places.items()
            if seconds[i][j] >= 0
        }
        self.dwell = {
            stop.id: self.rules.dwell_seconds if stop.dwell_seconds is None else stop.dwell_seconds
            for stop in instance.stops
        }
        self.arrivals = [self._arrivals(request) for request in instance.requests]

    def _arrivals(self, request):
        """The earliest arrival and the due time, or None if no train binds."""
        if request.train is None or self.rules.sync == "none":
            return None
        (train,) = (train for train in self.instance.trains if train.id == request.train)
        (transfer,) = (row.transfer_seconds for row in self.instance.stations if row.id == train.station)
        bounds = [0]
        if self.rules.max_wait_seconds is not None:
            bounds.append(train.departure - self.rules.max_wait_seconds)
        if self.rules.sync == "hard":
            line = [
                row for row in self.instance.trains if (row.station, row.line) == (train.station, train.line)
            ]
            bounds += [row.departure for row in line if row.departure < train.departure]
        return max(bounds) - transfer, train.departure - transfer

    def depots_of(self, vehicle):
        return [depot.id for depot in self.instance.depots] if vehicle.depots is None else vehicle.depots

    def _from(self, place, route):
        if (place, route.places[0]) not in self.legs:
            return None
        seconds, metres = self.legs[place, route.places[0]]
        seconds += self.dwell.get(place, 0)
        return route._replace(
            places=(place, *route.places),
            seconds=route.seconds + seconds,
            metres=route.metres + metres,
            cost=route.cost + self.weights.drive * seconds / 60 + self.weights.km * metres / 1000,
        )

    def board(self, row, stop, route):
        """`route` with a request boarding ahead of all others, or None if that breaks a rule."""
        request, weights = self.instance.requests[row], self.weights
        if stop != route.places[0]:
            route = None if stop in route.places else self._from(stop, route)
        if route is None or request.station != route.places[-1]:
            return None
        (opens, closes), (early, due) = request.window, self.arrivals[row] or (0, DAY)
        earliest = max(route.earliest, opens + route.seconds, early)
        latest = min(route.latest, closes + route.seconds, due)
        if earliest > latest:
            return None
        seconds = weights.walk * request.stops[stop] + weights.ride * route.seconds
        waits = 0 if self.arrivals[row] is None else 1 if self.rules.wait_per_request else request.persons
        return route._replace(
            riders=route.riders | {row},
            seats=route.seats + request.seats,
            earliest=earliest,
            latest=latest,
            cost=route.cost + request.persons * seconds / 60,
            dues=(*route.dues, (due, waits)),
        )

    def start(self, origin, route):
        """The whole trip from `origin`, or None if it lacks a road or breaks a limit."""
        trip, rules = self._from(origin, route), self.rules
        if trip is None or trip.metres < (rules.min_trip_metres or 0):
            return None
        limits = (trip.seconds, rules.max_trip_seconds), (trip.metres, rules.max_trip_metres)
        return trip if all(limit is None or amount <= limit for amount, limit in limits) else None

    def run(self, trip, vehicle, deadline):
        """A trip's cost and departure if it arrives as late as it can, or None if the vehicle cannot."""
        arrival = min(trip.latest, deadline)
        if arrival < trip.earliest or arrival - trip.seconds < vehicle.shift[0] or trip.seats > vehicle.seats:
            return None
        waited = sum(times * (due - arrival) for due, times in trip.dues)
        return trip.cost + self.weights.wait * waited / 60, arrival - trip.seconds

    def duty_cost(self, vehicle, duty):
        """Of trips given as lists of (request, stop), from the best depot. Infinite if a rule is broken."""
        if not duty:
            return 0.0
        if len(duty) > (vehicle.max_trips or math.inf):
            return math.inf
        costs = [self._cost_from(depot, vehicle, duty) for depot in self.depots_of(vehicle)]
        return vehicle.fixed_cost + min(costs, default=math.inf)

    def _cost_from(self, depot, vehicle, duty):
        places = [depot, *(self.instance.requests[trip[0][0]].station for trip in duty)]
        total, deadline = 0.0, vehicle.shift[1]
        for position in reversed(range(len(duty))):
            route = Route((places[position + 1],))
            for row, stop in reversed(duty[position]):
                route = route and self.board(row, stop, route)
            trip = route and self.start(places[position], route)
            timed = trip and self.run(trip, vehicle, deadline)
            if not timed:
                return math.inf
            total, deadline = total + timed[0], timed[1] - self.rules.layover_seconds
        return total
