"""method="aco": the paper's two-stage ant colony. Each worker has a colony of its own."""

from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from drt_engine._colony import Colony
from drt_engine._kernels.chance import Chance, new_chance
from drt_engine._kernels.colony.ant import NEXT, Ant
from drt_engine._kernels.colony.labels import new_stop_choice
from drt_engine._kernels.colony.nest import Nest, march
from drt_engine._kernels.colony.trails import Graph, Trails
from drt_engine._kernels.improve.neighbours import find_neighbours
from drt_engine._kernels.problem import Problem
from drt_engine._kernels.roster import Roster, new_roster, rank
from drt_engine._kernels.routing import Trip, new_routing
from drt_engine._kernels.runtime import Int32, Table
from drt_engine._search.aco_graph import build_graph
from drt_engine._search.budget import SLICE_SECONDS, Budget
from drt_engine._search.team import Team

KERNELS = (find_neighbours, march)

LABELS = 4
"""Kept by the DP for each candidate stop. More cost time and hardly ever change an ant's stops."""

_FIRST_MOVES = 200
"""Moves in the first slice, before their pace is known: a few milliseconds at worst."""


def search(
    problem: Problem, servable: NDArray[np.int64], budget: Budget, team: Team, seed: int, colony: Colony
) -> Roster:
    graph = build_graph(problem, servable, colony.beta)
    nests = [new_nest(problem, servable, graph, colony, new_chance(seed, each)) for each in range(team.size)]
    budget.open()
    moves = _FIRST_MOVES
    # No limit applies until there is a plan, so only one colony works until then.
    while nests[0].iteration < 0:
        moves = _run_slice(nests[:1], team, moves, 0, SLICE_SECONDS)
        budget.report(nests[0].best)
    moves = max(1, moves // team.size)  # the colonies may have to share a core
    iterations = 2**62 if budget.iterations is None else budget.iterations
    while not budget.over:
        left = SLICE_SECONDS if budget.deadline is None else budget.deadline - perf_counter()
        moves = _run_slice(nests, team, moves, iterations, min(left, SLICE_SECONDS))
        budget.spend(max(min(nest.iteration for nest in nests), 0) - budget.spent)
        budget.report(_best(nests))
    return _best(nests)


def _run_slice(nests: list[Nest], team: Team, moves: int, iterations: int, seconds: float) -> int:
    """Let each colony march for about `seconds`. Takes and returns the moves that fill a whole slice."""
    started, wanted = perf_counter(), max(1, int(moves * seconds / SLICE_SECONDS))
    made = max(team.map(lambda nest: march(nest, wanted, iterations), nests))
    pace = made / max(perf_counter() - started, 1e-6)
    # Some stretches of a walk are much quicker than others, so slices grow with care.
    return max(1, min(int(pace * SLICE_SECONDS), 2 * moves))


def _best(nests: list[Nest]) -> Roster:
    return min((nest.best for nest in nests), key=rank)


def new_nest(
    problem: Problem, servable: NDArray[np.int64], graph: Graph, colony: Colony, chance: Chance
) -> Nest:
    """A colony that has yet to make its nearest-neighbour plan, for which any level pheromone will do."""
    requests, rows = problem.requests.array[servable], len(problem.requests)
    kinds = problem.kinds.array
    trips = kinds["count"].astype(np.int64) * kinds["max_trips"]
    pheromone: Table[float] = Table(float, len(graph.target), 1.0)
    ant = Ant(
        routing=new_routing(problem),
        graph=graph,
        trails=Trails(
            pheromone=pheromone, initial=1.0, deposit=1.0, q=colony.q, rho=colony.rho, xi=colony.xi
        ),
        chance=chance,
        alpha=colony.alpha,
        edges=Table(Int32, rows),
        tried=Table(bool, rows),
        choice=new_stop_choice(problem, LABELS),
        drafts=Table(Trip, NEXT + 1),
        stamps=Table(int, len(problem.seconds)),
    )
    return Nest(
        ant=ant,
        best=new_roster(problem),
        best_edges=Table(Int32, rows),
        ants=colony.ants,
        q0=colony.q0,
        requests=len(servable),
        persons=requests["persons"].sum(),
        seats=requests["seats"].sum(),
        fleet_trips=trips.sum(),
        fleet_seats=trips.astype(float) @ kinds["seats"],
        waves=len(graph.first_edge) - 1 - rows,
        iteration=-1,
    )
