"""From a peer's routes to a plan, with the cheapest depot and timing. `check` is left to judge it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from benchmarks.peers.network import NO_ROAD, Network, Node
from drt_engine._model.cost import measure, weigh
from drt_engine._model.instance import Vehicle
from drt_engine._model.plan import Plan, Return, Trip, Unserved, Visit


class Duty(NamedTuple):
    kind: Vehicle
    trips: list[list[Node]]  # each in driving order


def build_plan(network: Network, duties: Iterable[Duty]) -> Plan:
    numbers: Counter[str] = Counter()
    trips: list[Trip] = []
    for duty in duties:
        numbers[duty.kind.id] += 1
        trips += _time_duty(network, duty, numbers[duty.kind.id])
    return finish_plan(network, trips)


def finish_plan(network: Network, trips: Sequence[Trip], returns: Sequence[Return] = ()) -> Plan:
    """Price the trips, and list whom they leave."""
    instance = network.instance
    served = {request for trip in trips for visit in trip.visits for request in visit.requests}
    unserved = tuple(Unserved(row.id, "no_room") for row in instance.requests if row.id not in served)
    cost = weigh(measure(network.lookup, trips, returns), instance.weights)
    return Plan(instance, cost, tuple(trips), unserved, returns=tuple(returns))


def _time_duty(network: Network, duty: Duty, number: int) -> list[Trip]:
    """Backwards, each trip as late as it can run."""
    trips, deadline = [], duty.kind.shift[1]
    for position in reversed(range(len(duty.trips))):
        origins = [duty.trips[position - 1][0].request.station] if position else network.depots(duty.kind)
        trips.append(_time_trip(network, duty.kind, number, duty.trips[position], origins, deadline))
        deadline = trips[-1].departure - network.instance.rules.layover_seconds
    return trips[::-1]


def _time_trip(
    network: Network, kind: Vehicle, number: int, nodes: list[Node], origins: list[str], deadline: int
) -> Trip:
    station, stops = nodes[0].request.station, [node.stop for node in nodes]
    seconds, metres = (legs.diagonal() for legs in network.legs(stops, [*stops[1:], station]))
    rides = seconds[::-1].cumsum()[::-1].tolist()
    boardings = list(zip(nodes, rides, strict=True))
    arrival = min(
        deadline,
        *(network.lookup.connection(node.request).latest for node in nodes),
        *(node.request.window[1] + ride for node, ride in boardings),
    )
    visits = tuple(
        Visit(stop, arrival - ride, tuple(node.request.id for node, _ in group))
        for (stop, ride), group in groupby(boardings, lambda boarding: (boarding[0].stop, boarding[1]))
    )
    rules = network.instance.rules

    def rank(origin: str) -> tuple[bool, int, int]:
        approach = network.legs([origin], stops[:1])
        duration, length = approach[0].item() + rides[0], approach[1].item() + int(metres.sum())
        fits = (
            duration <= arrival - kind.shift[0]
            and duration <= (NO_ROAD if rules.max_trip_seconds is None else rules.max_trip_seconds)
            and length >= (rules.min_trip_metres or 0)
            and (rules.max_trip_metres is None or length <= rules.max_trip_metres)
        )
        return not fits, network.driving_cost(*approach).item(), duration

    (*_, duration), origin = min((rank(origin), origin) for origin in origins)
    return Trip(kind.id, number, origin, arrival - duration, visits, station, arrival)
