"""Which streets hang together."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from drt_engine._sources.osm.lines import Flags, Floats, Indices


def parts_of(tails: Indices, heads: Indices, size: int, directed: bool) -> Indices:
    graph = csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(size, size))
    return connected_components(graph, directed=directed, connection="strong")[1].astype(np.int64)


def largest_circuit(turn_from: Indices, turn_to: Indices, metres: Floats) -> Flags:
    """The arcs of the strongly connected part that has the most `metres`, which are given by link."""
    circuit = np.zeros(2 * len(metres), dtype=bool)
    if not len(turn_from):
        return circuit
    part = parts_of(turn_from, turn_to, len(circuit), directed=True)
    # A lone arc is a part too, but no bus can return to it.
    circuit[turn_from[part[turn_from] == part[turn_to]]] = True
    inside: Flags = circuit & (part == np.bincount(part, np.repeat(metres, 2) * circuit).argmax())
    return inside
