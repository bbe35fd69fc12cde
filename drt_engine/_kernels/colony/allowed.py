"""Step 2.2: which requests may join an ant's trip."""

from drt_engine._kernels.colony.ant import NEXT, ON_TRIAL, SO_FAR, Ant
from drt_engine._kernels.core.duties import kind_of
from drt_engine._kernels.core.gaps import cost_in_gap
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import uniform
from drt_engine._kernels.core.routing import Trip
from drt_engine._kernels.core.rules import fits
from drt_engine._kernels.core.trips import prepend
from drt_engine._kernels.jit import kernel


@kernel
def should_leave_riders(ant: Ant) -> bool:
    """Whether this trip could end here, and the others can seat all the rest.

    As published, only constraint 4 is a reason to: idle vehicles need riders.
    """
    has_reason = ant.ends_early or ant.others_idle > 0
    return has_reason and ant.unseated <= ant.spare_seats and ant.valid == ant.drafts[SO_FAR].riders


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
def may_share(ant: Ant, row: int) -> bool:
    """The quick tests, which need no stop: seats, and an arrival that suits every train.

    A trip that keeps to one train takes other riders only if the remaining trips could not seat them all.
    """
    request, draft = ant.routing.problem.requests[row], ant.drafts[SO_FAR]
    if request.earliest > draft.latest or request.latest < draft.earliest:
        return False
    if ant.only_due != NONE and request.latest != ant.only_due and ant.unseated <= ant.spare_seats:
        return False
    return fits(draft.seats + request.seats, kind_of(ant.routing, ant.vehicle))


@kernel
def is_allowed(ant: Ant, row: int) -> bool:
    """Whether a request that `may_share` can board ahead of the others. If so, the NEXT draft has it."""
    problem, draft, trial = ant.routing.problem, ant.drafts[SO_FAR], ant.drafts[ON_TRIAL]
    request, shortest = problem.requests[row], IMPOSSIBLE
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
