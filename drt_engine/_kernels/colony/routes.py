"""Steps 2.2 to 3 for one trip: the ant orders its requests, and the DP gives them their stops."""

from drt_engine._kernels.colony.ant import NEXT, SO_FAR, Ant
from drt_engine._kernels.colony.fleet import find_vehicle
from drt_engine._kernels.colony.moves import choose_edge
from drt_engine._kernels.colony.stops import choose_stops
from drt_engine._kernels.colony.trails import update_locally
from drt_engine._kernels.core.duties import approach_cost, deadline_before, kind_of
from drt_engine._kernels.core.edits import open_trip, schedule_trip, trip_before
from drt_engine._kernels.core.gaps import cost_in_gap
from drt_engine._kernels.core.journal import commit
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import uniform
from drt_engine._kernels.core.routing import terminus_of
from drt_engine._kernels.core.solution import idle_vehicles
from drt_engine._kernels.core.visits import link
from drt_engine._kernels.jit import kernel


@kernel
def visit(ant: Ant, edge: int) -> None:
    """Walk an edge: its request boards ahead of the others, as in the NEXT draft."""
    routing, row = ant.routing, ant.graph.target[edge]
    ant.drafts[SO_FAR] = ant.drafts[NEXT]
    draft = ant.drafts[SO_FAR]
    stage = ant.choice.stages[draft.riders - 1]
    stage.request, stage.candidate = row, ant.candidate
    ant.edges[row], ant.stamps[draft.first_stop] = edge, ant.stamp
    ant.unvisited -= 1
    ant.unseated -= routing.problem.requests[row].seats
    routing.shortfall_penalty = IMPOSSIBLE
    if cost_in_gap(routing, draft, ant.vehicle, ant.following) < IMPOSSIBLE:
        ant.valid = draft.riders
    routing.shortfall_penalty = 0.0


@kernel
def grow_trip(ant: Ant, edge: int) -> None:
    """Walk on from a first edge until no request is allowed, or the rest are needed for idle vehicles."""
    routing = ant.routing
    ant.others_idle = idle_vehicles(routing) - (routing.vehicles[ant.vehicle].trips == 0)
    ant.stamp += 1
    ant.valid = 0
    due = routing.problem.requests[ant.graph.target[edge]].latest
    ant.only_due = due if uniform(ant.rng) > ant.mixing else NONE
    while edge != NONE:
        visit(ant, edge)
        edge = choose_edge(ant, ant.graph.target[edge]) if ant.unvisited > ant.others_idle else NONE


@kernel
def can_follow(ant: Ant) -> bool:
    """Whether the vehicle's next trip keeps its limits if it has to start from this one's station."""
    routing, station = ant.routing, ant.drafts[SO_FAR].station
    return ant.following == NONE or approach_cost(routing, routing.trips[ant.following], station) < IMPOSSIBLE


@kernel
def settle_stops(ant: Ant) -> int:
    """Step 3. Returns the riders kept: if no stops suit them all, those who made a valid trip."""
    routing, kind, draft = ant.routing, kind_of(ant.routing, ant.vehicle), ant.drafts[SO_FAR]
    previous = trip_before(routing, ant.vehicle, ant.following)
    deadline = deadline_before(routing, ant.following, kind, draft.station)
    if not can_follow(ant):
        return 0
    if choose_stops(routing, ant.choice, draft.riders, previous, kind, deadline) < IMPOSSIBLE:
        return draft.riders
    if 0 < ant.valid < draft.riders:
        choose_stops(routing, ant.choice, ant.valid, previous, kind, deadline)
    return ant.valid


@kernel
def leave_behind(ant: Ant, kept: int) -> None:
    """Make the riders that the trip could not keep unvisited again."""
    for index in range(kept, ant.drafts[SO_FAR].riders):
        row = ant.choice.stages[index].request
        ant.edges[row] = NONE
        ant.unvisited += 1
        ant.unseated += ant.routing.problem.requests[row].seats


@kernel
def add_trip(ant: Ant, riders: int) -> None:
    routing = ant.routing
    index = open_trip(routing, ant.vehicle, ant.following, ant.drafts[SO_FAR].station)
    for place in range(riders - 1, -1, -1):
        stage = ant.choice.stages[place]
        link(routing, stage.candidate, terminus_of(routing, index))
        update_locally(ant.trails, ant.edges[stage.request])
    schedule_trip(routing, index)
    commit(routing)


@kernel
def build_trip(ant: Ant, edge: int) -> int:
    """Try a trip from an edge that leaves a wave. Returns how many requests the ant visited."""
    routing, row = ant.routing, ant.graph.target[edge]
    ant.tried[row] = True
    routing.shortfall_penalty = 0.0  # no trip has the minimum mileage from its start
    if not find_vehicle(ant, row):
        return 0
    seats, had_room = kind_of(routing, ant.vehicle).seats, ant.unseated <= ant.spare_seats
    ant.spare_seats -= seats
    grow_trip(ant, edge)
    routing.shortfall_penalty = IMPOSSIBLE
    if had_room and ant.unseated > ant.spare_seats and ant.retries > 0:  # step 2.4: back to step 2.2
        riders, ant.retries, ant.tried[row] = 0, ant.retries - 1, False
    else:
        riders = settle_stops(ant)
    leave_behind(ant, riders)
    if riders > 0:
        add_trip(ant, riders)
        ant.spare_trips -= 1
    else:
        ant.spare_seats += seats
    return ant.drafts[SO_FAR].riders
