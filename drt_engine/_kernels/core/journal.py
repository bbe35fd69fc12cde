"""Undo from a log. Whoever changes a row of a routing gets it through an `edit_` kernel."""

from drt_engine._kernels.core.problem import WHOLE_DAY
from drt_engine._kernels.core.routing import (
    COMMITTED,
    HINGES,
    NOW,
    Curve,
    Rider,
    Routing,
    Trip,
    Vehicle,
    Visit,
)
from drt_engine._kernels.jit import kernel


@kernel
def edit_rider(routing: Routing, index: int) -> Rider:
    row, journal = routing.riders[index], routing.journal
    if not row.saved:
        journal.riders[journal.rider_count] = row
        journal.rider_ids[journal.rider_count] = index
        journal.rider_count += 1
        row.saved = True
    return row


@kernel
def edit_visit(routing: Routing, index: int) -> Visit:
    row, journal = routing.visits[index], routing.journal
    if not row.saved:
        journal.visits[journal.visit_count] = row
        journal.visit_ids[journal.visit_count] = index
        journal.visit_count += 1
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
def edit_curve(routing: Routing, index: int) -> Curve:
    row, journal = routing.curves[index], routing.journal
    if not row.saved:
        for place in range(row.count):
            journal.hinges[journal.curve_count * HINGES + place] = routing.hinges[row.first + place]
        journal.curves[journal.curve_count] = row
        journal.curve_ids[journal.curve_count] = index
        journal.curve_count += 1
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
def forget_changes(routing: Routing) -> None:
    journal = routing.journal
    journal.rider_count = journal.visit_count = journal.trip_count = journal.vehicle_count = 0
    journal.curve_count = routing.pool_size = 0


@kernel
def commit(routing: Routing) -> None:
    """Keep all changes since the last commit."""
    journal = routing.journal
    for entry in range(journal.rider_count):
        routing.riders[journal.rider_ids[entry]].saved = False
    for entry in range(journal.visit_count):
        routing.visits[journal.visit_ids[entry]].saved = False
    for entry in range(journal.trip_count):
        routing.trips[journal.trip_ids[entry]].saved = False
    for entry in range(journal.vehicle_count):
        routing.vehicles[journal.vehicle_ids[entry]].saved = False
    for entry in range(journal.curve_count if WHOLE_DAY else 0):
        routing.curves[journal.curve_ids[entry]].saved = False
    routing.totals.gained = 0.0
    journal.totals[COMMITTED] = routing.totals
    forget_changes(routing)


@kernel
def undo(routing: Routing) -> None:
    """Take back all changes since the last commit."""
    journal = routing.journal
    for entry in range(journal.rider_count):
        routing.riders[journal.rider_ids[entry]] = journal.riders[entry]
    for entry in range(journal.visit_count):
        routing.visits[journal.visit_ids[entry]] = journal.visits[entry]
    for entry in range(journal.trip_count):
        routing.trips[journal.trip_ids[entry]] = journal.trips[entry]
    for entry in range(journal.vehicle_count):
        routing.vehicles[journal.vehicle_ids[entry]] = journal.vehicles[entry]
        sort_idle_first(routing, journal.vehicle_ids[entry])
    for entry in range(journal.curve_count if WHOLE_DAY else 0):
        routing.curves[journal.curve_ids[entry]] = curve = journal.curves[entry]
        for place in range(curve.count):
            routing.hinges[curve.first + place] = journal.hinges[entry * HINGES + place]
    journal.totals[NOW] = journal.totals[COMMITTED]
    forget_changes(routing)
