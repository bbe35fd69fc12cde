"""Plain mornings on which moving one rider at a time fails. All run at fixed iterations."""

import csv
from pathlib import Path

import pytest
from support.mornings import crowd, line

from benchmarks.shapes import draw_morning
from drt_engine import Dispatcher, check, generate, read_instance, solve

INSTANCES = Path(__file__).resolve().parents[3] / "instances"
with (INSTANCES / "best_known.csv").open(encoding="utf-8") as table:
    SHAPES = [row for row in csv.DictReader(table) if row["instance"].startswith("shapes/")]


def solved(instance, **options):
    plan = solve(instance, workers=1, **options)
    assert check(instance, plan).valid
    return plan


def fleet(plan):
    return sorted(kind for kind, _ in {(trip.vehicle, trip.number) for trip in plan.trips})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("row", SHAPES, ids=lambda row: row["instance"])
def test_with_no_limit_given_each_small_shape_gets_its_best_known_plan(row, seed):
    plan = solved(INSTANCES / f"{row['instance']}.json", seed=seed)
    assert (plan.unserved_persons, plan.cost) == (
        int(row["unserved_persons"]),
        pytest.approx(float(row["cost"])),
    )


@pytest.mark.parametrize("size", [15, 400])
def test_a_crowded_visit_moves_as_a_whole(size):
    """From the far stop the ride is 800 s by way of the near one, and from there 100 s."""
    data = line(
        {"Far": 8000, "Near": 1000}, crowd("Far", size) + crowd("Near", size), [{"id": "bus", "seats": 999}]
    )
    visits = [
        {"stop": stop, "time": 0, "requests": [f"{stop}{k}" for k in range(size)]} for stop in ("Near", "Far")
    ]
    trip = {
        "vehicle": "bus",
        "number": 1,
        "origin": "D",
        "departure": 0,
        "visits": visits,
        "station": "M",
        "arrival": 0,
    }
    wrong = {"format": "drt-plan/1", "trips": [trip], "unserved": []}
    assert solved(data, start=wrong, iterations=2000).cost == pytest.approx(size * 900 / 60)


@pytest.mark.parametrize(("coach", "expected"), [(200, ["coach"]), (600, ["taxi"] * 10)])
@pytest.mark.parametrize("order", [1, -1])
def test_the_cheaper_of_a_coach_and_ten_taxis_is_chosen_in_any_order_of_rows(coach, expected, order):
    vehicles = [
        {"id": "taxi", "seats": 4, "count": 30, "fixed_cost": 50, "max_trips": 1},
        {"id": "coach", "seats": 50, "fixed_cost": coach},
    ]
    assert fleet(solved(line({"A": 6000}, crowd("A", 40), vehicles[::order]), iterations=2000)) == expected


def priced(town, scale, fixed_cost):
    vehicle = town["vehicles"][0] | {"count": 10, "fixed_cost": scale * fixed_cost}
    return town | {"vehicles": [vehicle], "weights": {"walk": scale, "ride": scale, "wait": scale}}


@pytest.mark.parametrize("scale", [2**-30, 2**20])
def test_multiplying_all_prices_changes_no_trip(scale):
    """A power of two, so that not even the rounding differs."""
    town = generate(80, seed=1).to_dict()
    assert (
        solved(priced(town, scale, 64), iterations=5000).trips
        == solved(priced(town, 1, 64), iterations=5000).trips
    )


def test_raising_a_fixed_cost_that_decides_the_fleet_changes_no_trip():
    town = generate(80, seed=1).to_dict()
    plans = [solved(priced(town, 1, fixed_cost), iterations=8000) for fixed_cost in (10**6, 10**9, 10**12)]
    assert plans[0].trips == plans[1].trips == plans[2].trips


def test_a_huge_fixed_cost_finds_the_smallest_fleet_and_serves_riders_as_well_as_that_fleet_does():
    town = generate(150, seed=3).to_dict()
    plan = solved(priced(town, 1, 10**6))
    size = len(fleet(plan))
    same, fewer = (
        solved(town | {"vehicles": [town["vehicles"][0] | {"count": count}]}) for count in (size, size - 1)
    )
    assert plan.unserved_persons == same.unserved_persons == 0 < fewer.unserved_persons
    assert plan.cost - size * 10**6 <= 1.02 * same.cost


@pytest.mark.parametrize("on_shift", [0, 27, 49])
def test_the_first_plan_finds_the_one_vehicle_on_shift_among_fifty_kinds(on_shift):
    vehicles = [{"id": f"V{k}", "seats": 1, "shift": [0, None if k == on_shift else 600]} for k in range(50)]
    data = line({"A": 500}, crowd("A", 20), vehicles, rules={"max_wait_seconds": 3600})
    assert solved(data, iterations=0).unserved == ()


def test_a_dispatcher_moves_sixteen_singles_to_taxis_so_that_a_party_of_five_gets_the_coach(monkeypatch):
    monkeypatch.setattr("drt_engine._live.tuning.ROOM_SECONDS", 60)  # its iterations end it, not the clock
    day = read_instance(INSTANCES / "shapes" / "party-unserved-taxis-idle.json")
    party, *singles = day.requests
    dispatcher = Dispatcher(day.replace(requests=[]), repeatable=True)
    dispatcher.advance("6:00")
    promised = [dispatcher.book(row) for row in singles]
    assert {answer.vehicle for answer in promised} == {"coach"}
    assert dispatcher.book(party).vehicle == "coach"
    assert check(dispatcher.instance, dispatcher.plan).valid
    assert [dispatcher.promises[answer.request].earliest for answer in promised] == [
        answer.earliest for answer in promised
    ]


def test_the_smallest_fleet_does_not_keep_the_trips_with_which_it_first_served_everybody():
    """Five buses just suffice here. 5507.8 is the running cost that a run 30 times as long finds."""
    plans = [solved(draw_morning(2056), seed=seed) for seed in range(3, 7)]
    assert {len(fleet(plan)) for plan in plans} == {5}
    assert sum(plan.cost - 5 * 10**6 for plan in plans) / len(plans) <= 1.02 * 5507.8
