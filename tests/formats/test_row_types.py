"""The types of an instance's parts are public, and objects made from them are validated like dicts."""

import typing

import pytest
from msgspec import Struct

import drt_engine
from drt_engine import Break, Dispatcher, InputError, Request, Rules, Stop, Train, Vehicle, read_instance


def structs_in(hint):
    if isinstance(hint, type) and issubclass(hint, Struct):
        return {hint}.union(*map(structs_in, typing.get_type_hints(hint).values()))
    return set().union(*map(structs_in, typing.get_args(hint)))


def test_every_type_among_an_instances_attributes_is_exported():
    hints = drt_engine.Instance.__annotations__
    met = set().union(*(structs_in(hint) for name, hint in hints.items() if not name.startswith("_")))
    assert {Request, Break, Rules} <= met
    assert [one for one in met if getattr(drt_engine, one.__name__, None) is not one] == []


def test_a_row_equals_the_dict_with_the_same_fields(village):
    instance = read_instance(village)
    walks = {"A": 60}
    rows = instance.replace(
        vehicles=[Vehicle(id="van", seats=8, breaks=(Break(window=(36000, 39600), seconds=600),))],
        requests=[Request(id="R", persons=2, seats=2, train="T2", station="M", stops=walks)],
    )
    walks["A"] = 0  # the instance has its own copy
    assert rows == instance.replace(
        vehicles=[{"id": "van", "seats": 8, "breaks": [{"window": ["10:00", "11:00"], "seconds": 600}]}],
        requests=[{"id": "R", "persons": 2, "train": "T2", "stops": {"A": 60}}],
    )


def test_a_row_is_checked_when_it_is_passed(village):
    faulty = Request(id="R", persons=0, seats=1, station="M", stops={"nowhere": 60})
    instance = read_instance(village)
    for use in (lambda: instance.replace(requests=[faulty]), lambda: Dispatcher(instance).book(faulty)):
        with pytest.raises(InputError, match=r'(?s)"persons": 0 is too small.*there is no stop "nowhere"'):
            use()


def test_the_dispatcher_offers_a_row_what_it_offers_the_dict(village):
    dispatcher = Dispatcher(village)
    row = Request(id="new", persons=1, seats=1, train="T2", station="M", stops={"A": 60})
    offered = dispatcher.offer({"id": "new", "train": "T2", "stops": {"A": 60}})
    assert offered
    assert dispatcher.offer(row) == offered
    assert dispatcher.book(row)
    assert row in dispatcher.instance.requests


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("requests", Train(id="T9", station="M"), "this is a Train; give a Request or a dict"),
        ("trains", Vehicle(id="van", seats=8), "this is a Vehicle; give a Train or a dict"),
    ],
)
def test_a_row_of_another_table_is_named(village, table, row, message):
    instance = read_instance(village)
    with pytest.raises(InputError) as refusal:
        instance.replace(**{table: [*getattr(instance, table), row]})
    (fault,) = refusal.value.faults
    assert message in fault


def test_a_stop_may_stand_as_a_depot(village):
    instance = read_instance(village)
    assert instance.replace(depots=[Stop(id=one.id, name=one.name) for one in instance.depots]) == instance
