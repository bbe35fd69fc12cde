"""Which vehicle runs an ant's next trip. The paper's are all alike and run once, so it has no such step."""

from drt_engine._kernels.colony.allowed import provisional_length
from drt_engine._kernels.colony.ant import NEXT, Ant
from drt_engine._kernels.core.duties import duration_from, kind_of
from drt_engine._kernels.core.edits import trip_before
from drt_engine._kernels.core.gaps import best_gap, last_gap
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE, Request
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.solution import idle_vehicles
from drt_engine._kernels.core.trips import prepend, start_draft
from drt_engine._kernels.jit import kernel

VEHICLES_TRIED = 512
"""Vehicles looked at for one trip. A larger fleet is sampled, which keeps an ant's time linear."""


@kernel
def spare_seconds(ant: Ant, vehicle: int, following: int) -> int:
    """How long a vehicle would stand before the NEXT draft, and so how far that can grow."""
    routing, draft = ant.routing, ant.drafts[NEXT]
    previous = trip_before(routing, vehicle, following)
    if previous == NONE:
        return draft.latest - draft.seconds - kind_of(routing, vehicle).shift_start
    earlier = routing.trips[previous]
    return draft.latest - duration_from(routing.problem, draft, earlier.station) - earlier.arrival


@kernel
def choose_vehicle(ant: Ant, first: int, end: int) -> bool:
    """Find a gap for the NEXT draft: the cheapest, and of those the widest; or, as often as 1 - q0, any.

    Looks at the vehicles from `first` to before `end` in the order of `idle_first`, starting anywhere.
    """
    routing, draft, at_random = ant.routing, ant.drafts[NEXT], uniform(ant.rng) > ant.q0
    place, lowest, widest, idle_kind = first + below(ant.rng, end - first), IMPOSSIBLE, 0, NONE
    for _ in range(min(end - first, VEHICLES_TRIED)):
        place = place + 1 if place + 1 < end else first
        vehicle = routing.idle_first[place]
        duty, kind = routing.vehicles[vehicle], kind_of(routing, vehicle)
        if duty.trips >= kind.max_trips or not fits(draft.seats, kind):
            continue
        if duty.trips == 0:
            if duty.kind == idle_kind:  # one idle vehicle stands for its kind
                continue
            idle_kind = duty.kind
        if ant.exploring:
            ant.vehicle, ant.following = vehicle, last_gap(routing, vehicle, draft.latest)
            return True
        cost, following = best_gap(routing, draft, vehicle)
        if cost <= lowest and cost < IMPOSSIBLE:
            spare = spare_seconds(ant, vehicle, following)
            if cost < lowest or spare > widest:
                lowest, widest, ant.vehicle, ant.following = cost, spare, vehicle, following
            if at_random:
                break
    return lowest < IMPOSSIBLE


@kernel
def choose_idle_vehicle(ant: Ant) -> bool:
    """Constraint 4: give the NEXT draft to a vehicle that has to be used and is not yet, of any kind."""
    routing, kinds = ant.routing, len(ant.routing.idle)
    start = below(ant.rng, kinds)
    for turn in range(min(kinds, VEHICLES_TRIED)):
        kind = (start + turn) % kinds
        first = routing.problem.kinds[kind].first_vehicle
        if routing.idle[kind] > 0 and choose_vehicle(ant, first, first + 1):
            return True
    return False


@kernel
def preferred_candidate(ant: Ant, request: Request) -> int:
    best, shortest = NONE, IMPOSSIBLE
    for candidate in range(request.first_candidate, request.end_candidate):
        length = provisional_length(ant, candidate, request.station)
        if length < shortest:
            best, shortest = candidate, length
    return best


@kernel
def find_vehicle(ant: Ant, row: int) -> bool:
    """Make the NEXT draft a trip that picks the request `row` up last, and find it a vehicle."""
    routing, draft = ant.routing, ant.drafts[NEXT]
    request, some_idle = routing.problem.requests[row], idle_vehicles(routing) > 0
    ant.candidate = preferred_candidate(ant, request)
    for _ in range(request.first_candidate, request.end_candidate):
        start_draft(draft, request.station)
        if prepend(routing.problem, draft, ant.candidate) and (
            (some_idle and choose_idle_vehicle(ant)) or choose_vehicle(ant, 0, len(routing.vehicles))
        ):
            return True
        more = ant.candidate + 1 < request.end_candidate
        ant.candidate = ant.candidate + 1 if more else request.first_candidate
    return False
