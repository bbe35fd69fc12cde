"""Cutting ways into links at their junctions."""

from typing import NamedTuple

import numpy as np

from drt_engine._sources.osm.extract import Extract
from drt_engine._sources.osm.lines import Flags, Indices, Lines, spans


class Links(NamedTuple):
    lines: Lines
    source: Indices  # the extract's line that each link is part of
    nodes: Indices  # the id of the node that each arc leaves
    tails: Indices  # the same as a junction's number; at a barrier each arc has a junction of its own

    @property
    def heads(self) -> Indices:
        return self.tails.reshape(-1, 2)[:, ::-1].ravel()


def cut_into_links(extract: Extract, used: Flags, barriers: Indices, marks: Indices) -> Links:
    """Cut the `used` lines where they meet, and at the nodes in `barriers` and `marks`."""
    lines = extract.lines.select(used)
    nodes = extract.nodes[np.repeat(used, extract.lines.sizes)]
    _, number, uses = np.unique(nodes, return_inverse=True, return_counts=True)
    junction = (uses[number] > 1) | np.isin(nodes, np.r_[barriers, marks])
    junction[lines.first] = junction[lines.last] = True
    cuts = np.flatnonzero(junction)
    line = np.searchsorted(lines.last, cuts)
    within = line[:-1] == line[1:]
    starts, ends = cuts[:-1][within], cuts[1:][within]
    _, points = spans(starts, ends - starts + 1)
    leaves = np.column_stack([starts, ends]).ravel()
    tails = np.where(np.isin(nodes[leaves], barriers), -1 - np.arange(len(leaves)), number[leaves])
    return Links(
        Lines(lines.units[points], ends - starts + 1),
        np.flatnonzero(used)[line[:-1][within]],
        nodes[leaves],
        _in_order_of_appearance(tails),
    )


def _in_order_of_appearance(labels: Indices) -> Indices:
    """Renumbered from 0, so that the result packs well and does not depend on the nodes' ids."""
    _, first, number = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[number]
