"""The driver sheets, as text and in a browser."""

import re
import shutil
from html.parser import HTMLParser

import pytest

HOSTILE = '<script>alert(1)</script></title><img src=x onerror="alert(1)">$sheets \x1b[31m'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self._text = set(), []
        self.feed(html)
        self.text = " ".join("".join(self._text).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self._text.append(data)


def use_both_buses(village_plan):
    village_plan["trips"][1] |= {"number": 2, "origin": "D"}


def test_a_sheet_gives_times_stops_parties_seats_and_trains(exported, village):
    village["date"] = "2027-03-10"
    village["requests"][1] |= {"name": "Booking 2", "seats": 2}
    text = Page(exported().html).text
    assert "Wednesday 2027-03-10" in text
    assert "4 seats · 2 trips · 4 persons · 06:44 to 07:28" in text
    assert (
        "06:44:00 Leave D Trip 1 of 2 to M · 3 persons · 6.0 km "
        "06:49:00 Pick up Church A R1 2 persons 2 of 4 "
        "06:54:30 Pick up Praça B Booking 2 R2 1 person, 2 seats 4 of 4 "
        "07:00:00 Arrive M Train 07:02 T1 · 3 persons 07:17:30 Leave M Trip 2 of 2"
    ) in text
    assert "R4" not in text


def test_a_train_that_is_not_met_is_marked(exported, village):
    village["rules"]["sync"] = "none"
    village["requests"][2]["train"] = "T1"
    assert Page(exported().html).text.count("leaves before the arrival") == 1


def test_a_plan_without_trips_says_so(exported, village, village_plan):
    unserved = [{"request": row["id"], "reason": "no_room"} for row in village["requests"]]
    village_plan.update(trips=[], unserved=unserved)
    assert "This plan has no trips." in exported().html


def test_names_stay_text(exported, village):
    plain = Page(exported().html)
    village["name"] = HOSTILE
    for table in ("depots", "stops", "stations", "trains", "vehicles", "requests"):
        village[table][0]["name"] = HOSTILE
    files = exported()
    page = Page(files.html)
    assert page.tags == plain.tags
    assert HOSTILE.replace("\x1b", r"\x1b") in page.text
    assert files.features("stop")[0]["properties"]["name"] == HOSTILE
    for name in ("drivers.html", "riders.csv", "plan.geojson"):
        assert b"\x1b" not in (files.folder / name).read_bytes()


def test_chromium_prints_a_page_for_each_vehicle_and_loads_nothing(exported, village, village_plan):
    playwright = pytest.importorskip("playwright.sync_api")
    use_both_buses(village_plan)
    village["requests"][0]["name"] = HOSTILE
    address = (exported().folder / "drivers.html").as_uri()
    with playwright.sync_playwright() as driver:
        program = shutil.which(driver.chromium.executable_path) or shutil.which("chromium")
        if program is None:
            pytest.skip("Chromium is not installed")
        page = driver.chromium.launch(executable_path=program).new_page()
        events = []
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(address)
        assert page.locator("h1").all_inner_texts() == ["bus 1", "bus 2"]
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 2
    assert events == [address]
