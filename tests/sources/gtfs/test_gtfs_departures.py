"""The rules of the GTFS reference, each on a feed whose answer is plain."""

import datetime

import numpy as np
import pandas as pd
import pytest
from small_feed import CALLS, TABLES, WEDNESDAY, lines, more, times, write_feed

from drt_engine import InputError, trains
from drt_engine._sources.gtfs.departures import departures, read_date
from drt_engine._sources.gtfs.feed import open_feed
from drt_engine._sources.gtfs.stations import find_stations

DATES = "service_id,date,exception_type"
HEADWAYS = "trip_id,start_time,end_time,headway_secs,exact_times"


def test_a_departure_has_all_its_columns(tmp_path):
    assert trains(write_feed(tmp_path), "C", WEDNESDAY).to_dict("records") == [
        {
            "departure": "07:10:00",
            "route": "R1",
            "headsign": "Seaside",
            "next_stop": "East",
            "platform": "1",
            "mode": "rail",
            "timing": "exact",
            "trip": "t",
            "stop_id": "C1",
        }
    ]


def test_the_last_stop_is_the_highest_number_not_the_last_in_the_alphabet(tmp_path):
    feed = write_feed(tmp_path)
    assert (times(feed, "007"), times(feed, "Z")) == (["07:20:00"], [])


def test_weekdays_and_their_exceptions(tmp_path):
    feed = write_feed(tmp_path, calendar_dates=lines(DATES, "week,20251015,2", "week,20251018,1"))
    running = [day for day in range(13, 20) if times(feed, date=f"2025-10-{day}")]
    assert running == [13, 14, 16, 17, 18]
    assert times(feed, date="2025-10-01") == times(feed, date="2025-10-31") == ["07:10:00"]


def test_only_added_dates_widen_the_range(tmp_path):
    feed = write_feed(tmp_path, calendar_dates=lines(DATES, "week,20251102,1", "week,20251225,2"))
    with pytest.raises(InputError, match=r"2025-11-03 is outside the feed, .* 2025-10-01 to 2025-11-02"):
        times(feed, date="2025-11-03")


@pytest.mark.parametrize("late", [("25:10:00", "25:20:00"), ("01:10:00", "01:20:00")], ids=["25", "wrapped"])
def test_late_trains_belong_to_the_day_on_which_they_set_out(tmp_path, late):
    calls = lines(CALLS, "t,,23:50:00,NA,1", f"t,,{late[0]},C1,2", f"t,{late[1]},,Z,3")
    feed = write_feed(tmp_path, stop_times=calls)
    assert times(feed, date="2025-10-13") == ["25:10:00"]  # Monday
    assert times(feed) == ["01:10:00", "25:10:00"]
    assert times(feed, date="2025-10-18") == ["01:10:00"]  # Saturday


def test_a_train_from_two_days_before_is_listed(tmp_path):
    feed = write_feed(tmp_path, stop_times=lines(CALLS, "t,,48:00:00,C1,1", "t,,50:00:00,Z,2"))
    assert times(feed, date="2025-10-19") == ["00:00:00"]


def test_frequencies_count_from_the_first_stop_and_exclude_their_end(tmp_path):
    rows = ["t,08:00:00,08:30:00,900,1", "t,08:00:00,08:30:00,900,1", "t,23:30:00,24:00:01,1800,"]
    table = trains(write_feed(tmp_path, frequencies=lines(HEADWAYS, *rows)), "C", WEDNESDAY)
    assert table.departure.tolist() == ["00:10:00", "08:10:00", "08:25:00", "23:40:00", "24:10:00"]
    assert table.timing.tolist() == ["headway", "exact", "exact", "headway", "headway"]


@pytest.mark.parametrize(
    ("distances", "located", "expected"),
    [
        (("0", "3", "4", "5"), True, "07:06:00"),
        (("0", "", "4", "5"), True, "07:02:00"),
        (("0", "9", "4", "5"), True, "07:02:00"),
        (("0", "0", "0", "0"), False, "07:03:20"),
    ],
    ids=["shape", "gap in shape", "shape runs backwards", "evenly"],
)
def test_blank_times_share_the_ride_from_departure_to_arrival(tmp_path, distances, located, expected):
    rows = ["t,06:55:00,07:00:00,NA,1", "t,,,C1,2", "t,,,007,3", "t,07:10:00,07:15:00,Z,4"]
    calls = lines(f"{CALLS},shape_dist_traveled", *map(",".join, zip(rows, distances, strict=True)))
    stops = TABLES["stops"] if located else TABLES["stops"].replace("0,10.04", ",")
    table = trains(write_feed(tmp_path, stop_times=calls, stops=stops), "C", WEDNESDAY)
    assert table[["departure", "timing"]].to_numpy().tolist() == [[expected, "estimated"]]


def test_a_loop_calls_twice_and_each_call_has_its_own_headsign_and_way_on(tmp_path):
    rows = ["u,,8:00:00,C1,1,Out", "u,,8:10:00,NA,2,", "u,,8:20:00,front,3,", "u,,8:30:00,007,4,"]
    calls = lines(f"{CALLS},stop_headsign", *rows, "u,,8:40:00,C2,5,", rows[0])
    feed = open_feed(write_feed(tmp_path, stop_times=calls))
    stations = find_stations([feed], ["C", "NA"])
    found = departures(stations.values(), read_date(WEDNESDAY))
    assert [(d.seconds, d.headsign, [place.id for place in d.onward]) for d in found[stations["C"]]] == [
        (28_800, "Out", ["NA", "C", "007", "C"]),
        (30_000, "Fórum Central", ["007", "C"]),
    ]
    assert [(d.seconds, d.by_road) for d in found[stations["NA"]]] == [(29_400, False)]


@pytest.mark.parametrize(("pickup", "count"), [("", 1), ("0", 1), ("1", 0), ("2", 1), ("3", 1)])
def test_only_pickup_type_1_bars_boarding(tmp_path, pickup, count):
    calls = lines(f"{CALLS},pickup_type", f"t,,7:00:00,C1,1,{pickup}", "t,,7:10:00,Z,2,")
    assert len(times(write_feed(tmp_path, stop_times=calls))) == count


def test_the_next_stop_is_not_one_that_the_train_runs_through(tmp_path):
    rows = ["t,,7:00:00,C1,1,0,0", "t,,7:05:00,007,2,1,1", "t,,7:10:00,unlisted,3,1,0"]
    feed = write_feed(tmp_path, stop_times=lines(f"{CALLS},pickup_type,drop_off_type", *rows))
    assert trains(feed, "C", WEDNESDAY).next_stop.tolist() == ["unlisted"]


def test_service_on_demand_has_no_departures(tmp_path):
    rows = ["t,,,C1,1,07:00:00", "t,,,Z,2,07:00:00", "u,,8:00:00,C1,1,", "u,,8:10:00,Z,2,"]
    feed = write_feed(tmp_path, stop_times=lines(f"{CALLS},start_pickup_drop_off_window", *rows))
    assert times(feed) == ["08:00:00"]


def test_a_bad_row_is_a_fault_only_where_its_trip_is_needed(tmp_path):
    feed = write_feed(tmp_path, stop_times=more("stop_times", "", "u,,7h05,007,1", "u,,8:00:00,Z,x"))
    assert times(feed) == ["07:10:00"]
    with pytest.raises(InputError) as error:
        times(feed, "East")
    first, second = error.value.faults
    assert 'stop_times.txt, row 7, column "departure_time": "7h05" is not a time' in first
    assert 'row 8, column "stop_sequence": "x" is not a whole number' in second


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stop_times": lines(CALLS, "t,,,C1,1", "t,,7:00:00,Z,2")}, "row 2, .* cannot be estimated"),
        ({"stop_times": lines(CALLS, "other,,7:00:00,C1,1")}, "no row has .* a trip_id of trips.txt"),
        ({"frequencies": lines(HEADWAYS, "t,7:00:00,8:00:00,0,")}, '"0" is not a headway'),
        ({"frequencies": lines(HEADWAYS, "t,9:00:00,8:00:00,60,")}, "lies before start_time"),
        ({"frequencies": lines(HEADWAYS, "t,0:00:00,999:00:00,1,")}, "limit of 1,000,000 departures"),
        ({"calendar_dates": lines(DATES, "week,15/10/2025,1")}, 'row 2, column "date": "15/10/2025"'),
        ({"calendar_dates": lines(DATES, "week,20251015,3")}, '"3" is no exception'),
        ({"calendar": TABLES["calendar"].replace("week,", "other,")}, "no trip runs on any day"),
        ({"routes": "route_id,route_type\nr,train\n"}, '"train" is not a route type'),
    ],
)
def test_a_fault_is_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        times(write_feed(tmp_path, **changes))


@pytest.mark.parametrize(
    "value",
    [
        " 2025-10-15",
        "20251015",
        datetime.date(2025, 10, 15),
        pd.Timestamp("2025-10-15 7:00"),
        np.datetime64(WEDNESDAY),
    ],
)
def test_ways_to_give_a_date(value):
    assert read_date(value) == datetime.date(2025, 10, 15)


@pytest.mark.parametrize("value", ["2025-02-30", "01/02/2025", "", None, pd.NaT, 3.5])
def test_what_is_no_date_is_refused(value):
    with pytest.raises(InputError, match="write YYYY-MM-DD"):
        read_date(value)
