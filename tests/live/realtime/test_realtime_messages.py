"""One message after another, and messages that cannot be used."""

import gzip
import random
import sys

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage
from support.railway import at, message, stop, trip

from drt_engine import InputError
from drt_engine._base.clock import parse_time

LATE, MOVED = trip("later", delay=120), {"next": "07:42"}
CANCELLED = trip("later", relation="CANCELED")
OTHER = trip("coast", delay=60)


def test_a_message_is_bytes_a_path_or_parsed(listener, tmp_path):
    path = tmp_path / "updates.pb"
    for minutes, form in enumerate(
        [bytes, bytearray, FeedMessage.FromString, lambda _: path, lambda _: str(path)], 1
    ):
        path.write_bytes(content := message(trip("later", delay=60 * minutes)))
        assert listener.apply(form(content)) == {"next": f"07:4{minutes}"}


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "is empty"),
        (message(LATE)[:-3], "damaged, cut short"),
        (b"\n<!DOCTYPE html><html><body>502 Bad Gateway</body></html>", "is a web page"),
        (b'{"error": "invalid key"}', "such as JSON"),
        (gzip.compress(message(LATE), mtime=0), "gzip"),
        (message(LATE).decode("latin-1"), "text, not a path"),
        (message(LATE, timestamp=1000 * at("7:00")), "count seconds"),
        ("https://railway.example/updates?key=secret", "web address; fetch it yourself"),
        ("missing.pb", "missing.pb: cannot be read"),
        (None, "null cannot be used"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isprintable() else "",
)
def test_what_is_no_message_is_refused(listener, content, fault):
    with pytest.raises(InputError, match=fault) as caught:
        listener.apply(content)
    assert "secret" not in str(caught.value)


def test_damage_anywhere_is_refused_or_gives_times_of_the_day(listener):
    added = trip("extra", stop("W", "7:15"), stop("C1", "7:25"), stop("E", "7:35"), relation="NEW")
    whole = message(trip("early", stop("W", 60), stop(20, "7:15"), start_date="20251015"), added, LATE)
    chance, refused = random.Random(1), 0
    for _ in range(500):
        content = bytearray(whole)
        content[chance.randrange(len(whole))] = chance.randrange(256)
        try:
            times = listener.apply(content)
        except InputError:
            refused += 1
        else:
            assert all(parse_time(time) >= 0 for time in times.values() if time)
    assert 0 < refused < 500


def test_a_missing_extra_is_named(listener, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.transit.gtfs_realtime_pb2", None)
    with pytest.raises(InputError, match=r'pip install "\.\[realtime\]"'):
        listener.hear(LATE)


@pytest.mark.parametrize(
    ("entity", "warning"),
    [
        ({"id": "v", "vehicle": {"trip": {"trip_id": "later"}}}, "only vehicle positions"),
        (trip("foreign", stop("elsewhere", 60)), "no trip of the message is in"),
    ],
)
def test_a_message_of_the_wrong_feed_changes_nothing(listener, caplog, entity, warning):
    listener.hear(LATE)
    assert listener.hear(entity, time="6:50") == listener.hear(entity, time="6:51") == MOVED
    (said,) = caplog.messages
    assert warning in said


@pytest.mark.parametrize(
    ("header", "now", "warning"),
    [
        ({"time": "6:44:59"}, None, "older than the last one, of 2025-10-15 06:45:00"),
        ({"time": "6:50"}, "7:05", "far behind the dispatcher's clock"),
        ({"date": "2025-10-16"}, None, "is not of the day 2025-10-15"),
    ],
)
def test_a_stale_message_is_left_out_with_one_warning(listener, caplog, header, now, warning):
    listener.hear(LATE)
    if now:
        listener.dispatcher.advance(now)
    assert listener.hear(CANCELLED, **header) == listener.hear(CANCELLED, **header) == MOVED
    (said,) = caplog.messages
    assert warning in said
    assert listener.hear(CANCELLED, time="7:05") == {"next": None}


def test_the_evening_before_counts_only_for_trips_that_name_the_day(listener, caplog):
    evening = {"date": "2025-10-14", "time": "21:00"}
    assert listener.hear(CANCELLED, **evening) == {}
    assert "is not of the day" in caplog.text
    assert listener.hear(trip("later", relation="CANCELED", start_date="20251015"), **evening) == {
        "next": None
    }


def test_a_wrong_clock_does_not_silence_the_feed(listener):
    listener.dispatcher.advance("6:45")
    listener.hear(OTHER, time="18:45")
    assert listener.hear(LATE) == MOVED


@pytest.mark.parametrize(("update", "said"), [(LATE, MOVED), (CANCELLED, {"next": None})])
def test_a_train_that_vanishes_is_back_on_its_timetable_unless_it_is_due(listener, update, said):
    assert listener.hear(update) == said
    assert listener.hear(OTHER, time="7:00") == {}
    assert listener.hear(update, time="7:30") == said
    assert listener.hear(OTHER, time="7:41") == listener.hear(time="7:50") == said


def test_an_added_train_that_vanishes_is_cancelled(listener):
    listener.hear(trip("extra", stop("C1", "7:25"), stop("E", "7:35"), relation="NEW"))
    assert listener.hear(OTHER) == {"T-extra-C": None}


def test_a_differential_message_takes_back_only_what_it_deletes(listener):
    listener.hear(LATE)
    assert listener.hear(OTHER, incrementality="DIFFERENTIAL") == MOVED
    assert listener.hear({"id": "later", "is_deleted": True}, incrementality="DIFFERENTIAL") == {}
