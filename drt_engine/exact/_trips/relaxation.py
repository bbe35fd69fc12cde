"""Set partitioning with fractions allowed. It lives in HiGHS, which then resumes from its last basis."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine.exact._data import ModelData
from drt_engine.exact._highs import new_solver, run
from drt_engine.exact._proof import Clock, tolerance
from drt_engine.exact._trips.partition import Stage
from drt_engine.exact._trips.pricing import Column

FEW_COLUMNS = 300  # branching is quicker than more cuts
CUT_ROUNDS = 30
CUTS_PER_ROUND = 15
LEAST_VIOLATION = 0.02


class Prices(NamedTuple):
    requests: NDArray[np.float64]  # the prize for carrying each
    vehicles: dict[int, float]  # a trip improves the relaxation if it nets less
    unserved: float  # of a person under `max_unserved`


class Relaxation:
    def __init__(self, data: ModelData, stage: Stage, failures: list[str]) -> None:
        self._failures = failures
        self.columns: dict[tuple[int, int], Column] = {}
        self._size, self._solver = len(data.parties), new_solver()
        self._solver.setOptionValue("presolve", "off")
        self._fleet_rows = {v: row for row, v in enumerate(data.kinds, self._size + 1)}
        needs = [*((1, 1) for _ in data.parties), (-math.inf, stage.max_unserved)]
        for low, high in needs + [(kind.count, kind.count) for kind in data.kinds.values()]:
            self._solver.addRow(low, high, 0, [], [])
        for i, party in enumerate(data.parties):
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
        self._append(column)
        return True

    def _append(self, column: Column) -> None:
        rows = [*(i for _, i in column.route.boardings), self._fleet_rows[column.kind]]
        self._add(column.cost, dict.fromkeys(rows, 1))

    def prices(self, clock: Clock) -> Prices:
        """The duals. No proof relies on their being right: any prices give a valid bound."""
        solved = self._solve(clock)
        duals = self._solver.getSolution().row_dual if solved else [0.0] * self._solver.getNumRow()
        vehicles = {v: duals[row] for v, row in self._fleet_rows.items()}
        requests = np.array(duals[: self._size], float)
        return Prices(requests=requests, vehicles=vehicles, unserved=max(-duals[self._size], 0.0))

    def prune(self, columns: Sequence[Column], target: float, clock: Clock) -> list[Column]:
        """Those of `columns` that a plan below `target` could use, if made of them alone. Call it once.

        Of any three requests, only one trip can carry two or more. Such cuts are too costly to label with,
        but on a fixed list they close most of the gap, and reduced costs then rule out most trips.
        """
        solver, slacks = self._solver, self._solver.getNumCol()
        for column in columns:
            clock.left()
            self._append(column)
        kept, riders = np.arange(len(columns)), np.array([column.riders for column in columns], np.int64)
        triples = np.array(
            [sum(1 << i for i in three) for three in combinations(range(self._size), 3)], np.int64
        )
        for _ in range(CUT_ROUNDS):
            if len(kept) <= FEW_COLUMNS or not self._solve(clock):
                break
            solution, room = solver.getSolution(), target + tolerance(target) - solver.getObjectiveValue()
            shares = np.array(solution.col_value[slacks:])
            coverage = shares[shares > 0] @ _two_of(riders[kept[shares > 0], None], triples)
            worst = np.argsort(-coverage)[:CUTS_PER_ROUND]
            cuts = triples[worst[coverage[worst] > 1 + LEAST_VIOLATION]]
            hopeless = np.flatnonzero(np.array(solution.col_dual[slacks:]) > room)
            solver.deleteCols(len(hopeless), (hopeless + slacks).astype(np.int32))
            kept = np.delete(kept, hopeless)
            if not len(cuts):
                break
            for triple in cuts:
                members = np.flatnonzero(_two_of(riders[kept], triple)) + slacks
                solver.addRow(-math.inf, 1, len(members), members.astype(np.int32), np.ones(len(members)))
        return [columns[position] for position in kept.tolist()]

    def _solve(self, clock: Clock) -> bool:
        # HiGHS counts its time over all runs.
        self._solver.setOptionValue("time_limit", self._solver.getRunTime() + clock.left())
        return run(self._solver, self._failures)


def _two_of(riders: NDArray[np.int64], triples: NDArray[np.int64]) -> NDArray[np.bool_]:
    return np.asarray(np.bitwise_count(riders & triples) >= 2)
