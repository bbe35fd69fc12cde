"""Section 4.2: the backward DP that gives an order of requests its stops and its depot."""

from drt_engine._kernels.colony.labels import Label, Stage, StopChoice, admit
from drt_engine._kernels.core.duties import cost_after
from drt_engine._kernels.core.problem import IMPOSSIBLE, NEVER, NONE, Problem, VehicleKind
from drt_engine._kernels.core.routing import Routing
from drt_engine._kernels.core.trips import prepend, start_draft
from drt_engine._kernels.jit import kernel

BITS = 63
"""Shared stops that a label can tell apart. Further ones reuse bits, which only costs the proof."""


@kernel
def look_ahead(problem: Problem, choice: StopChoice, riders: int) -> None:
    """Give a bit to each stop that several of the requests can walk to, and tell each stage who is aboard."""
    for index in range(riders):
        request = problem.requests[choice.stages[index].request]
        for candidate in range(request.first_candidate, request.end_candidate):
            stop = problem.candidates[candidate].stop
            choice.users[stop] += 1
            choice.bits[stop] = 0
    shared, aboard, closes, wanted = 0, 0, NEVER, 0
    for index in range(riders - 1, -1, -1):
        stage = choice.stages[index]
        stage.aboard, stage.closes, stage.wanted = aboard, closes, wanted
        request = problem.requests[stage.request]
        aboard, closes = aboard + request.persons, min(closes, request.closes)
        for candidate in range(request.first_candidate, request.end_candidate):
            stop = problem.candidates[candidate].stop
            if choice.users[stop] > 1:
                choice.bits[stop], shared = 1 << shared % BITS, shared + 1
            choice.users[stop] = 0
            wanted |= choice.bits[stop]
    choice.exact = shared <= BITS


@kernel
def passes(problem: Problem, choice: StopChoice, label: Label, stop: int) -> bool:
    """Whether a label's way to the station visits `stop`."""
    name = label.name if label.visited & choice.bits[stop] else NONE
    while name != NONE and problem.candidates[name // choice.width].stop != stop:
        name = choice.onward[name]
    return name != NONE


@kernel
def extend(problem: Problem, choice: StopChoice, stage: Stage, row: int, candidate: int) -> bool:
    """Put on trial the label that boards at `candidate` and goes on as `row`, if the rules allow."""
    trial, stop, onward = len(choice.labels) - 1, problem.candidates[candidate].stop, choice.labels[row]
    if stop != choice.drafts[row].first_stop and passes(problem, choice, onward, stop):
        return False
    choice.drafts[trial] = choice.drafts[row]
    label, draft = choice.labels[trial], choice.drafts[trial]
    if not prepend(problem, draft, candidate):
        return False
    label.value = draft.own_cost + problem.ride * (stage.aboard * draft.seconds)
    label.visited, label.onward = onward.visited | choice.bits[stop], onward.name
    return draft.seconds <= problem.max_trip_seconds and draft.metres <= problem.max_trip_metres


@kernel
def label_stage(problem: Problem, choice: StopChoice, stage: Stage, first: int, end: int) -> tuple[int, int]:
    """Step 2: from the rows of the last stage's labels to the rows of this one's."""
    request = problem.requests[stage.request]
    start = top = len(choice.labels) // 2 - first
    for candidate in range(request.first_candidate, request.end_candidate):
        own = top
        for row in range(first, end):
            if extend(problem, choice, stage, row, candidate):
                top = admit(problem, choice, stage, own, top)
        for row in range(own, top):
            label = choice.labels[row]
            label.name = candidate * choice.width + row - own
            choice.onward[label.name] = label.onward
    return start, top


@kernel
def choose_stops(
    routing: Routing, choice: StopChoice, riders: int, previous: int, kind: VehicleKind, deadline: int
) -> float:
    """Choose the stops of a trip that follows `previous` (NONE: from a depot) and ends by `deadline`.

    The first `riders` stages name its requests, the last to board first; the caller sees to their seats and
    to their sharing a station. Writes each stage's candidate and returns the trip's `cost_after`, or writes
    nothing and returns IMPOSSIBLE.
    """
    problem, first, end = routing.problem, 0, 1
    look_ahead(problem, choice, riders)
    start_draft(choice.drafts[0], problem.requests[choice.stages[0].request].station)
    choice.labels[0].visited, choice.labels[0].name = 0, NONE
    for index in range(riders):
        first, end = label_stage(problem, choice, choice.stages[index], first, end)
    lowest, name = IMPOSSIBLE, NONE
    for row in range(first, end):
        cost = cost_after(routing, choice.drafts[row], previous, kind, deadline)
        if cost < lowest:
            lowest, name = cost, choice.labels[row].name
    while name != NONE:
        riders -= 1
        choice.stages[riders].candidate, name = name // choice.width, choice.onward[name]
    return lowest
