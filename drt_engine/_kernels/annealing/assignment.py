"""Gives the duties to the vehicles, and so to the depots, as a matching of least cost.

A chain of exchanges between many vehicles can pay although each exchange alone does not.
"""

from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.edits import count_trips
from drt_engine._kernels.core.journal import edit_trip, edit_vehicle, undo
from drt_engine._kernels.core.pricing import cost_of_duty, retime_duty
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, OPERATOR, VehicleKind
from drt_engine._kernels.core.rng import Rng, below
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.rules import excess_seats, has_spaces
from drt_engine._kernels.core.stints import spread_breaks
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

MOST_DUTIES, MOST_IDLE = 128, 512
"""In one matching. A larger fleet is sampled."""


class Duty(Struct):
    """A row of the matching. Its present vehicle is the column with the same number."""

    first: Int32
    last: Int32
    trips: Int32
    potential: float


class Column(Struct):
    vehicle: Int32
    duty: Int32  # that it is given, or NONE
    potential: float
    # In the search for an augmenting path.
    distance: float
    reached_from: Int32  # a column, or NONE for the duty that is being added
    settled: bool


class Assignment(Struct):
    duties: Array[Duty]
    columns: Array[Column]
    costs: Array[float]  # by duty, then by column
    duty_count: int
    column_count: int


def new_assignment(routing: Routing) -> Assignment:
    """With only one kind there is nothing to choose, and it gets no rows."""
    fleet = len(routing.vehicles) * (len(routing.idle) > 1)
    duties, columns = min(fleet, MOST_DUTIES), min(fleet, MOST_DUTIES + MOST_IDLE)
    return Assignment(
        duties=Array(Duty, duties), columns=Array(Column, columns), costs=Array(float, duties * columns)
    )


@kernel
def adopt_breaks(routing: Routing, duty: Duty, kind: VehicleKind) -> bool:
    """Fit a duty's stints to a kind of vehicle. False if it has the same breaks."""
    if not OPERATOR or kind_of(routing, routing.trips[duty.first].vehicle).first_stint == kind.first_stint:
        return False
    spread_breaks(routing, duty.first, 0, kind)
    return True


@kernel
def duty_cost(routing: Routing, duty: Duty, kind: VehicleKind) -> float:
    """What a duty would cost on a vehicle of some kind, without the fixed cost."""
    if duty.trips > kind.max_trips:
        return IMPOSSIBLE
    index, cost = duty.first, 0.0
    while index != NONE:
        trip = routing.trips[index]
        excess = excess_seats(trip.seats, kind)
        if excess > trip.excess or (OPERATOR and not has_spaces(trip.spaces, kind)):
            return IMPOSSIBLE
        index, cost = trip.next, cost + (routing.excess_penalty * excess if excess else 0.0)
    changed = adopt_breaks(routing, duty, kind)
    cost += cost_of_duty(routing, duty.first, duty.last, kind)
    if changed:
        undo(routing)
    return cost


@kernel
def add_column(assignment: Assignment, vehicle: int) -> None:
    column = assignment.columns[assignment.column_count]
    column.vehicle, column.duty, column.potential = vehicle, NONE, 0.0
    assignment.column_count += 1


@kernel
def list_vehicles(routing: Routing, assignment: Assignment, rng: Rng) -> None:
    """Choose the duties, at random if there are too many, and then some idle vehicles of each kind."""
    assignment.column_count, unseen = 0, routing.totals.used_vehicles
    for index in range(len(routing.vehicles)):
        vehicle = routing.vehicles[index]
        if vehicle.trips and below(rng, unseen) < len(assignment.duties) - assignment.column_count:
            duty = assignment.duties[assignment.column_count]
            duty.first, duty.last, duty.trips, duty.potential = (
                vehicle.first,
                vehicle.last,
                vehicle.trips,
                0.0,
            )
            add_column(assignment, index)
        unseen -= vehicle.trips > 0
    assignment.duty_count, kinds = assignment.column_count, len(routing.idle)
    start, share = below(rng, kinds), min(assignment.duty_count, max(MOST_IDLE // kinds, 1))
    for turn in range(kinds):
        kind = (start + turn) % kinds
        for place in range(min(routing.idle[kind], share, len(assignment.columns) - assignment.column_count)):
            add_column(assignment, routing.idle_first[routing.problem.kinds[kind].first_vehicle + place])


@kernel
def price_duties(routing: Routing, assignment: Assignment) -> None:
    """Each cost is the change from the duty's present one, which keeps large fixed costs out of the sums."""
    for row in range(assignment.duty_count):
        duty, own = assignment.duties[row], kind_of(routing, assignment.columns[row].vehicle)
        now, last_kind, change = duty_cost(routing, duty, own), NONE, 0.0
        for column in range(assignment.column_count):
            kind = routing.vehicles[assignment.columns[column].vehicle].kind
            if kind != last_kind:
                other, last_kind = routing.problem.kinds[kind], kind
                change = (duty_cost(routing, duty, other) - now) + (other.fixed_cost - own.fixed_cost)
            assignment.costs[row * assignment.column_count + column] = change


@kernel
def nearest_column(assignment: Assignment, row: int, source: int, distance: float) -> int:
    """One step of Dijkstra's search, from a duty that is `distance` away by way of the column `source`."""
    nearest, least, count = NONE, IMPOSSIBLE, assignment.column_count
    for turn in range(count):
        index = row + turn if row + turn < count else row + turn - count  # in a tie, a duty stays
        column = assignment.columns[index]
        if column.settled:
            continue
        reduced = assignment.costs[row * count + index] - assignment.duties[row].potential - column.potential
        if distance + reduced < column.distance:
            column.distance, column.reached_from = distance + reduced, source
        if column.distance < least:
            nearest, least = index, column.distance
    return nearest


@kernel
def add_duty(assignment: Assignment, row: int) -> None:
    """The Hungarian method: add one duty to a cheapest matching of the earlier ones, by the shortest path."""
    columns = assignment.columns
    for index in range(assignment.column_count):
        columns[index].distance, columns[index].settled = IMPOSSIBLE, False
    end = nearest_column(assignment, row, NONE, 0.0)
    while columns[end].duty != NONE:
        columns[end].settled = True
        end = nearest_column(assignment, columns[end].duty, end, columns[end].distance)
    assignment.duties[row].potential += columns[end].distance
    for index in range(assignment.column_count):
        if columns[index].settled:
            gain = columns[end].distance - columns[index].distance
            assignment.duties[columns[index].duty].potential += gain
            columns[index].potential -= gain
    while end != NONE:
        source = columns[end].reached_from
        columns[end].duty, end = row if source == NONE else columns[source].duty, source


@kernel
def hand_over(routing: Routing, duty: Duty, index: int) -> None:
    """Give a duty to a vehicle that has none."""
    vehicle, trip = edit_vehicle(routing, index), duty.first
    vehicle.first, vehicle.last = duty.first, duty.last
    adopt_breaks(routing, duty, kind_of(routing, index))
    count_trips(routing, index, duty.trips)
    while trip != NONE:
        row = edit_trip(routing, trip)
        row.vehicle, row.arrival, trip = index, NONE, row.next  # with no arrival, none is skipped in retiming
    retime_duty(routing, index)


@kernel
def assign_duties(routing: Routing, assignment: Assignment, rng: Rng, least_saving: float) -> bool:
    """Give the duties to the vehicles that run them most cheaply, if that saves more than `least_saving`.

    The routing must be committed.
    """
    list_vehicles(routing, assignment, rng)
    price_duties(routing, assignment)
    for row in range(assignment.duty_count):
        add_duty(assignment, row)
    columns, change = assignment.columns, 0.0
    for index in range(assignment.column_count):
        if columns[index].duty != NONE:
            change += assignment.costs[columns[index].duty * assignment.column_count + index]
    if change >= -least_saving:
        return False
    for index in range(assignment.duty_count):
        if columns[index].duty != index:
            vehicle = edit_vehicle(routing, columns[index].vehicle)
            vehicle.first = vehicle.last = NONE
            count_trips(routing, columns[index].vehicle, -vehicle.trips)
    for index in range(assignment.column_count):
        if columns[index].duty != NONE and columns[index].duty != index:
            hand_over(routing, assignment.duties[columns[index].duty], columns[index].vehicle)
    return True
