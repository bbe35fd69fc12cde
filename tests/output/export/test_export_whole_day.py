"""The export of a plan with rides home, a hold and a return."""

import datetime
import re

import pytest
from support.evening import evening


@pytest.fixture
def day(village):
    return evening(village)


def text_of(html):
    return " ".join(re.sub("<[^>]*>", "", html.partition("<body>")[2]).split())


def test_a_sheet_follows_the_load_from_the_train_to_the_depot(exported, day):
    text = text_of(exported(*day).html)
    assert "4 seats · 2 trips · 5 persons · 16:59 to 17:45" in text
    assert text.endswith(
        "16:59:30 Leave D Trip 1 of 2 from M and back · 4 persons · 8.0 km "
        "17:04:30 Pick up M Meet train 17:02 A1 · 3 persons H1 2 persons H2 1 person, 2 seats 4 of 4 "
        "17:09:30 Drop off Church A H1 2 persons 2 of 4 "
        "17:09:30 Pick up Church A P1 3 of 4 "
        "17:15:00 Hold Praça B Wait until 17:16:30 1 min 30 s "
        "17:16:30 Drop off Praça B H2 1 person, 2 seats 1 of 4 "
        "17:22:00 Arrive M Train 17:24 T1 · 1 person "
        "17:34:00 Pick up M Trip 2 of 2 from M · 1 person · 2.0 km Meet train 17:32 A2 · 1 person H3 1 of 4 "
        "17:39:00 Drop off C H3 0 of 4 "
        "17:39:30 Leave C Return to E · empty · 2.0 km "
        "17:44:30 Arrive E End of duty"
    )


def test_a_train_that_comes_too_late_is_marked(exported, day, village):
    village["rules"]["sync"] = "none"
    village["requests"][0]["train"] = "A2"
    assert exported(*day).html.count("arrives after the bus has left") == 1


def test_names_stay_text(exported, day, village):
    for table in ("depots", "stops", "stations", "trains", "requests"):
        for row in village[table]:
            row["name"] = "<img>\x1b"
    html = exported(*day).html
    assert "<img>" not in html
    assert "\x1b" not in html
    assert r"&lt;img&gt;\x1b" in html


def test_a_rider_is_at_the_bus_early_and_home_no_later_than_told(exported, day):
    """The bus leaves at 17:04:30 and sets H1 down at 17:09:30, 61 s from home."""
    files = exported(*day)
    home, out = files.riders[0], files.riders[3]
    homeward = ["train_arrival", "boarding", "drop_off", "home_at"]
    outward = ["leave_home_at", "pickup", "arrival", "train_departure"]
    assert list(home)[-5:] == ["direction", *homeward]
    assert [home[key] for key in homeward + outward] == ["17:02", "17:04", "17:10", "17:12", "", "", "", ""]
    assert [out[key] for key in homeward + outward] == ["", "", "", "", "17:08", "17:09", "17:22", "17:24"]
    assert files.cell(0, "home_at").value == datetime.timedelta(hours=17, minutes=12)


def test_a_column_of_the_users_is_renamed_only_where_it_clashes(exported, village):
    village["requests"][0]["extra"] = {"boarding": "front door"}
    assert exported().riders[0]["boarding"] == "front door"
    day = evening(village)
    village["requests"][0]["extra"] = {"boarding": "front door"}
    assert exported(*day).riders[0]["extra_boarding"] == "front door"


def test_the_geojson_follows_boardings_walks_home_and_the_return(exported, day, village):
    rows = [*village["depots"], *village["stops"], *village["stations"], village["requests"][0]]
    for k, row in enumerate(rows):
        row.update(lat=50, lon=k)
    files = exported(*day)

    def ways(kind):
        return [
            [rows[round(lon)]["id"] for lon, _ in f["geometry"]["coordinates"]] for f in files.features(kind)
        ]

    def values(kind, *keys):
        return [[feature["properties"][key] for key in keys] for feature in files.features(kind)]

    assert ways("route") == [list("DMABM"), list("MC")]
    assert (ways("return"), ways("walk")) == ([list("CE")], [["A", "H1"]])
    assert values("route", "boarding", "boarding_trains", "holds", "station") == [
        ["17:04:30", ["A1"], [0, 90], "M"],
        ["17:34:00", ["A2"], [0], None],
    ]
    assert values("walk", "pickup", "drop_off") == [[None, "17:09:30"]]
    assert values("stop", "persons_off", "persons_on", "hold_seconds") == [[2, 1, 0], [1, 0, 90], [1, 0, 0]]


def test_a_morning_has_none_of_it(exported):
    files = exported()
    assert list(files.riders[0])[-1] == "detail"
    assert list(files.features("route")[0]["properties"])[-1] == "metres"
    assert list(files.features("stop")[0]["properties"])[-1] == "persons"
