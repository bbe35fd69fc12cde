"""A train is a train: what a booking gets from feeds that are written in less usual ways."""

import warnings

import pandas as pd
import pytest

import drt_engine

ALDER = "A,Alder,47,8.01,,"
PLATFORMS = "A1,Alder Platform 1,47,8.01,,", "A2,Alder Platform 2,47.0001,8.01,,"
OTHERS = "B,Birch,47.05,8.1,,", "C,Cedar,47.1,8.2,,", "W,Willow,47,7.9,,"


def table(header, *rows):
    return pd.DataFrame([row.split(",") for row in rows], columns=header.split(","))


def feed_of(trips, stops=(ALDER,), block="", **tables):
    """A trip is its route and its calls, as in "rail A@07:30 B@07:40!", where "!" lets nobody off."""
    calls = [
        f"{trip},{call.rstrip('!').replace('@', ',')},{order},{int(call.endswith('!'))}"
        for trip, text in trips.items()
        for order, call in enumerate(text.split()[1:])
    ]
    return {
        "stops": table("stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station", *stops, *OTHERS),
        "routes": table(
            "route_id,route_short_name,route_type", "rail,R1,2", "bus,7,3", "714,X,714", "sev,SEV R1,3"
        ),
        "trips": table(
            "trip_id,route_id,service_id,block_id",
            *(f"{k},{v.split()[0]},all,{block}" for k, v in trips.items()),
        ),
        "calendar_dates": table("service_id,date,exception_type", "all,20270310,1", "all,20270311,1"),
        "stop_times": table("trip_id,stop_id,departure_time,stop_sequence,drop_off_type", *calls),
    } | tables


def book(feed, *bookings, shift="06:00,10:00"):
    """For each "station,train,toward" its train's station, id and line, or the cause; and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = drt_engine.build(
            bookings=table(
                "id,lat,lon,station,train,toward", *(f"r{k},47,8.0026,{b}" for k, b in enumerate(bookings))
            ),
            fleet=table("id,seats,depot_lat,depot_lon,shift_start,shift_end", f"van,8,47,8,{shift}"),
            stops=table("id,lat,lon", "S,47,8.0025"),
            gtfs=feed,
            date="2027-03-10",
        )
    trains = {train.id: f"{train.station} {train.id} {train.line}" for train in instance.trains}
    found = [trains[request.train] for request in instance.requests] + [r.cause for r in instance.rejected]
    return found, "\n".join(str(warning.message) for warning in caught)


TWO_PLATFORMS = {"t1": "rail A1@07:30 B@07:40", "t2": "rail A2@07:45 C@07:55"}


@pytest.mark.parametrize(
    "name",
    [
        "Alder Platform {}",
        "Alder, Gleis {}",
        "Alder (voie {})",
        "Alder - Bin. {}",
        "Alder{}站台",
        "Alder Station",
    ],
)
def test_platforms_win_over_a_bus_stop_with_the_stations_name(name):
    stops = "A1,,47,8.01,,", "A2,,47.0001,8.01,,", "V,Alder,47.012,8,,"
    feed = feed_of(TWO_PLATFORMS | {"b": "bus V@07:30 W@07:35"}, stops)
    feed["stops"].loc[:1, "stop_name"] = name.format(1), name.format(2)
    found, _ = book(feed, "Alder,07:30,", "Alder,07:45,")
    assert found == ["A1+A2 T0730 Birch", "A1+A2 T0745 Cedar"]


def test_platforms_without_a_parent_are_one_place_however_they_are_named():
    feed = feed_of(TWO_PLATFORMS, PLATFORMS)
    found, _ = book(feed, "Alder Platform 1,07:30,", "Alder Platform 2,07:45,", "A2+A1,07:30,", "A1+B,07:30,")
    assert found[:3] == ["A1+A2 T0730 Birch", "A1+A2 T0745 Cedar", "A1+A2 T0730 Birch"]
    assert 'no station has the id or name "A1+B"' in found[3]


@pytest.mark.parametrize("station", ["Alder", "A"])
def test_a_platform_that_omits_its_parent_still_belongs_to_it(station):
    stops = "A,Alder,47,8.01,1,", "A1,Alder,47,8.01,0,A", "A2,Alder,47.0001,8.01,0,"
    found, _ = book(feed_of(TWO_PLATFORMS, stops), f"{station},07:30,", f"{station},07:45,")
    assert found == ["A T0730 Birch", "A T0745 Cedar"]


def test_a_bus_that_is_taken_for_the_train_is_named():
    found, notes = book(feed_of({"b": "bus A@07:30 B@07:40"}), "Alder,07:30,")
    assert found == ["A T0730 Birch"]
    assert 'only buses leave Alder [A] on this day, such as route "7"' in notes


@pytest.mark.parametrize("route", ["714", "sev"])
@pytest.mark.parametrize(("stop", "station"), [("A", "A"), ("F", "A+F")])
def test_a_replacement_bus_is_a_train_and_a_town_bus_is_not(route, stop, station):
    trips = {"x": f"{route} {stop}@07:30 B@07:55", "t": "rail A@21:30 B@21:40", "b": "bus A@08:00 W@08:10"}
    found, notes = book(feed_of(trips, (ALDER, "F,Alder,47.0005,8.01,,")), "Alder,07:30,", "Alder,08:00,")
    assert found[0] == f"{station} T0730 Birch"
    assert "no train leaves" in found[1]
    assert "only buses" not in notes


def test_the_next_service_days_first_train_belongs_to_the_night():
    feed = feed_of({"n": "rail A@00:20 B@00:30", "m": "rail A@05:30 B@05:40"})
    found, _ = book(feed, "A,00:20,", "A,24:20,", "A,2027-03-11 00:20,", shift="22:00,02:00")
    assert found == ["A T2420 Birch"] * 3
    assert book(feed, "A,05:30,", shift="22:00,06:00")[0] == ["A T2930 Birch"]
    assert book(feed, "A,05:30,", shift="05:00,10:00")[0] == ["A T0530 Birch"]


def test_a_morning_booking_never_gets_tomorrows_train():
    feed = feed_of({"t": "rail A@07:30 B@07:40", "tomorrow": "rail A@08:00 B@08:10"})
    feed["trips"].loc[1, "service_id"] = "next"
    feed["calendar_dates"].loc[2] = "next", "20270311", "1"
    assert "no train leaves Alder at 08:00" in book(feed, "A,08:00,", "A,00:20,", "A,07:30,")[0][1]


@pytest.mark.parametrize(("stops", "first", "second"), [((ALDER,), "A", "A"), (PLATFORMS, "A1", "A2")])
def test_an_arrival_that_is_written_as_a_call_of_its_own_is_no_train(stops, first, second):
    trips = {
        "on": f"rail C@07:00 {first}@07:20 {second}@07:30 B@07:40",
        "ends": f"rail C@08:00 {first}@08:20 {second}@08:22",
    }
    assert drt_engine.trains(feed_of(trips, stops), "Alder", "2027-03-10").departure.tolist() == ["07:30:00"]


def test_a_train_at_a_headway_is_only_an_estimate():
    headways = table("trip_id,start_time,end_time,headway_secs", "t,07:00:00,08:00:00,900")
    found, notes = book(feed_of({"t": "rail A@07:00 B@07:10"}, frequencies=headways), "A,07:30,")
    assert found == ["A T0730 Birch"]
    assert 'route "R1" runs at a headway' in notes


def test_toward_is_a_stop_where_riders_may_alight():
    trips = {
        "fast": "rail A@07:30 B@07:36! C@08:30",
        "slow": "rail A@08:00 B@08:10",
        "w": "rail A@07:30 W@07:40",
    }
    found, _ = book(feed_of(trips), "A,07:30,Cedar", "A,08:00,Birch", "A,07:30,Birch", "A,07:30,")
    assert found[:2] == ["A T0730 Birch", "A T0800 Birch"]
    assert 'stops at "Birch" only to pick up' in found[2]
    assert found[3].endswith('say which, with "Cedar" or "Willow"')


@pytest.mark.parametrize(
    ("onward", "block", "transfer", "accepted"),
    [
        ("B@07:42 C@07:55", "", "4", True),
        ("B@07:42 C@07:55", "k", "", True),
        ("B@07:42 C@07:55", "", "", False),
        ("B@07:42 C@07:55", "k", "5", False),
        ("B@09:00 C@09:15", "k", "", False),
        ("B@07:42 A@07:52 C@08:00", "k", "", False),
    ],
    ids=["in seat", "block", "another train", "all alight", "long wait", "turns back"],
)
def test_toward_may_lie_on_the_trip_that_the_train_goes_on_as(onward, block, transfer, accepted):
    links = table("from_trip_id,to_trip_id,transfer_type", f"p,q,{transfer}")
    feed = feed_of({"p": "rail A@07:30 B@07:40", "q": f"rail {onward}"}, block=block, transfers=links)
    assert (book(feed, "A,07:30,Birch", "A,07:30,Cedar")[0] == ["A T0730 Birch"] * 2) == accepted


@pytest.mark.parametrize(
    ("leaves", "written", "shift"), [("31:10", "07:10", "05:00,10:00"), ("00:20", "00:20", "22:00,02:00")]
)
def test_a_train_a_day_away_from_the_shift_is_not_the_one_meant(leaves, written, shift):
    feed = feed_of({"t": f"rail A@{leaves} B@{leaves}"})
    feed["calendar_dates"] = feed["calendar_dates"][:1]
    assert "no train leaves" in book(feed, f"A,{written},", shift=shift)[0][0]
