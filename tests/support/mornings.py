"""Mornings along one road, driven at 10 m a second, to a train at 8:00. Station and depot are at 0."""


def line(stops, requests, vehicles, **more):
    return {
        "format": "drt-instance/1",
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "trains": [{"id": "T", "station": "M", "departure": "8:00"}],
        "stops": [{"id": stop, "x": x, "y": 0} for stop, x in stops.items()],
        "vehicles": vehicles,
        "requests": requests,
        "travel": {"speed_kmh": 36, "detour": 1},
    } | more


def crowd(stop, count, **more):
    return [{"id": f"{stop}{k}", "train": "T", "stops": {stop: 0}} | more for k in range(count)]
