"""The classic routing problem within an instance: tours from the station and back, with free waiting.

PyVRP's model of a whole day and VROOM's model both stand on it. Location 0 is the station, and location
k + 1 is the network's node k.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers.network import NO_ROAD, Network, Node
from benchmarks.peers.plans import Duty, finish_plan
from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Request, Vehicle, goes_home
from drt_engine._model.plan import Boarding, Plan, Return, Trip, Visit

STATION = 0


def obstacles(network: Network) -> list[str]:
    rules, requests, kinds = network.instance.rules, network.requests, network.kinds
    if not requests:
        return []
    directions = set(map(goes_home, requests))
    last_opening = max(request.window[0] for request in requests)
    longest_hold = last_opening - min(kind.shift[0] for kind in kinds)
    trip_limits = rules.max_trip_seconds, rules.max_trip_metres
    found = {
        "riders' minutes as a cost": network.prices_rider_time,
        "a choice of stops": len(network.nodes) > len(requests),
        "several parties at one stop": len({node.stop for node in network.nodes}) < len(network.nodes),
        "several stations": len({request.station for request in requests}) > 1,
        "a depot away from the station": not all(_is_based_at_station(network, kind) for kind in kinds),
        "rides home with no end_depot": True in directions and any(kind.end_depot is None for kind in kinds),
        "missing roads": matrices(network)[1].max() >= NO_ROAD,
        "windows with limited holding": longest_hold > rules.max_hold_seconds,
        "a deadline at the station": any(_has_deadline(network, request) for request in requests),
        "both directions on several trips": network.has_several_trips and len(directions) > 1,
        "layover_seconds": network.has_several_trips and rules.layover_seconds > 0,
        "limits on a trip's length": bool(rules.min_trip_metres) or trip_limits != (None, None),
        "use_all_vehicles": rules.use_all_vehicles,
    }
    return [rule for rule, applies in found.items() if applies]


def matrices(network: Network) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Costs and seconds between the locations. A leg includes the dwell before it."""
    places = _places(network)
    seconds, metres = network.legs(places, places)
    return network.driving_cost(seconds, metres), seconds


def release(network: Network, request: Request) -> int:
    """The earliest time at which its tour may leave the station."""
    return network.lookup.connection(request).earliest if goes_home(request) else 0


def build_plan(network: Network, duties: Iterable[Duty]) -> Plan:
    """Everything runs as early as it can. No rider's time has a price, so no other timing is cheaper."""
    numbers: Counter[str] = Counter()
    trips: list[Trip] = []
    returns: list[Return] = []
    for kind, tours in duties:
        numbers[kind.id] += 1
        number, place, free = numbers[kind.id], network.depots(kind)[0], kind.shift[0]
        for nodes in tours:
            trips.append(trip := _time_trip(network, kind, number, nodes, place, free))
            place, free = trip.station or nodes[-1].stop, trip.arrival
        if kind.end_depot is not None:
            arrival = free + _driving(network, place, kind.end_depot)
            returns.append(Return(kind.id, number, place, free, kind.end_depot, arrival))
    return finish_plan(network, trips, returns)


def _time_trip(
    network: Network, kind: Vehicle, number: int, nodes: list[Node], origin: str, free: int
) -> Trip:
    requests = [node.request for node in nodes]
    station = requests[0].station
    place, time, departure, boarding = origin, free, free, None
    if any(map(goes_home, requests)):
        approach = _driving(network, origin, station)
        place, time = station, max(free + approach, *(release(network, request) for request in requests))
        departure, boarding = time - approach, Boarding(station, time)
    else:  # a bus may not hold before a trip's first call, so it leaves later
        departure = time = max(free, requests[0].window[0] - _driving(network, origin, nodes[0].stop))
    visits = []
    for request, stop in nodes:
        time = max(time + _driving(network, place, stop), request.window[0])
        visits.append(Visit(stop, time, (request.id,)))
        place, time = stop, time + network.dwell(stop)
    if all(map(goes_home, requests)):
        return Trip(kind.id, number, origin, departure, tuple(visits), None, time, boarding)
    arrival = time + _driving(network, place, station)
    return Trip(kind.id, number, origin, departure, tuple(visits), station, arrival, boarding)


def _driving(network: Network, origin: str, target: str) -> int:
    return network.legs([origin], [target])[0].item() - network.dwell(origin)


def _places(network: Network) -> list[str]:
    return [network.requests[0].station, *(node.stop for node in network.nodes)]


def _is_based_at_station(network: Network, kind: Vehicle) -> bool:
    """Whether the legs from its depots, and to its end depot, are the station's own."""
    places = _places(network)
    outward = np.array(network.legs([places[STATION], *network.depots(kind)], places))
    inward = np.array(network.legs(places, [places[STATION], kind.end_depot or places[STATION]]))
    return bool((outward == outward[:, :1]).all() and (inward == inward[:, :, :1]).all())


def _has_deadline(network: Network, request: Request) -> bool:
    connection = network.lookup.connection(request)
    return connection.latest < HORIZON if goes_home(request) else connection.due is not None
