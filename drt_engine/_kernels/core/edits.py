"""Changes that leave a routing whole: opening a trip, and repairing one after a removal."""

from drt_engine._kernels.core.duties import kind_of, retime
from drt_engine._kernels.core.journal import edit_trip, edit_vehicle, edit_visit, sort_idle_first
from drt_engine._kernels.core.pricing import cost_in_place, retime_trip
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, WHOLE_DAY
from drt_engine._kernels.core.routing import Routing, row_after, terminus_of
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.trips import summarise
from drt_engine._kernels.core.visits import empty_trip, remove_visit, unlink
from drt_engine._kernels.jit import kernel

JUST_CHANGED = 48
"""Trips of the journal that are searched for a free row. A ruin seldom changes more."""


@kernel
def join(routing: Routing, vehicle: int, earlier: int, later: int) -> None:
    """Make two trips neighbours in a duty; NONE stands for its start or end."""
    if earlier == NONE:
        edit_vehicle(routing, vehicle).first = later
    else:
        edit_trip(routing, earlier).next = later
    if later == NONE:
        edit_vehicle(routing, vehicle).last = earlier
    else:
        edit_trip(routing, later).previous = earlier


@kernel
def count_trips(routing: Routing, index: int, more: int) -> None:
    vehicle, totals = edit_vehicle(routing, index), routing.totals
    totals.trips += more
    totals.trip_penalties += more * vehicle.trip_penalty
    used = (vehicle.trips + more > 0) - (vehicle.trips > 0)
    totals.used_vehicles += used
    totals.fixed_cost += used * kind_of(routing, index).fixed_cost
    vehicle.trips += more
    sort_idle_first(routing, index)


@kernel
def trip_before(routing: Routing, vehicle: int, following: int) -> int:
    return routing.vehicles[vehicle].last if following == NONE else routing.trips[following].previous


@kernel
def free_trip(routing: Routing) -> int:
    """A row for a trip: one that has just been discarded, or else any that is free."""
    journal = routing.journal
    for entry in range(min(journal.trip_count, JUST_CHANGED)):
        if routing.trips[journal.trip_ids[entry]].vehicle == NONE:
            return journal.trip_ids[entry]
    while routing.trips[routing.next_trip].vehicle != NONE:
        routing.next_trip = row_after(routing, routing.next_trip)
    return routing.next_trip


@kernel
def open_trip(routing: Routing, vehicle: int, following: int, station: int) -> int:
    """Add an empty trip ahead of `following` (NONE: last). `link` its riders, then `schedule_trip` it."""
    index = free_trip(routing)
    trip, end = edit_trip(routing, index), terminus_of(routing, index)
    trip.vehicle, trip.station, trip.arrival, trip.terminus = vehicle, station, NONE, end
    terminus = edit_visit(routing, end)
    terminus.stop, terminus.trip, terminus.previous, terminus.next = station, index, end, end
    join(routing, vehicle, trip_before(routing, vehicle, following), index)
    join(routing, vehicle, index, following)
    count_trips(routing, vehicle, 1)
    return index


@kernel
def retime_before(routing: Routing, vehicle: int, following: int) -> None:
    """Time a rigid duty backwards from where `following` (NONE: its end) has got a new predecessor."""
    if following != NONE:
        retime(routing, following, routing.trips[following].deadline)
    elif routing.vehicles[vehicle].last != NONE:
        retime(routing, routing.vehicles[vehicle].last, kind_of(routing, vehicle).shift_end)


@kernel
def schedule_trip(routing: Routing, index: int) -> None:
    """Time a trip that has been opened and filled. `cost_in_gap` must have found it possible."""
    summarise(routing, index)
    if WHOLE_DAY:
        retime_trip(routing, index)
    else:
        retime_before(routing, routing.trips[index].vehicle, routing.trips[index].next)


@kernel
def discard(routing: Routing, index: int) -> None:
    """Free an empty trip's row, leaving its duty to be timed."""
    trip, totals = edit_trip(routing, index), routing.totals
    join(routing, trip.vehicle, trip.previous, trip.next)
    count_trips(routing, trip.vehicle, -1)
    totals.running_cost -= trip.cost
    totals.short_trips -= trip.short
    totals.excess -= trip.excess
    trip.excess = 0
    trip.vehicle, trip.station, trip.riders, trip.cost, trip.short = NONE, NONE, 0, 0.0, False
    trip.boarding, trip.deadline = NONE, -1  # no request could share it


@kernel
def repair_trip(routing: Routing, index: int) -> None:
    """Time a trip that has lost riders, moving more of them to the pool until every rule holds.

    A shorter ride can pick the others up too late, or need a road that is missing. A trip that vanishes
    gives the next one another origin, or the last one another way to the depot, so that one is
    repaired in turn.
    """
    vehicle = routing.trips[index].vehicle
    kind = kind_of(routing, vehicle)
    while index != NONE:
        trip, first = routing.trips[index], routing.visits[terminus_of(routing, index)].next
        summarise(routing, index)
        if trip.riders == 0:
            following = trip.next
            discard(routing, index)
            index = routing.vehicles[vehicle].last if WHOLE_DAY and following == NONE else following
        elif not fits(trip.seats, kind) and routing.excess_penalty == IMPOSSIBLE:
            unlink(routing, routing.visits[first].first_rider)
        elif cost_in_place(routing, trip, trip) == IMPOSSIBLE:
            last = routing.visits[trip.terminus].previous
            remove_visit(routing, last if WHOLE_DAY and trip.station == NONE else first)
        else:
            break
    if not WHOLE_DAY:
        retime_before(routing, vehicle, index)
    elif index != NONE:
        retime_trip(routing, index)


@kernel
def cancel_trip(routing: Routing, index: int) -> None:
    """Move all of a trip's riders to the pool."""
    empty_trip(routing, index)
    repair_trip(routing, index)


@kernel
def cancel_duty(routing: Routing, vehicle: int) -> None:
    """Move all of a vehicle's riders to the pool."""
    while routing.vehicles[vehicle].last != NONE:
        empty_trip(routing, routing.vehicles[vehicle].last)
        discard(routing, routing.vehicles[vehicle].last)
