"""A malformed row never makes a train or a stop vanish without a word."""

import pytest
from click.testing import CliRunner
from small_feed import CALLS, TABLES, WEDNESDAY, lines, more, times, write_feed

from drt_engine._cli.app import app
from drt_engine._sources.gtfs.feed import open_feed
from drt_engine._sources.gtfs.stations import road_stops

HEADWAYS = "trip_id,start_time,end_time,headway_secs"
FLEX = "trip_id,stop_id,location_group_id,location_id,stop_sequence,start_pickup_drop_off_window"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("strays", [(1, 3), (2,), (1, 2, 3)])
def test_stray_quotation_marks_swallow_no_trains(tmp_path, strays, end):
    rows = ["r,week,t{},{}Birch".format(k, '"' * (k in strays)) for k in range(1, 5)]
    trips = lines("route_id,service_id,trip_id,trip_headsign", *rows).replace("\n", end)
    calls = [
        f"t{k},,0{k}:{call}0:00,{stop},{call}" for k in range(1, 5) for call, stop in enumerate(["C1", "Z"])
    ]
    with pytest.warns(UserWarning, match=f"trips.txt, row {strays[0] + 1}: has a quotation mark"):
        found = times(write_feed(tmp_path, trips=trips, stop_times=lines(CALLS, *calls)))
    assert found == ["01:00:00", "02:00:00", "03:00:00", "04:00:00"]


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("stops", "S,Mill Lane, North,47.0,8.0,,,", "row 10: has more values"),
        ("stops", "S,Route, 66,47.0,8.0,,,", "row 10: has more values"),
        ("stops", "S,Mill Lane,47°N,8.0,,,", 'row 10: the stop_id "S" has no position'),
        ("stops", "Z,Another,1,1,,,", 'row 10: the stop_id "Z" is taken'),
        ("stops", ",Mill Lane,1,1,,,", "row 10: has no stop_id"),
        ("trips", "r,weak,v,", 'row 5: the service_id "weak" is in no calendar'),
        ("trips", "x,week,v,", 'row 5: the route_id "x" is not in routes.txt'),
        ("stop_times", "v,,8:00:00,C1,1", 'row 6: the trip_id "v" is not in trips.txt'),
        ("stop_times", "u,,8:00:00,C3,1", 'row 6: the stop_id "C3" is not in stops.txt'),
        ("stop_times", "u,,8:00:00,,1", 'row 6: the stop_id "" is blank'),
    ],
)
def test_a_malformed_row_is_named(tmp_path, table, row, message):
    with pytest.warns(UserWarning, match=f"{table}.txt, {message}"):
        assert times(write_feed(tmp_path, **{table: more(table, row)})) == ["07:10:00"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "changes",
    [
        {"stops": more("stops", 'S,"Mill Lane, ""North""",1,1,,,', 'T,12" Pipe,1,1,,,', "Z,End,0,10.05,,,")},
        {"stop_times": TABLES["stop_times"] * 2},
        {"frequencies": lines(HEADWAYS, "bus,6h00,22:00:00,0")},
    ],
    ids=["quotes and a repeated row", "joined files", "bad frequency of another trip"],
)
def test_what_costs_nothing_is_not_mentioned(tmp_path, changes):
    assert times(write_feed(tmp_path, **changes)) == ["07:10:00"]


def test_a_broken_optional_file_is_left_out(tmp_path):
    with pytest.warns(UserWarning, match="feed_info.txt: has no header"):
        assert times(write_feed(tmp_path, feed_info="to do\n")) == ["07:10:00"]


def test_the_command_prints_the_warnings(tmp_path):
    feed = write_feed(
        tmp_path, frequencies=lines(HEADWAYS, "t,7:00:00,7:10:00,600"), trips=more("trips", "r,x,v")
    )
    result = CliRunner().invoke(app, ["trains", "--gtfs", str(feed), "--station", "C", "--date", WEDNESDAY])
    first, second = result.stderr.split("Warning: ")[1:]
    assert ("no calendar" in first, "headway" in second, result.exit_code) == (True, True, 0)


@pytest.mark.parametrize(
    ("calls", "expected"),
    [
        (lines(FLEX, "bus,,G,,1,6:00:00", "bus,,G,,2,6:00:00"), ["NA", "Z"]),
        (lines("trip_id,location_group_id,stop_sequence", "bus,G,1"), ["NA", "Z"]),
        (lines(FLEX, "bus,007,,,1,6:00:00", "bus,,,zone,2,6:00:00"), ["007"]),
    ],
)
def test_a_feed_of_service_on_demand_gives_its_stops(tmp_path, calls, expected):
    groups = lines("location_group_id,stop_id", "G,NA", "G,Z", "unused,C1")
    feed = open_feed(write_feed(tmp_path, stop_times=calls, location_group_stops=groups))
    assert [place.id for place in road_stops(feed)] == expected


def test_a_feed_of_zones_needs_no_stops(tmp_path):
    (tmp_path / "locations.geojson").write_text("{}")
    feed = open_feed(write_feed(tmp_path, stops=None, stop_times=lines(FLEX, "bus,,,zone,1,6:00:00")))
    assert road_stops(feed) == []
    assert feed.notes[0].endswith('such as "zone", give no stops')
