"""What a notebook shows for an instance, a plan, a verdict and a stress test."""

import dataclasses
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from msgspec.structs import replace
from support import village_day

from drt_engine import Plan, Unserved, check, read_instance, read_plan, stress
from drt_engine._formats.plan.parser import parse_plan
from drt_engine._output.notebook import plan as plan_display


def shown(thing):
    """Parsed strictly, so that a tag left open fails."""
    return ElementTree.fromstring(thing._repr_html_().replace("<details open>", '<details open="">'))


def words(element):
    return "".join(element.itertext())


def rows(element):
    return [[words(cell) for cell in row] for row in element.iter("tr")]


def title(card):
    return words(card.find("div"))


def folds(card):
    return {words(fold.find("summary")): fold for fold in card.iter("details")}


def lines(card):
    return [f"{label:<10}{text}" for label, text in rows(card.find("table"))]


@pytest.fixture
def plan(village, village_plan):
    return read_plan(village_plan, village)


def test_a_plan_shows_its_summary_and_timetable(plan):
    card = shown(plan)
    assert title(card) == "Plan: valid"
    assert lines(card) == plan.summary().splitlines()
    timetable = folds(card)["Timetable"]
    pickups = [row[0] for row in rows(timetable) if row[1] == "pick up"]
    assert pickups == list(plan.visits_table()["time"])
    assert timetable.find(".//small") is None


def test_a_whole_day_under_an_operators_rules(ruled):
    data, stated = ruled
    plan = read_plan(stated | {"cost": None}, data)
    card = shown(plan)
    assert lines(card) == plan.summary().splitlines()
    assert {"meet", "drop off", "break", "return"} <= {row[1] for row in rows(folds(card)["Timetable"])}

    details = folds(shown(plan.instance))
    assert ["Room for bike", "3 in each bus"] in rows(details["Rules"])
    vehicle = dict(zip(*rows(details["Vehicles (1)"]), strict=True))
    assert vehicle["shift"] == "16:00\N{EN DASH}21:00"
    assert vehicle["spaces"] == "wheelchair: 1, bike: 3"
    assert vehicle["breaks"].startswith("10 min (16:00\N{EN DASH}16:30), 120 min")


def test_an_instance_shows_its_rows_with_times_of_day_and_without_extra():
    data = village_day.instance()
    data["requests"][0]["extra"] = {"phone": "555 0100"}
    card = shown(read_instance(data))
    assert ["Requests", "3, for 6 persons; 2 from the station"] in rows(card.find("table"))
    assert rows(folds(card)["Requests (3)"])[:3] == [
        ["id", "persons", "seats", "window", "train", "station", "stops", "direction"],
        ["H1", "2", "2", "any time", "A1", "M", "A: 60", "from_station"],
        ["P1", "3", "3", "17:14\N{EN DASH}17:20", "T4", "M", "A: 0, B: 0", "to_station"],
    ]
    trains = folds(card)["Trains (6)"]
    assert {"17:00", "17:24"} <= {cell for row in rows(trains) for cell in row}
    assert words(trains.find(".//small")) == "The first 5 of 6. All are in instance.trains."
    assert "555" not in words(card)


def test_nothing_to_plan():
    instance = read_instance({"format": "drt-instance/1", "travel": {"speed_kmh": 30}})
    assert list(folds(shown(instance))) == ["Rules"]
    assert "None" not in words(shown(instance))
    empty = Plan(instance, 0.0, (), ())
    assert title(shown(empty)) == "Plan: valid"
    assert [folds(shown(one)) for one in (empty, check(empty), stress(empty))] == [{}, {}, {}]


@pytest.mark.parametrize(("path", "value", "broken"), village_day.DAMAGES)
def test_a_faulty_plan_shows_its_violations_unfolded(path, value, broken):
    """Also with ids that the instance lacks, which only a Plan made in code can have."""
    data = {"instance": village_day.instance(), "plan": village_day.plan()}
    village_day.edit(data, path, value)
    cost, trips, unserved, returns, _ = parse_plan(data["plan"])
    plan = Plan(read_instance(data["instance"]), cost + 1000, trips, unserved, returns=returns)
    assert title(shown(plan)).startswith("Plan: not valid")
    for card in shown(plan), shown(check(plan)):
        violations = folds(card)["Violations"]
        assert "open" in violations.attrib
        assert {row[0] for row in rows(violations)[1:]} == broken | {"stale_cost"}


def test_a_plan_moved_to_an_instance_that_lacks_its_rows(plan):
    empty = read_instance({"format": "drt-instance/1", "travel": {"speed_kmh": 30}})
    moved = dataclasses.replace(plan, instance=empty, unserved=(Unserved("gone", "timing"),))
    details = folds(shown(moved))
    assert list(details) == ["Violations", "Not served"]
    assert rows(details["Not served"])[1] == ["gone", "timing", ""]


def test_a_stress_test_shows_its_summary_and_weakest_trips(plan):
    result = stress(plan, slower_percent=50)
    card = shown(result)
    assert lines(card) == result.summary().splitlines()
    (weakest,) = folds(card).values()
    assert [row[1] for row in rows(weakest)[1:]] == list(result.trips["departure"])


def test_users_text_stays_text(village, village_plan):
    name = r"<b>Tom & Ann</b> $5 or $6 \(x\) {{ 1 }}"
    village["name"] = name + "\u202e"
    for table in ("stops", "stations", "trains", "vehicles", "requests"):
        for row in village[table]:
            row["name"] = name
    plan = read_plan(village_plan, village)
    for card in shown(plan), shown(plan.instance):
        assert name + r"\u202e" in words(card)
        assert card.find(".//b") is None
        # MathJax looks for both ends of a formula within one run of text.
        assert {text for text in card.itertext() if re.search(r"[$\\]", text)} == {"$", "\\"}


def test_the_size_does_not_grow_with_the_plan(village, village_plan):
    village["requests"] += [{"id": f"X{k}", "name": "n" * 9000, "train": "T2"} for k in range(200)]
    village_plan["unserved"] += [{"request": f"X{k}", "detail": "d" * 9000} for k in range(200)]
    plan = read_plan(village_plan, village)
    plan = dataclasses.replace(plan, trips=tuple(replace(plan.trips[0], number=k) for k in range(1, 300)))
    details = folds(shown(plan))
    assert len(list(details["Timetable"].iterfind(".//tbody/tr"))) == 60
    assert all(fold.find(".//small") is not None for fold in details.values())
    assert max(len(one._repr_html_()) for one in (plan, plan.instance, check(plan))) < 60_000

    verdict, printed = check(plan), []
    verdict._repr_pretty_(SimpleNamespace(text=printed.append), False)
    (text,) = printed
    assert text.count("Violation(") == 10
    assert text.endswith(f" and {len(verdict.violations) - 10} more violations")


def test_a_large_plan_is_shown_without_driving_its_trips(plan, monkeypatch):
    monkeypatch.setattr(plan_display, "MOST_REQUESTS_CHECKED", 1)
    with monkeypatch.context() as patch:
        patch.delattr(type(plan.instance), "matrices")
        card = shown(plan)
    assert title(card) == "Plan"
    assert "unchecked" in words(card)
    assert set(lines(card)) < set(plan.summary().splitlines())
    assert {"Served", "Fleet", "Cost"} <= {label for label, _ in rows(card.find("table"))}
