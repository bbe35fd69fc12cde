"""VROOM as a contestant. It cannot reload, so where vehicles make several trips each ride is a shipment."""

from datetime import timedelta
from itertools import groupby
from time import perf_counter

import numpy as np
import vroom
from vroom.solution.solution import Solution

from benchmarks.peers import tours
from benchmarks.peers.network import Network
from benchmarks.peers.plans import Duty
from benchmarks.peers.tours import STATION
from drt_engine import Instance, Plan
from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Request, Vehicle, goes_home, operator_fields

PROFILE = "car"
LEVELS = range(6)  # of exploration
TOP_PRIORITY = 100
COST_ROOM = 2**31  # VROOM refuses a problem whose dearest plan might not fit 32 bits


def obstacles(instance: Instance) -> list[str]:
    network = Network(instance)
    needs_shipments = network.has_several_trips or any(
        tours.release(network, row) for row in network.requests
    )
    limits_trips = needs_shipments and any(kind.max_trips is not None for kind in network.kinds)
    lacking = tours.obstacles(network) + operator_fields(instance)
    return lacking + ["max_trips, with reloading or trains to wait for"] * limits_trips


def solve(instance: Instance, seconds: float, seed: int) -> Plan | None:
    """A time limit cuts each of a level's many searches short, so the levels are tried in turn."""
    network = Network(instance, seed)
    if not network.nodes:
        return tours.build_plan(network, [])
    fleet = [kind for kind in network.kinds for _ in range(min(kind.count, len(network.nodes)))]
    problem, plans, left = _problem(network, fleet), [], seconds
    for level in LEVELS:
        started = perf_counter()
        solution = problem.solve(level, nb_threads=1, timeout=timedelta(seconds=left))
        plans.append(tours.build_plan(network, _duties(network, fleet, solution)))
        took = perf_counter() - started
        left -= took
        if left < took:  # the next level is slower still
            break
    return min(plans, key=lambda plan: (plan.unserved_persons, plan.cost))


def _problem(network: Network, fleet: list[Vehicle]) -> vroom.Input:
    costs, seconds = tours.matrices(network)
    dearest = 2 * int(costs.max()) * (len(costs) + len(fleet)) + sum(map(network.fixed_cost, fleet))
    unit = 1 + dearest // COST_ROOM
    problem = vroom.Input()
    # Given every matrix, it asks no routing server.
    problem.set_durations_matrix(PROFILE, seconds)
    problem.set_distances_matrix(PROFILE, np.zeros_like(seconds))
    problem.set_costs_matrix(PROFILE, costs // unit)
    for number, kind in enumerate(fleet):
        vehicle = vroom.Vehicle(
            number,
            start=STATION,
            end=STATION,
            capacity=[kind.seats],
            time_window=vroom.TimeWindow(*kind.shift),
            costs=vroom.VehicleCosts(fixed=network.fixed_cost(kind) // unit),
        )
        problem.add_vehicle(vehicle)
    for location, node in enumerate(network.nodes, 1):
        problem.add_job(_task(network, location, node.request))
    return problem


def _task(network: Network, location: int, request: Request) -> vroom.Job | vroom.Shipment:
    seats, none, home = vroom.Amount([request.seats]), vroom.Amount([0]), goes_home(request)
    windows, priority = [vroom.TimeWindow(*request.window)], min(request.persons, TOP_PRIORITY)
    if not network.has_several_trips:
        delivery, pickup = (seats, none) if home else (none, seats)
        return vroom.Job(
            location, location, delivery=delivery, pickup=pickup, time_windows=windows, priority=priority
        )
    released = [vroom.TimeWindow(tours.release(network, request), HORIZON)]
    at_station = vroom.ShipmentStep(location, STATION, time_windows=released)
    at_stop = vroom.ShipmentStep(location, location, time_windows=windows)
    steps = (at_station, at_stop) if home else (at_stop, at_station)
    return vroom.Shipment(*steps, amount=seats, priority=priority)


def _duties(network: Network, fleet: list[Vehicle], solution: Solution) -> list[Duty]:
    """Each call at the station ends a trip. Whoever VROOM keeps aboard through one changes there instead."""
    duties = []
    for route in solution.to_dict()["routes"]:
        locations = [step["location_index"] for step in route["steps"]]
        runs = [list(run) for at_station, run in groupby(locations, lambda k: k == STATION) if not at_station]
        duties.append(Duty(fleet[route["vehicle"]], [[network.nodes[k - 1] for k in run] for run in runs]))
    return duties
