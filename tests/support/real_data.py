"""The folder of third-party data beside the checkout, of which any part may be missing."""

import pytest

_CITY = ("bookings.csv", "fleet.csv", "streets.osm.pbf")

PARTS = {
    "cities/milan": dict.fromkeys((*_CITY, "gtfs.zip"), 1),
    "cities/porto": dict.fromkeys((*_CITY, "gtfs_rail.zip", "bus_stops.txt"), 1),
    "cities/porto_alegre": dict.fromkeys((*_CITY, "gtfs_rail.zip", "gtfs_bus.zip"), 1),
    "day/best": {"*.json": 108},
    "day/mirror": {"*.json": 7, "*.npz": 5},
    "day/public": {"*.json": 12, "*.npz": 4},
    "day/tiny": {"*.json": 80},
    "day/twoway": {"*.json": 6, "*.npz": 4},
    "instances/best": {"*.json": 73},
    "instances/feeder": {"*.json": 14, "*.npz": 8},
    "instances/public": {"*.json": 14, "*.npz": 8},
    "instances/tiny": {"*.json": 60},
}
"""How many files of each pattern a whole folder has. On half of one, a test could fail or check nothing."""


def require(folder, part):
    """The path of a file, or of a folder of `PARTS` or above them. Skips the test unless it is all there."""
    path = folder / part
    if not path.exists():
        pytest.skip(f"{path} is missing")
    wanted = {
        f"{name}/{pattern}": count
        for name, patterns in PARTS.items()
        if (folder / name).is_relative_to(path)
        for pattern, count in patterns.items()
    }
    assert wanted or path.is_file(), f"list the files of {part} in PARTS"
    for pattern, count in wanted.items():
        if (found := sum(file.is_file() for file in folder.glob(pattern))) < count:
            pytest.skip(f"{folder} is incomplete: it has {found} of {count} files {pattern}")
    return path
