"""Proofs that no plan serves a request, tried in the order of the reason codes."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.reach import FAR, FITS, ROADLESS, TOO_SHORT
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Unserved
from drt_engine._solver.rules import fits
from drt_engine._solver.screening.bounds import Bounds, Limits, fleet_of
from drt_engine._solver.screening.demand import Boardings, Ints, Mask, attempt_alone, has_company
from drt_engine._solver.screening.network import Network
from drt_engine._solver.screening.wording import Wording

Proofs = dict[int, Callable[[], Unserved]]
"""By request. Sentences are only written when somebody asks."""

_ROUNDS = 3
"""How often the stations that trips can end at are widened step by step, before all are assumed."""


class Prover:
    """Narrows `live`, the requests that some plan might serve. Every trip is made of live requests."""

    def __init__(
        self, instance: Instance, problem: Problem, wording: Wording, outcome: NDArray[Any], live: Mask
    ):
        self.instance, self.problem, self.wording = instance, problem, wording
        self.outcome, self.live = outcome, live
        self.network = Network(instance, problem)
        self.station = problem.requests.array["station"]
        self.proofs: Proofs = {}

    def run(self) -> Proofs:
        # A trip that is merely too short has shown that roads, times and upper limits are no obstacle.
        if len(rows := self._below(ROADLESS + 1)):
            self._roads(Boardings(self.problem, rows))
        if len(rows := self._below(TOO_SHORT)):
            self._times(Boardings(self.problem, rows))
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

    def _roads(self, boardings: Boardings) -> None:
        onward = self.network.leads_to_station(boardings)
        fetched = np.zeros_like(onward)
        for start, profiles in fleet_of(self.instance, len(onward)).items():
            seated = fits(boardings.seats, max(profiles, key=lambda profile: profile.seats))
            fetched |= seated & self.network.reached_from(*start)[boardings.stop]
        self._rule_out(boardings.rows, ~boardings.some(onward), self.wording.no_way_on)
        self._rule_out(boardings.rows, ~boardings.some(onward & fetched), self.wording.no_way_there)

    def _times(self, boardings: Boardings) -> None:
        """First what holds whichever vehicle comes, which needs no chains from the depots."""
        rows, wording, first = boardings.rows, self.wording, boardings.starts
        ride = self.network.shortest_rides(boardings)
        quickest = boardings.least(ride)
        self._rule_out(rows, quickest >= FAR, wording.beyond_the_day)
        self._rule_out(
            rows, boardings.opens[first] + quickest > boardings.latest[first], wording.late, quickest
        )

        needed = boardings.earliest - boardings.closes
        slow = self.network.longest_trips(
            np.flatnonzero(self.live), np.unique(boardings.station[needed > ride])
        )
        # Where even the shortest ride is over the limit, the limit is to blame and not the window.
        allowed = np.minimum(slow[boardings.station], self.problem.max_trip_seconds)
        longest = np.where(ride < FAR, np.maximum(ride, allowed), 0)
        slowest = boardings.most(longest)
        self._rule_out(rows, needed[first] > slowest, wording.early, slowest)

        left = self.live[rows]
        if left.any():
            kept = left[boardings.owner]
            self._vehicles(
                Bounds(self.network, Boardings(self.problem, rows[left]), ride[kept], longest[kept])
            )

    def _vehicles(self, bounds: Bounds) -> None:
        boardings, wording = bounds.boardings, self.wording
        rows, first = boardings.rows, boardings.starts
        best, shift_end = self._best_of_fleet(bounds)
        hopeless = ~boardings.some(best.possible)
        if not hopeless.any():
            return
        pickup, arrival, seconds, metres = map(boardings.least, best[:4])
        self._rule_out(rows, pickup >= FAR, wording.beyond_the_day)
        self._rule_out(rows, pickup > boardings.closes[first], wording.fetched_late, pickup)
        self._rule_out(rows, arrival > boardings.latest[first], wording.delivered_late, arrival)
        self._rule_out(rows, arrival > shift_end, wording.after_the_shifts, arrival, shift_end)
        self._rule_out(rows, ~boardings.some(best.in_time), wording.between_shifts)
        self._rule_out(rows, ~boardings.some(best.in_limits), wording.too_long, seconds, metres)
        self._rule_out(rows, hopeless, wording.not_within_limits)

    def _best_of_fleet(self, bounds: Bounds) -> tuple[Limits, Ints]:
        """The best of all kinds for each boarding, and for each request the end of the last shift.

        A later trip starts where an earlier one ended, so a station counts as an origin only once some
        request for it has been found possible without.
        """
        boardings = bounds.boardings
        fleet = fleet_of(self.instance, len(boardings.stop))
        seats, nowhere = boardings.seats[boardings.starts], np.zeros(0, np.int64)
        ends = np.zeros(self.network.size, np.bool_)
        ends[self.station[self.live & (self.outcome >= TOO_SHORT)]] = True
        rounds = 0
        while True:
            far, never = np.full(len(boardings.stop), FAR), np.zeros(len(boardings.stop), np.bool_)
            best, shift_end = Limits(far, far, far, far, never, never, never), np.zeros_like(seats)
            for start, profiles in fleet.items():
                approach = bounds.approach(
                    start.depots, np.flatnonzero(ends) if start.several_trips else nowhere
                )
                for profile in profiles:
                    best = best.or_else(bounds.limits(approach, profile))
                    shift_end = np.maximum(shift_end, np.where(fits(seats, profile), profile.shift_end, 0))
            reached = boardings.station[best.possible]
            settled = ends[reached].all() or not any(start.several_trips for start in fleet)
            if settled or boardings.some(best.possible).all():
                return best, shift_end
            rounds += 1
            ends[reached if rounds < _ROUNDS else boardings.station] = True

    def _company(self) -> None:
        """A request that can share with nobody has only the trips of its own, first or later."""
        rows = np.flatnonzero(self.live)
        lonely = rows[~has_company(self.problem, rows) & (self.outcome[rows] < FITS)]
        if not len(lonely):
            return
        stations = np.unique(self.station[rows])
        later = attempt_alone(self.problem, lonely, origins=stations)
        # A later trip needs an earlier one, with somebody else aboard.
        outcome = later["outcome"] if len(rows) > 1 else self.outcome[lonely]
        self._rule_out(lonely, outcome < FITS, self.wording.no_company, outcome)

    def _mileage(self, rows: Ints) -> None:
        problem = self.problem
        stations = np.setdiff1d(self.station[rows], self.station[self.outcome == FITS])
        if len(stations):
            longest = self.network.longest_trips(np.flatnonzero(self.live), stations, metres=True)
            longest = np.minimum(longest[self.station[rows]], problem.max_trip_metres)
            self._rule_out(rows, longest < problem.min_trip_metres, self.wording.too_short, longest)
