"""Undo from a log. Whoever changes a row of a routing gets it through an `edit_` kernel."""

from drt_engine._kernels.core.routing import COMMITTED, NOW, Boarding, Routing, Trip, Vehicle
from drt_engine._kernels.jit import kernel


@kernel
def edit_boarding(routing: Routing, index: int) -> Boarding:
    row, journal = routing.boardings[index], routing.journal
    if not row.saved:
        journal.boardings[journal.boarding_count] = row
        journal.boarding_ids[journal.boarding_count] = index
        journal.boarding_count += 1
        row.saved = True
    return row


@kernel
def edit_trip(routing: Routing, index: int) -> Trip:
    row, journal = routing.trips[index], routing.journal
    if not row.saved:
        journal.trips[journal.trip_count] = row
        journal.trip_ids[journal.trip_count] = index
        journal.trip_count += 1
        row.saved = True
    return row


@kernel
def edit_vehicle(routing: Routing, index: int) -> Vehicle:
    row, journal = routing.vehicles[index], routing.journal
    if not row.saved:
        journal.vehicles[journal.vehicle_count] = row
        journal.vehicle_ids[journal.vehicle_count] = index
        journal.vehicle_count += 1
        row.saved = True
    return row


@kernel
def sort_idle_first(routing: Routing, index: int) -> None:
    """Keep a vehicle among the idle ones of its kind exactly while it has no trip."""
    vehicle, place = routing.vehicles[index], routing.idle_first_place[index]
    border = routing.problem.kinds[vehicle.kind].first_vehicle + routing.idle[vehicle.kind]
    if (vehicle.trips == 0) == (place < border):
        return
    if vehicle.trips == 0:
        routing.idle[vehicle.kind] += 1
    else:
        routing.idle[vehicle.kind] -= 1
        border -= 1
    other = routing.idle_first[border]
    routing.idle_first[place], routing.idle_first[border] = other, index
    routing.idle_first_place[other], routing.idle_first_place[index] = place, border


@kernel
def commit(routing: Routing) -> None:
    """Keep all changes since the last commit."""
    journal = routing.journal
    for entry in range(journal.boarding_count):
        routing.boardings[journal.boarding_ids[entry]].saved = False
    for entry in range(journal.trip_count):
        routing.trips[journal.trip_ids[entry]].saved = False
    for entry in range(journal.vehicle_count):
        routing.vehicles[journal.vehicle_ids[entry]].saved = False
    journal.totals[COMMITTED] = routing.totals
    journal.boarding_count = journal.trip_count = journal.vehicle_count = routing.pool_size = 0


@kernel
def undo(routing: Routing) -> None:
    """Take back all changes since the last commit."""
    journal = routing.journal
    for entry in range(journal.boarding_count):
        routing.boardings[journal.boarding_ids[entry]] = journal.boardings[entry]
    for entry in range(journal.trip_count):
        routing.trips[journal.trip_ids[entry]] = journal.trips[entry]
    for entry in range(journal.vehicle_count):
        routing.vehicles[journal.vehicle_ids[entry]] = journal.vehicles[entry]
        sort_idle_first(routing, journal.vehicle_ids[entry])
    journal.totals[NOW] = journal.totals[COMMITTED]
    journal.boarding_count = journal.trip_count = journal.vehicle_count = routing.pool_size = 0
