"""The cheapest times under limits on their differences, in whole numbers and so without any tolerance.

This linear program is the dual of a least-cost flow, which successive shortest paths solve.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

Limits = Mapping[tuple[int, int], int]  # (a, b): the most by which time b may exceed time a


def cheapest_times(prices: Sequence[int], limits: Limits) -> list[int] | None:
    """The latest times with the least sum of price times time, or None if the limits contradict each other.

    Time 0 is zero, and the limits must bound every other from both sides.
    """
    excess = [-sum(prices[1:]), *prices[1:]]
    flow: Counter[tuple[int, int]] = Counter()
    while True:
        # A limit that carries flow is met exactly, so it binds in reverse too.
        tight = {(b, a): -limits[a, b] for (a, b), amount in flow.items() if amount}
        source = next((node for node, amount in enumerate(excess) if amount > 0), None)
        paths = _shortest_paths({**limits, **tight}, source or 0, len(prices))
        if paths is None:
            return None
        distances, previous = paths
        if source is None:
            return [distances[node] for node in range(len(prices))]
        sink = next(node for node, amount in enumerate(excess) if amount < 0)
        steps, here = [], sink
        while here != source:
            steps.append((previous[here], here))
            here = previous[here]
        amount = min(excess[source], -excess[sink], *(flow[b, a] for a, b in steps if (a, b) in tight))
        for a, b in steps:
            flow.update({(b, a): -amount} if (a, b) in tight else {(a, b): amount})
        excess[source] -= amount
        excess[sink] += amount


def _shortest_paths(lengths: Limits, source: int, size: int) -> tuple[dict[int, int], dict[int, int]] | None:
    """Bellman and Ford's: each node's distance and the node before it. None if a cycle is negative."""
    distances, previous = {source: 0}, {}
    for _ in range(size):
        settled = True
        for (a, b), length in lengths.items():
            if a in distances and distances[a] + length < distances.get(b, math.inf):
                distances[b], previous[b], settled = distances[a] + length, a, False
        if settled:
            return distances, previous
    return None
