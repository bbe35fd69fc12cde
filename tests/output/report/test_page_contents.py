"""What the page shows in a browser, for ordinary and for awkward instances."""

import pytest

import drt_engine

HOSTILE = (
    "</script><!--<script><img src=x onerror=console.error(1)></title>&amp; $facts ${script} \"'\\ \u2028"
)


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def overflow(page):
    """Pixels by which the page, or a table in it, is wider than the screen allows."""
    return max(
        page.locator("html, .card, #panel .scroller, .scroller:has(table)").evaluate_all(
            "nodes => nodes.map(node => node.scrollWidth - node.clientWidth)"
        )
    )


def rename_everything(instance, plan, name):
    instance["name"] = name
    for table in ("depots", "stops", "stations", "trains", "vehicles", "requests", "rejected"):
        for row in instance[table]:
            row["name"] = name
    instance["rejected"][0]["cause"] = name
    plan["unserved"][0].update(reason=name, detail=name)


def test_the_figures_and_tables_are_those_of_the_plan(visit, mapped, village_plan):
    """Four persons walk 4 minutes in all, ride 22 + 5.5 + 5.5 and wait 2; five legs make 10 km."""
    page = visit(mapped, village_plan)
    assert page.title() == "village"
    assert page.inner_text("#day") == "Wednesday 10 March 2027 · times in Europe/Lisbon"
    assert texts(page, "#leading > div")[0] == "Persons served 4 of 13 3 of 4 requests"
    assert texts(page, "#figures > div") == [
        "Persons not served 9 1 request",
        "Bookings rejected 1 not in the other figures",
        "Average journey 9.8 min walk 1.0, ride 8.2, wait 0.5",
        "Vehicles used 1 of 2 2 trips, 2.0 persons a trip",
        "Distance driven 10.0 km in 26 min",
        "Cost score 82.2 points not money; lower is better",
    ]
    assert (
        texts(page, "#riders tr.served")[2]
        == "Omar R3 1 C 07:22 bus 1, trip 2 07:32 · T2 0.0 min 5.5 min 2.0 min"
    )
    assert texts(page, "#unserved tbody tr") == [
        "Choir R4 9 08:02 · T3 Too large for any vehicle: it needs 9 seats, but the largest vehicle has 4"
    ]
    assert texts(page, "#rejected tbody tr") == ["Zoë R5 6 no train leaves at 07:41"]
    assert texts(page, ".notice, #violations:visible") == []
    assert "OpenStreetMap" not in page.inner_text("body")
    assert "Leaflet 1.9.4" in page.inner_text("footer")


def test_the_town_is_drawn_on_its_streets_with_their_credit(visit, town_plan):
    page = visit(town_plan.instance, town_plan)
    assert "OpenStreetMap contributors" in page.inner_text(".leaflet-control-attribution")
    assert "OpenStreetMap contributors" in page.inner_text("footer")
    assert page.locator(".leaflet-base-pane canvas").evaluate(
        "canvas => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"
    )
    assert page.locator(".bar").count() == len(town_plan.trips)
    page.locator(".bar").first.click()
    corners = page.get_attribute(".chosen-route", "d").count("L")
    assert corners > page.locator("#map .visit-number").count() + 3


def test_latitude_runs_up_and_a_speed_model_is_called_an_estimate(visit, mapped, village_plan):
    """The village lies across the 180th meridian, with depot D to its west and station N to its east."""
    for table in ("depots", "stops", "stations", "requests"):
        for row in mapped[table]:
            row["lat"], row["lon"] = row.pop("y") / 1e5 - 17, (row.pop("x") / 1e5 + 359.98) % 360 - 180
    page = visit(mapped | {"travel": {"speed_kmh": 25}}, village_plan)
    depot, station = (
        page.locator("#map .depot").first.bounding_box(),
        page.locator("#map .station").last.bounding_box(),
    )
    assert (station["x"] - depot["x"]) / (depot["y"] - station["y"]) == pytest.approx(1.9, abs=0.1)
    (notice,) = texts(page, ".notice")
    assert "estimate" in notice
    assert "25 km/h" in notice


def test_without_coordinates_all_but_the_map_works(visit, village, village_plan):
    page = visit(village, village_plan)
    assert not page.is_visible("#map")
    assert texts(page, ".notice") == ["There is no map, as the places have no coordinates."]
    page.locator(".bar").last.click()
    assert texts(page, "#riders tr.chosen th") == ["R3"]
    assert not page.is_visible("#rejected")


def test_a_trip_through_a_stop_without_a_position_is_only_off_the_map(visit, mapped, village_plan):
    del mapped["stops"][0]["x"], mapped["stops"][0]["y"]
    page = visit(mapped, village_plan)
    assert texts(page, ".notice") == ["Not on the map, for want of a place's position: 1 trip."]
    page.locator(".bar").first.click()
    assert texts(page, "#map .visit-number") == ["2"]


def test_a_plan_without_trips(visit, mapped):
    unserved = [{"request": row["id"], "reason": "no_room"} for row in mapped["requests"]]
    page = visit(mapped, {"format": "drt-plan/1", "cost": 0, "trips": [], "unserved": unserved})
    assert page.locator("#map .unserved").count() == 4
    assert page.inner_text("#unserved header p") == "4 requests, 13 persons"
    assert not page.is_visible("#timeline")
    assert "NaN" not in page.inner_text("body")


def test_an_invalid_plan_is_shown_under_its_violations(visit, mapped, village_plan):
    village_plan["trips"][1]["arrival"] = "24:15:00"
    village_plan["trips"].append(village_plan["trips"][0] | {"number": 7, "visits": []})
    village_plan["unserved"] = []
    violations = drt_engine.check(mapped, village_plan).violations
    page = visit(mapped, village_plan)
    assert page.inner_text("#violations h2") == f"This plan is not valid: {len(violations)} violations"
    assert [text.removesuffix(" Show the trip") for text in texts(page, "#violations li")] == [
        violation.message for violation in violations
    ]
    assert "the plan does not mention this request" in page.inner_text("#unserved")
    page.locator("#violations li", has_text="24:15").first.get_by_role("button").click()
    assert texts(page, ".itinerary time") == ["07:17", "07:22", "24:15", "07:32"]
    assert "fall on the next day" in page.inner_text("footer")


def test_markup_in_names_stays_text(visit, mapped, village_plan):
    rename_everything(mapped, village_plan, HOSTILE)
    page = visit(mapped, village_plan)
    assert page.text_content("h1") == HOSTILE.replace("\u2028", "\\u2028")
    assert page.locator(".station-name").first.text_content() == HOSTILE
    page.locator(".bar").first.click()
    for selector in (".visit-number", ".chosen-home", ".depot", ".unserved"):
        page.locator(f"#map {selector}").first.dispatch_event("mouseover")
        assert HOSTILE in page.locator(".tip").last.text_content()
    for selector in (
        "#chosen h2",
        ".itinerary",
        ".lane",
        "#riders tbody",
        "#unserved .wide",
        "#rejected .wide",
    ):
        assert HOSTILE in page.text_content(selector)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 3)


def test_the_policy_lets_no_other_script_run(browser, village, village_plan, tmp_path):
    path = tmp_path / "report.html"
    drt_engine.report(village, village_plan, path)
    stowaway = "<script>document.title = 'ran'</script></body>"
    path.write_text(path.read_text(encoding="utf-8").replace("</body>", stowaway), encoding="utf-8")
    with browser.new_page(offline=True) as page:
        page.goto(path.as_uri())
        assert (page.title(), page.locator(".bar").count()) == ("village", 2)


@pytest.mark.parametrize(
    "name", ["Ana", "W" * 300, "محطة القطار المركزية " * 9], ids=["short", "long", "arabic"]
)
def test_nothing_overflows_a_phone(visit, mapped, village_plan, name):
    rename_everything(mapped, village_plan, name)
    page = visit(mapped, village_plan, width=320)
    assert overflow(page) == 0
    page.locator("#riders tr.served").first.click()
    assert overflow(page) == 0


def test_a_thousand_requests_at_many_stations_can_all_be_reached_and_printed(visit):
    instance = drt_engine.generate(1000, stations=14)
    plan = drt_engine.solve(instance, iterations=100, workers=1)
    page = visit(instance, plan)
    rows = page.locator("#riders tbody tr")
    assert (page.locator(".bar").count(), page.locator(".row.trains").count()) == (len(plan.trips), 14)
    assert rows.count() == 200
    page.click("#more")
    assert rows.count() == 400

    page.fill("#search", instance.requests[-1].id)
    rows.click()
    page.fill("#search", "")
    bar, frame = (page.locator(part).bounding_box() for part in (".bar[aria-pressed=true]", "#timeline"))
    assert frame["y"] < bar["y"] < frame["y"] + frame["height"]

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert rows.count() == 1000
    assert page.locator("#riders").bounding_box()["height"] > 1000 * 15
