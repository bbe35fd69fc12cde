"""Set partitioning: choose trips so that each request rides once."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from drt_engine.exact._data import ModelData
from drt_engine.exact._highs import Outcome, add_blocks, minimise
from drt_engine.exact._proof import Clock
from drt_engine.exact._trips.pricing import Column


class Stage(NamedTuple):
    """What is minimised besides the columns' costs."""

    per_unserved: float
    per_idle: float  # vehicle; infinite where that is forbidden
    max_unserved: int


def board_once(m: Any) -> Iterator[Any]:
    carrying = defaultdict(list)
    for t, column in enumerate(m.columns):
        for _, i in column.route.boardings:
            carrying[i].append(m.runs[t])
    for i in m.left:
        yield m.left[i] + sum(carrying[i]) == 1


def fleet_size(m: Any) -> Iterator[Any]:
    for v, kind in m.data.kinds.items():
        yield m.idle[v] + sum(m.runs[t] for t in m.runs if m.columns[t].kind == v) == kind.count


def count_unserved(m: Any) -> Iterator[Any]:
    yield m.unserved == sum(party.persons * m.left[i] for i, party in enumerate(m.data.parties))


def partition(
    data: ModelData, stage: Stage, columns: Sequence[Column], clock: Clock, failures: list[str]
) -> tuple[list[Column], Outcome]:
    """The best choice among `columns`. Every coefficient is whole, and there is no big M."""
    m = pyo.ConcreteModel(name="trips")
    m.data, m.columns = data, columns
    may_idle = math.isfinite(stage.per_idle)
    m.runs = pyo.Var(range(len(columns)), domain=pyo.Binary)
    m.left = pyo.Var(range(len(data.parties)), domain=pyo.Binary)
    m.idle = pyo.Var(list(data.kinds), bounds=lambda _, v: (0, data.kinds[v].count * may_idle))
    m.unserved = pyo.Var(domain=pyo.Integers, bounds=(0, stage.max_unserved))
    add_blocks(m, (board_once, fleet_size, count_unserved), clock)
    cost = sum(column.cost * m.runs[t] for t, column in enumerate(columns))
    idle = stage.per_idle * sum(m.idle.values()) if may_idle else 0
    # With few rows and many columns, presolve takes far longer than it saves, and overruns the time limit.
    outcome = minimise(m, cost + stage.per_unserved * m.unserved + idle, clock, failures, presolve="off")
    return [columns[t] for t in m.runs if outcome.found and m.runs[t].value > 0.5], outcome
