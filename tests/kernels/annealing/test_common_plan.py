"""Workers who share a plan, taking turns in a seeded order so that their changes overlap."""

import random
from functools import partial

import numpy as np
import pytest
from support.bench import close_to

from drt_engine import Plan, check, generate
from drt_engine._kernels.annealing.anneal import conclude, rebuild
from drt_engine._kernels.annealing.exchange import catch_up
from drt_engine._kernels.annealing.moves import STRINGS
from drt_engine._kernels.annealing.tails import try_tails
from drt_engine._kernels.annealing.worker import new_worker
from drt_engine._kernels.core.common import LOCK
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.core.solution import cost_of
from drt_engine._model.plan import Unserved
from drt_engine._solver.annealing.annealer import current_of
from drt_engine._solver.annealing.search import first_plan, fit
from drt_engine._solver.annealing.teamwork import CommonAnnealer
from drt_engine._solver.annealing.tuning import new_tuning
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.budget import Budget
from drt_engine._solver.neighbours import neighbours_of
from drt_engine._solver.result import build_trips, served_rows
from drt_engine._solver.threads import Threads


def team(instance, size):
    problem, rows = build_problem(instance), np.arange(len(instance.requests))
    tuning = new_tuning(len(rows), all_ride_alone=True)
    make = partial(new_worker, problem, rows, neighbours_of(problem, rows, tuning.ruin_neighbours), tuning)
    workers = [make(new_rng(0, number)) for number in range(size)]
    first = first_plan(workers[0], None)
    fit(tuning, problem, first)
    CommonAnnealer(workers, Threads(1), Budget(started=0, deadline=None, iterations=1, persons=0), first)
    for worker in workers:
        catch_up(worker)
    return workers


def tables(worker):
    routing = worker.routing
    unserved = sorted(worker.unserved.array[: worker.unserved_count].tolist())
    rows = (routing.riders, routing.visits, routing.trips, routing.vehicles, routing.idle)
    return [table.array.tolist() for table in rows], unserved


@pytest.mark.parametrize("vehicles", [9, 3], ids=["all served", "too few buses"])
def test_changes_made_side_by_side_add_up_to_a_valid_plan_at_the_stated_cost(vehicles):
    instance, rng = generate(150, vehicles=vehicles, hours=3), random.Random(0)
    workers, merged, lost = team(instance, 3), 0, 0
    for _ in range(400):
        made = [
            try_tails(worker, rng.randrange(150), 20.0)
            if rng.random() < 0.3
            else rebuild(worker, rng.randrange(150), 20.0)
            for worker in workers
        ]
        kept = []
        for worker, is_made in zip(workers, made, strict=True):
            before = worker.moves[STRINGS].accepted
            conclude(worker, STRINGS, is_made)
            kept.append(worker.moves[STRINGS].accepted - before)
        merged, lost = merged + (sum(kept) > 1), lost + (kept[0] and made[1] and not kept[1])
        for worker in workers:
            catch_up(worker)
    assert min(merged, lost) > 5
    assert tables(workers[0]) == tables(workers[1]) == tables(workers[2])
    problem, stated = workers[0].routing.problem, workers[0].routing.totals.running_cost
    solution = current_of(workers[0])
    left = np.flatnonzero(~served_rows(problem, solution)).tolist()
    unserved = tuple(Unserved(instance.requests[row].id, "no_room") for row in left)
    plan = Plan(instance, cost_of(solution), build_trips(instance, problem, solution), unserved)
    assert check(instance, plan).violations == ()
    assert (stated, left) == (close_to(solution.running_cost), tables(workers[0])[1])


def test_a_worker_does_not_wait_for_one_who_has_lost_its_core_while_holding_the_lock():
    worker, _ = team(generate(60), 2)
    before, worker.common.signals[LOCK] = tables(worker), 1
    made = [conclude(worker, STRINGS, is_made := rebuild(worker, row, 1e9)) or is_made for row in range(20)]
    assert any(made)
    assert (tables(worker), worker.moves[STRINGS].accepted) == (before, 0)
