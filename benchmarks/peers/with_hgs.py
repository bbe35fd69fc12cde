"""Vidal's hybrid genetic search as a contestant, through `hygese`. It takes plain capacitated routing."""

import hygese
import numpy as np
from numpy.typing import NDArray

from benchmarks.peers import tours
from benchmarks.peers.network import Network
from benchmarks.peers.plans import Duty
from drt_engine import Instance, Plan
from drt_engine._model.instance import goes_home, operator_fields

LARGEST = 100_000  # HGS refuses a longer leg or a larger demand
MOST_PER_SEAT = 1000  # it caps its first price of an overload here, so longer legs are scaled down


def obstacles(instance: Instance) -> list[str]:
    network = Network(instance)
    if not network.nodes:
        return []
    kinds, seats = network.kinds, [request.seats for request in network.requests]
    room = sum(kind.count * kind.seats for kind in kinds)
    costs = tours.matrices(network)[0]
    found = {
        "windows": network.has_windows,
        "trains": network.has_trains,
        "shifts": network.has_shifts,
        "several trips a vehicle": network.has_several_trips,
        "both directions": len(set(map(goes_home, network.requests))) > 1,
        "several kinds of vehicle": len(kinds) > 1,
        "fixed costs": any(kind.fixed_cost for kind in kinds),
        # HGS refuses these three in a way that can crash the process.
        "too few seats for everybody": not network.has_several_trips and room < sum(seats),
        "driving that costs nothing": not (network.prices_rider_time or costs.any()),
        f"a largest party of 0 or over {LARGEST:,} seats": not 0 < max(seats) <= LARGEST,
    }
    lacking = tours.obstacles(network) + operator_fields(instance)
    return lacking + [rule for rule, applies in found.items() if applies]


def solve(instance: Instance, seconds: float, seed: int) -> Plan | None:
    network = Network(instance, seed)
    if len(network.nodes) < 2:  # its crossover needs two customers
        return tours.build_plan(network, [Duty(network.kinds[0], [[node]]) for node in network.nodes])
    [kind], costs = network.kinds, tours.matrices(network)[0]
    x, y = _coordinates(network)
    demands = [0, *(node.request.seats for node in network.nodes)]
    longest = min(LARGEST, MOST_PER_SEAT * max(demands))
    problem = {
        "distance_matrix": costs / (1 + costs.max() // longest),
        "x_coordinates": x,
        "y_coordinates": y,
        "demands": demands,
        "vehicle_capacity": kind.seats,
        "num_vehicles": min(kind.count, len(network.nodes)),
    }
    # Its generator takes the seeds 0 and 1 for the same. With a time limit, it restarts until the time is up.
    settings = hygese.AlgorithmParameters(timeLimit=seconds, seed=seed + 1)
    routes = hygese.Solver(settings, verbose=False).solve_cvrp(problem).routes
    if not routes:
        return None
    return tours.build_plan(
        network, [Duty(kind, [[network.nodes[k - 1] for k in route]]) for route in routes]
    )


def _coordinates(network: Network) -> NDArray[np.float64]:
    """They only tell its SWAP* move which routes lie in the same direction. None may be negative."""
    lookup = network.lookup
    places = [lookup.stations[network.requests[0].station], *(lookup.stops[n.stop] for n in network.nodes)]
    points = np.array([(place.x or place.lon or 0, place.y or place.lat or 0) for place in places], float)
    return (points - points.min(axis=0)).T
