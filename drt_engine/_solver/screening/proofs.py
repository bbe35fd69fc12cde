"""Proofs that no plan serves a request, tried in the order of the reason codes."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.core.reach import FAR, FITS, ROADLESS, TOO_SHORT
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Unserved
from drt_engine._solver.screening.bounds import Bounds, Limits, fleet_of
from drt_engine._solver.screening.demand import (
    Ints,
    Mask,
    Rides,
    attempt_alone,
    has_company,
    services,
    trip_ends,
)
from drt_engine._solver.screening.network import Network
from drt_engine._solver.screening.wording import Wording

Proofs = dict[int, Callable[[], Unserved]]
"""By request. Sentences are only written when somebody asks."""

_ROUNDS = 3
"""How often the places that trips can end at are widened step by step, before all are assumed."""


class Prover:
    """Narrows `live`, the requests that some plan might serve. Every trip is made of live requests."""

    def __init__(
        self, instance: Instance, problem: Problem, wording: Wording, outcome: NDArray[Any], live: Mask
    ):
        self.instance, self.problem, self.wording = instance, problem, wording
        self.outcome, self.live = outcome, live
        self.network = Network(instance, problem)
        self.service = services(problem.requests.array)
        self.proofs: Proofs = {}

    def run(self) -> Proofs:
        # A trip that is merely too short has shown that roads, times and upper limits are no obstacle.
        if len(rows := self._below(ROADLESS + 1)):
            self._roads(Rides(self.problem, rows))
        if len(rows := self._below(TOO_SHORT)):
            self._times(Rides(self.problem, rows))
        if len(rows := self._below(FITS)):
            self._company()
        if self.problem.min_trip_metres and len(rows := self._below(FITS)):
            self._mileage(rows)
        return self.proofs

    def _below(self, outcome: int) -> Ints:
        return np.flatnonzero(self.live & (self.outcome < outcome))

    def _rule_out(self, rows: Ints, proven: Mask, sentence: Callable[..., Unserved], *figures: Ints) -> None:
        """The first proof for a request stands."""
        at = np.flatnonzero(proven & self.live[rows])
        if len(at):
            self.live[rows[at]] = False
            for values in zip(*(column[at].tolist() for column in (rows, *figures)), strict=True):
                self.proofs[values[0]] = partial(sentence, *values)

    def _roads(self, rides: Rides) -> None:
        network, onward = self.network, self.network.connects(rides)
        fetched, returned = np.zeros((2, len(onward)), np.bool_)
        needs = network.needs.at(rides.request)
        for start, profiles in fleet_of(self.instance, len(onward)).items():
            reached = needs.fit_any(profile.room for profile in profiles)
            reached &= network.reached_from(start.depots, start.several_trips)[rides.on]
            fetched |= reached
            if start.end_depot != NONE:
                reached &= network.leads_back(start.end_depot, start.several_trips)[rides.off]
            returned |= reached
        self._rule_out(rides.rows, ~rides.some(onward), self.wording.no_way_on)
        self._rule_out(rides.rows, ~rides.some(onward & fetched), self.wording.no_way_there)
        self._rule_out(rides.rows, ~rides.some(onward & returned), self.wording.no_way_back)

    def _times(self, rides: Rides) -> None:
        """First what holds whichever vehicle comes, which needs no chains from the depots."""
        rows, wording, first = rides.rows, self.wording, rides.starts
        ride = self.network.shortest_rides(rides)
        quickest = rides.least(ride)
        self._rule_out(rows, quickest >= FAR, wording.beyond_the_day)
        self._rule_out(rows, rides.on_from[first] + quickest > rides.off_by[first], wording.late, quickest)

        needed = rides.off_from - rides.on_by
        slow = self.network.longest_trips(np.flatnonzero(self.live), np.unique(rides.service[needed > ride]))
        # Where even the shortest ride is over the limit, the limit is to blame and not the window.
        allowed = np.minimum(slow[rides.service], self.problem.max_trip_seconds)
        longest = np.where(ride < FAR, np.maximum(ride, allowed), 0)
        slowest = rides.most(longest)
        self._rule_out(rows, needed[first] > slowest, wording.early, slowest)

        left = self.live[rows]
        if left.any():
            kept = left[rides.owner]
            self._vehicles(Bounds(self.network, Rides(self.problem, rows[left]), ride[kept], longest[kept]))

    def _vehicles(self, bounds: Bounds) -> None:
        rides, wording = bounds.rides, self.wording
        rows, first = rides.rows, rides.starts
        best, shift_end = self._best_of_fleet(bounds)
        hopeless = ~rides.some(best.possible)
        if not hopeless.any():
            return
        on, off, done, seconds, metres, ride, in_the_way = map(rides.least, best.figures)
        self._rule_out(rows, on >= FAR, wording.beyond_the_day)
        self._rule_out(rows, on > rides.on_by[first], wording.fetched_late, on)
        self._rule_out(rows, off > rides.off_by[first], wording.delivered_late, off)
        self._rule_out(rows, off > shift_end, wording.after_the_shifts, off, shift_end)
        self._rule_out(rows, done > shift_end, wording.done_late, done, shift_end)
        self._rule_out(rows, ~rides.some(best.in_time), wording.between_shifts)
        in_a_break = partial(wording.in_a_break, breaks=list(bounds.breaks))
        self._rule_out(rows, ~rides.some(best.rested), in_a_break, in_the_way)
        quickest = rides.least(np.where(best.ride < FAR, bounds.ride, FAR))
        self._rule_out(rows, ride > bounds.needs.max_ride[first], wording.ride_too_long, ride, quickest)
        self._rule_out(rows, ~rides.some(best.in_limits), wording.too_long, seconds, metres)
        self._rule_out(rows, hopeless, wording.not_within_limits)

    def _best_of_fleet(self, bounds: Bounds) -> tuple[Limits, Ints]:
        """The best of all kinds for each ride, and for each request the end of the last shift.

        A later trip starts where an earlier one ended, so a place counts as an origin only once some
        ride to it has been found possible without.
        """
        rides = bounds.rides
        fleet = fleet_of(self.instance, len(rides.stop))
        needs, nowhere = bounds.needs.at(rides.starts), np.zeros(0, np.int64)
        ends = np.zeros(self.network.size, np.bool_)
        ends[trip_ends(self.problem, np.flatnonzero(self.live & (self.outcome >= TOO_SHORT)))] = True
        rounds = 0
        while True:
            best, shift_end = Limits.of_no_vehicle(len(rides.stop)), np.zeros_like(rides.starts)
            for start, profiles in fleet.items():
                approach = bounds.approach(
                    start.depots, np.flatnonzero(ends) if start.several_trips else nowhere
                )
                for profile in profiles:
                    best = best.or_else(bounds.limits(approach, start, profile))
                    shift_end = np.maximum(shift_end, profile.shift_end * needs.fit(profile.room))
            reached = rides.off[best.possible]
            settled = ends[reached].all() or not any(start.several_trips for start in fleet)
            if settled or rides.some(best.possible).all():
                return best, shift_end
            rounds += 1
            ends[reached if rounds < _ROUNDS else rides.off] = True

    def _company(self) -> None:
        """A request that can share with nobody has only the trips of its own, first or later."""
        rows = np.flatnonzero(self.live)
        lonely = rows[~has_company(self.problem, rows) & (self.outcome[rows] < FITS)]
        if not len(lonely):
            return
        later = attempt_alone(self.problem, lonely, origins=trip_ends(self.problem, rows))
        # A duty of several trips needs another, with somebody else aboard.
        outcome = later["outcome"] if len(rows) > 1 else self.outcome[lonely]
        self._rule_out(lonely, outcome < FITS, self.wording.no_company, outcome)

    def _mileage(self, rows: Ints) -> None:
        problem = self.problem
        doubtful = np.setdiff1d(self.service[rows], self.service[self.outcome == FITS])
        if len(doubtful):
            longest = self.network.longest_trips(np.flatnonzero(self.live), doubtful, metres=True)
            longest = np.minimum(longest[self.service[rows]], problem.max_trip_metres)
            self._rule_out(rows, longest < problem.min_trip_metres, self.wording.too_short, longest)
