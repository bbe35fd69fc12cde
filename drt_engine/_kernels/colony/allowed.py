"""Step 2.2: which requests may join an ant's trip."""

from drt_engine._kernels.colony.ant import NEXT, ON_TRIAL, SO_FAR, Ant
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.gaps import cost_in_gap
from drt_engine._kernels.core.problem import IMPOSSIBLE
from drt_engine._kernels.core.rng import uniform
from drt_engine._kernels.core.routing import Trip
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.trips import prepend
from drt_engine._kernels.jit import kernel


@kernel
def should_leave_riders(ant: Ant) -> bool:
    """Constraint 4: idle vehicles need riders and can seat all the rest, and this trip could end here."""
    return ant.others_idle > 0 and ant.unseated <= ant.spare_seats and ant.valid == ant.drafts[SO_FAR].riders


@kernel
def can_run(ant: Ant, trial: Trip) -> bool:
    """Whether the ant's vehicle could run a draft. More riders may yet bring it to the minimum mileage."""
    routing, problem = ant.routing, ant.routing.problem
    if ant.exploring:
        return trial.seconds <= problem.max_trip_seconds and trial.metres <= problem.max_trip_metres
    return cost_in_gap(routing, trial, ant.vehicle, ant.following) < IMPOSSIBLE


@kernel
def provisional_length(ant: Ant, candidate: int, onward: int) -> float:
    """Until the DP has run, a request stands at the stop for which this is least."""
    if ant.exploring:
        return uniform(ant.rng)
    problem = ant.routing.problem
    chosen = problem.candidates[candidate]
    walk = chosen.walk_seconds / problem.requests[chosen.request].persons
    return problem.seconds_to[onward, chosen.stop] + ant.walk_share * walk


@kernel
def is_allowed(ant: Ant, row: int) -> bool:
    """Whether an unvisited request can board ahead of the others. If so, the NEXT draft has it aboard."""
    problem, draft, trial = ant.routing.problem, ant.drafts[SO_FAR], ant.drafts[ON_TRIAL]
    request, shortest = problem.requests[row], IMPOSSIBLE
    if not fits(draft.seats + request.seats, kind_of(ant.routing, ant.vehicle)):
        return False
    if request.earliest > draft.latest or request.latest < draft.earliest:
        return False
    dearest = (
        draft.own_cost + ant.marginal_limit * request.persons if should_leave_riders(ant) else IMPOSSIBLE
    )
    for candidate in range(request.first_candidate, request.end_candidate):
        stop = problem.candidates[candidate].stop
        length = provisional_length(ant, candidate, draft.first_stop)
        if length >= shortest or (ant.stamps[stop] == ant.stamp and stop != draft.first_stop):
            continue
        ant.drafts[ON_TRIAL] = draft
        if prepend(problem, trial, candidate) and trial.own_cost <= dearest and can_run(ant, trial):
            shortest, ant.candidate, ant.drafts[NEXT] = length, candidate, trial
    return shortest < IMPOSSIBLE
