"""Rides home, holds and returns: optima, plans worked out by hand, and a morning run backwards."""

import csv
from pathlib import Path

import pytest
from support.mornings import crowd, line

from drt_engine import InputError, check, generate, solve

INSTANCES = Path(__file__).resolve().parents[2] / "instances"
with (INSTANCES / "best_known.csv").open(encoding="utf-8") as table:
    BEST = {row["instance"]: row for row in csv.DictReader(table) if row["instance"].startswith("day/")}
DAY = 48 * 3600


def solved(instance, **options):
    plan = solve(instance, **{"workers": 1} | options)
    assert check(instance, plan).valid
    return plan


@pytest.mark.parametrize("name", [name for name, row in BEST.items() if "tiny" in name and row["cost"]])
def test_reaches_the_optimum(name):
    plan = solved(INSTANCES / f"{name}.json", iterations=10_000)
    assert plan.unserved_persons == int(BEST[name]["unserved_persons"])
    assert plan.cost == pytest.approx(float(BEST[name]["cost"]), abs=1e-3)


@pytest.mark.parametrize("name", [name for name in BEST if "tiny" not in name])
def test_comes_within_two_percent_on_two_way_days(name):
    plan = solved(INSTANCES / f"{name}.json", iterations=40_000)
    assert plan.unserved == ()
    assert plan.cost <= 1.02 * float(BEST[name]["cost"])


def shuttle(hold, weights=None, **rules):
    """A is 100 s from the station. One rider comes in at 8:00, and another leaves at 8:10."""
    requests = [
        {"id": "home", "direction": "from_station", "train": "in", "stops": {"A": 0}},
        {"id": "out", "train": "out", "stops": {"A": 0}},
    ]
    data = line({"A": 1000}, requests, [{"id": "bus", "seats": 1, "max_trips": 1, "end_depot": "D"}])
    trains = [
        {"id": "in", "station": "M", "arrival": "8:00"},
        {"id": "out", "station": "M", "departure": "8:10"},
    ]
    return data | {"trains": trains, "rules": {"max_hold_seconds": hold} | rules, "weights": weights or {}}


@pytest.mark.parametrize(
    ("hold", "weights", "rules", "times"),
    [
        (600, {"wait": 2}, {}, (0, 500, 600)),
        (150, {"wait": 2}, {}, (0, 250, 350)),
        (600, {"wait": 2}, {"max_trip_seconds": 300}, (0, 200, 300)),
        (600, {}, {}, (0, 100, 200)),  # a hold would cost as much as it saves
    ],
)
def test_one_seat_carries_a_rider_home_and_another_back_and_holds_where_that_pays(
    hold, weights, rules, times
):
    plan = solved(shuttle(hold, weights, **rules))
    ((trip,), (back,)) = plan.trips, plan.returns
    assert tuple(time - 8 * 3600 for time in (trip.boarding.time, trip.visits[0].time, trip.arrival)) == times
    assert (trip.visits[0].requests, back.departure) == (("home", "out"), trip.arrival)


def test_a_trip_home_that_nothing_bounds_from_below_runs_as_late_as_it_may():
    request = {
        "id": "home",
        "direction": "from_station",
        "station": "M",
        "stops": {"A": 0},
        "window": [0, 9000],
    }
    (trip,) = solved(line({"A": 1000}, [request], [{"id": "bus", "seats": 1}])).trips
    assert (trip.visits[0].time, trip.station) == (9000, None)


def test_a_crowd_from_the_train_is_taken_to_the_near_stop_first():
    data = line(
        {"Far": 8000, "Near": 1000}, crowd("Far", 200) + crowd("Near", 200), [{"id": "bus", "seats": 999}]
    )
    data["trains"] = [{"id": row["id"], "station": "M", "arrival": "8:00"} for row in data["trains"]]
    data["requests"] = [row | {"direction": "from_station"} for row in data["requests"]]
    assert solved(data, iterations=2000).cost == pytest.approx(200 * 900 / 60)


def backwards(morning):
    """The same instance with time running the other way, and every road turned round."""
    seconds, metres = morning.matrices()
    travel = {"ids": list(morning.places), "seconds": seconds.T.tolist(), "metres": metres.T.tolist()}
    end = DAY - morning.rules.dwell_seconds  # a visit's time is that of its start
    trains = [
        {"id": row.id, "station": row.station, "line": row.line, "arrival": DAY - row.departure}
        for row in morning.trains
    ]
    requests = [
        {
            "id": row.id,
            "persons": row.persons,
            "train": row.train,
            "stops": dict(row.stops),
            "direction": "from_station",
        }
        | {"window": [max(end - row.window[1], 0), end - row.window[0]]}
        for row in morning.requests
    ]
    return morning.replace(trains=trains, requests=requests, travel=travel)


@pytest.mark.parametrize("seed", range(8))
def test_a_morning_run_backwards_has_the_same_optimum_less_the_dwells(seed):
    """With a bus for each trip, empty legs neither cost nor bind. A ride home ends before its dwell."""
    fleet = [{"id": "bus", "seats": 5, "count": 3, "max_trips": 1}]
    morning = generate(9, seed=seed).replace(vehicles=fleet, rules={"dwell_seconds": 30})
    plan, mirrored = solved(morning, iterations=20_000), solved(backwards(morning), iterations=20_000)
    served = sum(request.persons for request in morning.requests) - plan.unserved_persons
    assert mirrored.unserved_persons == plan.unserved_persons
    assert mirrored.cost == pytest.approx(plan.cost - served * 30 / 60)


def test_a_large_day_split_between_workers_stays_valid():
    day = generate(1500, home_share=0.5, hours=4, max_hold_seconds=120, return_to_depot=True)
    first, later = (solved(day, iterations=iterations, workers=2) for iterations in (0, 6000))
    assert later.unserved == ()
    assert later.cost < first.cost or first.unserved


def test_the_colony_refuses_what_the_paper_does_not_have():
    with pytest.raises(InputError, match=r'"direction": method "aco" does not cover rides from the station'):
        solve(shuttle(0), method="aco")


def test_a_limit_on_trips_that_would_hold_does_not_mislead_the_choice_of_plan():
    """One trip with a long hold looks free of waits, but may not take so long. Two buses do better."""
    data = shuttle(600, {"wait": 2, "ride": 0, "drive": 0.1}, max_trip_seconds=300)
    data["vehicles"][0] |= {"count": 2, "fixed_cost": 1}
    plan = solved(data)
    assert (len(plan.trips), plan.parts.wait) == (2, 0)


def test_a_wait_still_counts_beside_a_ride_that_costs_a_billion_times_as_much():
    """The bus is empty between the two stops, so holding there saves the second rider's wait for nothing."""
    data = shuttle(600, {"ride": 10**9})
    data["stops"].append(data["stops"][0] | {"id": "B"})
    data["requests"][1]["stops"] = {"B": 0}
    assert solved(data).parts.wait == 0
