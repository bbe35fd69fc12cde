"""The states of the backward DP over candidate stops, and when one makes another pointless."""

from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.routing import Trip
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

UNLIMITED_METRES = 2**50
"""No trip is this long, so a limit beyond it need not keep labels apart."""


class Stage(Struct):
    """One request of a trip. Stage 0 boards last, as the DP works back from the station."""

    request: Int32
    candidate: Int32  # the DP's answer
    # Of those who boarded before, and whose stops are still to be chosen:
    aboard: int  # persons
    closes: int  # the first end of a window
    wanted: int  # a bit for each of their shared stops


class Label(Struct):
    """One way from a candidate stop to the station. Its times are in the same row of `StopChoice.drafts`."""

    value: float  # the paper's f: the cost from here on, each leg weighed by everybody aboard
    visited: int  # a bit for each shared stop
    name: int  # its candidate * width + its place among that candidate's labels
    onward: int  # the name of the label at the next boarding, or NONE


class StopChoice(Struct):
    """The DP's input, output and scratch."""

    stages: Array[Stage]
    exact: bool  # the last answer is proven best
    width: int  # labels kept for each candidate
    # Two stages' labels take turns in the two halves. The last row is the label on trial.
    labels: Array[Label]
    drafts: Array[Trip]
    onward: Array[Int32]  # of every stage's labels, by name
    users: Array[Int32]  # by place: how many of the trip's requests can walk there
    bits: Array[int]  # by place: its bit, if several can


def new_stop_choice(problem: Problem, width: int) -> StopChoice:
    requests, places = problem.requests.array, len(problem.seconds)
    rows = 2 * width * int((requests["end_candidate"] - requests["first_candidate"]).max(initial=1)) + 1
    return StopChoice(
        stages=Array(Stage, len(requests)),
        width=width,
        labels=Array(Label, rows),
        drafts=Array(Trip, rows),
        onward=Array(Int32, width * len(problem.candidates)),
        users=Array(Int32, places),
        bits=Array(int, places),
    )


@kernel
def dominates(problem: Problem, choice: StopChoice, stage: Stage, row: int, other: int) -> bool:
    """Whether every way to complete the label `other` completes `row`, at the same stop, for no more."""
    label, rival = choice.labels[row], choice.labels[other]
    draft, theirs = choice.drafts[row], choice.drafts[other]
    if draft.seconds > theirs.seconds or draft.earliest > theirs.earliest or draft.latest < theirs.latest:
        return False
    if label.value + problem.wait * (draft.wait_weight * (draft.latest - theirs.latest)) > rival.value:
        return False
    # The bus never waits, so a quicker way picks the others up later, which a window may forbid.
    if draft.seconds < theirs.seconds and stage.closes + draft.seconds < theirs.latest:
        return False
    if draft.metres < min(theirs.metres, problem.min_trip_metres):
        return False
    if draft.metres > theirs.metres and problem.max_trip_metres < UNLIMITED_METRES:
        return False
    return label.visited & stage.wanted & ~rival.visited == 0


@kernel
def copy_label(choice: StopChoice, source: int, target: int) -> None:
    choice.labels[target], choice.drafts[target] = choice.labels[source], choice.drafts[source]


@kernel
def admit(problem: Problem, choice: StopChoice, stage: Stage, first: int, end: int) -> int:
    """Offer the label on trial to a candidate's, from `first` to before `end`. Returns their new end."""
    trial, row, dearest = len(choice.labels) - 1, first, first
    while row < end:
        if dominates(problem, choice, stage, row, trial):
            return end
        if dominates(problem, choice, stage, trial, row):
            end -= 1
            copy_label(choice, end, row)
        else:
            dearest = row if choice.labels[row].value > choice.labels[dearest].value else dearest
            row += 1
    if end - first < choice.width:
        copy_label(choice, trial, end)
        return end + 1
    choice.exact = False
    if choice.labels[trial].value < choice.labels[dearest].value:
        copy_label(choice, trial, dearest)
    return end
