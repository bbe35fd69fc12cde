"""`stress`. Each of the village's legs takes 300 s, so 30 s longer at 10% slower."""

import csv
import io
import json
import pickle

import numpy as np
import pytest
from click.testing import CliRunner
from support.evening import evening

from drt_engine import InputError, generate, read_plan, solve, stress
from drt_engine._cli.app import app
from drt_engine._model.lateness import courses, lateness
from drt_engine._model.lookup import Lookup
from drt_engine._output.figures import operator_figures


def by_request(result, column):
    return result.riders.set_index("request")[column].dropna().to_dict()


def test_lateness_grows_leg_by_leg_and_a_pause_absorbs_it(village, village_plan):
    """The first trip has three legs and no margin; the second starts afresh, with two legs and 120 s."""
    result = stress(village, village_plan)
    assert by_request(result, "pickup_late_seconds") == {"R1": 30, "R2": 60, "R3": 30}
    assert by_request(result, "late_seconds") == {"R1": 90, "R2": 90, "R3": 60}
    assert by_request(result, "missed_share") == {"R1": 1, "R2": 1, "R3": 0}
    assert result.summary().splitlines() == [
        "Traffic   every drive takes 10% longer",
        "Trains    missed by 3 of 4 persons (75%)",
        "Pickups   38 s late on average, 1 min at worst; 0% of the persons over 5 min",
        "Overtime  0 of 1 vehicle still out when the shift ends",
    ]
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


@pytest.mark.parametrize(("percent", "missed"), [(0, 0), (20, 3), (20.2, 4)])
def test_a_rider_who_is_just_in_time_catches_the_train(village, village_plan, percent, missed):
    assert stress(village, village_plan, slower_percent=percent).missed_persons == missed


def test_lateness_carries_into_the_next_trip_and_uses_up_the_layover(village, village_plan):
    """Three legs 600 s late each, less the 1,050 s between the trips."""
    trips = stress(village, village_plan, slower_percent=200).trips
    assert trips[["trip", "departure_late_seconds", "late_seconds"]].values.tolist() == [
        [0, 0, 1800],
        [1, 750, 1950],
    ]


def test_a_rider_needs_the_boarding_time_but_not_the_buffer(village, village_plan):
    village["rules"]["buffer_seconds"] = 90
    village["trains"][0]["departure"] = "07:03:30"
    village["requests"][2]["boarding_seconds"] = 10
    village_plan["trips"][1]["arrival"] = "07:28:10"
    result = stress(village, village_plan)
    assert by_request(result, "margin_seconds") == {"R1": 90, "R2": 90, "R3": 100}
    assert by_request(result, "late_seconds")["R3"] == 60  # the dwell is not slowed
    assert result.missed_persons == 0


@pytest.mark.parametrize(
    ("window", "late"), [(["07:00", "07:17"], 60), (["07:00", "08:30"], 60), (["06:00", "07:17"], 0)]
)
def test_a_break_is_taken_in_full(village, village_plan, window, late):
    """17 minutes leave 30 s of the pause, so 60 of the 90 s carry on, unless the break precedes the duty."""
    village["vehicles"][0]["breaks"] = [{"window": window, "seconds": 1020}]
    trips = stress(village, village_plan).trips.set_index("trip")
    assert trips["departure_late_seconds"][1] == late


def test_a_hold_absorbs_lateness_and_riders_home_miss_nothing(village):
    instance, plan = evening(village)
    instance["vehicles"][0]["shift"] = ["16:00", "17:45"]
    result = stress(instance, plan | {"unserved": []})
    assert by_request(result, "pickup_late_seconds") == {"H1": 30, "H2": 30, "H3": 0, "P1": 60}
    assert by_request(result, "late_seconds") == {"H1": 60, "H2": 0, "H3": 30, "P1": 30}
    assert by_request(result, "missed_share") == {"P1": 0}
    assert result.vehicles[["arrival", "late_seconds", "overtime_share"]].values.tolist() == [
        ["17:44:30", 60, 1]
    ]
    figures = operator_figures(read_plan(plan, instance))
    assert (figures.km, figures.empty_km, figures.vehicle_hours) == (12, 4, 0.75)


def test_without_sync_the_booked_train_counts_and_without_a_train_none(village, village_plan):
    village["rules"]["sync"] = "none"
    village["trains"][0]["departure"] = "07:01"
    village["requests"][2] |= {"train": None, "station": "M"}
    result = stress(village, village_plan, slower_percent=0)
    assert (result.missed_persons, result.to_train_persons) == (3, 3)
    assert "by 3 even as planned" in result.summary()
    assert "set sync to hard or soft" in read_plan(village_plan, village).summary()


def test_a_no_show_misses_no_train(village, village_plan):
    village_plan["trips"][0]["visits"][0]["no_shows"] = ["R1"]
    assert stress(village, village_plan).missed_persons == 1


def test_a_plan_without_trips(village):
    village["requests"] = []
    result = stress(village, {"format": "drt-plan/1", "trips": [], "unserved": []}, spread_percent=10)
    assert (len(result.riders), len(result.trips), result.missed_share) == (0, 0, 0)
    assert "nobody has a train to catch" in result.summary()


@pytest.fixture(scope="module")
def morning():
    return solve(generate(60, seed=1), iterations=200, workers=1)


@pytest.mark.parametrize("name", ["morning", "rules-peak-300", "rules-rural-180"])
def test_the_kernel_agrees_with_the_plain_replay(request, root, name):
    if name == "morning":
        plan = request.getfixturevalue("morning")
    else:
        best = request.getfixturevalue("shared")(f"day/best/{name}.json")
        plan = read_plan(best, root / "instances" / "day" / f"{name}.json")
    days, figures = courses(Lookup(plan.instance), plan.trips, plan.returns), operator_figures(plan)
    for percent in (10, 20, 73):
        result = stress(plan.instance, plan, slower_percent=percent)
        late = [(day, lateness(day.steps, percent / 100)) for day in days]
        expected = {one.request.id: found[one.gets_off] for day, found in late for one in day.journeys}
        assert by_request(result, "late_seconds") == expected
        assert percent not in figures.missing or result.missed_persons == figures.missing[percent]


def test_random_days_repeat_and_more_of_them_only_add(morning):
    def missed(**options):
        return (
            stress(morning.instance, morning, spread_percent=15, **options).replays["missed_persons"].tolist()
        )

    assert missed(replays=2000, seed=4)[:50] == missed(replays=50, seed=4) != missed(replays=50, seed=5)


def test_a_drive_has_the_stated_mean_and_spread(village, village_plan):
    """R1's bus starts on time, and at twice the time is all but never early. It is over 300 s late whenever
    a log-normal factor with a mean of 1 and a deviation of 0.2 is above 1: in 46.0% of the days."""
    result = stress(village, village_plan, slower_percent=100, spread_percent=20, replays=8000)
    assert by_request(result, "pickup_late_seconds")["R1"] == pytest.approx(300, abs=5)
    assert by_request(result, "pickup_late_share")["R1"] == pytest.approx(0.46, abs=0.02)
    assert result.trips["missed_persons"].sum() == pytest.approx(result.missed_persons)


def test_buses_share_their_luck(village):
    """Two buses on like trips, each missing its train on half of the days, would agree on half by chance."""
    village["requests"] = [{"id": key, "train": "T1", "stops": {key: 0}} for key in "AB"]
    trip = {"vehicle": "bus", "origin": "D", "departure": "06:49:30", "station": "M", "arrival": "07:00"}
    trips = [
        trip | {"number": number, "visits": [{"stop": key, "time": "06:54:30", "requests": [key]}]}
        for number, key in enumerate("AB", 1)
    ]
    plan = {"format": "drt-plan/1", "trips": trips, "unserved": []}
    missed = stress(village, plan, slower_percent=0, spread_percent=15, replays=4000).replays[
        "missed_persons"
    ]
    assert 0.62 < np.mean(missed != 1) < 0.75


def test_a_plan_that_breaks_a_rule_is_refused(village, village_plan):
    village["requests"][2]["window"] = ["07:25", "07:30"]
    with pytest.raises(InputError, match=r"(?s)1 violation, so it cannot be replayed.*window: "):
        stress(village, village_plan)


@pytest.mark.parametrize(
    "options",
    [
        {"slower_percent": -1},
        {"slower_percent": np.nan},
        {"spread_percent": "15"},
        {"replays": 10**7},
        {"replays": 100},
        {"seed": 0.5},
    ],
    ids=str,
)
def test_an_unusable_option_is_named(village, village_plan, options):
    with pytest.raises(InputError, match=f"{next(iter(options))}: "):
        stress(village, village_plan, **options)


def test_the_command(village, village_plan, tmp_path, monkeypatch, root):
    def cli(options=""):
        return CliRunner().invoke(app, f"stress village.json plan.json {options}", catch_exceptions=False)

    monkeypatch.chdir(tmp_path)
    village["requests"][0]["name"] = "=1+1"
    for name, content in (("village", village), ("plan", village_plan)):
        (tmp_path / f"{name}.json").write_text(json.dumps(content), encoding="utf-8")
    assert f"```text\n{cli().stdout}```" in (root / "docs/guide/punctuality.md").read_text(encoding="utf-8")
    assert next(csv.DictReader(io.StringIO(cli("-o -").stdout)))["name"] == "'=1+1"
    assert len(cli("--spread-percent 15 --replays 7 --table replays -o -").stdout.splitlines()) == 8
    assert [cli(bad).exit_code for bad in ("-o plan.json", "--table trips", "--figure f.gif")] == [2, 2, 2]
    pytest.importorskip("matplotlib")
    assert cli("--figure f.svg -o r.csv").stderr == "Wrote r.csv\nWrote f.svg\n"


def test_the_figure_holds_the_lateness_against_the_margin(village, village_plan):
    plot = pytest.importorskip("drt_engine.plot")
    from matplotlib.figure import Figure

    ax = plot.weakest_trips(stress(village, village_plan), ax=Figure().subplots())
    assert [bar.get_width() for bar in ax.containers[0]] == [1.5, 1]
    assert list(ax.lines[0].get_xdata()) == [0, 2]
    with pytest.raises(InputError, match="give what stress returns"):
        plot.weakest_trips(village_plan)
