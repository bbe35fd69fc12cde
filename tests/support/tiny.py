"""Fresh instances with the sizes and the mix of rules that those in instances/tiny have."""

import math
import random

HOUR = 3600


def fresh_tiny(seed):
    rng = random.Random(seed)

    def sometimes(chance, **options):
        """With the given chance, each field with one of its values."""
        return {field: rng.choice(values) for field, values in options.items() if rng.random() < chance}

    hour = rng.choice([6, 6, 23]) * HOUR
    depots = [{"id": f"D{k + 1}"} for k in range(rng.randint(1, 3))]
    stops = [{"id": f"S{k + 1}"} | sometimes(0.2, dwell_seconds=[60]) for k in range(7)]
    stations = [
        {"id": f"M{k + 1}", "transfer_seconds": rng.choice([0, 120, 180])} for k in range(rng.randint(1, 2))
    ]
    headway, lines = rng.choice([600, 900]), {"A": 2400, "B": 2640} if rng.random() < 0.27 else {"A": 2400}
    trains = [
        {
            "id": f"{row['id']}-{line}{k}",
            "station": row["id"],
            "line": line,
            "departure": hour + at + k * headway,
        }
        for row in stations
        for line, at in lines.items()
        for k in range(3)
    ]
    shifts = [[hour + 60 * start, hour + 60 * end] for start in (15, 25) for end in (55, 80)]
    vehicles = [
        {"id": name, "count": rng.choice([1, 1, 2]), "seats": rng.choice([5, 8, 16])}
        | sometimes(0.37, max_trips=[1, 1, 2])
        | sometimes(0.3, depots=[["D1"]])
        | sometimes(0.25, fixed_cost=[10, 40], shift=shifts)
        for name in ("bus", "van")[: rng.randint(1, 2)]
    ]
    points = {row["id"]: (rng.randint(0, 2600), rng.randint(0, 2600)) for row in depots + stops + stations}

    def request(number):
        train, persons, home = rng.choice(trains), rng.choice([1, 1, 2, 3, 4]), rng.choice(stops)["id"]
        near = sorted((stop["id"] for stop in stops), key=lambda stop: math.dist(points[stop], points[home]))
        closes = train["departure"] - 60 * rng.choice([5, 10, 15, 20])
        return (
            {"id": f"R{number}", "persons": persons}
            | {"stops": {stop: rng.randint(0, 400) for stop in near[: rng.choice([1, 2, 2, 3])]}}
            | ({"train": train["id"]} if rng.random() < 0.92 else {"station": train["station"]})
            | sometimes(0.78, window=[[closes - 60 * minutes, closes] for minutes in (2, 10, 20)])
            | sometimes(0.14, seats=[persons + 2])
        )

    return {
        "format": "drt-instance/1",
        "name": f"fresh-{seed}",
        "rules": {"sync": rng.choice(["hard", "hard", "soft", "none"])}
        | sometimes(0.5, dwell_seconds=[20], layover_seconds=[90], max_trip_seconds=[900, 1500, 1500])
        | sometimes(0.25, max_wait_seconds=[120, 480])
        | sometimes(0.25, min_trip_metres=[3000, 4500], max_trip_metres=[6000, 9000])
        | sometimes(0.15, use_all_vehicles=[True], wait_per_request=[True]),
        "weights": rng.choice(
            [{}, {"ride": 0, "drive": 1}, {"walk": 2, "wait": 1.5}, {"wait": 0.5, "drive": 0.5, "km": 2}]
        ),
        "depots": depots,
        "stops": stops,
        "stations": stations,
        "trains": trains,
        "vehicles": vehicles,
        "requests": [request(number) for number in range(1, 7)],
        "travel": _roads(points, rng),
    }


def _roads(points, rng):
    """Each road has its own detour and speed, which breaks the triangle inequality."""
    missing = rng.choice([0, 0, 0, 0.12])
    metres = [
        [round(math.dist(a, b) * rng.uniform(1.1, 1.4)) for b in points.values()] for a in points.values()
    ]
    seconds = [
        [None if length and rng.random() < missing else round(length / rng.uniform(6, 9)) for length in row]
        for row in metres
    ]
    return {"ids": list(points), "seconds": seconds, "metres": metres}
