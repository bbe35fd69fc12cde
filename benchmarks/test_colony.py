"""The colony's kernels, each at a fixed amount of work."""

from pathlib import Path

import numpy as np
import pytest

from drt_engine import Colony, read_instance
from drt_engine._kernels.chance import new_chance
from drt_engine._kernels.colony.labels import new_stop_choice
from drt_engine._kernels.colony.nest import march
from drt_engine._kernels.colony.stops import choose_stops
from drt_engine._kernels.colony.trails import update_globally
from drt_engine._kernels.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.roster import rank
from drt_engine._search.aco import LABELS, new_nest
from drt_engine._search.aco_graph import build_graph
from drt_engine._search.arrays import build_problem

FEEDER = Path(__file__).resolve().parent.parent / "instances" / "feeder"
NO_PAUSE = 10**12


def started_nest(name):
    """A colony with the paper's parameters that has made its nearest-neighbour plan."""
    problem, colony = build_problem(read_instance(FEEDER / f"{name}.json")), Colony()
    servable = np.arange(len(problem.requests))
    nest = new_nest(problem, servable, build_graph(problem, servable, colony.beta), colony, new_chance(0, 0))
    march(nest, NO_PAUSE, 0)
    return nest


@pytest.mark.parametrize(("name", "iterations"), [("paper-3", 100), ("hour-100", 20), ("peak-200", 10)])
def test_ant_construction(benchmark, name, iterations):
    """Iterations of 40 ants, each with its DP and its local update."""

    def run(nest):
        march(nest, NO_PAUSE, iterations)
        return nest

    nest = benchmark.pedantic(run, setup=lambda: ((started_nest(name),), {}), rounds=5)
    assert nest.iteration == iterations
    assert rank(nest.best) < rank(started_nest(name).best)


def test_pheromone_update(benchmark):
    nest = started_nest("peak-200")
    trails, edges = nest.ant.trails, nest.best_edges.array
    trails.pheromone.array[:] = 0
    update_globally.load()
    benchmark(update_globally, trails, nest.best_edges)
    assert set(np.flatnonzero(trails.pheromone.array)) == set(edges[edges != NONE]) != set()


@pytest.mark.parametrize("width", [1, LABELS, 64])
def test_backward_dp(benchmark, width):
    """The longest trip of the nearest-neighbour plan."""
    nest = started_nest("hour-100")
    routing, entries = nest.ant.routing, nest.best.entries.array[: nest.best.size]
    problem, kind = routing.problem, routing.problem.kinds[0]
    trip = max(np.split(entries["candidate"], np.flatnonzero(entries["opens_trip"])), key=len)
    choice = new_stop_choice(problem, width)
    choice.stages.array["request"][: len(trip)] = problem.candidates.array["request"][trip[::-1]]
    choose_stops.load()
    assert benchmark(choose_stops, routing, choice, len(trip), NONE, kind, kind.shift_end) < IMPOSSIBLE
