"""The stations of one feed that an id or a name could mean."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drt_engine._base.fold import fold
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.stops import Place, centre, positions
from drt_engine._sources.gtfs.trips import Mode

PLATFORM_METRES = 400  # namesakes this close are platforms of one station: a long train's length
MOST_PLATFORMS = 2000  # more namesakes than this share a placeholder, not a name
JOINER = "+"  # between the ids of such platforms, in the id of their station


class Station(NamedTuple):
    """A place to board, with the ids of all the stops that it stands for."""

    feed: Feed
    place: Place
    stop_ids: frozenset[str]

    @property
    def timezone(self) -> str | None:
        """The zone of the clocks at this station."""
        return self.feed.timezone


class Service(IntEnum):
    """What calls at a stop, by how likely that makes it the station meant."""

    NONE = 0
    ROAD = 1  # or water, or air
    TRAM = 2
    RAIL = 3


class StationDirectory:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._stops = feed.stops
        modes = feed.stop_times().modes
        kinds = [modes & Mode.RAIL.value > 0, modes & Mode.TRAM.value > 0, modes > 0]
        self._services: list[int] = np.select(kinds, [Service.RAIL, Service.TRAM, Service.ROAD]).tolist()

    def service(self, station: Station) -> int:
        return max(self._services[self._stops.index[stop_id]] for stop_id in station.stop_ids)

    def names(self) -> Iterable[tuple[str, int]]:
        """The name and service of the station of each stop in use."""
        for stop, service in enumerate(self._services):
            if service:
                yield self._stops.places[self._stops.station(stop)].name, service

    def with_id(self, text: str) -> list[Station]:
        index = self._stops.index
        if text in index:
            return [self._station(index[text])]
        parts = text.split(JOINER)
        if all(part in index for part in parts):
            joined = self._joined({index[part] for part in parts})
            if joined in self.with_name(joined.place.name):
                return [joined]
        return []

    def with_loose_id(self, text: str) -> list[Station]:
        """By an id in another case, or one that a spreadsheet took for a number."""
        return [self._station(stop) for stop in self._by_loose_id.get(loose_id(text), [])]

    def with_name(self, text: str) -> list[Station]:
        """By the station's own name, or else that of a platform or an entrance."""
        named = self._by_name.get(fold(text), [])
        tops = {self._stops.station(stop) for stop in named}
        own = tops.intersection(named)
        if own and self._best_service(own) >= self._best_service(tops):
            tops = own
        lone = {stop for stop in tops if len(self._stops.family(stop)) == 1}
        best = self._best_service(lone)
        platforms = [stop for stop in sorted(lone) if self._services[stop] >= min(best, Service.TRAM)]
        return [*map(self._station, sorted(tops - lone)), *map(self._joined, self._clusters(platforms))]

    def whole(self, part: Station) -> Station:
        """The station of a platform: its parent, or it and its namesakes nearby. Else `part` itself."""
        parent = self._station(self._stops.station(self._stops.index[min(part.stop_ids)]))
        wider = parent, *self.with_name(part.place.name)
        return next((station for station in wider if station.stop_ids > part.stop_ids), part)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        return self._grouped(lambda place: fold(place.name))

    @cached_property
    def _by_loose_id(self) -> dict[str, list[int]]:
        return self._grouped(lambda place: loose_id(place.id))

    def _grouped(self, key: Callable[[Place], str]) -> dict[str, list[int]]:
        groups = defaultdict(list)
        for stop, place in enumerate(self._stops.places):
            groups[key(place)].append(stop)
        return groups

    def _best_service(self, stops: Iterable[int]) -> int:
        return max((self._services[member] for s in stops for member in self._stops.family(s)), default=0)

    def _station(self, stop: int) -> Station:
        stops = self._stops
        stop = stops.meant_by(stop)
        parent = stops.station(stop)
        if self._services[stop] and not any(
            self._services[s] for s in stops.family(parent) - stops.family(stop)
        ):
            stop = parent  # its only platform in use
        return Station(
            self._feed, stops.place(stop), frozenset(stops.places[s].id for s in stops.family(stop))
        )

    def _joined(self, platforms: set[int]) -> Station:
        if len(platforms) == 1:
            return self._station(*platforms)
        places = sorted(self._stops.places[stop] for stop in platforms)
        ids = [place.id for place in places]
        return Station(self._feed, Place(JOINER.join(ids), places[0].name, *centre(places)), frozenset(ids))

    def _clusters(self, platforms: list[int]) -> list[set[int]]:
        if not 1 < len(platforms) <= MOST_PLATFORMS:
            return [{stop} for stop in platforms]
        points = positions([self._stops.places[stop] for stop in platforms])
        labels = np.arange(len(platforms))
        for index, point in enumerate(points):
            near = np.linalg.norm(points - point, axis=1) <= PLATFORM_METRES
            labels[np.isin(labels, labels[near])] = labels[index]
        clusters = defaultdict(set)
        for label, stop in zip(labels.tolist(), platforms, strict=True):
            clusters[label].add(stop)
        return list(clusters.values())


def loose_id(stop_id: str) -> str:
    """Without the case and the leading zeros that spreadsheets do not keep."""
    if re.fullmatch(r"[0-9]+(\.0)?", stop_id):
        return stop_id.removesuffix(".0").lstrip("0") or "0"
    return stop_id.casefold()
