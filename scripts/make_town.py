"""Write the invented town of instances/town: ``python scripts/make_town.py [FOLDER]``."""

import argparse
import csv
import random
from pathlib import Path

from town.demand import make_bookings, make_day_bookings, make_day_fleet, make_fleet
from town.extract import write_extract
from town.feed import Table, make_feed, place_bus_stops
from town.streets import lay_streets

SEED = 3


def write_table(path: Path, rows: Table) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def make_town(folder: Path) -> None:
    rng = random.Random(SEED)
    streets = lay_streets(rng)
    stops = place_bus_stops(streets)
    (folder / "gtfs").mkdir(parents=True, exist_ok=True)
    write_extract(streets, folder / "streets.osm.pbf")
    for name, rows in make_feed(streets, stops).items():
        write_table(folder / "gtfs" / f"{name}.txt", rows)
    write_table(folder / "bookings.csv", make_bookings(streets, stops, rng))
    write_table(folder / "fleet.csv", make_fleet(streets))
    write_table(folder / "day_bookings.csv", make_day_bookings(streets, stops, rng))
    write_table(folder / "day_fleet.csv", make_day_fleet(streets))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description="Write the invented town's bookings, fleet, feed and streets."
    )
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "instances" / "town"
    )
    make_town(parser.parse_args().folder)
