"""A line small enough to work out by hand.

West, Mid and East lie on the parallel 50° N. Trains leave Mid for East at 07:49:30, 08:10 and 24:20, and for
West at 07:49 and 08:00. A bus calls at the stops A and B, 1 km and 2 km north of Mid, and at Mid itself.
"""

import warnings

import pandas as pd
import pytest

import drt_engine

NORTH = 1 / 111_194.9  # degrees a metre
CALLS = {
    "e1": ("rail", [("W", "07:40:00"), ("M", "07:49:30"), ("E", "07:59:00"), ("F", "08:09:00")]),
    "e2": ("rail", [("M", "08:10:00"), ("E", "08:20:00")]),
    "e3": ("rail", [("M", "24:20:00"), ("E", "24:30:00")]),
    "w1": ("rail", [("E", "07:40:00"), ("M", "07:49:00"), ("W", "07:59:00")]),
    "w2": ("rail", [("M", "08:00:00"), ("W", "08:10:00")]),
    "b1": ("bus", [("A", "07:00:00"), ("B", "07:05:00")]),
}
STOPS = [
    ("W", "West", 50, 7.9),
    ("M", "Mid", 50, 8),
    ("E", "Éast", 50, 8.1),
    ("F", "Far", 50, 8.2),
    ("A", "Ash", 50 + 1000 * NORTH, 8),
    ("B", "Birch", 50 + 2000 * NORTH, 8),
]


@pytest.fixture
def feed():
    days = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"), 1)
    times = [
        (trip, time, time, stop, order)
        for trip, (_, calls) in CALLS.items()
        for order, (stop, time) in enumerate(calls)
    ]
    tables = {
        "agency": pd.DataFrame({"agency_name": ["Rail"], "agency_timezone": "Europe/Berlin"}),
        "stops": pd.DataFrame(STOPS, columns=["stop_id", "stop_name", "stop_lat", "stop_lon"]),
        "routes": pd.DataFrame(
            {"route_id": ["rail", "bus"], "route_short_name": ["S1", "9"], "route_type": [2, 3]}
        ),
        "trips": pd.DataFrame(
            {"trip_id": list(CALLS), "route_id": [route for route, _ in CALLS.values()], "service_id": "all"}
        ),
        "stop_times": pd.DataFrame(
            times, columns=["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
        ),
        "calendar": pd.DataFrame(
            [{"service_id": "all", "start_date": 20270101, "end_date": 20271231} | days]
        ),
    }
    return {name: table.astype(str) for name, table in tables.items()}


@pytest.fixture
def build(feed):
    """Builds from bookings given as changes to one that is 100 m north of A. Gives the instance and notes."""

    def run(*changes, fleet=(), **options):
        usual = {"lat": 50 + 1100 * NORTH, "lon": 8, "station": "Mid", "train": "08:00"}
        bookings = pd.DataFrame(
            [usual | change for change in changes], columns=None if changes else list(usual)
        )
        vehicles = pd.DataFrame(
            [{"id": "van", "seats": 8, "depot_lat": 50.01, "depot_lon": 8.01} | dict(fleet)]
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            instance = drt_engine.build(
                bookings, vehicles, options.pop("gtfs", feed), "2027-03-10", **options
            )
        return instance, [str(warning.message) for warning in caught]

    return run
