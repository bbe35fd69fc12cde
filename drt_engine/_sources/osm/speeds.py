"""How fast a minibus drives, by the class of a road and its speed limit."""

import re
from collections.abc import Mapping
from typing import NamedTuple


class RoadSpeed(NamedTuple):
    usual: float  # km/h where no limit is tagged
    top: float  # km/h however high the limit


ROADS = {
    "motorway": RoadSpeed(75, 85),
    "motorway_link": RoadSpeed(45, 50),
    "trunk": RoadSpeed(55, 75),
    "trunk_link": RoadSpeed(40, 45),
    "primary": RoadSpeed(42, 65),
    "primary_link": RoadSpeed(30, 40),
    "secondary": RoadSpeed(40, 60),
    "secondary_link": RoadSpeed(30, 35),
    "tertiary": RoadSpeed(36, 50),
    "tertiary_link": RoadSpeed(25, 30),
    "busway": RoadSpeed(36, 50),
    "unclassified": RoadSpeed(30, 40),
    "residential": RoadSpeed(25, 30),
    "road": RoadSpeed(25, 30),
    "service": RoadSpeed(14, 15),
    "living_street": RoadSpeed(10, 12),
}
_OTHER = RoadSpeed(10, 12)  # tracks and pedestrian streets that are open to buses
SHARE_OF_LIMIT = 0.8  # traffic, crossings and bends take the rest
_ROUGH_KMH = 20
_ROUNDABOUT_KMH = 25
_ROUGH = frozenset({"unpaved", "gravel", "dirt", "earth", "ground", "grass", "sand", "mud"})

_KMH = {None: 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344}
_NUMBER = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) ?(km/h|kmh|kph|mph)?")
_ZONE = re.compile(r"([a-z]{2})(?:-[a-z]+)?:(?:zone:?)?([a-z_]+|[0-9]{1,3})")
_MILES = ("gb", "uk", "us")
# Countries differ, but mostly above the top speed of the road's class.
_ZONES = {
    **dict.fromkeys(("walk", "living_street"), 10.0),
    **dict.fromkeys(("bicycle_road", "cyclestreet"), 30.0),
    **dict.fromkeys(("urban", "nsl_restricted"), 50.0),
    **dict.fromkeys(("rural", "nsl_single"), 90.0),
    **dict.fromkeys(("trunk", "expressway", "motorroad", "nsl_dual"), 110.0),
    **dict.fromkeys(("motorway", "none"), 130.0),
}


def bus_speed(tags: Mapping[str, str], side: str) -> float:
    """Km/h on a way, where `side` is ``forward`` or ``backward``."""
    road = ROADS.get(tags["highway"], _OTHER)
    limit = speed_limit(tags, side)
    speed = min(road.top, SHARE_OF_LIMIT * limit) if limit else road.usual
    if tags.get("surface") in _ROUGH:
        speed = min(speed, _ROUGH_KMH)
    if tags.get("junction") == "roundabout":
        speed = min(speed, _ROUNDABOUT_KMH)
    return speed


def speed_limit(tags: Mapping[str, str], side: str) -> float | None:
    keys = (f"maxspeed:bus:{side}", "maxspeed:bus", f"maxspeed:{side}", "maxspeed")
    for key in (*keys, "maxspeed:type", "zone:maxspeed", "source:maxspeed"):
        if key in tags and (limits := list(filter(None, map(_kmh, tags[key].lower().split(";"))))):
            return min(limits)
    return None


def _kmh(text: str) -> float | None:
    text = text.strip()
    if number := _NUMBER.fullmatch(text):
        return float(number[1]) * _KMH[number[2]] if float(number[1]) >= 1 else None
    if zone := _ZONE.fullmatch(text):
        if zone[2].isdigit():
            return int(zone[2]) * _KMH["mph" if zone[1] in _MILES else None]
        return _ZONES.get(zone[2])
    return _ZONES.get(text)
