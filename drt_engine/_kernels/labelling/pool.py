"""Labels, and the hash table that holds them."""

import numpy as np

from drt_engine._kernels.jit import Array, Int32, Struct, kernel

NONE = -1


class Label(Struct):
    """The end of a trip: from its first visit so far to the station."""

    riders: int  # a bit for each request
    visited: int  # a bit for each stop that several requests could use
    wanted: int  # likewise, the stops where a further rider could still board
    metres: int
    cost: float  # of the riders, less their prizes, if the trip arrives at the network's deadline
    waiting: float  # the cost of each second that it arrives before then
    bound: float  # no completed trip costs less; infinite once the label is dominated
    room: Int32  # free seats
    stop: Int32
    ride: Int32  # seconds from the stop to the station
    earliest: Int32  # arrival
    latest: Int32
    closes: Int32  # no further rider's window closes on a trip that reaches the stop by then
    parent: Int32  # the number of the label that it extends
    boarding: Int32  # that extends the parent
    depot: Int32  # that completes the parent; a completed trip has only this, `riders` and `bound`
    next: Int32  # in its chain of the pool


class LabelPool(Struct):
    """Labels, chained by their riders and their stop. The row after the last holds the label on trial."""

    labels: Array[Label]
    heads: Array[Int32]
    size: int


def new_pool(capacity: int) -> LabelPool:
    return LabelPool(labels=Array(Label, capacity), heads=Array(Int32, 1 << capacity.bit_length(), NONE))


@kernel
def bucket(pool: LabelPool, label: Label) -> int:
    mixed = (label.riders * 61 + label.stop) * 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 29) ^ (mixed >> 43)) & (len(pool.heads) - 1)


@kernel
def append(pool: LabelPool) -> None:
    """Keep the label on trial."""
    label = pool.labels[pool.size]
    chain = bucket(pool, label)
    label.next, pool.heads[chain] = pool.heads[chain], pool.size
    pool.size += 1


@kernel
def rehash(pool: LabelPool, size: int) -> None:
    """Keep only the first rows, and chain them afresh."""
    for chain in range(len(pool.heads)):
        pool.heads[chain] = NONE
    pool.size = 0
    for _ in range(size):
        append(pool)


def best_of(pool: LabelPool, most: int) -> tuple[Array[Label], float]:
    """The undominated labels of least bound, `most` at most; and a limit below which none was left out."""
    rows = pool.labels.array[: pool.size]
    bounds, limit = rows["bound"], np.inf
    kept = np.flatnonzero(bounds < limit)
    if len(kept) > most:
        ranked = kept[np.argpartition(bounds[kept], most)]
        kept, limit = np.sort(ranked[:most]), float(bounds[ranked[most]])
    best: Array[Label] = Array(Label, len(kept))
    rows.take(kept, out=best.array, mode="clip")  # the default mode would buffer a second copy
    return best, limit


def thin(pool: LabelPool, most: int) -> float:
    """Make room by keeping only `best_of` the pool. Returns its limit."""
    best, limit = best_of(pool, most)
    pool.labels.array[: len(best)] = best.array
    rehash(pool, len(best))
    return limit
