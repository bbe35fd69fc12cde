"""The codes and sentences, on the village. A direct ride takes 5 min 30 s and a direct trip 10 min 30 s."""

import json

import pytest

from drt_engine import read_instance
from drt_engine._model.instance import assemble, parts_of
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.screening import Screening


def screen(data):
    instance = read_instance(data)
    return Screening(instance, build_problem(instance))


def reason(data, row=0):
    unserved = screen(data).explain(row)
    assert unserved.request == data["requests"][row]["id"]
    return f"{unserved.reason}: {unserved.detail}"


def set_road(data, origin, target, seconds):
    ids = data["travel"]["ids"]
    data["travel"]["seconds"][ids.index(origin)][ids.index(target)] = seconds


def test_the_village(village):
    screening = screen(village)
    assert screening.servable.tolist() == [0, 1, 2]
    assert screening.alone.tolist() == [True, True, True, False]
    assert screening.fleet_obstacle() is None
    assert reason(village) == "no_room: it could ride alone from stop A, but no vehicle was found free"
    assert reason(village, 3) == "too_large: it needs 9 seats, but the largest vehicle has 4"


@pytest.mark.parametrize(
    ("first_request", "bus", "rules", "expected"),
    [
        ({"stops": {}, "persons": 9}, {}, {}, "no_stop: it has no candidate stop"),
        (
            {"window": ["6:55", "7:00"]},
            {},
            {},
            "timing: its window opens at 06:55, but the last pickup that makes train T1 is at 06:54:30",
        ),
        (
            {"train": "T2", "window": ["6:00", "6:45"]},
            {},
            {"max_trip_seconds": 840},
            "timing: its window closes at 06:45, but a bus for train T2 may not arrive before 07:00, "
            "and no ride can last over 14 min",
        ),
        (
            {"window": ["5:00", "6:04"]},
            {},
            {},
            "timing: its window closes at 06:04, but no vehicle with the seats can pick it up before 06:05",
        ),
        (
            {},
            {"shift": ["6:50", "9:00"]},
            {},
            "timing: it must arrive by 07:00, but no vehicle with the seats can bring it to station M "
            "before 07:00:30",
        ),
        (
            {},
            {"shift": ["6:00", "6:45"]},
            {},
            "timing: it cannot arrive before 06:45:30, but the last shift of a vehicle with the seats "
            "ends at 06:45",
        ),
        (
            {},
            {},
            {"max_trip_seconds": 629},
            "trip_limit: a trip for it takes at least 10 min 30 s, but the limit is 10 min 29 s",
        ),
        (
            {},
            {},
            {"max_trip_metres": 3999},
            "trip_limit: a trip for it covers at least 4,000 m, but the limit is 3,999 m",
        ),
        (
            {},
            {},
            {"min_trip_metres": 5000},
            "not_alone: it cannot ride alone on a vehicle's first trip (the trip from depot D over stop A "
            "covers 4,000 m, under the minimum of 5,000 m), and no other trip was found for it",
        ),
    ],
)
def test_sentences_give_the_figures(village, first_request, bus, rules, expected):
    village["requests"][0] |= first_request
    village["vehicles"][0] |= bus
    village["rules"] |= rules
    assert reason(village) == expected


def test_a_shared_trip_may_go_round_a_missing_road(village):
    set_road(village, "A", "M", None)
    assert reason(village).startswith("not_alone")
    assert 0 in screen(village).servable
    set_road(village, "A", "B", None)
    assert reason(village) == "unreachable: no chain of roads leads from its stops to station M"


def test_a_road_that_takes_years_is_still_a_road(village):
    set_road(village, "A", "B", None)
    set_road(village, "A", "M", 10**9)
    assert reason(village).startswith("timing")


def test_only_a_later_trip_starts_at_a_station(village):
    for origin in "DBC":
        set_road(village, origin, "A", None)
    assert 0 in screen(village).servable
    assert reason(village).startswith("not_alone: it cannot ride alone on a vehicle's first trip")
    village["vehicles"][0]["max_trips"] = 1
    assert reason(village).startswith("unreachable")


def test_a_request_that_needs_company_and_has_none_is_ruled_out(village):
    """R1 must ride 10 min to arrive after the previous train, which takes a second stop and rider."""
    village["requests"][0] |= {"train": "T3", "window": ["7:00", "7:20"]}
    village["requests"][2] |= {"train": "T1"}
    assert reason(village).startswith("timing: no other request can share its trip")
    village["requests"][1] |= {"train": "T3"}
    assert 0 in screen(village).servable


@pytest.mark.parametrize(
    ("table", "code", "obstacle"),
    [
        ("vehicles", "too_large", None),
        ("depots", "unreachable", "there is no depot to start from"),
        ("stops", "no_stop", "the fleet has 2 vehicles, but none of the 4 requests can be served"),
        ("requests", None, "the fleet has 2 vehicles, but the instance has 0 requests"),
    ],
)
def test_an_empty_table(village, table, code, obstacle):
    """Assembled past the reader, which refuses some of these."""
    del village["vehicles"][0]["depots"]
    for request in village["requests"] if table == "stops" else ():
        request["stops"] = {}
    screening = screen(assemble(parts_of(read_instance(village)) | {table: ()}))
    assert len(screening.servable) == 0
    assert screening.fleet_obstacle() == obstacle
    assert code is None or screening.explain(0).reason == code


@pytest.mark.parametrize(
    ("vehicles", "rules", "expected"),
    [
        ([{"count": 4}], {}, "the fleet has 4 vehicles, but at most 3 of the 4 requests can be served"),
        ([{}], {"min_trip_metres": 9000}, "a trip must cover at least 9,000 m, but none can exceed 8,000 m"),
        (
            [{}, {"shift": ["9:00", "10:00"]}],
            {},
            'a vehicle of kind "V1" can carry no request on its first trip',
        ),
        (
            [{"shift": ["7:00", "9:00"]}, {}, {"shift": ["7:10", "9:00"]}],
            {},
            'the 2 vehicles of kinds "V0", "V2" can carry at most 1 request between them '
            "on their first trips",
        ),
        ([{}, {"seats": 1, "count": 2}], {}, None),
        ([{"count": 2}, {"shift": ["6:00", "7:00"]}], {"sync": "soft"}, None),
    ],
)
def test_fleet_obstacles(village, vehicles, rules, expected):
    village["vehicles"] = [{"id": f"V{k}", "seats": 4} | fields for k, fields in enumerate(vehicles)]
    village["rules"] |= rules
    assert screen(village).fleet_obstacle() == expected


def test_nothing_that_a_best_known_plan_does_is_proven_impossible(shared):
    paths = sorted(shared("instances/tiny").glob("*.json"))
    for path in paths:
        instance, best = read_instance(path), shared("instances/best") / path.name
        screening = screen(instance)
        if instance.rules.use_all_vehicles:
            assert (screening.fleet_obstacle() is None) == best.exists(), path.name
        if best.exists():
            trips = json.loads(best.read_text(encoding="utf-8"))["trips"]
            served = {key for trip in trips for visit in trip["visits"] for key in visit["requests"]}
            assert served <= {instance.requests[row].id for row in screening.servable}, path.name
