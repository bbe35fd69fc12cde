"""Many days of one plan. Only totals are kept, so memory does not grow with steps times replays."""

import math

from drt_engine._kernels.core.rng import Rng, uniform
from drt_engine._kernels.jit import Array, Struct, kernel


class Step(Struct):
    """A planned moment of a duty. The duties follow one another."""

    starts_duty: bool
    drive: int  # seconds since the step before that traffic can lengthen
    spare: int  # seconds that a late bus gives up
    period: int  # of the day, in which it drives
    memory: float  # the correlation of its bus's own luck with that on the bus's last drive
    late: int  # in the current replay
    total_late: int
    worst_late: int
    unpunctual: int  # replays


class Deadline(Struct):
    """A train to catch, or the end of a shift."""

    step: int
    margin: int  # how late that step may be
    persons: int
    missed: int  # replays


class Traffic(Struct):
    """A drive takes (1 + `slower`) times a log-normal factor with a mean of 1 and the shape `sigma`."""

    slower: float
    sigma: float
    shared: float  # the part of the variance that all buses have in common
    memory: float  # the correlation of one period with the next
    periods: Array[float]  # standard normal, in the current replay
    # Two streams, so that every plan meets the same days under one seed.
    day_rng: Rng
    bus_rng: Rng


class Replays(Struct):
    steps: Array[Step]
    deadlines: Array[Deadline]
    traffic: Traffic
    punctual_seconds: int
    missed_persons: Array[int]  # for each replay


@kernel
def drift(rng: Rng, value: float, memory: float) -> float:
    """A standard normal number whose correlation with `value`, another one, is `memory`."""
    fresh = math.sqrt(-2.0 * math.log(uniform(rng))) * math.cos(2.0 * math.pi * uniform(rng))
    return memory * value + math.sqrt(1.0 - memory * memory) * fresh


@kernel
def draw_day(traffic: Traffic) -> None:
    traffic.periods[0] = drift(traffic.day_rng, 0.0, 0.0)
    for period in range(1, len(traffic.periods)):
        traffic.periods[period] = drift(traffic.day_rng, traffic.periods[period - 1], traffic.memory)


@kernel
def drive_duties(replays: Replays) -> None:
    traffic = replays.traffic
    common, own = math.sqrt(traffic.shared), math.sqrt(1.0 - traffic.shared)
    late, luck = 0, 0.0
    for row in range(len(replays.steps)):
        step = replays.steps[row]
        if step.starts_duty:
            late = 0
        if step.drive > 0:
            luck = drift(traffic.bus_rng, luck, step.memory)
            deviate = common * traffic.periods[step.period] + own * luck
            factor = math.exp(traffic.sigma * (deviate - 0.5 * traffic.sigma))
            slower = traffic.slower + (1.0 + traffic.slower) * (factor - 1.0)
            late += math.floor(step.drive * slower + 0.5)
        late = max(late - step.spare, 0)  # no bus leaves a call early
        step.late = late
        step.total_late += late
        step.worst_late = max(step.worst_late, late)
        if late > replays.punctual_seconds:
            step.unpunctual += 1


@kernel
def replay(replays: Replays, first: int, last: int) -> None:
    """Add the days from `first` to before `last` to the totals."""
    for day in range(first, last):
        draw_day(replays.traffic)
        drive_duties(replays)
        for row in range(len(replays.deadlines)):
            deadline = replays.deadlines[row]
            if replays.steps[deadline.step].late > deadline.margin:
                deadline.missed += 1
                replays.missed_persons[day] += deadline.persons
