"""The routing model for OR-Tools, with the true objective.

Routes run backwards, from the station to the depot, on a clock that counts down from the end of the day.
Riders' minutes are then soft upper bounds, which OR-Tools prices without solving a linear program.
"""

from collections import defaultdict
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.constraint_solver import pywrapcp

from benchmarks.peers.network import NO_ROAD, Network, Node
from benchmarks.peers.ortools_fleet import Bus, slot_of
from benchmarks.peers.plans import Duty
from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Request, Vehicle

Legs = dict[str, NDArray[np.int64]]  # a matrix for each kind of vehicle
Routes = list[list[int]]  # the indices between each bus's start and end


class Model:
    """Its nodes are the network's, the optional depot calls, the stations, and one end for all routes."""

    def __init__(self, network: Network, buses: list[Bus]) -> None:
        self.network, self.buses, self.rules = network, buses, network.instance.rules
        self.calls = _depot_calls(network)
        places = [node.stop for node in network.nodes] + [depot for *_, depot in self.calls]
        starts = {station: len(places) + k for k, station in enumerate(network.lookup.stations)}
        places += starts
        self.size = len(places) + 1
        self.manager = pywrapcp.RoutingIndexManager(
            self.size, len(buses), [starts[bus.slot.station] for bus in buses], [len(places)] * len(buses)
        )
        self.routing = pywrapcp.RoutingModel(self.manager)
        self.pickups = [(self.manager.NodeToIndex(k), node) for k, node in enumerate(network.nodes)]
        self.seconds, self.metres = self._legs(places)
        self.penalty = self._price_arcs()
        self._add_requests()
        self._add_fleet()
        self._add_depot_calls()
        self._add_clock()
        self._add_rides()
        self._add_mileage()
        self._forbid_second_visits()

    def routes(self, solution: Any) -> Routes:
        routes: Routes = [[] for _ in self.buses]
        for number, route in enumerate(routes):
            index = self.routing.Start(number)
            while not self.routing.IsEnd(index := solution.Value(self.routing.NextVar(index))):
                route.append(index)
        return routes

    def duties(self, routes: Routes) -> list[Duty]:
        nodes = dict(self.pickups)
        return [
            Duty(bus.kind, [[nodes[index] for index in reversed(route) if index in nodes]])
            for bus, route in zip(self.buses, routes, strict=True)
            if route
        ]

    def _legs(self, places: list[str]) -> tuple[Legs, Legs]:
        between, both = self.network.legs(places, places), (Legs(), Legs())
        for kind in self.network.kinds:
            for legs, forward, approach in zip(both, between, self.network.approaches(kind), strict=True):
                legs[kind.id] = np.pad(forward.T, (0, 1))
                legs[kind.id][: len(approach), -1] = approach
        return both

    def _register(self, legs: Legs) -> list[int]:
        """Each bus's evaluator. Matrices keep Python out of the search."""
        evaluators = {kind: self.routing.RegisterTransitMatrix(rows.tolist()) for kind, rows in legs.items()}
        return [evaluators[bus.kind.id] for bus in self.buses]

    def _dimension(self, name: str, legs: Legs, most: int, from_zero: bool) -> Any:
        """One without slack, as the bus never waits."""
        self.routing.AddDimensionWithVehicleTransits(self._register(legs), 0, most, from_zero, name)
        return self.routing.GetDimensionOrDie(name)

    def _price_arcs(self) -> int:
        """Returns the penalty for an unserved person: more than serving one can plausibly cost."""
        network, prices = self.network, self.network.prices
        walks = np.pad(network.walking_costs(), (0, self.size - len(self.pickups)))
        costs = {kind: network.driving_cost(self.seconds[kind], self.metres[kind]) for kind in self.seconds}
        costs = {kind: cost + walks for kind, cost in costs.items()}
        for number, evaluator in enumerate(self._register(costs)):
            self.routing.SetArcCostEvaluatorOfVehicle(evaluator, number)
            self.routing.SetFixedCostOfVehicle(network.fixed_cost(self.buses[number].kind), number)
        dearest = max(int(cost[self.seconds[kind] < NO_ROAD].max()) for kind, cost in costs.items())
        fixed = max(map(network.fixed_cost, network.kinds))
        return 1 + 100 * dearest + 10 * fixed + (prices.ride + prices.wait) * HORIZON

    def _add_requests(self) -> None:
        choices = defaultdict(list)
        for index, node in self.pickups:
            choices[node.request.id].append(index)
        for request in self.network.requests:
            # Makes up for the constant that `_add_rides` charges.
            constant = max(-self._ride_price(request), 0) * HORIZON
            self.routing.AddDisjunction(choices[request.id], self.penalty * request.persons + constant)
            wanted = slot_of(self.network, request)
            self._allow(choices[request.id], [bus.slot.within(wanted) for bus in self.buses])

    def _allow(self, indices: list[int], suits: list[bool]) -> None:
        for index in indices:
            self.routing.VehicleVar(index).SetValues([-1, *np.flatnonzero(suits).tolist()])

    def _add_fleet(self) -> None:
        routing, kinds, solver = self.routing, self.network.kinds, self.routing.solver()
        seats = [node.request.seats for node in self.network.nodes] + [0] * (self.size - len(self.pickups))
        capacities = [bus.kind.seats for bus in self.buses]
        routing.AddDimensionWithVehicleCapacity(
            routing.RegisterUnaryTransitVector(seats), 0, capacities, True, "seats"
        )
        routing.SetMaximumNumberOfActiveVehicles(sum(kind.count for kind in kinds))
        for kind in kinds if len(kinds) > 1 else ():
            moving = [
                routing.ActiveVehicleVar(k) for k, bus in enumerate(self.buses) if bus.kind.id == kind.id
            ]
            if len(moving) > kind.count:
                solver.Add(solver.Sum(moving) <= kind.count)

    def _add_depot_calls(self) -> None:
        """A call ends a route that has riders. Leaving one out costs nothing, unless all must move."""
        routing, numbers = self.routing, range(len(self.buses))
        choices = defaultdict(list)
        for row, (kind, number, _) in enumerate(self.calls, len(self.pickups)):
            index = self.manager.NodeToIndex(row)
            choices[kind.id, number].append(index)
            self._allow([index], [bus.kind.id == kind.id for bus in self.buses])
            routing.NextVar(index).SetValues([index, *map(routing.End, numbers)])
            for bus in numbers:
                routing.NextVar(routing.Start(bus)).RemoveValue(index)
        for indices in choices.values():
            routing.AddDisjunction(indices, self._rule_price if self.rules.use_all_vehicles else 0)

    @property
    def _rule_price(self) -> int:
        """Of breaking a rule that no first plan could keep while it is built."""
        return self.penalty * sum(request.persons for request in self.network.requests)

    def _wait_price(self, request: Request) -> int:
        if self.network.lookup.connection(request).due is None:
            return 0
        return self.network.prices.wait * (1 if self.rules.wait_per_request else request.persons)

    def _ride_price(self, request: Request) -> int:
        """What is left to charge, as the clock charges the wait's price from pickup to train."""
        return self.network.prices.ride * request.persons - self._wait_price(request)

    def _add_clock(self) -> None:
        network = self.network
        if not (network.has_windows or network.has_trains or network.has_shifts):
            return  # it would only slow the search
        clock = self._dimension("clock", self.seconds, HORIZON, from_zero=False)
        for number, (kind, slot) in enumerate(self.buses):
            arrival = clock.CumulVar(self.routing.Start(number))
            arrival.SetRange(HORIZON - min(slot.latest, kind.shift[1]), HORIZON - slot.earliest)
            clock.CumulVar(self.routing.End(number)).SetMax(HORIZON - kind.shift[0])
        for index, (request, _) in self.pickups:
            clock.CumulVar(index).SetRange(HORIZON - request.window[1], HORIZON - request.window[0])
            if price := self._wait_price(request):
                due = network.lookup.connection(request).latest
                clock.SetCumulVarSoftUpperBound(index, HORIZON - due, price)

    @cached_property
    def _ride(self) -> Any:
        """Seconds to the station. As a span of the clock, its limit would bring the linear programs back."""
        longest = HORIZON if self.rules.max_trip_seconds is None else self.rules.max_trip_seconds
        return self._dimension("ride", self.seconds, min(longest, HORIZON), from_zero=True)

    def _add_rides(self) -> None:
        has_gaps = any(legs.max() >= NO_ROAD for legs in self.seconds.values())
        priced = any(map(self._ride_price, self.network.requests))
        if not (priced or has_gaps or self.rules.max_trip_seconds is not None):
            return
        ride = self._ride
        for index, (request, _) in self.pickups:
            if (price := self._ride_price(request)) > 0:
                ride.SetCumulVarSoftUpperBound(index, 0, price)
            elif price < 0:  # no price may be negative, so charge for the rest of the day
                ride.SetCumulVarSoftLowerBound(index, HORIZON, -price)

    def _add_mileage(self) -> None:
        least, most = self.rules.min_trip_metres or 0, self.rules.max_trip_metres
        if not least and most is None:
            return
        mileage = self._dimension("mileage", self.metres, 2**40 if most is None else most, from_zero=True)
        for number in range(len(self.buses)) if least else ():
            mileage.SetCumulVarSoftLowerBound(self.routing.End(number), least, 1 + self.penalty // least)

    def _forbid_second_visits(self) -> None:
        """Two parties on one bus at one stop board at the same time."""
        at_stop: dict[str, list[tuple[int, Node]]] = defaultdict(list)
        for index, node in self.pickups:
            at_stop[node.stop].append((index, node))
        pairs = [pair for nodes in at_stop.values() for pair in combinations(nodes, 2)]
        if not pairs:
            return
        routing, solver, ride = self.routing, self.routing.solver(), self._ride.CumulVar
        for (one, first), (other, second) in pairs:
            slots = slot_of(self.network, first.request), slot_of(self.network, second.request)
            if max(slot.earliest for slot in slots) <= min(slot.latest for slot in slots):
                together = solver.IsEqualVar(routing.VehicleVar(one), routing.VehicleVar(other))
                solver.Add(together * routing.ActiveVar(one) <= solver.IsEqualVar(ride(one), ride(other)))


def _depot_calls(network: Network) -> list[tuple[Vehicle, int, str]]:
    """A node for each vehicle and depot, where the cheapest depot may not do or moving must be rewarded."""
    rules = network.instance.rules
    limits_metres = bool(rules.min_trip_metres) or rules.max_trip_metres is not None
    limits_seconds = rules.max_trip_seconds is not None or network.has_shifts
    depot_matters = limits_metres or (limits_seconds and network.prices.metre > 0)
    return [
        (kind, number, depot)
        for kind in network.kinds
        if rules.use_all_vehicles or (depot_matters and len(network.depots(kind)) > 1)
        for number in range(kind.count)
        for depot in network.depots(kind)
    ]
