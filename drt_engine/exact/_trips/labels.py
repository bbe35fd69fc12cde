"""The records of the backward labelling, and the hash table that holds them."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Records = NDArray[Any]
Ints = NDArray[np.int64]

FAR = 2**40  # seconds or metres where no road leads; a few can be added without overflow
NONE = -1


def compiled(function: F) -> F:
    """Compiled once a process and never cached, so it needs no folder and cannot go stale.

    Nothing here allocates, and counting references to the arrays would cost more than the work.
    """
    return cast(F, numba.njit(function, nogil=True, error_model="numpy", _nrt=False))


def _record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# The end of a trip: from its first visit so far to the station.
LABEL = _record(
    riders="i8",  # a bit for each request
    visited="i8",  # a bit for each stop that several requests could use
    wanted="i8",  # likewise, the stops where a further rider could still board
    metres="i8",
    room="i8",  # free seats
    cost="f8",  # of the riders, less their prizes, if the trip arrives at the network's deadline
    waiting="f8",  # the cost of each second that it arrives before then
    bound="f8",  # no completed trip costs less; infinite once the label is dominated
    stop="i4",
    ride="i4",  # seconds from the stop to the station
    earliest="i4",  # arrival
    latest="i4",
    closes="i4",  # no further rider's window closes on a trip that reaches the stop by then
    parent="i4",
    step="i4",  # the boarding that made it; in a completed trip, the depot
    next="i4",  # in the hash table
)
PARTY = _record(
    bit="i8",
    seats="i8",
    opens="i8",
    closes="i8",
    earliest="i8",
    first_boarding="i8",
    end_boarding="i8",
    riding="f8",
    waiting="f8",
)
# `cost` is the walk and the wait from the deadline on, less the request's prize.
BOARDING = _record(stop="i8", cost="f8")
# The approach is the least over all depots and chains of stops.
PLACE = _record(bit="i8", approach_seconds="i8", approach_metres="i8")


class Network(NamedTuple):
    """The trips of one kind of vehicle that reach one station by one deadline."""

    parties: Records
    boardings: Records
    places: Records
    depots: Ints
    seconds: Ints
    metres: Ints
    quickest: Ints  # over any chain of stops: a direct leg is no bound without the triangle inequality
    profits: NDArray[np.float64]  # scratch: what each party could save at most
    counted: NDArray[np.float64]  # scratch: what a label's bound allows for each party and its seats
    shift_start: int
    deadline: int
    longest: int
    min_metres: int
    max_metres: int
    per_second: float
    per_metre: float
    meets_trains: bool


class Table(NamedTuple):
    """Labels, chained by their riders and their stop. The row after the last is scratch."""

    rows: Records
    heads: NDArray[np.int32]
    size: Ints


def new_table(capacity: int) -> Table:
    heads = np.full(1 << capacity.bit_length(), NONE, np.int32)
    return Table(np.zeros(capacity, LABEL), heads, np.zeros(1, np.int64))


@compiled
def bucket(table: Table, label: Any) -> int:
    mixed = (label.riders * 61 + label.stop) * 0x2545F4914F6CDD1D
    return int((mixed ^ (mixed >> 29) ^ (mixed >> 43)) & (len(table.heads) - 1))


@compiled
def append(table: Table) -> None:
    """Make the scratch row the last row."""
    label = table.rows[table.size[0]]
    chain = bucket(table, label)
    label.next, table.heads[chain] = table.heads[chain], table.size[0]
    table.size[0] += 1


@compiled
def refill(table: Table, size: int) -> None:
    """Chain the first rows afresh."""
    table.size[0] = 0
    for _ in range(size):
        append(table)


def best_of(table: Table, most: int, limit: float) -> tuple[Records, float]:
    """The rows bounded below `limit`, `most` at most; and a limit below which none was left out."""
    rows = table.rows[: table.size[0]]
    bounds = rows["bound"]
    kept = np.flatnonzero(bounds < limit)
    if len(kept) > most:
        ranked = kept[np.argpartition(bounds[kept], most)]
        kept, limit = np.sort(ranked[:most]), float(bounds[ranked[most]])
    return rows[kept], limit


def thin(table: Table, most: int, limit: float) -> float:
    """Make room by keeping only `best_of` the table. Returns the new limit."""
    kept, limit = best_of(table, most, limit)
    table.rows[: len(kept)] = kept
    table.heads.fill(NONE)
    refill(table, len(kept))
    return limit
