"""Random small instances, dense in the cases that tempt a model to cut a corner."""

import random

import pytest

import drt_engine


def draw(seed, requests=5, max_trips=1):
    """Roads are random, so the triangle inequality fails often, and seconds say nothing about metres."""
    rng = random.Random(seed)
    stops = [f"S{k}" for k in range(rng.choice([3, 4, 5]))]
    ids = ["D0", "D1", *stops, "M", "N"]

    def sometimes(share, value):
        return value if rng.random() < share else None

    def request(row):
        opens = 24_000 + rng.randrange(0, 900, 30)
        closes = opens + rng.choice([0, 120, 300, 600, 1500])
        return {
            "id": f"R{row}",
            "persons": rng.randint(1, 3),
            "seats": sometimes(0.2, rng.randint(0, 3)),
            "window": [sometimes(0.6, opens), sometimes(0.6, closes)],
            "stops": {stop: rng.randrange(0, 300, 20) for stop in rng.sample(stops, rng.randint(1, 3))},
            **rng.choices(
                [{"train": "T1"}, {"train": "T2"}, {"station": "M"}, {"station": "N"}], [6, 6, 3, 1]
            )[0],
        }

    def vehicle(name):
        return {
            "id": name,
            "seats": rng.choice([4, 7, 12]),
            "count": rng.randint(1, 2),
            "max_trips": max_trips,
            "depots": sometimes(0.3, ["D1"]),
            "shift": sometimes(0.3, [23_900, rng.choice([25_000, 26_000])]),
            "fixed_cost": sometimes(0.3, 7.5),
        }

    seconds = [[sometimes(0.85, rng.choice([0, 30, 60, 90, 150, 240, 400])) for _ in ids] for _ in ids]
    return drt_engine.read_instance(
        {
            "format": "drt-instance/1",
            "depots": [{"id": "D0"}, {"id": "D1"}],
            "stops": [{"id": stop, "dwell_seconds": sometimes(0.2, 45)} for stop in stops],
            "stations": [{"id": "M", "transfer_seconds": 60}, {"id": "N"}],
            "trains": [{"id": f"T{k}", "station": "M", "departure": 24_500 + 400 * k} for k in range(3)],
            "vehicles": [vehicle(name) for name in ["bus", "van"][: rng.randint(1, 2)]],
            "requests": [request(row) for row in range(requests)],
            "travel": {
                "ids": ids,
                "seconds": seconds,
                "metres": [[rng.randrange(0, 2000, 250) for _ in ids] for _ in ids],
            },
            "rules": {
                "sync": rng.choice(["hard", "soft", "none"]),
                "dwell_seconds": rng.choice([0, 20]),
                "layover_seconds": rng.choice([0, 90]),
                "max_wait_seconds": sometimes(0.2, 500),
                "max_trip_seconds": sometimes(0.3, 600),
                "min_trip_metres": sometimes(0.4, 3500),
                "max_trip_metres": sometimes(0.3, 4500),
                "use_all_vehicles": rng.random() < 0.3,
                "wait_per_request": rng.random() < 0.3,
            },
            "weights": {name: rng.choice([0, 1, 2.5]) for name in ("walk", "ride", "wait", "drive", "km")},
        }
    )


def draw_day(seed, requests=4):
    """Adds rides home, holds, returns and an operator's rules. Any of them may be absent."""
    rng = random.Random(f"day {seed}")
    data = draw(seed, requests, rng.choice([1, 2, None, None])).to_dict()

    def sometimes(share, value):
        return value if rng.random() < share else None

    def spaces(most):
        return {name: rng.randint(0, most) for name in ("bike", "wheelchair") if rng.random() < 0.3 * most}

    for k, train in enumerate(data["trains"]):
        train["arrival"] = 23_500 + 400 * k
    for request in data["requests"]:
        request["direction"] = sometimes(0.5, "from_station")
        request["spaces"] = spaces(1)
        request["boarding_seconds"] = sometimes(0.3, rng.choice([15, 60]))
        request["max_ride_seconds"] = sometimes(0.2, rng.choice([90, 200, 400]))
    for vehicle in data["vehicles"]:
        windows = [[23_700, 24_400], [24_400, 25_000]]
        breaks = [{"window": window, "seconds": rng.choice([60, 300, 550])} for window in windows]
        vehicle["breaks"] = [rest for rest in breaks if rng.random() < 0.4]
        vehicle["spaces"] = spaces(3)
        vehicle["end_depot"] = sometimes(0.5, rng.choice(["D0", "D1"]))
    data["rules"] |= {
        "max_hold_seconds": rng.choice([0, 45, 400]),
        "max_ride_seconds": sometimes(0.2, 300),
        "buffer_seconds": sometimes(0.3, 75),
    }
    return drt_engine.read_instance(data)


@pytest.fixture(scope="session")
def random_day():
    return draw_day


@pytest.fixture(scope="session")
def random_instance():
    return draw


@pytest.fixture
def unaided(monkeypatch):
    """Without the engine's plan, which is usually optimal and would hide a model that misses it."""
    monkeypatch.setattr("drt_engine.exact._engine.search", lambda *_: ())


@pytest.fixture
def uncut(unaided, monkeypatch):
    """Cutting off the solutions that `check` refuses would hide a rule that the model lacks."""
    monkeypatch.setattr(
        "drt_engine.exact._arcs.proof._differs", lambda _: pytest.fail("a solution was cut off")
    )
