"""The backward DP against every choice of stops and depot, priced in plain Python from the instance."""

import itertools
import math
import random

import pytest

from drt_engine import read_instance
from drt_engine._kernels.colony.labels import new_stop_choice
from drt_engine._kernels.colony.stops import choose_stops
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.routing import new_routing
from drt_engine._solver.arrays import build_problem

DUE = 30_000
DEPOTS, STOPS = ["D0", "D1"], [f"S{number}" for number in range(6)]
PLACES = [*DEPOTS, *STOPS, "M"]


def random_trip(seed):
    """Up to five requests for one train, on roads with gaps and shortcuts, under a mix of the rules."""
    draw = random.Random(seed)

    def maybe(value):
        return value if draw.random() < 0.4 else None

    def request(number):
        window = [maybe(DUE - draw.randint(300, 2500)), maybe(DUE - draw.randint(0, 300))]
        if window[0] is None:
            window[1] = maybe(DUE - draw.randint(0, 1500))
        walks = {stop: draw.randint(0, 300) for stop in draw.sample(STOPS, draw.randint(1, 4))}
        return {
            "id": f"R{number}",
            "persons": draw.randint(1, 4),
            "train": "T",
            "window": window,
            "stops": walks,
        }

    seconds = [[draw.randint(30, 400) if draw.random() < 0.9 else None for _ in PLACES] for _ in PLACES]
    metres = [[draw.randint(100, 2000) for _ in PLACES] for _ in PLACES]
    for place in range(len(PLACES)):
        seconds[place][place] = metres[place][place] = 0
    return {
        "format": "drt-instance/1",
        "depots": [{"id": depot} for depot in DEPOTS],
        "stops": [{"id": stop} for stop in STOPS],
        "stations": [{"id": "M"}],
        "trains": [{"id": "T", "station": "M", "departure": DUE}],
        "vehicles": [{"id": "bus", "seats": 99, "shift": [maybe(DUE - draw.randint(900, 2000)) or 0, DUE]}],
        "requests": [request(number) for number in range(draw.randint(1, 5))],
        "travel": {"ids": PLACES, "seconds": seconds, "metres": metres},
        "rules": {
            "dwell_seconds": draw.choice([0, 20]),
            "max_wait_seconds": maybe(draw.randint(0, 600)),
            "max_trip_seconds": maybe(draw.randint(600, 1500)),
            "min_trip_metres": maybe(draw.randint(1000, 4000)),
            "max_trip_metres": maybe(draw.randint(4000, 7000)),
        },
        "weights": {name: draw.choice([0, 1, 1, 3]) for name in ("walk", "ride", "wait", "drive", "km")},
    }


def cost_by_hand(data, depot, stops):
    """The trip that takes the requests in their order, at `stops`, as late as it can."""
    rules, weights, requests = data["rules"], data["weights"], data["requests"]
    path = [place for place, _ in itertools.groupby([depot, *stops, "M"])]
    if len(set(path)) < len(path):
        return math.inf
    after, metres = {depot: 0}, 0
    for here, there in itertools.pairwise(path):
        row, column = PLACES.index(here), PLACES.index(there)
        if (leg := data["travel"]["seconds"][row][column]) is None:
            return math.inf
        after[there] = after[here] + leg + rules["dwell_seconds"] * (here != depot)
        metres += data["travel"]["metres"][row][column]
    rides = [after["M"] - after[stop] for stop in stops]
    windows = [(request["window"], ride) for request, ride in zip(requests, rides, strict=True)]
    arrival = min(DUE, *((closes or DUE) + ride for (_, closes), ride in windows))
    if (
        any(arrival - ride < (opens or 0) for (opens, _), ride in windows)
        or arrival - after["M"] < data["vehicles"][0]["shift"][0]
        or (rules["max_wait_seconds"] is not None and DUE - arrival > rules["max_wait_seconds"])
        or after["M"] > (rules["max_trip_seconds"] or math.inf)
        or not (rules["min_trip_metres"] or 0) <= metres <= (rules["max_trip_metres"] or math.inf)
    ):
        return math.inf
    seconds = weights["drive"] * after["M"]
    for request, stop, ride in zip(requests, stops, rides, strict=True):
        each = (
            weights["walk"] * request["stops"][stop]
            + weights["ride"] * ride
            + weights["wait"] * (DUE - arrival)
        )
        seconds += request["persons"] * each
    return seconds / 60 + weights["km"] * metres / 1000


def cheapest_by_hand(data, choices):
    return min(cost_by_hand(data, depot, stops) for stops in choices for depot in DEPOTS)


def run_dp(data, width):
    """The cost, the stops in driving order, and whether the DP calls them proven."""
    instance = read_instance(data)
    problem, riders = build_problem(instance), len(data["requests"])
    choice, kind = new_stop_choice(problem, width), problem.kinds[0]
    choice.stages.array["request"] = range(riders)[::-1]
    cost = choose_stops(new_routing(problem), choice, riders, NONE, kind, kind.shift_end)
    rows = problem.candidates.array["stop"][choice.stages.array["candidate"][::-1]]
    return cost, [list(instance.places)[row] for row in rows], choice.exact


@pytest.mark.parametrize("width", [1, 4, 256])
def test_the_dp_is_valid_always_and_best_whenever_it_says_so(width):
    """256 labels hold every way through four later requests, so with them it is always exact."""
    possible = proven = 0
    for seed in range(600):
        data = random_trip(seed)
        lowest = cheapest_by_hand(data, itertools.product(*(row["stops"] for row in data["requests"])))
        cost, stops, exact = run_dp(data, width)
        if cost < math.inf:
            assert cost == pytest.approx(cheapest_by_hand(data, [stops])), seed
        if exact:
            assert cost == pytest.approx(lowest), seed
        possible += lowest < math.inf
        proven += exact
    assert 200 < possible < 550
    assert proven == 600 if width == 256 else 0 < proven < 600


def on_a_line(metres_out, requests):
    """Stops on one road to the station, driven at 10 m/s."""
    return {
        "format": "drt-instance/1",
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "stops": [{"id": stop, "x": x, "y": 0} for stop, x in metres_out.items()],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "vehicles": [{"id": "bus", "seats": 999}],
        "requests": [{"id": f"R{row}", "station": "M", **request} for row, request in enumerate(requests)],
        "travel": {"speed_kmh": 36, "detour": 1},
    }


@pytest.mark.parametrize(("aboard", "stop"), [(1, "door"), (10, "on the way")])
def test_a_leg_is_weighed_by_the_persons_aboard(aboard, stop):
    """The door saves its rider 300 s on foot for 150 s more aboard, and costs each of the others 100 s."""
    stops = {"first": 1000, "door": 1500, "on the way": 1}
    second = {"stops": {"door": 0, "on the way": 300}}
    _, chosen, exact = run_dp(on_a_line(stops, [{"persons": aboard, "stops": {"first": 0}}, second]), 4)
    assert chosen == ["first", stop]
    assert exact


def test_more_shared_stops_than_bits_cost_only_the_proof():
    """Each of 100 requests can share a stop with either neighbour; the nearer one is better."""
    stops = {f"S{number}": 100 * (101 - number) for number in range(101)}
    requests = [{"stops": {f"S{row}": 0, f"S{row + 1}": 0}} for row in range(100)]
    _, chosen, exact = run_dp(on_a_line(stops, requests), 4)
    assert chosen == [f"S{row + 1}" for row in range(100)]
    assert not exact
