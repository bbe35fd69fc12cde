"""PyVRP's model of a morning. Its "distance" is an arc's cost: driving, and the walk to where it leads."""

from collections.abc import Iterable

import numpy as np
import pyvrp
from numpy.typing import NDArray

from benchmarks.peers import plans
from benchmarks.peers.network import NO_ROAD, Network, Node
from benchmarks.peers.plans import Duty
from drt_engine import Plan
from drt_engine._model.instance import Vehicle

START, STATION = 0, 1  # PyVRP's depots and first locations; the start stands for each stop's cheapest depot


def obstacles(network: Network) -> list[str]:
    rules = network.instance.rules
    limits_metres = rules.max_trip_metres is not None
    limits_seconds = rules.max_trip_seconds is not None
    found = {
        "riders' minutes as a cost": network.prices_rider_time,
        "windows for a bus that never waits": network.has_windows,
        "meeting each rider's train": network.has_trains,
        "several stations": len({request.station for request in network.requests}) > 1,
        "min_trip_metres": bool(rules.min_trip_metres),
        "use_all_vehicles": rules.use_all_vehicles,
        "a limit on each of several trips": network.has_several_trips and (limits_metres or limits_seconds),
        "limits on both metres and seconds": limits_metres and (limits_seconds or network.has_shifts),
    }
    return [rule for rule, applies in found.items() if applies]


def problem(network: Network) -> pyvrp.ProblemData:
    costs, durations = zip(*(_matrices(network, kind) for kind in network.kinds), strict=True)
    prize = 0
    if _may_leave_some(network, durations):
        dearest = max(int(cost[used < NO_ROAD].max()) for cost, used in zip(costs, durations, strict=True))
        prize = 1 + 10 * (dearest + max(map(network.fixed_cost, network.kinds)))
    clients, groups = _clients(network, prize)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in costs[0]],  # the search reads only the matrices
        clients=clients,
        depots=[pyvrp.Depot(START), pyvrp.Depot(STATION)],
        vehicle_types=[_vehicle_type(network, profile) for profile in range(len(network.kinds))],
        distance_matrices=list(costs),
        duration_matrices=list(durations),
        groups=groups,
    )


def _matrices(network: Network, kind: Vehicle) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Costs and "durations", which are metres if those are what the rules limit."""
    rules = network.instance.rules
    places = [network.requests[0].station] * 2 + [node.stop for node in network.nodes]
    seconds, metres = network.legs(places, places)
    seconds[START, 2:], metres[START, 2:] = network.approaches(kind)
    costs = network.driving_cost(seconds, metres) + np.pad(network.walking_costs(), (2, 0))
    np.fill_diagonal(costs, 0)
    if rules.max_trip_metres is not None:
        return costs, np.where(seconds < NO_ROAD, metres, NO_ROAD + rules.max_trip_metres)
    seconds[STATION, 2:] += rules.layover_seconds
    if rules.max_trip_seconds is None and not network.has_shifts and seconds.max() < NO_ROAD:
        seconds[:] = 0  # nothing is timed
    return costs, seconds


def _may_leave_some(network: Network, durations: tuple[NDArray[np.int64], ...]) -> bool:
    """PyVRP searches better when every request is required, so prizes are kept for when they are needed."""
    requests = network.requests
    room = sum(kind.count * kind.seats * (kind.max_trips or len(requests)) for kind in network.kinds)
    return room < sum(request.seats for request in requests) or any(used.any() for used in durations)


def _clients(network: Network, prize: int) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
    """In the order of the network's nodes."""
    clients: list[pyvrp.Client] = []
    groups: list[pyvrp.ClientGroup] = []
    for request in network.requests:
        rows, group = range(len(clients), len(clients) + len(request.stops)), None
        if len(rows) > 1:
            group = len(groups)
            groups.append(pyvrp.ClientGroup(list(rows), required=not prize))
        worth, required = prize * request.persons, group is None and not prize
        clients += [
            pyvrp.Client(2 + row, delivery=[request.seats], prize=worth, required=required, group=group)
            for row in rows
        ]
    return clients, groups


def _vehicle_type(network: Network, profile: int) -> pyvrp.VehicleType:
    kind, rules = network.kinds[profile], network.instance.rules
    longest = kind.shift[1] - kind.shift[0]
    if rules.max_trip_metres is not None:
        longest = rules.max_trip_metres
    elif rules.max_trip_seconds is not None:
        longest = min(longest, rules.max_trip_seconds)
    return pyvrp.VehicleType(
        num_available=kind.count,
        capacity=[kind.seats],
        start_depot=START,
        end_depot=STATION,
        fixed_cost=network.fixed_cost(kind),
        shift_duration=longest,
        profile=profile,
        reload_depots=[] if kind.max_trips == 1 else [STATION],
        max_reloads=(kind.max_trips or len(network.requests)) - 1,
    )


def build_plan(network: Network, duties: Iterable[Duty]) -> Plan:
    return plans.build_plan(network, [Duty(kind, list(map(_join_visits, trips))) for kind, trips in duties])


def _join_visits(nodes: list[Node]) -> list[Node]:
    """PyVRP may call at a stop twice. Its riders then all board at the first call."""
    stops = [node.stop for node in nodes]
    return sorted(nodes, key=lambda node: stops.index(node.stop))
