"""What a trip update means, case by case as the GTFS-Realtime reference has it."""

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage
from support.railway import Listener, at, instance, message, stop, trip

SKIPPED, NO_DATA = {"relation": "SKIPPED"}, {"relation": "NO_DATA"}
LATE = {"A": "07:14", "T": "07:15"}
GONE = {"A": None, "T": None}
UPDATES = {
    "a delay": ([stop("C1", 300)], LATE),
    "a time": ([stop("C1", "7:15")], LATE),
    "time before delay": ([stop("C1", {"time": at("7:15"), "delay": 60})], LATE),
    "a time of 0 is none": ([stop("C1", {"time": 0, "delay": 300})], LATE),
    "each event its own": ([stop("C1", 300, arrival=60)], {"A": "07:10", "T": "07:15"}),
    "an arrival alone": ([stop("C1", arrival="7:14")], LATE),
    "early": ([stop("C1", -60)], {"A": "07:08", "T": "07:09"}),
    "a delay carries on": ([stop("W", 300)], LATE),
    "so does a time's": ([stop("W", "7:05")], LATE),
    "the departure's carries on": ([stop("W", 300, arrival=0)], LATE),
    "up to the next departure": ([stop("W", 60), stop("C1", 300)], {"A": "07:10", "T": "07:15"}),
    "no arrival after the departure": ([stop("W", 600), stop("C1", 60)], {"A": "07:11", "T": "07:11"}),
    "a delay of 0 counts": ([stop("W", 300), stop("C1", 0, arrival=0)], {}),
    "never backwards": ([stop("E", 300)], {}),
    "no data": ([stop("W", 300), stop("C1", **NO_DATA)], {}),
    "no data later": ([stop("W", 300), stop("E", **NO_DATA)], LATE),
    "skipped": ([stop("C1", 300, **SKIPPED)], GONE),
    "turns back here": ([stop("W", 300), stop("E", **SKIPPED), stop("Z", **SKIPPED)], LATE | {"T": None}),
    "starts here": ([stop("W", **SKIPPED), stop("C1", 300)], LATE | {"A": None}),
    "lets nobody on": ([stop("C1", 300, stop_time_properties={"pickup_type": "NONE"})], LATE | {"T": None}),
    "by stop_sequence": ([stop(20, 300)], LATE),
    "a wrong stop_sequence": ([stop("C1", 300, stop_sequence=30)], LATE),
    "another platform": ([stop("C2", 300)], LATE),
    "out of order": ([stop("E", 60), stop("C1", 300)], LATE),
}


@pytest.mark.parametrize(("stops", "expected"), UPDATES.values(), ids=UPDATES)
def test_stop_time_updates(listener, caplog, stops, expected):
    assert listener.hear(trip("early", *stops)) == expected
    assert caplog.messages == []


def test_a_delay_passes_a_skipped_stop_and_no_data_ends_it(feed):
    listener = Listener(instance(("T", "7:20"), station={"id": "E"}), feed)
    assert listener.hear(trip("early", stop("W", 300), stop("C1", **SKIPPED))) == {"T": "07:25"}
    assert listener.hear(trip("early", stop("W", 300), stop("C1", **NO_DATA))) == {}


def test_the_trips_own_delay_holds_until_its_first_update(listener):
    assert listener.hear(trip("early", stop("E", 900), delay=300)) == LATE
    assert listener.hear(trip("early", stop("W", 300), delay=900)) == LATE


@pytest.mark.parametrize("relation", ["CANCELED", "DELETED"])
def test_a_cancellation_overrules_the_stops_until_the_trip_runs_again(listener, relation):
    assert listener.hear(trip("early", stop("C1", 300), relation=relation)) == GONE
    assert listener.hear(trip("early", stop("C1", 300))) == LATE


def test_a_relationship_that_the_bindings_lack_is_not_read_as_scheduled(listener, caplog):
    parsed = FeedMessage.FromString(message(trip("early", stop("C1", 300))))
    parsed.entity[0].trip_update.trip.MergeFromString(bytes([4 << 3, 42]))
    assert listener.apply(parsed) == {}
    assert "unknown schedule_relationship" in caplog.text


@pytest.mark.parametrize(
    ("stops", "time", "expected"),
    [
        ([stop("C2", 120, stop_sequence=40)], "8:50", {"again": "09:32"}),
        ([stop("C", "9:32")], "8:50", {"again": "09:32"}),
        ([stop("E", 0), stop("C", 120)], "8:50", {"again": "09:32"}),
        ([stop("C", 60), stop("C", 120)], "9:20", {"first": "09:11", "again": "09:32"}),
        ([stop("C", 120)], "8:50", {"first": "09:12", "again": "09:32"}),
        ([stop("C", 120)], "9:20", {"again": "09:32"}),
    ],
)
def test_a_loop_calls_twice(feed, stops, time, expected):
    listener = Listener(instance(("first", "9:10"), ("again", "9:30")), feed)
    assert listener.hear(trip("loop", *stops), time=time) == expected


@pytest.mark.parametrize(
    ("update", "time", "expected"),
    [
        (trip("night", delay=60, start_date="20251014"), "0:05", {"yesterday's": "00:11"}),
        (trip("night", delay=60, start_date="20251015"), "0:05", {"tonight's": "24:11"}),
        (trip("night", delay=60), "0:05", {"yesterday's": "00:11"}),
        (trip("night", delay=60), "23:50", {"tonight's": "24:11"}),
        (trip("night", delay=60), "24:05", {"tonight's": "24:11"}),
        (
            trip("night", delay=60, start_date="20251016", start_time="00:00:00"),
            "24:05",
            {"tonight's": "24:11"},
        ),
        (trip("night", stop("C1", "24:11"), start_date="20251016"), "24:05", {"tonight's": "24:11"}),
        (trip("owl", delay=60), "23:50", {"tomorrow's": "24:41"}),
        (trip("owl", delay=60, start_date="20251017"), "23:50", {}),
    ],
)
def test_trips_around_midnight(feed, update, time, expected):
    trains = ("yesterday's", "0:10"), ("tonight's", "24:10"), ("today's", "0:40"), ("tomorrow's", "24:40")
    assert Listener(instance(*trains), feed).hear(update, time=time) == expected


def test_runs_of_a_frequency_are_told_apart_by_their_start(feed, caplog):
    listener = Listener(instance(("a", "12:10"), ("b", "12:30"), ("c", "14:20"), ("d", "14:30")), feed)
    exact = trip("shuttle", stop("W", 120), start_time="12:20:00")
    roughly = trip(
        "metro", stop("W", "14:13", relation="UNSCHEDULED"), start_time="14:12:00", relation="UNSCHEDULED"
    )
    assert listener.hear(exact, roughly, time="12:00") == {"b": "12:32", "c": "14:23"}
    assert caplog.messages == []
    assert (
        listener.hear(
            trip("shuttle", delay=60), trip("shuttle", delay=60, start_time="12:05:00"), time="12:00"
        )
        == {}
    )
    assert "needs a start_time" in caplog.messages[0]
    assert "no run at 12:05:00" in caplog.messages[1]


def test_a_trip_may_be_named_by_its_route_direction_and_start(listener, caplog):
    named = {"route_id": "r", "start_time": "07:00:00", "start_date": "20251015"}
    assert listener.hear(trip(None, stop("C1", "7:15"), direction_id=0, **named)) == LATE
    assert listener.hear(trip(None, stop("C1", "7:15"), direction_id=1, **named)) == {}
    assert "not in the static feed" in caplog.text


JOURNEY = stop("W", "7:15"), stop("C1", "7:25", arrival="7:24"), stop("E", "7:35")
ADDED = {"T-extra-C": "07:25", "A-extra-C": "07:24"}


@pytest.mark.parametrize("relation", ["ADDED", "NEW"])
def test_an_added_trip_gives_rows_on_our_own_lines(listener, relation):
    assert listener.hear(trip("extra", *JOURNEY, relation=relation, route_id="r")) == ADDED
    leaving, arriving = listener.trains["T-extra-C"], listener.trains["A-extra-C"]
    assert (leaving.name, leaving.line, arriving.name, arriving.line) == (
        "R1 to East",
        "East",
        "R1 from West",
        "West",
    )
    # It has left West, which the feed now drops.
    assert listener.hear(trip("extra", *JOURNEY[1:], relation=relation), time="7:16") == ADDED
    assert listener.hear(trip("extra", relation="CANCELED"), time="7:23") == dict.fromkeys(ADDED)


def test_only_what_riders_can_use_is_added(listener):
    assert listener.hear(trip("extra", *JOURNEY, relation="NEW", route_id="b")) == {}
    assert listener.hear(trip("extra", JOURNEY[0], stop("C1", **SKIPPED), JOURNEY[2], relation="NEW")) == {}
    assert listener.hear(trip("extra", *JOURNEY[:2], relation="NEW")) == {"A-extra-C": "07:24"}


def test_a_new_trip_may_have_only_a_timetable(listener):
    stops = (stop(s, {"scheduled_time": at(t)}, **NO_DATA) for s, t in (("C1", "7:25"), ("E", "7:35")))
    assert listener.hear(trip("extra", *stops, relation="NEW")) == {"T-extra-C": "07:25"}


def test_a_duplicate_is_shifted_and_leaves_the_original_alone(listener):
    copy = {"trip_id": "extra", "start_date": "20251015", "start_time": "07:15:00"}
    old_style = trip("early", relation="ADDED", start_time="07:15:00")
    assert listener.hear(trip("early", relation="DUPLICATED", copy=copy), old_style) == ADDED
    late = trip("early", stop(10, 60), relation="DUPLICATED", copy=copy)
    assert listener.hear(late) == {"T-extra-C": "07:26", "A-extra-C": "07:25"}


def test_added_with_a_known_trip_id_is_a_copy_unless_it_starts_at_the_same_time(listener):
    copy = {"T-early-0715-C": "07:25", "A-early-0715-C": "07:24"}
    assert listener.hear(trip("early", relation="ADDED", delay=300)) == LATE
    assert listener.hear(trip("early", relation="ADDED", start_time="07:15:00")) == copy
    assert listener.hear(trip("early", relation="CANCELED", start_time="07:15:00")) == dict.fromkeys(copy)


def test_a_replacement_is_the_whole_journey(listener):
    assert listener.hear(trip("early", *JOURNEY, relation="REPLACEMENT")) == {"A": "07:24", "T": "07:25"}
    assert listener.hear(trip("early", *JOURNEY[::2], relation="REPLACEMENT")) == GONE
    diverted = trip("coast", *JOURNEY, relation="REPLACEMENT")
    assert listener.hear(diverted) == {"T-coast-C": "07:25", "A-coast-C": "07:24"}


@pytest.mark.parametrize(
    ("update", "warning"),
    [
        (trip("ghost", stop("C1", "7:15")), 'trip "ghost" is not in the static feed'),
        (trip("early", stop("Atlantis", 300)), 'trip "early" has no stop "Atlantis"'),
        (trip("early", stop(15, 300)), "has no stop number 15"),
        (trip("early", stop("C1", {"time": 1000 * at("7:15")})), "a day or more off"),
        (trip("extra", stop("C1", 60), stop("E", 60), relation="ADDED"), "gives no times"),
    ],
)
def test_what_is_left_out_is_said_once(listener, caplog, update, warning):
    for _ in range(2):
        assert listener.hear(update, trip("later", delay=60)) == {"next": "07:41"}
    (said,) = caplog.messages
    assert warning in said
