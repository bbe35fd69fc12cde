"""method="aco": the paper's two-stage ant colony. Each worker has a colony of its own."""

from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.neighbours import find_neighbours
from drt_engine._kernels.colony.ant import NEXT, Ant
from drt_engine._kernels.colony.colony import ColonyState, run_ants
from drt_engine._kernels.colony.labels import new_stop_choice
from drt_engine._kernels.colony.trails import Graph, Trails
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.rng import Rng, new_rng
from drt_engine._kernels.core.routing import Trip, new_routing
from drt_engine._kernels.core.solution import Solution, new_solution, rank
from drt_engine._kernels.jit import Array, Int32
from drt_engine._solver.budget import SLICE_SECONDS, Budget
from drt_engine._solver.colony.graph import build_graph
from drt_engine._solver.colony.parameters import Colony
from drt_engine._solver.threads import Threads

KERNELS = (find_neighbours, run_ants)

LABELS = 4
"""Kept by the DP for each candidate stop. More cost time and hardly ever change an ant's stops."""

_FIRST_MOVES = 200
"""Moves in the first slice, before their pace is known: a few milliseconds at worst."""


def search(
    problem: Problem, servable: NDArray[np.int64], budget: Budget, threads: Threads, seed: int, colony: Colony
) -> Solution:
    graph = build_graph(problem, servable, colony.beta)
    states = [
        new_colony_state(problem, servable, graph, colony, new_rng(seed, each))
        for each in range(threads.size)
    ]
    budget.open()
    moves = _FIRST_MOVES
    # No limit applies until there is a plan, so only one colony works until then.
    while not states[0].has_plan:
        moves = _run_slice(states[:1], threads, moves, 0, SLICE_SECONDS)
        budget.report(states[0].best)
    moves = max(1, moves // threads.size)  # the colonies may have to share a core
    iterations = 2**62 if budget.iterations is None else budget.iterations
    while not budget.over:
        left = SLICE_SECONDS if budget.deadline is None else budget.deadline - perf_counter()
        moves = _run_slice(states, threads, moves, iterations, min(left, SLICE_SECONDS))
        budget.spend(min(state.iteration for state in states) - budget.spent)
        budget.report(_best(states))
    return _best(states)


def _run_slice(
    states: list[ColonyState], threads: Threads, moves: int, iterations: int, seconds: float
) -> int:
    """Let each colony run for about `seconds`. Takes and returns the moves that fill a whole slice."""
    started, wanted = perf_counter(), max(1, int(moves * seconds / SLICE_SECONDS))
    made = max(threads.map(lambda state: run_ants(state, wanted, iterations), states))
    pace = made / max(perf_counter() - started, 1e-6)
    # Some stretches of a walk are much quicker than others, so slices grow with care.
    return max(1, min(int(pace * SLICE_SECONDS), 2 * moves))


def _best(states: list[ColonyState]) -> Solution:
    return min((state.best for state in states), key=rank)


def new_colony_state(
    problem: Problem, servable: NDArray[np.int64], graph: Graph, colony: Colony, rng: Rng
) -> ColonyState:
    """A colony that has yet to make its nearest-neighbour plan, for which any level pheromone will do."""
    requests, rows = problem.requests.array[servable], len(problem.requests)
    kinds = problem.kinds.array
    trips = kinds["count"].astype(np.int64) * kinds["max_trips"]
    pheromone: Array[float] = Array(float, len(graph.target), 1.0)
    ant = Ant(
        routing=new_routing(problem),
        graph=graph,
        trails=Trails(
            pheromone=pheromone, initial=1.0, deposit=1.0, q=colony.q, rho=colony.rho, xi=colony.xi
        ),
        rng=rng,
        alpha=colony.alpha,
        edges=Array(Int32, rows),
        tried=Array(bool, rows),
        choice=new_stop_choice(problem, LABELS),
        drafts=Array(Trip, NEXT + 1),
        stamps=Array(int, len(problem.seconds)),
    )
    return ColonyState(
        ant=ant,
        best=new_solution(problem),
        best_edges=Array(Int32, rows),
        ants=colony.ants,
        q0=colony.q0,
        requests=len(servable),
        persons=requests["persons"].sum(),
        seats=requests["seats"].sum(),
        fleet_trips=trips.sum(),
        fleet_seats=trips.astype(float) @ kinds["seats"],
        waves=len(graph.first_edge) - 1 - rows,
    )
