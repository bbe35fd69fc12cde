"""Step 2.3: where an ant goes next, by equations 20 and 21."""

import math

from drt_engine._kernels.colony.allowed import is_allowed
from drt_engine._kernels.colony.ant import Ant
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import uniform
from drt_engine._kernels.jit import kernel


@kernel
def choose_edge(ant: Ant, node: int) -> int:
    """The edge from `node` to an allowed request, or NONE. From a wave, any not yet tried is allowed.

    Equation 21 is drawn as a race: each weight is divided by an exponential number and the largest wins,
    which it does in proportion to its weight. So under either equation only a request that would take the
    lead needs the costly test of whether it is allowed.
    """
    graph, trails, from_wave = ant.graph, ant.trails, node >= len(ant.edges)
    exploits = uniform(ant.rng) <= ant.q0
    best, highest = NONE, -1.0
    for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
        request, nearness = graph.target[edge], graph.nearness[edge]
        if ant.edges[request] != NONE or (from_wave and ant.tried[request]):
            continue
        if not exploits:
            weight = math.pow(trails.pheromone[edge] / trails.initial, ant.alpha) * nearness
            appeal = weight / -math.log(uniform(ant.rng))
        elif trails.deposit * nearness > highest:
            appeal = trails.pheromone[edge] * nearness
        else:
            break  # the rest are too far for any pheromone to make up for
        if appeal > highest and (from_wave or is_allowed(ant, request)):
            best, highest = edge, appeal
    return best
