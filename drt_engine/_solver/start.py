"""From a given plan to a solution, leaving out what the instance no longer has. Kernels do the rest."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.limits import MAX_SPACES
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.solution import Solution, solution_from
from drt_engine._model.breaks import stints_of
from drt_engine._model.instance import Instance, goes_home
from drt_engine._model.lookup import duties
from drt_engine._model.plan import Trip


def solution_of(
    trips: Sequence[Trip], instance: Instance, problem: Problem, servable: NDArray[np.int64]
) -> Solution:
    riders = _Riders(instance, problem, servable)
    by_vehicle = sorted(_assign_duties(trips, instance, problem).items())
    kinds = np.repeat(np.arange(len(problem.kinds)), problem.kinds.array["count"])
    return solution_from(
        [(vehicle, list(riders.board(trips[position]))) for vehicle, duty in by_vehicle for position in duty],
        [
            stint
            for vehicle, duty in by_vehicle
            for stint in stints_of(
                instance.vehicles[kinds[vehicle]].breaks, [trips[position] for position in duty]
            )
        ],
    )


def _assign_duties(trips: Sequence[Trip], instance: Instance, problem: Problem) -> dict[int, list[int]]:
    """Each vehicle's duty. Where a kind has shrunk or gone, its busiest duties stay or take idle vehicles."""
    free = {
        kind.id: iter(range(first, first + count))
        for kind, (first, count) in zip(
            instance.vehicles, problem.kinds.array[["first_vehicle", "count"]].tolist(), strict=True
        )
    }
    load: Counter[tuple[str, int]] = Counter()
    for trip in trips:
        load[trip.vehicle, trip.number] += sum(len(visit.requests) for visit in trip.visits)
    by_vehicle, assigned, spare = duties(trips), {}, []
    for key, _ in load.most_common():
        if (vehicle := next(free.get(key[0], iter(())), None)) is None:
            spare.append(by_vehicle[key])
        else:
            assigned[vehicle] = by_vehicle[key]
    roomiest = sorted(instance.vehicles, key=lambda kind: -kind.seats)
    idle = (vehicle for kind in roomiest for vehicle in free[kind.id])
    return assigned | dict(zip(idle, spare, strict=False))


class _Riders:
    """The requests that are yet to board."""

    def __init__(self, instance: Instance, problem: Problem, servable: NDArray[np.int64]) -> None:
        self._instance, self._stops = instance, problem.candidates.array["stop"].tolist()
        self._firsts = problem.requests.array["first_candidate"].tolist()
        self._rows = {instance.requests[row].id: row for row in servable.tolist()}

    def board(self, trip: Trip) -> Iterator[int]:
        """The candidates of those who can still be on this trip, as far as ids tell."""
        visited, boarding = set(), trip.boarding and trip.boarding.station
        taken = {False: Counter[str](), True: Counter[str]()}
        for visit in trip.visits:
            for key in () if visit.stop in visited else visit.requests:
                row = self._rows.get(key)
                request = None if row is None else self._instance.requests[row]
                if (
                    row is not None
                    and request
                    and request.station == (boarding if goes_home(request) else trip.station)
                    and visit.stop in request.stops
                ):
                    taken[goes_home(request)].update(request.spaces)
                    if max(taken[goes_home(request)].values(), default=0) > MAX_SPACES:
                        continue  # more than any vehicle has, and than the kernels can count
                    del self._rows[key]
                    yield self._stops.index(self._instance.places[visit.stop], self._firsts[row])
            visited.add(visit.stop)
