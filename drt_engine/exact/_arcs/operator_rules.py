"""The blocks for an operator's rules. The indices are those of `rules.py`, and r is a break.

Two rules need no block. The buffer moves the trains, and a boarding time moves its party's train and adds to
the dwell in `never_wait` and to the trip's seconds.
"""

from typing import Any, NamedTuple

from drt_engine._model.instance import Break
from drt_engine.exact._arcs.rules import Rows, room_at_the_stations


class _Run(NamedTuple):
    """A trip or a return, as one break of one kind of vehicle sees it."""

    departure: Any
    soonest: int
    arrival: Any
    latest: int
    made: Any  # by this kind
    rested: Any  # the break lies before it


def longest_ride(m: Any) -> Rows:
    for k, i in m.ridden:
        if (most := m.data.parties[i].longest_ride) is not None:
            yield m.ridden[k, i] <= min(most, m.slots[k].longest) * m.aboard[k, i]


def spaces(m: Any) -> Rows:
    """Each is a load of its own. `load_after_each_visit` covers them too."""
    for c in m.kinds_of_load[1:]:
        yield from room_at_the_stations(m, c)


def break_clear_of_trips(m: Any) -> Rows:
    for k, v, r in m.rested:
        rest, trip = m.data.kinds[v].breaks[r], _trip(m, k, v, r)
        yield from _before_or_after(rest, trip)
        for h in m.slots:
            if (h, k, v) in m.follows:
                yield from _in_between(rest, _trip(m, h, v, r), trip, m.follows[h, k, v])


def break_clear_of_the_return(m: Any) -> Rows:
    for k, v, r in m.rested_back:
        rest, leaves = m.data.kinds[v].breaks[r], m.leaves[k]
        arrival = leaves + m.seconds_back[k, v]
        farthest = max((m.ways_back[k, v, p].seconds for p in m.ends_at[k] if (k, v, p) in m.back), default=0)
        back = _Run(leaves, leaves.lb, arrival, leaves.ub + farthest, m.last[k, v], m.rested_back[k, v, r])
        yield from _before_or_after(rest, back)
        yield from _in_between(rest, _trip(m, k, v, r), back, back.made)


def _trip(m: Any, k: int, v: int, r: int) -> _Run:
    slot = m.slots[k]
    return _Run(m.departure[k], slot.soonest, m.arrival[k], slot.latest, m.kind[k, v], m.rested[k, v, r])


def _before_or_after(rest: Break, run: _Run) -> Rows:
    """The window has room for the break on the side of the run that it lies on."""
    first_end, last_start = rest.window[0] + rest.seconds, rest.window[1] - rest.seconds
    yield run.rested <= run.made
    yield run.departure >= run.soonest + max(first_end - run.soonest, 0) * run.rested
    yield run.arrival <= run.latest - max(run.latest - last_start, 0) * (run.made - run.rested)


def _in_between(rest: Break, sooner: _Run, later: _Run, linked: Any) -> Rows:
    """If the break lies after one run and before the next, the bus stands for that long."""
    if (overlap := sooner.latest + rest.seconds - later.soonest) > 0:
        elsewhere = 2 - linked - later.rested + sooner.rested
        yield later.departure >= sooner.arrival + rest.seconds - overlap * elsewhere


BLOCKS = (longest_ride, spaces, break_clear_of_trips, break_clear_of_the_return)
