"""Random mornings that vary in every way that an operator's can: size, crowding, fleet, weights and rules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Data = dict[str, Any]

SPEED = 28  # km/h
FIRST_TRAIN = 7 * 3600 + 1200
WEIGHTS = (
    {},
    {},
    {"drive": 1.5},
    {"ride": 0.25, "wait": 0.25, "km": 2.5},
    {"walk": 2, "ride": 0, "wait": 0, "km": 1},
    {"wait": 2, "drive": 0.5},
)


def draw_morning(seed: int) -> Data:
    rng = np.random.default_rng(seed)
    size = int(np.exp(rng.uniform(np.log(20), np.log(220))))
    radius = float(rng.choice([1800, 3000, 5500]))
    stops = _layout(rng, max(2, int(size / rng.choice([0.5, 1.5, 5, 15]))), radius)
    stations = rng.uniform(-radius / 2, radius / 2, (int(rng.choice([1, 1, 1, 2, 3])), 2))
    departures = FIRST_TRAIN + int(rng.choice([600, 1200, 1800])) * np.arange(rng.choice([1, 2, 3, 6]))
    requests = _requests(rng, size, stops, stations, departures)
    peak = sum(request["persons"] for request in requests) / len(departures)
    vehicles, depots = _fleet(rng, peak, len(stations), len(departures))
    rules = {"sync": str(rng.choice(["hard", "soft"])), "dwell_seconds": int(rng.choice([0, 20, 45]))}
    rules |= {
        "max_wait_seconds": int(rng.choice([600, 1200, 1800])),
        "layover_seconds": int(rng.choice([0, 120])),
    }
    if rng.random() < 0.25:
        rules["max_trip_seconds"] = int(radius * 0.6)
    return {
        "format": "drt-instance/1",
        "name": f"shape-{seed}",
        "rules": rules,
        "weights": WEIGHTS[rng.integers(len(WEIGHTS))],
        "depots": _places("D", rng.uniform(-radius, radius, (depots, 2))),
        "stops": _places("S", stops),
        "stations": _places("M", stations),
        "trains": [
            {"id": f"M{station}-{number}", "station": f"M{station}", "departure": int(time)}
            for station in range(len(stations))
            for number, time in enumerate(departures)
        ],
        "vehicles": vehicles,
        "requests": requests,
        "travel": {"speed_kmh": SPEED},
    }


def _places(prefix: str, points: NDArray[np.float64]) -> list[Data]:
    return [{"id": f"{prefix}{k}", "x": round(x), "y": round(y)} for k, (x, y) in enumerate(points.tolist())]


def _layout(rng: np.random.Generator, count: int, radius: float) -> NDArray[np.float64]:
    """Stops all over a town, in a few villages, or along a road."""
    form = rng.integers(3)
    if form == 0:
        return rng.uniform(-radius, radius, (count, 2))
    if form == 1:
        return rng.uniform(-radius, radius, (4, 2))[rng.integers(4, size=count)] + rng.normal(
            0, 350, (count, 2)
        )
    return np.column_stack((rng.uniform(-radius, 1.5 * radius, count), rng.normal(0, 150, count)))


def _requests(
    rng: np.random.Generator,
    size: int,
    stops: NDArray[np.float64],
    stations: NDArray[np.float64],
    departures: NDArray[np.int64],
) -> list[Data]:
    parties = ([1], [1], [1, 1, 1, 2, 3], [1, 2, 4, 6])[rng.integers(4)]
    choices, width = int(rng.choice([1, 1, 3, 6])), int(rng.choice([0, 0, 0, 420, 900]))
    popularity, requests = rng.dirichlet(np.full(len(stops), 1.5)), []
    for number in range(size):
        home = rng.choice(stops, p=popularity) + rng.normal(0, 120, 2)
        walks, rides = np.linalg.norm(stops - home, axis=1), np.linalg.norm(stations - home, axis=1)
        train, nearest = int(rng.integers(len(departures))), np.argsort(walks)[:choices].tolist()
        request = {
            "id": f"R{number}",
            "persons": int(rng.choice(parties)),
            "train": f"M{rides.argmin()}-{train}",
            "stops": {f"S{k}": round(walks[k] / 1.25) for k in nearest if walks[k] < walks.min() + 400},
        }
        if width:
            closes = int(departures[train] - rides.min() * 1.3 * 3.6 / SPEED - rng.integers(120, 480))
            request["window"] = [closes - width, closes]
        requests.append(request)
    return requests


def _fleet(rng: np.random.Generator, peak: float, stations: int, trains: int) -> tuple[list[Data], int]:
    """The kinds of vehicle and the number of depots, for `peak` persons a train."""
    form, seats = rng.integers(6), int(rng.choice([8, 16, 30, 50]))
    enough = int(peak / seats * 1.6) + stations + 1
    if form == 0:
        return [{"id": "bus", "seats": seats, "count": enough}], 1
    if form == 1:
        return [{"id": "bus", "seats": seats, "count": enough * trains, "max_trips": 1}], 2
    if form == 2:
        fixed_cost = float(rng.choice([40, 250, 1_000_000]))
        return [{"id": "bus", "seats": seats, "count": 3 * enough, "fixed_cost": fixed_cost}], 1
    if form == 3:
        price = float(rng.choice([15, 50, 150]))
        return [
            {
                "id": name,
                "seats": size,
                "count": int(2 * peak / size) + 1,
                "fixed_cost": round(price * factor),
            }
            for name, size, factor in (
                ("taxi", 4, 1),
                ("van", 14, rng.uniform(1.5, 3)),
                ("coach", 48, rng.uniform(3, 6)),
            )
        ], 2
    if form == 4:
        cars = int(peak * trains / 2) + 4
        starts = FIRST_TRAIN - 3600 + rng.integers(0, 600 * trains, cars)
        return [
            {
                "id": f"car{k}",
                "seats": int(rng.choice([4, 4, 6])),
                "depots": [f"D{k}"],
                "max_trips": 2,
                "shift": [start, start + 7200],
            }
            for k, start in enumerate(starts.tolist())
        ], cars
    return [
        {"id": "large", "seats": seats, "count": max(enough // 3, 1), "depots": ["D0"]},
        {"id": "small", "seats": 6, "count": enough, "depots": ["D1", "D2"]},
    ], 3
