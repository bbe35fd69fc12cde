"""One plan for several threads. Each works on a copy, and they exchange the rows that they change.

A change rewrites every row whose figures rest on it. So two changes that have no row in common can both be
made, and their totals add up.
"""

from drt_engine._kernels.core.journal import commit, sort_idle_first
from drt_engine._kernels.core.problem import WHOLE_DAY
from drt_engine._kernels.core.routing import COMMITTED, NOW, Routing, Totals, Vehicle
from drt_engine._kernels.jit import Array, Int32, Struct, exchange, kernel, peek

RIDER, VISIT, TRIP, VEHICLE, CURVE = range(5)
TABLE_BITS = 3

LOCK, WRITTEN, PAUSED = 0, 8, 16
"""The cells of `Common.signals`, each on a cache line of its own."""

LOG_LENGTH = 1 << 14
"""Changed rows that are remembered. A thread that has missed more copies the whole plan."""

PATIENCE = 20_000
"""Looks at the lock, some microseconds, after which its holder is taken to have lost its core."""


class Common(Struct):
    routing: Routing  # the plan that counts. Only the holder of the lock may touch it
    log: Array[Int32]  # a ring of changed rows: the row, then TABLE_BITS for its table
    signals: Array[int]
    temperature: float


def new_common(routing: Routing, threads: int = 1) -> Common:
    """With one thread it has no log, and is never used."""
    return Common(
        routing=routing, log=Array(Int32, LOG_LENGTH * (threads > 1)), signals=Array(int, PAUSED + 1)
    )


@kernel
def lock(common: Common) -> bool:
    """False if another thread keeps it for too long. Nobody waits for a thread that is not running."""
    looks = 0
    while peek(common.signals, LOCK) or exchange(common.signals, LOCK, 1):
        looks += 1
        if looks > PATIENCE:
            return False
    return True


@kernel
def copy_row(source: Routing, target: Routing, table: int, row: int) -> None:
    if table == RIDER:
        target.riders[row] = source.riders[row]
    elif table == VISIT:
        target.visits[row] = source.visits[row]
    elif table == TRIP:
        target.trips[row] = source.trips[row]
    elif table == VEHICLE:
        target.vehicles[row] = source.vehicles[row]
        sort_idle_first(target, row)
    elif WHOLE_DAY:
        target.curves[row] = curve = source.curves[row]
        for place in range(curve.first, curve.first + curve.count):
            target.hinges[place] = source.hinges[place]


@kernel
def copy_totals(source: Routing, target: Routing) -> None:
    target.journal.totals[NOW] = target.journal.totals[COMMITTED] = source.totals


@kernel
def copy_plan(source: Routing, target: Routing) -> None:
    """Both must be committed."""
    requests = len(source.riders)
    for table, rows in enumerate(
        (requests, 2 * requests, requests, len(source.vehicles), len(source.curves))
    ):
        for row in range(rows):
            copy_row(source, target, table, row)
    copy_totals(source, target)


@kernel
def differs(one: Vehicle, other: Vehicle) -> bool:
    return one.first != other.first or one.last != other.last or one.trips != other.trips


@kernel
def has_edited(routing: Routing, table: int, row: int) -> bool:
    if table == RIDER:
        return routing.riders[row].saved
    if table == VISIT:
        return routing.visits[row].saved
    if table == TRIP:
        return routing.trips[row].saved
    if table == CURVE:
        return routing.curves[row].saved
    for entry in range(routing.journal.vehicle_count):  # a ruin lists vehicles that it does not change
        if routing.journal.vehicle_ids[entry] == row:
            return differs(routing.journal.vehicles[entry], routing.vehicles[row])
    return False


@kernel
def logged(common: Common, place: int) -> tuple[int, int]:
    """A table and its row."""
    entry = common.log[place & LOG_LENGTH - 1]
    return entry & (1 << TABLE_BITS) - 1, entry >> TABLE_BITS


@kernel
def clashes(routing: Routing, common: Common, known: int) -> bool:
    """Whether the log after its first `known` entries has a row that this routing has changed too."""
    written = common.signals[WRITTEN]
    for place in range(known, written):
        table, row = logged(common, place)
        if written - known > LOG_LENGTH // 2 or has_edited(routing, table, row):
            return True
    return False


@kernel
def add_change(totals: Totals, before: Totals, after: Totals) -> None:
    totals.running_cost += after.running_cost - before.running_cost
    totals.fixed_cost += after.fixed_cost - before.fixed_cost
    totals.trip_penalties += after.trip_penalties - before.trip_penalties
    totals.served += after.served - before.served
    totals.excess += after.excess - before.excess
    totals.visits += after.visits - before.visits
    totals.trips += after.trips - before.trips
    totals.used_vehicles += after.used_vehicles - before.used_vehicles


@kernel
def write_row(routing: Routing, common: Common, table: int, row: int) -> None:
    copy_row(routing, common.routing, table, row)
    common.log[common.signals[WRITTEN] & LOG_LENGTH - 1] = row << TABLE_BITS | table
    common.signals[WRITTEN] += 1


@kernel
def commit_to(routing: Routing, common: Common) -> None:
    """Commit, and make the same change to the common plan."""
    journal = routing.journal
    riders, visits, trips = journal.rider_count, journal.visit_count, journal.trip_count
    vehicles, curves = journal.vehicle_count, journal.curve_count
    add_change(common.routing.totals, journal.totals[COMMITTED], routing.totals)
    commit(routing)
    for entry in range(riders):
        write_row(routing, common, RIDER, journal.rider_ids[entry])
    for entry in range(visits):
        write_row(routing, common, VISIT, journal.visit_ids[entry])
    for entry in range(trips):
        write_row(routing, common, TRIP, journal.trip_ids[entry])
    for entry in range(curves):
        write_row(routing, common, CURVE, journal.curve_ids[entry])
    for entry in range(vehicles):
        if differs(journal.vehicles[entry], routing.vehicles[journal.vehicle_ids[entry]]):
            write_row(routing, common, VEHICLE, journal.vehicle_ids[entry])
