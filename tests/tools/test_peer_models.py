"""Each peer's model is the real problem: on small instances it admits the best plan, and no better one."""

import pytest

from drt_engine import check, read_instance, solve

pywrapcp = pytest.importorskip("ortools.constraint_solver.pywrapcp")
pytest.importorskip("pyvrp")
pytest.importorskip("vroom")
hygese = pytest.importorskip("hygese")

from pyvrp.stop import MaxIterations  # noqa: E402

from benchmarks.peers import with_hgs, with_ortools, with_pyvrp, with_vroom  # noqa: E402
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
    settings = hygese.AlgorithmParameters
    monkeypatch.setattr(hygese, "AlgorithmParameters", lambda seed, **_: settings(seed=seed, nbIter=100))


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


def avenue(parties, bus=(), **parts):
    """Stops A, B and C lie 1, 2 and 3 km from the station and its depot, and a kilometre takes 100 s."""
    stops = [{"id": stop, "x": 1000 * k, "y": 0} for k, stop in enumerate("ABC", 1)]
    data = {
        "format": "drt-instance/1",
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "stops": stops,
        "trains": [{"id": f"T{time}", "station": "M", "arrival": time} for time in (0, 1000)],
        "vehicles": [{"id": "bus", "count": 3, "seats": 2, "max_trips": 1, "end_depot": "D"} | dict(bus)],
        "requests": [
            {"id": f"R{stop}", "direction": "from_station", "stops": {stop: 0}}
            | ({} if "train" in party else {"station": "M"})
            | party
            for stop, party in zip("ABC", parties, strict=True)
        ],
        "travel": {"speed_kmh": 36, "detour": 1},
        "weights": {"walk": 0, "ride": 0, "wait": 0, "km": 1},
    }
    rules = {"sync": "soft", "dwell_seconds": 10, "max_hold_seconds": 5000} | parts.get("rules", {})
    return read_instance(data | parts | {"rules": rules})


PLAIN, INWARD, RELOADS = [{}] * 3, {"direction": "to_station"}, {"count": 1, "max_trips": None}
DAYS = {
    "seats": (avenue(PLAIN), 2 + 6),
    "a hold": (avenue([{}, {"window": [200, 200]}, {"window": [900, 950]}]), 2 + 6),
    "windows part two": (avenue([{}, {"window": [300, 300]}, {"window": [300, 300]}]), 4 + 6),
    "a seat is used twice": (avenue([INWARD, {}, {}], {"count": 1}), 6),
    "only pickups": (avenue([INWARD] * 3, {"end_depot": None}), 2 + 6),
    "a first pickup opens late": (avenue([INWARD | {"window": [900, 2000]}] * 3), 2 + 6),
    "reloading": (avenue(PLAIN, RELOADS), 2 + 6),
    "unloading": (avenue([INWARD] * 3, RELOADS), 2 + 6),
    "a late train": (avenue([{}, {"window": [0, 500]}, {"train": "T1000"}], RELOADS), 4 + 6),
    "a shift": (avenue(PLAIN, {"shift": [50, 665]}), 4 + 6),
    "fixed costs and minutes": (
        avenue(PLAIN, {"fixed_cost": 1000.123457}, weights={"ride": 0, "wait": 0, "drive": 6}),
        2 * 1000.123457 + (800 + 30) / 10,
    ),
}


@pytest.mark.parametrize("peer", [with_pyvrp, with_vroom], ids=["pyvrp", "vroom"])
@pytest.mark.parametrize("case", DAYS)
def test_a_whole_day(peer, case):
    instance, cost = DAYS[case]
    assert peer.obstacles(instance) == []
    verdict = check(instance, peer.solve(instance, AMPLE_SECONDS, 0))
    assert (verdict.violations, verdict.unserved_persons, verdict.cost) == ((), 0, pytest.approx(cost))


@pytest.mark.parametrize(
    ("instance", "obstacle"),
    [
        (avenue(PLAIN, weights={}), "riders' minutes as a cost"),
        (avenue([{"stops": {"B": 0}}, {}, {}]), "several parties at one stop"),
        (avenue(PLAIN, depots=[{"id": "D", "x": 9, "y": 0}]), "a depot away from the station"),
        (avenue(PLAIN, {"end_depot": None}), "rides home with no end_depot"),
        (avenue([{"window": [6000, 7000]}, {}, {}]), "windows with limited holding"),
        (avenue([{"train": "T0"}, {}, {}], RELOADS, rules={"sync": "hard"}), "a deadline at the station"),
        (avenue([INWARD, {}, {}], RELOADS), "both directions on several trips"),
        (avenue(PLAIN, RELOADS, rules={"layover_seconds": 1}), "layover_seconds"),
        (avenue(PLAIN, rules={"max_trip_metres": 9000}), "limits on a trip's length"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_the_models_of_a_day_lack_is_named(instance, obstacle):
    assert with_pyvrp.obstacles(instance) == with_vroom.obstacles(instance) == [obstacle]


@pytest.mark.parametrize(
    ("instance", "field"),
    [
        (avenue(PLAIN, rules={"max_ride_seconds": 900}), "max_ride_seconds"),
        (avenue([{"spaces": {"bike": 1}}, {}, {}]), "spaces"),
        (avenue([{"boarding_seconds": 60}, {}, {}]), "boarding_seconds"),
        (avenue(PLAIN, {"breaks": [{"window": [0, 900], "seconds": 600}]}), "breaks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_no_model_takes_an_operators_rules(instance, field):
    assert with_pyvrp.obstacles(instance) == with_vroom.obstacles(instance) == [field]
    assert field in with_ortools.obstacles(instance)


def test_only_pyvrp_counts_reloads():
    instance = avenue(PLAIN, {"max_trips": 2})
    assert with_pyvrp.obstacles(instance) == []
    assert with_vroom.obstacles(instance) == ["max_trips, with reloading or trains to wait for"]


def test_ortools_takes_no_whole_day():
    assert with_ortools.obstacles(avenue(PLAIN)) == ["rides home", "end_depot", "holding"]


@pytest.mark.parametrize(
    ("instance", "cost"),
    [
        (avenue(PLAIN), 2 + 6),
        (avenue([INWARD] * 3, {"end_depot": None}), 2 + 6),
        (avenue([{"seats": 3}, {"seats": 3}, {}]), 6),
        (avenue(PLAIN, weights={"ride": 0, "wait": 0, "km": 1000.001}), 8000.008),
    ],
    ids=["rides home", "pickups", "one party fits", "legs beyond its range"],
)
def test_hgs_on_plain_capacitated_routing(instance, cost):
    assert with_hgs.obstacles(instance) == []
    verdict = check(instance, with_hgs.solve(instance, AMPLE_SECONDS, 0))
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(cost))


@pytest.mark.parametrize(
    ("instance", "obstacle"),
    [
        (avenue(PLAIN, weights={}), "riders' minutes as a cost"),
        (avenue([{"window": [0, 500]}, {}, {}]), "windows"),
        (avenue([{"train": "T1000"}, {}, {}]), "trains"),
        (avenue(PLAIN, {"shift": [50, 665]}), "shifts"),
        (avenue(PLAIN, RELOADS), "several trips a vehicle"),
        (avenue([INWARD, {}, {}]), "both directions"),
        (avenue(PLAIN, {"fixed_cost": 1}), "fixed costs"),
        (avenue([{"boarding_seconds": 60}, {}, {}]), "boarding_seconds"),
        (avenue(PLAIN, {"count": 1}), "too few seats for everybody"),
        (avenue(PLAIN, weights={"ride": 0, "wait": 0}), "driving that costs nothing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_hgs_lacks_is_named(instance, obstacle):
    assert with_hgs.obstacles(instance) == [obstacle]
