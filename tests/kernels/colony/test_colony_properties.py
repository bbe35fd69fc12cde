"""The backward DP against every choice of stops, and the pheromone against equations 22 and 23."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support.bench import close_to
from support.reference import Reference
from support.strategies import instances
from test_colony_ants import FOREVER, colony_for

from drt_engine import read_instance
from drt_engine._kernels.colony.colony import run_ants
from drt_engine._kernels.colony.labels import new_stop_choice
from drt_engine._kernels.colony.stops import choose_stops
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.routing import new_routing
from drt_engine._kernels.core.solution import cost_of
from drt_engine._solver.arrays import build_problem


@st.composite
def single_trips(draw):
    """Requests for one train, and a vehicle with the seats: the ants see to both before the DP runs."""
    data = draw(instances(1, 5, extremes=False))
    goal = {key: value for key, value in data["requests"][0].items() if key in ("train", "station")}
    for request in data["requests"]:
        request |= {"train": None, "station": None, "seats": 0} | goal
        request["stops"] = request["stops"] or {"S0": 0}
    return read_instance(data)


@given(single_trips(), st.sampled_from([256, 4, 1]))
def test_the_dp_is_valid_always_and_best_whenever_it_says_so(instance, width):
    """256 labels hold every way through four later requests, so with them it is always exact."""
    problem, reference, places = build_problem(instance), Reference(instance), list(instance.places)

    def slow_cost(stops):
        return reference.duty_cost(instance.vehicles[0], [list(enumerate(stops))]) - kind.fixed_cost

    choice, kind, riders = new_stop_choice(problem, width), problem.kinds[0], len(instance.requests)
    choice.stages.array["request"] = range(riders)[::-1]
    cost = choose_stops(new_routing(problem), choice, riders, NONE, kind, kind.shift_end)
    if cost < math.inf:
        chosen = problem.candidates.array["stop"][choice.stages.array["candidate"][::-1]]
        assert cost == close_to(slow_cost(places[stop] for stop in chosen))
    assert choice.exact or width < 256
    if choice.exact:
        assert cost == close_to(min(map(slow_cost, product(*(row.stops for row in instance.requests)))))


@given(instances(3, 8, extremes=False), st.floats(0.01, 1000), st.floats(0, 1), st.floats(0, 1))
def test_a_colony_lays_what_equations_22_and_23_say(data, q, rho, xi):
    """With one ant an iteration, its edges are still there to replay the equations on.

    The paper's plans serve everybody and cost something, so these instances are eased until theirs do.
    """
    data["vehicles"] = [{"id": "bus", "seats": 8, "count": 8, "fixed_cost": 1}]
    data["rules"] = {"sync": "none"}
    data["requests"] = [row | {"window": None} for row in data["requests"] if row["stops"]]
    assume(data["requests"])
    state = colony_for(data, ants=1, q=q, rho=rho, xi=xi, q0=0.3)
    run_ants(state, FOREVER, 0)
    assume(state.best.served == state.persons)
    initial = q / cost_of(state.best)
    tau = np.full(len(state.ant.trails.pheromone), initial)
    for iteration in range(1, 10):
        run_ants(state, FOREVER, iteration)
        walked, best = (edges[edges != NONE] for edges in (state.ant.edges.array, state.best_edges.array))
        tau[walked] = (1 - xi) * tau[walked] + xi * initial
        tau[best] = (1 - rho) * tau[best] + rho * q / cost_of(state.best)
        assert state.ant.trails.pheromone.array == pytest.approx(tau)
