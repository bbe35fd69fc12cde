"""`simulate` with rides home, cancellations and late trains."""

import pickle

import pytest
from click.testing import CliRunner
from msgspec.structs import replace
from support import village_day

import drt_engine
from drt_engine import Deviation, InputError, check, read_instance, simulate
from drt_engine._cli.app import app
from drt_engine._live.simulation import outcome

QUICK = {"improve_seconds": 0, "hindsight_seconds": 0.005, "repeatable": True}
TEN_LATE = {"late_share": 1, "late_minutes": (10, 10), **QUICK}
BAD_DAY = {"cancel_share": 0.2, "late_share": 0.4, "late_minutes": (2, 20), **QUICK, "improve_seconds": 0.003}


def evening(*requests, **rules):
    """Only the ride and the wait cost anything, a point a minute. Each leg takes 5 minutes."""
    day = village_day.instance()
    day["requests"], day["weights"] = list(requests), {"walk": 0, "ride": 1, "wait": 1, "drive": 0, "km": 0}
    day["vehicles"][0]["fixed_cost"] = 0
    day["rules"] |= rules
    return day


HOME = {"id": "H", "train": "A1", "stops": {"A": 0}, "direction": "from_station"}
OUT = {"id": "P", "train": "T4", "stops": {"A": 0}}


@pytest.fixture(scope="module")
def town():
    rules = {"max_hold_seconds": 120, "wheelchair_share": 0.1, "buffer_seconds": 60, "break_seconds": 900}
    return drt_engine.generate(50, home_share=0.5, hours=3, return_to_depot=True, vehicles=2, **rules)


@pytest.fixture(scope="module")
def bad_day(town):
    return simulate(town, notice_minutes=1, **BAD_DAY)


def test_a_good_day_is_a_plan_for_the_instance_at_its_own_cost(town):
    result = simulate(town, **QUICK)
    assert result.plan.instance is result.hindsight.instance is town
    assert check(town, result.plan).valid
    assert (result.real_cost, result.broken, result.missed) == (None, (), ())
    served = {row.direction for row in town.requests if row.id in result.served}
    assert served == {"to_station", "from_station"}


def test_each_request_of_a_bad_day_has_one_fate(town, bad_day):
    unserved = [entry.request for entry in bad_day.plan.unserved]
    fates = [*bad_day.served, *bad_day.missed, *bad_day.cancelled, *unserved]
    assert sorted(fates) == sorted(row.id for row in town.requests)
    assert (len(bad_day.cancelled), len(bad_day.delays)) == (10, round(0.4 * len(town.trains)))
    assert all(120 <= seconds <= 1200 for seconds in bad_day.delays.values())
    assert bad_day.broken_by_cause["late_train"]["moved"] > 0
    for plan in (bad_day.plan, bad_day.hindsight):
        assert check(read_instance(plan.instance.to_dict()), plan.to_dict()).valid


def test_hindsight_knows_the_cancellations_and_the_delays(town, bad_day):
    known = bad_day.hindsight.instance
    assert {row.id for row in town.requests} - {row.id for row in known.requests} == set(bad_day.cancelled)
    for planned, real in zip(town.trains, known.trains, strict=True):
        late = (real.arrival or real.departure) - (planned.arrival or planned.departure)
        assert late == bad_day.delays.get(planned.id, 0)


def test_a_repeatable_day_repeats(town, bad_day):
    again = pickle.loads(pickle.dumps(simulate(town, notice_minutes=1, **BAD_DAY)))
    assert (again.plan.trips, again.hindsight.trips) == (bad_day.plan.trips, bad_day.hindsight.trips)
    assert (again.broken, again.real_cost) == (bad_day.broken, bad_day.real_cost)


def test_a_larger_share_adds_to_the_same_trouble(town, bad_day):
    worse = simulate(town, **BAD_DAY | {"cancel_share": 0.5, "improve_seconds": 0})
    assert set(worse.cancelled) > set(bad_day.cancelled)
    assert worse.delays == bad_day.delays


def test_the_wait_for_a_late_departure_counts_in_full():
    """The plan's stand-in train shows 2 minutes of the 10. Hindsight fetches P later than its window."""
    result = simulate(evening(OUT | {"window": ["17:16:30", "17:16:30"]}, max_wait_seconds=120), **TEN_LATE)
    assert (result.plan.cost, result.real_cost, result.hindsight.cost) == (7.5, 15.5, 5.5)
    assert (result.share_of_hindsight, result.extra_cost) == (1, pytest.approx(10 / 5.5))
    assert "no promise" in result.summary()


@pytest.mark.parametrize(("notice", "late_trips"), [(15, False), (0, True)])
def test_a_late_arrival_moves_the_ride_home(notice, late_trips):
    """At no notice the bus has left its depot, so the plan keeps the boarding at 17:02."""
    result = simulate(evening(HOME), notice_minutes=notice, **TEN_LATE)
    assert result.plan.trips[0].boarding.time == 17 * 3600 + (120 if late_trips else 720)
    assert result.broken_by_cause == {"late_train": {"moved": 1, "dropped": 0, "missed": 0}}
    assert (result.served, result.extra_cost) == (("H",), 0)
    assert "late train: 1 moved, 0 dropped, 0 missed the train" in result.summary()


def test_a_dropped_rider_was_accepted_but_is_not_served():
    day = evening(HOME, OUT)
    day["trains"][3]["arrival"] = "17:45"  # 10 minutes later, the bus cannot be back within its shift
    result = simulate(day, **TEN_LATE)
    assert (result.served, result.broken_by_cause["late_train"]["dropped"]) == (("P",), 1)
    assert "Accepted  2 of 2 requests" in result.summary()
    assert "Refused" not in result.summary()


def test_a_rider_whom_only_a_promise_can_carry_does_not_raise_the_share():
    day = evening(HOME, OUT, max_wait_seconds=60)
    day["vehicles"][0]["shift"] = ["16:00", "17:30"]  # over before P may be at the station for the late train
    result = simulate(day, **TEN_LATE)
    assert (set(result.served), [entry.request for entry in result.hindsight.unserved]) == ({"H", "P"}, ["P"])
    assert result.share_of_hindsight == 1
    assert "leaves out 1 person" in result.summary()


def test_a_no_show_is_a_cost_and_no_person_served():
    """The bus leaves a second after the booking."""
    result = simulate(evening(OUT | {"booked_at": "17:11:29"}), cancel_share=1, **QUICK)
    assert (result.served, result.plan.trips[0].visits[0].no_shows) == ((), ("P",))
    assert "1 request, 1 of them after the bus had left" in result.summary()
    assert "0 persons, cost 5.50" in result.summary()


@pytest.mark.parametrize(("late", "missed", "cost"), [(30, (), 6), (60, (), 6.5), (61, ("P",), 5.5)])
def test_the_real_times_decide_who_misses_a_train(late, missed, cost):
    """A bus that is late after the pickup. The buffer is not needed to catch the train."""
    plan = drt_engine.solve(evening(OUT, buffer_seconds=60), iterations=10, workers=1)
    (trip,) = plan.trips
    times = (trip.visits[0].time, trip.arrival + late)
    deviation = Deviation(vehicle="bus", number=trip.number, departure=trip.departure, times=times)
    assert outcome.as_it_went(plan, [deviation], plan.instance) == (missed, cost)


def test_a_missed_train_is_counted_apart():
    result = simulate(evening(HOME, OUT), **TEN_LATE)
    (moved,) = result.broken

    notices = (moved, replace(moved, request="P", cause="late_vehicle", misses_train=True))
    worse = drt_engine.Simulation(result.plan, result.hindsight, (), (), broken=notices, missed=("P",))
    assert worse.broken_by_cause["late_vehicle"] == {"moved": 0, "dropped": 0, "missed": 1}
    assert (worse.served, worse.share_of_hindsight) == (("H",), 0.5)
    assert "1 person rode, but missed the train" in worse.summary()


def test_no_delay_moves_a_train_out_of_the_day():
    day = evening(OUT)
    day["trains"][0]["departure"] = "47:55"
    assert simulate(day, **TEN_LATE).delays["T1"] == 300


def test_faulty_trouble_is_refused():
    with pytest.raises(InputError, match="cancel_share: 10 cannot be used; give a share") as error:
        simulate(evening(), cancel_share=10, late_share=-1, late_minutes=5, notice_minutes=None)
    assert len(error.value.faults) == 4


def test_the_command_saves_the_instance_that_its_plan_needs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    read_instance(evening(HOME, OUT)).write("in.json")
    words = "in.json --late-share 1 --late-minutes 9 11 --repeatable --hindsight-seconds 0 -o plan.json"

    def run(more=""):
        return CliRunner().invoke(app, f"simulate {words} {more}".split(), catch_exceptions=False).output

    assert "add --output-instance" in run()
    assert not check("in.json", "plan.json").valid
    assert "late train: 1 moved" in run("--output-instance ran.json")
    assert check("ran.json", "plan.json").valid
    assert "name a file of its own" in run("--output-instance ./plan.json")
