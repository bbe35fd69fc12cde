"""Regenerate docs/report.png from the invented town. It needs the extra ``dev``, and Chromium.

Set CHROMIUM to the browser's path if it is not on PATH.
"""

import io
import os
import re
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import drt_engine

ROOT = Path(__file__).resolve().parent.parent
TOWN = ROOT / "instances" / "town"
PICTURE = ROOT / "docs" / "report.png"
WINDOW = {"width": 1440, "height": 1000}


def write_report(path: Path) -> None:
    instance = drt_engine.build(
        bookings=TOWN / "day_bookings.csv",
        fleet=TOWN / "day_fleet.csv",
        gtfs=[TOWN / "gtfs"],
        osm=TOWN / "streets.osm.pbf",
        date="2027-03-10",
        preset="operator",
    ).replace(name="An invented town")
    drt_engine.report(instance, drt_engine.solve(instance, iterations=20_000, workers=1), path)


def photograph(path: Path, chromium: str) -> bytes:
    """The page down to its timeline, with the longest trip chosen that carries riders both ways."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport=WINDOW)
        page.goto(path.as_uri())
        entries = page.locator(".trip-entry")
        mixed = {
            number: int(stops[1])
            for number, text in enumerate(entries.locator("small").all_text_contents())
            if "↓" in text and "↑" in text and (stops := re.search(r"(\d+) stop", text))
        }
        entries.nth(max(mixed, key=mixed.__getitem__)).dispatch_event("click")
        height = page.locator("#rules").evaluate("section => section.offsetTop")
        return page.screenshot(full_page=True, clip={"x": 0, "y": 0, **WINDOW, "height": height})


def main() -> None:
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        sys.exit("Chromium is not on PATH; install it, or set CHROMIUM to its path")
    warnings.filterwarnings("ignore", "rejected")  # two of the town's bookings are wrong on purpose
    warnings.filterwarnings("error", "The plan is not valid")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        write_report(path)
        picture = Image.open(io.BytesIO(photograph(path, chromium)))
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE, kmeans=2).save(
        PICTURE, optimize=True
    )
    print(f"Wrote {PICTURE.relative_to(ROOT)}: {PICTURE.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
