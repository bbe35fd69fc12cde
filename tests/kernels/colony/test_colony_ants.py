"""The ants' choices and pheromones against the paper's equations 20 to 23."""

from collections import Counter

import numpy as np
import pytest

from drt_engine import Colony, generate, read_instance
from drt_engine._kernels.colony.ant import SO_FAR
from drt_engine._kernels.colony.colony import end_iteration, learn, run_ants
from drt_engine._kernels.colony.moves import choose_edge, choose_start, distance_to
from drt_engine._kernels.colony.trails import Trails, lay_initial, note_best, update_globally, update_locally
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.core.solution import cost_of, load, solution_from
from drt_engine._kernels.core.trips import prepend, start_draft
from drt_engine._kernels.jit import Array, Int32
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.colony import graph as aco_graph
from drt_engine._solver.colony.search import new_colony_state

FOREVER = 10**12


def colony_for(instance, **parameters):
    problem, colony = build_problem(read_instance(instance)), Colony(**parameters)
    servable = np.arange(len(problem.requests))
    graph = aco_graph.build_graph(problem, servable)
    return new_colony_state(problem, servable, graph, colony, new_rng(0, 0))


def street(seats=(1, 1, 1, 1, 1), **more):
    """Request k lives k minutes' drive beyond request 0, which is one minute from the station."""
    return {
        "format": "drt-instance/1",
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "stops": [{"id": f"S{k}", "x": 600 * (k + 1), "y": 0} for k in range(len(seats))],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "vehicles": [{"id": "bus", "seats": 8}],
        "requests": [
            {"id": f"R{k}", "station": "M", "seats": n, "stops": {f"S{k}": 0}} for k, n in enumerate(seats)
        ],
        "travel": {"speed_kmh": 36, "detour": 1},
        **more,
    }


def shares_of_moves(pheromone, draws, **parameters):
    """How often an ant at request 0 goes to each request. The nearest, request 1, is too large to join."""
    ant = colony_for(street(seats=(1, 8, 1, 1, 1)), **parameters).ant
    problem, draft = ant.routing.problem, ant.drafts[SO_FAR]
    ant.q0, ant.following, ant.stamp, ant.only_due = parameters["q0"], NONE, 1, NONE
    ant.edges.array[1:] = NONE
    ant.trails.pheromone.array[:4], ant.trails.deposit = pheromone, max(pheromone)
    start_draft(draft, problem.requests[0].station)
    assert prepend(problem, draft, 0)
    counts = Counter(ant.graph.target[choose_edge(ant, 0)] for _ in range(draws))
    return np.array([counts[request] for request in range(5)]) / draws


def test_eta_is_one_over_the_least_drive_to_the_ant_plus_a_hundredth():
    """The ant stands at S0. Request 4 lives at S4, but can also walk to S2."""
    data = street()
    data["requests"][4]["stops"]["S2"] = 900
    ant = colony_for(data).ant
    start_draft(ant.drafts[SO_FAR], ant.routing.problem.requests[0].station)
    assert prepend(ant.routing.problem, ant.drafts[SO_FAR], 0)
    assert [distance_to(ant, row) for row in range(1, 5)] == pytest.approx([1.01, 2.01, 3.01, 2.01])


def test_a_trip_starts_at_any_free_request_alike():
    """Request 0 is visited and request 2 was tried. The tolerance is four standard deviations."""
    ant = colony_for(street()).ant
    ant.edges.array[1:], ant.tried[2] = NONE, True
    counts = Counter(ant.graph.target[choose_start(ant, 0, True)] for _ in range(3000))
    assert counts == pytest.approx({1: 1000, 3: 1000, 4: 1000}, abs=104)
    assert ant.graph.target[choose_start(ant, 0, False)] == 1
    ant.tried.array[:] = True
    assert choose_start(ant, 0, True) == NONE


def best_trips(data, **parameters):
    state = colony_for(data, **parameters)
    run_ants(state, FOREVER, 1)
    entries = state.best.entries.array[: state.best.size]
    trips = np.split(entries["candidate"], np.flatnonzero(entries["opens_trip"])[1:])
    return sorted(sorted(trip.tolist()) for trip in trips)


@pytest.mark.parametrize(("buses", "trips"), [(1, [[0, 1]]), (2, [[0], [1]])])
def test_riders_of_two_trains_share_a_bus_only_where_that_pays(buses, trips):
    """Sharing is allowed, and makes one of them wait for ten minutes."""
    data = street(
        seats=(1, 1),
        trains=[{"id": f"T{k}", "station": "M", "departure": f"7:{k}0"} for k in range(2)],
        vehicles=[{"id": "bus", "seats": 8, "count": buses, "max_trips": 1}],
    )
    for number, request in enumerate(data["requests"]):
        request |= {"station": None, "train": f"T{number}"}
    assert best_trips(data) == trips


@pytest.mark.parametrize(("local_search", "trips"), [(False, [[0, 1]]), (True, [[0], [1]])])
def test_only_with_local_search_does_an_ant_end_a_trip_while_more_fit(local_search, trips):
    """They live on opposite sides of the station. Only the ants run here."""
    data = street(seats=(1, 1), vehicles=[{"id": "bus", "seats": 8, "count": 2}])
    data["stops"][1]["x"] = -600
    assert best_trips(data, local_search=local_search) == trips


def test_an_ant_takes_back_a_trip_that_leaves_more_than_the_other_buses_can_seat():
    """Only 4 + 4 and 5 + 3 fill the two buses, but a first trip pairs 4 + 3 unless it starts at the 5.

    So three tries in four fail, and an ant has six. The tolerance is four standard deviations.
    """
    data = street(seats=(4, 3, 5, 4), vehicles=[{"id": "bus", "seats": 8, "count": 2, "max_trips": 1}])
    state, failed = colony_for(data, ants=1, q0=1, rho=0), 0
    for iteration in range(1, 201):
        run_ants(state, FOREVER, iteration)
        failed += state.ant.unvisited > 0
    assert failed == pytest.approx(200 * 0.75**6, abs=22)


def test_an_improved_plan_lays_pheromone_on_the_edges_that_an_ant_would_have_walked():
    """The nearest-neighbour plan has rides of 1, 2, 3, 12 and 13 minutes. One bus for each side needs 19."""
    data = street(vehicles=[{"id": "bus", "seats": 8, "count": 2}])
    data["stops"][3]["x"], data["stops"][4]["x"] = -3600, -4200
    state = colony_for(data, local_search=True, rho=0.5)
    run_ants(state, FOREVER, 0)
    assert cost_of(state.best) == pytest.approx(31)
    load(state.ant.routing, solution_from([(0, [2, 1, 0]), (1, [4, 3])]))
    learn(state)
    end_iteration(state)
    graph, tau = state.ant.graph, state.ant.trails.pheromone.array
    raised = np.flatnonzero(tau > state.ant.trails.initial)
    sources = np.searchsorted(graph.first_edge.array, raised, side="right") - 1
    assert list(zip(sources, graph.target.array[raised], strict=True)) == [(0, 1), (1, 2), (3, 4)]
    assert tau[raised] == pytest.approx(0.5 * 200 / 31 + 0.5 * 200 / 19)


@pytest.mark.parametrize(
    ("pheromone", "taken"), [([1, 1, 1, 1], 2), ([1, 1, 2.2, 3.9], 2), ([1, 1, 2.3, 1], 3), ([9, 1, 1, 4], 4)]
)
def test_equation_20_takes_the_allowed_request_with_most_tau_eta_beta(pheromone, taken):
    """Request 3 needs (3.01 / 2.01)² = 2.24 times the pheromone of request 2, and request 4 needs 3.98 times.

    As printed, the equation has no alpha.
    """
    assert shares_of_moves(pheromone, 20, q0=1, alpha=5)[taken] == 1


@pytest.mark.parametrize(("q0", "alpha", "beta"), [(0, 1, 2), (0, 2, 1), (0, 0, 0), (0.6, 1, 2)])
def test_equation_21_draws_allowed_requests_in_proportion(q0, alpha, beta):
    """The tolerance is four standard deviations of a share in 10,000 draws."""
    tau, eta = np.array([1.0, 3.0, 2.0]), 1 / np.array([2.01, 3.01, 4.01])
    weights = tau**alpha * eta**beta
    expected = (1 - q0) * weights / weights.sum()
    expected[np.argmax(tau * eta**beta)] += q0
    shares = shares_of_moves([5, *tau], 10_000, q0=q0, alpha=alpha, beta=beta)
    assert shares[:2].tolist() == [0, 0]
    assert shares[2:] == pytest.approx(expected, abs=0.02)


@pytest.fixture
def trails():
    """Q = 200, f_nn = 100 and f_bs = 40."""
    trails = Trails(pheromone=Array(float, 3), q=200, rho=0.25, xi=0.1)
    lay_initial(trails, 100)
    note_best(trails, 40)
    return trails


def test_equation_22_moves_one_edge_towards_q_over_f_nn(trails):
    trails.pheromone[1] = 4
    update_locally(trails, 1)
    assert trails.pheromone.array == pytest.approx([2, 0.9 * 4 + 0.1 * 200 / 100, 2])


def test_equation_23_moves_the_best_plans_edges_towards_q_over_f_bs(trails):
    update_globally(trails, Array(Int32, 3, [2, NONE, 0]))
    raised = 0.75 * 2 + 0.25 * 200 / 40
    assert trails.pheromone.array == pytest.approx([raised, 2, raised])


def test_a_plan_that_costs_nothing_lays_a_finite_amount():
    state = colony_for(street(weights={"walk": 0, "ride": 0, "wait": 0}), alpha=10, q=1e9)
    run_ants(state, FOREVER, 3)
    assert (cost_of(state.best), state.best.served) == (0, 5)
    assert np.isfinite(state.ant.trails.pheromone.array).all()


def test_the_initial_pheromone_is_q_over_the_nearest_neighbour_cost():
    """That plan drives down the street to the station: rides of 1 to 5 minutes."""
    state = colony_for(street())
    run_ants(state, FOREVER, 0)
    assert cost_of(state.best) == pytest.approx(15)
    assert state.ant.trails.pheromone.array == pytest.approx(200 / 15)


def test_a_colony_applies_both_updates_in_the_papers_order(root):
    """With one ant an iteration, its edges are still there to replay the equations on."""
    state = colony_for(root / "instances/feeder/paper-5.json", ants=1, rho=0.3, xi=0.2)
    run_ants(state, FOREVER, 0)
    assert state.best.served == state.persons
    nearest_neighbour = cost_of(state.best)
    tau = np.full(len(state.ant.trails.pheromone), 200 / nearest_neighbour)
    for iteration in range(1, 100):
        run_ants(state, FOREVER, iteration)
        walked, best = (edges[edges != NONE] for edges in (state.ant.edges.array, state.best_edges.array))
        tau[walked] = 0.8 * tau[walked] + 0.2 * 200 / nearest_neighbour
        tau[best] = 0.7 * tau[best] + 0.3 * 200 / cost_of(state.best)
        assert state.ant.trails.pheromone.array == pytest.approx(tau)
    assert cost_of(state.best) < nearest_neighbour


@pytest.mark.parametrize("complete_up_to", [0, 2000])
def test_where_slices_end_changes_nothing(complete_up_to, monkeypatch):
    monkeypatch.setattr(aco_graph, "COMPLETE_UP_TO", complete_up_to)
    town = generate(80, stations=2)
    whole, sliced = colony_for(town, ants=10), colony_for(town, ants=10)
    run_ants(whole, FOREVER, 4)
    while run_ants(sliced, 1, 4):
        pass
    assert cost_of(whole.best) == cost_of(sliced.best)
    assert np.array_equal(whole.ant.trails.pheromone.array, sliced.ant.trails.pheromone.array)


def test_candidate_lists_keep_the_graph_linear(monkeypatch):
    monkeypatch.setattr(aco_graph, "COMPLETE_UP_TO", 100)
    graph = colony_for(generate(600, sync="none")).ant.graph
    assert len(graph.target) <= 600 * aco_graph.LIST_LENGTH


def test_odd_rules_stay_within_the_arrays(root):
    """The tiny instances mix every rule, and this folder's tests also run with bounds checks."""
    for path in sorted((root / "instances/tiny").glob("*.json")):
        problem = build_problem(read_instance(path))
        requests = problem.requests.array
        servable = np.flatnonzero(requests["end_candidate"] > requests["first_candidate"])
        state = new_colony_state(
            problem, servable, aco_graph.build_graph(problem, servable), Colony(), new_rng(0, 0)
        )
        run_ants(state, FOREVER, 20)
        assert state.ant.routing.totals.short_trips == 0
