"""The blocks for rides home, holding and the return to the depot. The indices are those of `rules.py`."""

from typing import Any

from drt_engine.exact._arcs.rules import Rows, net_outflow
from drt_engine.exact._arcs.slots import LAST_STOP


def board_at_the_station(m: Any) -> Rows:
    """A trip has a boarding at a station if and only if it carries riders from there."""
    for k, slot in m.slots.items():
        for station, node in slot.boardings.items():
            boards = sum(m.x[k, a, b] for a, b in slot.legs if b == node)
            yield sum(m.x[k, a, b] for a, b in slot.legs if a == node) == boards
            yield from _if_and_only_if(m, k, boards, station, home=True)


def arrive_for_riders(m: Any) -> Rows:
    """Likewise an arrival, where the trip could end otherwise."""
    for k, slot in m.slots.items():
        for station in slot.ends:
            if len(slot.ends) > 1 and station != LAST_STOP:
                yield from _if_and_only_if(m, k, m.ends_at[k].get(station, 0), station, home=False)


def _if_and_only_if(m: Any, k: int, calls: Any, station: int, *, home: bool) -> Rows:
    aboard = [m.aboard[k, i] for i in m.going[k, home] if m.data.parties[i].station == station]
    yield from (rider <= calls for rider in aboard)
    yield calls <= sum(aboard)


def time_of_boarding(m: Any) -> Rows:
    """The first call is at the departure plus the empty drive."""
    for k in m.boarding:
        slot = m.slots[k]
        empty = sum(
            leg.seconds * m.x[k, a, b] for (a, b), leg in slot.legs.items() if a in slot.origins.values()
        )
        apart = max(slot.earliest - slot.first_call[1], 0)  # keeps a trip that does not run within its bounds
        yield m.boarding[k] == m.departure[k] + empty - apart * (1 - m.runs[k])


def meet_the_arriving_train(m: Any) -> Rows:
    """The mirror of `meet_the_train`."""
    for k in m.boarding:
        earliest, latest = m.slots[k].first_call
        for i in m.going[k, True]:
            party = m.data.parties[i]
            if party.earliest > earliest:
                yield m.boarding[k] >= earliest + (party.earliest - earliest) * m.aboard[k, i]
            if party.latest < latest:
                yield m.boarding[k] <= latest - (latest - party.latest) * m.aboard[k, i]


def wait_for_the_bus(m: Any) -> Rows:
    """The mirror of `wait_for_the_train`."""
    for k, i in m.wait:
        if m.data.parties[i].home:
            (earliest, latest), ready = m.slots[k].first_call, m.data.parties[i].due
            yield m.wait[k, i] >= m.boarding[k] - ready - (latest - ready) * (1 - m.aboard[k, i])
            if ready < earliest:
                yield m.wait[k, i] >= (earliest - ready) * m.aboard[k, i]


def persons_going_home(m: Any) -> Rows:
    """The mirror of `persons_aboard`: a flow from the boarding to the stops."""
    for k, j in m.y:
        leaving = sum(m.data.parties[i].persons * m.z[k, i, j] for i in m.going[k, True] if (k, i, j) in m.z)
        yield net_outflow(m.homeward, m.slots[k], k, j) == -leaving
    for k, a, b in m.homeward:
        yield m.homeward[k, a, b] <= m.homeward[k, a, b].ub * m.x[k, a, b]


def load_after_each_visit(m: Any) -> Rows:
    """Where riders go both ways, the seats or a space can be fullest between two stops."""
    for k, c, j in m.taken:
        slot, needs = m.slots[k], {i: m.needs[i][c] for i in m.slots[k].riders}
        most = m.taken[k, c, j].ub
        on, off = ([i for i in m.going[k, home] if (k, i, j) in m.z] for home in (False, True))
        change = sum(needs[i] * m.z[k, i, j] for i in on) - sum(needs[i] * m.z[k, i, j] for i in off)
        boarded = sum(needs[i] * m.aboard[k, i] for i in m.going[k, True])
        loads = {a: m.taken[k, c, a] for a in slot.stops} | dict.fromkeys(slot.boardings.values(), boarded)
        slack = most + sum(needs[i] for i in on)
        for a, before in loads.items():
            if (a, j) in slot.legs:
                yield m.taken[k, c, j] >= before + change - slack * (1 - m.x[k, a, j])
        yield m.taken[k, c, j] <= sum(min(rooms[c], most) * m.kind[k, v] for v, rooms in m.rooms.items())


def hold_before_a_visit(m: Any) -> Rows:
    """Up to `max_hold_seconds`, and not before a trip's first call."""
    for k, j in m.hold:
        slot = m.slots[k]
        under_way = sum(m.x[k, a, b] for a, b in slot.legs if b == j and a not in slot.origins.values())
        yield m.hold[k, j] <= m.hold[k, j].ub * under_way


def length_of_a_ride(m: Any) -> Rows:
    """From the boarding to the visit, or from the visit to the arrival."""
    for k, i, j in m.z:
        if (k, i) in m.ridden:
            ride = m.arrival[k] - m.boarding[k] - m.ride[k, j] if m.data.parties[i].home else m.ride[k, j]
            yield m.ridden[k, i] >= ride - m.slots[k].longest * (1 - m.z[k, i, j])


def standing_counts_as_riding(m: Any) -> Rows:
    """Holds and boarding times cost everybody aboard: they are what the rides last beyond their legs."""
    parties = m.data.parties
    for k in m.standing:
        yield m.on_legs[k] + m.standing[k] >= sum(
            parties[i].persons * m.ridden[k, i] for i in m.slots[k].riders
        )
        # A pickup sits through its own boarding time at least. This only tightens the relaxation.
        if slow := [i for i in m.going[k, False] if parties[i].boarding_seconds]:
            own = sum(parties[i].persons * parties[i].boarding_seconds * m.aboard[k, i] for i in slow)
            yield m.standing[k] >= own


def go_on_from_the_end(m: Any) -> Rows:
    """The next trip, or else the return, starts where a trip ended."""
    for h, k in m.linked:
        if len(m.ends_at[h]) > 1:
            yield sum(m.handover[h, k, p] for p in m.ends_at[h]) == m.linked[h, k]
    for h, ends in m.ends_at.items():
        for p, ended in ends.items():
            onward = [m.handover[h, k, p] for k in m.slots if (h, k, p) in m.handover]
            onward += [m.back[h, v, p] for v in m.data.end_depots if (h, v, p) in m.back]
            if onward:
                yield sum(onward) <= ended


def return_to_the_depot(m: Any) -> Rows:
    """After a vehicle's last trip, on a road, and within the shift."""
    for k, v in m.last:
        yield sum(m.back[k, v, p] for p in m.ends_at[k] if (k, v, p) in m.back) == m.last[k, v]
        end = m.data.kinds[v].shift[1]
        yield m.leaves[k] + m.seconds_back[k, v] <= end + max(m.leaves[k].ub - end, 0) * (1 - m.last[k, v])
    for k in m.leaves:
        yield m.leaves[k] >= m.arrival[k]


BLOCKS = (
    board_at_the_station,
    arrive_for_riders,
    time_of_boarding,
    meet_the_arriving_train,
    wait_for_the_bus,
    persons_going_home,
    load_after_each_visit,
    hold_before_a_visit,
    length_of_a_ride,
    standing_counts_as_riding,
    go_on_from_the_end,
    return_to_the_depot,
)
