"""Operators' feeds, against departures that two other libraries agree on."""

import csv

import pytest

from drt_engine import InputError, trains
from drt_engine._base.clock import format_time
from drt_engine._sources.gtfs.departures import departures, read_date
from drt_engine._sources.gtfs.feed import open_feed
from drt_engine._sources.gtfs.stations import find_stations, road_stops


@pytest.mark.parametrize("name", ["caltrain", "nested", "nyc-subway", "region-nord", "sao-paulo"])
def test_departures_match_the_expected_ones(shared, name):
    with shared("gtfs/expected.csv").open(encoding="utf-8") as file:
        cases = [case for case in csv.DictReader(file) if case["feed"] == f"{name}.zip"]
    assert cases
    feed = open_feed(shared(f"gtfs/{name}.zip"))
    for case in cases:
        (station,) = find_stations([feed], [case["station"]]).values()
        times = [format_time(d.seconds) for d in departures([station], read_date(case["date"]))[station]]
        assert [time for time in times if "06:00:00" <= time <= "22:00:00"] == case["departures"].split()


def test_names_in_other_scripts_and_code_pages_are_read(shared):
    assert open_feed(shared("gtfs/israel.zip")).stops.places[0].name == "ויצמן/הרצל"
    assert open_feed(shared("gtfs/region-nord.zip")).stops.places[0].name == "Olsøya"


def test_a_feed_of_empty_files_is_refused(shared):
    with pytest.raises(InputError, match=r"stops\.txt: is empty"):
        open_feed(shared("gtfs/empty.zip"))


@pytest.mark.parametrize(
    ("feed", "station", "date", "counts"),
    [
        ("porto/gtfs_rail.zip", "forum maia", "2025-10-15", {"Parque Maia": 10, "Zona Indústrial": 7}),
        ("milan/gtfs.zip", "Abbiategrasso", "2014-10-22", {"FAMAGOSTA": 23}),
        ("porto_alegre/gtfs_rail.zip", "MR", "2019-05-15", {"ESTACAO RODOVIARIA": 19}),
    ],
)
def test_the_cities_morning_trains_are_as_their_notes_count_them(shared, feed, station, date, counts):
    table = trains(shared(f"cities/{feed}"), station, date)
    morning = table[(table.departure >= "07:00:00") & (table.departure < "09:00:00")]
    assert morning.next_stop.value_counts().to_dict() == counts


def test_a_bus_feed_gives_its_stops(shared):
    assert len(road_stops(open_feed(shared("cities/porto_alegre/gtfs_bus.zip")))) == 3986
