"""Rides from the station. Beside conftest's trains, some reach Mid in the evening, two of them at 17:30."""

import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine import InputError
from drt_engine._cli.app import app

CASES = Path(__file__).resolve().parents[1] / "samples" / "tables"
TOWN = CASES.parents[2] / "instances" / "town"
EVENING = {
    "h1": [("F", "17:10:00"), ("E", "17:20:00"), ("M", "17:30:00")],
    "h2": [("W", "17:20:00"), ("M", "17:30:30")],
    "h3": [("E", "17:50:00"), ("M", "18:00:00")],
    "h4": [("E", "23:45:00"), ("M", "23:55:00")],
    "h5": [("E", "24:20:00"), ("M", "24:30:00")],
    "h0": [("F", "17:35:00"), ("E", "17:45:00")],  # goes on as h3
}
HOME = {"direction": "from station", "train": "18:00"}
NEAR_B = 50 + 2100 / 111_194.9


@pytest.fixture
def feed(feed):
    trips = pd.DataFrame({"trip_id": list(EVENING), "route_id": "rail", "service_id": "all"})
    calls = [(trip, at, at, stop, str(k)) for trip in EVENING for k, (stop, at) in enumerate(EVENING[trip])]
    return feed | {
        "trips": pd.concat([feed["trips"], trips], ignore_index=True),
        "stop_times": pd.concat(
            [feed["stop_times"], pd.DataFrame(calls, columns=feed["stop_times"].columns)], ignore_index=True
        ),
    }


def rides(instance):
    return {request.id: request.train for request in instance.requests}


def causes(instance):
    return {booking.id: booking.cause for booking in instance.rejected}


def seconds(hours, minutes=0):
    return 3600 * hours + 60 * minutes


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("return-own-row", {"1": "T0749", "2": "A0804"}),
        ("direction-outbound", {"1": "T0749", "2": "A0804"}),
        ("return-same-row", {"1": "T0749", "1-return": "A1749"}),
    ],
)
def test_the_samples_give_a_ride_each_way(case, expected):
    with pytest.warns(UserWarning, match="straight lines") as notes:
        instance = drt_engine.build(CASES / f"{case}.csv", TOWN / "fleet.csv", TOWN / "gtfs", "2027-03-10")
    assert (rides(instance), len(notes)) == (expected, 1)
    assert [request.direction for request in instance.requests] == ["to_station", "from_station"]


def test_an_arrival_is_a_row_of_its_own_whose_line_is_the_stop_before(build):
    instance, _ = build(HOME | {"train": "17:30", "coming_from": "Far"})
    train = next(train for train in instance.trains if train.id == instance.requests[0].train)
    assert (train.arrival, train.departure, train.line) == (seconds(17, 30), None, "Éast")
    assert train.name == "S1 from Far"
    assert all((train.arrival is None) != (train.departure is None) for train in instance.trains)
    assert not instance.requests[0].extra


@pytest.mark.parametrize("others", [[], [HOME | {"lat": 50.1}]])
def test_arrivals_are_listed_only_if_somebody_travels_home(build, others):
    assert build({"direction": "to station"}, *others)[0].trains == build({})[0].trains


@pytest.mark.parametrize(
    ("header", "there", "back"),
    [
        ("direction", "to_station", "FROM-STATION"),
        ("Direction", "Outbound", "Return"),
        ("toward", "West", "home"),
        ("Richtung", "Hinfahrt", "Rückfahrt"),
        ("Fahrtrichtung", "zum Bahnhof", "vom Bahnhof"),
        ("Sens", "aller", "retour"),
        ("Sentido", "ida", "vuelta"),
        ("Direção", "para a estação", "da estação"),
        ("Direzione", "andata", "ritorno"),
        ("方向", "去程", "返程"),
        ("direction", "West", "from station"),
    ],
)
def test_the_usual_words_give_the_direction(build, header, there, back):
    instance, notes = build({header: there}, {header: back, "train": "18:00"})
    assert (rides(instance), len(notes)) == ({"R1": "T0800", "R2": "A1800"}, 1)


@pytest.mark.parametrize(
    "words", [["outbound"], ["inbound"], ["outbound", "inbound"], ["outbound", "inbound", "return"]]
)
def test_outbound_without_return_or_beside_inbound_must_be_mapped(build, words):
    instance, _ = build(*({"direction": word} for word in words))
    assert f'--value from_station="{words[0]}"' in causes(instance)["R1"]
    assert not instance.requests


@pytest.mark.parametrize("values", [{"from_station": "inbound"}, {"to_station": "outbound"}])
def test_mapping_one_of_two_opposites_settles_both(build, values):
    instance, _ = build({"direction": "Outbound"}, HOME | {"direction": "Inbound"}, values=values)
    assert rides(instance) == {"R1": "T0800", "R2": "A1800"}


@pytest.mark.parametrize("sign", ["Outbound", "Return", "Home"])
def test_a_headsign_wins_over_a_word_for_a_direction(build, feed, sign):
    feed["trips"]["trip_headsign"] = feed["trips"].trip_id.map({"w1": sign}).fillna("")
    instance, _ = build({"direction": sign, "train": "07:49"})
    assert instance == build({"toward": "West", "train": "07:49"})[0]


def test_an_unknown_word_is_never_taken_for_a_direction(build):
    assert "--value from_station=" in causes(build({"direction": "hjem"})[0])["R1"]
    assert '"hjem" is no direction' in causes(build({"direction": "hjem", "toward": "West"}, HOME)[0])["R1"]


@pytest.mark.parametrize(
    ("header", "cell", "advice"),
    [("Sens", "hjem", "--value from_station="), ("Kind", "from station", '--column direction="Kind"')],
)
def test_a_column_that_may_hold_directions_is_not_passed_over_in_silence(build, header, cell, advice):
    assert advice in build({header: cell})[1][0]


def test_return_beside_single_is_a_kind_of_ticket(build):
    instance, notes = build({"journey": "single"}, {"journey": "return"})
    assert rides(instance) == {"R1": "T0800", "R2": "T0800"}
    assert "asks for a return in row 2" in notes[0]


@pytest.mark.parametrize(
    ("booking", "words"),
    [
        ({"train": "17:30"}, '"coming_from": 2 trains reach Mid at 17:30; say which, with "West" or "Éast"'),
        ({"train": "17:45"}, "no train reaches Mid at 17:45; the nearest arrive at 17:30 and 18:00"),
        ({"train": "08:00"}, "no train reaches Mid at 08:00"),  # it starts there
        ({"coming_from": "Wesst"}, 'no train to Mid comes from "Wesst"; did you mean "West"?'),
        ({"coming_from": "Far"}, 'no train reaches Mid from "Far" at 18:00'),
    ],
)
def test_a_ride_home_needs_one_arriving_train(build, booking, words):
    assert words in causes(build(HOME | booking)[0])["R1"]


def test_a_rider_cannot_come_from_a_stop_with_no_boarding(build, feed):
    feed["stop_times"]["pickup_type"] = (feed["stop_times"].stop_id == "F").astype(int).astype(str)
    instance, _ = build(HOME | {"train": "17:30", "coming_from": "Far"})
    assert 'stops at "Far" only to let riders off' in causes(instance)["R1"]


@pytest.mark.parametrize("link", ["block", "transfer"])
def test_a_rider_may_come_from_the_trip_that_the_train_was_before(build, feed, link):
    if link == "block":
        feed["trips"]["block_id"] = feed["trips"].trip_id.map({"h0": "b", "h3": "b"}).fillna("")
    else:
        feed["transfers"] = pd.DataFrame([{"from_trip_id": "h0", "to_trip_id": "h3", "transfer_type": "4"}])
    assert rides(build(HOME | {"coming_from": "Far"})[0]) == {"R1": "A1800"}


def test_a_return_has_the_party_and_the_place_but_not_the_window(build):
    instance, _ = build({"persons": 3, "earliest": "07:30", "latest": "07:50", "return_train": "18:00"})
    there, back = instance.requests
    assert (back.id, back.persons, back.stops, back.lat) == ("R1-return", 3, there.stops, there.lat)
    assert (there.window, back.window) == ((seconds(7, 30), seconds(7, 50)), (0, seconds(48)))


@pytest.mark.parametrize(
    ("booking", "planned", "rejected"),
    [
        ({"return_train": "no"}, {"R1": "T0800"}, {}),
        ({"return_train": "00:30"}, {"R1": "T0800", "R1-return": "A2430"}, {}),
        ({"return_train": "17:30", "toward": "West"}, {"R1": "T0800", "R1-return": "A1730-2"}, {}),
        ({"return_train": "17:30"}, {"R1": "T0800"}, {"R1-return": "say which"}),
        ({"return_train": "18:01"}, {"R1": "T0800"}, {"R1-return": 'column "return_train": no train'}),
        ({"return_train": "open"}, {"R1": "T0800"}, {"R1-return": 'column "return_train": "open"'}),
        ({"return_train": "07:49"}, {"R1": "T0800"}, {"R1-return": "is not after the first train"}),
        ({"return_train": "cancelled"}, {"R1": "T0800"}, {"R1-return": "it is cancelled"}),
        ({"train": "08:01"}, {"R1-return": "A1800"}, {"R1": "no train leaves"}),
        ({"train": "soon"}, {"R1-return": "A1800"}, {"R1": '"soon"'}),
        ({"train": None}, {"R1": "A1800"}, {}),
        ({"status": "cancelled"}, {}, {"R1": "cancelled", "R1-return": "cancelled"}),
        ({"lat": "north"}, {}, {"R1": '"lat"', "R1-return": '"lat"'}),
        ({"date": "2027-03-10"}, {"R1": "T0800", "R1-return": "A1800"}, {}),
        ({"date": "2027-03-11"}, {}, {"R1": "dated", "R1-return": "dated"}),
        ({"train": "2027-03-11 08:00"}, {}, {"R1": "dated", "R1-return": "dated"}),
        ({"train": "2027-03-11 25x"}, {}, {"R1": "25x", "R1-return": "date"}),
        ({"train": "2027-03-10 08:00", "return_train": "0:30"}, {"R1": "T0800", "R1-return": "A2430"}, {}),
        ({"date": "2027-03-10", "return date": "2027-03-12"}, {"R1": "T0800"}, {"R1-return": "dated"}),
        ({"date": "2027-03-08", "return date": "2027-03-10"}, {"R1-return": "A1800"}, {"R1": "dated"}),
        ({"date": "2027-03-08", "return_train": "2027-03-10 18:00"}, {"R1-return": "A1800"}, {"R1": "dated"}),
        (HOME | {"train": "07:49:30", "return_train": "08:10"}, {"R1": "A0749-2", "R1-return": "T0810"}, {}),
    ],
)
def test_each_ride_of_a_row_is_planned_or_rejected_by_itself(build, booking, planned, rejected):
    instance, _ = build({"return_train": "18:00"} | booking, columns={"return_train": "return_train"})
    assert (rides(instance), causes(instance).keys()) == (planned, rejected.keys())
    for key, words in rejected.items():
        assert words in causes(instance)[key]


def test_a_few_returns_among_many_noes_are_found(build):
    instance, _ = build(*({"Return": cell} for cell in ("no", "one way", "No", "18:00")))
    assert list(rides(instance)) == ["R1", "R2", "R3", "R4", "R4-return"]


def test_ids_stay_distinct(build):
    rows = {"id": "7", "return_train": "18:00"}, {"id": "7-return"}, HOME | {"id": "8"}, {"id": "8"}
    instance, _ = build(*rows, {"id": "7", "return_train": "18:00"})
    assert list(rides(instance)) == ["7", "7-return+", "7-return", "8-return", "8"]
    assert ["earlier row" in booking.cause for booking in instance.rejected] == [True, True]


def test_the_return_may_come_in_at_another_platform():
    row = {"lat": 47.007344, "lon": -26.980364, "station": "CEN1", "train": "07:49", "return_train": "17:55"}
    with pytest.warns(UserWarning, match="straight lines"):
        instance = drt_engine.build(pd.DataFrame([row]), TOWN / "fleet.csv", TOWN / "gtfs", "2027-03-10")
    assert rides(instance) == {"R1": "T0749", "R1-return": "A1755"}
    assert [station.id for station in instance.stations] == ["CEN"]


@pytest.mark.parametrize(
    ("booking", "window"),
    [
        ({"earliest": "18:05", "latest": "18:30"}, (seconds(18, 5), seconds(18, 30))),
        ({"latest": "07:00", "Latest drop-off": "18:30"}, (0, seconds(18, 30))),
        ({"Drop-off time": "18:05-18:30"}, (seconds(18, 5), seconds(18, 30))),
        ({"train": "23:55", "latest": "00:30"}, (0, seconds(24, 30))),
        ({"pickup": "18:03"}, (0, seconds(48))),
    ],
)
def test_the_window_of_a_ride_home_bounds_the_drop_off(build, booking, window):
    assert build(HOME | booking)[0].requests[0].window == window


@pytest.mark.parametrize(
    "place",
    [
        {"lat": 50, "Dropoff lat": NEAR_B, "Dropoff lon": 8},
        {"lat": 50, "Drop-off location": f"{NEAR_B}, 8.0"},
        {"lat": 50, "Ausstiegshaltestelle": "Birch"},
        {"lat": None, "lon": None, "stop": "Birch"},
    ],
)
def test_a_ride_home_ends_at_the_drop_off(build, place):
    there = {header: cell for header, cell in place.items() if header not in ("lat", "lon")}
    instance, _ = build(HOME | place, there | {"direction": "to station"})
    assert [list(request.stops) for request in instance.requests] == [["B"], ["A"]]


def test_a_column_of_arrivals_serves_rides_home_only(build):
    instance, notes = build(HOME | {"train": "17:50", "Arrival": "18:00"}, {"Arrival": "08:10"})
    assert rides(instance) == {"R1": "A1800", "R2": "T0800"}
    assert 'column "Arrival" is not used in row 2' in notes[0]
    assert 'column "direction" is blank in row 2' in notes[1]


def test_columns_for_the_way_home_alone_need_a_direction(feed):
    bookings = pd.DataFrame([{"lat": 50.01, "lon": 8, "station": "Mid", "arrival": "18:00"}])
    with pytest.raises(InputError, match='no column "train", and "arrival" is only for rides from'):
        drt_engine.build(bookings, TOWN / "fleet.csv", feed, "2027-03-10")


def test_the_command_sets_the_hold_and_the_return(tmp_path):
    (tmp_path / "s.toml").write_text("return-to-depot = true\nmax_hold_seconds = 120\n")
    files = [
        "--bookings",
        CASES / "return-same-row.csv",
        "--fleet",
        TOWN / "fleet.csv",
        "--gtfs",
        TOWN / "gtfs",
    ]
    for options in (["--return-to-depot", "--max-hold-seconds", 120], ["--settings", tmp_path / "s.toml"]):
        command = ["build", *files, "--date", "2027-03-10", "-o", "-", *options]
        data = json.loads(CliRunner().invoke(app, list(map(str, command))).stdout)
        assert data["rules"]["max_hold_seconds"] == 120
        assert [vehicle["end_depot"] for vehicle in data["vehicles"]] == ["depot", "depot-2"]
