"""Convert VRPLIB files into instances that have the same costs.

docs/developing/benchmarks.md has the rules.
"""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine import InputError, Instance, read_instance

MORNING_KINDS = ("cumulative", "grouped", "distance")
# The sections that each kind needs, and those that it also keeps. Any other is refused.
DAY_KINDS = {
    "reload": ({"demand", "time_window", "release_time"}, {"vehicles_reload_depot"}),
    "windows": ({"demand", "time_window"}, set()),
    "mixed": ({"pickup_and_delivery"}, {"distance"}),
}
COMMON_KEYS = {"name", "comment", "type", "dimension", "vehicles", "capacity", "depot", "service_time"}
COMMON_KEYS |= {"node_coord", "node_coord_type", "display_data", "display_data_type"}
COMMON_KEYS |= {"edge_weight", "edge_weight_type", "edge_weight_format"}
COLUMNS = {"time_window": (2,), "pickup_and_delivery": (6,)}  # of sections with more than one
# Units to one of the file's, and what is added before the fraction is dropped.
ROUNDINGS = {
    "whole": (1, 0.5),
    "tenths": (10, 1e-9),  # truncated, but 0.3 must not become 2.999...
    "exact": (100, 0.5),  # a thousand could make a route outlast the 48-hour day
}
NO_LIMIT = 10**6  # files write 10^9 or the largest float for "none"
SPARE_SHARE, SPARE_VEHICLES = 1.3, 3  # over the least fleet, so that a free fleet's size never binds
OTHER_RULES = ("distance", "time_window", "backhaul", "prize", "release_time", "pickup_and_delivery")

Source = dict[str, Any]  # as `vrplib` reads it
Row = dict[str, Any]  # as in an instance's file


class Parts(NamedTuple):
    """What the kinds differ in."""

    rules: Row
    vehicle: Row
    requests: list[Row]
    trains: list[Row]
    dwells: dict[int, int]  # by node


def convert(path: Path, kind: str, vehicles: int | None = None, rounding: str | None = None) -> Instance:
    """The depot becomes both the depot D and the station M, and each customer a stop."""
    source = _read(path, kind)
    depot = int(source["depot"][0])
    # Whole days number their customers as the published solutions do, mornings as the files do.
    first = 0 if kind in DAY_KINDS else 1
    stops = {node: f"S{node + first}" for node in range(len(source["edge_weight"])) if node != depot}
    distances, scale = _distances(source, rounding or _usual_rounding(source, kind, path.stem))
    order = [depot, depot, *stops]
    legs = distances[np.ix_(order, order)]
    weights = {"walk": 0, "ride": 0, "wait": 0, "km": 1000 / scale}
    if kind == "cumulative":
        # Run backwards, a route's arrival times are its riders' rides, and its return leg is the approach.
        legs = legs.T.copy()
        legs[1] = 0
        weights = {"walk": 0, "ride": 60 / scale, "wait": 0}
    parts = _day(source, kind, stops, scale) if kind in DAY_KINDS else _morning(source, kind, stops)
    count = _fleet(source, kind, path.stem, parts.requests) if vehicles is None else vehicles

    def place(name: str, node: int) -> Row:
        position = source["node_coord"][node].tolist() if "node_coord" in source else ()
        return {"id": name, **dict(zip("xy", position, strict=False))}

    return read_instance(
        {
            "format": "drt-instance/1",
            "name": f"{kind}-{_name(path)}",
            "rules": parts.rules,
            "weights": weights,
            "stations": [place("M", depot)],
            "depots": [place("D", depot)],
            "stops": [
                place(stop, node) | {"dwell_seconds": parts.dwells.get(node)} for node, stop in stops.items()
            ],
            "trains": parts.trains,
            "vehicles": [{"id": "bus", "count": count, "seats": source["capacity"], **parts.vehicle}],
            "requests": parts.requests,
            "travel": {"ids": ["M", "D", *stops.values()], "seconds": legs, "metres": legs},
        }
    )


def _name(path: Path) -> str:
    """The three mixed versions of an X file differ only in their folders."""
    folder = path.resolve().parent.name
    return re.sub("^X(?=-)", folder, path.stem) if folder in ("XH", "XQ", "XT") else path.stem


def _morning(source: Source, kind: str, stops: dict[int, str]) -> Parts:
    groups = _groups(source, list(stops)) if kind == "grouped" else [[node] for node in stops]
    requests = [
        {
            "id": f"R{k}",
            "seats": source["demand"][group[0]].item(),
            "station": "M",
            "stops": {stops[node]: 0 for node in group},
        }
        for k, group in enumerate(groups, 1)
    ]
    return Parts({"sync": "none"}, {"max_trips": 1}, requests, trains=[], dwells={})


def _day(source: Source, kind: str, stops: dict[int, str], scale: int) -> Parts:
    """A delivery is a ride home, a pickup a ride to the station, and a release date a train's arrival."""

    def seconds(times: Any) -> Any:
        return np.rint(np.multiply(times, scale)).astype(np.int64).tolist()

    requests = {node: {"id": f"R{node}", "station": "M", "stops": {stop: 0}} for node, stop in stops.items()}
    rules: Row = {"sync": "soft"}
    if kind == "mixed":
        pickups, deliveries = source["pickup_and_delivery"][:, -2:].T
        # With no windows, a limit on a route's length and service is the end of a shift.
        limit = source.get("distance", 0)
        shift = [0, seconds(limit)] if 0 < limit < NO_LIMIT else None
    else:
        pickups, deliveries = np.zeros_like(source["demand"]), source["demand"]
        windows = seconds(source["time_window"])
        shift = windows[source["depot"][0]]
        rules["max_hold_seconds"] = shift[1]
        for node, request in requests.items():
            request["window"] = windows[node]
    for node, request in requests.items():
        request["seats"] = (pickups[node] + deliveries[node]).item()
        request["direction"] = "to_station" if pickups[node] else "from_station"
    releases = {node: seconds(source["release_time"][node]) for node in stops} if kind == "reload" else {}
    for node, time in releases.items():
        requests[node] |= {"train": f"T{time}", "station": None}
    service = seconds(np.broadcast_to(source.get("service_time", 0), len(pickups)))
    return Parts(
        rules,
        {"end_depot": "D", "shift": shift, "max_trips": None if kind == "reload" else 1},
        list(requests.values()),
        trains=[
            {"id": f"T{time}", "station": "M", "arrival": time} for time in sorted(set(releases.values()))
        ],
        dwells={node: service[node] for node in stops if service[node]},
    )


def _read(path: Path, kind: str) -> Source:
    import vrplib

    try:
        layout = "solomon" if b"CUST NO." in path.read_bytes() else "vrplib"
        source: Source = vrplib.read_instance(path, layout)
    except (OSError, ValueError, RuntimeError, TypeError, IndexError) as error:
        raise InputError(f"cannot be read as VRPLIB ({error})") from error
    source.setdefault("depot", [0])
    if kind in DAY_KINDS:
        needed, kept = DAY_KINDS[kind]
        lost = sorted(set(source) - COMMON_KEYS - needed - kept)
    else:
        needed, lost = {"demand"}, [key for key in OTHER_RULES if key in source]
    faults = [f"has no {key.upper()}" for key in sorted({"capacity", "edge_weight", *needed} - set(source))]
    faults += [f"has {key.upper()}, which the kind {kind} does not keep" for key in lost]
    if len(source["depot"]) != 1:
        faults.append("needs exactly one depot")
    if ("mutually_exclusive_group" in source) != (kind == "grouped"):
        faults.append(
            "the kind grouped is for all files with a MUTUALLY_EXCLUSIVE_GROUP_SECTION, and no others"
        )
    if faults := faults or _shape_faults(source, needed) or (kind in DAY_KINDS and _day_faults(source)):
        raise InputError(*faults)
    return source


def _shape_faults(source: Source, sections: set[str]) -> list[str]:
    nodes = len(source["edge_weight"])
    if np.ndim(source.get("service_time", 0)):
        sections = sections | {"service_time"}
    faults = []
    for key in sorted(sections):
        shape, rows = (nodes, *COLUMNS.get(key, ())), source[key]
        if not isinstance(rows, np.ndarray) or rows.shape != shape or rows.dtype.kind not in "if":
            numbers = f", of {shape[1]} numbers" if key in COLUMNS else ""
            faults.append(f"needs one {key.replace('_', ' ')} for each node{numbers}")
    faults += [
        f"needs one number as its {key.upper()}"
        for key in ("capacity", "vehicles", "distance", "service_time")
        if key not in sections and not isinstance(source.get(key, 0), int | float)
    ]
    if not 0 <= source["depot"][0] < nodes:
        faults.append("its depot is not one of its nodes")
    return faults


def _day_faults(source: Source) -> list[str]:
    """What the sections can say, but the instance would not."""
    depot, service = source["depot"][0], source.get("service_time", 0)
    faults = []
    if np.ndim(service) and service[depot]:
        faults.append("has a service time at the depot, which no kind keeps")
    if (reloads := source.get("vehicles_reload_depot")) is not None and (
        len(reloads) != source.get("vehicles")
        or any(np.ravel(row).tolist() != [depot + 1] for row in reloads)
    ):
        faults.append("every vehicle must reload at the depot")
    if "pickup_and_delivery" in source:
        _, opens, closes, serves, pickups, deliveries = source["pickup_and_delivery"].T
        if opens.any() or serves.any() or ((closes > 0) & (closes < NO_LIMIT)).any():
            faults.append("has times in its PICKUP_AND_DELIVERY_SECTION, which the kind mixed does not keep")
        if (both := np.flatnonzero(pickups * deliveries)).size:
            faults.append(f"node {both[0] + 1} has both a pickup and a delivery; two buses could share those")
    return faults


def _usual_rounding(source: Source, kind: str, name: str) -> str:
    """That of the published values. For the mixed CMT files they are exact, in spite of EUC_2D."""
    if kind in ("reload", "windows"):
        return "tenths"
    is_cmt = kind == "mixed" and "CMT" in f"{source.get('name')} {name}"
    return "exact" if is_cmt or source.get("edge_weight_type") == "EXACT_2D" else "whole"


def _distances(source: Source, rounding: str) -> tuple[NDArray[np.int64], int]:
    """Whole numbers, and how many of them make one of the file's units."""
    distances, (scale, nudge) = source["edge_weight"], ROUNDINGS[rounding]
    if source.get("edge_weight_type") == "EXACT_2D":
        # vrplib has rounded these to thousandths already, and rounding twice would move some.
        x, y = source["node_coord"].T
        distances = np.hypot(x[:, None] - x, y[:, None] - y)
    return np.floor(distances * scale + nudge).astype(np.int64), scale


def _groups(source: Source, customers: list[int]) -> list[list[int]]:
    """A customer in no group must be visited, so it is a group of its own."""
    groups = [(np.atleast_1d(row) - 1).tolist() for row in source["mutually_exclusive_group"]]
    members = [node for group in groups for node in group]
    if len(set(members) & set(customers)) != len(members):
        raise InputError("a group names the depot, an unknown node, or a node of another group")
    if any(len(set(source["demand"][group])) != 1 for group in groups):
        raise InputError("the nodes of a group must have the same demand")
    return groups + [[node] for node in sorted(set(customers) - set(members))]


def _fleet(source: Source, kind: str, name: str, requests: list[Row]) -> int:
    if "vehicles" in source:
        return int(source["vehicles"])
    if kind in ("distance", "mixed"):
        seats: Counter[str | None] = Counter()
        for request in requests:
            seats[request.get("direction")] += request["seats"]
        return int(SPARE_SHARE * max(seats.values(), default=0) / max(source["capacity"], 1)) + SPARE_VEHICLES
    if kind == "cumulative" and (named := re.search(r"-k(\d+)", f"{source.get('name')} {name}")):
        return int(named[1])
    raise InputError("does not state its fleet; give --vehicles")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=[*MORNING_KINDS, *DAY_KINDS])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--vehicles", type=int, help="the size of the fleet, in place of the file's")
    parser.add_argument("--output", type=Path, default=Path("build", "public"), help="default: %(default)s")
    parser.add_argument("--rounding", choices=list(ROUNDINGS), help="default: as in the published values")
    options = parser.parse_args(arguments)
    if find_spec("vrplib") is None:
        parser.exit(2, 'vrplib: not installed; in the clone, run pip install -e ".[bench]"\n')
    status, origins = 0, {}
    for path in options.files:
        try:
            instance = convert(path, options.kind, options.vehicles, options.rounding)
            if not (other := origins.setdefault(instance.name, path)).samefile(path):
                raise InputError(f"would overwrite the instance made from {other}; give it another --output")
            options.output.mkdir(parents=True, exist_ok=True)
            instance.write(target := options.output / f"{instance.name}.json")
            print(target)
        except (InputError, OSError) as error:
            status = 2
            for fault in str(error).splitlines():
                print(f"{path}: {fault}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
