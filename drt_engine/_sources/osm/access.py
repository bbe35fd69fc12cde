"""Who may use a way or pass a node, and in which direction, by its tags."""

import re
from collections.abc import Iterable, Iterator, Mapping

from drt_engine._sources.osm.limits import LIMIT_KEYS, fits, too_narrow
from drt_engine._sources.osm.speeds import ROADS, speed_limit

Tags = Mapping[str, str]

_BUS = ("bus", "psv", "motor_vehicle", "vehicle", "access")  # the first that is tagged decides
_FOOT = ("foot", "access")
_OPEN = frozenset({"yes", "designated", "permissive", "official", "discouraged"})
_LOCAL = frozenset({"destination", "customers"})
_CLOSED = frozenset(
    {"no", "private", "permit", "agricultural", "forestry", "delivery", "emergency", "military", "residents"}
)
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # the direction depends on the hour
}
PATHS = frozenset(
    {"footway", "pedestrian", "path", "steps", "track", "cycleway", "bridleway", "corridor", "platform"}
)
PLATFORMS = (("railway", "platform"), ("public_transport", "platform"))
_SIDES = ("forward", "backward")
_KERBS = ("", ":both", ":left", ":right")  # endings of the keys for what lies along a street
_SIDEWALKS = frozenset({"both", "left", "right", "yes"})
_OPPOSITE = ("opposite", "opposite_lane", "opposite_track")
_MOTORWAYS = ("motorway", "motorway_link")
_TOWN_KMH = 65  # bus routes do have stops on avenues of 60 km/h or 40 mph that are closed to walkers
_NO_OBSTACLE = frozenset(
    {"no", "border_control", "bus_trap", "cattle_grid", "entrance", "height_restrictor", "kerb", "toll_booth"}
    | {"gate", "lift_gate", "sally_port", "sliding_gate", "swing_gate", "bump_gate", "sump_buster"}
)
_WALLS = frozenset({"wall", "fence", "hedge", "retaining_wall", "ditch"})
# On such a node, access tags are about the crossing, the stop or the car park, and not about the street.
_FEATURES = frozenset({"highway", "crossing", "public_transport", "railway", "amenity"})
NODE_KEYS = ("barrier", *_BUS, "foot", *sorted(LIMIT_KEYS))  # a node with none of them stops nobody


def bus_access(tags: Tags) -> tuple[bool, bool, bool]:
    """Whether a bus may drive along a way, whether against it, and whether only to a place on it."""
    kind = tags["highway"]
    if tags.get("area") == "yes" or too_narrow(tags):
        return False, False, False
    modes: tuple[str, ...]
    if kind in ROADS and kind != "busway" and tags.get("service") != "emergency_access":
        modes, default = _BUS, _OPEN
    elif kind == "busway":
        modes, default = _BUS[:2], _OPEN
    elif kind in ("track", "service"):
        modes, default = _BUS[:3], _CLOSED
    elif kind == "pedestrian":
        modes, default = _BUS[:2], _CLOSED
    else:
        return False, False, False
    rights = [
        (_right(tags, _access_keys(tags, modes, side)) or default)
        if allowed and fits(tags, side)
        else _CLOSED
        for side, allowed in zip(_SIDES, _directions(tags), strict=True)
    ]
    return rights[0] is not _CLOSED, rights[1] is not _CLOSED, _LOCAL in rights and _OPEN not in rights


def _access_keys(tags: Tags, modes: Iterable[str], side: str) -> Iterator[str]:
    for mode in modes:
        # A bus lane is exempt from a ban on other traffic in its direction.
        if f"{mode}:{side}" in tags and (mode in _BUS[:2] or not _bus_lane(tags, side)):
            yield f"{mode}:{side}"
        yield mode


def _right(tags: Tags, keys: Iterable[str]) -> frozenset[str] | None:
    """The right that the first key with a known value gives; of several values, the most generous."""
    for key in keys:
        if key in tags:
            values = _listed(tags[key])
            for right in (_OPEN, _LOCAL, _CLOSED):
                if values & right:
                    return right
    return None


def _listed(text: str) -> set[str]:
    return {value.strip() for value in text.replace(",", ";").split(";")}


def _directions(tags: Tags) -> tuple[bool, bool]:
    for key in ("oneway:bus", "oneway:psv"):
        if tags.get(key) in _ONEWAY:
            return _ONEWAY[tags[key]]
    implied = tags["highway"] in _MOTORWAYS or tags.get("junction") in ("roundabout", "circular")
    given = (tags.get(key) for key in ("oneway:motor_vehicle", "oneway:vehicle", "oneway"))
    forward, backward = next((_ONEWAY[value] for value in given if value in _ONEWAY), (True, not implied))
    if forward != backward and _bus_lane(tags, "backward" if forward else "forward"):
        return True, True
    return forward, backward


def _bus_lane(tags: Tags, side: str) -> bool:
    """Whether buses have a lane in a direction that is closed to other traffic."""
    plain, both, left, right = (tags.get(f"busway{kerb}") for kerb in _KERBS)
    if any(value in _OPPOSITE for value in (plain, both, left, right, tags.get("bus"), tags.get("psv"))):
        return True
    if both == "lane" or left == right == "lane":
        return True
    against = "-1" if side == "backward" else "yes"
    if any(tags.get(f"busway{kerb}:oneway") in (against, "no") for kerb in _KERBS):
        return True
    return any(
        tags.get(f"{mode}:{side}") in _OPEN
        or tags.get(f"lanes:{mode}:{side}", "0") not in ("0", "no")
        or not _OPEN.isdisjoint(tags.get(f"{mode}:lanes:{side}", "").split("|"))
        for mode in _BUS[:2]
    )


def walkable(tags: Tags) -> bool:
    kind = tags.get("highway", "platform" if any(tags.get(key) == value for key, value in PLATFORMS) else "")
    if not kind or kind in _MOTORWAYS:
        return False
    if right := _right(tags, ["foot"]):
        return right is not _CLOSED
    if kind not in ROADS and kind not in PATHS:  # roadworks
        return False
    if _sidewalks(tags) & _SIDEWALKS and tags.get("access") != "private":
        return True  # access=no on such a street is meant for vehicles
    return kind != "busway" and tags.get("motorroad") != "yes" and _right(tags, _FOOT) is not _CLOSED


def _sidewalks(tags: Tags) -> set[str]:
    return {tags.get(f"sidewalk{kerb}", "no") for kerb in _KERBS}


def level_of(tags: Tags) -> int:
    """1 on a bridge or otherwise above the ground, -1 below it, and else 0."""
    layer = tags.get("layer", tags.get("level", "0")).split(";")[0].strip()
    height = int(layer) if re.fullmatch(r"[-+]?[0-9]{1,2}", layer) else 0
    return 1 if height > 0 or tags.get("bridge", "no") != "no" else -(height < 0)


def at_street_level(tags: Tags) -> bool:
    """Whether a place beside the way on the map can be said to be on it."""
    return tags.get("highway") not in _MOTORWAYS and tags.get("motorroad") != "yes" and not in_tunnel(tags)


def may_board(tags: Tags) -> bool:
    """Whether riders can get on and off. A station often lies nearer an expressway than its own street."""
    if not at_street_level(tags):
        return False
    if _right(tags, ["foot"]) is not _CLOSED or _sidewalks(tags) & {*_SIDEWALKS, "separate"}:
        return True
    if limit := speed_limit(tags, "forward"):
        return limit <= _TOWN_KMH
    return tags.get("highway") not in ("trunk", "trunk_link")


def in_tunnel(tags: Tags) -> bool:
    return tags.get("tunnel", "no") != "no" or tags.get("location") == "underground"


def stops_bus(node: Tags) -> bool:
    if not all(fits(node, side) for side in _SIDES):
        return True
    if "barrier" not in node:
        return _closed_spot(node, _BUS)
    if node["barrier"] in ("bus_trap", "sump_buster"):  # built to let buses through and nothing else
        return _right(node, _BUS[:2]) is _CLOSED
    if right := _right(node, _BUS):
        return right is _CLOSED
    return node["barrier"] not in _NO_OBSTACLE or node.get("locked") == "yes"


def stops_walker(node: Tags) -> bool:
    if "barrier" not in node:
        return _closed_spot(node, _FOOT)
    if right := _right(node, _FOOT):
        return right is _CLOSED
    return node["barrier"] in _WALLS or node.get("locked") == "yes"


def _closed_spot(node: Tags, modes: Iterable[str]) -> bool:
    return _FEATURES.isdisjoint(node) and _right(node, modes) is _CLOSED


def restriction_for_bus(tags: Tags) -> str | None:
    """The turn restriction, such as ``no_left_turn``, that a relation lays on a bus."""
    kind, _, only_for = tags.get("type", "").partition(":")
    if kind != "restriction" or only_for not in ("", *_BUS):
        return None
    rule = tags.get("restriction:bus") or tags.get("restriction:psv")
    if not rule and _listed(tags.get("except", "")).isdisjoint(_BUS[:2]):
        rule = (
            tags.get("restriction:motor_vehicle")
            or tags.get("restriction:vehicle")
            or tags.get("restriction")
        )
    return rule if rule and rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else None
