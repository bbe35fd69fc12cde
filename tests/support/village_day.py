"""An evening in the village of conftest.py, small enough to work out by hand.

Riders of the trains A1 and A2 are ready at 17:02 and 17:32, and those for T4 are due at 17:22.
"""

import json
from pathlib import Path


def instance():
    village = json.loads((Path(__file__).parents[1] / "samples/village.json").read_text(encoding="utf-8"))
    village["trains"] += [
        {"id": "A1", "station": "M", "arrival": "17:00"},
        {"id": "T4", "station": "M", "departure": "17:24"},
        {"id": "A2", "station": "M", "arrival": "17:30"},
    ]
    village["requests"] = [
        {"id": "H1", "persons": 2, "train": "A1", "stops": {"A": 60}, "direction": "from_station"},
        {"id": "P1", "persons": 3, "train": "T4", "stops": {"A": 0, "B": 0}, "window": ["17:14", "17:20"]},
        {"id": "H2", "train": "A2", "stops": {"C": 30}, "direction": "from_station"},
    ]
    village["vehicles"][0] |= {"shift": ["16:00", "18:00"], "end_depot": "E"}
    village["rules"]["max_hold_seconds"] = 120
    return village


def plan():
    """One bus takes H1 home, holds 90 s for P1 and brings it in, takes H2 home, and returns."""

    def run(origin, departure, arrival, **rest):
        return {
            "vehicle": "bus",
            "number": 1,
            "origin": origin,
            "departure": departure,
            "arrival": arrival,
        } | rest

    def visit(stop, time, request):
        return {"stop": stop, "time": time, "requests": [request]}

    return {
        "format": "drt-plan/1",
        "cost": 90.25,
        "trips": [
            run("D", "16:58:00", "17:20:30", station="M", boarding={"station": "M", "time": "17:03:00"})
            | {"visits": [visit("A", "17:08:00", "H1"), visit("B", "17:15:00", "P1")]},
            run("M", "17:32:00", "17:37:30", boarding={"station": "M", "time": "17:32:00"})
            | {"visits": [visit("C", "17:37:00", "H2")]},
        ],
        "returns": [run("C", "17:37:30", "17:42:30", depot="E")],
        "unserved": [],
    }


def edit(data, path, value):
    """Set what a path such as ``trips.0.origin`` leads to."""
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        data = data[step]
    data[last] = value


HOME_RIDE = instance()["requests"][0]
# One change to the instance or the plan, and every rule that it breaks but the cost.
DAMAGES = [
    ("plan.trips.0.boarding", None, {"wrong_station", "long_hold", "wrong_time", "window"}),
    ("plan.trips.0.boarding.station", "N", {"wrong_station"}),
    ("plan.trips.1.boarding.station", "Z", {"unknown_id", "wrong_station"}),
    ("plan.trips.0.boarding.time", "17:03:01", {"wrong_time"}),
    ("plan.trips.0.station", None, {"wrong_station", "wrong_time", "wrong_origin"}),
    ("plan.trips.1.station", "M", {"empty_call", "wrong_time", "wrong_origin"}),
    ("plan.trips.1.arrival", "17:37:00", {"wrong_time"}),
    ("plan.trips.1.visits.0.time", "17:36:59", {"wrong_time"}),
    ("plan.trips.0.arrival", "17:21:00", {"wrong_time"}),  # no hold before an arrival
    ("plan.returns", [], {"missing_return"}),
    ("plan.returns", plan()["returns"] * 2, {"wrong_return"}),
    ("plan.returns.0.number", 2, {"wrong_return", "missing_return"}),
    ("plan.returns.0.vehicle", "tram", {"unknown_id", "missing_return"}),
    ("plan.returns.0.depot", "D", {"wrong_return"}),
    ("plan.returns.0.depot", "M", {"wrong_return", "unknown_id"}),
    ("plan.returns.0.origin", "M", {"wrong_origin"}),
    ("plan.returns.0.departure", "17:37:29", {"overlap", "wrong_time"}),
    ("plan.returns.0.arrival", "17:43:00", {"wrong_time"}),
    ("plan.returns.0", plan()["returns"][0] | {"departure": "17:55", "arrival": "18:00"}, set()),
    ("instance.vehicles.0.end_depot", None, {"wrong_return"}),
    ("instance.vehicles.0.shift.1", "17:42:30", set()),
    ("instance.vehicles.0.shift.1", "17:42:29", {"shift"}),
    ("instance.vehicles.0.max_trips", 2, set()),
    ("instance.vehicles.0.seats", 3, set()),  # five ride on the first trip, but not at once
    ("instance.vehicles.0.seats", 2, {"seats"}),
    ("instance.requests.0.seats", 5, {"seats"}),
    ("instance.requests.0.stops", {"B": 0}, {"wrong_stop"}),
    ("instance.requests.0.window", ["17:08", "17:08"], set()),
    ("instance.requests.0.window", [None, "17:07:59"], {"window"}),
    ("instance.requests.0", HOME_RIDE | {"train": None, "station": "M"}, set()),
    ("instance.requests.0", {"id": "H1", "station": "M", "stops": {"A": 0}}, {"empty_call"}),
    ("instance.travel.seconds.4.1", None, {"no_road"}),
    ("instance.travel.seconds.0.5", None, {"no_road"}),
    ("instance.rules.max_hold_seconds", 90, set()),
    ("instance.rules.max_hold_seconds", 89, {"long_hold", "wrong_time"}),
    ("instance.rules.max_trip_seconds", 1350, set()),
    ("instance.rules.max_trip_seconds", 1349, {"trip_duration"}),
    ("instance.rules.min_trip_metres", 2001, {"trip_distance"}),  # the return adds nothing to its trip
    ("instance.rules.max_wait_seconds", 59, {"late_boarding", "early_arrival"}),
    ("instance.trains.3.arrival", "17:01", set()),
    ("instance.trains.3.arrival", "17:01:01", {"early_boarding"}),
    ("instance.trains.4.arrival", "17:01", set()),
    ("instance.trains.4.arrival", "17:00:59", {"late_boarding"}),  # T4 is now the next train in
    ("instance.trains.2.departure", "17:00:30", set()),  # a train that only leaves is not
]
