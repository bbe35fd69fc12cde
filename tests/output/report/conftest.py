"""A real browser, and instances to show in it."""

import os
import shutil
import warnings

import pytest

import drt_engine

# Far enough apart that a click on one leg cannot hit another.
POSITIONS = {
    "D": (0, 0),
    "E": (0, 2000),
    "A": (1000, 1500),
    "B": (2500, 1500),
    "C": (2000, -1500),
    "M": (4000, 0),
    "N": (4000, 2000),
    "R1": (1000, 1900),
    "R2": (2500, 1900),
    "R3": (1600, -1500),
    "R4": (400, -1000),
}


@pytest.fixture(scope="module")  # Playwright's event loop must not outlive these tests
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        give_up = pytest.fail if os.environ.get("REQUIRE_CHROMIUM") else pytest.skip
        give_up("Chromium is not on PATH, and CHROMIUM does not name it")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report. The test fails if the page logs anything or asks for anything but itself."""
    pages, trouble = [], []

    def open_report(instance, plan, width=1280):
        path = tmp_path / f"report-{len(pages)}.html"
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            drt_engine.report(instance, plan, path)
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        pages.append(page)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_report
    for page in pages:
        page.close()
    assert trouble == []


@pytest.fixture
def mapped(village):
    """The village with x and y, riders' names and a rejected booking."""
    for table in ("depots", "stops", "stations", "requests"):
        for row in village[table]:
            row["x"], row["y"] = POSITIONS[row["id"]]
    for row, name in zip(village["requests"], ["João", "Mei", "Omar", "Choir"], strict=True):
        row["name"] = name
    rejected = [{"id": "R5", "name": "Zoë", "row": 6, "cause": "no train leaves at 07:41"}]
    return village | {"rejected": rejected, "date": "2027-03-10", "timezone": "Europe/Lisbon"}


@pytest.fixture(scope="session")
def town_plan(root):
    town = root / "instances" / "town"
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # two bookings are wrong on purpose
        instance = drt_engine.build(
            bookings=town / "bookings.csv",
            fleet=town / "fleet.csv",
            gtfs=[town / "gtfs"],
            osm=town / "streets.osm.pbf",
            date="2027-03-10",
        )
    return drt_engine.solve(instance, iterations=500, workers=1)
