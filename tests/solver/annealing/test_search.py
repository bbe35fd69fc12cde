"""The parts of the default search that only larger or tighter instances reach."""

import numpy as np
import pytest

from drt_engine import check, generate, solve
from drt_engine._kernels.core.rng import new_rng
from drt_engine._solver import budget, variants
from drt_engine._solver.annealing import parts, tuning
from drt_engine._solver.annealing import search as auto
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.threads import Threads


def with_fleet(instance, **vehicle):
    data = instance.to_dict()
    return data | {"vehicles": [data["vehicles"][0] | vehicle]}


@pytest.fixture
def splits(monkeypatch):
    """The number of parts at each split of a plan."""
    counts, split = [], parts.split
    monkeypatch.setattr(parts, "split", lambda *arguments: counts.append(arguments[3]) or split(*arguments))
    return counts


@pytest.mark.parametrize("workers", [2, 5])
@pytest.mark.parametrize("vehicle", [{}, {"count": 21}, {"count": 60, "fixed_cost": 300}], ids=str)
def test_workers_improve_parts_of_one_plan_repeatably(monkeypatch, splits, workers, vehicle):
    instance = with_fleet(generate(1000, seed=2), **vehicle)
    plan = solve(instance, iterations=4000, workers=workers)
    assert set(splits) <= {2, 3, 4}
    assert len(splits) > 10
    assert check(instance, plan).valid
    first, last = plan.statistics.history[0], plan.statistics.history[-1]
    assert (last.unserved_persons, last.cost) < (first.unserved_persons, 0.95 * first.cost)
    monkeypatch.setattr(budget.Budget, "slice_length", lambda self: 77)
    assert solve(instance, iterations=4000, workers=workers).trips == plan.trips


@pytest.mark.parametrize("requests", [100, 1000])
def test_workers_that_go_by_the_clock_give_valid_plans(requests):
    instance = generate(requests)
    assert check(instance, solve(instance, time_limit=0.5, workers=2)).valid


def test_parts_share_out_every_vehicle_and_request_and_join_to_the_same_plan():
    problem, rows = build_problem(generate(300, vehicles=4)), np.arange(300)
    limit = budget.Budget(started=0, deadline=None, iterations=0, persons=0)
    with Threads(1) as threads:
        whole = auto.search(problem, rows, np.ones(300, bool), limit, threads, 0)
    assert 0 < whole.size < 300
    pieces = parts.split(problem, rows, whole, 3, new_rng(0, 0))
    assert sorted(np.concatenate([part.vehicles for part in pieces])) == list(range(4))
    assert sorted(np.concatenate([part.requests for part in pieces])) == list(rows)
    joined = parts.join(pieces, [part.solution for part in pieces])
    assert joined.entries.array.tolist() == whole.entries.array[: whole.size].tolist()


@pytest.mark.parametrize("weights", [{}, {"km": 2, "drive": 1}], ids=str)
def test_renumbering_the_stops_changes_no_road(monkeypatch, weights):
    monkeypatch.setattr(variants, "_PLACES_IN_CACHE", 0)
    data = generate(200, stations=3).to_dict() | {"weights": weights}
    data["stops"] = data["stops"][::2] + data["stops"][1::2]
    plan = solve(data, iterations=500, workers=1)
    problem = build_problem(plan.instance)
    assert variants.with_local_stops(problem) is not problem
    assert check(data, plan).valid


def vehicles_used(plan):
    return len({trip.number for trip in plan.trips})


@pytest.mark.parametrize("fixed_cost", [30, 400])
def test_a_free_choice_of_fleet_is_about_as_good_as_the_best_fleet_size(fixed_cost):
    """Cheap vehicles have to be added to the first plan's, and dear ones given up."""
    town = generate(150, seed=3)

    def cost(count, fixed):
        plan = solve(with_fleet(town, count=count, fixed_cost=fixed), iterations=30_000, workers=1)
        return np.inf if plan.unserved else plan.cost + (fixed_cost - fixed) * vehicles_used(plan)

    assert cost(30, fixed_cost) <= 1.02 * min(cost(count, 0) for count in (3, 4, 5, 6, 8, 10, 12))


def test_with_too_few_buses_the_first_phase_serves_more(monkeypatch):
    instance = generate(200, seed=4, vehicles=3)

    def unserved():
        return sum(
            solve(instance, iterations=30_000, seed=seed, workers=1).unserved_persons for seed in (0, 1)
        )

    with_phase = unserved()
    monkeypatch.setattr(tuning, "SERVING", 0)
    assert with_phase < unserved()
