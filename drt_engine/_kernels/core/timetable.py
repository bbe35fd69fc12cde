"""The final times of a whole day's duties, exact under every rule."""

from drt_engine._kernels.core.curves import flat
from drt_engine._kernels.core.differences import (
    CLOCK,
    System,
    add_event,
    at_most,
    clear_system,
    earliest_times,
    minimise,
    new_system,
)
from drt_engine._kernels.core.duties import approach_cost, duration_from, kind_of, set_cost
from drt_engine._kernels.core.journal import edit_trip
from drt_engine._kernels.core.problem import HORIZON, NONE, OPERATOR, empty_seconds, metres_between
from drt_engine._kernels.core.routing import Routing, Trip
from drt_engine._kernels.core.rules import driving_cost
from drt_engine._kernels.core.stints import first_departure, stint_of
from drt_engine._kernels.core.timing import rests_after, way_on
from drt_engine._kernels.jit import Array, Int32, Struct, kernel


class Timetable(Struct):
    """A trip has an event for its first call and for each visit, timed by when the trip would end."""

    system: System
    first_event: Array[Int32]  # by trip
    times: Array[Int32]  # by request: when its visit is


def new_timetable(requests: int) -> Timetable:
    return Timetable(
        system=new_system(2 * requests + 1, 13 * requests + 2),
        first_event=Array(Int32, requests),
        times=Array(Int32, requests),
    )


@kernel
def within(system: System, event: int, opens: int, closes: int) -> None:
    at_most(system, CLOCK, event, -opens)
    at_most(system, event, CLOCK, closes)


@kernel
def add_trip(routing: Routing, system: System, trip: Trip) -> int:
    """A trip's events and the rules among them. Returns the first."""
    problem, first = routing.problem, add_event(system)
    within(system, first, trip.ready + trip.seconds, trip.start_by + trip.seconds)
    for _ in range(trip.visits):
        add_event(system)
    place, event, at = trip.first_stop, first, routing.visits[trip.terminus].next
    while at != trip.terminus:
        visit, event = routing.visits[at], event + 1
        if OPERATOR and visit.home:
            at_most(system, event, first, visit.max_ride - (trip.seconds - visit.ride))
        elif OPERATOR:
            at_most(system, first + trip.visits, event, visit.max_ride - visit.ride)
        at_most(system, event - 1, event, 0)
        at_most(system, event, event - 1, problem.max_hold * (visit.stop != place))
        opens, closes = visit.opens + visit.ride, visit.closes + visit.ride
        if visit.next == trip.terminus:
            opens, closes = max(opens, trip.earliest), min(closes, trip.latest)
        within(system, event, opens, closes)
        place, at = visit.stop, visit.next
    approach = empty_seconds(problem, trip.origin, trip.first_stop)
    at_most(system, event, first, problem.max_trip_seconds - approach - trip.seconds)
    return first


@kernel
def add_duty(routing: Routing, timetable: Timetable, vehicle: int) -> None:
    problem, system, kind = routing.problem, timetable.system, kind_of(routing, vehicle)
    trip = routing.trips[routing.vehicles[vehicle].first]
    index, before, rest = routing.vehicles[vehicle].first, CLOCK, first_departure(problem, kind, trip.stint)
    clear_system(system)
    while index != NONE:
        stint, trip = stint_of(problem, kind, trip.stint), routing.trips[index]
        timetable.first_event[index] = first = add_trip(routing, system, trip)
        duration = duration_from(problem, trip, trip.origin)
        if trip.previous != NONE and rests_after(routing, routing.trips[trip.previous], index):
            at_most(system, before, CLOCK, stint.closes)
            at_most(system, CLOCK, first, -stint_of(problem, kind, trip.stint).opens - duration)
            rest = max(rest, stint.rest)
        at_most(system, before, first, -rest - duration)
        index, before, rest = trip.next, first + trip.visits, problem.layover
    at_most(system, before, CLOCK, kind.shift_end - way_on(routing, trip, NONE, kind))


@kernel
def add_prices(routing: Routing, timetable: Timetable, vehicle: int, wait: float, ride: float) -> None:
    """The forces of a price on each second of waiting, and of holding with a person aboard."""
    events, index = timetable.system.events, routing.vehicles[vehicle].first
    while index != NONE:
        trip, event = routing.trips[index], timetable.first_event[index]
        events[event].force += wait * trip.home_weight
        events[event + trip.visits].force -= wait * trip.wait_weight
        at = routing.visits[trip.terminus].next
        while at != trip.terminus:
            events[event].force -= ride * routing.visits[at].aboard
            events[event + 1].force += ride * routing.visits[at].aboard
            event, at = event + 1, routing.visits[at].next
        index = trip.next


@kernel
def bounds_of(routing: Routing, trip: Trip) -> tuple[bool, bool]:
    """Whether its riders set a trip any earliest time, and any latest."""
    below, above, at = False, False, routing.visits[trip.terminus].next
    while at != trip.terminus:
        visit = routing.visits[at]
        below |= visit.opens > 0 or visit.earliest > 0
        above |= visit.closes < HORIZON or visit.latest < HORIZON
        at = visit.next
    return below, above


@kernel
def add_preferences(routing: Routing, timetable: Timetable, vehicle: int) -> None:
    """A trip to a train runs late and one from a train early, unless only an end of the day would stop it."""
    duty, kind = routing.vehicles[vehicle], kind_of(routing, vehicle)
    last_bounded = duty.last
    while (
        kind.shift_end == HORIZON
        and last_bounded != NONE
        and not bounds_of(routing, routing.trips[last_bounded])[1]
    ):
        last_bounded = routing.trips[last_bounded].previous
    index, below, above = duty.first, kind.shift_start > 0, last_bounded != NONE
    while index != NONE:
        trip = routing.trips[index]
        below |= bounds_of(routing, trip)[0]
        late = above and (trip.boarding == NONE or not below)
        for event in range(timetable.first_event[index], timetable.first_event[index] + trip.visits + 1):
            timetable.system.events[event].force = -1.0 if late else 1.0
        above, index = above and index != last_bounded, trip.next


@kernel
def note_times(routing: Routing, timetable: Timetable, index: int) -> None:
    """Give a trip and its riders their times, and the trip its cost at those."""
    problem, events, trip = routing.problem, timetable.system.events, edit_trip(routing, index)
    event, at, held = timetable.first_event[index], routing.visits[trip.terminus].next, 0
    start, trip.arrival = events[event].time - trip.seconds, events[event + trip.visits].time
    trip.departure = start - empty_seconds(problem, trip.origin, trip.first_stop)
    while at != trip.terminus:
        visit, event = routing.visits[at], event + 1
        held += visit.aboard * (events[event].time - events[event - 1].time)
        row, at = visit.first_rider, visit.next
        while row != NONE:
            timetable.times[row], row = events[event].time - visit.ride, routing.riders[row].next
    waited = trip.home_weight * (start - trip.ready) + trip.wait_weight * (trip.latest - trip.arrival)
    cost = (
        trip.own_cost
        + approach_cost(routing, trip, trip.origin)
        + problem.wait * waited
        + problem.ride * held
    )
    depot = kind_of(routing, trip.vehicle).return_depot
    if trip.next == NONE and depot != NONE:
        metres = metres_between(problem, trip.last_place, depot)
        cost += driving_cost(problem, empty_seconds(problem, trip.last_place, depot), metres)
    set_cost(routing, trip, cost)


@kernel
def time_duty(routing: Routing, timetable: Timetable, vehicle: int) -> None:
    """Time a duty for the least cost, then for the least holding with riders aboard, then by preference.

    The routing is then fit only to be written down, until this is undone.
    """
    problem, system, index = routing.problem, timetable.system, routing.vehicles[vehicle].first
    if index == NONE:
        return
    add_duty(routing, timetable, vehicle)
    earliest_times(system)
    add_prices(routing, timetable, vehicle, problem.wait, problem.ride)
    minimise(system, flat(problem))
    add_prices(routing, timetable, vehicle, 0.0, 1.0)
    minimise(system, 0.5)
    add_preferences(routing, timetable, vehicle)
    minimise(system, 0.5)
    while index != NONE:
        note_times(routing, timetable, index)
        index = routing.trips[index].next


@kernel
def make_timetable(routing: Routing, timetable: Timetable) -> None:
    for vehicle in range(len(routing.vehicles)):
        time_duty(routing, timetable, vehicle)
