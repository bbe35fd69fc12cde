"""method="auto": a first plan by insertion, improved by ruin and recreate under annealing."""

import os

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.chance import new_chance
from drt_engine._kernels.improve.anneal import anneal, construct, take_stock
from drt_engine._kernels.improve.neighbours import find_neighbours
from drt_engine._kernels.improve.tuning import Tuning
from drt_engine._kernels.improve.worker import PRICELESS, new_worker
from drt_engine._kernels.problem import NO_ROAD, Problem
from drt_engine._kernels.roster import Roster, load, rank
from drt_engine._search.budget import Budget
from drt_engine._search.neighbours import neighbours_of
from drt_engine._search.team import Team

KERNELS = (find_neighbours, construct, take_stock, anneal, load)
K = {}
def k(n, d): return K.get(n, d)

def default_iterations(requests: int) -> int:
    return 1000 * requests


def search(problem: Problem, servable: NDArray[np.int64], budget: Budget, team: Team, seed: int) -> Roster:
    n = len(servable)
    width = min(n, int(k("width", 64)))
    neighbours = neighbours_of(problem, servable, width)
    rq = problem.requests.array[servable]
    stop = problem.candidates.array["stop"][rq["first_candidate"]]
    ride = problem.seconds.array[stop, rq["station"]] % NO_ROAD
    order = servable[np.lexsort((-ride, rq["latest"]))]
    tuning = Tuning(unit=1.0, removals=k("removals", 8), longest_string=k("lmax", 10), split=k("split", .3), whole_trip=k("whole", .05),
        adjacent_trip=k("adj", .05), ruin_neighbours=width, insert_neighbours=min(width, int(k("nb", 40))), random_vehicles=int(k("rv", 2)),
        retries=int(k("retries", 6)), blink=k("blink", .02), thorough=k("thorough", 0.5 if n <= 12 else 0.002), sharing=k("sharing", .3 if n <= 12 else 0.0), tail_swaps=int(k("tails", 2)), optimism=k("opt", 0),
        x1=k("x1", .1), x2=k("x2", 0), x3=k("x3", 0), x4=k("x4", 0))
    w = new_worker(problem, order, neighbours, tuning, new_chance(seed, 0))
    construct(w, 0, n)
    take_stock(w)
    unit = tuning.unit = max(w.best.cost / max(w.best.size, 1), 1e-6)
    budget.open()
    budget.report(w.best)
    hot, cold = k("hot", .5) * unit, k("cold", .01) * unit
    while not budget.over:
        m = budget.slice_length(min(0.02, (budget.deadline - budget.started) / 100) if budget.deadline else .002)
        anneal(w, m, hot * (cold / hot) ** budget.fraction, 1.0)
        budget.spend(m)
        budget.report(w.best)
    take_stock(w)
    budget.report(w.best)
    return w.best
