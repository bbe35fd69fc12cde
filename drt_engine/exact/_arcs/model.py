"""The paper's mixed-integer program in Pyomo: its variables and its objective.

All indices are row numbers, so no id can break a name in an LP or MPS file. A variable of a rule that the
instance does not use has no indices.
"""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import pyomo.environ as pyo

from drt_engine._model.instance import space_names
from drt_engine.exact._arcs import operator_rules, rules, way_home
from drt_engine.exact._arcs.slots import LAST_STOP, Slot, new_slot
from drt_engine.exact._data import ModelData
from drt_engine.exact._highs import add_blocks
from drt_engine.exact._proof import Clock

BLOCKS = (*rules.BLOCKS, *way_home.BLOCKS, *operator_rules.BLOCKS)


def build(data: ModelData, clock: Clock) -> Any:
    """The model without an objective: the stages minimise `unserved`, then `cost`."""
    m = pyo.ConcreteModel(name="drt")
    m.data, m.slots = data, {}
    for k in range(len(data.parties)):
        clock.left()
        if slot := new_slot(data, k):
            m.slots[k] = slot
    for step in (_routes, _loads, _times, _vehicles, _ends, _breaks, _cost):
        clock.left()
        step(m, data, m.slots)
    add_blocks(m, BLOCKS, clock)
    return m


def _within(bounds: Mapping[Any, tuple[int, int]]) -> Any:
    return pyo.Var(list(bounds), bounds=dict(bounds) or None)


def _binary(indices: list[Any]) -> Any:
    return pyo.Var(indices, domain=pyo.Binary)


def _routes(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    parties = data.parties
    m.x = _binary([(k, *leg) for k, slot in slots.items() for leg in slot.legs])  # k drives this leg
    m.y = _binary([(k, j) for k, slot in slots.items() for j in slot.stops])  # k visits j
    m.z = _binary([(k, i, j) for k, slot in slots.items() for i in slot.riders for j in parties[i].walks])
    m.left = _binary(list(range(len(parties))))
    m.unserved = pyo.Var(domain=pyo.Integers, bounds=(0, data.persons))
    m.order = _within({(k, j): (0, len(slots[k].stops) - 1) for k, j in m.y})  # the paper's U

    m.aboard = {(k, i): sum(m.z[k, i, j] for j in parties[i].walks) for k in slots for i in slots[k].riders}
    m.runs = {k: m.aboard[k, k] for k in slots}
    m.going = {  # the riders home, and the others
        (k, home): [i for i in slot.riders if parties[i].home == home]
        for k, slot in slots.items()
        for home in (True, False)
    }


def _loads(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    most = {key: sum(data.parties[i].persons for i in riders) for key, riders in m.going.items()}
    outward = [(k, a, b) for k, a, b in m.x if (k, a) in m.y and b != LAST_STOP and most[k, False]]
    m.carried = _within({(k, a, b): (0, most[k, False]) for k, a, b in outward})  # the paper's q
    onward = [(k, a, b) for k, a, b in m.x if (k, b) in m.y and a not in slots[k].origins.values()]
    m.homeward = _within({(k, a, b): (0, most[k, True]) for k, a, b in onward if most[k, True]})

    # Load 0 is the seats, and the spaces follow in the order of their names.
    names = space_names(data.instance)
    m.needs = [[party.seats, *(party.spaces.get(name, 0) for name in names)] for party in data.parties]
    m.rooms = {
        v: [kind.seats, *(kind.spaces.get(name, 0) for name in names)] for v, kind in data.kinds.items()
    }
    m.kinds_of_load = range(1 + len(names))
    peaks: dict[tuple[int, int, int], tuple[int, int]] = {}
    for (k, slot), c in product(slots.items(), m.kinds_of_load):
        home, out = (sum(m.needs[i][c] for i in m.going[k, way]) for way in (True, False))
        rooms = [room[c] for room in m.rooms.values()]
        if home and out and home + out > min(rooms):  # otherwise the load peaks at a station, or always fits
            peaks |= {(k, c, j): (0, min(home + out, max(rooms))) for j in slot.stops}
    m.taken = _within(peaks)  # after the visit to j


def _times(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    parties, most_hold = data.parties, data.instance.rules.max_hold_seconds
    # The paper's time of a visit is arrival - ride. A ride has a short range, which keeps big M small.
    m.arrival = _within({k: (slot.earliest, slot.latest) for k, slot in slots.items()})
    m.ride = _within({(k, j): (0, slots[k].longest) for k, j in m.y})
    m.boarding = _within({k: slot.first_call for k, slot in slots.items() if slot.boardings})
    m.hold = _within({(k, j): (0, min(most_hold, slots[k].longest)) for k, j in m.y if most_hold})

    waits = {}
    for k, i in m.aboard:
        if parties[i].waiting and (due := parties[i].due) is not None:
            waits[k, i] = (
                0,
                max(slots[k].first_call[1] - due if parties[i].home else due - slots[k].earliest, 0),
            )
    m.wait = _within(waits)

    # The legs alone price a ride unless the bus stands for longer than the stops' own dwell.
    stands = [k for k in slots if most_hold or any(parties[i].boarding_seconds for i in slots[k].riders)]
    stands = stands if data.instance.weights.ride else []
    m.standing = _within({k: (0, data.persons * slots[k].longest) for k in stands})  # person-seconds
    timed = [(k, i) for k, i in m.aboard if k in m.standing or parties[i].longest_ride is not None]
    m.ridden = _within({(k, i): (0, slots[k].longest) for k, i in timed})

    def total(measure: Callable[[Any], int]) -> dict[int, Any]:
        return {k: sum(measure(leg) * m.x[k, *arc] for arc, leg in slots[k].legs.items()) for k in slots}

    m.seconds, m.metres = total(lambda leg: leg.seconds), total(lambda leg: leg.metres)
    m.lingers = dict.fromkeys(m.y, 0)  # the boarding times, which add to the dwell
    for k, i, j in m.z:
        if seconds := parties[i].boarding_seconds:
            m.lingers[k, j] += seconds * m.z[k, i, j]
            m.seconds[k] = m.seconds[k] + seconds * m.z[k, i, j]
    m.held = dict(m.hold.items())
    m.duration = {k: m.seconds[k] + sum(m.held.get((k, j), 0) for j in slots[k].stops) for k in slots}
    m.departure = {k: m.arrival[k] - m.duration[k] for k in slots}
    m.on_legs = dict.fromkeys(slots, 0)  # person-seconds
    for flow in (m.carried, m.homeward):
        for k, a, b in flow:
            m.on_legs[k] += slots[k].legs[a, b].seconds * flow[k, a, b]


def _vehicles(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    layover, kinds = data.instance.rules.layover_seconds, data.kinds
    may_idle = not data.instance.rules.use_all_vehicles
    repeating = [v for v, kind in kinds.items() if kind.max_trips != 1]
    pairs = [(h, k) for h in slots for k in slots if h != k and repeating]
    pairs = [(h, k) for h, k in pairs if slots[h].earliest + layover <= slots[k].first_call[1]]
    m.first = _binary([(k, v, d) for k in slots for v in kinds for d in data.depots[v]])  # from depot d
    m.follows = _binary([(h, k, v) for h, k in pairs for v in repeating])
    m.idle = _within({v: (0, kind.count if may_idle else 0) for v, kind in kinds.items()})
    m.rank = _within(dict.fromkeys(slots, (0, len(slots) - 1)))  # the vehicle's trips before this one

    m.linked = {(h, k): sum(m.follows[h, k, v] for v in repeating) for h, k in pairs}
    m.kind = {
        (k, v): sum(m.first[k, v, d] for d in data.depots[v])
        + sum(m.follows[h, k, v] for h in slots if (h, k, v) in m.follows)
        for k in slots
        for v in kinds
    }


def _ends(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    """Where each trip ends, and whether a next trip or the return starts there."""
    m.ends_at = {k: {} for k in slots}
    for k, a, b in m.x:
        if b in slots[k].ends:
            place = a if b == LAST_STOP else b
            m.ends_at[k][place] = m.ends_at[k].get(place, 0) + m.x[k, a, b]
    handovers = [(h, k, p) for h, k in m.linked for p in m.ends_at[h]]
    m.handover = _within({(h, k, p): (0, 1) for h, k, p in handovers if len(m.ends_at[h]) > 1})
    m.resumes = {key: m.handover[key] if key in m.handover else m.linked[key[:2]] for key in handovers}

    m.ways_back = {
        (k, v, p): road
        for k in slots
        for v, depot in data.end_depots.items()
        for p in m.ends_at[k]
        if (road := data.road(p, depot))
    }
    m.back = _within(dict.fromkeys(m.ways_back, (0, 1)))  # after k, a vehicle of kind v returns from p
    m.last, m.seconds_back = {}, {}
    for k, v in product(slots, data.end_depots):
        m.last[k, v] = m.kind[k, v] - sum(m.follows[k, n, v] for n in slots if (k, n, v) in m.follows)
        ways = [(k, v, p) for p in m.ends_at[k] if (k, v, p) in m.back]
        m.seconds_back[k, v] = sum(m.ways_back[way].seconds * m.back[way] for way in ways)
    # A return waits for nothing but a break.
    rested = max((rest.window[1] for v in data.end_depots for rest in data.kinds[v].breaks), default=0)
    m.leaves = _within({k: (slots[k].earliest, max(slots[k].latest, rested)) for k, _ in m.last})


def _breaks(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    breaks = [(k, v, r) for k in slots for v, kind in data.kinds.items() for r in range(len(kind.breaks))]
    m.rested = _binary(breaks)  # break r lies before trip k
    m.rested_back = _binary([(k, v, r) for k, v, r in breaks if v in data.end_depots])  # before its return


def _cost(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    """(1), with every weight."""
    parties, riding = data.parties, data.instance.weights.ride / 60
    m.cost = pyo.Expression(
        expr=sum(parties[i].walks[j] * m.z[k, i, j] for k, i, j in m.z)
        + riding * (sum(m.on_legs.values()) + sum(m.standing.values()))
        + sum(parties[i].waiting * m.wait[k, i] for k, i in m.wait)
        + sum(data.per_second * m.seconds[k] + data.per_metre * m.metres[k] for k in slots)
        + sum(data.kinds[v].fixed_cost * m.first[k, v, d] for k, v, d in m.first)
        + sum(
            (data.per_second * road.seconds + data.per_metre * road.metres) * m.back[way]
            for way, road in m.ways_back.items()
        )
    )
