"""The trips that have not departed, as the kernels hold them between calls.

A promise becomes a request with one candidate and a narrow window, so no kernel can break it. The past
becomes the fleet: each vehicle is a kind of its own, which starts where and when its last departed trip ends.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from drt_engine._base.limits import MAX_REQUESTS
from drt_engine._kernels.annealing.tuning import Tuning
from drt_engine._kernels.annealing.worker import Neighbours, new_worker
from drt_engine._kernels.core import problem as flat
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.core.solution import (
    Entry,
    Solution,
    cost_of,
    load,
    new_solution,
    save,
    solution_from,
)
from drt_engine._kernels.jit import Array, Int32, Matrix
from drt_engine._kernels.live import Placement, place, take_off
from drt_engine._live import tuning
from drt_engine._live.fleet import Fleet
from drt_engine._model.instance import Instance, Request
from drt_engine._model.lookup import duties
from drt_engine._model.plan import Trip
from drt_engine._solver import arrays
from drt_engine._solver.result import timed_trips

KERNELS = (place, take_off)

Entries = NDArray[Any]


class Spot(NamedTuple):
    """Where a request would board."""

    cost: float
    stop: str
    pickup: int
    vehicle: str
    number: int
    arrival: int


class Snapshot(NamedTuple):
    ids: list[str]
    rows: dict[str, int]
    tables: tuple[NDArray[Any], ...]
    entries: Entries


class Schedule:
    """Row r has the candidate r. The next free row is the newcomer's, whose candidates come after all."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.arrivals = instance, arrays.connections(instance)
        self.roads = arrays.build_problem(instance, MAX_REQUESTS)
        self.fleet = Fleet(instance, self.roads)
        self.ids: list[str] = []  # by row, also of those who have left
        self.rows: dict[str, int] = {}  # of those who are on an open trip, or wait for one
        self.revision = 0  # changes with the open trips and the vehicles, but not with the clock alone
        self._place_ids = list(instance.places)
        self._placement = Placement()
        self._allocate(tuning.FIRST_ROWS)

    # Memory

    def reserve(self, more: int) -> None:
        """Make room for `more` rows and a newcomer."""
        if len(self.ids) + more >= len(self.problem.requests):
            self.restore(self.snapshot(), more)

    def _allocate(self, rows: int) -> None:
        candidates = rows + len(self.instance.stops)
        problem = self.fleet.with_vehicles(
            self.roads.replace(
                requests=Array(flat.Request, rows), candidates=Array(flat.Candidate, candidates)
            )
        )
        nobody = np.zeros(0, np.int32)
        worker = new_worker(
            problem,
            nobody,
            Neighbours(Matrix(Int32, np.zeros((0, 0))), Array(Int32, 0)),
            Tuning(),
            new_rng(0, 0),
        )
        self.problem, self._worker, self._solution = problem, worker, new_solution(problem)

    def snapshot(self) -> Snapshot:
        tables = tuple(table.copy() for table in self._tables())
        return Snapshot(self.ids.copy(), self.rows.copy(), tables, self.entries.copy())

    def _tables(self) -> tuple[NDArray[Any], ...]:
        used, problem = len(self.ids), self.problem
        return problem.requests.array[:used], problem.candidates.array[:used], problem.kinds.array

    def restore(self, snapshot: Snapshot, more: int = 0) -> None:
        """Go back to a snapshot, on a fresh routing, as a change may have been cut off half way."""
        self._allocate(max(2 * (len(snapshot.ids) + more), len(self.problem.requests)))
        self.ids, self.rows = snapshot.ids.copy(), snapshot.rows.copy()
        for table, rows in zip(self._tables(), snapshot.tables, strict=True):
            table[: len(rows)] = rows
        self.follow(snapshot.entries)

    # The plan

    @property
    def entries(self) -> Entries:
        """The boardings, by vehicle and then in driving order."""
        return self._solution.entries.array[: self._solution.size]

    @property
    def cost(self) -> float:
        return cost_of(self._solution)

    def follow(self, entries: Entries) -> None:
        """Run these boardings, which keep every rule, each trip as late as it can."""
        load(self._worker.routing, Solution(entries=Array(Entry, len(entries), entries), size=len(entries)))
        self._note()

    def _note(self) -> None:
        save(self._worker.routing, self._solution)
        self.revision += 1

    def run(self, trips: Sequence[Trip]) -> None:
        """`follow` trips whose riders have their rows."""
        by_vehicle = sorted((self.fleet.index(bus), duty) for bus, duty in duties(trips).items())
        riders = [[self.rows[key] for visit in trip.visits for key in visit.requests] for trip in trips]
        solution = solution_from([(vehicle, riders[place]) for vehicle, duty in by_vehicle for place in duty])
        self.follow(solution.entries.array)

    def trips(self, entries: Entries) -> Iterator[Trip]:
        """Whole trips' `entries`, as a plan has them."""
        for vehicle, trip, _ in timed_trips(self.problem, entries, self.ids, self._place_ids):
            yield self.fleet.named(trip, vehicle)

    def unassigned(self) -> list[str]:
        """Those who have a row but no trip."""
        aboard = self._worker.routing.riders.array["trip"][: len(self.ids)]
        return [key for key, row in self.rows.items() if aboard[row] == flat.NONE]

    def spot_of(self, row: int) -> Spot:
        routing = self._worker.routing
        visit = routing.visits[routing.riders[row].visit]
        trip = routing.trips[visit.trip]
        bus = self.fleet.buses[trip.vehicle]
        return Spot(0.0, self._place_ids[visit.stop], trip.arrival - visit.ride, *bus, trip.arrival)

    # Rows

    def stage(self, request: Request, ready: Mapping[str, int], closes: int) -> int:
        """Write the newcomer's row, with the stops in `ready` and when it can board at each."""
        row, problem = len(self.ids), self.problem
        first, stops = len(problem.requests), {stop: request.stops[stop] for stop in ready}
        staged = replace(request, stops=stops, window=(max(ready.values()), closes))
        arrays.write_demand(
            self.instance, [staged], self.arrivals, problem.requests, problem.candidates, row, first
        )
        problem.candidates.array["opens"][first : first + len(stops)] = list(ready.values())
        return row

    def add_promised(self, request: Request, stop: str, earliest: int, latest: int) -> None:
        """Give a promised request the newcomer's row for good. If it has boarded, it stays aboard."""
        row = self.stage(request, {stop: earliest}, latest)
        problem, entries = self.problem, self.entries
        problem.candidates.array[row] = problem.candidates.array[len(problem.requests)]
        problem.requests[row].first_candidate, problem.requests[row].end_candidate = row, row + 1
        self.ids.append(request.id)
        self.rows[request.id] = row
        if (staged := entries["candidate"] >= len(problem.requests)).any():
            entries["candidate"][staged] = row
            self.follow(entries)

    def confine(self, key: str, earliest: int, latest: int) -> None:
        """Give a rider another interval, which holds its present pickup."""
        request, candidate = self.problem.requests[self.rows[key]], self.problem.candidates[self.rows[key]]
        request.opens, request.closes, candidate.opens = earliest, latest, earliest
        self.follow(self.entries)

    # Changes

    def insert(self, row: int, *, keep: bool) -> Spot | None:
        """The best insertion of a row that is on no trip, if it has any."""
        party = self._solution.served / self._solution.size if self._solution.size else 1.0
        self._worker.time_price = tuning.TIME_PRICE * self.problem.ride * party
        if not place(self._worker, row, self._placement, keep):
            return None
        if keep:
            self._note()
        found = self._placement
        stop = self._place_ids[self.problem.candidates.array["stop"][found.candidate]]
        return Spot(found.cost, stop, found.pickup, *self.fleet.buses[found.vehicle], found.arrival)

    def remove(self, key: str) -> None:
        """Forget a request. Others may lose their place with it, and are then `unassigned`."""
        row, routing = self.rows.pop(key), self._worker.routing
        if routing.riders[row].trip != flat.NONE:
            take_off(routing, row)
            self._note()

    def depart(self, now: int) -> list[Trip]:
        """Hand over the trips that leave by `now`, and let no other leave until after it."""
        gone = self.entries["departure"] <= now
        departed = list(self.trips(self.entries[gone]))
        self.fleet.has_run(departed)
        self.fleet.hold_until(now + 1)
        if departed:
            for row in self.entries["candidate"][gone].tolist():
                del self.rows[self.ids[row]]
            self.follow(self.entries[~gone])
        return departed

    def withdraw(self, vehicle: int) -> None:
        self.fleet.withdraw(vehicle)
        self.follow(self.entries[self.entries["vehicle"] != vehicle])
