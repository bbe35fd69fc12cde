"""`solve(method="aco")`, and its parameters."""

import csv
import dataclasses
import json
import pickle

import numpy as np
import pytest

from drt_engine import Colony, InfeasibleError, InputError, check, generate, read_instance, solve
from drt_engine._solver.colony import graph as aco_graph
from drt_engine._solver.colony import pace
from drt_engine._solver.colony import search as aco
from drt_engine._solver.colony.parameters import as_colony

IMPROVING = Colony(local_search=True)


@pytest.fixture(scope="module")
def best_known(root):
    with (root / "instances/best_known.csv").open(encoding="utf-8") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def valid_plan(instance, **options):
    instance = read_instance(instance)
    plan = solve(instance, **{"method": "aco", "workers": 1} | options)
    assert check(instance, plan).violations == ()
    return plan


def test_the_defaults_are_the_papers():
    assert dataclasses.astuple(as_colony(None)) == (500, 40, 200, 0.9, 1, 2, 0.1, 0.1, False)


def test_a_dict_sets_some_parameters_and_leaves_the_rest():
    assert as_colony({"ants": np.int64(5), "beta": 3}) == Colony(ants=5, beta=3.0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("iterations", -1),
        ("ants", 0),
        ("ants", 2.5),
        ("ants", True),
        ("q", 0),
        ("q", 10**400),
        ("q0", 1.1),
        ("alpha", "1"),
        ("beta", float("inf")),
        ("rho", float("nan")),
        ("xi", None),
        ("local_search", "no"),
        ("local_search", 1),
    ],
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(InputError, match=rf"colony\.{name}: .* cannot be used; give"):
        Colony(**{name: value})


def test_all_faults_of_a_dict_are_listed_at_once():
    with pytest.raises(InputError) as raised:
        as_colony({"Q": 200, "rho": 2})
    assert raised.value.faults == (
        "colony: there is no parameter 'Q'; did you mean 'q'?",
        "colony.rho: 2 cannot be used; give a number from 0 to 1",
    )


def test_anything_else_is_not_a_colony():
    with pytest.raises(InputError, match="give a Colony, or a dict"):
        as_colony(40)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["feeder/paper-3", "feeder/paper-4", "feeder/paper-5"])
def test_the_papers_case_is_served_in_full_near_the_best_known_cost(root, best_known, name, seed):
    """The paper reports gaps of 4 to 6%."""
    plan = valid_plan(root / f"instances/{name}.json", seed=seed)
    assert plan.unserved == ()
    assert plan.cost < 1.06 * float(best_known[name]["cost"])
    assert plan.statistics.iterations == 500


@pytest.mark.parametrize("options", [{"iterations": 50}, {"iterations": 5, "colony": IMPROVING}])
def test_every_mix_of_rules_gets_a_valid_plan_if_there_is_one(root, best_known, options):
    for path in sorted((root / "instances/tiny").glob("*.json")):
        if best_known[f"tiny/{path.stem}"]["cost"]:
            valid_plan(path, **options)
        else:
            with pytest.raises(InfeasibleError):
                valid_plan(path, **options)


def test_vehicles_run_several_trips(root):
    plan = valid_plan(root / "instances/feeder/peak-200.json", iterations=5)
    assert plan.unserved == ()
    assert len(plan.trips) > len({(trip.vehicle, trip.number) for trip in plan.trips})


def test_a_trip_goes_round_missing_roads():
    """Only the chain from the depot over A, B and C to the station exists, so no shorter trip is valid."""
    places = ["D", "A", "B", "C", "M"]
    roads = [[{0: 0, 1: 60}.get(to - start) for to in range(5)] for start in range(5)]
    instance = {
        "format": "drt-instance/1",
        "depots": [{"id": "D"}],
        "stops": [{"id": stop} for stop in "ABC"],
        "stations": [{"id": "M"}],
        "vehicles": [{"id": "bus", "seats": 3}],
        "requests": [{"id": stop.lower(), "station": "M", "stops": {stop: 0}} for stop in "ABC"],
        "travel": {"ids": places, "seconds": roads, "metres": [[0] * 5] * 5},
    }
    assert [visit.stop for visit in valid_plan(instance).trips[0].visits] == ["A", "B", "C"]


def test_requests_that_cannot_be_served_are_left_out_of_the_graph(root):
    data = json.loads((root / "instances/feeder/paper-5.json").read_text(encoding="utf-8"))
    data["requests"][0]["stops"] = data["requests"][-1]["stops"] = {}
    assert [row.request for row in valid_plan(data, iterations=5).unserved] == ["P1", "P25"]


def test_candidate_lists_and_split_waves_give_a_valid_plan(monkeypatch):
    monkeypatch.setattr(aco_graph, "COMPLETE_UP_TO", 100)
    monkeypatch.setattr(aco_graph, "LARGEST_WAVE", 7)
    assert len(valid_plan(generate(400, stations=2), iterations=2).unserved) < 20


@pytest.mark.parametrize("limit", [{"iterations": 0}, {"time_limit": 0}, {"colony": {"iterations": 0}}])
def test_with_no_budget_the_nearest_neighbour_plan_is_returned(root, limit):
    plan = valid_plan(root / "instances/feeder/hour-100.json", **limit)
    assert plan.trips
    assert plan.statistics.iterations == 0


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_repeats(root, workers):
    path = root / "instances/feeder/hour-100.json"
    first, again, other = (valid_plan(path, iterations=20, workers=workers, seed=seed) for seed in (1, 1, 2))
    assert first.trips == again.trips != other.trips


def test_more_colonies_are_never_worse(root):
    """The first worker's colony is the same however many others there are."""
    one, three = (valid_plan(root / "instances/feeder/paper-5.json", iterations=5, workers=n) for n in (1, 3))
    assert three.cost <= one.cost


def test_on_progress_stops_the_colony(root):
    plan = valid_plan(root / "instances/feeder/paper-5.json", iterations=10**12, on_progress=lambda _: True)
    assert plan.statistics.stopped_by == "on_progress"


@pytest.mark.parametrize(
    "extreme",
    [{"q0": 0, "alpha": 10, "beta": 10, "q": 1e-9, "rho": 1, "xi": 0}, {"q0": 1, "beta": 0, "xi": 1}],
)
def test_the_ends_of_each_range_work(root, extreme):
    valid_plan(root / "instances/feeder/paper-5.json", colony={"iterations": 5, **extreme})


def test_only_one_colony_works_past_the_time_limit(village, monkeypatch):
    """Or more workers than cores would multiply the time to the first plan."""
    started, run_ants = set(), aco.run_ants
    monkeypatch.setattr(
        aco, "run_ants", lambda state, *limits: started.add(state) or run_ants(state, *limits)
    )
    plan = solve(village, method="aco", time_limit=0, workers=4)
    assert (len(started), plan.statistics.iterations) == (1, 0)
    assert plan.trips


@pytest.mark.parametrize("name", ["paper-3", "paper-4", "paper-5", "hour-100", "peak-200"])
def test_local_search_comes_within_three_percent(root, best_known, name):
    plan = valid_plan(root / f"instances/feeder/{name}.json", colony=IMPROVING, iterations=10)
    assert plan.unserved == ()
    assert plan.cost < 1.03 * float(best_known[f"feeder/{name}"]["cost"])
    assert plan.statistics.iterations == 10


@pytest.mark.parametrize("workers", [1, 3])
def test_local_search_repeats_wherever_its_steps_end(workers, monkeypatch):
    options = {"instance": generate(60), "colony": {"local_search": True, "ants": 3}, "workers": workers}
    first, other = (valid_plan(**options, iterations=2, seed=seed) for seed in (1, 2))
    monkeypatch.setattr(pace, "STEP_SECONDS", 0)
    assert first.trips == valid_plan(**options, iterations=2, seed=1).trips != other.trips


def test_local_search_gives_valid_plans_on_other_shapes(root):
    for path in sorted((root / "instances/shapes").glob("*.json")):
        valid_plan(path, colony={"local_search": True, "ants": 2}, iterations=1)


def test_local_search_may_join_requests_that_have_no_edge(monkeypatch):
    monkeypatch.setattr(aco_graph, "COMPLETE_UP_TO", 0)
    monkeypatch.setattr(aco_graph, "LIST_LENGTH", 2)
    assert valid_plan(generate(100, stations=2), colony=IMPROVING, iterations=2).unserved == ()


def test_a_search_stopped_within_an_iteration_keeps_what_the_local_search_gained(root):
    """The first iteration has a million ants."""
    path, reports = root / "instances/feeder/hour-100.json", []
    plan = valid_plan(
        path,
        colony={"local_search": True, "ants": 10**6},
        on_progress=lambda progress: reports.append(progress) or progress.cost < 0.8 * reports[0].cost,
        time_limit=60,
    )
    assert (plan.statistics.stopped_by, plan.statistics.iterations) == ("on_progress", 0)
    assert plan.cost == reports[-1].cost


def test_a_colony_pickled_before_local_search_has_none():
    old = Colony(ants=7)
    del vars(old)["local_search"]
    assert dataclasses.astuple(pickle.loads(pickle.dumps(old))) == dataclasses.astuple(Colony(ants=7))
