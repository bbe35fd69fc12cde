"""Copies of an instance whose optimum must be the same, or no worse. Times must be given in seconds."""

import copy
import random

from hypothesis import strategies as st

from support.reference import DAY
from support.strategies import new_ids

TABLES = ("depots", "stops", "stations", "trains", "vehicles", "requests")


@st.composite
def shuffled(draw, data):
    data, rng = copy.deepcopy(data), random.Random(draw(st.integers(0, 1000)))
    for table in TABLES:
        rng.shuffle(data[table])
    for request in data["requests"]:
        request["stops"] = dict(rng.sample(list(request["stops"].items()), len(request["stops"])))
    for vehicle in data["vehicles"]:
        rng.shuffle(vehicle.get("depots", []))
    if "ids" in (travel := data["travel"]):
        order = rng.sample(range(len(travel["ids"])), len(travel["ids"]))
        travel["ids"] = [travel["ids"][k] for k in order]
        for name in ("seconds", "metres"):
            travel[name] = [[travel[name][i][j] for j in order] for i in order]
    return data


@st.composite
def renamed(draw, data):
    """Places share their ids; each other table has its own, and reuses theirs."""
    groups = [TABLES[:3], *([table] for table in TABLES[3:])]
    ids = [[row["id"] for table in group for row in data[table]] for group in groups]
    pool = draw(new_ids(max(map(len, ids))))
    names = {old: new for group in ids for old, new in zip(group, pool, strict=False)}

    def rename(value):
        if isinstance(value, dict):
            return {rename(key): rename(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return list(map(rename, value))
        return names.get(value, value)

    return rename(data)


def _clocks(data):
    """Each container and key that holds a time of day."""
    intervals = [row["shift"] for row in data["vehicles"]] + [
        row.get("window", ()) for row in data["requests"]
    ]
    ends = [(interval, k) for interval in intervals for k, time in enumerate(interval) if time is not None]
    return [(train, "departure") for train in data["trains"]] + ends


def with_closed_shifts(data):
    """The start and end of the day do not move with the other times, so shifts must stand in for them."""
    data = copy.deepcopy(data)
    times = [train["departure"] for train in data["trains"]] or [DAY // 2]
    for vehicle in data["vehicles"]:
        start, end = vehicle.get("shift", (None, None))
        vehicle["shift"] = sorted(
            [max(min(times) - 3600, 0) if start is None else start, max(times) if end is None else end]
        )
    return data


@st.composite
def shifted(draw, data):
    """Needs `with_closed_shifts`."""
    data = copy.deepcopy(data)
    times = [holder[key] for holder, key in _clocks(data)]
    low, high = -min(times), DAY - max(times)
    seconds = draw(st.sampled_from([low, high]) | st.integers(low, high))
    for holder, key in _clocks(data):
        holder[key] += seconds
    return data


@st.composite
def relaxed(draw, data):
    """With one rule dropped or eased."""
    data = copy.deepcopy(data)
    rules = data["rules"]
    limits = ("max_wait_seconds", "max_trip_seconds", "min_trip_metres", "max_trip_metres", "layover_seconds")
    changes = [(rules, name, None) for name in (*limits, "use_all_vehicles") if name in rules]
    changes.append((rules, "sync", "soft" if rules["sync"] == "hard" else "none"))
    for row in data["vehicles"]:
        changes += [(row, name, None) for name in ("shift", "max_trips", "depots") if name in row]
        changes.append((row, "seats", max(row["seats"], 99)))
        if not rules.get("use_all_vehicles"):
            changes.append((row, "count", row.get("count", 1) + 1))
    for row in data["requests"]:
        changes += [(row, "window", None), (row, "seats", 0)]
        changes.append((row, "stops", {data["stops"][0]["id"]: 0} | row["stops"]))
    holder, key, value = draw(st.sampled_from(changes))
    holder[key] = value
    return data
