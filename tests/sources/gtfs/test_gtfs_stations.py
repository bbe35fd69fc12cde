"""Which station an id or a name means."""

import pytest
from small_feed import CALLS, TABLES, WEDNESDAY, lines, more, write_feed

from drt_engine._sources.gtfs.departures import departures, read_date
from drt_engine._sources.gtfs.feed import open_feed
from drt_engine._sources.gtfs.stations import Place, find_stations, road_stops


def feed_with(folder, *stops, trip="u", **changes):
    """The small feed with more stops, at which `trip` calls before it goes to End."""
    ids = [stop.split(",")[0] for stop in stops]
    calls = [f"{trip},,8:00:00,{stop},{k}" for k, stop in enumerate([*ids, "Z"])]
    tables = {"stops": more("stops", *stops), "stop_times": more("stop_times", *calls)}
    return open_feed(write_feed(folder, **tables | changes))


def find(text, *feeds):
    return find_stations(feeds, [text])[text]


@pytest.mark.parametrize(
    "text", ["Fórum Central", " FORUM  central", "forum-central", "door", "North door", "c"]
)
def test_a_station_is_the_same_however_it_is_asked_for(tmp_path, text):
    feed = feed_with(tmp_path)
    assert {find(text, feed)} == {find("C", feed)}
    assert find(text, feed).stop_ids == {"C", "C1", "C2", "door", "front"}


def test_a_platforms_id_means_that_platform_unless_it_is_the_only_one_in_use(tmp_path):
    both = feed_with(tmp_path / "both", stop_times=more("stop_times", "u,,8:00:00,C2,1", "u,,9:00:00,NA,2"))
    assert find("C1", both).stop_ids == find("front", both).stop_ids == {"C1", "front"}
    assert find("C1", feed_with(tmp_path / "one")).place.id == "C"


def test_an_id_wins_over_a_name(tmp_path):
    assert find("West", feed_with(tmp_path, "West,Elsewhere,1,11")).place.name == "Elsewhere"


def test_namesakes_close_together_are_one_station(tmp_path):
    feed = feed_with(tmp_path, "n,Mill,1.000,11", "s,MILL,1.002,11")
    station = find("mill", feed)
    assert (station.place, station.stop_ids) == (Place("n+s", "Mill", 1.001, 11), {"n", "s"})
    assert find("n+s", feed) == station
    assert find("n", feed).stop_ids == {"n"}


def test_namesakes_far_apart_are_listed(tmp_path):
    assert find("mill", feed_with(tmp_path, "n,Mill,1.00,11", "s,Mill,1.01,11")) == (
        '"mill" fits 2 stations; give one of the ids "n" ("Mill" at 1.0000, 11.0000) '
        'or "s" ("Mill" at 1.0100, 11.0000)'
    )


def test_rail_wins_over_bus_in_one_feed(tmp_path):
    feed = feed_with(tmp_path, "near,West,0,10.001", "far,Forum Central,1,11", trip="bus")
    assert find("West", feed) == find("NA", feed)
    assert find("Forum Central", feed) == find("C", feed)


def test_rail_wins_over_bus_across_feeds(tmp_path):
    rail = feed_with(tmp_path / "rail")
    buses = feed_with(
        tmp_path / "bus", "7,Church,1,11", routes=TABLES["routes"].replace("Coast,2", "Coast,700"), trip="bus"
    )
    found = find_stations([buses, rail], ["NA", "West", "7", "Church"])
    assert [station.feed for station in found.values()] == [rail, rail, rail, buses]
    progress = []
    listed = departures(found.values(), read_date(WEDNESDAY), progress.append)
    assert [[d.by_road for d in listed[found[text]]] for text in ("West", "Church")] == [[False], [True]]
    assert progress == [0.5, 1.0]


def test_a_station_in_two_rail_feeds_is_ambiguous(tmp_path):
    assert "leave out a feed" in find("C", feed_with(tmp_path / "a"), feed_with(tmp_path / "b"))


def test_dropped_zeros_match_if_only_one_id_fits(tmp_path):
    assert find("7", feed_with(tmp_path / "one")).place.id == "007"
    assert "fits 2 stations" in find("7", feed_with(tmp_path / "two", "07,Mill,1,11"))


def test_an_unknown_station_gets_the_nearest_names(tmp_path):
    feed = feed_with(tmp_path)
    assert find("Forum Centarl", feed).endswith('the nearest name is "Fórum Central"')
    assert find("qqq", feed).endswith("give a stop_id or stop_name of stops.txt")


@pytest.mark.parametrize("kind", [0, 1, 2, 3, 4, 11, 109, 200, 401, 704, 800, 900, 1000, 1501, 1502])
def test_road_stops_are_those_of_buses_coaches_shared_taxis_and_trams(tmp_path, kind):
    routes = lines("route_id,route_type", "r,2", f"b,{kind}")
    feed = feed_with(tmp_path, "a,Church,1,11", "lost,Nowhere,,", trip="bus", routes=routes)
    assert [place.id for place in road_stops(feed)] == (
        ["Z", "a"] if kind in (0, 3, 11, 200, 704, 800, 900, 1501) else []
    )


def test_stop_times_are_read_once(tmp_path):
    feed = feed_with(tmp_path)
    station = find("C", feed)
    (tmp_path / "stop_times.txt").write_text(CALLS)
    assert len(departures([station], read_date(WEDNESDAY))[station]) == 1
    assert feed.timezone == "Africa/Libreville"
