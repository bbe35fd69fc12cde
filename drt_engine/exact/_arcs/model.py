"""The paper's mixed-integer program in Pyomo: its variables and its objective.

All indices are row numbers, so no id can break a name in an LP or MPS file.
"""

from collections.abc import Callable, Mapping
from typing import Any

import pyomo.environ as pyo

from drt_engine.exact._arcs.rules import BLOCKS
from drt_engine.exact._arcs.slots import Slot, new_slot
from drt_engine.exact._data import ModelData
from drt_engine.exact._highs import add_blocks
from drt_engine.exact._proof import Clock


def build(data: ModelData, clock: Clock) -> Any:
    """The model without an objective: the stages minimise `unserved`, then `cost`."""
    m = pyo.ConcreteModel(name="drt")
    m.data, m.slots = data, {}
    for k in range(len(data.parties)):
        clock.left()
        if slot := new_slot(data, k):
            m.slots[k] = slot
    for step in (_routes, _times, _vehicles, _cost):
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
    most = {k: sum(parties[i].persons for i in slot.riders) for k, slot in slots.items()}
    m.carried = _within({(k, a, b): (0, most[k]) for k, a, b in m.x if (k, a) in m.y})  # the paper's q

    m.aboard = {(k, i): sum(m.z[k, i, j] for j in parties[i].walks) for k in slots for i in slots[k].riders}
    m.runs = {k: m.aboard[k, k] for k in slots}


def _times(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    # The paper's time of a visit is arrival - ride. A ride has a short range, which keeps big M small.
    m.arrival = _within({k: (slot.earliest, slot.latest) for k, slot in slots.items()})
    m.ride = _within({(k, j): (0, slots[k].longest) for k, j in m.y})
    dues = {i: party.due for i, party in enumerate(data.parties) if party.waiting and party.due is not None}
    m.wait = _within({(k, i): (0, dues[i] - slots[k].earliest) for k, i in m.aboard if i in dues})

    def total(measure: Callable[[Any], int]) -> dict[int, Any]:
        return {k: sum(measure(leg) * m.x[k, *arc] for arc, leg in slots[k].legs.items()) for k in slots}

    m.seconds, m.metres = total(lambda leg: leg.seconds), total(lambda leg: leg.metres)


def _vehicles(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    rules, kinds = data.instance.rules, data.kinds
    repeating = [v for v, kind in kinds.items() if kind.max_trips != 1]
    pairs = [(h, k) for h in slots for k in slots if h != k and repeating]
    pairs = [(h, k) for h, k in pairs if slots[h].earliest + rules.layover_seconds <= slots[k].latest]
    m.first = _binary([(k, v, d) for k in slots for v in kinds for d in data.depots[v]])  # from depot d
    m.follows = _binary([(h, k, v) for h, k in pairs for v in repeating])
    m.idle = _within({v: (0, 0 if rules.use_all_vehicles else kind.count) for v, kind in kinds.items()})
    m.rank = _within(dict.fromkeys(slots, (0, len(slots) - 1)))  # the vehicle's trips before this one

    m.before = {k: [(h, v) for h in slots for v in repeating if (h, k, v) in m.follows] for k in slots}
    m.linked = {(h, k): sum(m.follows[h, k, v] for v in repeating) for h, k in pairs}
    m.kind = {
        (k, v): sum(m.first[k, v, d] for d in data.depots[v])
        + sum(m.follows[h, k, v] for h in slots if (h, k, v) in m.follows)
        for k in slots
        for v in kinds
    }


def _cost(m: Any, data: ModelData, slots: Mapping[int, Slot]) -> None:
    """(1), with every weight."""
    parties, riding = data.parties, data.instance.weights.ride / 60
    m.cost = pyo.Expression(
        expr=sum(parties[i].walks[j] * m.z[k, i, j] for k, i, j in m.z)
        + sum(riding * slots[k].legs[a, b].seconds * m.carried[k, a, b] for k, a, b in m.carried)
        + sum(parties[i].waiting * m.wait[k, i] for k, i in m.wait)
        + sum(data.per_second * m.seconds[k] + data.per_metre * m.metres[k] for k in slots)
        + sum(data.kinds[v].fixed_cost * m.first[k, v, d] for k, v, d in m.first)
    )
