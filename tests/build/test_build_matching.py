"""Which station, train and day a booking means, on variations of the line in conftest.py."""

import pandas as pd
import pytest

from drt_engine import InputError


def booked(instance):
    trains = {train.id: train for train in instance.trains}
    return [(trains[request.train].id, trains[request.train].line) for request in instance.requests]


def add(feed, table, *rows):
    feed[table] = pd.concat([feed[table], pd.DataFrame(rows)], ignore_index=True)


def add_trip(feed, trip, calls):
    add(feed, "trips", {"trip_id": trip, "route_id": "rail", "service_id": "all"})
    for order, (stop, time) in enumerate(calls):
        times = {"arrival_time": time, "departure_time": time}
        add(feed, "stop_times", {"trip_id": trip, "stop_id": stop, "stop_sequence": str(order)} | times)


def split_into_platforms(feed, stop, name, **parent):
    """Eastbound trains call at platform 1, and westbound ones at 2."""
    for number, bound in ("1", "e"), ("2", "w"):
        place = {"stop_id": stop + number, "stop_name": name, "stop_lat": "50", "stop_lon": "8"}
        add(feed, "stops", place | parent)
        calls = feed["stop_times"]
        calls.loc[(calls.stop_id == stop) & calls.trip_id.str.startswith(bound), "stop_id"] = stop + number


@pytest.mark.parametrize(("parent", "station"), [({"parent_station": "M"}, "M"), ({}, "M1+M2")])
@pytest.mark.parametrize("third", ["Mid", "M2"])
def test_platforms_of_one_station_are_one_place(build, feed, parent, station, third):
    split_into_platforms(feed, "M", "Mid", **parent)
    instance, _ = build(
        {"station": "M1", "train": "07:49"},
        {"station": "M2", "train": "07:49"},
        {"station": third},
        {"station": "M1"},
    )
    assert [place.id for place in instance.stations] == [station]
    assert len(instance.trains) == 6
    assert booked(instance) == [("T0749-2", "Éast"), ("T0749", "West"), ("T0800", "West")]
    assert "no train leaves Mid [M1] at 08:00" in instance.rejected[0].cause


@pytest.mark.parametrize("toward", ["E1", "e2", "East platform"])
def test_toward_may_be_a_platform(build, feed, toward):
    split_into_platforms(feed, "E", "East, platform", parent_station="E")
    assert booked(build({"train": "07:49", "toward": toward})[0]) == [("T0749-2", "Éast")]


def test_toward_takes_an_exact_id_before_one_that_looks_like_it(build, feed):
    for table in "stops", "stop_times":
        feed[table]["stop_id"] = feed[table]["stop_id"].replace({"W": "1-12", "E": "11-2", "F": "007"})
    instance, _ = build(*({"train": "07:49", "toward": goal} for goal in ("11-2", "1-12", "7")))
    assert [line for _, line in booked(instance)] == ["Éast", "West", "Éast"]


def test_on_a_ring_toward_means_the_shorter_way(build, feed):
    add_trip(feed, "cw", [("M", "09:00:00"), ("E", "09:10:00"), ("W", "09:20:00"), ("M", "09:30:00")])
    add_trip(feed, "ccw", [("M", "09:00:20"), ("W", "09:10:00"), ("E", "09:20:00"), ("M", "09:30:00")])
    instance, _ = build({"train": "09:00", "toward": "West"}, {"train": "09:00", "toward": "East"})
    assert [line for _, line in booked(instance)] == ["West", "Éast"]


def test_a_shift_may_end_before_its_last_train_leaves(build):
    evening = {"shift_start": "18:00", "shift_end": "24:18"}
    instance, _ = build({"train": "00:20"}, {"train": "00:25"}, fleet=evening)
    assert booked(instance) == [("T2420", "Éast")]
    assert instance.rejected[0].cause.endswith("the nearest leaves at 24:20")


@pytest.mark.parametrize("form", ["2027-03-{:02}", "{}/03/2027", "3/{}/27"])
def test_a_table_for_several_days_gives_only_this_days_requests(build, form):
    trains = (10, "08:00"), (11, "08:00"), (11, "00:20"), (9, "08:00")
    instance, _ = build(*({"train": f"{form.format(day)} {time}"} for day, time in trains), {})
    assert [train for train, _ in booked(instance)] == ["T0800", "T2420", "T0800"]
    assert [booking.row for booking in instance.rejected] == [2, 4]
    assert f'dated "{form.format(11)}", not 2027-03-10' in instance.rejected[0].cause


def test_one_other_date_throughout_is_rejected(build):
    instance, _ = build({"train": "2026-01-05 08:00"})
    assert booked(instance) == []
    assert 'dated "2026-01-05", not 2027-03-10' in instance.rejected[0].cause


def test_a_station_in_an_expired_feed_costs_only_its_bookings(build, feed):
    old = {name: table.replace({"M": "O", "Mid": "Old"}) for name, table in feed.items()}
    old["calendar"]["end_date"] = "20270131"
    instance, _ = build({}, {"station": "Old"}, gtfs=[feed, old])
    assert booked(instance) == [("T0800", "West")]
    assert "2027-01-31" in instance.rejected[0].cause
    with pytest.raises(InputError, match="2027-01-31"):
        build({"station": "Old"}, gtfs=[feed, old])


def test_a_station_that_the_matrix_lacks_costs_only_its_bookings(build):
    matrix = {
        "ids": ["depot", "A", "B", "M"],
        "durations": [[60 * (a != b) for a in range(4)] for b in range(4)],
    }
    instance, _ = build({}, {"station": "West", "train": "07:40"}, matrix=matrix)
    assert (tuple(instance.places), len(instance.requests)) == (("depot", "A", "B", "M"), 1)
    assert "West [W] at 50.0, 7.9 is not in it" in instance.rejected[0].cause


def test_a_feed_given_twice_counts_once(build, feed):
    assert build({}, gtfs=[feed, feed])[0] == build({})[0]


def test_a_renamed_stop_does_not_take_the_id_of_another(build):
    stops = pd.DataFrame({"id": ["M", "M-2"], "lat": [50.0099, 50.0101], "lon": 8.0})
    assert [stop.id for stop in build({}, stops=stops)[0].stops] == ["M-3", "M-2"]


def test_a_walk_that_is_too_long_is_measured(build):
    """The stop is 111.2 m away, and a straight line counts 1.3 times."""
    (rejected,) = build({"lat": 50 + 1000 / 111_194.9 + 0.001}, max_walk_metres=120)[0].rejected
    assert rejected.cause.startswith("no stop is within a walk of 120 m: Ash [A] is 145 m away on foot")
