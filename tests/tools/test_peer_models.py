"""Each peer's model is the real problem: on small instances it admits the best plan, and no better one."""

import pytest

from drt_engine import check, read_instance, solve

pywrapcp = pytest.importorskip("ortools.constraint_solver.pywrapcp")
pytest.importorskip("pyvrp")

from pyvrp.stop import MaxIterations  # noqa: E402

from benchmarks.peers import with_ortools, with_pyvrp  # noqa: E402
from benchmarks.peers.network import Network  # noqa: E402
from benchmarks.peers.ortools_fleet import list_buses  # noqa: E402
from benchmarks.peers.ortools_model import Model  # noqa: E402

NO_RIDER_TIME = {"walk": 2, "ride": 0, "wait": 0, "drive": 1, "km": 0.5}
AMPLE_SECONDS = 60


@pytest.fixture(autouse=True)
def stop_by_count(monkeypatch):
    """So that no result depends on the machine's speed."""
    default = pywrapcp.DefaultRoutingSearchParameters

    def counted():
        settings = default()
        settings.solution_limit = 40
        return settings

    monkeypatch.setattr(pywrapcp, "DefaultRoutingSearchParameters", counted)
    monkeypatch.setattr(with_pyvrp, "MaxRuntime", lambda _: MaxIterations(300))


def hamlet(trains=False, fleet=({"count": 3},), **parts):
    """Five parties on a plane, two of them with a choice of stops, and a depot at either side."""
    stops = {"A": (2000, 0), "B": (2400, 900), "C": (0, 3000), "E": (-1500, 2200), "F": (900, 1200)}
    parties = [
        (2, {"A": 60, "B": 30}),
        (1, {"B": 0}),
        (3, {"C": 90}),
        (1, {"E": 20, "F": 200}),
        (2, {"F": 10}),
    ]
    requests = [
        {"id": f"R{k}", "persons": persons, "stops": walks}
        | ({"train": f"T{k % 2}", "window": ["06:20", "07:10"]} if trains else {"station": "M"})
        for k, (persons, walks) in enumerate(parties)
    ]
    data = {
        "format": "drt-instance/1",
        "depots": [{"id": "D1", "x": 3000, "y": 0}, {"id": "D2", "x": -2000, "y": 3000}],
        "stops": [{"id": stop, "x": x, "y": y} for stop, (x, y) in stops.items()],
        "stations": [{"id": "M", "x": 0, "y": 0, "transfer_seconds": 60}],
        "trains": [
            {"id": f"T{k}", "station": "M", "departure": at} for k, at in enumerate(("07:00", "07:15"))
        ],
        "vehicles": [{"id": f"V{k}", "seats": 5, "max_trips": 1} | kind for k, kind in enumerate(fleet)],
        "requests": requests,
        "travel": {"speed_kmh": 30},
    }
    return read_instance(data | parts | {"rules": {"dwell_seconds": 20} | parts.get("rules", {})})


def assert_finds_the_best(peer, instance):
    assert peer.obstacles(instance) == []
    verdict, best = check(instance, peer.solve(instance, AMPLE_SECONDS, 0)), solve(instance, workers=1)
    assert verdict.violations == ()
    assert (verdict.unserved_persons, verdict.cost) == (best.unserved_persons, pytest.approx(best.cost))


MIXED = ({"seats": 3, "depots": ["D1"], "count": 2}, {"seats": 6, "fixed_cost": 7.5})
FOR_BOTH = {
    "plain": {},
    "mixed fleet": {"fleet": MIXED},
    "max_trip_seconds": {"rules": {"max_trip_seconds": 850}},
    "max_trip_metres": {"rules": {"max_trip_metres": 6700}},
}
FOR_ORTOOLS = {
    "ride only": {},
    "hard sync": {"trains": True},
    "soft sync": {"trains": True, "rules": {"sync": "soft", "max_wait_seconds": 1000}},
    "dear waits": {"trains": True, "weights": {"wait": 2.5}},
    "one wait a party": {"trains": True, "rules": {"wait_per_request": True}},
    "a shift": {"trains": True, "fleet": ({"count": 3, "shift": ["06:00", "07:05"]},)},
    "use_all_vehicles": {"weights": NO_RIDER_TIME, "rules": {"use_all_vehicles": True}},
}


@pytest.mark.parametrize("peer", [with_ortools, with_pyvrp], ids=["ortools", "pyvrp"])
@pytest.mark.parametrize("case", FOR_BOTH)
def test_without_rider_time(peer, case):
    assert_finds_the_best(peer, hamlet(weights=NO_RIDER_TIME, **FOR_BOTH[case]))


@pytest.mark.parametrize("case", FOR_ORTOOLS)
def test_ortools_with_every_other_rule(case):
    assert_finds_the_best(with_ortools, hamlet(**FOR_ORTOOLS[case]))


@pytest.mark.parametrize(
    "parts",
    [{"fleet": ({"seats": 6},), "weights": NO_RIDER_TIME}, {"rules": {"min_trip_metres": 9000}}],
    ids=["too few seats", "min_trip_metres"],
)
def test_where_ortools_gets_stuck_its_model_still_prices_the_best_plan(parts):
    instance = hamlet(**parts)
    best, network = solve(instance, workers=1), Network(instance)
    found = check(instance, with_ortools.solve(instance, AMPLE_SECONDS, 0))
    assert (found.violations, found.unserved_persons) == ((), best.unserved_persons)

    model = Model(network, list_buses(network))
    pickups = {(node.request.id, node.stop): index for index, node in model.pickups}
    calls = {(number + 1, depot): row for row, (_, number, depot) in enumerate(model.calls, len(pickups))}
    routes = [[] for _ in model.buses]
    for trip in best.trips:
        route = [pickups[request, visit.stop] for visit in trip.visits[::-1] for request in visit.requests]
        routes[trip.number - 1] = route + ([calls[trip.number, trip.origin]] if calls else [])
    objective = model.routing.ReadAssignmentFromRoutes(routes, True).ObjectiveValue()
    assert objective - model.penalty * best.unserved_persons == round(best.cost * network.prices.scale)


def test_pyvrp_with_too_few_seats():
    assert_finds_the_best(with_pyvrp, hamlet(fleet=({"seats": 6},), weights=NO_RIDER_TIME))


def test_pyvrp_with_several_trips():
    instance = hamlet(fleet=({"max_trips": 3},), weights=NO_RIDER_TIME, rules={"layover_seconds": 60})
    assert_finds_the_best(with_pyvrp, instance)


def test_what_a_model_lacks_is_named():
    instance = hamlet(trains=True, fleet=({"max_trips": 2},))
    assert with_ortools.obstacles(instance) == ["several trips a vehicle"]
    assert with_pyvrp.obstacles(instance) == [
        "riders' minutes as a cost",
        "windows for a bus that never waits",
        "meeting each rider's train",
    ]
