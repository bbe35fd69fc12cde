"""Times are those on the rider's clock, and a date that the feed does not vouch for is named."""

import pytest
from small_feed import CALLS, TABLES, lines, times, write_feed

from drt_engine import InputError
from drt_engine._sources.gtfs.feed import open_feed
from drt_engine._sources.gtfs.stations import find_stations

DAILY = TABLES["calendar"].replace("0,0,20251001,20251031", "1,1,20250101,20251231")


def zoned(folder, agency, time, station="", platform="", **changes):
    stops = lines(
        "stop_id,stop_name,stop_lat,stop_lon,parent_station,stop_timezone",
        f"C,Central,1,10,,{station}",
        f"C1,Central,1,10,C,{platform}",
        "Z,End,1,11,,",
    )
    calls = lines(CALLS, f"t,,{time},C1,1", f"t,,{time},Z,2")
    agencies = f"agency_timezone\n{agency}\n"
    return write_feed(folder, agency=agencies, stops=stops, stop_times=calls, **changes)


@pytest.mark.parametrize(
    ("zone", "time", "date", "expected"),
    [
        ("America/Chicago", "07:30:00", "2025-10-15", ["06:30:00"]),
        ("America/Chicago", "00:30:00", "2025-10-12", ["23:30:00"]),  # Monday's, on Sunday evening
        ("America/Chicago", "00:30:00", "2025-10-17", []),
        ("America/Halifax", "23:30:00", "2025-10-18", ["00:30:00"]),  # Friday's, on Saturday
    ],
)
def test_times_are_converted_to_the_stations_zone(tmp_path, zone, time, date, expected):
    feed = zoned(tmp_path, "America/New_York", time, zone)
    with pytest.warns(UserWarning, match="times are converted"):
        assert times(feed, date=date) == expected


@pytest.mark.parametrize(("own", "expected"), [("Asia/Tokyo", "Asia/Tokyo"), ("", "UTC"), ("Mars", "UTC")])
def test_a_platform_has_the_zone_of_its_station(tmp_path, own, expected):
    feed = open_feed(zoned(tmp_path, "UTC", "07:00:00", own, "America/Denver"))
    assert find_stations([feed], ["C1"])["C1"].timezone == expected
    assert ["not a known time zone" in note for note in feed.notes] == [True] * (own == "Mars")


@pytest.mark.parametrize(("date", "expected"), [("2025-10-26", "06:10:00"), ("2025-03-30", "08:10:00")])
def test_a_night_train_runs_through_the_change_of_the_clocks(tmp_path, date, expected):
    with pytest.warns(UserWarning, match="change of the clocks"):
        found = times(zoned(tmp_path, "Europe/Zurich", "31:10:00", calendar=DAILY), date=date)
    assert found == [expected, "31:10:00"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("date", ["2025-10-26", "2025-03-30"])
def test_a_morning_train_does_not_move_when_the_clocks_change(tmp_path, date):
    assert times(zoned(tmp_path, "Europe/Zurich", "07:10:00", calendar=DAILY), date=date) == ["07:10:00"]


def test_the_last_days_night_train_runs_after_the_feeds_end(tmp_path):
    feed = zoned(tmp_path, "UTC", "31:10:00")
    with pytest.warns(UserWarning, match="its last day is 2025-10-31"):
        assert times(feed, date="2025-11-01") == ["07:10:00"]
    with pytest.raises(InputError, match="outside the feed"):
        times(feed, date="2025-11-02")


@pytest.mark.parametrize(
    ("span", "message"),
    [(",20251010", "after its feed_end_date"), ("20251020,", "before its feed_start_date")],
)
def test_a_date_that_the_publisher_does_not_vouch_for(tmp_path, span, message):
    with pytest.warns(UserWarning, match=message):
        assert times(write_feed(tmp_path, feed_info=lines("feed_start_date,feed_end_date", span))) == [
            "07:10:00"
        ]
