"""A booking names its train and its station as it does for `build`."""

import datetime as dt
import subprocess
import sys

import pandas as pd
import pytest

import drt_engine
from drt_engine import InputError, read_instance
from drt_engine._live.intake.reader import Intake
from drt_engine._model.instance import Train


@pytest.fixture
def junction(village):
    village["stations"] = [{"id": "M", "name": "Fórum Maia"}, {"id": "N", "name": "Nine Elms Station"}]
    trains = [
        ("T1", "M", "7:02", "Alder", "S1 to Yarrow"),
        ("T2", "M", "7:32", "Alder", "S1 to Yarrow"),
        ("T3", "M", "7:32", "Birch", "IC 512"),
        ("T4", "M", "8:02", "Alder", "S1 to Willow"),
        ("T5", "M", "8:02:30", "Alder", "S1 to Yarrow"),
        ("U1", "N", "7:02", "Alder", "IC 512"),
        ("U2", "N", "9:00", "Alder", "S2 to Home"),
    ]
    fields = ("id", "station", "departure", "line", "name")
    village["trains"] = [dict(zip(fields, train, strict=True)) for train in trains] + [
        {"id": "A1", "station": "M", "arrival": "7:32", "line": "Alder", "name": "S1 from Yarrow"},
        {"id": "A2", "station": "M", "arrival": "17:00", "line": "Alder", "name": "S1 from Yarrow"},
        {"id": "A3", "station": "M", "arrival": "17:00", "line": "Birch"},
    ]
    return village | {"requests": []}


@pytest.fixture
def intake(junction):
    return Intake(read_instance(junction))


def read(intake, **fields):
    return intake.read({"id": "a", "stops": {"A": 0}} | fields, ())


@pytest.mark.parametrize(
    ("fields", "train"),
    [
        ({"train": "7:02", "station": "M"}, "T1"),
        ({"train": "7h02", "station": "forum maia"}, "T1"),
        ({"train": "0702", "station": " Nine Elms "}, "U1"),
        ({"train": "T1", "station": "Fórum Maia", "toward": "Yarrow"}, "T1"),
        ({"train": "9:00"}, "U2"),
        ({"train": 9 * 3600}, "U2"),
        ({"train": "7:02", "toward": "Yarrow"}, "T1"),
        ({"train": "7:32", "toward": "birch"}, "T3"),
        ({"train": "7:32", "toward": "Willow"}, "T2"),  # on its line, though T2 goes farther
        ({"train": "7:32", "direction": "Yarrow"}, "T2"),
        ({"train": "9:00", "direction": "home"}, "U2"),  # the headsign wins, as in a table
        ({"train": "8:02"}, "T4"),  # the first of a line's trains in that minute
        ({"train": "8:02:30"}, "T5"),
        ({"train": "7:32", "direction": "vom Bahnhof"}, "A1"),
        ({"train": "17:00", "direction": "from_station", "coming_from": "Yarrow"}, "A2"),
        ({"train": "s1 to willow"}, "T4"),
        ({"train": "IC512", "station": "N"}, "U1"),
        ({"station": "Nine Elms"}, None),
    ],
)
def test_a_train_is_found(intake, fields, train):
    request = read(intake, **fields)
    direction = "from_station" if str(train).startswith("A") else "to_station"
    assert request == read(intake, train=train, station=request.station, direction=direction)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (
            {"train": "7:10", "station": "M"},
            '"train": no train leaves Fórum Maia at 07:10; the nearest leave at 07:02 and 07:32',
        ),
        ({"train": "7:10"}, "no train leaves Nine Elms Station at 07:10; the nearest leave at 07:02 and 09"),
        (
            {"train": "7:32"},
            '"toward": 2 trains leave Fórum Maia at 07:32; say which, with "Alder" or "Birch"',
        ),
        ({"train": "7:02"}, '"station": trains call at several stations at that time; give one of "Fórum'),
        ({"train": "17:00", "direction": "from station"}, '"coming_from": 2 trains reach'),
        ({"train": "7:02", "station": "N", "direction": "from_station"}, 'no arrivals at "Nine Elms'),
        ({"train": "7:02", "station": "Forum Mia"}, 'no station "Forum Mia"; did you mean "Fórum Maia"?'),
        ({"train": "7:02", "station": 5}, '"station": 5 is not text'),
        ({"train": "7:32", "toward": "Yarow"}, 'goes to "Yarow"; did you mean "Yarrow"?'),
        ({"train": "7:32", "toward": "Oz"}, 'only the lines and where the trains end: "Alder", "Birch"'),
        ({"train": "7:32", "coming_from": pd.NA}, '"coming_from": a value of type NAType is not text'),
        ({"train": "7:32", "toward": 5}, '"toward": 5 is not text'),
        ({"train": "7:32", "coming_from": "Alder"}, '"coming_from": it is not for a ride to the station'),
        ({"train": "7:32", "direction": "inbound"}, '"direction": "inbound" is not known'),
        ({"train": "T3", "toward": "Yarrow"}, 'train "T3" is not known to call at "Yarrow"'),
        ({"train": "T1", "station": "Nine Elms"}, 'train "T1" leaves from "M"'),
        ({"train": "IC 512"}, 'it fits 2 trains; give its time, or one of the ids "T3" ("IC 512"), "U1"'),
        ({"train": "A1"}, 'train "A1" has no "departure"'),
        ({"train": "T11"}, 'there is no train "T11"; did you mean "T1"?'),
        ({"train": "7.5"}, "is ambiguous"),
        ({"train": ["T1"]}, "is not text"),
        ({"train": "7" * 10**6}, "there is no train"),
        ({"station": "M", "toward": "Alder"}, 'add "train"'),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_train_that_is_not_found_is_explained(intake, fields, fault):
    with pytest.raises(InputError, match=r'^request \(id "a"\)') as caught:
        read(intake, **fields)
    assert fault in str(caught.value)


def test_an_id_wins_and_a_wrong_number_is_no_time(junction):
    junction["trains"][1]["id"], junction["trains"][2]["id"] = "9:00", "0802"
    intake = Intake(read_instance(junction))
    assert [read(intake, train=train).train for train in ("9:00", "0802", "09:00")] == ["9:00", "0802", "U2"]
    with pytest.raises(InputError, match='there is no train "0900"'):
        read(intake, train="0900")


def test_namesakes_are_told_apart_by_id(junction):
    junction["stations"][1]["name"] = "Forum Maia"
    with pytest.raises(InputError, match='fits 2 stations; give one of the ids "M", "N"'):
        read(Intake(read_instance(junction)), station="Fórum Maia")


def test_an_added_train_can_be_named(intake, junction):
    assert read(intake, train="9:00").train == "U2"
    intake.know([*read_instance(junction).trains, Train(id="extra", station="M", departure=36_000)])
    assert read(intake, train="10:00").train == read(intake, train="extra").train == "extra"


@pytest.mark.parametrize(
    ("given", "train"),
    [
        ("A1", "A1"),
        (dt.time(9), "U2"),
        ("S1 to Willow", "T4"),
        (Train(id="T2", station="M"), "T2"),
        ({"train": "7:02", "station": "Nine Elms"}, "U1"),
        ({"train": "7:32", "toward": "Birch"}, "T3"),
        ({"train": "7:32", "direction": "from_station"}, "A1"),
    ],
)
def test_a_disrupted_train_is_named_likewise(intake, given, train):
    assert intake.train(given) == train


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ("7:32", "it fits 3 trains"),  # two leave, and one arrives
        ("8:02", "it fits 2 trains"),  # either would do for a booking, but only one is late
        ("7:10", "no train reaches Fórum Maia at 07:10"),
        ("T11", 'did you mean "T1"'),
        (None, "there is no train null"),
        ({"train": "T1", "station": "N"}, "does not call there"),
        ({"time": "7:02"}, '"time" does not name a train'),
    ],
)
def test_a_disrupted_train_must_be_beyond_doubt(intake, given, fault):
    with pytest.raises(InputError, match=fault):
        intake.train(given)


@pytest.mark.filterwarnings("ignore:rejected", "ignore:driving times")
def test_the_rows_of_a_table_get_the_trains_that_build_gave_them(root):
    town = root / "instances" / "town"
    files = {"fleet": town / "fleet.csv", "gtfs": town / "gtfs", "date": "2027-03-10"}
    instance = drt_engine.build(town / "bookings.csv", **files)
    intake, rows = Intake(instance), pd.read_csv(town / "bookings.csv").set_index("id", drop=False)
    assert len(instance.requests) > 100
    for request in instance.requests:
        assert intake.read(rows.loc[request.id], ()) == request


def test_a_column_that_was_the_callers_own_stays_so(intake):
    row = pd.Series({"id": "a", "train": "T1", "stops": {"A": 0}, "toward": "work"})
    assert intake.read(row, ()).extra == {"toward": "work"}


def test_naming_a_train_loads_no_heavy_library(samples):
    """It happens under the dispatcher's lock, where importing pandas would hold up every caller."""
    script = (
        "import sys, drt_engine; from drt_engine._live.intake.reader import Intake;"
        "intake = Intake(drt_engine.read_instance(sys.argv[1]));"
        "print(intake.train({'train': '7h02', 'station': 'm'}), 'pandas' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, samples / "village.json"], capture_output=True)
    assert done.stdout.split() == [b"T1", b"False"], done.stderr


def test_only_accepted_bookings_count_toward_the_names_of_spaces(junction):
    junction["vehicles"][0]["spaces"] = {"wheelchair": 1, "bike": 1, "pram": 1}
    dispatcher, row = drt_engine.Dispatcher(junction, repeatable=True), {"train": "T1", "stops": {"A": 0}}
    for name in "ski", "cello", "dog":
        for call in dispatcher.offer, dispatcher.book:
            assert call(row | {"id": name, "spaces": {name: 1}}).reason == "too_large"
    for name in "wheelchair", "bike", "pram":
        assert dispatcher.book(row | {"id": name, "spaces": {name: 1}, "boarding_seconds": 30})
    with pytest.raises(InputError, match='"dog" is past the limit of 4 names'):
        dispatcher.book(row | {"id": "both", "spaces": {"ski": 1, "dog": 1}})
    assert len(read_instance(dispatcher.instance.to_dict()).requests) == 3


def test_a_late_train_keeps_its_time_in_the_timetable(junction):
    dispatcher = drt_engine.Dispatcher(junction, repeatable=True)
    dispatcher.delay_train({"train": dt.time(7, 2), "station": "forum maia"}, dt.timedelta(minutes=10))
    answer = dispatcher.book({"id": "a", "train": "7:02", "station": "M", "stops": {"A": 0}})
    assert (answer.train, answer.to_dict()["arrival"]) == ("T1", "07:12:00")
