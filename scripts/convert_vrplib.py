"""Convert VRPLIB files into instances that have the same costs.

docs/developing/benchmarks.md has the rules.
"""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine import InputError, Instance, read_instance

KINDS = ("cumulative", "grouped", "distance")
EXACT_SCALE = 100  # for unrounded distances; a thousand could make a route outlast the 48-hour day
SPARE_SHARE, SPARE_VEHICLES = 1.3, 3  # over the least fleet, so that a free fleet's size never binds
OTHER_RULES = ("distance", "time_window", "backhaul", "prize", "release_time", "pickup_and_delivery")

Source = dict[str, Any]  # as `vrplib` reads it


def convert(path: Path, kind: str, vehicles: int | None = None) -> Instance:
    """The depot becomes both the depot D and the station M, and node n the stop Sn."""
    source = _read(path, kind)
    depot = int(source["depot"][0])
    customers = [node for node in range(len(source["demand"])) if node != depot]
    distances, scale = _distances(source)
    order = [depot, depot, *customers]
    legs = distances[np.ix_(order, order)]
    weights = {"walk": 0, "ride": 0, "wait": 0, "km": 1000 / scale}
    if kind == "cumulative":
        # Run backwards, a route's arrival times are its riders' rides, and its return leg is the approach.
        legs = legs.T.copy()
        legs[1] = 0
        weights = {"walk": 0, "ride": 60 / scale, "wait": 0}
    groups = _groups(source, customers) if kind == "grouped" else [[node] for node in customers]
    demands = [source["demand"][group[0]].item() for group in groups]
    count = _fleet(source, kind, path.stem, sum(demands)) if vehicles is None else vehicles

    def place(name: str, node: int) -> dict[str, Any]:
        position = source["node_coord"][node].tolist() if "node_coord" in source else ()
        return {"id": name, **dict(zip("xy", position, strict=False))}

    return read_instance(
        {
            "format": "drt-instance/1",
            "name": f"{kind}-{path.stem}",
            "rules": {"sync": "none"},
            "weights": weights,
            "stations": [place("M", depot)],
            "depots": [place("D", depot)],
            "stops": [place(_stop(node), node) for node in customers],
            "trains": [],
            "vehicles": [{"id": "bus", "count": count, "seats": source["capacity"], "max_trips": 1}],
            "requests": [
                {"id": f"R{k}", "seats": seats, "station": "M", "stops": dict.fromkeys(map(_stop, group), 0)}
                for k, (group, seats) in enumerate(zip(groups, demands, strict=True), 1)
            ],
            "travel": {"ids": ["M", "D", *map(_stop, customers)], "seconds": legs, "metres": legs},
        }
    )


def _stop(node: int) -> str:
    return f"S{node + 1}"


def _read(path: Path, kind: str) -> Source:
    import vrplib

    try:
        source: Source = vrplib.read_instance(path)
    except (OSError, ValueError, RuntimeError, TypeError, IndexError) as error:
        raise InputError(f"cannot be read as VRPLIB ({error})") from error
    source.setdefault("depot", [0])
    faults = [f"has no {key.upper()}" for key in ("capacity", "demand", "edge_weight") if key not in source]
    faults += [f"has {key.upper()}, which no kind keeps" for key in OTHER_RULES if key in source]
    if len(source["depot"]) != 1:
        faults.append("needs exactly one depot")
    if ("mutually_exclusive_group" in source) != (kind == "grouped"):
        faults.append(
            "the kind grouped is for all files with a MUTUALLY_EXCLUSIVE_GROUP_SECTION, and no others"
        )
    if not faults and np.shape(source["demand"]) * 2 != np.shape(source["edge_weight"]):
        faults.append("needs one demand for each node")
    if faults:
        raise InputError(*faults)
    return source


def _distances(source: Source) -> tuple[NDArray[np.int64], int]:
    """Whole numbers, and how many of them make one of the file's units."""
    distances, scale = source["edge_weight"], 1
    if source["edge_weight_type"] == "EXACT_2D":
        # vrplib has rounded these to thousandths already, and rounding twice would move some.
        x, y = source["node_coord"].T
        distances, scale = np.hypot(x[:, None] - x, y[:, None] - y), EXACT_SCALE
    return np.floor(distances * scale + 0.5).astype(np.int64), scale


def _groups(source: Source, customers: list[int]) -> list[list[int]]:
    """A customer in no group must be visited, so it is a group of its own."""
    groups = [(np.atleast_1d(row) - 1).tolist() for row in source["mutually_exclusive_group"]]
    members = [node for group in groups for node in group]
    if len(set(members) & set(customers)) != len(members):
        raise InputError("a group names the depot, an unknown node, or a node of another group")
    if any(len(set(source["demand"][group])) != 1 for group in groups):
        raise InputError("the nodes of a group must have the same demand")
    return groups + [[node] for node in sorted(set(customers) - set(members))]


def _fleet(source: Source, kind: str, name: str, demand: int) -> int:
    if "vehicles" in source:
        return int(source["vehicles"])
    if kind == "distance":
        return int(SPARE_SHARE * demand / max(source["capacity"], 1)) + SPARE_VEHICLES
    if kind == "cumulative" and (named := re.search(r"-k(\d+)", f"{source.get('name')} {name}")):
        return int(named[1])
    raise InputError("does not state its fleet; give --vehicles")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--vehicles", type=int, help="the size of the fleet, in place of the file's")
    parser.add_argument("--output", type=Path, default=Path("build", "public"), help="default: %(default)s")
    options = parser.parse_args(arguments)
    if find_spec("vrplib") is None:
        parser.exit(2, 'vrplib: not installed; in the clone, run pip install -e ".[bench]"\n')
    status = 0
    for path in options.files:
        try:
            instance = convert(path, options.kind, options.vehicles)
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
