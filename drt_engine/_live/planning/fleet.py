"""Each vehicle as a kind of its own, so that each can have its own past."""

from collections.abc import Sequence

import numpy as np

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.problem import NEVER, NO_ROAD, NONE, Problem, Stint, VehicleKind
from drt_engine._kernels.jit import Array, Int32, Matrix
from drt_engine._live.ledger import Bus, Ledger
from drt_engine._model.breaks import place_break, stints_of
from drt_engine._model.instance import Break, Instance
from drt_engine._model.lookup import end_of
from drt_engine._model.plan import Trip
from drt_engine._solver.rules import fits


class Fleet:
    def __init__(self, instance: Instance, roads: Problem, ledger: Ledger) -> None:
        vehicles, places, sets = instance.vehicles, len(instance.places), len(roads.best_depot)
        self.buses: list[Bus] = [(kind.id, k + 1) for kind in vehicles for k in range(kind.count)]
        self.indices = {bus: index for index, bus in enumerate(self.buses)}
        self._instance, self._roads, self._ledger = instance, roads, ledger
        self._breaks, counts = {kind.id: kind.breaks for kind in vehicles}, [kind.count for kind in vehicles]
        self._fresh = np.repeat(roads.kinds.array, counts)
        self._fresh["first_vehicle"], self._fresh["count"] = np.arange(len(self.buses)), 1
        self._fresh["max_trips"] = np.repeat([kind.max_trips or NEVER for kind in vehicles], counts)
        self._kinds: Array[VehicleKind] = Array(VehicleKind, len(self.buses), self._fresh)
        # Each place is also a set of one depot, for the buses that stand there. Rows take memory once used.
        depots = np.append(roads.depots.array, np.arange(places))
        self._depots: Array[Int32] = Array(Int32, len(depots), depots)
        self._best_depot: Matrix[Int32] = Matrix(Int32, np.zeros((sets + places, places), np.int32))
        self._best_depot.array[:sets] = roads.best_depot.array
        own = np.where(self._fresh["breaks"] > 0, self._fresh["breaks"] + 1, 0)
        self._own_stints = len(roads.stints) + np.cumsum(own) - own
        self._stints: Array[Stint] = Array(Stint, len(roads.stints) + int(own.sum()))
        self._stints.array[: len(roads.stints)] = roads.stints.array

    def with_vehicles(self, problem: Problem) -> Problem:
        tables = {"depots": self._depots, "best_depot": self._best_depot, "stints": self._stints}
        return problem.replace(kinds=self._kinds, **tables)

    def hours(self, seats: int) -> tuple[int, int] | None:
        """From when to when some vehicle with the seats is still in service."""
        kinds = self._kinds.array
        able = fits(seats, kinds.view(np.recarray)) & (kinds["max_trips"] > 0)
        if not able.any():
            return None
        return int(kinds["shift_start"][able].min()), int(kinds["shift_end"][able].max())

    def free_from(self, bus: Bus) -> int:
        return int(self._kinds.array["shift_start"][self.indices[bus]])

    def stand(self, bus: Bus, past: Sequence[Trip], coming: Sequence[Trip]) -> list[int]:
        """Start a bus where and when it is next free. Returns the stint of each coming trip."""
        ledger, index, breaks = self._ledger, self.indices[bus], self._breaks[bus[0]]
        self._kinds.array[index] = self._fresh[index]
        kind, free, last = self._kinds.array[index], max(ledger.clock + 1, sum(ledger.held.get(bus, ()))), []
        if past:
            last = [ledger.as_run(bus, len(past) - 1)]
            free = max(free, last[0].arrival + self._roads.layover)
            self._move(kind, self._instance.places[end_of(last[0])])
        if past and breaks:
            taken = [place_break(rest, past) for rest in breaks]
            breaks = breaks[sum(one is not None and one.runs_before < len(past) for one in taken) :]
            kind["first_stint"], kind["breaks"] = self._own_stints[index], len(breaks)
            self._write_stints(kind["first_stint"], breaks, last[0].arrival)
        kind["shift_start"] = min(max(kind["shift_start"], free), NO_ROAD)
        kind["max_trips"] = 0 if bus in ledger.withdrawn else kind["max_trips"] - len(past)
        # Any break that is left comes after the last departed trip, which here lasts from midnight on.
        runs = [*(Trip("", 0, "", 0, (), None, trip.arrival) for trip in last), *coming]
        return stints_of(breaks, runs)[len(last) :]

    def _move(self, kind: np.void, place: int) -> None:
        """Its fixed cost is spent. In its place, a further trip saves the return from here."""
        roads, depot = self._roads, kind["return_depot"]
        kind["first_depot"], kind["end_depot"] = len(roads.depots) + place, len(roads.depots) + place + 1
        kind["depot_set"], kind["fixed_cost"] = len(roads.best_depot) + place, 0.0
        self._best_depot.array[kind["depot_set"]] = place
        if depot not in (NONE, place) and (seconds := roads.seconds[place, depot]) < NO_ROAD:
            driving = roads.drive * (seconds - roads.dwell[place])
            kind["fixed_cost"] = -(driving + roads.metre * roads.metres[place, depot])

    def _write_stints(self, first: int, breaks: Sequence[Break], free: int) -> None:
        """A driver who is too late for a break's window still takes it in full."""
        stints, opens = self._stints.array, 0
        for number, rest in enumerate(breaks):
            stints[first + number] = opens, rest.window[1] - rest.seconds, rest.seconds
            opens = free = max(free, rest.window[0]) + rest.seconds
        stints[first + len(breaks)] = opens, HORIZON, 0
