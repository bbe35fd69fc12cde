"""PyVRP's model of a whole day: a ride home is a delivery, released when its train is in."""

import pyvrp

from benchmarks.peers import tours
from benchmarks.peers.network import Network
from benchmarks.peers.tours import STATION
from drt_engine._model.instance import Request, Vehicle, goes_home

build_plan = tours.build_plan


def obstacles(network: Network) -> list[str]:
    # PyVRP refuses a client whose window closes before its release.
    late = any(tours.release(network, request) > request.window[1] for request in network.requests)
    return tours.obstacles(network) + ["a window that closes before its train is in"] * late


def problem(network: Network) -> pyvrp.ProblemData:
    costs, seconds = tours.matrices(network)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in costs],  # the search reads only the matrices
        clients=[_client(network, row, node.request) for row, node in enumerate(network.nodes, 1)],
        depots=[pyvrp.Depot(STATION)],
        vehicle_types=[_vehicle_type(network, kind) for kind in network.kinds],
        distance_matrices=[costs],
        duration_matrices=[seconds],
    )


def _client(network: Network, location: int, request: Request) -> pyvrp.Client:
    home = goes_home(request)
    return pyvrp.Client(
        location,
        delivery=[request.seats if home else 0],
        pickup=[0 if home else request.seats],
        tw_early=request.window[0],
        tw_late=request.window[1],
        release_time=tours.release(network, request),
    )


def _vehicle_type(network: Network, kind: Vehicle) -> pyvrp.VehicleType:
    return pyvrp.VehicleType(
        num_available=kind.count,
        capacity=[kind.seats],
        fixed_cost=network.fixed_cost(kind),
        tw_early=kind.shift[0],
        tw_late=kind.shift[1],
        reload_depots=[] if kind.max_trips == 1 else [STATION],
        max_reloads=(kind.max_trips or len(network.requests)) - 1,
    )
