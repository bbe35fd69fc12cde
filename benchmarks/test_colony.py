"""The colony's kernels, each at a fixed amount of work."""

from pathlib import Path

import numpy as np
import pytest

from drt_engine import Colony, read_instance
from drt_engine._kernels.colony.colony import run_ants
from drt_engine._kernels.colony.labels import new_stop_choice
from drt_engine._kernels.colony.stops import choose_stops
from drt_engine._kernels.colony.trails import update_globally
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.core.solution import rank
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.colony.graph import build_graph
from drt_engine._solver.colony.search import LABELS, new_colony_state

FEEDER = Path(__file__).resolve().parent.parent / "instances" / "feeder"
NO_PAUSE = 10**12


def started_nest(name):
    """A colony with the paper's parameters that has made its nearest-neighbour plan."""
    problem, colony = build_problem(read_instance(FEEDER / f"{name}.json")), Colony()
    servable = np.arange(len(problem.requests))
    state = new_colony_state(problem, servable, build_graph(problem, servable), colony, new_rng(0, 0))
    run_ants(state, NO_PAUSE, 0)
    return state


@pytest.mark.parametrize(("name", "iterations"), [("paper-3", 100), ("hour-100", 20), ("peak-200", 10)])
def test_ant_construction(benchmark, name, iterations):
    """Iterations of 40 ants, each with its DP and its local update."""

    def run(state):
        run_ants(state, NO_PAUSE, iterations)
        return state

    state = benchmark.pedantic(run, setup=lambda: ((started_nest(name),), {}), rounds=5)
    assert state.iteration == iterations
    assert rank(state.best) < rank(started_nest(name).best)


def test_pheromone_update(benchmark):
    state = started_nest("peak-200")
    trails, edges = state.ant.trails, state.best_edges.array
    trails.pheromone.array[:] = 0
    update_globally.load()
    benchmark(update_globally, trails, state.best_edges)
    assert set(np.flatnonzero(trails.pheromone.array)) == set(edges[edges != NONE]) != set()


@pytest.mark.parametrize("width", [1, LABELS, 64])
def test_backward_dp(benchmark, width):
    """The longest trip of the nearest-neighbour plan."""
    state = started_nest("hour-100")
    routing, entries = state.ant.routing, state.best.entries.array[: state.best.size]
    problem, kind = routing.problem, routing.problem.kinds[0]
    trip = max(np.split(entries["candidate"], np.flatnonzero(entries["opens_trip"])), key=len)
    choice = new_stop_choice(problem, width)
    choice.stages.array["request"][: len(trip)] = problem.candidates.array["request"][trip[::-1]]
    choose_stops.load()
    assert benchmark(choose_stops, routing, choice, len(trip), NONE, kind, kind.shift_end) < IMPOSSIBLE
