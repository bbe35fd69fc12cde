"""Finding an instance's trains in the static feed, however the instance was made."""

import csv
import shutil

import pandas as pd
import pytest
from support.railway import DATE, TRIPS, Listener, at, instance, stop, trip, write_feed

import drt_engine
from drt_engine import InputError
from drt_engine._base.clock import format_time, parse_time
from drt_engine._sources.gtfs.realtime import static

LATER = trip("later", delay=120)


@pytest.mark.parametrize(
    "station",
    [
        {"id": "C"},
        {"id": "C1"},
        {"id": "C2"},
        {"id": "C-2"},
        {"id": "central"},
        {"id": "hub", "name": "Central Station"},
        {"id": "hub", "lat": 41.0006, "lon": -8.05},
        {"id": "E", "name": "Central"},
        {"id": "1", "lat": 41.0, "lon": -8.05},
    ],
    ids=str,
)
def test_a_station_is_found_by_id_name_or_position(feed, station):
    listener = Listener(instance(("T1", "7:10"), ("T2", "7:40"), station=station), feed)
    assert listener.hear(LATER, trip("bus", delay=600)) == {"T2": "07:42"}


@pytest.mark.parametrize(
    ("east", "west"),
    [
        ({"line": "East"}, {"line": "West"}),
        ({"line": "End"}, {}),
        ({"name": "R1 to End"}, {"name": "R1 to West"}),
        ({"name": "early"}, {}),
    ],
    ids=str,
)
def test_two_trains_in_one_minute(feed, east, west):
    rows = {"id": "a", "departure": "7:10"} | east, {"id": "b", "departure": "7:10"} | west
    heard = Listener(instance(*rows), feed).hear(trip("early", delay=60), trip("back", delay=120))
    assert heard == {"a": "07:11", "b": "07:12"}


@pytest.mark.parametrize(("platform", "expected"), [("C1", "07:11"), ("C2", "07:12")])
def test_a_platform_tells_them_apart_too(feed, platform, expected):
    listener = Listener(instance(("T", "7:10"), station={"id": platform}), feed)
    assert listener.hear(trip("early", delay=60), trip("back", delay=120)) == {"T": expected}


def test_a_train_that_could_be_either_is_reported(feed, caplog):
    Listener(instance(("T", "7:10")), feed).hear(LATER)
    assert 'the train "T" could be the trip "back" or "early"' in caplog.text


def test_a_row_with_both_times(feed):
    listener = Listener(instance({"id": "T", "arrival": "7:39", "departure": "7:40"}), feed)
    assert listener.hear(trip("later", stop("C1", 300, arrival=60))) == {"T": "07:40 07:45"}
    listener = Listener(instance({"id": "T", "arrival": "7:35", "departure": "7:40"}), feed)
    assert listener.hear(LATER) == {"T": "07:37 07:42"}


def test_a_time_may_be_rounded_to_the_minute(tmp_path):
    feed = write_feed(tmp_path, TRIPS | {"later": ("7:30:30", TRIPS["later"][1])})
    assert Listener(instance(("T", "7:40")), feed).hear(LATER) == {"T": "07:42:30"}


@pytest.mark.parametrize(
    ("time", "now"), [("7:00", None), ("7:00", 7 * 3600), ("24:05", 24 * 3600), (None, None)]
)
def test_without_a_date_the_message_gives_it(feed, time, now):
    listener = Listener(instance(("T", "24:10"), date=None), feed)
    if now:
        listener.dispatcher.advance(now)
    assert listener.hear(trip("night", stop("C1", "24:12"), start_date="20251015"), time=time) == {
        "T": "24:12"
    }


def test_the_day_on_which_the_clocks_change(feed):
    listener = Listener(instance(("T", "7:40"), date="2025-10-26"), feed)
    update = trip("later", stop("C1", {"time": at("7:42", "2025-10-26")}))
    assert listener.hear(update, date="2025-10-26") == {"T": "07:42"}


@pytest.mark.parametrize(("due", "expected"), [("8:40", "08:42"), ("7:40", "07:42")])
def test_a_station_in_another_zone_may_have_its_own_time_or_the_feeds(tmp_path, due, expected):
    stops = ["stop_id,stop_name,stop_timezone", "C1,Central,Europe/Madrid", *(f"{s},{s}," for s in "WEZ")]
    listener = Listener(instance(("T", due), station={"id": "C1"}), write_feed(tmp_path, stops=stops))
    assert listener.hear(trip("later", stop("C1", "7:42"))) == {"T": expected}


def test_a_feed_without_a_zone_needs_the_instances(tmp_path):
    feed = write_feed(tmp_path, agency=["agency_name", "Railway"])
    update = trip("later", stop("C1", "7:42"))
    assert Listener(instance(("T", "7:40"), timezone="Europe/Lisbon"), feed).hear(update) == {"T": "07:42"}
    with pytest.raises(InputError, match="no known agency_timezone"):
        Listener(instance(("T", "7:40")), feed).hear(update)


def test_trains_that_the_feed_lacks_are_reported(feed, caplog):
    assert Listener(instance(("T", "7:40"), ("odd", "7:55")), feed).hear(LATER) == {"T": "07:42"}
    assert f'lacks 1 of the instance\'s 2 trains on {DATE}, such as "odd" at 07:55' in caplog.text
    with pytest.raises(InputError, match="has none of the instance's trains"):
        Listener(instance(("odd", "7:55")), feed).hear(LATER)
    with pytest.raises(InputError, match="outside the feed"):
        Listener(instance(("T", "7:40"), date="2026-10-15"), feed).hear(LATER)


def test_every_form_of_feed_is_read_once(feed, tmp_path, monkeypatch):
    opened, open_feed = [], static.open_feed
    monkeypatch.setattr(static, "open_feed", lambda source: opened.append(source) or open_feed(source))
    frames = {file.stem: pd.read_csv(file, dtype=str) for file in feed.iterdir()}
    forms = [feed, shutil.make_archive(tmp_path / "feed", "zip", feed), frames]
    for form in forms:
        listener = Listener(instance(("T", "7:40")), form)
        assert listener.hear(LATER) == {"T": "07:42"}
        listener.feed = [dict(form) if form is frames else str(form)]
        assert listener.hear(trip("later", delay=60)) == {"T": "07:41"}
    assert len(opened) == len(forms)


def test_a_feed_that_has_changed_is_read_again(tmp_path):
    listener = Listener(instance(("T", "7:40")), write_feed(tmp_path))
    assert listener.hear(LATER) == {"T": "07:42"}
    write_feed(tmp_path, {"renamed": TRIPS["later"]})
    assert listener.hear(trip("renamed", delay=60)) == {"T": "07:41"}


def test_each_railway_has_its_own_messages(feed, tmp_path):
    """The second is older than the first, and says nothing of the first one's trains."""
    other = write_feed(tmp_path, {"express": ("7:45", TRIPS["later"][1])})
    listener = Listener(instance(("T", "7:40"), ("X", "7:55")), [feed, other])
    added = trip("extra", stop("C1", "7:25"), stop("E", "7:35"), relation="NEW")
    first = {"T": "07:42", "T-extra-C": "07:25"}
    assert listener.hear(LATER, added, time="7:01") == first
    assert listener.hear(trip("express", delay=60), time="7:00") == first | {"X": "07:56"}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["caltrain", "bart"])
def test_real_messages_give_the_expected_departures(shared, name):
    feed, content = (shared(f"gtfs/realtime/{name}.{ending}") for ending in ("zip", "pb"))
    with shared("gtfs/realtime/expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["feed"] == name]
    for stop_id in sorted({row["stop_id"] for row in rows}):
        table = drt_engine.trains(feed, stop_id, rows[0]["date"])
        trains = [
            {"id": f"T{train.trip}", "departure": train.departure, "line": train.next_stop}
            for train in table.itertuples()
            if train.departure < "24:00"
        ]
        listener = Listener(instance(*trains, station={"id": stop_id}, date=None), feed)
        heard = listener.apply(content)
        assert {key: time for key, time in heard.items() if not key.startswith("T-")} == {
            f"T{row['trip_id']}": format_time(parse_time(row["predicted_departure"]), short=True)
            for row in rows
            if row["stop_id"] == stop_id and row["predicted_departure"] != row["scheduled_departure"]
        }
