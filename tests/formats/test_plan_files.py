"""Plans in and out of files."""

import copy
import json
from importlib import resources

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drt_engine import InputError, Plan, Trip, Unserved, Visit, check, read_instance, read_plan
from drt_engine._formats.plan.schema import plan_schema


def faults(plan, instance):
    with pytest.raises(InputError) as caught:
        read_plan(plan, instance)
    return list(caught.value.faults)


def test_the_stored_sample_still_means_the_same(samples):
    """Users keep files of this format. If this fails, change the code, not the sample."""
    plan = read_plan(samples / "village-plan.json", samples / "village.json")
    assert plan.cost == 82.25
    assert plan.trips[1] == Trip("bus", 1, "M", 26250, (Visit("C", 26550, ("R3",)),), "M", 26880)
    assert plan.unserved == (Unserved("R4", "too_large", "it needs 9 seats, but the largest vehicle has 4"),)
    assert plan.statistics is None


def test_writing_gives_the_sample_back(village, village_plan, samples, tmp_path):
    plan = read_plan(village_plan, village)
    plan.write(tmp_path / "plan.json")
    assert plan.to_dict() == village_plan
    assert (tmp_path / "plan.json").read_text() == (samples / "village-plan.json").read_text()
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


def test_awkward_text_and_an_empty_plan_survive_a_file(village, tmp_path):
    instance = read_instance(village)
    for unserved in [(), (Unserved("R1", "no_room", 'a "Praça" \\ \n {}'),)]:
        plan = Plan(instance, 0.1 + 0.2, (), unserved)
        plan.write(tmp_path / "plan.json")
        assert read_plan(tmp_path / "plan.json", instance) == plan


def test_writing_to_a_missing_folder(village, village_plan, tmp_path):
    with pytest.raises(InputError, match="folder does not exist"):
        read_plan(village_plan, village).write(tmp_path / "nowhere" / "plan.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(village, village_plan, tmp_path, encoding):
    (tmp_path / "plan.json").write_text(json.dumps(village_plan), encoding=encoding)
    assert read_plan(tmp_path / "plan.json", village).to_dict() == village_plan


@pytest.mark.parametrize("departure", ["6:44", "06:44", "6:44:00", 24240, 24240.0])
def test_ways_to_write_a_time(village, village_plan, departure):
    village_plan["trips"][0]["departure"] = departure
    assert read_plan(village_plan, village).trips[0].departure == 24240


def test_further_fields_are_ignored_and_reasons_not_judged(village, village_plan):
    village_plan["author"] = village_plan["trips"][0]["driver"] = "Ana"
    village_plan["trips"][0]["visits"][0]["note"] = {"gate": 2}
    village_plan["unserved"][0] = {"request": "R4", "reason": "took a taxi"}
    assert check(village, village_plan).valid
    assert read_plan(village_plan, village).unserved[0].reason == "took a taxi"


def test_a_stated_cost_is_kept_and_a_missing_one_computed(village, village_plan):
    assert read_plan(village_plan | {"cost": 1}, village).cost == 1
    assert read_plan(village_plan | {"cost": None}, village).cost == 82.25


def test_all_faults_at_once_each_with_its_place(village, village_plan, tmp_path, monkeypatch):
    first, second = village_plan["trips"]
    village_plan["cost"] = float("nan")
    first["visits"][1].update(time="6.54", requests=[2])
    second["arival"] = second.pop("arrival")
    village_plan["unserved"] = ["R4"]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(json.dumps(village_plan))
    assert [fault.split(";")[0] for fault in faults("plan.json", village)] == [
        'plan.json, "cost": NaN cannot be a cost',
        'plan.json, trips, row 1, visits, row 2, "time": "6.54" is not a time of day',
        'plan.json, trips, row 1, visits, row 2, "requests": 2 is not text',
        'plan.json, trips, row 2: "arrival" is missing',
        'plan.json, unserved, row 1: "R4" is not an object',
    ]
    with pytest.raises(InputError, match='is "arival" a misspelling'):
        check(village, "plan.json")


def test_a_plan_for_another_instance_cannot_be_read(village, village_plan):
    del village["requests"][2:]
    assert [fault.split(";")[0] for fault in faults(village_plan, village)] == [
        'trips, row 2, visits, row 1: the instance has no request "R3"',
        'unserved, row 1: the instance has no request "R4"',
    ]


def test_things_that_are_no_plan(village, village_plan, tmp_path):
    (tmp_path / "list.json").write_text("[]")
    assert "give the plan instead" in faults(village, village)[0]
    assert "upgrade" in faults(village_plan | {"format": "drt-plan/2"}, village)[0]
    assert "write one object" in faults(tmp_path / "list.json", village)[0]
    assert "give a path or a dict" in faults(None, village)[0]


def test_the_published_schema(village_plan):
    schema = json.loads((resources.files("drt_engine") / "data" / "plan.schema.json").read_text())
    assert schema == plan_schema(), "regenerate it as drt_engine/_io/plan_schema.py says"
    jsonschema.validate(village_plan | {"author": "Ana"}, schema)
    village_plan["trips"][0]["visits"][0]["time"] = "6.49"
    del village_plan["trips"][1]["origin"], village_plan["cost"]
    assert len(list(jsonschema.Draft202012Validator(schema).iter_errors(village_plan))) == 3


def slots(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from slots(value)


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.sampled_from(["A", "M", "R1"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)


def test_any_damage_gives_a_verdict_or_an_input_error(village, village_plan):
    instance = read_instance(village)

    @settings(max_examples=300, deadline=None, derandomize=True)
    @given(st.integers(0, len(list(slots(village_plan))) - 1), JUNK)
    def damaged(slot, junk):
        data = copy.deepcopy(village_plan)
        node, key = list(slots(data))[slot]
        node[key] = junk
        try:
            verdict = check(instance, data)
            plan = read_plan(data, instance)
        except InputError:
            return
        assert plan.parts == verdict.parts
        assert len(plan.riders_table()) == 4

    damaged()
