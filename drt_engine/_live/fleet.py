"""Each vehicle as a kind of its own, so that each can have its own past."""

from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from drt_engine._kernels.core.problem import NEVER, Problem, VehicleKind
from drt_engine._kernels.jit import Array, Int32, Matrix
from drt_engine._live.ledger import Bus
from drt_engine._model.instance import Instance
from drt_engine._model.lookup import end_of
from drt_engine._model.plan import Trip
from drt_engine._solver.rules import fits


class Fleet:
    def __init__(self, instance: Instance, roads: Problem) -> None:
        vehicles, places = instance.vehicles, instance.places
        self.buses: list[Bus] = [(kind.id, k + 1) for kind in vehicles for k in range(kind.count)]
        self._indices = {bus: index for index, bus in enumerate(self.buses)}
        self._layover, counts = roads.layover, [kind.count for kind in vehicles]
        self._kinds: Array[VehicleKind] = Array(
            VehicleKind, len(self.buses), np.repeat(roads.kinds.array, counts)
        )
        kinds = self._kinds.array
        kinds["first_vehicle"], kinds["count"] = np.arange(len(kinds)), 1
        kinds["max_trips"] = np.repeat([kind.max_trips or NEVER for kind in vehicles], counts)
        # Each station is also a set of one depot, for the vehicles that stand there.
        stations = np.array([places[station.id] for station in instance.stations], np.int32)
        self._at_station = {
            station.id: (len(roads.depots) + k, len(roads.depots) + k + 1, len(roads.best_depot) + k)
            for k, station in enumerate(instance.stations)
        }
        depots = np.append(roads.depots.array, stations)
        self._depots: Array[Int32] = Array(Int32, len(depots), depots)
        from_stations = np.broadcast_to(stations[:, None], (len(stations), len(places)))
        self._best_depot: Matrix[Int32] = Matrix(Int32, np.vstack((roads.best_depot.array, from_stations)))

    def with_vehicles(self, problem: Problem) -> Problem:
        return problem.replace(kinds=self._kinds, depots=self._depots, best_depot=self._best_depot)

    def index(self, bus: Bus) -> int:
        return self._indices[bus]

    def hours(self, seats: int) -> tuple[int, int] | None:
        """From when to when some vehicle with the seats is still in service."""
        kinds = self._kinds.array
        able = fits(seats, kinds.view(np.recarray)) & (kinds["max_trips"] > 0)
        if not able.any():
            return None
        return int(kinds["shift_start"][able].min()), int(kinds["shift_end"][able].max())

    def named(self, trip: Trip, vehicle: int) -> Trip:
        kind, number = self.buses[vehicle]
        return replace(trip, vehicle=kind, number=number)

    def has_run(self, trips: Iterable[Trip]) -> None:
        """Each trip's vehicle now starts at its station, and its fixed cost is spent."""
        for trip in trips:
            kind = self._kinds[self.index((trip.vehicle, trip.number))]
            kind.first_depot, kind.end_depot, kind.depot_set = self._at_station[end_of(trip)]
            kind.shift_start = max(kind.shift_start, trip.arrival + self._layover)
            kind.max_trips, kind.fixed_cost = max(kind.max_trips - 1, 0), 0.0

    def hold_until(self, time: int) -> None:
        starts = self._kinds.array["shift_start"]
        np.maximum(starts, time, out=starts)

    def withdraw(self, vehicle: int) -> None:
        self._kinds[vehicle].max_trips = 0
