"""An operator's rules for a random town: wheelchairs, bikes, longest rides and breaks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from drt_engine._build.random_town import DWELL_SECONDS, FIRST_TRAIN, ROADS

BOARDING_SECONDS = {"wheelchair": 120, "bike": 40}
SPACES_PER_VEHICLE = 2  # of each name
RIDE_ALLOWANCE = 300  # seconds; a factor alone would leave a short ride no time for one more visit
HOURS_PER_BREAK = 5
BREAK_LEEWAY = 90 * 60  # by which a window is longer than its break
MAX_BREAK_SECONDS = 90 * 60  # so that windows, at least 200 minutes apart, never overlap


def add_spaces(
    rng: np.random.Generator, bookings: Sequence[dict[str, Any]], shares: Mapping[str, float]
) -> None:
    """Give each share of the parties one space of its name. A party may get one of each."""
    for name, share in shares.items():
        seconds = BOARDING_SECONDS[name]
        for k in rng.permutation(len(bookings))[: round(share * len(bookings))].tolist():
            booking = bookings[k]
            booking.setdefault("spaces", {})[name] = 1
            booking["boarding_seconds"] = booking.get("boarding_seconds", 0) + seconds
            if name == "wheelchair":
                booking["seats"] = booking["persons"] - 1
            # The window still fits the train: a ride to it is slower at both ends, a ride home at its start.
            booking["window"] = [
                end + (seconds if booking["direction"] else -2 * seconds) for end in booking["window"]
            ]


def limit_rides(tables: Mapping[str, Any], travel: Mapping[str, Any], factor: float) -> None:
    """Give each party `factor` times its direct ride, between its nearest stop and its station, and a bit."""
    sites = {place["id"]: complex(place["x"], place["y"]) for place in tables["stops"] + tables["stations"]}
    stations = {train["id"]: train["station"] for train in tables["trains"]}
    bookings = tables["requests"]
    legs = [(min(row["stops"], key=row["stops"].get), stations[row["train"]]) for row in bookings]
    legs = [leg[::-1] if row["direction"] else leg for leg, row in zip(legs, bookings, strict=True)]
    if "ids" in travel:
        index = {place: k for k, place in enumerate(travel["ids"])}
        drives = [int(travel["seconds"][index[origin], index[target]]) for origin, target in legs]
    else:
        drives = ROADS.drive(np.abs([sites[origin] - sites[target] for origin, target in legs]))[0].tolist()
    for row, drive in zip(bookings, drives, strict=True):
        dwell = 0 if row["direction"] else DWELL_SECONDS + row.get("boarding_seconds", 0)
        row["max_ride_seconds"] = math.ceil(factor * drive) + dwell + RIDE_ALLOWANCE


def spread_breaks(hours: int, seconds: int) -> list[dict[str, Any]]:
    """Windows that divide the trains' hours evenly."""
    count = max(1, hours // HOURS_PER_BREAK) if seconds else 0
    width = seconds + BREAK_LEEWAY
    middles = (FIRST_TRAIN + 3600 * hours * (k + 1) // (count + 1) for k in range(count))
    starts = ((middle - width // 2) // 60 * 60 for middle in middles)
    return [{"window": [start, start + width], "seconds": seconds} for start in starts]
