"""`solve(start=..., keep_promises=True)`, judged by the rider tables that the two plans export."""

import copy
import csv
import json
import random
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.strategies import SEEDS, instances

import drt_engine
from drt_engine import InfeasibleError, InputError
from drt_engine._cli.app import app
from drt_engine._output.export.riders import rider_table

MARGIN = 180


def replan(instance, start, **options):
    plan = drt_engine.solve(instance, start=start, keep_promises=True, **{"iterations": 20_000} | options)
    assert drt_engine.check(plan).violations == ()
    return plan


def first_plan(instance, iterations=500):
    return drt_engine.solve(instance, iterations=iterations, workers=1)


def exported(plan):
    """Each served rider's stop, time to get on, vehicle and, on the way home, time to get off."""
    header, cells = rider_table(plan)
    rows = (dict(zip(header, row, strict=True)) for row in cells)
    return {
        row["request"]: (
            row["stop"],
            (row["pickup"] or row["boarding"]).seconds,
            row["vehicle"],
            row["drop_off"].seconds if row.get("drop_off") else 0,
        )
        for row in rows
        if row["status"] == "served"
    }


def calls(plan):
    return {change.request: change.how for change in plan.changes if change.request}


def drivers(plan):
    return {(change.vehicle, change.number): change.how for change in plan.changes if not change.request}


def duties(plan):
    buses = {(trip.vehicle, trip.number) for trip in plan.trips}
    return {
        bus: [run for run in plan.trips + plan.returns if (run.vehicle, run.number) == bus] for bus in buses
    }


def street(*riders, count=1, seats=4, **rules):
    """Stops A to D lie 10 to 4 minutes before the station, on one road. A visit takes 100 s."""
    minutes = {"depot": 11, "A": 10, "B": 8, "C": 6, "D": 4, "M": 0}
    seconds = [[60 * abs(a - b) for b in minutes.values()] for a in minutes.values()]
    return {
        "format": "drt-instance/1",
        "depots": [{"id": "depot"}],
        "stops": [{"id": stop} for stop in "ABCD"],
        "stations": [{"id": "M"}],
        "trains": [{"id": f"T{hour}", "station": "M", "departure": f"{hour}:00"} for hour in (7, 8, 9)],
        "vehicles": [{"id": "bus", "seats": seats, "count": count, "max_trips": 1, "fixed_cost": 100}],
        "requests": [rider(key) if isinstance(key, str) else key for key in riders],
        "rules": {"dwell_seconds": 100, "max_wait_seconds": 1800} | rules,
        "travel": {"ids": list(minutes), "seconds": seconds, "metres": seconds},
    }


def rider(key, **fields):
    return {"id": key, "train": "T8", "stops": {key[0].upper(): 0}} | fields


def test_with_no_edits_the_plan_comes_back_whole():
    old = first_plan(drt_engine.example(), 0)  # far from the cheapest
    new = replan(old.instance, old.to_dict())
    assert (new.to_dict(), new.changes) == (old.to_dict(), ())


def test_a_cancellation_at_a_shared_stop_changes_no_time():
    old = first_plan(street("a", "b", "b2"))
    new = replan(street("a", "b"), old)
    assert [visit.time for visit in new.trips[0].visits] == [visit.time for visit in old.trips[0].visits]
    assert (calls(new), drivers(new), new.told) == ({}, {("bus", 1): "changed_duty"}, ())


def test_times_cannot_creep_past_the_margin_over_several_rounds(tmp_path):
    """Each visit that goes makes `a` 100 s later if `d` is to keep its time: once is within 180 s."""
    old = first_plan(street("a", "b", "c", "d"))
    second = replan(street("a", "c", "d"), old)
    assert (calls(second), [told.request for told in second.told]) == ({}, ["a"])
    second.write(tmp_path / "plan.json")
    assert drt_engine.read_plan(tmp_path / "plan.json", second.instance) == second
    assert replan(second.instance, tmp_path / "plan.json") == second
    third = replan(street("a", "d"), tmp_path / "plan.json")
    assert list(calls(third).values()) == ["moved"]
    forgetful = second.to_dict() | {"told": []}
    assert calls(replan(street("a", "d"), forgetful)) == {}


def test_a_hold_or_another_bus_keeps_a_promise_that_the_margin_does_not():
    old = first_plan(street("a", "b", "d"))
    assert list(calls(replan(street("a", "d"), old, margin_seconds=0)).values()) == ["moved"]
    assert calls(replan(street("a", "d", max_hold_seconds=100), old, margin_seconds=0)) == {}
    assert list(calls(replan(street("a", "d", count=2), old, margin_seconds=0)).values()) == ["other_bus"]


def test_no_promise_is_given_up_for_a_larger_newcomer():
    new = replan(street("a", rider("b", persons=4)), first_plan(street("a")))
    assert calls(new) == {"b": "refused"}
    assert exported(new).keys() == {"a"}


def test_the_formerly_unserved_get_a_seat_that_has_come_free_or_a_new_bus():
    old = first_plan(street(rider("a", persons=4), rider("b", persons=3)))
    assert calls(replan(street(rider("b", persons=3)), old)) == {"b": "newly_served"}
    new = replan(street(rider("a", persons=4), rider("b", persons=3), count=2), old)
    assert (calls(new), drivers(new)) == ({"b": "newly_served"}, {("bus", 2): "new_duty"})


def test_a_rider_changes_bus_at_the_same_stop_and_time_to_make_room():
    old = first_plan(street(rider("a", persons=3), rider("a2", persons=2), count=2))
    edited = street(rider("a", persons=2), rider("a2", persons=2), rider("d", train="T9"), count=2)
    assert sorted(calls(replan(edited, old)).values()) == ["newly_served", "other_bus"]


def test_an_earlier_train_moves_the_whole_trip_before_anybody_is_dropped():
    edited = street("a", "b", "c")
    edited["trains"][1]["departure"] = "7:58"
    new = replan(edited, first_plan(street("a", "b", "c")))
    assert (set(calls(new).values()), new.unserved) == ({"moved"}, ())


def test_buses_keep_their_numbers_and_an_idle_one_stands_in():
    riders = [rider("a", train="T7"), rider("b"), rider("c", train="T9")]
    old = first_plan(street(*riders, count=3))
    new = replan(street(*riders[1:], count=3), old)
    assert duties(new) == {bus: duty for bus, duty in duties(old).items() if bus[1] != 1}
    new = replan(street(*riders[1:], count=2), old)
    assert calls(new) == {"c": "other_bus"}
    assert drivers(new) == {("bus", 1): "changed_duty", ("bus", 3): "no_duty"}
    assert calls(replan(street(*riders, count=2), old)) == {"c": "dropped"}


def test_another_train_is_a_move_or_else_is_pointed_out():
    """A bus that arrives just in time for one train also suits the next, and the plan names neither."""
    old = first_plan(street(rider("a", train="T7")))
    assert calls(replan(street(rider("a", train="T9")), old)) == {"a": "moved"}
    assert calls(replan(street(rider("a", train="T8")), old)) == {"a": "moved"}
    assert calls(replan(street(rider("a", train="T8"), max_wait_seconds=None), old)) == {"a": "check_train"}


def test_use_all_vehicles_holds_or_is_an_error():
    old = first_plan(street("a", "b", rider("c", train="T9"), count=2, use_all_vehicles=True))
    new = replan(street("a", "b", count=2, use_all_vehicles=True), old)
    assert list(calls(new).values()) == ["other_bus"]
    with pytest.raises(InfeasibleError):
        replan(street("a", count=2, use_all_vehicles=True), old)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"start": None}, "give that as start"),
        ({"method": "aco"}, 'use method "auto"'),
        ({"keep_promises": "yes"}, "True or False"),
        ({"margin_seconds": -1}, "margin_seconds: -1"),
        ({"keep_promises": False, "margin_seconds": 60}, "only keep_promises reads it"),
    ],
)
def test_options_that_do_not_go_together(options, fault):
    with pytest.raises(InputError, match=fault):
        drt_engine.solve(street("a"), **{"start": {"trips": []}, "keep_promises": True} | options)


def edit(data, rng):
    """One of a planner's edits, in place."""
    row, other, kind = *rng.choices(data["requests"], k=2), rng.choice(data["vehicles"])
    how = rng.choice(["cancel", "cancel", "book", "book", "grow", "move", "train", "bus", "retime"])
    if how == "cancel" and len(data["requests"]) > 1:
        data["requests"].remove(row)
    elif how == "book":
        data["requests"].append(row | {"id": f"new {rng.random()}", "stops": other["stops"]})
    elif how == "grow":
        row["persons"] = min(row.get("persons", 1) + 2, 10_000)
    elif how == "move":
        row["stops"] = other["stops"]
    elif (
        how == "train"
        and "train" in row
        and "train" in other
        and row.get("direction") == other.get("direction")
    ):
        row["train"] = other["train"]
    elif how == "bus" and kind.get("count", 1) > 1:
        kind["count"] -= 1
    elif how == "bus" and len(data["vehicles"]) > 1:
        data["vehicles"].remove(kind)
    elif how == "retime" and data["trains"]:
        train, shift = rng.choice(data["trains"]), rng.choice([-240, -60, 60, 600])
        train |= {
            key: min(max(train[key] + shift, 0), 48 * 3600)
            for key in ("arrival", "departure")
            if key in train
        }


@pytest.mark.parametrize(("whole_day", "operator"), [(False, False), (True, True)])
@settings(max_examples=25)
@given(data=st.data(), seed=SEEDS, margin=st.sampled_from([MARGIN, 0]))
def test_after_random_edits_whoever_is_not_rung_can_trust_the_export(whole_day, operator, data, seed, margin):
    rng = random.Random(seed)
    instance = copy.deepcopy(data.draw(instances(4, 12, whole_day=whole_day, operator=operator)))
    try:
        old = first_plan(instance, 200)
    except InfeasibleError:
        assume(False)
    known = exported(old)  # what each rider was last told in person
    for _ in range(3):
        for _ in range(rng.randint(1, 3)):
            edit(instance, rng)
        try:
            new = replan(instance, old.to_dict(), margin_seconds=margin, seed=seed, iterations=4000)
        except InfeasibleError:
            assert instance["rules"]["use_all_vehicles"]
            return
        before, now, rung = exported(old), exported(new), calls(new)
        for key in (request.id for request in new.instance.requests):
            assert (key in before and key not in now) == (rung.get(key) == "dropped")
            assert (key in now and key not in before) == (rung.get(key) == "newly_served")
            if rung.get(key) in ("moved", "newly_served"):
                known[key] = now[key]
            elif key in now:
                (stop, pickup, bus, drop_off), first = now[key], known[key]
                assert stop == first[0]
                assert before[key][1] <= pickup <= first[1] + margin
                assert drop_off <= first[3] + margin
                assert bus == before[key][2] or key in rung
        was, runs = duties(old), duties(new)
        assert drivers(new).keys() == {bus for bus in was | runs if was.get(bus) != runs.get(bus)}
        old = new
    again = replan(instance, old, margin_seconds=margin, iterations=1000)
    assert again == old or again.unserved_persons < old.unserved_persons


@pytest.mark.parametrize("name", ["feeder/hour-100", "day/rules-rural-180"])
def test_newcomers_break_no_promise_and_leave_other_duties_alone(root, name):
    instance = drt_engine.read_instance(root / "instances" / f"{name}.json")
    old = first_plan(instance.replace(requests=instance.requests[8:]), 2000)
    new = replan(instance, old)
    assert not {"moved", "dropped"} & set(calls(new).values())
    assert "newly_served" in calls(new).values()
    boarded = {
        (change.vehicle, change.number)
        for change in new.changes
        if change.how in ("newly_served", "other_bus")
    }
    left = {
        (trip.vehicle, trip.number)
        for trip in old.trips
        for visit in trip.visits
        for key in visit.requests
        if calls(new).get(key) == "other_bus"
    }
    assert drivers(new).keys() == boarded | left


class TestAsAPlanner:
    @pytest.fixture(autouse=True)
    def _in_a_folder(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)

    @staticmethod
    def cli(line):
        return CliRunner().invoke(app, line, catch_exceptions=False)

    def test_the_list_is_printed_and_saved_as_text(self):
        first_plan(street("a")).write("plan.json")
        newcomer = rider("b", name="=Ann\x1b[2J", extra={"Phone": "07700 900123"})
        Path("edited.json").write_text(json.dumps(street("a", newcomer)))
        line = "solve edited.json --start plan.json --keep-promises --changes ring.csv"
        quiet, piped = self.cli(f"{line} -q"), self.cli(f"{line} -o -")
        for text in (quiet.stdout, piped.stderr):
            assert "Ring 1 rider" in text
            assert "=Ann\\x1b[2J [b]  07700 900123" in text
            assert "Tell 1 driver" in text
        assert drt_engine.check("edited.json", json.loads(piped.stdout)).valid
        call, driver = csv.DictReader(Path("ring.csv").read_text("utf-8-sig").splitlines())
        assert (call["change"], call["name"], call["phone"]) == (
            "newly_served",
            "'=Ann\\x1b[2J",
            "07700 900123",
        )
        assert (driver["change"], driver["vehicle"]) == ("changed_duty", "bus 1")

    @pytest.mark.parametrize(
        "flags",
        [
            "--keep-promises",
            "--start plan.json --changes ring.csv",
            "--start plan.json --margin-seconds 5",
            "--start plan.json --keep-promises --changes plan.json",
            "--start plan.json --keep-promises --changes ring.csv -o ring.csv",
        ],
    )
    def test_flags_that_do_not_go_together(self, flags):
        result = self.cli(f"solve --example {flags}")
        assert (result.exit_code, result.stderr.startswith("Usage")) == (2, True)

    def test_building_again_from_an_edited_table(self, root):
        town = root / "instances" / "town"
        header, *rows = (town / "bookings.csv").read_text("utf-8").splitlines()[:31]

        def build(lines, *, ids=True):
            cells = (line if ids else line.partition(",")[2] for line in (header, *lines))
            Path("bookings.csv").write_text("\n".join(cells), "utf-8")
            files = {"bookings": "bookings.csv", "fleet": town / "fleet.csv", "gtfs": town / "gtfs"}
            with pytest.warns(UserWarning, match="estimate|rejected"):
                return drt_engine.build(**files, date="2027-03-10", radius_metres=0)

        old = first_plan(build(rows))
        fewer = replan(build(rows[:10]), old.to_dict())
        assert {visit.stop for trip in old.trips for visit in trip.visits} - set(fewer.instance.places)
        assert "dropped" not in calls(fewer).values()
        slip = replan(build([rows[0].replace("Central", "Nowhere"), *rows[1:]]), old.to_dict())
        assert calls(slip)["B001"] == "dropped"

        numbered = first_plan(build(rows, ids=False))
        assert "dropped" not in calls(replan(build(rows[:-1], ids=False), numbered)).values()
        with pytest.raises(InputError, match="ids have passed to other riders"):
            replan(build(rows[:5] + rows[6:], ids=False), numbered)
