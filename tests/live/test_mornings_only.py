"""What plans only rigid trips to the station refuses the rest by name, and ignores trains' arrivals."""

import pytest
from support import village_day

from drt_engine import Dispatcher, InputError, check, compare, exact, read_instance, simulate

USERS = {
    "trips": lambda instance: exact.solve(instance, model="trips"),
    "compare with aco": lambda instance: compare(instance, method="aco"),
}


@pytest.fixture
def with_arrivals(village):
    village["trains"][0]["arrival"] = "7:01"
    village["trains"].insert(1, {"id": "A1", "station": "M", "arrival": "7:29"})
    return village


@pytest.mark.parametrize("user", USERS)
def test_each_field_is_refused_by_name(user):
    with pytest.raises(InputError) as caught:
        USERS[user](village_day.instance())
    places = [fault.partition(":")[0] for fault in caught.value.faults]
    assert places == ['requests, "direction"', 'vehicles, "end_depot"', 'rules, "max_hold_seconds"']


def test_the_dispatcher_passes_over_trains_that_only_arrive(with_arrivals, tmp_path):
    dispatcher = Dispatcher(with_arrivals)
    answer = dispatcher.book({"id": "X", "train": "T1", "window": ["7:10", "7:20"], "stops": {"A": 0}})
    assert (answer.accepted, answer.other_trains) == (False, ("T2",))
    assert dispatcher.book(with_arrivals["requests"][0])
    dispatcher.save(tmp_path / "day.json")
    assert Dispatcher.load(tmp_path / "day.json").plan == dispatcher.plan


def test_a_simulation_passes_over_them(with_arrivals):
    plan = simulate(with_arrivals, improve_seconds=0, hindsight_seconds=0.01).plan
    assert check(with_arrivals, plan).valid
    assert [entry.request for entry in plan.unserved] == ["R4"]


@pytest.mark.parametrize("model", ["arcs", "trips"])
def test_the_exact_models_pass_over_them(with_arrivals, samples, model):
    fleet = [{"id": "bus", "seats": 4, "count": 2, "max_trips": 1}]
    plain, changed = (
        read_instance(data).replace(vehicles=fleet) for data in (samples / "village.json", with_arrivals)
    )
    result = exact.solve(changed, model=model)
    assert result.status == "optimal"
    assert result.plan.cost == pytest.approx(exact.solve(plain, model=model).plan.cost)
