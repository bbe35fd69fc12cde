"""The arc model's constraints: one block a rule, with the numbers of the paper's equations.

As in the paper, i is a request, j a stop and k a trip; v is a kind of vehicle and h the trip before k.
`model.py` defines the variables. Each big M follows from the variables' bounds. These blocks are all that a
morning needs; `way_home.py` and `operator_rules.py` add the others.
"""

from collections.abc import Iterator
from typing import Any

from drt_engine.exact._arcs.slots import Slot

Rows = Iterator[Any]


def net_outflow(flow: Any, slot: Slot, k: int, j: int) -> Any:
    legs = [(a, b) for a, b in slot.legs if j in (a, b) and (k, a, b) in flow]
    return sum(flow[k, a, b] if a == j else -flow[k, a, b] for a, b in legs)


def room_at_the_stations(m: Any, c: int) -> Rows:
    """All who go one way are aboard together, so they must fit load c."""
    for (k, _), riders in m.going.items():
        if most := sum(m.needs[i][c] for i in riders):
            room = sum(min(rooms[c], most) * m.kind[k, v] for v, rooms in m.rooms.items())
            yield sum(m.needs[i][c] * m.aboard[k, i] for i in riders) <= room


def board_once(m: Any) -> Rows:
    """(2), but a request may be left unserved."""
    for i in m.left:
        yield m.left[i] + sum(m.aboard[k, i] for k, slot in m.slots.items() if i in slot.riders) == 1


def count_unserved(m: Any) -> Rows:
    yield m.unserved == sum(party.persons * m.left[i] for i, party in enumerate(m.data.parties))


def board_at_a_visit(m: Any) -> Rows:
    """(3)"""
    for k, i, j in m.z:
        yield m.z[k, i, j] <= m.y[k, j]
    for k, i in m.aboard:
        if i != k:
            yield m.aboard[k, i] <= m.runs[k]


def no_empty_visit(m: Any) -> Rows:
    for k, j in m.y:
        yield m.y[k, j] <= sum(m.z[k, i, j] for i in m.slots[k].riders if (k, i, j) in m.z)


def fleet_size(m: Any) -> Rows:
    """(4): under `use_all_vehicles`, `idle` is bounded by 0."""
    for v, kind in m.data.kinds.items():
        yield m.idle[v] + sum(m.first[k, v, d] for k in m.slots for d in m.data.depots[v]) == kind.count


def end_at_the_station(m: Any) -> Rows:
    """(5), (6). A trip that only takes riders home ends at its last stop."""
    for k, slot in m.slots.items():
        yield sum(m.x[k, a, b] for a, b in slot.legs if b in slot.ends) == m.runs[k]


def leave_one_origin(m: Any) -> Rows:
    """(7), (8): a depot of the vehicle, or the place where its last trip ended."""
    for k, slot in m.slots.items():
        yield sum(m.kind[k, v] for v in m.data.kinds) == m.runs[k]
        for place, origin in slot.origins.items():
            fresh = sum(m.first[k, v, place] for v in m.data.kinds if (k, v, place) in m.first)
            onward = sum(m.resumes.get((h, k, place), 0) for h in m.slots)
            yield sum(m.x[k, a, b] for a, b in slot.legs if a == origin) == fresh + onward


def pass_through(m: Any) -> Rows:
    """(9), which also allows one visit a stop."""
    for k, j in m.y:
        legs = m.slots[k].legs
        yield sum(m.x[k, a, b] for a, b in legs if b == j) == m.y[k, j]
        yield sum(m.x[k, a, b] for a, b in legs if a == j) == m.y[k, j]


def no_subtour(m: Any) -> Rows:
    """(10), with its sign corrected."""
    for k, a, b in m.x:
        if (k, a) in m.y and (k, b) in m.y:
            size = len(m.slots[k].stops)
            yield m.order[k, a] - m.order[k, b] + size * m.x[k, a, b] <= size - 1


def never_wait(m: Any) -> Rows:
    """(11), (12), on the time from each call to the end. Only holds and boarding times add to a leg."""
    for k, slot in m.slots.items():
        to_end = {j: m.ride[k, j] for j in slot.stops}
        if slot.boardings:
            to_end |= dict.fromkeys(slot.boardings.values(), m.arrival[k] - m.boarding[k])
        for (a, b), (seconds, _) in slot.legs.items():
            if a in to_end:
                unused = 1 - m.x[k, a, b]
                stands = m.lingers.get((k, a), 0) + m.held.get((k, b), 0)
                gained = to_end[a] - stands - to_end.get(b, 0)
                yield gained >= seconds - (slot.longest + seconds) * unused
                yield gained <= seconds + (slot.longest - seconds) * unused


def boarding_window(m: Any) -> Rows:
    """(13), at the stop where the request gets on or off."""
    for k, i, j in m.z:
        slot, party = m.slots[k], m.data.parties[i]
        time, elsewhere = m.arrival[k] - m.ride[k, j], 1 - m.z[k, i, j]
        if (too_early := party.opens - slot.soonest) > 0:
            yield time >= party.opens - too_early * elsewhere
        if (too_late := slot.latest - party.closes) > 0:
            yield time <= party.closes + too_late * elsewhere


def persons_aboard(m: Any) -> Rows:
    """(14), (15), as a flow along the legs. That prices the ride without a big M."""
    for k, j in m.y:
        boarding = sum(
            m.data.parties[i].persons * m.z[k, i, j] for i in m.going[k, False] if (k, i, j) in m.z
        )
        yield net_outflow(m.carried, m.slots[k], k, j) == boarding
    for k, a, b in m.carried:
        yield m.carried[k, a, b] <= m.carried[k, a, b].ub * m.x[k, a, b]


def seats(m: Any) -> Rows:
    """(16)"""
    yield from room_at_the_stations(m, 0)


def mileage(m: Any) -> Rows:
    """(17)"""
    rules = m.data.instance.rules
    for k in m.slots:
        if rules.min_trip_metres:
            yield m.metres[k] >= rules.min_trip_metres * m.runs[k]
        if rules.max_trip_metres is not None:
            yield m.metres[k] <= rules.max_trip_metres * m.runs[k]


def trip_duration(m: Any) -> Rows:
    """(18), holds included."""
    for k, slot in m.slots.items():
        yield m.duration[k] <= slot.longest * m.runs[k]


def meet_the_train(m: Any) -> Rows:
    """(19), for the trip that the request rides. The interval holds `sync` and the longest wait."""
    for k, i in m.aboard:
        slot, party = m.slots[k], m.data.parties[i]
        if party.home:
            continue
        if party.earliest > slot.earliest:
            yield m.arrival[k] >= slot.earliest + (party.earliest - slot.earliest) * m.aboard[k, i]
        if party.latest < slot.latest:
            yield m.arrival[k] <= slot.latest - (slot.latest - party.latest) * m.aboard[k, i]


def wait_for_the_train(m: Any) -> Rows:
    """The first term of (1), likewise."""
    for k, i in m.wait:
        slot, due = m.slots[k], m.data.parties[i].due
        if m.data.parties[i].home:
            continue
        yield m.wait[k, i] >= due - m.arrival[k] - (due - slot.earliest) * (1 - m.aboard[k, i])
        if due > slot.latest:
            yield m.wait[k, i] >= (due - slot.latest) * m.aboard[k, i]


def shift(m: Any) -> Rows:
    for k, slot in m.slots.items():
        shifts = [(*kind.shift, m.kind[k, v]) for v, kind in m.data.kinds.items()]
        delay = sum(max(start - slot.soonest, 0) * chosen for start, _, chosen in shifts)
        yield m.departure[k] >= slot.soonest + delay
        yield m.arrival[k] <= slot.latest - sum(max(slot.latest - end, 0) * used for _, end, used in shifts)


def one_next_trip(m: Any) -> Rows:
    for h, v in m.kind:
        if onward := [m.follows[h, k, v] for k in m.slots if (h, k, v) in m.follows]:
            yield sum(onward) <= m.kind[h, v]


def layover(m: Any) -> Rows:
    rest = m.data.instance.rules.layover_seconds
    for h, k in m.linked:
        overlap = m.slots[h].latest + rest - m.slots[k].soonest
        if overlap > 0:
            yield m.departure[k] >= m.arrival[h] + rest - overlap * (1 - m.linked[h, k])


def max_trips(m: Any) -> Rows:
    """Counting a vehicle's trips also rules out a ring of trips that take no time."""
    size = len(m.slots)
    for h, k in m.linked:
        yield m.rank[k] >= m.rank[h] + 1 - size * (1 - m.linked[h, k])
    for k in m.slots:
        limits = {v: min(kind.max_trips or size, size) for v, kind in m.data.kinds.items()}
        yield m.rank[k] <= sum((limit - 1) * m.kind[k, v] for v, limit in limits.items())


BLOCKS = (
    board_once,
    count_unserved,
    board_at_a_visit,
    no_empty_visit,
    fleet_size,
    end_at_the_station,
    leave_one_origin,
    pass_through,
    no_subtour,
    never_wait,
    boarding_window,
    persons_aboard,
    seats,
    mileage,
    trip_duration,
    meet_the_train,
    wait_for_the_train,
    shift,
    one_next_trip,
    layover,
    max_trips,
)
