"""Some vehicles' open trips, copied out, so that a search leaves the schedule as it is."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.neighbours import APART, TIME_SHIFT
from drt_engine._kernels.annealing.worker import Neighbours, Worker, new_worker
from drt_engine._kernels.core.problem import Candidate, Problem, Request, VehicleKind
from drt_engine._kernels.core.rng import Rng
from drt_engine._kernels.core.solution import Entry, Solution, load
from drt_engine._kernels.jit import Array
from drt_engine._live import tuning
from drt_engine._live.schedule import Entries, Schedule
from drt_engine._solver.annealing.tuning import new_tuning
from drt_engine._solver.arrays import price_direct_rides
from drt_engine._solver.neighbours import neighbours_of
from drt_engine._solver.rules import fits


class Part:
    """The vehicles nearest to the rows `around`, with about `riders` riders; then the rows `unassigned`."""

    def __init__(
        self, schedule: Schedule, around: Sequence[int], riders: int, unassigned: Sequence[int] = ()
    ) -> None:
        whole, entries = schedule.problem, schedule.entries
        self._vehicles = _nearest_vehicles(whole, entries, around, riders, len(unassigned))
        self._schedule, self._revision = schedule, schedule.revision
        self._basis = self._as_scheduled()
        own = entries[np.isin(entries["vehicle"], self._vehicles)]
        rows = np.append(own["candidate"], unassigned).astype(np.intp)
        self.problem, self._candidates = _cut_down(whole, rows, self._vehicles)
        self.aboard, self.has_vehicles = len(own), len(self._vehicles) > 0
        own["candidate"], own["vehicle"] = (
            np.arange(len(own)),
            np.searchsorted(self._vehicles, own["vehicle"]),
        )
        self.start = Solution(entries=Array(Entry, len(own), own), size=len(own))
        self.settings = new_tuning(len(rows), not whole.min_trip_metres)
        self._rows = np.arange(len(rows))

    @cached_property
    def _neighbours(self) -> Neighbours:
        """Slow for a large part, so it waits for the search, which `improve` runs outside the lock."""
        return neighbours_of(self.problem, self._rows, self.settings.ruin_neighbours)

    def make_worker(self, problem: Problem, solution: Solution, rng: Rng) -> Worker:
        """A worker that starts from `solution`, under `problem` or other prices for it."""
        worker = new_worker(problem, self._rows, self._neighbours, self.settings.replace(), rng)
        load(worker.routing, solution)
        record_solution(worker)
        return worker

    def is_current(self) -> bool:
        """Whether its vehicles and their riders are still as copied. The others may have changed."""
        revision = self._schedule.revision
        if revision != self._revision and all(map(np.array_equal, self._as_scheduled(), self._basis)):
            self._revision = revision
        return revision == self._revision

    def _as_scheduled(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The boardings, and the trips left, which any departure or withdrawal lowers."""
        entries, kinds = self._schedule.entries, self._schedule.problem.kinds.array
        return entries[np.isin(entries["vehicle"], self._vehicles)], kinds["max_trips"][self._vehicles]

    @staticmethod
    def leaves_after(solution: Solution, now: int | None) -> bool:
        """Whether it still fits a clock that has moved on during the search."""
        return now is None or bool((solution.entries.array["departure"][: solution.size] > now).all())

    def rejoined(self, solution: Solution) -> Entries:
        """The whole schedule's entries, with `solution` for this part."""
        own = solution.entries.array[: solution.size].copy()
        own["candidate"], own["vehicle"] = self._candidates[own["candidate"]], self._vehicles[own["vehicle"]]
        entries = self._schedule.entries
        entries = np.concatenate((entries[~np.isin(entries["vehicle"], self._vehicles)], own))
        return entries[np.argsort(entries["vehicle"], kind="stable")]


def _nearest_vehicles(
    problem: Problem, entries: Entries, around: Sequence[int], riders: int, unassigned: int
) -> NDArray[np.intp]:
    requests, stops, kinds = problem.requests.array, problem.candidates.array["stop"], problem.kinds.array
    centres, others = requests[list(around)], requests[entries["candidate"]]
    near = problem.seconds_to.array[stops[centres["first_candidate"]]].astype(np.int64)
    apart = near[:, stops[entries["candidate"]]] + APART * (others["station"] != centres["station"][:, None])
    apart += np.abs(others["latest"] - centres["latest"][:, None]) >> TIME_SHIFT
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
    suits = fits(centres["seats"].min(), kinds.view(np.recarray)) & (
        kinds["shift_end"] >= centres["opens"].min()
    )
    suits &= kinds["shift_start"] <= centres["latest"].max()
    idle = idle[np.argsort(~suits[idle], kind="stable")]
    within = np.cumsum(aboard[busy]) - aboard[busy] < riders
    return np.sort(np.append(busy[within], idle[: tuning.IDLE_VEHICLES + unassigned]))


def _cut_down(
    whole: Problem, rows: NDArray[np.intp], vehicles: NDArray[np.intp]
) -> tuple[Problem, NDArray[np.intp]]:
    """The problem of these alone, and the whole one's number for each of its candidates."""
    requests: Array[Request] = Array(Request, len(rows), whole.requests.array[rows])
    first = requests.array["first_candidate"].copy()
    counts = requests.array["end_candidate"] - first
    ends = np.cumsum(counts)
    requests.array["first_candidate"], requests.array["end_candidate"] = ends - counts, ends
    chosen = np.arange(counts.sum()) + np.repeat(first - (ends - counts), counts)
    candidates: Array[Candidate] = Array(Candidate, len(chosen), whole.candidates.array[chosen])
    candidates.array["request"] = np.repeat(np.arange(len(rows)), counts)
    candidates.array["opens"] = np.repeat(requests.array["opens"], counts)
    kinds: Array[VehicleKind] = Array(VehicleKind, len(vehicles), whole.kinds.array[vehicles])
    kinds.array["first_vehicle"] = np.arange(len(vehicles))
    problem = whole.replace(requests=requests, candidates=candidates, kinds=kinds)
    return problem, chosen[price_direct_rides(problem)]
