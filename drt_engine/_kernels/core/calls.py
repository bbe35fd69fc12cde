"""One trip of a whole day on its own: a boarding, visits at which some get off and some on, an arrival."""

from drt_engine._kernels.core.journal import edit_visit
from drt_engine._kernels.core.problem import HORIZON, NEVER, NO_ROAD, NONE, OPERATOR, Problem, metres_between
from drt_engine._kernels.core.routing import Routing, Trip, Visit
from drt_engine._kernels.core.rules import driving_cost, most_spaces, riders_cost, second_cost, shifted_window
from drt_engine._kernels.jit import kernel


@kernel
def joined(visit: Visit, amount: int) -> int:
    """By how much a visit changes the persons aboard, or the seats taken."""
    return -amount if visit.home else amount


@kernel
def boarding_time(visit: Visit) -> int:
    return visit.boarding_seconds if OPERATOR else 0


@kernel
def leg_seconds(problem: Problem, place: int, stop: int, boarding: int) -> tuple[int, int]:
    """The seconds from one call to the next, and how many of the `boarding` seconds are still to come.

    Those who get off and those who get on at one stop have one time, so their boarding counts on leaving it.
    """
    if OPERATOR and place == stop:
        return 0, boarding
    return problem.seconds[place, stop] + boarding, 0


@kernel
def final_leg(problem: Problem, stop: int, station: int) -> int:
    """The seconds from a trip's last visit to its end."""
    return problem.dwell[stop] if station == NONE else problem.seconds[stop, station]


@kernel
def add_up_limits(routing: Routing, trip: Trip, head: int, rest: int) -> tuple[int, int, int]:
    """The most spaces taken, and the earliest boarding and latest arrival that the longest rides allow.

    The first stop is `head` seconds after the trip's first call, and `rest` before its end.
    """
    problem, at = routing.problem, routing.visits[trip.terminus].next
    place, since, lingering, load, spaces = routing.visits[at].stop, 0, 0, 0, 0
    opens, ready, ends_by, latest = -NEVER, 0, NEVER, NEVER
    while at != trip.terminus:
        visit = routing.visits[at]
        leg, lingering = leg_seconds(problem, place, visit.stop, lingering)
        since, lingering = min(since + leg, NO_ROAD), lingering + visit.boarding_seconds
        opens, spaces = max(opens, visit.opens - since), spaces | visit.spaces
        if visit.home:
            load += visit.spaces
            ready = NEVER if head + since > visit.max_ride else max(ready, opens + since - visit.max_ride)
        else:
            ends_by = min(ends_by, since + visit.max_ride)
        latest = min(latest, visit.closes - since + ends_by)
        place, at = visit.stop, visit.next
    return peak_spaces(routing, trip, load) if spaces else 0, NEVER if rest > ends_by else ready, latest


@kernel
def peak_spaces(routing: Routing, trip: Trip, load: int) -> int:
    """The most of each space that are taken at once, if `load` are at the boarding."""
    peak, at = load, routing.visits[trip.terminus].next
    while at != trip.terminus:
        visit = routing.visits[at]
        if visit.spaces:
            load += joined(visit, visit.spaces)
            peak = most_spaces(peak, load)
        at = visit.next
    return peak


@kernel
def add_up_calls(routing: Routing, trip: Trip) -> int:
    """A trip's totals from the ring at its terminus, which is only read. Returns the seats that board."""
    problem, at = routing.problem, routing.visits[trip.terminus].next
    first = place = routing.visits[at].stop
    visits = riders = since = metres = walked = ridden = load = peak = aboard = 0
    home_persons = home_seats = home_weight = wait_weight = due = 0
    # Windows count from the first stop, as if the bus did not hold.
    opens, closes, ready, boards_by, earliest, latest = -NEVER, NEVER, 0, NEVER, 0, HORIZON
    boarding, station, lingering = NONE, NONE, 0
    while at != trip.terminus:
        visit = routing.visits[at]
        leg, lingering = leg_seconds(problem, place, visit.stop, lingering)
        since, lingering = min(since + leg, NO_ROAD), lingering + boarding_time(visit)
        metres += metres_between(problem, place, visit.stop)
        opens, closes = max(opens, visit.opens - since), min(closes, visit.closes - since)
        if visit.home:
            boarding, ready, boards_by = (
                visit.station,
                max(ready, visit.earliest),
                min(boards_by, visit.latest),
            )
            home_persons, home_seats = home_persons + visit.persons, home_seats + visit.seats
            home_weight += visit.wait_weight
        else:
            station, earliest, latest = (
                visit.station,
                max(earliest, visit.earliest),
                min(latest, visit.latest),
            )
            wait_weight, aboard = wait_weight + visit.wait_weight, aboard + visit.persons
        due, ridden = due + joined(visit, visit.due), ridden - joined(visit, visit.persons) * since
        load += joined(visit, visit.seats)
        visits, riders, walked, peak = (
            visits + 1,
            riders + visit.riders,
            walked + visit.walk_seconds,
            max(peak, load),
        )
        place, at = visit.stop, visit.next
    trip.visits, trip.riders, trip.seats = visits, riders, home_seats + peak
    trip.boarding, trip.station, trip.ready, trip.latest = boarding, station, ready, latest
    trip.home_persons, trip.home_weight, trip.wait_weight = home_persons, home_weight, wait_weight
    if visits == 0:
        return 0
    trip.first_stop = first if boarding == NONE else boarding
    trip.last_place = place if station == NONE else station
    head, rest = problem.seconds[trip.first_stop, first], since + final_leg(problem, place, station)
    if OPERATOR:
        rest = min(rest + lingering, NO_ROAD)
        trip.spaces, least_ready, most_latest = add_up_limits(routing, trip, head, rest)
        trip.ready, trip.latest = ready, latest = max(ready, least_ready), min(latest, most_latest)
    trip.seconds = head + rest
    trip.metres = (
        metres
        + metres_between(problem, trip.first_stop, first)
        + metres_between(problem, place, trip.last_place)
    )
    trip.earliest = max(earliest, opens + rest, ready + trip.seconds)
    trip.start_by = min(boards_by, closes - head, latest - trip.seconds)
    ridden += home_persons * head + aboard * rest
    waited = due + home_weight * ready - wait_weight * latest
    trip.own_cost = riders_cost(problem, walked, ridden, waited) + driving_cost(
        problem, trip.seconds, trip.metres
    )
    return home_seats


@kernel
def mark_positions(routing: Routing, trip: Trip, load: int) -> None:
    """Tell each position what lies before and after it. `load` is the seats taken at the boarding."""
    problem, place, at = routing.problem, trip.first_stop, routing.visits[trip.terminus].next
    aboard, peak, ride, opens, closes = trip.home_persons, load, trip.seconds, -NEVER, NEVER
    lingering = 0
    while True:
        visit = edit_visit(routing, at)
        visit.aboard, visit.second_cost, visit.peak_before = (
            aboard,
            second_cost(problem, aboard),
            min(peak, 2 * NEVER),
        )
        visit.earliest_before, visit.latest_before = opens, closes
        if at == trip.terminus:
            break
        leg, lingering = leg_seconds(problem, place, visit.stop, lingering)
        visit.ride = ride = max(ride - leg, 0)
        lingering += boarding_time(visit)
        visit.leg_metres = metres_between(problem, place, visit.stop)
        first, last = shifted_window(visit.opens, visit.closes, ride)
        opens, closes = max(opens, first), min(closes + problem.max_hold, last)
        aboard, load = aboard + joined(visit, visit.persons), load + joined(visit, visit.seats)
        peak, place, at = max(peak, load), visit.stop, visit.next
    peak, opens, closes = load, -NEVER, NEVER
    while True:
        visit.peak_from, visit.earliest_from, visit.latest_from = min(peak, 2 * NEVER), opens, closes
        if visit.previous == trip.terminus:
            return
        visit = routing.visits[visit.previous]
        first, last = shifted_window(visit.opens, visit.closes, visit.ride)
        opens, closes = max(opens - problem.max_hold, first), min(closes, last)
        load -= joined(visit, visit.seats)
        peak = max(peak, load)
