"""`compare` over buffers and kilometre weights, and under an operator's rules."""

import json

import pytest
from click.testing import CliRunner

from drt_engine import InputError, compare, read_plan
from drt_engine._base.clock import format_time
from drt_engine._cli.app import app
from drt_engine._model.lookup import Lookup
from drt_engine._study.table import COLUMNS
from drt_engine._study.trains import retimed_arrivals, transfers


def test_a_buffer_buys_punctuality_with_waiting(village):
    """No trip has more than three legs of 300 s, so 90 s absorb 10%."""
    table = compare(village, buffer_seconds=[0, 90], iterations=100)
    assert list(table["missed_persons_at_10"]) == [4, 0]
    assert list(table["wait_minutes"]) == [0, 6]


def test_each_combination_is_a_scenario_of_its_own(village):
    table = compare(
        village, sync=["hard", "soft"], buffer_seconds=[0, 60], km_weight=[0.5, 9], seeds=2, iterations=20
    )
    assert (len(table), table["best"].sum()) == (16, 8)
    for row in table.itertuples():
        rules, weights = row.plan.instance.rules, row.plan.instance.weights
        assert (rules.sync, rules.buffer_seconds, weights.km) == (row.sync, row.buffer_seconds, row.km_weight)
        assert row.cost == pytest.approx(
            read_plan(row.plan.to_dict() | {"cost": None}, row.plan.instance).cost
        )
    assert list(table)[: len(COLUMNS)] == list(compare(village, iterations=0))


@pytest.mark.parametrize(
    "options", [{"buffer_seconds": [1.5]}, {"km_weight": -1}, {"km_weight": []}], ids=str
)
def test_an_unusable_value_is_named(village, options):
    with pytest.raises(InputError, match=f"{next(iter(options))}: "):
        compare(village, **options)


def test_the_command_and_its_figure(village, tmp_path, monkeypatch):
    plot = pytest.importorskip("drt_engine.plot")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "v.json").write_text(json.dumps(village), encoding="utf-8")
    line = "compare v.json --vehicles 1,2 --km-weight 0,0.5 --iterations 50 --figure f.svg"
    printed = CliRunner().invoke(app, line, catch_exceptions=False).stdout.splitlines()
    assert printed[1].split()[:5] == ["Vehicles", "Buffer", "Km", "weight", "Used"]
    assert printed[3].split()[:7] == ["1", "0", "s", "0.5", "1", "9", "4"]
    assert (tmp_path / "f.svg").is_file()
    with pytest.raises(InputError, match="costs do not compare across values of km_weight"):
        plot.fleet_comparison(compare(village, km_weight=[0, 1], iterations=0))


@pytest.mark.parametrize(
    ("breaks", "end_depot", "arrival"),
    [
        ([], None, "07:30:00"),
        ([{"window": ["07:10", "07:39"], "seconds": 600}], None, "07:29:00"),
        ([{"window": ["07:10", "07:43:30"], "seconds": 600}], "E", "07:28:30"),
    ],
)
def test_retiming_leaves_a_break_its_time(village, village_plan, breaks, end_depot, arrival):
    """The second trip would rather end 2 minutes later, at 07:30."""
    village["vehicles"][0] |= {"breaks": breaks, "end_depot": end_depot}
    if end_depot:
        back = {"origin": "M", "departure": "07:28", "depot": "E", "arrival": "07:33"}
        village_plan["returns"] = [{"vehicle": "bus", "number": 1} | back]
    plan = read_plan(village_plan, village)
    assert format_time(retimed_arrivals(Lookup(plan.instance), plan.trips, plan.returns)[1]) == arrival


def test_a_party_needs_its_boarding_time_to_catch_the_train(village, village_plan):
    village["requests"][0]["boarding_seconds"] = 1
    plan = read_plan(village_plan, village)
    assert (
        transfers(Lookup(plan.instance), plan.trips, [trip.arrival for trip in plan.trips]).missed_persons
        == 2
    )
