"""Proves an optimum over whole trips, for vehicles that make one each.

Column generation gives a lower bound and a prize for each request. A plan costs at least that bound plus
the excess of any of its trips: how much more it nets than the best trip of its kind. So only trips whose
excess is within the gap can beat the best plan. Those are listed, and set partitioning chooses among them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from drt_engine._model.cost import measure, weigh
from drt_engine.exact._data import Duty, Leg, ModelData, Route
from drt_engine.exact._proof import ROUNDING_MARGIN, Clock, Proof
from drt_engine.exact._timing import time_duties
from drt_engine.exact._trips.networks import subproblems
from drt_engine.exact._trips.partition import Stage, partition
from drt_engine.exact._trips.pricing import Column, price
from drt_engine.exact._trips.relaxation import Prices, Relaxation

# Labels kept a level. A narrow beam finds most columns; only the last passes need room for every label.
WIDTHS = (64, 1024, 16_384, 131_072, 1_048_576)  # the last takes about 0.5 GB
COLUMNS_PER_PASS = 20
# Trips listed a network. A short list often holds a better plan, which narrows the gap for the next.
LIST_LENGTHS = (1000, 16_000, 256_000)
LONG_TRIP = Leg(seconds=3600, metres=30_000)  # sizes a penalty that only guides a search
IMPROVEMENT = 1e-7  # a trip must net this much less than its vehicle's price to count as improving


class _Bound(NamedTuple):
    value: float
    prices: Prices
    floors: dict[int, float]  # no vehicle of the kind nets less, moving or idle


def prove(data: ModelData, proof: Proof, clock: Clock) -> None:
    if not proof.serves_most:
        fewest = _FewestUnserved(data, proof, clock)
        fewest.run(LIST_LENGTHS[:1])
        if not proof.serves_most:
            _PenaltyHeuristic(data, proof, clock).run(LIST_LENGTHS[:-1])
            fewest.run(LIST_LENGTHS[1:])
    if proof.serves_most and not proof.infeasible and not proof.optimal:
        _LeastCost(data, proof, clock).run(LIST_LENGTHS)


class _Prover(ABC):
    """Minimises one objective. Unless `priced`, trips cost nothing."""

    priced = True

    def __init__(self, data: ModelData, proof: Proof, clock: Clock) -> None:
        self.data, self.proof, self.clock = data, proof, clock
        self.busy = data.instance.rules.use_all_vehicles
        self.stage = self._stage()
        self.subproblems = list(subproblems(data, self.priced, clock))
        self.relaxation = Relaxation(data, self.stage, proof.failures)
        for column in self._best_columns():
            self.relaxation.add(column)
        self.bound = self._generate_columns()

    @abstractmethod
    def _stage(self) -> Stage: ...

    @abstractmethod
    def _target(self) -> float:
        """A better plan than the best so far lies below this."""

    @abstractmethod
    def _raise_bound(self, bound: float) -> None: ...

    def _proven(self) -> bool:
        return self.proof.serves_most

    def run(self, list_lengths: Iterable[int]) -> None:
        for length in list_lengths:
            if self._proven() or self.bound.value >= self._target():
                return
            columns, excess = self._list_trips(self.bound, length)
            self._raise_bound(min(self._choose(columns), self.bound.value + excess))

    def _best_columns(self) -> Iterator[Column]:
        instance = self.data.instance
        kinds = {kind.id: row for row, kind in self.data.kinds.items()}
        rows = {request.id: row for row, request in enumerate(instance.requests)}
        for trip in self.proof.plan.trips if self.proof.plan else ():
            boardings = tuple((instance.places[v.stop], rows[key]) for v in trip.visits for key in v.requests)
            cost = weigh(measure(self.data.lookup, [trip]), instance.weights) if self.priced else 0.0
            riders = sum(1 << request for _, request in boardings)
            yield Column(kinds[trip.vehicle], riders, cost, Route(instance.places[trip.origin], boardings))

    def _generate_columns(self) -> _Bound:
        best, level = None, 0
        while True:
            prices = self.relaxation.prices(self.clock)
            floors = dict.fromkeys(self.data.kinds, self.stage.per_idle)
            improved = truncated = False
            for subproblem in self.subproblems:
                below = prices.vehicles[subproblem.kind] - IMPROVEMENT
                found = price(subproblem, prices.requests, below, COLUMNS_PER_PASS, WIDTHS[level], self.clock)
                floors[subproblem.kind] = min(floors[subproblem.kind], found.cutoff, *found.net_costs)
                improved |= sum(map(self.relaxation.add, found.columns)) > 0
                truncated |= found.truncated
            bound = self._bound(prices, floors)
            best = bound if best is None or bound.value > best.value else best
            self._raise_bound(best.value)
            if self._proven() or not (improved or (truncated and level + 1 < len(WIDTHS))):
                return best
            level = max(level - 1, 0) if improved else level + 1

    def _bound(self, prices: Prices, floors: dict[int, float]) -> _Bound:
        """Lagrange's: each request is paid for or left, and each vehicle makes its best trip."""
        per_person = self.stage.per_unserved + prices.unserved
        prizes = zip(self.data.parties, prices.requests.tolist(), strict=True)
        requests = math.fsum(min(prize, per_person * party.persons) for party, prize in prizes)
        vehicles = math.fsum(kind.count * floors[v] for v, kind in self.data.kinds.items())
        return _Bound(requests + vehicles - prices.unserved * self.stage.max_unserved, prices, floors)

    def _list_trips(self, bound: _Bound, length: int) -> tuple[list[Column], float]:
        """The most promising trips, and an excess that every other one has at least."""
        excess = self._target() - bound.value
        listed: list[tuple[Column, float]] = []
        for subproblem in self.subproblems:
            floor = bound.floors[subproblem.kind]
            for width in WIDTHS[1:]:
                found = price(subproblem, bound.prices.requests, floor + excess, length, width, self.clock)
                if not found.truncated:
                    break
                if len(found.columns) == length:  # a wider pass can only fill the list sooner
                    excess = min(excess, max(found.net_costs) - floor + IMPROVEMENT)
            excess = min(excess, found.cutoff - floor)
            listed += zip(found.columns, (net - floor for net in found.net_costs), strict=True)
        # Ties at the cutoff stay: in the first stage nearly all trips tie.
        columns = [
            *self._best_columns(),
            *(column for column, above in listed if above <= excess + IMPROVEMENT),
        ]
        columns.sort(key=lambda column: -column.cost)
        return list({(column.kind, column.riders): column for column in columns}.values()), excess

    def _choose(self, columns: list[Column]) -> float:
        """Offer the best plan made of `columns`, and return a bound on all such plans."""
        target = self._target()
        columns = Relaxation(self.data, self.stage, self.proof.failures).prune(columns, target, self.clock)
        chosen, outcome = partition(self.data, self.stage, columns, self.clock, self.proof.failures)
        if outcome.found:
            self.proof.offer(time_duties(self.data, (Duty(trip.kind, (trip.route,)) for trip in chosen)))
        return min(outcome.bound, target)


class _FewestUnserved(_Prover):
    """The first stage: fewest unserved persons."""

    priced = False

    def _stage(self) -> Stage:
        # One idle vehicle counts as more than everybody unserved, which is what `Proof` calls infeasible.
        per_idle = self.data.persons + 1.0 if self.busy else 0.0
        return Stage(per_unserved=1.0, per_idle=per_idle, max_unserved=self.data.persons)

    def _target(self) -> float:
        return self.proof.unserved - 1 + 2 * ROUNDING_MARGIN

    def _raise_bound(self, bound: float) -> None:
        self.proof.bound_unserved(bound)


class _PenaltyHeuristic(_Prover):
    """Looks for a plan that serves more, and proves nothing.

    In the first stage nearly all trips tie, so a list cut short is a poor sample. Costs break the ties.
    """

    def _stage(self) -> Stage:
        data = self.data
        seconds = min(data.longest, LONG_TRIP.seconds)
        rides = (max(p.walks.values(), default=0) + (p.riding + p.waiting) * seconds for p in data.parties)
        fixed = max((kind.fixed_cost for kind in data.kinds.values()), default=0)
        trip = fixed + data.per_second * seconds + data.per_metre * LONG_TRIP.metres
        penalty = 1 + max(rides, default=0) + trip
        per_idle = penalty * (data.persons + 1) if self.busy else 0.0
        return Stage(per_unserved=penalty, per_idle=per_idle, max_unserved=data.persons)

    def _target(self) -> float:
        return self.proof.cost + self.stage.per_unserved * self.proof.unserved

    def _raise_bound(self, bound: float) -> None:
        pass


class _LeastCost(_Prover):
    """The second stage: least cost, with no more unserved than the first has proven."""

    def _stage(self) -> Stage:
        per_idle = math.inf if self.busy else 0.0
        return Stage(per_unserved=0.0, per_idle=per_idle, max_unserved=self.proof.unserved)

    def _target(self) -> float:
        return self.proof.cost

    def _raise_bound(self, bound: float) -> None:
        self.proof.bound_cost(bound)

    def _proven(self) -> bool:
        return self.proof.optimal
