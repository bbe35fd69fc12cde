"""The default instances: the engine's own problem, and two on which the peers are at home."""

import math
import random
from typing import Any

import numpy as np

from drt_engine import Instance, generate, read_instance

TITLES = {
    "morning-100": "Feeder morning, 100 requests",
    "two-way-200": "Two-way by distance, 200 requests",
    "capacitated-300": "Plain capacitated, 300 customers",
}

# Uchoa et al. (2017) draw whole points on a square, where a cluster's pull fades with distance.
SIDE, CLUSTERS, FADING = 1000, 6, 40
CUSTOMERS_A_ROUTE = 12  # about the middle of their range
HOUR = 3600

Point = tuple[int, int]
Row = dict[str, Any]


def instances() -> dict[str, Instance]:
    morning = generate(100, max_trips=1)  # OR-Tools' model has one trip a bus
    return dict(zip(TITLES, (morning, two_way(200), capacitated(300)), strict=True))


def capacitated(customers: int, seed: int = 0) -> Instance:
    """In the manner of the X set: a central depot, half the customers in clusters, demands from 1 to 100."""
    draw = random.Random(seed)
    points = _scatter(customers, draw)
    demands = [draw.randint(1, 100) for _ in range(customers)]
    seats = math.ceil(CUSTOMERS_A_ROUTE * sum(demands) / customers)
    vehicle = {"seats": seats, "count": int(1.3 * sum(demands) / seats) + 3}  # the fleet never binds
    return _instance(points, 1, [{"seats": demand} for demand in demands], vehicle, {"sync": "none"})


def two_way(requests: int, seed: int = 0) -> Instance:
    """A town 10 km wide. Half ride home and half to the station, each within a half hour of their own."""
    draw = random.Random(seed)
    points = _scatter(requests, draw)
    parties = []
    for number in range(requests):
        opens = 7 * HOUR + draw.randrange(HOUR)
        direction = "from_station" if number % 2 else "to_station"
        window = [opens, opens + HOUR // 2]
        parties.append({"persons": draw.randint(1, 3), "direction": direction, "window": window})
    vehicle = {"seats": 16, "count": requests // 8 + 3, "end_depot": "D"}
    rules = {"sync": "soft", "dwell_seconds": 30, "max_hold_seconds": 9 * HOUR}
    return _instance(points, 10, parties, vehicle, rules)


def _scatter(customers: int, draw: random.Random) -> list[Point]:
    """The centre, and then the customers. No two share a point."""
    points = [(SIDE // 2, SIDE // 2)]
    while len(points) <= customers:
        point = draw.randint(0, SIDE), draw.randint(0, SIDE)
        pull = sum(math.exp(-math.dist(point, seed) / FADING) for seed in points[1 : CLUSTERS + 1])
        anywhere = len(points) <= max(CLUSTERS, customers // 2)
        if point not in points and (anywhere or draw.random() < pull):
            points.append(point)
    return points


def _instance(points: list[Point], metres: int, parties: list[Row], vehicle: Row, rules: Row) -> Instance:
    """Priced by distance alone. A step on the square is `metres` long, and takes a second."""
    ids = ["M", "D", *(f"S{number}" for number in range(1, len(points)))]
    x, y = np.array([points[0], *points]).T
    steps = np.rint(np.hypot(x[:, None] - x, y[:, None] - y)).astype(np.int64)
    station, depot, *stops = (
        {"id": name, "x": metres * int(x[row]), "y": metres * int(y[row])} for row, name in enumerate(ids)
    )
    return read_instance(
        {
            "format": "drt-instance/1",
            "stations": [station],
            "depots": [depot],
            "stops": stops,
            "trains": [],
            "vehicles": [{"id": "bus", "max_trips": 1} | vehicle],
            "requests": [
                {"id": f"R{stop}", "station": "M", "stops": {stop: 0}} | party
                for stop, party in zip(ids[2:], parties, strict=True)
            ],
            "travel": {"ids": ids, "seconds": steps, "metres": metres * steps},
            "rules": rules,
            "weights": {"walk": 0, "ride": 0, "wait": 0, "km": 1000 / metres},
        }
    )
