"""Some vehicles' coming trips, copied out, so that a search leaves the schedule as it is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.cached import cached_property
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.neighbours import APART, TIME_SHIFT
from drt_engine._kernels.annealing.worker import Neighbours, Worker, new_worker
from drt_engine._kernels.core.problem import NEVER, Candidate, Problem, Request, VehicleKind
from drt_engine._kernels.core.rng import Rng
from drt_engine._kernels.core.routing import new_routing
from drt_engine._kernels.core.solution import Entry, Solution, load
from drt_engine._kernels.jit import Array
from drt_engine._kernels.live import write_duty
from drt_engine._live import tuning
from drt_engine._live.ledger import Bus, Duty
from drt_engine._live.planning.rows import new_sheet, write_terms
from drt_engine._live.planning.schedule import Schedule
from drt_engine._live.planning.terms import Terms
from drt_engine._live.view import can_end
from drt_engine._model.lookup import Lookup
from drt_engine._solver.annealing.tuning import new_tuning
from drt_engine._solver.arrays import price_direct_rides
from drt_engine._solver.neighbours import neighbours_of
from drt_engine._solver.rules import fits


class Part:
    """The vehicles nearest to those `around`, with about `riders` riders; then those who are `waiting`."""

    def __init__(
        self, schedule: Schedule, around: Sequence[Terms], riders: int, waiting: Sequence[Terms] = ()
    ) -> None:
        entries = schedule.entries()
        vehicles = _nearest_vehicles(schedule, entries, around, riders, len(waiting))
        own = entries[np.isin(entries["vehicle"], vehicles)]
        self._schedule, self._vehicles, self._revisions = schedule, vehicles, schedule.revisions[vehicles]
        self._before = {
            bus: schedule.ledger.split(bus) for bus in map(schedule.fleet.buses.__getitem__, vehicles)
        }
        self.ids = [schedule.ids[row] for row in own["candidate"].tolist()]
        self.ids += [terms.request.id for terms in waiting]
        self.problem = _cut_down(schedule, own["candidate"], waiting, vehicles)
        self.aboard, self.has_vehicles = len(own), len(vehicles) > 0
        own["candidate"], own["vehicle"] = np.arange(len(own)), np.searchsorted(vehicles, own["vehicle"])
        self.start = Solution(entries=Array(Entry, len(own), own), size=len(own))
        self.settings = new_tuning(len(self.ids), not self.problem.min_trip_metres)
        self._rows = np.arange(len(self.ids))

    @cached_property
    def _neighbours(self) -> Neighbours:
        """Slow for a large part, so it waits for the search, which `improve` runs outside its turn."""
        return neighbours_of(self.problem, self._rows, self.settings.ruin_neighbours)

    def make_worker(self, problem: Problem, solution: Solution, rng: Rng) -> Worker:
        """A worker that starts from `solution`, under `problem` or other prices for it."""
        worker = new_worker(problem, self._rows, self._neighbours, self.settings.replace(), rng)
        load(worker.routing, solution)
        record_solution(worker)
        return worker

    def is_current(self, schedule: Schedule) -> bool:
        """Whether its vehicles and their riders are still as copied. The others may have changed."""
        return schedule is self._schedule and np.array_equal(
            schedule.revisions[self._vehicles], self._revisions
        )

    def duties(self, solution: Solution, lookup: Lookup) -> dict[Bus, Duty]:
        """The whole duties that a solution changes. None if it leaves a bus where it cannot end its day."""
        routing, sheet = new_routing(self.problem), new_sheet(len(self.ids), self.problem.whole_day)
        load(routing, solution)
        changed = {}
        for vehicle, (bus, (past, coming)) in enumerate(self._before.items()):
            write_duty(routing, sheet, vehicle)
            if (trips := self._schedule.reader.trips(sheet, bus, self.ids)) != coming:
                if past and not trips and not can_end(lookup, past):
                    return {}
                changed[bus] = past + trips
        return changed

    def departed(self, bus: Bus) -> int:
        """How many of its trips had, when it was copied."""
        return len(self._before[bus][0])

    def leaves_after(self, duties: dict[Bus, Duty], clock: int) -> bool:
        """Whether its `duties` still fit a clock that has moved on during the search."""
        return all(trip.departure > clock for bus in duties for trip in duties[bus][self.departed(bus) :])


def _moments(requests: NDArray[Any]) -> NDArray[Any]:
    """About when each is at its station."""
    return np.where(
        requests["home"],
        requests["earliest"],
        np.minimum(requests["latest"], requests["closes"] + tuning.LONG_RIDE),
    )


def _nearest_vehicles(
    schedule: Schedule, entries: NDArray[Any], around: Sequence[Terms], riders: int, waiting: int
) -> NDArray[np.intp]:
    problem, (centres, places) = schedule.problem, write_terms(schedule.instance, schedule.calls, around)
    own, others, kinds = centres.array, problem.requests.array[entries["candidate"]], problem.kinds.array
    near = problem.seconds_to.array[places.array["stop"][own["first_candidate"]]].astype(np.int64)
    apart = near[:, problem.candidates.array["stop"][entries["candidate"]]]
    apart += APART * (others["station"] != own["station"][:, None])
    apart += np.abs(_moments(others) - _moments(own)[:, None]) >> TIME_SHIFT
    distance = near[:, problem.depots.array[kinds["first_depot"]]].min(axis=0)
    aboard = np.bincount(entries["vehicle"], minlength=len(kinds))
    distance[aboard > 0] = np.iinfo(np.int64).max
    np.minimum.at(distance, entries["vehicle"], apart.min(axis=0))

    order = np.argsort(distance, kind="stable")
    busy = order[aboard[order] > 0]
    idle = order[
        ((kinds["max_trips"] > 0) & (kinds["shift_start"] <= kinds["shift_end"]) & (aboard == 0))[order]
    ]
    # Those that do not suit the centres come last. They can still take over other riders.
    suits = fits(own["seats"].min(), kinds.view(np.recarray)) & (kinds["shift_end"] >= own["opens"].min())
    suits &= kinds["shift_start"] <= own["latest"].max()
    idle = idle[np.argsort(~suits[idle], kind="stable")]
    within = np.cumsum(aboard[busy]) - aboard[busy] < riders
    return np.sort(np.append(busy[within], idle[: tuning.IDLE_VEHICLES + waiting]))


def _cut_down(
    schedule: Schedule, rows: NDArray[np.int32], waiting: Sequence[Terms], vehicles: NDArray[np.intp]
) -> Problem:
    """The problem of these alone. A search knows one window a request: when all its stops can be reached."""
    whole, (more, stops) = schedule.problem, write_terms(schedule.instance, schedule.calls, waiting)
    more.array["opens"] = [max(terms.opens.values()) for terms in waiting]
    own = np.concatenate((whole.requests.array[rows], more.array), dtype=Request.dtype)
    walks = np.concatenate((whole.candidates.array[rows], stops.array), dtype=Candidate.dtype)
    counts = own["end_candidate"] - own["first_candidate"]
    own["first_candidate"], own["end_candidate"] = np.cumsum(counts) - counts, np.cumsum(counts)
    walks["request"], walks["opens"] = np.repeat(np.arange(len(own)), counts), np.repeat(own["opens"], counts)
    kinds: Array[VehicleKind] = Array(VehicleKind, len(vehicles), whole.kinds.array[vehicles])
    kinds.array["first_vehicle"] = np.arange(len(vehicles))
    problem = whole.replace(
        requests=Array(Request, len(own), own),
        candidates=Array(Candidate, len(walks), walks),
        kinds=kinds,
        stints=whole.stints.copy(),
        limits_holds=whole.limits_holds or bool(whole.max_hold and (own["max_ride"] < NEVER).any()),
    )
    price_direct_rides(problem)
    return problem
