"""Generated towns."""

from collections import Counter

import pytest

from drt_engine import InputError, generate
from drt_engine._model.lookup import Lookup


def test_the_seed_decides():
    assert generate(50, seed=3) == generate(50, seed=3)
    assert generate(50, seed=3).requests != generate(50, seed=4).requests


def test_the_fleet_and_the_rules_leave_the_town_alone():
    usual, other = generate(50), generate(50, vehicles=7, seats=8, max_trips=2, sync="soft")
    assert [(v.count, v.seats, v.max_trips) for v in other.vehicles] == [(7, 8, 2)]
    assert other.rules.sync == "soft"
    assert other.replace(vehicles=usual.vehicles, rules=usual.rules) == usual


@pytest.mark.parametrize(
    ("requests", "options", "stations", "stops", "vehicles"),
    [
        (0, {}, 1, 12, 1),
        (1, {"stops": 1}, 1, 1, 1),
        (3, {"stations": 5}, 5, 61, 3),
        (300, {}, 1, 162, 11),
        (300, {"max_trips": 1}, 1, 162, 58),
        (2000, {"stops": 2}, 2, 2, 69),
        (2000, {}, 5, 1060, 72),
        (500, {"stops": 2000}, 1, 2000, 18),
    ],
)
def test_sizes_and_that_everybody_could_ride_alone(requests, options, stations, stops, vehicles):
    """Each party can board at its nearest stop as its window closes and meet exactly its own train."""
    instance = generate(requests, **options)
    sizes = (len(instance.requests), len(instance.stations), len(instance.stops), instance.vehicles[0].count)
    assert sizes == (requests, stations, stops, vehicles)
    seconds, places = instance.matrices()[0], instance.places
    due = {train.id: train.departure - 180 for train in instance.trains}
    for request in instance.requests:
        assert 1 <= request.persons <= 4
        assert 1 <= len(request.stops) <= 6
        assert max(request.stops.values()) <= 420
        stop = places[min(request.stops, key=request.stops.get)]
        ride = instance.rules.dwell_seconds + seconds[stop, places[request.station]]
        assert due[request.train] - 900 <= request.window[1] + ride <= due[request.train]
        assert seconds[: len(instance.depots), stop].min() + ride <= instance.rules.max_trip_seconds


@pytest.mark.parametrize(("share", "hours"), [(1, 2), (0.5, 2), (0.3, 5), (0.5, 24)])
def test_everybody_could_ride_home_alone(share, hours):
    """Each party can reach its nearest stop as its window opens, leaving before the next train is in."""
    instance = generate(300, home_share=share, hours=hours)
    seconds, places = instance.matrices()[0], instance.places
    ready = {train.id: train.arrival + 180 for train in instance.trains}
    homeward = [request for request in instance.requests if request.direction == "from_station"]
    assert (len(homeward), len(ready)) == (300 * share, 4 * hours + 1)
    for request in homeward:
        stop = places[min(request.stops, key=request.stops.get)]
        assert 0 <= request.window[0] - seconds[places[request.station], stop] - ready[request.train] <= 900


def test_a_whole_day_has_a_peak_in_each_direction_and_small_matrices():
    instance = generate(10_000, home_share=0.5, hours=16)
    hour = {train.id: train.departure // 3600 for train in instance.trains}
    for direction, peak in (("to_station", {7}), ("from_station", {17, 18})):
        hours = Counter(hour[row.train] for row in instance.requests if row.direction == direction)
        assert hours.most_common(1)[0][0] in peak
        assert hours.keys() >= set(range(7, 22))
    assert len(instance.places) == 2850


def test_buses_that_return_are_shared_among_the_depots():
    plain = generate(30, stations=3, vehicles=5)
    instance = generate(30, stations=3, vehicles=5, return_to_depot=True, max_hold_seconds=60)
    fleet = [(kind.count, kind.depots, kind.end_depot) for kind in instance.vehicles]
    assert fleet == [(2, ("D1",), "D1"), (2, ("D2",), "D2"), (1, ("D3",), "D3")]
    assert instance == plain.replace(vehicles=instance.vehicles, rules={"max_hold_seconds": 60})
    assert len(generate(30, stations=3, vehicles=2, return_to_depot=True).vehicles) == 2


@pytest.mark.parametrize("stops", [100, 400])  # with a matrix, and with the speed model
def test_everybody_could_ride_alone_under_an_operators_rules(stops):
    day = {"stops": stops, "home_share": 0.5, "hours": 16}
    rules = {"wheelchair_share": 0.1, "bike_share": 0.5, "max_ride_factor": 1.5, "buffer_seconds": 120}
    plain, instance = generate(200, **day), generate(200, **day, **rules)
    assert (instance.stops, instance.trains) == (plain.stops, plain.trains)
    assert instance.to_dict()["travel"] == plain.to_dict()["travel"]
    assert Counter(name for row in instance.requests for name in row.spaces) == {
        "wheelchair": 20,
        "bike": 100,
    }
    assert (instance.vehicles[0].spaces, instance.rules.buffer_seconds) == ({"wheelchair": 2, "bike": 2}, 120)
    lookup = Lookup(instance)
    for row, before in zip(instance.requests, plain.requests, strict=True):
        chairs, bikes = (row.spaces.get(name, 0) for name in ("wheelchair", "bike"))
        assert (row.train, row.stops, row.seats) == (before.train, before.stops, before.persons - chairs)
        assert row.boarding_seconds == 120 * chairs + 40 * bikes
        stop, (earliest, latest, _) = min(row.stops, key=row.stops.get), lookup.connection(row)
        if row.direction == "from_station":
            ride = drive = lookup.leg(row.station, stop).seconds
            assert earliest <= row.window[0] - ride <= latest
        else:
            drive = lookup.leg(stop, row.station).seconds
            ride = drive + 20 + row.boarding_seconds
            assert max(earliest, row.window[0] + ride) <= min(latest, row.window[1] + ride)
        assert row.max_ride_seconds == ride + (drive + 1) // 2 + 300


def test_breaks_divide_the_day():
    """Trains run from 6:30 to 22:30, so three breaks lie around 10:30, 14:30 and 18:30."""
    (bus,) = generate(5, hours=16, break_seconds=1800).vehicles
    assert [(rest.window[0] / 3600, rest.window[1] / 3600) for rest in bus.breaks] == [
        (9.5, 11.5),
        (13.5, 15.5),
        (17.5, 19.5),
    ]
    longest = [generate(0, hours=hours, break_seconds=5400, max_ride_factor=1) for hours in range(2, 25)]
    assert [len(day.vehicles[0].breaks) for day in longest] == [1] * 8 + [2] * 5 + [3] * 5 + [4] * 5


def test_a_large_region_keeps_to_ten_thousand_places_and_needs_no_matrix():
    instance = generate(20_000)
    assert len(instance.places) == 10_000
    assert instance.to_dict()["travel"] == {"speed_kmh": 30, "detour": 1.3}


@pytest.mark.parametrize(
    "options",
    [
        {"requests": -1},
        {"requests": 200_001},
        {"requests": None},
        {"requests": "5"},
        {"seed": -1},
        {"seed": None},
        {"stations": 0},
        {"stops": 2, "stations": 3},
        {"stops": 12_000},
        {"vehicles": 10**9},
        {"max_trips": 0},
        {"seats": True},
        {"sync": "firm"},
        {"home_share": 50},
        {"hours": 1},
        {"hours": 25},
        {"max_hold_seconds": -1},
        {"return_to_depot": "yes"},
        {"wheelchair_share": 5},
        {"bike_share": -0.1},
        {"max_ride_factor": 0.5},
        {"buffer_seconds": -1},
        {"break_seconds": 5401},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(InputError, match=f'generate, "{next(iter(options))}"'):
        generate(**{"requests": 10} | options)
