"""stops.txt: stations, their platforms, and the ways in."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._model.travel import EARTH_RADIUS
from drt_engine._sources.gtfs.clocks import read_zone
from drt_engine._sources.gtfs.columns import BLANK, read_decimal, read_whole
from drt_engine._sources.gtfs.station_words import bare_name
from drt_engine._sources.gtfs.tables import FeedTable, Tables

STATION, ENTRANCE, NODE, BOARDING_AREA = 1, 2, 3, 4  # values of location_type
PLATFORM_METRES = 400  # namesakes this close are platforms of one station: a long train's length


class Place(NamedTuple):
    """A stop or a station. It has both coordinates or neither."""

    id: str
    name: str
    lat: float | None
    lon: float | None


class Stops:
    """Stops are known by their index in `places`."""

    def __init__(self, tables: Tables) -> None:
        optional = ("stop_name", "stop_lat", "stop_lon", "location_type", "parent_station", "platform_code")
        table = tables.read_unique("stops", ["stop_id"], [*optional, "stop_timezone"])
        if not table and not tables.has_zones:
            raise tables.empty("stops")
        self.places = list(
            map(_place, table["stop_id"], table["stop_name"], table["stop_lat"], table["stop_lon"])
        )
        self.index = {place.id: stop for stop, place in enumerate(self.places)}
        self.platform_codes: list[str] = table["platform_code"].tolist()
        self._kinds = [read_whole(text) for text in table["location_type"]]
        self._parents = [self.index.get(parent, BLANK) for parent in table["parent_station"]]
        self._children: dict[int, list[int]] = defaultdict(list)
        for stop, parent in enumerate(self._parents):
            if parent not in (BLANK, stop):
                self._children[parent].append(stop)
        self._zones = {stop: zone for stop, zone in enumerate(table["stop_timezone"]) if read_zone(zone)}
        self._flag_unread(tables, table)

    def _flag_unread(self, tables: Tables, table: FeedTable) -> None:
        unplaced = np.array([place.lat is None for place in self.places], dtype=bool)
        needs_place = np.array([not kind for kind in self._kinds], dtype=bool)
        message = "has no position that can be read, so no bus can stop there; check stop_lat and stop_lon"
        tables.flag(table, unplaced & needs_place, "stop_id", message)
        unknown = table["stop_timezone"] != ""
        unknown[list(self._zones)] = False
        tables.flag(table, unknown, "stop_timezone", "is not a known time zone, so the agency's is used")

    def called_at(self, stop_id: str) -> int:
        """The index of a stop in stop_times.txt. One that stops.txt lacks still counts in its trip."""
        if stop_id and stop_id not in self.index:
            self.index[stop_id] = len(self.places)
            self.places.append(Place(stop_id, stop_id, None, None))
            self.platform_codes.append("")
            self._kinds.append(None)
            self._parents.append(BLANK)
        return self.index.get(stop_id, BLANK)

    def station(self, stop: int) -> int:
        """The parent station, or the stop itself if it has none."""
        for _ in range(2):  # from a boarding area to its platform to its station
            stop = stop if self._parents[stop] == BLANK else self._parents[stop]
        return stop

    def timezone(self, stop: int) -> str | None:
        """A stop within a station has the station's zone, whatever its own row says."""
        return self._zones.get(self.station(stop))

    def is_station(self, stop: int) -> bool:
        return self._parents[stop] == BLANK and (self._kinds[stop] == STATION or stop in self._children)

    def together(self, one: int, other: int) -> bool:
        """Whether two stops are of one station: by their parent, or as namesakes nearby."""
        one, other = self.station(one), self.station(other)
        return one == other or (
            bare_name(self.places[one].name) == bare_name(self.places[other].name)
            and self.metres(one, other) <= PLATFORM_METRES
        )

    def metres(self, one: int, other: int) -> float:
        """NaN if either has no position."""
        return float(np.linalg.norm(np.diff(positions([self.place(one), self.place(other)]), axis=0)))

    def meant_by(self, stop: int) -> int:
        """The station of an entrance, the platform of a boarding area, or else the stop itself."""
        is_part = self._kinds[stop] in (ENTRANCE, NODE, BOARDING_AREA) and self._parents[stop] != BLANK
        return self._parents[stop] if is_part else stop

    def family(self, stop: int) -> set[int]:
        """The stop and all that lies within it."""
        children = self._children.get(stop, [])
        return {stop, *children, *(area for child in children for area in self._children.get(child, []))}

    def place(self, stop: int) -> Place:
        """The stop, with its platforms' position if it has none of its own."""
        place = self.places[stop]
        if place.lat is None:
            lat, lon = centre([self.places[member] for member in sorted(self.family(stop))])
            return place._replace(lat=lat, lon=lon)
        return place


def _place(stop_id: str, name: str, lat_text: str, lon_text: str) -> Place:
    lat, lon = read_decimal(lat_text), read_decimal(lon_text)
    if abs(lat) <= 90 and abs(lon) <= 180 and (lat or lon):  # feeds write 0, 0 for "unknown"
        return Place(stop_id, name or stop_id, lat, lon)
    return Place(stop_id, name or stop_id, None, None)


def centre(places: list[Place]) -> tuple[float, float] | tuple[None, None]:
    points = [(place.lat, place.lon) for place in places if place.lat is not None]
    if not points:
        return None, None
    lat, lon = np.array(points, dtype=float).mean(axis=0).round(7).tolist()
    return lat, lon


def positions(places: list[Place]) -> NDArray[np.float64]:
    """Points in space, in metres, so that near places are their distance apart; NaN if unknown."""
    lat, lon = np.radians(np.array([(place.lat, place.lon) for place in places], dtype=float)).T
    radius = EARTH_RADIUS * np.cos(lat)
    return np.column_stack([radius * np.cos(lon), radius * np.sin(lon), EARTH_RADIUS * np.sin(lat)])
