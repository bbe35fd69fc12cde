"""The one place where property tests set up the improvement kernels and read their state."""

import math

import numpy as np
import pytest
from hypothesis import strategies as st

from drt_engine import read_instance
from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.first_plan import construct, record_solution
from drt_engine._kernels.annealing.groups import select_one
from drt_engine._kernels.annealing.scan import scan_trip
from drt_engine._kernels.annealing.worker import new_worker
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.journal import commit
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.visits import unlink
from drt_engine._solver.annealing.tuning import new_tuning
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.neighbours import neighbours_of
from support.reference import Reference
from support.strategies import SEEDS, instances


def close_to(cost):
    return pytest.approx(cost, rel=1e-9, abs=1e-6)


def benches(**options):
    """Searches stopped after a few iterations, hot enough that their plans are far from tidy."""
    drawn = instances(4, 10, extremes=False, **options)
    with_stops = drawn.filter(lambda data: any(request["stops"] for request in data["requests"]))
    return st.builds(Bench, with_stops, SEEDS, st.integers(0, 30))


class Bench:
    def __init__(self, data, seed, iterations):
        self.instance = read_instance(data)
        self.reference, self.problem = Reference(self.instance), build_problem(self.instance)
        self.places = list(self.instance.places)
        self.rows = [row for row, request in enumerate(self.instance.requests) if request.stops]
        tuning, rows = new_tuning(len(self.rows), all_ride_alone=False), np.array(self.rows)
        tuning.replacement = 2.0
        neighbours = self.neighbours(tuning.ruin_neighbours)
        self.worker = new_worker(self.problem, rows, neighbours, tuning, new_rng(seed, 0))
        self.routing = self.worker.routing
        self.vehicles = range(len(self.routing.vehicles))
        construct(self.worker, 0, len(rows), math.inf, 0.0, True)
        record_solution(self.worker)
        self.search(iterations)

    def neighbours(self, width):
        return neighbours_of(self.problem, np.array(self.rows), width)

    def search(self, iterations):
        anneal(self.worker, iterations, 50.0)

    def take_off(self, row):
        """Leave a request unserved, with whoever cannot ride without it."""
        if (trip := self.trip_of(row)) != NONE:
            unlink(self.routing, row)
            repair_trip(self.routing, trip)
            commit(self.routing)

    def scan(self, row, trip, limit, thorough):
        """The lowest cost below `limit` that `scan_trip` finds, or else `limit`."""
        self.worker.thorough, self.worker.blink = thorough, 0.0
        self.worker.choice.cost, self.worker.choice.stop = limit, NONE
        select_one(self.worker.groups, row)
        scan_trip(self.worker, trip)
        return self.worker.choice.cost

    def kind(self, vehicle):
        return self.instance.vehicles[self.routing.vehicles[vehicle].kind]

    def candidates(self, row):
        request = self.problem.requests[row]
        return range(request.first_candidate, request.end_candidate)

    def boarding(self, candidate):
        """As the reference takes it: the request and the stop's id."""
        chosen = self.problem.candidates[candidate]
        return chosen.request, self.places[chosen.stop]

    def trip_of(self, row):
        return self.routing.riders[row].trip

    def trips(self, vehicle):
        trips = [self.routing.vehicles[vehicle].first]
        while trips[-1] != NONE:
            trips.append(self.routing.trips[trips[-1]].next)
        return trips[:-1]

    def positions(self, trip):
        """A trip's visits in driving order, then its terminus."""
        end = terminus_of(self.routing, trip)
        positions = [self.routing.visits[end].next]
        while positions[-1] != end:
            positions.append(self.routing.visits[positions[-1]].next)
        return positions

    def riders_at(self, visit):
        rows = [self.routing.visits[visit].first_rider]
        while rows[-1] != NONE:
            rows.append(self.routing.riders[rows[-1]].next)
        return rows[:-1]

    def riders(self, trip):
        return [row for visit in self.positions(trip)[:-1] for row in self.riders_at(visit)]

    def cost(self):
        return self.routing.totals.running_cost + self.routing.totals.fixed_cost

    def duty(self, vehicle):
        return [
            [self.boarding(self.routing.riders[row].candidate) for row in self.riders(trip)]
            for trip in self.trips(vehicle)
        ]

    def duties(self):
        return [self.duty(vehicle) for vehicle in self.vehicles]

    def slow_cost(self, vehicle, duty):
        return self.reference.duty_cost(self.kind(vehicle), duty)

    def idle(self):
        """The vehicles that are listed as idle. Their order there means nothing."""
        routing, firsts = self.routing, self.problem.kinds.array["first_vehicle"]
        assert routing.idle_first.array[routing.idle_first_place.array].tolist() == list(self.vehicles)
        spans = zip(firsts, routing.idle.array, strict=True)
        return sorted(
            vehicle for first, count in spans for vehicle in routing.idle_first.array[first : first + count]
        )

    def snapshot(self):
        tables = (
            self.routing.riders,
            self.routing.visits,
            self.routing.trips,
            self.routing.vehicles,
            self.routing.journal.totals,
        )
        return [table.array.tolist() for table in tables], self.idle()

    def assert_sound(self):
        """Every duty keeps every rule, and all that the routing has added up is true."""
        duties, totals = self.duties(), self.routing.totals
        costs = list(map(self.slow_cost, self.vehicles, duties))
        assert math.inf not in costs
        for vehicle, cost in enumerate(costs):
            fixed = self.kind(vehicle).fixed_cost * bool(duties[vehicle])
            assert fixed + sum(self.routing.trips[trip].cost for trip in self.trips(vehicle)) == close_to(
                cost
            )
            assert self.routing.vehicles[vehicle].trips == len(duties[vehicle])
        served = sorted(row for duty in duties for trip in duty for row, _ in trip)
        assert served == [row for row in self.rows if self.trip_of(row) != NONE]
        assert self.cost() == close_to(sum(costs))
        assert totals.served == sum(self.instance.requests[row].persons for row in served)
        assert (totals.trips, totals.used_vehicles) == (sum(map(len, duties)), sum(map(bool, duties)))
        assert totals.visits == sum(len({stop for _, stop in trip}) for duty in duties for trip in duty)
        assert self.idle() == [vehicle for vehicle in self.vehicles if not duties[vehicle]]
