"""`build` on the line in conftest.py."""

import numpy as np
import pandas as pd
import pytest

import drt_engine
from drt_engine import InputError, Instance


def booked(instance):
    trains = {train.id: (train.departure, train.line) for train in instance.trains}
    return [trains[request.train] for request in instance.requests]


def at(hours, minutes, seconds=0):
    return 3600 * hours + 60 * minutes + seconds


def test_the_defaults_suit_an_operator(build):
    instance, notes = build({"id": "007", "persons": 2, "seats": 4, "earliest": "7:30", "phone": "555"})
    (request,) = instance.requests
    assert (request.id, request.persons, request.seats, request.window[0]) == ("007", 2, 4, at(7, 30))
    assert request.stops == {"A": 104}  # 100 m times 1.3, at 4.5 km/h
    assert request.extra == {"phone": "555"}
    assert (instance.date, instance.timezone) == ("2027-03-10", "Europe/Berlin")
    rules = instance.rules
    assert (rules.sync, rules.max_wait_seconds, rules.dwell_seconds) == ("soft", 900, 20)
    assert [(station.id, station.transfer_seconds) for station in instance.stations] == [("M", 180)]
    assert [stop.id for stop in instance.stops] == ["A", "B"]
    assert any("estimate from straight lines" in note for note in notes)
    plan = drt_engine.solve(instance, iterations=10)
    assert plan.trips[0].arrival == at(7, 57)
    assert "an estimate from straight lines at 25 km/h" in plan.summary()


def test_unbooked_trains_are_listed_with_their_next_stop_as_line(build):
    instance, _ = build({})
    assert [(train.id, train.departure, train.line) for train in instance.trains] == [
        ("T0020", at(0, 20), "Éast"),
        ("T0749", at(7, 49), "West"),
        ("T0749-2", at(7, 49, 30), "Éast"),
        ("T0800", at(8, 0), "West"),
        ("T0810", at(8, 10), "Éast"),
        ("T2420", at(24, 20), "Éast"),
    ]


@pytest.mark.parametrize(
    ("booking", "train"),
    [
        ({"train": "07:49", "toward": "west"}, (at(7, 49), "West")),
        ({"train": "07:49", "toward": "EAST"}, (at(7, 49, 30), "Éast")),
        ({"train": "07:49", "toward": "Far"}, (at(7, 49, 30), "Éast")),
        ({"train": "07:49", "toward": "F"}, (at(7, 49, 30), "Éast")),
        ({"train": "07:49:30"}, (at(7, 49, 30), "Éast")),
        ({"train": "08:10", "station": "M"}, (at(8, 10), "Éast")),
        ({"train": "00:20"}, (at(0, 20), "Éast")),
        ({"train": "24:20"}, (at(24, 20), "Éast")),
    ],
)
def test_a_train_is_named_as_the_rider_reads_it(build, booking, train):
    assert booked(build(booking)[0]) == [train]


def test_a_night_shift_makes_a_time_after_midnight_the_coming_night(build):
    instance, _ = build(
        {"train": "0:20", "latest": "0:10"}, fleet={"shift_start": "22:00", "shift_end": "26:00"}
    )
    assert booked(instance) == [(at(24, 20), "Éast")]
    assert instance.requests[0].window == (0, at(24, 10))


@pytest.mark.parametrize(
    ("booking", "cause"),
    [
        ({"train": "07:55"}, "no train leaves Mid at 07:55; the nearest leave at 07:49 and 08:00"),
        ({"train": "07:49"}, 'say which, with "West" or "Éast"'),
        ({"toward": "Éast"}, 'toward "Éast" at 08:00; the nearest leave at 07:49 and 08:10'),
        ({"toward": "Wesst"}, 'did you mean "West"?'),
        ({"station": "Midd"}, "Mid"),
        ({"station": "Far"}, "no train leaves Far on this day"),
        ({"lon": 8.05}, "no stop is within a walk of 500 m: the nearest, Ash [A], is 3,57"),
        ({"lat": -50.01}, "km from Mid [M]"),
        ({"lat": 120}, "not a latitude"),
        ({"persons": "some"}, "persons"),
        ({"id": "good"}, "good"),
    ],
)
def test_a_bad_booking_is_set_aside_with_its_row_and_cause(build, booking, cause, tmp_path):
    rows = {"id": "good"}, {"id": "bad", "phone": "555"} | booking
    instance, notes = build(*rows)
    (rejected,) = instance.rejected
    assert [request.id for request in instance.requests] == ["good"]
    assert (rejected.row, rejected.extra["phone"]) == (2, "555")
    assert cause in rejected.cause
    assert any("row 2" in note and rejected.cause in note for note in notes)

    instance.write(tmp_path / "instance.json")
    assert drt_engine.read_instance(tmp_path / "instance.json") == instance
    assert Instance.from_frames(**instance.to_frames()) == instance
    plan = drt_engine.solve(instance, iterations=10)
    assert "Rejected  1 booking" in plan.summary()
    last = plan.riders_table().iloc[-1]
    assert (last.served, last.reason, last.detail) == (False, "rejected", f"row 2: {rejected.cause}")
    with pytest.raises(InputError, match="row 2"):
        build(*rows, strict=True)


def test_swapped_coordinates_are_noticed_and_put_right(build):
    clean, _ = build({})
    home = clean.requests[0]
    instance, notes = build({"lat": home.lon, "lon": home.lat}, fleet={"depot_lat": 8.01, "depot_lon": 50.01})
    assert instance == clean
    assert sum("swapped in 1 row" in note for note in notes) == 2


def test_a_depot_in_another_country_is_refused(build):
    with pytest.raises(InputError, match=r"row 1: the depot .* km from the nearest station"):
        build({}, fleet={"depot_lat": -50})


def test_no_bookings_give_an_instance_for_live_operation(build):
    instance, _ = build(stations="Mid", radius_metres=1500)
    assert (len(instance.requests), len(instance.trains)) == (0, 6)
    assert [stop.id for stop in instance.stops] == ["A"]
    assert build()[0].stations == ()


def test_own_stops_replace_the_feeds_and_get_ids_of_their_own(build):
    stops = pd.DataFrame({"id": ["M", "depot"], "lat": [50.0099, 50.0101], "lon": 8.0, "dwell_seconds": 45})
    instance, _ = build({}, stops=stops)
    assert list(instance.places) == ["depot-2", "M-2", "depot", "M"]
    assert list(instance.requests[0].stops) == ["M-2", "depot"]
    assert instance.stops[0].dwell_seconds == 45


def test_a_feed_without_bus_stops_asks_for_some(build, feed):
    feed["routes"]["route_type"] = "2"
    with pytest.raises(InputError, match="no bus or tram stop"):
        build({})


def test_options_are_applied_and_all_their_faults_listed(build):
    rules = {"sync": "hard", "max_wait_seconds": None}
    instance, _ = build(
        {}, rules=rules, weights={"km": 2}, transfer_seconds=60, walk_speed_kmh=3.6, speed_factor=0.8
    )
    assert (instance.rules.sync, instance.rules.max_wait_seconds, instance.weights.km) == ("hard", None, 2)
    assert (instance.stations[0].transfer_seconds, instance.requests[0].stops) == (60, {"A": 130})
    assert instance.to_dict()["travel"]["speed_kmh"] == 20
    assert build({}, max_walk_metres=129)[0].requests == ()
    with pytest.raises(InputError) as error:
        build({}, rules={"sink": "hard"}, speed_factor=0, transfer_seconds="long")
    assert len(error.value.faults) == 3


SECONDS = np.arange(16).reshape(4, 4) * 10 * (1 - np.eye(4))


def osrm(places, order):
    points = [{"location": [places[k].lon + 1e-4, places[k].lat]} for k in order]
    cells = np.ix_(order, order)
    durations, distances = (SECONDS[cells] + 0.2).tolist(), (8 * SECONDS[cells]).tolist()
    return {
        "code": "Ok",
        "durations": durations,
        "distances": distances,
        "sources": points,
        "destinations": points,
    }


@pytest.mark.parametrize("form", ["in order", "by position", "by id", "bare"])
def test_a_given_matrix_is_matched_to_the_places(build, form):
    plain, _ = build({})
    places, order = [*plain.depots, *plain.stops, *plain.stations], [3, 1, 0, 2]
    matrix = {
        "in order": osrm(places, range(4)),
        "by position": osrm(places, order),
        "by id": osrm(places, order) | {"ids": [places[k].id for k in order]},
        "bare": {"durations": SECONDS.tolist(), "distances": (8 * SECONDS).tolist()},
    }[form]
    seconds, metres = build({}, matrix=matrix)[0].matrices()
    assert seconds.tolist() == SECONDS.tolist()
    assert metres.tolist() == (8 * SECONDS).tolist()


def test_what_a_matrix_lacks_is_reported(build):
    plain, _ = build({})
    places = [*plain.depots, *plain.stops, *plain.stations]
    instance, notes = build({}, matrix=osrm(places, [0, 1, 3]))
    assert [stop.id for stop in instance.stops] == ["A"]
    assert any("1 stop left out" in note and "Birch" in note for note in notes)
    with pytest.raises(InputError, match=r"Mid \[M\] at 50.0, 8.0 is not in it"):
        build({}, matrix=osrm(places, [0, 1, 2]))
    cut = osrm(places, range(4))
    cut["durations"][2][3] = None
    assert any("without a direct route to any station: Birch" in note for note in build({}, matrix=cut)[1])
