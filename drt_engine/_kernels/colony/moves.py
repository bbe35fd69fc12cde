"""Steps 2.1 and 2.3: where an ant starts a trip, and where it goes next by equations 20 and 21."""

import math

from drt_engine._kernels.colony.allowed import is_allowed, may_share
from drt_engine._kernels.colony.ant import SO_FAR, Ant
from drt_engine._kernels.core.problem import IMPOSSIBLE, NO_ROAD, NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.jit import kernel


@kernel
def can_start(ant: Ant, edge: int) -> bool:
    request = ant.graph.target[edge]
    return ant.edges[request] == NONE and not ant.tried[request]


@kernel
def choose_start(ant: Ant, wave: int, at_random: bool) -> int:
    """The edge from a wave to an unvisited request not yet tried, or NONE: any, or else the nearest."""
    node = len(ant.edges) + wave
    first, end, count = ant.graph.first_edge[node], ant.graph.first_edge[node + 1], 0
    for edge in range(first, end):
        count += can_start(ant, edge)
    skipped = below(ant.rng, count) if at_random and count else 0
    for edge in range(first, end):
        skipped -= can_start(ant, edge)
        if skipped < 0:
            return edge
    return NONE


@kernel
def distance_to(ant: Ant, row: int) -> float:
    """1 / eta: a hundredth more than the least minutes from any stop of a request to where the ant stands."""
    problem, here, seconds = ant.routing.problem, ant.drafts[SO_FAR].first_stop, NO_ROAD
    request = problem.requests[row]
    for candidate in range(request.first_candidate, request.end_candidate):
        seconds = min(seconds, problem.seconds_to[here, problem.candidates[candidate].stop])
    return seconds / 60 + 0.01


@kernel
def choose_edge(ant: Ant, node: int) -> int:
    """The edge from the request `node` to an allowed one, or NONE.

    Equation 21 is drawn as a race: each weight is divided by an exponential number and the largest wins,
    which it does in proportion to its weight. So under either equation only a request that would take the
    lead needs the costly test of whether it is allowed.
    """
    graph, trails, exploits = ant.graph, ant.trails, uniform(ant.rng) <= ant.q0
    best, highest, too_far = NONE, -1.0, IMPOSSIBLE
    for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
        request = graph.target[edge]
        if ant.edges[request] != NONE or not may_share(ant, request):
            continue
        distance = distance_to(ant, request)
        if distance > too_far:
            continue
        nearness = math.pow(distance, -ant.beta)
        if exploits:
            appeal = trails.pheromone[edge] * nearness
        else:
            weight = math.pow(trails.pheromone[edge] / trails.initial, ant.alpha) * nearness
            appeal = weight / -math.log(uniform(ant.rng))
        if appeal > highest and is_allowed(ant, request):
            best, highest = edge, appeal
            if exploits and ant.beta:  # no pheromone could make up for more
                too_far = distance * math.pow(trails.deposit / trails.pheromone[edge], 1 / ant.beta)
    return best
