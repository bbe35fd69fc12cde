"""`solve` as its callers see it."""

import csv
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from drt_engine import InfeasibleError, InputError, check, example, generate, read_instance, solve
from drt_engine._solver import budget
from drt_engine._solver.annealing import annealer

INSTANCES = Path(__file__).resolve().parents[2] / "instances"
with (INSTANCES / "best_known.csv").open() as file:
    BEST = {row["instance"]: row for row in csv.DictReader(file)}
METHODS = pytest.mark.parametrize("method", ["auto", "aco"])


def line_of_stops(requests, **tables):
    """Stops 100 m apart on a line to the station, a request at each, and one bus at 36 km/h."""
    return {
        "format": "drt-instance/1",
        "depots": [{"id": "D", "x": 100 * (requests + 1), "y": 0}],
        "stops": [{"id": f"S{k}", "x": 100 * (k + 1), "y": 0} for k in range(requests)],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "vehicles": [{"id": "bus", "seats": requests or 1, "max_trips": 1}],
        "requests": [{"id": f"R{k}", "station": "M", "stops": {f"S{k}": 0}} for k in range(requests)],
        "travel": {"speed_kmh": 36, "detour": 1},
    } | tables


@pytest.mark.parametrize(
    "name", [name for name, row in BEST.items() if name.startswith("tiny/") and row["cost"]]
)
def test_reaches_the_optimum_found_by_enumeration(name):
    plan = solve(INSTANCES / f"{name}.json", iterations=20_000, workers=1)
    assert check(plan.instance, plan).valid
    assert plan.unserved_persons == int(BEST[name]["unserved_persons"])
    assert plan.cost == pytest.approx(float(BEST[name]["cost"]), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "gap"),
    [("paper-3", 1e-6), ("paper-4", 1e-6), ("paper-5", 1e-6), ("hour-100", 0.01), ("peak-200", 0.01)],
)
def test_default_run_comes_close_to_the_best_known(name, gap):
    plan = solve(INSTANCES / "feeder" / f"{name}.json", workers=1)
    assert check(plan.instance, plan).valid
    assert not plan.unserved
    assert plan.cost <= float(BEST[f"feeder/{name}"]["cost"]) * (1 + gap)


def test_real_city_passes_the_referee(shared, referee):
    path = shared("instances/feeder") / "maia-250.json"
    verdict = referee["judge"](referee["Problem"](path), solve(path, iterations=20_000).to_dict())
    assert (verdict["faults"], verdict["unserved_persons"]) == ([], 0)


@pytest.mark.parametrize("workers", [1, 2, 3])
@pytest.mark.parametrize("vehicles", [2, 10], ids=["too few buses", "enough"])
def test_plan_does_not_depend_on_where_slices_end(monkeypatch, workers, vehicles):
    instance = generate(150, seed=1, vehicles=vehicles)
    usual = solve(instance, iterations=3000, seed=5, workers=workers)
    monkeypatch.setattr(budget.Budget, "slice_length", lambda self: 7)
    assert solve(instance, iterations=3000, seed=5, workers=workers).to_dict() == usual.to_dict()
    assert check(instance, usual).valid
    assert usual.statistics.iterations == 3000


def test_seeds_differ():
    instance = generate(150)
    assert (
        len({solve(instance, iterations=200, seed=seed, workers=1).cost for seed in (0, 1, -1, 2**70)}) == 4
    )


def test_concurrent_calls_do_not_disturb_each_other():
    instance = generate(80)

    def run(seed):
        return solve(instance, iterations=2000, seed=seed, workers=2).to_dict()

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(run, range(4))) == [run(seed) for seed in range(4)]


def test_workers_are_inside_their_kernels_at_the_same_time(monkeypatch):
    together, kernel = threading.Barrier(2, timeout=30), annealer.anneal

    def meet_first(*arguments):
        together.wait()
        return kernel(*arguments)

    monkeypatch.setattr(annealer, "anneal", meet_first)
    assert solve(example(), iterations=100, workers=2).statistics.iterations == 100
    assert kernel.entry.targetoptions["nogil"]


@METHODS
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"iterations": 0}])
def test_one_complete_plan_always_finishes(method, limit):
    plan = solve(example(), method=method, **limit)
    assert check(plan.instance, plan).valid
    assert plan.trips
    assert (plan.statistics.iterations, plan.statistics.stopped_by) == (0, *limit)


def test_time_limit_covers_the_whole_call(monkeypatch):
    """On a clock that gains 1 ms at each look, so that the machine's speed does not matter."""
    now = iter(range(10**9))
    for module in ("_solver.api", "_solver.driver", "_solver.budget"):
        monkeypatch.setattr(f"drt_engine.{module}.perf_counter", lambda: next(now) / 1000)
    statistics = solve(example(), time_limit=2, workers=1).statistics
    assert statistics.stopped_by == "time_limit"
    assert 1.95 < statistics.seconds < 2.03


@METHODS
def test_progress_improves_and_ends_with_the_plan(method):
    seen = []
    plan = solve(
        generate(60), iterations=50 if method == "aco" else 5000, method=method, on_progress=seen.append
    )
    ranks = [(progress.unserved_persons, progress.cost) for progress in seen]
    assert len(ranks) > 1
    assert ranks == sorted(set(ranks), reverse=True)
    assert ranks[-1] == (plan.unserved_persons, plan.cost)
    assert tuple(seen) == plan.statistics.history


@pytest.mark.parametrize("calls", [1, 3])
def test_progress_stops_the_search_at_the_plan_it_saw(calls):
    seen = []
    plan = solve(generate(200), on_progress=lambda progress: seen.append(progress) or len(seen) == calls)
    assert (len(seen), plan.cost, plan.statistics.stopped_by) == (calls, seen[-1].cost, "on_progress")


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(example(), on_progress=lambda _: 1 / 0)


def test_all_bad_options_are_named_at_once():
    bad = {
        "time_limit": float("nan"),
        "iterations": -1,
        "seed": 1.5,
        "workers": 0,
        "method": "ant",
        "on_progress": 3,
    }
    with pytest.raises(InputError) as caught:
        solve(example(), **bad)
    assert [fault.partition(":")[0] for fault in caught.value.faults] == list(bad)


def test_colony_without_its_method_is_refused():
    with pytest.raises(InputError, match='add method="aco"'):
        solve(example(), colony={"ants": 5})


@METHODS
def test_no_requests_give_an_empty_plan(method):
    plan = solve(line_of_stops(0), method=method)
    assert (plan.cost, plan.trips, plan.unserved) == (0, (), ())


@pytest.mark.parametrize(
    "instance", [line_of_stops(0, rules={"use_all_vehicles": True}), INSTANCES / "tiny" / "tiny-034.json"]
)
def test_a_fleet_that_cannot_be_used_is_proven_so(instance):
    with pytest.raises(InfeasibleError) as caught:
        solve(instance)
    assert pickle.loads(pickle.dumps(caught.value)).proven


def test_a_trip_has_no_length_limit():
    """The bus drives down the line once, so the rider at stop k rides 10 s for each of k + 1 legs."""
    plan = solve(line_of_stops(400), iterations=200)
    assert [len(trip.visits) for trip in plan.trips] == [400]
    assert plan.cost == pytest.approx(10 * sum(range(401)) / 60)


def test_a_duty_has_no_length_limit():
    plan = solve(line_of_stops(100, vehicles=[{"id": "taxi", "seats": 1}]), iterations=200)
    assert len(plan.trips) == 100
    assert check(plan.instance, plan).valid


def test_unbounded_last_trips_run_as_early_as_they_can():
    data = line_of_stops(
        3, vehicles=[{"id": "taxi", "seats": 1, "shift": ["6:00", None]}], rules={"layover_seconds": 60}
    )
    data["requests"][0]["window"] = [None, "7:00"]
    data["requests"][1]["window"] = ["7:00", None]
    data["requests"][2]["window"] = ["9:00", None]
    first, *later = solve(data).trips
    assert first.visits[0].time == 7 * 3600
    ready = first.arrival + 60
    for trip in later:
        opens = read_instance(data).requests[int(trip.visits[0].requests[0][1:])].window[0]
        assert trip.departure == ready or trip.visits[0].time == opens
        ready = trip.arrival + 60
    assert len(later) == 2


def test_the_end_of_a_shift_bounds_a_trip():
    plan = solve(
        line_of_stops(2, vehicles=[{"id": "bus", "seats": 2, "max_trips": 1, "shift": ["6:00", "9:00"]}])
    )
    assert plan.trips[0].arrival == 9 * 3600


@METHODS
def test_the_largest_numbers_do_not_overflow(method):
    data = line_of_stops(4, weights=dict.fromkeys(["walk", "ride", "wait", "drive", "km"], 10**9))
    data["vehicles"] = [{"id": "bus", "seats": 10**9, "count": 200_000, "fixed_cost": 10**12}]
    data["rules"] = {"layover_seconds": 10**9, "max_trip_metres": 10**9}
    for request in data["requests"]:
        request.update(persons=10_000, seats=10**9, stops=dict.fromkeys(request["stops"], 10**9))
    plan = solve(data, method=method, iterations=20)
    assert check(data, plan).valid
    assert len(plan.trips) == 4
