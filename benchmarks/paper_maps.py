"""The case of Tan, Sun, Guo and Jing (2022) on further random maps."""

import json
import math
import random
from pathlib import Path

from drt_engine import Instance, read_instance

FEEDER = Path(__file__).resolve().parent.parent / "instances" / "feeder"
SIDE, LONGEST_WALK = 3000, 500  # metres
WALKING_SPEED = 1.2  # metres a second


def paper_map(seed: int) -> Instance:
    """The parties, windows, trains and limits of a shipped case, with every place moved, and 3 to 5 buses."""
    draw, buses = random.Random(seed), 3 + seed % 3
    data = json.loads((FEEDER / f"paper-{buses}.json").read_text(encoding="utf-8"))
    for place in (*data["stations"], *data["depots"], *data["stops"]):
        place.update(x=draw.randrange(SIDE), y=draw.randrange(SIDE))
    for request in data["requests"]:
        request["stops"] = {}
        while not request["stops"]:
            request["x"], request["y"] = home = draw.randrange(SIDE), draw.randrange(SIDE)
            metres = {stop["id"]: math.dist(home, (stop["x"], stop["y"])) for stop in data["stops"]}
            request["stops"] = {
                stop: round(walk / WALKING_SPEED) for stop, walk in metres.items() if walk <= LONGEST_WALK
            }
    return read_instance(data | {"name": f"map-{seed}", "travel": {"speed_kmh": 35, "detour": 1.4}})
