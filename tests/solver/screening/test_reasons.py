"""What the engine says about unserved requests and unusable fleets, against every plan there is."""

from hypothesis import given
from support.enumeration import NO_PLAN, Enumeration
from support.strategies import METHODS, instances

from drt_engine import InfeasibleError, read_instance, solve


def is_true(reason, row, data):
    instance = read_instance(data)
    request, truth = instance.requests[row], Enumeration(instance)
    duties = set().union(*truth.duties)
    if reason in ("no_room", "not_alone"):
        return ({row} in duties) == (reason == "no_room")
    if any(row in duty for duty in duties):
        return False
    return {
        "no_stop": not request.stops,
        "too_large": all(request.seats > vehicle.seats for vehicle in instance.vehicles),
        "unreachable": not truth.connected(row),
        "timing": truth.connected(row),
        "trip_limit": (instance.rules.max_trip_seconds, instance.rules.max_trip_metres) != (None, None),
    }[reason]


@given(instances(1, 4), METHODS)
def test_every_reason_is_true(data, method):
    """Even for a first plan, which leaves out requests that a longer search would serve."""
    data["rules"]["use_all_vehicles"] = False
    rows = [request["id"] for request in data["requests"]]
    for entry in solve(data, method=method, iterations=0, workers=1).unserved:
        assert is_true(entry.reason, rows.index(entry.request), data), entry
        assert entry.detail
        assert "None" not in entry.detail


@given(instances(most=4), METHODS)
def test_a_fleet_is_proven_unusable_only_if_it_is(data, method):
    data["rules"]["use_all_vehicles"] = True
    try:
        solve(data, method=method, iterations=0, workers=1)
    except InfeasibleError as error:
        proven = error.proven
    else:
        proven = False
    assert not proven or Enumeration(read_instance(data)).optimum() == NO_PLAN
