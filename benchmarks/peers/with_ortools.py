"""OR-Tools as a contestant."""

import math
from time import perf_counter

from msgspec.structs import replace
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import FirstSolutionStrategy
from ortools.constraint_solver.routing_enums_pb2 import LocalSearchMetaheuristic as Method

from benchmarks.peers.network import Network
from benchmarks.peers.ortools_fleet import list_buses
from benchmarks.peers.ortools_model import Model, Routes
from benchmarks.peers.plans import build_plan
from drt_engine import Instance, Plan
from drt_engine._model.instance import operator_fields, whole_day_fields

PACKING_SHARE = 1 / 3  # of the time, at most, for finding room for everybody
PACKING_WEIGHTS = {"walk": 0, "ride": 0, "wait": 0, "drive": 1, "km": 0}
PACKING_VEHICLE = 30  # minutes, about one trip: enough to fill a vehicle before the next is taken
WHOLE_DAY = {"direction": "rides home", "max_hold_seconds": "holding"}


def obstacles(instance: Instance) -> list[str]:
    several_trips = ["several trips a vehicle"] * Network(instance).has_several_trips
    fields = whole_day_fields(instance) + operator_fields(instance)
    return several_trips + [WHOLE_DAY.get(field, field) for field in fields]


def solve(instance: Instance, seconds: float, seed: int) -> Plan | None:
    network = Network(instance, seed)
    if not (buses := list_buses(network)):
        return build_plan(network, [])
    model = Model(network, buses)
    # Guided local search penalises dear arcs, so it goes round in circles where driving is free. Tabu search
    # does better there, but may run out of moves before the time is up.
    tabu_model = None if network.prices.drive or network.prices.metre else Model(network, buses)
    # Priced by riders' minutes, a first plan spends the whole fleet on the first few trains.
    packer = _packing_model(instance, seed) if network.has_trains else None
    deadline = perf_counter() + seconds
    routes = _pack(packer, seconds * PACKING_SHARE) if packer else None
    if tabu_model:
        routes = _search(tabu_model, Method.TABU_SEARCH, deadline, routes)
    routes = _search(model, Method.GUIDED_LOCAL_SEARCH, deadline, routes)
    return None if routes is None else build_plan(network, model.duties(routes))


def _search(model: Model, method: int, deadline: float, routes: Routes | None) -> Routes | None:
    """From `routes`, if there are any. They stand if no time is left."""
    if (seconds := deadline - perf_counter()) <= 0:
        return routes
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    settings.local_search_metaheuristic = method
    settings.time_limit.FromMicroseconds(math.ceil(seconds * 1e6))
    model.routing.CloseModelWithParameters(settings)
    if routes is None:
        solution = model.routing.SolveWithParameters(settings)
    else:
        start = model.routing.ReadAssignmentFromRoutes(routes, True)
        solution = start and model.routing.SolveFromAssignmentWithParameters(start, settings)
    return routes if solution is None else model.routes(solution)


def _packing_model(instance: Instance, seed: int) -> Model:
    """The same pickups and buses in the same order, priced by vehicles and their minutes."""
    vehicles = [replace(kind, fixed_cost=PACKING_VEHICLE) for kind in instance.vehicles]
    network = Network(instance.replace(weights=PACKING_WEIGHTS, vehicles=vehicles), seed)
    return Model(network, list_buses(network))


def _pack(model: Model, seconds: float) -> Routes | None:
    routing = model.routing

    def stop_once_all_ride() -> None:
        if sum(routing.ActiveVar(index).Min() for index, _ in model.pickups) == len(model.network.requests):
            routing.solver().FinishCurrentSearch()

    routing.AddAtSolutionCallback(stop_once_all_ride)
    return _search(model, Method.GUIDED_LOCAL_SEARCH, perf_counter() + seconds, None)
