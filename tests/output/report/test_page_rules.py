"""What the page says of an operator's rules, and the figures that it leads with."""

import pytest


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def test_a_plan_with_no_room_for_traffic_is_warned_of(visit, village, village_plan):
    """Trip 1 has no time to spare. Trip 2 drives 600 s, and its 120 s to spare just cover 20% more."""
    page = visit(village, village_plan)
    assert texts(page, "#leading > div")[1:] == [
        "Miss their train if 10% slower 3 of 4 75% of the persons to a train",
        "Miss their train if 20% slower 3 of 4 75% of the persons to a train",
        "Driven empty 40% 4.0 of 10.0 km",
        "Persons a vehicle-hour 5.5 in 0.7 hours on duty",
    ]
    assert "10% longer, 3 of 4 persons would miss their train" in page.inner_text("#fragility")


def test_so_is_one_that_fails_only_in_heavy_traffic(visit, village, village_plan):
    """Trip 1 is 90 s late at 10% slower, which a shorter transfer now covers."""
    village["stations"][0]["transfer_seconds"] -= 90
    warning = visit(village, village_plan).inner_text("#fragility")
    assert "20% longer, 3 of 4 persons would miss their train" in warning


def test_spaces_breaks_and_the_buffer_are_shown(visit, ruled):
    instance, plan = ruled
    instance["requests"][3]["extra"] = {"phone": "07700 900123", "notes": "hard of hearing"}
    page = visit(instance, plan, width=360)
    assert "900123" not in page.content()
    assert "hard of hearing" not in page.content()
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    rules = texts(page, "#rules dl > div")
    assert {"Buffer before a train 1 min 30 s", "Longest ride 5 min 30 s to 15 min"} <= set(rules)
    assert "Room for bike 3 in each bus" in rules
    assert rules[-1].startswith("Breaks of bus 10 min within 16:00\N{EN DASH}16:30, 2 h within 17:30")

    page.fill("#search", "wheelchair")
    (rider,) = texts(page, "#riders tbody tr")
    assert rider.startswith("P1 wheelchair")
    assert rider.endswith("12.5 min 15.0 min 2.0 min")  # the wait has the buffer in it

    first, second = (bar.bounding_box() for bar in page.locator(".bar").all())
    split, short = (bar.bounding_box() for bar in page.locator(".track .break").all())
    minute = first["width"] / 22.5
    assert split["x"] - first["x"] == pytest.approx(30.5 * minute, abs=1)
    assert split["width"] == pytest.approx(120 * minute, abs=1)
    assert short["x"] == pytest.approx(second["x"] + second["width"], abs=1)

    page.locator(".trip-entry").nth(0).click()
    assert "wheelchair 1 of 1" in page.inner_text("#chosen header p")
    calls = texts(page, ".itinerary li")
    assert calls[0] == "16:00 Break At D, until 16:10, before the duty"
    assert calls[4].startswith("17:09 1 2 aboard, wheelchair Church Stands 1.5 min")
    assert calls[-1] == "17:30 Split shift At M, until 19:30"
    page.click("#next-trip")
    assert [call[:11] for call in texts(page, ".itinerary li")[-3:]] == [
        "19:40 Break",
        "19:55 E Ret",
        "20:30 Break",
    ]
