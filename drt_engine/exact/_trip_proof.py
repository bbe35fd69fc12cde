"""Proves an optimum over whole trips, for vehicles that make one each.

Column generation gives a lower bound and a prize for each request. A plan costs at least that bound plus
the excess of any of its trips: how much more it nets than the best trip of its kind. So only trips whose
excess is within the gap can beat the best plan. Those are listed, and set partitioning chooses among them.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from drt_engine._check.cost import measure, weigh
from drt_engine.exact._facts import Duty, Facts, Route
from drt_engine.exact._networks import scopes
from drt_engine.exact._partition import Prices, Relaxation, Stage, partition
from drt_engine.exact._pricing import Column, price
from drt_engine.exact._proof import ROUNDING_MARGIN, Clock, Proof
from drt_engine.exact._timing import time_duties

# Labels kept a level. A narrow beam finds most columns; only the last passes need room for every label.
WIDTHS = (64, 1024, 16_384, 131_072, 1_048_576)  # the last takes about 0.5 GB
COLUMNS_PER_PASS = 20
# Trips listed a network. A short list often holds a better plan, which narrows the gap for the next.
LIST_LENGTHS = (500, 4000, 32_000, 256_000)
IMPROVEMENT = 1e-7  # a trip must net this much less than its vehicle's price to count as improving


class _Bound(NamedTuple):
    value: float
    prices: Prices
    floors: dict[int, float]  # no vehicle of the kind nets less, moving or idle


def prove(facts: Facts, proof: Proof, clock: Clock) -> None:
    if not proof.serves_most:
        _Prover(facts, proof, clock, priced=False).run()
    if proof.serves_most and not proof.infeasible and not proof.optimal:
        _Prover(facts, proof, clock, priced=True).run()


class _Prover:
    """One stage: least cost if `priced`, else fewest unserved persons."""

    def __init__(self, facts: Facts, proof: Proof, clock: Clock, priced: bool) -> None:
        self.facts, self.proof, self.clock, self.priced = facts, proof, clock, priced
        busy = facts.instance.rules.use_all_vehicles
        if priced:
            self.stage = Stage(0.0, math.inf if busy else 0.0, proof.unserved)
        else:
            # One idle vehicle counts as more than everybody unserved, which is what `Proof` calls infeasible.
            self.stage = Stage(1.0, facts.persons + 1.0 if busy else 0.0, facts.persons)
        self.scopes = list(scopes(facts, priced, clock))
        self.relaxation = Relaxation(facts, self.stage)
        self.raise_bound = proof.bound_cost if priced else proof.bound_unserved

    def run(self) -> None:
        for column in self._best_columns():
            self.relaxation.add(column)
        bound = self._generate_columns()
        if not self._proven() and self.proof.plan is None:
            self._choose(list(self.relaxation.columns.values()))
        for length in LIST_LENGTHS:
            if self._proven():
                return
            columns, excess = self._list_trips(bound, length)
            self.raise_bound(min(self._choose(columns), bound.value + excess))

    def _proven(self) -> bool:
        return self.proof.optimal if self.priced else self.proof.serves_most

    def _best_columns(self) -> Iterator[Column]:
        instance = self.facts.instance
        kinds = {kind.id: row for row, kind in self.facts.kinds.items()}
        rows = {request.id: row for row, request in enumerate(instance.requests)}
        for trip in self.proof.plan.trips if self.proof.plan else ():
            boardings = tuple((instance.places[v.stop], rows[key]) for v in trip.visits for key in v.requests)
            cost = weigh(measure(self.facts.lookup, [trip]), instance.weights) if self.priced else 0.0
            riders = sum(1 << request for _, request in boardings)
            yield Column(kinds[trip.vehicle], riders, cost, Route(instance.places[trip.origin], boardings))

    def _generate_columns(self) -> _Bound:
        best, level = None, 0
        while True:
            prices = self.relaxation.prices()
            floors = dict.fromkeys(self.facts.kinds, self.stage.per_idle)
            improved = crowded = False
            for scope in self.scopes:
                below = prices.vehicles[scope.kind] - IMPROVEMENT
                found = price(scope, prices.requests, below, COLUMNS_PER_PASS, WIDTHS[level], self.clock)
                floors[scope.kind] = min(floors[scope.kind], found.horizon, *found.net_costs)
                improved |= sum(map(self.relaxation.add, found.columns)) > 0
                crowded |= found.crowded
            bound = self._bound(prices, floors)
            best = bound if best is None or bound.value > best.value else best
            self.raise_bound(best.value)
            if self._proven() or not (improved or (crowded and level + 1 < len(WIDTHS))):
                return best
            level = max(level - 1, 0) if improved else level + 1

    def _bound(self, prices: Prices, floors: dict[int, float]) -> _Bound:
        """Lagrange's: each request is paid for or left, and each vehicle makes its best trip."""
        per_person = self.stage.per_unserved + prices.unserved
        prizes = zip(self.facts.parties, prices.requests.tolist(), strict=True)
        requests = math.fsum(min(prize, per_person * party.persons) for party, prize in prizes)
        vehicles = math.fsum(kind.count * floors[v] for v, kind in self.facts.kinds.items())
        return _Bound(requests + vehicles - prices.unserved * self.stage.max_unserved, prices, floors)

    def _list_trips(self, bound: _Bound, length: int) -> tuple[list[Column], float]:
        """The most promising trips, and an excess that every other one has at least."""
        # A plan that serves more serves a whole person more.
        target = self.proof.cost if self.priced else self.proof.unserved - 1 + 2 * ROUNDING_MARGIN
        excess, listed = target - bound.value, []
        for scope in self.scopes:
            floor = bound.floors[scope.kind]
            for width in WIDTHS[1:]:
                found = price(scope, bound.prices.requests, floor + excess, length, width, self.clock)
                if not found.crowded:
                    break
            excess = min(excess, found.horizon - floor)
            listed += zip(found.columns, (net - floor for net in found.net_costs), strict=True)
        # Ties at the horizon stay: in the first stage nearly all trips tie.
        columns = [
            *self._best_columns(),
            *(column for column, above in listed if above <= excess + IMPROVEMENT),
        ]
        columns.sort(key=lambda column: -column.cost)
        return list({(column.kind, column.riders): column for column in columns}.values()), excess

    def _choose(self, columns: list[Column]) -> float:
        """Offer the best plan made of `columns`, and return a bound on all such plans."""
        chosen, outcome = partition(self.facts, self.stage, columns, self.clock)
        if outcome.found:
            self.proof.offer(time_duties(self.facts, (Duty(trip.kind, (trip.route,)) for trip in chosen)))
        return outcome.bound
