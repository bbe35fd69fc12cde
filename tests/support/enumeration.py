"""Every trip, duty and plan of an instance of up to about six requests."""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

from support.reference import Reference, Route

NOBODY = frozenset()


class Value(NamedTuple):
    """The objective: lower is better."""

    unserved_persons: float
    cost: float

    def beats(self, other):
        """Whether it is better by more than rounding."""
        if self.unserved_persons != other.unserved_persons:
            return self.unserved_persons < other.unserved_persons
        return self.cost < other.cost and not math.isclose(self.cost, other.cost, rel_tol=1e-7, abs_tol=1e-4)

    def ties(self, other):
        return not (self.beats(other) or other.beats(self))


NO_PLAN = Value(math.inf, math.inf)


class Enumeration(Reference):
    def __init__(self, instance):
        super().__init__(instance)
        self.trips = {station.id: self._trips_to(station.id) for station in instance.stations}
        self.duties = [self._duties_of(vehicle) for vehicle in instance.vehicles]

    def _routes_ending_in(self, route, last):
        for row, request in enumerate(self.instance.requests):
            for stop in () if row in route.riders else request.stops:
                # The order of boarding within a visit makes no difference.
                if (stop != route.places[0] or row < last) and (longer := self.board(row, stop, route)):
                    yield longer
                    yield from self._routes_ending_in(longer, row)

    def _trips_to(self, station):
        """By riders and origin, leaving out a trip if another is no dearer, no longer and no tighter."""
        routes = list(self._routes_ending_in(Route((station,)), 0))
        origins = [place.id for place in (*self.instance.depots, *self.instance.stations)]
        trips = filter(None, (self.start(origin, route) for origin, route in product(origins, routes)))
        kept = defaultdict(list)
        for trip in sorted(trips, key=lambda trip: trip.cost):
            rivals = kept[trip.riders, trip.places[0]]
            if not any(
                rival.seconds <= trip.seconds
                and rival.earliest <= trip.earliest <= trip.latest <= rival.latest
                for rival in rivals
            ):
                rivals.append(trip)
        return [trip for rivals in kept.values() for trip in rivals]

    def _duties_of(self, vehicle):
        """The lowest cost of each set of requests that one such vehicle can serve, built from the end."""
        duties, depots = {}, self.depots_of(vehicle)
        ends = {(NOBODY, station, vehicle.shift[1]): vehicle.fixed_cost for station in self.trips}
        for _ in range(min(vehicle.max_trips or math.inf, len(self.instance.requests))):
            longer = {}
            for (served, station, deadline), cost in ends.items():
                for trip in self.trips[station]:
                    if served.isdisjoint(trip.riders) and (timed := self.run(trip, vehicle, deadline)):
                        riders, origin = served | trip.riders, trip.places[0]
                        if origin in depots:
                            _keep(duties, riders, cost + timed[0])
                        elif origin in self.trips:
                            _keep(
                                longer,
                                (riders, origin, timed[1] - self.rules.layover_seconds),
                                cost + timed[0],
                            )
            ends = longer
        return duties

    def plans(self, use_all_vehicles):
        """The lowest cost of each set of requests that the fleet can serve."""
        plans = {NOBODY: 0.0}
        for vehicle, duties in zip(self.instance.vehicles, self.duties, strict=True):
            for _ in range(min(vehicle.count, len(self.instance.requests) + 1)):
                larger = {} if use_all_vehicles else dict(plans)
                for (served, cost), (riders, more) in product(plans.items(), duties.items()):
                    if served.isdisjoint(riders):
                        _keep(larger, served | riders, cost + more)
                plans = larger
        return plans

    def optimum(self):
        persons = [request.persons for request in self.instance.requests]
        values = (
            Value(sum(persons) - sum(persons[row] for row in served), cost)
            for served, cost in self.plans(self.rules.use_all_vehicles).items()
        )
        return min(values, default=NO_PLAN)

    def connected(self, row):
        """Whether roads lead from the depot of a vehicle with the seats over a stop to the station."""
        request, stops = self.instance.requests[row], set(self.dwell)

        def spread(places, through):
            for _ in self.instance.places:
                places = places | {b for a, b in self.legs if a in places and b in through and {a, b} & stops}
            return places

        return any(
            stop
            in spread(set(self.depots_of(vehicle)), stops | set(() if vehicle.max_trips == 1 else self.trips))
            and request.station in spread({stop}, stops | {request.station})
            for vehicle, stop in product(self.instance.vehicles, request.stops)
            if vehicle.seats >= request.seats
        )


def _keep(lowest, key, cost):
    lowest[key] = min(cost, lowest.get(key, math.inf))
