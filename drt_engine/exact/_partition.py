"""Set partitioning: choose trips so that each request rides once. Its relaxation gives the prizes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from drt_engine.exact._facts import Facts
from drt_engine.exact._highs import Outcome, add_blocks, minimise, new_solver
from drt_engine.exact._pricing import Column
from drt_engine.exact._proof import Clock


class Stage(NamedTuple):
    """What is minimised besides the columns' costs."""

    per_unserved: float
    per_idle: float  # vehicle; infinite where that is forbidden
    max_unserved: int


class Prices(NamedTuple):
    requests: NDArray[np.float64]  # the prize for carrying each
    vehicles: dict[int, float]  # a trip improves the relaxation if it nets less
    unserved: float  # of a person under `max_unserved`


def board_once(m: Any) -> Iterator[Any]:
    carrying = defaultdict(list)
    for t, column in enumerate(m.columns):
        for _, i in column.route.boardings:
            carrying[i].append(m.runs[t])
    for i in m.left:
        yield m.left[i] + sum(carrying[i]) == 1


def fleet_size(m: Any) -> Iterator[Any]:
    for v, kind in m.facts.kinds.items():
        yield m.idle[v] + sum(m.runs[t] for t in m.runs if m.columns[t].kind == v) == kind.count


def count_unserved(m: Any) -> Iterator[Any]:
    yield m.unserved == sum(party.persons * m.left[i] for i, party in enumerate(m.facts.parties))


def partition(
    facts: Facts, stage: Stage, columns: Sequence[Column], clock: Clock
) -> tuple[list[Column], Outcome]:
    """The best choice among `columns`. Every coefficient is whole, and there is no big M."""
    m = pyo.ConcreteModel(name="trips")
    m.facts, m.columns = facts, columns
    may_idle = math.isfinite(stage.per_idle)
    m.runs = pyo.Var(range(len(columns)), domain=pyo.Binary)
    m.left = pyo.Var(range(len(facts.parties)), domain=pyo.Binary)
    m.idle = pyo.Var(list(facts.kinds), bounds=lambda _, v: (0, facts.kinds[v].count * may_idle))
    m.unserved = pyo.Var(domain=pyo.Integers, bounds=(0, stage.max_unserved))
    add_blocks(m, (board_once, fleet_size, count_unserved), clock)
    cost = sum(column.cost * m.runs[t] for t, column in enumerate(columns))
    idle = stage.per_idle * sum(m.idle.values()) if may_idle else 0
    # With few rows and many columns, presolve takes far longer than it saves, and overruns the time limit.
    outcome = minimise(m, cost + stage.per_unserved * m.unserved + idle, clock, presolve="off")
    return [columns[t] for t in m.runs if outcome.found and m.runs[t].value > 0.5], outcome


class Relaxation:
    """The same model with fractions allowed. It lives in HiGHS, which then resumes from its last basis."""

    def __init__(self, facts: Facts, stage: Stage) -> None:
        self.columns: dict[tuple[int, int], Column] = {}
        self._size, self._solver = len(facts.parties), new_solver()
        self._fleet_rows = {v: row for row, v in enumerate(facts.kinds, self._size + 1)}
        needs = [*((1, 1) for _ in facts.parties), (-math.inf, stage.max_unserved)]
        for low, high in needs + [(kind.count, kind.count) for kind in facts.kinds.values()]:
            self._solver.addRow(low, high, 0, [], [])
        for i, party in enumerate(facts.parties):
            self._add(stage.per_unserved * party.persons, {i: 1, self._size: party.persons})
        if math.isfinite(stage.per_idle):
            for row in self._fleet_rows.values():
                self._add(stage.per_idle, {row: 1})

    def _add(self, cost: float, entries: dict[int, int]) -> None:
        self._solver.addCol(cost, 0, math.inf, len(entries), list(entries), list(entries.values()))

    def add(self, column: Column) -> bool:
        """False if a trip with these riders and at no more cost is known."""
        known = self.columns.get((column.kind, column.riders))
        if known is not None and (
            known.cost <= column.cost or math.isclose(known.cost, column.cost, rel_tol=1e-13)
        ):
            return False
        self.columns[column.kind, column.riders] = column
        rows = [*(i for _, i in column.route.boardings), self._fleet_rows[column.kind]]
        self._add(column.cost, dict.fromkeys(rows, 1))
        return True

    def prices(self) -> Prices:
        """The duals. No proof relies on their being right: any prices give a valid bound."""
        self._solver.run()
        solved = self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        duals = self._solver.getSolution().row_dual if solved else [0.0] * self._solver.getNumRow()
        vehicles = {v: duals[row] for v, row in self._fleet_rows.items()}
        return Prices(np.array(duals[: self._size], float), vehicles, max(-duals[self._size], 0.0))
