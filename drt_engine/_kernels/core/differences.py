"""The cheapest times under constraints on their differences, by the dual: a flow of least cost.

Each time has a force, the price of one second later. A time with a force moves, along with all that it then
runs into, until it meets the clock or an opposite force: a shortest path, whose lengths are the slacks.
"""

from drt_engine._kernels.core.problem import IMPOSSIBLE, NEVER, NONE
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

CLOCK = 0
"""The event whose time is always 0. Bounds are differences from it."""


class Event(Struct):
    time: int
    force: float
    first_arc: Int32
    # In the search for a path.
    reached_by: Int32  # an arc, or NONE
    distance: int
    settled: bool


class Arc(Struct):
    """Its target is at most `length` later than its source. Rows 2k and 2k + 1 are reverses."""

    target: Int32
    next: Int32  # from the same source
    length: int
    room: float  # for flow. A reverse has only what flows on its arc, and binds only then


class System(Struct):
    events: Array[Event]
    arcs: Array[Arc]
    reached: Array[Int32]
    event_count: int
    arc_count: int


def new_system(events: int, constraints: int) -> System:
    return System(events=Array(Event, events), arcs=Array(Arc, 2 * constraints), reached=Array(Int32, events))


@kernel
def add_event(system: System) -> int:
    event = system.events[system.event_count]
    event.time, event.force, event.first_arc, event.distance = -NEVER, 0.0, NONE, NEVER
    system.event_count += 1
    return system.event_count - 1


@kernel
def clear_system(system: System) -> None:
    system.event_count = system.arc_count = 0
    system.events[add_event(system)].time = 0


@kernel
def at_most(system: System, later: int, earlier: int, seconds: int) -> None:
    """Let the time of `later`, less that of `earlier`, be at most `seconds`."""
    for side in range(2):
        arc, source = system.arcs[system.arc_count], system.events[later if side else earlier]
        arc.target, arc.length = (earlier, -seconds) if side else (later, seconds)
        arc.room, arc.next, source.first_arc = 0.0 if side else IMPOSSIBLE, source.first_arc, system.arc_count
        system.arc_count += 1


@kernel
def slack(system: System, index: int) -> int:
    arc = system.arcs[index]
    return arc.length - system.events[arc.target].time + system.events[system.arcs[index ^ 1].target].time


@kernel
def earliest_times(system: System) -> None:
    """Give every event its earliest time. There must be times that keep all constraints."""
    count, sweeps, moved = system.arc_count // 2, 0, True
    while moved and sweeps <= 2 * system.event_count:
        moved, sweeps = False, sweeps + 1
        for turn in range(count):
            index = 2 * (turn if sweeps & 1 else count - 1 - turn)
            source = system.arcs[index + 1].target
            if source != CLOCK and slack(system, index) < 0:
                system.events[source].time -= slack(system, index)
                moved = True


@kernel
def find_relief(system: System, start: int, rising: int, least: float) -> tuple[int, int]:
    """Dijkstra's search from an event that falls, or is `rising`, to the nearest that can take its force.

    Returns that event, and how many are listed in `reached`.
    """
    events, settled, count = system.events, 0, 1
    system.reached[0], events[start].distance, events[start].reached_by = start, 0, NONE
    while True:
        nearest = settled
        for place in range(settled + 1, count):
            if events[system.reached[place]].distance < events[system.reached[nearest]].distance:
                nearest = place
        here = system.reached[nearest]
        system.reached[nearest], system.reached[settled], settled = system.reached[settled], here, settled + 1
        if here == CLOCK or (events[here].force > least if rising else events[here].force < -least):
            return here, count
        index = events[here].first_arc
        while index != NONE:
            there, used = system.arcs[index].target, index ^ rising
            distance = events[here].distance + slack(system, used)
            if system.arcs[used].room > least and distance < events[there].distance:
                if events[there].distance == NEVER:
                    system.reached[count], count = there, count + 1
                events[there].distance, events[there].reached_by = distance, index
            index = system.arcs[index].next


@kernel
def relieve(system: System, start: int, least: float) -> None:
    """Move an event as far as pays, and pass on as much of its force as one path can take."""
    events, arcs, rising = system.events, system.arcs, int(system.events[start].force < 0)
    sign, (end, count) = 1 - 2 * rising, find_relief(system, start, rising, least)
    amount, here, furthest = abs(events[start].force), end, events[end].distance
    if end != CLOCK:
        amount = min(amount, abs(events[end].force))
    while here != start:
        amount = min(amount, arcs[events[here].reached_by ^ rising].room)
        here = arcs[events[here].reached_by ^ 1].target
    events[start].force -= sign * amount
    events[end].force += sign * amount
    while end != start:
        index = events[end].reached_by
        arcs[index ^ rising].room -= amount
        arcs[index ^ rising ^ 1].room += amount
        end = arcs[index ^ 1].target
    for place in range(count):
        event = events[system.reached[place]]
        event.time, event.distance = event.time - sign * max(furthest - event.distance, 0), NEVER


@kernel
def minimise(system: System, least: float) -> None:
    """Find the cheapest times for the events' forces, of which those up to `least` count as none.

    What binds then stays so, and the next call only chooses among the times that are as cheap.
    """
    for index in range(1, system.event_count):
        while abs(system.events[index].force) > least:
            relieve(system, index, least)
    for index in range(system.event_count):
        system.events[index].force = 0.0
    for index in range(1, system.arc_count, 2):
        system.arcs[index].room = IMPOSSIBLE if system.arcs[index].room > least else 0.0
