"""Choosing and searching in the village's page, whose trips carry João and Mei, and then Omar."""

import pytest

FIRST = {
    "panel": "bus 1, trip 1 of 2",
    "stops on the map": ["1", "2"],
    "routes": 1,
    "bars": ["bus 1, trip 1: 06:44\N{EN DASH}07:00, 3 persons to M"],
    "trains": ["07:02"],
    "riders": ["João", "Mei"],
}
SECOND = {
    "panel": "bus 1, trip 2 of 2",
    "stops on the map": ["1"],
    "routes": 1,
    "bars": ["bus 1, trip 2: 07:17\N{EN DASH}07:28, 1 person to M"],
    "trains": ["07:32"],
    "riders": ["Omar"],
}
NOTHING = {"panel": "Trips", "stops on the map": [], "routes": 0, "bars": [], "trains": [], "riders": []}


@pytest.fixture
def page(visit, mapped, village_plan):
    return visit(mapped, village_plan)


def highlighted(page):
    return {
        "panel": page.locator("#panel h2:visible").text_content().replace("\xa0", " "),
        "stops on the map": page.locator("#map .visit-number").all_text_contents(),
        "routes": page.locator("#map .chosen-route").count(),
        "bars": page.locator(".bar[aria-pressed=true]").evaluate_all("bars => bars.map(bar => bar.title)"),
        "trains": page.locator(".departure.chosen").all_text_contents(),
        "riders": page.locator("#riders tr.chosen button").all_text_contents(),
    }


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def click_map(page, x, y):
    """At a position in metres, worked out from where depot D (0, 0) and station M (4000, 0) are drawn."""
    left, level = centre(page.locator("#map .depot").first)
    right, _ = centre(page.locator("#map .station").first)
    scale = (right - left) / 4000
    page.mouse.click(left + x * scale, level - y * scale)


def listed(page):
    return page.locator("#riders tbody th > :first-child").all_text_contents()


def test_the_timeline_and_both_lists_highlight_a_trip_everywhere(page):
    assert highlighted(page) == NOTHING
    page.locator(".trip-entry").nth(1).click()
    assert highlighted(page) == SECOND
    page.locator(".bar").first.click()
    assert highlighted(page) == FIRST
    page.locator(".bar").first.click()
    assert highlighted(page) == NOTHING
    page.locator("#riders tr", has_text="Omar").click()
    assert highlighted(page) == SECOND
    page.click("#previous-trip")
    assert highlighted(page) == FIRST
    page.click("#all-trips")
    assert highlighted(page) == NOTHING


def test_a_route_a_stop_or_a_home_on_the_map_highlights_its_trip(page):
    """The clicks land only if x runs to the right and y upwards, at one scale."""
    for position, expected in [((3000, -750), SECOND), ((1000, 1500), FIRST), ((1600, -1500), SECOND)]:
        click_map(page, *position)
        assert highlighted(page) == expected
        click_map(page, 2500, 0)
        assert highlighted(page) == NOTHING


def test_a_stop_of_several_trips_asks_which(visit, mapped, village_plan):
    village_plan["trips"][1]["visits"][0]["stop"] = "A"
    page = visit(mapped, village_plan)
    click_map(page, 1000, 1500)
    page.locator(".calls button", has_text="07:22").click()
    assert highlighted(page) == SECOND


def test_a_map_that_was_dragged_away_can_be_fitted_again(page):
    page.locator(".trip-entry").first.click()
    stop = page.locator("#map .visit-number").first
    before = centre(stop)
    page.locator("#map").drag_to(page.locator(".leaflet-control-scale"))
    assert centre(stop) != before
    page.click(".recentre")
    assert centre(stop) == pytest.approx(before, abs=2)
    assert highlighted(page) == FIRST


def test_the_itinerary_gives_each_call(page):
    page.locator(".bar").first.click()
    calls = [" ".join(text.split()) for text in page.locator(".itinerary li").all_inner_texts()]
    assert calls == [
        "06:44 D Leaves the depot",
        "06:49 1 Church João · 2 persons · walks 1.0 min",
        "06:54 2 Praça Mei · walks 2.0 min",
        "07:00 M Arrives at the station",
        "07:02 T1 Train leaves 2.0 min after the arrival",
    ]
    assert page.inner_text("#chosen header p") == "3 persons · 3 of 4 seats · 6.0\xa0km · 16 min"


def test_bars_and_trains_share_one_scale(page):
    """The first trip takes 16 minutes and ends 2 before its train; the next train is 30 later."""
    bar = page.locator(".bar").first.bounding_box()
    first, second = (centre(train)[0] for train in page.locator(".departure .train").all())
    minute = (second - first) / 30
    assert bar["width"] == pytest.approx(16 * minute, abs=1)
    assert first - bar["x"] == pytest.approx(18 * minute, abs=1)


def test_an_unserved_rider_is_shown_with_the_reason(page):
    page.locator("#map .unserved").click()
    assert highlighted(page) == NOTHING | {"panel": "Choir", "riders": ["Choir"]}
    assert "Too large for any vehicle: it needs 9 seats" in page.inner_text("#chosen")


def test_the_keyboard_is_enough(page):
    page.locator(".trip-entry").first.focus()
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert highlighted(page) == SECOND
    assert page.evaluate("document.activeElement.id") == "all-trips"
    page.keyboard.press("Escape")
    assert highlighted(page) == NOTHING
    for key in ("Tab", "ArrowRight", "ArrowLeft", "Space"):  # one Tab leaves the list for the timeline
        page.keyboard.press(key)
    assert highlighted(page) == FIRST


def test_the_search_finds_any_booking_whatever_its_case_and_accents(page):
    expected = {
        "JOAO": ["João"],
        "praca": ["Mei"],
        "r3": ["Omar"],
        "07:02": ["João", "Mei"],
        "trip 2": ["Omar"],
        "church bus": ["João"],
        "not served": ["Choir"],
        "zoe": ["Zoë"],
        "rejected": ["Zoë"],
        ".*": [],
        "": ["João", "Mei", "Omar", "Choir", "Zoë"],
    }
    found = {}
    for query in expected:
        page.fill("#search", query)
        found[query] = listed(page)
    assert found == expected


def test_the_riders_narrow_to_the_chosen_trip(page):
    page.locator(".bar").first.click()
    page.check("#only-chosen input")
    assert listed(page) == ["João", "Mei"]
    page.locator(".bar").last.click()
    assert listed(page) == ["Omar"]
    assert page.inner_text("#found") == "1 of 5 bookings"
    page.keyboard.press("Escape")
    assert len(listed(page)) == 5


def test_a_phone_offers_the_way_back_to_the_map(visit, mapped, village_plan):
    page = visit(mapped, village_plan, width=360)
    page.locator("#unserved tbody tr").click()
    page.locator("#reminder", has_text="Choir").get_by_text("Show").click()
    page.locator("#reminder").wait_for(state="hidden")
    assert 0 < centre(page.locator("#map .halo"))[1] < 900
