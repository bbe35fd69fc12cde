"""Solves the arc model in two stages: most persons, then least cost."""

from collections.abc import Callable, Iterator
from typing import Any

import pyomo.environ as pyo

from drt_engine.exact._arcs.model import build
from drt_engine.exact._data import Duty, ModelData, Route
from drt_engine.exact._highs import minimise
from drt_engine.exact._proof import Clock, Proof
from drt_engine.exact._timing import time_duties

# The relaxation is weak and its nodes are cheap, so plain branching takes half the time of the defaults.
_JUST_BRANCH = {
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def prove(data: ModelData, proof: Proof, clock: Clock) -> None:
    m = build(data, clock)
    m.no_good_cuts = pyo.ConstraintList()

    def stage(objective: Any, bound: Callable[[float], None], proven: Callable[[], bool]) -> None:
        while not proven():
            outcome = minimise(m, objective, clock, proof.failures, **_JUST_BRANCH)
            if outcome.found:
                proof.offer(time_duties(data, _duties(m)))
            bound(outcome.bound)
            if not (outcome.found and outcome.finished):
                return
            if not proven():
                # A binary that is nearly whole lets seconds leak through a big M, so the solution broke a
                # rule or understated its cost. It has been judged exactly by now; ask for any other.
                m.no_good_cuts.add(_differs(m))

    stage(m.unserved, proof.bound_unserved, lambda: proof.serves_most)
    if proof.serves_most and not proof.infeasible:
        m.unserved.setub(proof.unserved)
        stage(m.cost, proof.bound_cost, lambda: proof.optimal)


def _chosen(variables: Any) -> list[Any]:
    return [index for index, variable in variables.items() if variable.value > 0.5]


def _differs(m: Any) -> Any:
    """Other routes, or a break in another place."""
    parts = (m.x, m.z, m.left, m.first, m.follows, m.rested, m.rested_back)
    ones = [part[index] for part in parts for index in _chosen(part)]
    zeros = [rested for part in (m.rested, m.rested_back) for rested in part.values() if rested.value < 0.5]
    return sum(ones) - sum(zeros) <= len(ones) - 1


def _duties(m: Any) -> Iterator[Duty]:
    onward = {(k, a): b for k, a, b in _chosen(m.x)}
    following = {h: k for h, k, _ in _chosen(m.follows)}
    boarded, rested, rested_back = _chosen(m.z), _chosen(m.rested), _chosen(m.rested_back)

    def route(k: int) -> Route:
        slot, boardings = m.slots[k], []
        (origin,) = (place for place, node in slot.origins.items() if (k, node) in onward)
        here = onward[k, slot.origins[origin]]
        while here not in slot.ends:
            boardings += [(j, i) for trip, i, j in boarded if (trip, j) == (k, here)]
            here = onward[k, here]
        return Route(origin, tuple(boardings))

    def runs_before(trips: list[int], v: int, r: int) -> int:
        after = [(k, v, r) in rested for k in trips]
        after += [(trips[-1], v, r) in rested_back] if v in m.data.end_depots else []
        return [*after, True].index(True)

    for k, v, _ in _chosen(m.first):
        trips = [k]
        while trips[-1] in following:
            trips.append(following[trips[-1]])
        breaks = tuple(runs_before(trips, v, r) for r in range(len(m.data.kinds[v].breaks)))
        yield Duty(v, tuple(map(route, trips)), breaks)
