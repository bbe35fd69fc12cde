"""The ordinary search, run on a few buses at a time. Each is a kind of its own, so it keeps its number."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from msgspec.structs import replace

from drt_engine._kernels.core.problem import Problem, VehicleKind
from drt_engine._kernels.jit import Array
from drt_engine._model.instance import Instance, with_rows
from drt_engine._model.plan import Return, Trip
from drt_engine._model.trips import by_bus, without_riders
from drt_engine._solver import arrays
from drt_engine._solver.annealing.search import search
from drt_engine._solver.budget import Budget
from drt_engine._solver.replanning.promises import Bus, Seat, Terms, seats_of
from drt_engine._solver.result import build_trips
from drt_engine._solver.screening import Screening
from drt_engine._solver.start import solution_of
from drt_engine._solver.threads import Threads
from drt_engine._solver.whole_day import timed_plan

Run = TypeVar("Run", Trip, Return)


class Duty(NamedTuple):
    trips: tuple[Trip, ...] = ()
    returns: tuple[Return, ...] = ()

    @property
    def seats(self) -> dict[str, Seat]:
        return dict(seats_of(self.trips))

    @property
    def order(self) -> list[list[tuple[str, list[str]]]]:
        """All but its times."""
        return [[(visit.stop, sorted(visit.requests)) for visit in trip.visits] for trip in self.trips]

    def on(self, bus: Bus) -> "Duty":
        return Duty(_on(self.trips, bus), _on(self.returns, bus))

    def without(self, keys: Iterable[str]) -> "Duty":
        trips = tuple(without_riders(self.trips, set(keys)))
        return Duty(trips, self.returns if trips else ())


def _on(runs: Sequence[Run], bus: Bus) -> tuple[Run, ...]:
    return tuple(replace(run, vehicle=bus[0], number=bus[1]) for run in runs)


def duties_of(trips: Iterable[Trip], returns: Iterable[Return]) -> dict[Bus, Duty]:
    found = {bus: Duty(duty) for bus, duty in by_bus(trips).items()}
    for run in returns:
        if (bus := (run.vehicle, run.number)) in found:
            found[bus] = found[bus]._replace(returns=(run,))
    return found


class Buses:
    def __init__(self, instance: Instance, buses: Sequence[Bus], calls: arrays.Connections) -> None:
        kinds = {kind.id: kind for kind in instance.vehicles}
        singles = [replace(kinds[bus[0]], id=str(row), count=1) for row, bus in enumerate(buses)]
        self._rows, self._calls = {bus: row for row, bus in enumerate(buses)}, calls
        self._instance = with_rows(instance, instance.requests, vehicles=singles)
        self._roads = arrays.build_problem(self._instance).replace(**arrays.switches_of(instance))

    def plan(
        self,
        start: Mapping[Bus, Duty],
        riders: Sequence[Terms],
        protected: Collection[str],
        paid: Iterable[Bus],
        budget: Budget,
        seed: int,
    ) -> dict[Bus, Duty]:
        """New duties for the buses of `start`, which may break rules.

        The `protected` riders give way to no other. The `paid` buses run anyway, so have no fixed cost.
        """
        rows = [self._rows[bus] for bus in start]
        fleet = [self._instance.vehicles[row] for row in rows]
        instance = with_rows(self._instance, (terms.request for terms in riders), vehicles=fleet)
        if not riders or not rows:
            return dict.fromkeys(start, Duty())
        problem = self._problem(rows, riders, [self._rows[bus] for bus in paid])
        screening = Screening(instance, problem, prove=False)
        if not len(screening.servable):
            return dict.fromkeys(start, Duty())
        trips = [trip for bus, duty in start.items() for trip in duty.on((str(self._rows[bus]), 1)).trips]
        given = solution_of(trips, instance, problem, screening.servable)
        safe = [row for row, terms in enumerate(riders) if terms.request.id in protected]
        with Threads(1) as threads:
            solution = search(
                problem, screening.servable, screening.alone, budget, threads, seed, given, safe
            )
        if problem.whole_day:
            found = duties_of(*timed_plan(instance, problem, solution)[1:])
        else:
            found = duties_of(build_trips(instance, problem, solution), ())
        return {bus: found.get((str(self._rows[bus]), 1), Duty()).on(bus) for bus in start}

    def servable(self, riders: Sequence[Terms]) -> set[str]:
        """Those of whom it is not proven that no plan for these riders serves them."""
        instance = with_rows(self._instance, (terms.request for terms in riders))
        rows = Screening(instance, self._problem(list(self._rows.values()), riders, [])).servable
        return {riders[row].request.id for row in rows.tolist()}

    def _problem(self, rows: Sequence[int], riders: Sequence[Terms], paid: Sequence[int]) -> Problem:
        requests = [terms.request for terms in riders]
        problem = arrays.with_requests(self._roads, self._instance, requests, self._calls)
        problem.requests.array["earliest"] = [terms.earliest for terms in riders]
        problem.requests.array["latest"] = [terms.latest for terms in riders]
        kinds: Array[VehicleKind] = Array(VehicleKind, len(rows), self._roads.kinds.array[list(rows)])
        kinds.array["first_vehicle"] = np.cumsum(kinds.array["count"]) - kinds.array["count"]
        kinds.array["fixed_cost"][np.isin(rows, paid)] = 0
        return problem.replace(kinds=kinds)
