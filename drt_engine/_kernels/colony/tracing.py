"""The walk by which an ant would have built a given plan."""

from drt_engine._kernels.colony.ant import Ant
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.solution import Solution
from drt_engine._kernels.jit import kernel


@kernel
def trace(ant: Ant, solution: Solution) -> None:
    """Set `ant.edges` for the steps between requests, where the graph has an edge for them."""
    graph, candidates, onward = ant.graph, ant.routing.problem.candidates, NONE
    for request in range(len(ant.edges)):
        ant.edges[request] = NONE
    for row in range(solution.size - 1, -1, -1):
        request = candidates[solution.entries[row].candidate].request
        if onward != NONE:
            for edge in range(graph.first_edge[onward], graph.first_edge[onward + 1]):
                if graph.target[edge] == request:
                    ant.edges[request] = edge
                    break
        onward = NONE if solution.entries[row].opens_trip else request
