"""PyVRP as a contestant, with one model for mornings and one for whole days."""

from types import ModuleType

import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.peers import pyvrp_day, pyvrp_morning
from benchmarks.peers.network import Network, Node
from benchmarks.peers.plans import Duty
from drt_engine import Instance, Plan
from drt_engine._model.instance import operator_fields, whole_day_fields


def obstacles(instance: Instance) -> list[str]:
    return _model(instance).obstacles(Network(instance)) + operator_fields(instance)


def solve(instance: Instance, seconds: float, seed: int) -> Plan | None:
    network, model = Network(instance, seed), _model(instance)
    if not network.nodes:
        return model.build_plan(network, [])
    data = model.problem(network)
    # Breaking a rule must be able to cost more than any prize, and more than another vehicle.
    prize, fixed = max(client.prize for client in data.clients()), max(map(network.fixed_cost, network.kinds))
    ceiling = max(pyvrp.PenaltyParams().max_penalty, 4.0 * prize, 4.0 * fixed)
    settings = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=ceiling))
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False, params=settings).best
    if not best.is_feasible():
        return None
    return model.build_plan(network, [_duty(network, route) for route in best.routes()])


def _model(instance: Instance) -> ModuleType:
    return pyvrp_day if whole_day_fields(instance) else pyvrp_morning


def _duty(network: Network, route: pyvrp.Route) -> Duty:
    trips: dict[int, list[Node]] = {}
    for activity in route:
        if activity.is_client():
            trips.setdefault(activity.trip, []).append(network.nodes[activity.idx])
    return Duty(network.kinds[route.vehicle_type()], list(trips.values()))
