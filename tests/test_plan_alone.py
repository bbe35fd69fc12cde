"""`check`, `report`, `export` and `stress` take a `Plan` with or without its instance."""

import pickle
import warnings

import pytest

from drt_engine import InputError, check, export, read_plan, report, stress

TARGETS = {check: None, stress: None, report: "path", export: "folder"}
each_function = pytest.mark.parametrize("function", TARGETS, ids=lambda function: function.__name__)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the village has no positions


@pytest.fixture
def plan(village, village_plan):
    return read_plan(village_plan, village)


def outcome(function, result, target):
    if function is report:
        return target.read_bytes()
    if function is export:
        return [(target / name).read_bytes() for name in ("drivers.html", "riders.csv", "plan.geojson")]
    return result.summary() if function is stress else result


@each_function
@pytest.mark.parametrize("with_instance", [False, True])
def test_every_split_into_positions_and_keywords_gives_the_same(function, with_instance, plan, tmp_path):
    def call(positional, target, **given):
        given |= {TARGETS[function]: target} if TARGETS[function] else {}
        keywords = dict(list(given.items())[positional:])
        return outcome(function, function(*list(given.values())[:positional], **keywords), target)

    expected = call(3, tmp_path / "expected", instance=plan.instance.to_dict(), plan=plan.to_dict())
    given = {"instance": plan.instance, "plan": plan} if with_instance else {"plan": plan}
    for positional in range(4):
        assert call(positional, tmp_path / str(positional), **given) == expected


def test_options_reach_the_function(plan):
    assert stress(plan, slower_percent=35).slower_percent == 35
    with pytest.raises(TypeError, match="unexpected keyword argument 'slower'"):
        stress(plan, slower=35)
    with pytest.raises(TypeError, match="unexpected keyword argument 'folder'"):
        report(plan, folder="page.html")


def test_a_given_instance_counts_and_not_the_plans_own(plan):
    short_trips = plan.instance.replace(rules={"max_trip_seconds": 60})
    assert check(plan)
    assert not check(short_trips, plan)
    assert not check(plan=plan, instance=short_trips)


@each_function
@pytest.mark.parametrize("alone", ["path", "dict", "instance"])
def test_only_a_plan_object_can_stand_alone(function, alone, plan, samples, tmp_path):
    given = {"path": samples / "village-plan.json", "dict": plan.to_dict(), "instance": plan.instance}[alone]
    target = {TARGETS[function]: tmp_path / "out"} if TARGETS[function] else {}
    usage = rf"give {function.__name__}\(instance, plan.*with a Plan from solve or read_plan"
    with pytest.raises(InputError, match=usage):
        function(given, *target.values())
    with pytest.raises(InputError, match=usage):
        function(plan=given, **target)
    assert list(tmp_path.iterdir()) == []


@each_function
def test_the_instance_after_the_plan_is_refused_with_the_right_order(function, plan, tmp_path):
    target = [tmp_path / "out"] if TARGETS[function] else []
    with pytest.raises(InputError, match=rf"fit neither {function.__name__}\(plan.* nor .*\(instance, plan"):
        function(plan, plan.instance, *target)
    with pytest.raises(InputError, match="fit neither"):
        function(plan, *target, instance=plan.instance)


def test_a_missing_target_is_named(plan):
    with pytest.raises(InputError, match=r"report\(plan, path\)"):
        report(plan)
    with pytest.raises(InputError, match=r"export\(instance, plan, folder\)"):
        export(plan.instance, plan)


def test_warnings_point_at_the_caller(plan, village, village_plan, tmp_path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        export(plan, tmp_path)
        report(read_plan(village_plan | {"cost": 1}, village), tmp_path / "page.html")
    assert len(caught) >= 2
    assert {warning.filename for warning in caught} == {__file__}


@each_function
def test_the_functions_can_still_go_to_other_processes(function):
    assert pickle.loads(pickle.dumps(function)) is function
