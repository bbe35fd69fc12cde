"""method="aco": the paper's two-stage ant colony. Each worker has a colony of its own."""

import math
from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.neighbours import find_neighbours
from drt_engine._kernels.colony.ant import NEXT, Ant
from drt_engine._kernels.colony.colony import ColonyState, end_iteration, learn, run_ants
from drt_engine._kernels.colony.labels import new_stop_choice
from drt_engine._kernels.colony.trails import Graph, Trails
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.rng import Rng, new_rng
from drt_engine._kernels.core.routing import Trip, new_routing
from drt_engine._kernels.core.solution import Solution, load, new_solution, rank
from drt_engine._kernels.jit import Array, Int32
from drt_engine._solver.budget import SLICE_SECONDS, Budget
from drt_engine._solver.colony import local_search
from drt_engine._solver.colony.graph import build_graph
from drt_engine._solver.colony.local_search import LocalSearch, local_searches
from drt_engine._solver.colony.pace import Pace
from drt_engine._solver.colony.parameters import Colony
from drt_engine._solver.threads import Threads

KERNELS = (find_neighbours, run_ants)

LABELS = 4
"""Kept by the DP for each candidate stop. More cost time and hardly ever change an ant's stops."""


def further_kernels(colony: Colony) -> tuple[Any, ...]:
    """Those that these parameters call for, beside `KERNELS`."""
    return (*local_search.KERNELS, learn, end_iteration) if colony.local_search else ()


class Nest:
    """A colony at work, which can stop after any short step."""

    def __init__(self, state: ColonyState, iterations: int) -> None:
        self.state, self._iterations, self._pace = state, iterations, Pace()
        self.local_search: LocalSearch | None = None
        self._steps = self._iterate()

    @property
    def best(self) -> Solution:
        searched = [self.local_search.best] if self.local_search else []
        return min([self.state.best, *searched], key=rank)

    def walk(self, iterations: int) -> None:
        """One step of the ants' work, which does not go past so many `iterations`."""
        self._pace.step(lambda moves: run_ants(self.state, moves, iterations))

    def work_until(self, end: float) -> None:
        for _ in self._steps:
            if perf_counter() >= end:
                return

    def _iterate(self) -> Iterator[None]:
        """The whole search. It yields between steps."""
        state = self.state
        while not state.has_plan:
            self.walk(0)
            yield
        while state.iteration < self._iterations:
            # The best plan comes first, so that a time limit too short for the ants still gains.
            yield from self._improve(state.best, local_search.FOR_THE_BEST)
            while state.finished < state.ants and state.iteration < self._iterations:
                self.walk(self._iterations)
                yield
            if state.waits:
                yield from self._improve(state.leader, local_search.FOR_AN_ANT)
                end_iteration(state)

    def _improve(self, solution: Solution, effort: local_search.Effort) -> Iterator[None]:
        if self.local_search:
            yield from self.local_search.improve(solution, effort)
            load(self.state.ant.routing, self.local_search.best)
            learn(self.state)


def search(
    problem: Problem,
    servable: NDArray[np.int64],
    alone: NDArray[np.bool_],
    budget: Budget,
    threads: Threads,
    seed: int,
    colony: Colony,
) -> Solution:
    """`alone` tells, for every request, whether it could ride alone."""
    graph = build_graph(problem, servable)
    iterations = 2**62 if budget.iterations is None else budget.iterations
    nests = [
        Nest(new_colony_state(problem, servable, graph, colony, new_rng(seed, each)), iterations)
        for each in range(threads.size)
    ]
    budget.open()
    # No limit applies until there is a plan, so only one colony works until then.
    first = nests[0].state
    while not first.has_plan:
        nests[0].walk(0)
        budget.report(first.best)
    if colony.local_search:
        searches = local_searches(
            problem, servable, alone, first.best, [nest.state.ant.rng for nest in nests]
        )
        for nest in nests:
            if not budget.over:  # each takes time to set up
                nest.local_search = next(searches)
    while not budget.over:
        end = min(perf_counter() + SLICE_SECONDS, budget.deadline or math.inf)
        threads.map(partial(Nest.work_until, end=end), nests)
        budget.spend(min(nest.state.iteration for nest in nests) - budget.spent)
        budget.report(_best(nests))
    return _best(nests)


def _best(nests: list[Nest]) -> Solution:
    return min((nest.best for nest in nests), key=rank)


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
        beta=colony.beta,
        ends_early=colony.local_search,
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
        waits=colony.local_search,
        leader=new_solution(problem),
        ants=colony.ants,
        q0=colony.q0,
        requests=len(servable),
        persons=requests["persons"].sum(),
        seats=requests["seats"].sum(),
        fleet_trips=trips.sum(),
        fleet_seats=trips.astype(float) @ kinds["seats"],
        buses_return=bool((kinds["max_trips"] > 1).any()),
        waves=len(graph.first_edge) - 1 - rows,
    )
