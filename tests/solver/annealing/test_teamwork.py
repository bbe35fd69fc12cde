"""Whole runs in which the workers share a plan, the counts of the moves, and the stop at convergence."""

import threading

import pytest
from support.mornings import crowd, line
from support.outcome import valid_plan

from drt_engine import generate, solve

DAY = {"home_share": 0.5, "hours": 4, "max_hold_seconds": 180, "return_to_depot": True}
RULES = {"wheelchair_share": 0.1, "max_ride_factor": 2, "break_seconds": 900, "vehicles": 12}


@pytest.mark.parametrize("workers", [2, 5])
@pytest.mark.parametrize(
    "options", [{}, {"vehicles": 3}, DAY, DAY | RULES], ids=["morning", "too few buses", "day", "rules"]
)
def test_a_shared_plan_is_valid_and_costs_what_the_search_said(options, workers):
    plan = valid_plan(generate(150, **options), time_limit=0.3, workers=workers)
    assert plan.statistics.history[-1].cost == pytest.approx(plan.cost, rel=1e-4)


def test_a_shared_plan_survives_the_changing_prices_on_vehicles():
    town = generate(120)
    vehicles = [
        {"id": "bus", "seats": 16, "count": 9, "fixed_cost": 150},
        {"id": "van", "seats": 6, "count": 4},
    ]
    assert valid_plan(town.replace(vehicles=vehicles), time_limit=0.4, workers=3).trips


def test_the_other_workers_stop_when_a_callback_raises():
    def fail(progress):
        if progress.iterations:
            raise KeyError

    before = threading.active_count()
    with pytest.raises(KeyError):
        solve(generate(300), time_limit=600, workers=3, on_progress=fail)
    assert threading.active_count() == before


def test_each_iteration_of_each_worker_counts_as_one_ruin():
    statistics = solve(generate(80), iterations=3000, workers=2).statistics
    moves = {count.move: count for count in statistics.moves}
    others = ("tail swap", "assignment", "break")
    assert sum(count.tried for count in statistics.moves if count.move not in others) == 2 * 3000
    assert all(count.tried >= count.accepted >= count.improved for count in statistics.moves)
    assert moves["strings"].tried > moves["strings"].accepted > moves["strings"].improved > 0


def test_with_no_limit_an_easy_morning_stops_once_it_has_converged():
    data = line(
        {"Far": 8000, "Near": 1000}, crowd("Far", 200) + crowd("Near", 200), [{"id": "bus", "seats": 999}]
    )
    plan, full = valid_plan(data), valid_plan(data, iterations=160_000)
    assert (plan.statistics.stopped_by, full.statistics.stopped_by) == ("converged", "iterations")
    assert plan.statistics.iterations < 20_000
    assert plan.cost == pytest.approx(full.cost)


def test_a_morning_whose_rounds_disagree_gets_all_its_iterations(root):
    statistics = solve(root / "instances/feeder/peak-200.json", workers=1).statistics
    assert (statistics.stopped_by, statistics.iterations) == ("iterations", 400 * 200)
