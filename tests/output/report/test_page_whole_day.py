"""The page of a day with rides home, a hold and a return. Every leg takes 5 minutes and is 2 km long."""

import pytest

import drt_engine

DASH = "\N{EN DASH}"


@pytest.fixture
def day(mapped):
    """João rides in the morning. Mei and the choir come home as Omar leaves, and Zoë comes home last."""
    mapped["trains"] = [
        {"id": "T1", "station": "M", "departure": "07:02"},
        {"id": "T2", "station": "M", "arrival": "17:00"},
        {"id": "T3", "station": "M", "arrival": "17:25", "departure": "17:26"},
    ]
    joao, mei, omar, choir = mapped["requests"]
    home = {"direction": "from_station"}
    mapped["requests"] = [
        joao,
        mei | home | {"train": "T2", "stops": {"A": 120}},
        omar | {"train": "T3", "persons": 2, "stops": {"B": 0}},
        choir | home | {"train": "T2", "persons": 3, "stops": {"B": 0}},
        {"id": "R6", "name": "Zoë", "train": "T3", "stops": {"C": 0}} | home,
    ]
    mapped["vehicles"][0] |= {"shift": ["06:00", "19:00"], "end_depot": "E"}
    mapped["rules"]["max_hold_seconds"] = 180
    return mapped | {"rejected": []}


@pytest.fixture
def day_plan():
    def trip(origin, departure, visits, arrival, **ends):
        calls = [{"stop": stop, "time": time, "requests": riders} for stop, time, *riders in visits]
        times = {"departure": departure, "arrival": arrival}
        return {"vehicle": "bus", "number": 1, "origin": origin, "visits": calls} | times | ends

    mixed = [("A", "17:08", "R2"), ("B", "17:15:30", "R3", "R4")]
    back = {"origin": "C", "departure": "17:32:30", "depot": "E", "arrival": "17:37:30"}
    return {
        "format": "drt-plan/1",
        "cost": 140.0,
        "trips": [
            trip("D", "06:49:30", [("A", "06:54:30", "R1")], "07:00", station="M"),
            trip("M", "17:03", mixed, "17:21", station="M", boarding={"station": "M", "time": "17:03"}),
            trip(
                "M", "17:27", [("C", "17:32", "R6")], "17:32:30", boarding={"station": "M", "time": "17:27"}
            ),
        ],
        "returns": [{"vehicle": "bus", "number": 1} | back],
        "unserved": [],
    }


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def test_the_figures_and_riders_tell_the_directions_apart(visit, day, day_plan):
    """Rides are 2 x 5.5, 5, 2 x 5.5, 3 x 12.5 and 5 minutes; waits 1, 2 x 3 and 3 x 1; walks 2 x 1 and 2."""
    page = visit(day, day_plan)
    assert texts(page, "#violations li") == []
    assert texts(page, "#leading > div")[0] == "Persons served 9 of 9 4 to the station, 5 from it"
    assert texts(page, "#figures > div")[:-1] == [
        "Persons not served 0 0 requests",
        "Average journey 9.3 min walk 0.4, ride 7.7, wait 1.1",
        "Vehicles used 1 of 2 3 trips, 3.0 persons a trip",
        "Distance driven 14.0 km in 37 min; returns 2.0 km",
        "Holds 1 2.0 min in all",
    ]
    assert texts(page, "#riders tr.served")[1:3] == [
        "Mei R2 1 ↓ From the station Church 17:03 17:08 bus 1, trip 2 "
        "arrives 17:00 · T2 2.0 min 5.0 min 1.0 min",
        "Omar R3 2 ↑ To the station Praça 17:15 17:21 bus 1, trip 2 "
        "leaves 17:26 · T3 0.0 min 5.5 min 3.0 min",
    ]
    assert page.locator("#riders thead th").count() == 11
    page.fill("#search", "from the station")
    assert texts(page, "#riders tbody button") == ["Mei", "Choir", "Zoë"]


def test_a_mixed_trip_gives_who_gets_off_and_on_with_the_load_and_the_hold(visit, day, day_plan):
    """Six persons use the four seats, as the choir leaves before Omar boards."""
    page = visit(day, day_plan)
    assert texts(page, ".trip-entry small")[1] == "↓4 from the 17:00 · ↑2 for the 17:26 · 2 stops"
    page.locator(".trip-entry").nth(1).click()
    assert texts(page, "#chosen header p") == ["6 persons · up to 4 of 4 seats · 6.0 km · 18 min"]
    assert texts(page, ".itinerary li") == [
        "17:00 T2 Train arrives 3.0 min before the boarding",
        "17:03 4 aboard M Waits for the 17:00 train 4 get on Mei Choir · 3 persons",
        "17:08 1 3 aboard Church 1 gets off Mei · walks 2.0 min",
        "17:15 2 2 aboard Praça Holds 2.0 min, from 17:13 "
        "3 get off Choir · 3 persons 2 get on Omar · 2 persons",
        "17:21 M Arrives at the station 2 get off Omar · 2 persons",
        "17:26 T3 Train leaves 5.0 min after the arrival",
    ]
    assert texts(page, ".departure.chosen") == ["17:26", "17:00"]
    assert page.locator(".chosen-return").count() == 0


def test_the_return_follows_a_last_trip_that_ends_at_a_stop(visit, day, day_plan):
    page = visit(day, day_plan)
    assert page.get_attribute(".track .return", "title") == f"bus 1, return to E: 17:32{DASH}17:37"
    page.click(".track .return")
    assert texts(page, ".itinerary li")[-2:] == [
        "17:32 1 0 aboard C 1 gets off Zoë The trip ends here",
        "17:37 E Returns to the depot: leaves 17:32, 2.0 km",
    ]
    assert texts(page, ".departure.chosen") == ["17:25"]
    assert page.locator(".chosen-return").count() == 1


def test_the_timeline_draws_holds_and_awaited_trains_to_scale(visit, day, day_plan):
    page = visit(day, day_plan)
    assert texts(page, ".stretch") == ["↑2", "↓4 ↑2", "↓1"]
    bar = page.locator(".bar").nth(1).bounding_box()
    minute = bar["width"] / 18
    for selector, start, length in [(".bar .hold", 10.5, 2), (".from-train", -3, 3)]:
        box = page.locator(selector).first.bounding_box()
        assert (box["x"] - bar["x"], box["width"]) == pytest.approx((start * minute, length * minute), abs=1)


def test_a_mixed_trip_is_pale_between_its_last_drop_off_and_its_first_pickup(visit, day, day_plan):
    day["requests"][3]["stops"] = {"A": 0}
    first, second = day_plan["trips"][1]["visits"]
    first["requests"], second["requests"] = ["R2", "R4"], ["R3"]
    assert texts(visit(day, day_plan), ".stretch") == ["↑2", "↓4", "↑2", "↓1"]


def test_a_long_day_fits_the_screen_or_shows_one_hour(visit, day, day_plan):
    page = visit(day, day_plan)
    frame = page.locator("#timeline .scroller")

    def hidden_width():
        return frame.evaluate("node => node.scrollWidth - node.clientWidth")

    def drawn():
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return page.locator(".leaflet-overview-pane canvas").evaluate(
            """canvas => {  // A copy, as Chromium complains of a canvas that is read twice.
                const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
                copy.drawImage(canvas, 0, 0);
                return copy.getImageData(0, 0, canvas.width, canvas.height).data.filter(Boolean).length;
            }"""
        )

    assert texts(page, "#hour option") == [
        "Whole day",
        *(f"{hour:02}:00{DASH}{hour + 1:02}:00" for hour in (6, 7, 17)),
    ]
    whole = drawn()
    page.select_option("#hour", index=3)
    assert 0 < drawn() < whole
    assert 0 < page.locator(".bar").last.bounding_box()["x"] < 1280

    page.check("#whole-day input")
    assert hidden_width() == 0
    page.locator(".bar").nth(1).click()
    assert hidden_width() > 0
    assert 0 < page.locator(".bar").nth(1).bounding_box()["x"] < 1280


def test_a_morning_shows_nothing_of_the_whole_day(visit, mapped, village_plan):
    page = visit(mapped, village_plan)
    assert page.locator("[data-needs], #hour:visible, #whole-day:visible").count() == 0


def test_an_invalid_day_is_drawn_and_fits_a_phone(visit, day, day_plan):
    """Riders lack their boarding, a return has no trip, and Zoë is left out."""
    del day_plan["trips"][1]["boarding"]
    day_plan["trips"][2]["visits"] = []
    day_plan["returns"].append(day_plan["returns"][0] | {"number": 2})
    day_plan["unserved"] = [{"request": "R6", "reason": "unreachable"}]
    page = visit(day, day_plan, width=320)
    assert "not valid" in page.inner_text("#violations h2")
    assert "No road from the station" in page.inner_text("#unserved")
    page.locator(".trip-entry").first.click()
    for _ in day_plan["trips"]:
        page.click("#next-trip")
        assert not {"NaN", "undefined", "null"} & set(page.inner_text("body").replace(":", " ").split())
        assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_the_title_names_both_directions(day, day_plan, tmp_path):
    day["stations"][0]["name"] = "Mid"
    drt_engine.report(day | {"name": None}, day_plan, tmp_path / "page.html")
    assert "<title>Feeder buses to and from Mid</title>" in (tmp_path / "page.html").read_text(
        encoding="utf-8"
    )
