"""The trains that let riders off at a station."""

import pytest
from click.testing import CliRunner
from small_feed import CALLS, WEDNESDAY, lines, write_feed

from drt_engine import InputError, trains
from drt_engine._cli.app import app


def arrivals(folder, station="C", **changes):
    table = trains(write_feed(folder, **changes), station, WEDNESDAY, arrivals=True)
    return list(zip(table.arrival, table.previous_stop, strict=True))


@pytest.mark.parametrize(
    ("station", "expected"), [("NA", []), ("C", [("07:09:00", "West")]), ("Z", [("07:30:00", "East")])]
)
def test_a_train_arrives_everywhere_but_at_its_first_stop(tmp_path, station, expected):
    assert arrivals(tmp_path, station) == expected


@pytest.mark.parametrize(("kinds", "count"), [("1,0", 1), ("0,1", 0), ("0,2", 1), ("0,3", 1)])
def test_it_must_let_riders_off_and_need_not_pick_up(tmp_path, kinds, count):
    rows = "t,07:00:00,07:00:00,NA,1,,", f"t,07:09:00,07:10:00,C1,2,{kinds}", "t,07:20:00,07:20:00,Z,3,,"
    assert len(arrivals(tmp_path, stop_times=lines(f"{CALLS},pickup_type,drop_off_type", *rows))) == count


CASES = {
    "only a departure time": (["07:00:00,07:00:00,NA", ",07:10:00,C1"], ["07:10:00"]),
    "blank, a quarter of the way": (["07:00:00,07:00:00,NA", ",,C1", "07:20:00,07:25:00,007"], ["07:05:00"]),
    "twice in a row": (["07:00:00,,NA", "07:09:00,,C1", "07:15:00,,C2", "07:30:00,,Z"], ["07:09:00"]),
    "a loop": (["07:00:00,,C1", "07:10:00,,Z", "07:20:00,,C2"], ["07:20:00"]),
    "standing at midnight": (["23:50:00,,NA", "23:59:00,24:01:00,C1", "24:10:00,,Z"], ["23:59:00"]),
    "past midnight": (["23:50:00,,NA", "00:03:00,00:04:00,C1"], ["00:03:00", "24:03:00"]),
}


@pytest.mark.parametrize("case", CASES)
def test_the_time_is_that_of_coming_in(tmp_path, case):
    calls, expected = CASES[case]
    rows = (f"t,{call},{number}" for number, call in enumerate(calls))
    assert [time for time, _ in arrivals(tmp_path, stop_times=lines(CALLS, *rows))] == expected


def test_a_frequency_counts_from_the_first_departure(tmp_path):
    frequencies = lines("trip_id,start_time,end_time,headway_secs,exact_times", "t,08:00:00,08:40:00,1200,1")
    assert [time for time, _ in arrivals(tmp_path, frequencies=frequencies)] == ["08:09:00", "08:29:00"]


def test_the_command_prints_them(tmp_path):
    command = ["trains", "--gtfs", str(write_feed(tmp_path)), "--date", WEDNESDAY, "--arrivals", "--station"]
    assert CliRunner().invoke(app, [*command, "C"]).stdout == lines(
        "arrival,route,headsign,previous_stop,platform,mode,timing,trip,stop_id",
        "07:09:00,R1,Seaside,West,1,rail,exact,t,C1",
    )
    assert "Nothing lets riders off at West" in CliRunner().invoke(app, [*command, "West"]).stderr


def test_arrivals_must_be_a_flag(tmp_path):
    with pytest.raises(InputError, match="arrivals"):
        trains(write_feed(tmp_path), "C", WEDNESDAY, arrivals="perhaps")
