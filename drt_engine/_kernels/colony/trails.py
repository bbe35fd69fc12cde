"""The graph that ants walk, and the pheromone on it: equations 22 and 23.

Its nodes are the requests, then the waves. A wave stands for a station at one due time, and leads to the
requests that are due then. Ants walk against the direction of travel, from a wave to the first pickup.
Each trip starts at random, so the pheromone on the edges from a wave is never read.
"""

from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.jit import Array, Int32, Struct, kernel


class Graph(Struct):
    """Shared by all colonies. Each node's edges are consecutive, the nearest first."""

    first_edge: Array[Int32]  # by node, and where the last one's edges end
    target: Array[Int32]  # by edge: a request


class Trails(Struct):
    pheromone: Array[float]  # by edge: tau
    initial: float  # Q / f_nn
    deposit: float  # Q / f_bs, which no edge exceeds
    q: float
    rho: float
    xi: float


LEAST_VALUE = 1e-6
"""Stands in for a plan's value f where that is zero, as it is when all weights are."""


@kernel
def lay_initial(trails: Trails, value: float) -> None:
    """Step 1: the same pheromone everywhere, from the value of the nearest-neighbour plan."""
    trails.initial = trails.deposit = trails.q / max(value, LEAST_VALUE)
    for edge in range(len(trails.pheromone)):
        trails.pheromone[edge] = trails.initial


@kernel
def note_best(trails: Trails, value: float) -> None:
    """A better plan never lays less, though it may cost more because it serves more."""
    trails.deposit = max(trails.deposit, trails.q / max(value, LEAST_VALUE))


@kernel
def update_locally(trails: Trails, edge: int) -> None:
    """Equation 22, on an edge that an ant has walked."""
    trails.pheromone[edge] = (1 - trails.xi) * trails.pheromone[edge] + trails.xi * trails.initial


@kernel
def update_globally(trails: Trails, best_edges: Array[Int32]) -> None:
    """Equation 23, on the edges of the best plan so far."""
    for request in range(len(best_edges)):
        edge = best_edges[request]
        if edge != NONE:
            trails.pheromone[edge] = (1 - trails.rho) * trails.pheromone[edge] + trails.rho * trails.deposit
