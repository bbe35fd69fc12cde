"""The state of a proof: the best checked plan, the bounds reached, and the time left."""

import math
from collections.abc import Iterable
from time import perf_counter

from drt_engine._check.plan import check
from drt_engine._model.cost import measure, weigh
from drt_engine._model.plan import Plan, Trip, Unserved
from drt_engine.exact._data import ModelData
from drt_engine.exact._timing import returns_after

# A cost is proven once a bound comes this close, whichever is wider. Both are finer than the plan format's.
ABSOLUTE_TOLERANCE = 1e-4
RELATIVE_TOLERANCE = 1e-9
# A solver's bound on a whole number of persons is rounded up only from this far above the number below.
ROUNDING_MARGIN = 0.01


def tolerance(cost: float) -> float:
    return max(ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE * cost)


class OutOfTimeError(Exception):
    """Unwinds a model. What it has proven so far stays in the `Proof`."""


class Clock:
    def __init__(self, time_limit: float | None) -> None:
        self.started = perf_counter()
        self._limit = math.inf if time_limit is None else time_limit

    def elapsed(self) -> float:
        return perf_counter() - self.started

    def left(self) -> float:
        """The seconds that remain. Raises `OutOfTimeError` if none do."""
        seconds = self._limit - self.elapsed()
        if seconds <= 0:
            raise OutOfTimeError
        return seconds


class Proof:
    """The models offer plans and raise bounds. The status follows from those alone, never from a solver's."""

    def __init__(self, data: ModelData) -> None:
        self._data = data
        self.plan: Plan | None = None
        self.unserved_bound = 0  # above the number of persons, if there can be no plan
        self.cost_bound = 0.0  # of the plans that leave `unserved_bound` persons
        self.failures: list[str] = []  # of the solver; the proof may be finished in spite of them

    def offer(self, trips: Iterable[Trip]) -> None:
        """Keep these trips, with their returns, if they pass `check` and beat the best so far."""
        instance, trips = self._data.instance, tuple(trips)
        served = {key for trip in trips for visit in trip.visits for key in visit.requests}
        unserved = tuple(Unserved(row.id, "") for row in instance.requests if row.id not in served)
        returns = tuple(returns_after(self._data.lookup, trips))
        cost = weigh(measure(self._data.lookup, trips, returns), instance.weights)
        plan = Plan(instance, cost, trips, unserved, returns=returns)
        best = self.plan
        better = best is None or (plan.unserved_persons, plan.cost) < (best.unserved_persons, best.cost)
        if better and check(instance, plan).valid:
            self.plan = plan

    def bound_unserved(self, bound: float) -> None:
        """`bound` holds for every plan that has not been offered."""
        whole = math.ceil(min(max(bound, 0), self.unserved) - ROUNDING_MARGIN)
        self.unserved_bound = max(self.unserved_bound, whole)

    def bound_cost(self, bound: float) -> None:
        """`bound` holds for every plan that serves the most persons and has not been offered."""
        self.cost_bound = max(self.cost_bound, min(bound, self.cost))

    @property
    def unserved(self) -> int:
        return self._data.persons + 1 if self.plan is None else self.plan.unserved_persons

    @property
    def cost(self) -> float:
        return math.inf if self.plan is None else self.plan.cost

    @property
    def infeasible(self) -> bool:
        return self.unserved_bound > self._data.persons

    @property
    def serves_most(self) -> bool:
        """Whether the first stage is over: no plan serves more persons, or there is no plan at all."""
        return self.unserved_bound >= self.unserved

    @property
    def optimal(self) -> bool:
        close = self.cost_bound >= self.cost - tolerance(self.cost)
        return self.plan is not None and self.serves_most and close

    @property
    def contradicted(self) -> bool:
        """Whether a checked plan beats a bound, which only a fault in a model or the solver can cause."""
        return self.unserved < self.unserved_bound or self.cost < self.cost_bound - 10 * tolerance(self.cost)
