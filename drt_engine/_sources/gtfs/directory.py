"""The stations of one feed that an id or a name could mean."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.cached import cached_property
from drt_engine._base.fold import fold
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.station_words import bare_name, loose_id, without_platform
from drt_engine._sources.gtfs.stops import PLATFORM_METRES, Place, centre, positions
from drt_engine._sources.gtfs.trips import Mode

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
        return self.feed.timezone_at(self.feed.stops.index[min(self.stop_ids)])


class Service(IntEnum):
    """What calls at a stop, by how likely that makes it the station meant."""

    NONE = 0
    ROAD = 1  # or water, or air
    REPLACEMENT = 2  # buses that stand in for trains
    TRAM = 3
    RAIL = 4


class StationDirectory:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._stops = feed.stops
        modes = feed.stop_times().modes
        kinds = [modes & mode.value > 0 for mode in (Mode.RAIL, Mode.TRAM, Mode.REPLACEMENT)]
        self._services: list[int] = np.select(
            [*kinds, modes > 0], sorted(Service, reverse=True)[:-1]
        ).tolist()
        self._adopters: dict[int, int] = {}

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
            stops = {index[part] for part in parts}
            if len(self._clusters(sorted(stops))) == 1:
                return [self._joined(stops)]
        return []

    def with_loose_id(self, text: str) -> list[Station]:
        """By an id in another case, or one that a spreadsheet took for a number."""
        return [self._station(stop) for stop in self._by_loose_id.get(loose_id(text), [])]

    def with_name(self, text: str) -> list[Station]:
        """By the station's own name, or else that of a platform or an entrance."""
        return self._stations_of(self._by_name.get(fold(text), []))

    def with_bare_name(self, text: str) -> list[Station]:
        """The railway's "Alder Station" for "Alder", and the reverse."""
        found = self._stations_of(self._by_bare_name.get(bare_name(text), []))
        return [station for station in found if self.service(station) > Service.ROAD]

    def near(self, lat: float, lon: float) -> list[Station]:
        """The stations with a platform at a position: those of trains, if there are any."""
        metres = np.linalg.norm(self._positions - positions([Place("", "", lat, lon)]), axis=1)
        stops = sorted(np.flatnonzero(metres <= PLATFORM_METRES).tolist(), key=metres.__getitem__)
        best = max(self._best_service(stops), Service.ROAD)
        return [self.whole(self._station(stop)) for stop in stops if self._best_service([stop]) == best]

    @cached_property
    def _positions(self) -> NDArray[np.float64]:
        return positions(self._stops.places)

    def _stations_of(self, named: list[int]) -> list[Station]:
        tops = {self._top(stop) for stop in named}
        own = tops.intersection(named)
        if own and self._best_service(own) >= self._best_service(tops):
            tops = own
        lone = {stop for stop in tops if len(self._stops.family(stop)) == 1}
        best = self._best_service(lone)
        platforms = [stop for stop in sorted(lone) if self._services[stop] >= min(best, Service.REPLACEMENT)]
        return [*map(self._station, sorted(tops - lone)), *map(self._joined, self._clusters(platforms))]

    def whole(self, part: Station) -> Station:
        """The station of a platform: its parent, or it and its namesakes nearby. Else `part` itself."""
        parent = self._station(self._top(self._stops.index[min(part.stop_ids)]))
        wider = parent, *self.with_name(without_platform(part.place.name))
        return next((station for station in wider if station.stop_ids > part.stop_ids), part)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        groups = self._grouped(lambda place: fold(place.name))
        for stop, place in enumerate(self._stops.places):
            if self._services[stop] > Service.ROAD and (name := without_platform(place.name)) != place.name:
                groups.setdefault(fold(name), []).append(stop)
        return groups

    @cached_property
    def _by_bare_name(self) -> dict[str, list[int]]:
        """Only stations, and the stops of trains and trams."""
        groups = defaultdict(list)
        for stop, place in enumerate(self._stops.places):
            if self._services[stop] > Service.ROAD or self._stops.is_station(stop):
                groups[bare_name(place.name)].append(stop)
        return groups

    def _namesakes(self, stop: int) -> list[int]:
        found = self._by_bare_name.get(bare_name(self._stops.places[stop].name), [])
        return found if len(found) <= MOST_PLATFORMS else []

    def _adopter(self, stop: int) -> int:
        """The station that a platform would name if its parent_station were not missing; else itself."""
        stops, service = self._stops, self._services[stop]
        if service <= Service.ROAD or stops.station(stop) != stop or stops.is_station(stop):
            return stop
        if stop not in self._adopters:
            near = [
                (stops.metres(stop, station), station)
                for station in {stops.station(namesake) for namesake in self._namesakes(stop)}
                if stops.is_station(station) and stops.metres(stop, station) <= PLATFORM_METRES
                if (own := self._best_service([station])) in (Service.NONE, service)
                or service == Service.REPLACEMENT < own
            ]
            self._adopters[stop] = min(near, default=(0, stop))[1]
        return self._adopters[stop]

    def _top(self, stop: int) -> int:
        adopter = self._adopter(stop)
        return self._stops.station(adopter if self._best_service([adopter]) else stop)

    def _family(self, stop: int) -> set[int]:
        """With the platforms that fail to name it as their parent."""
        family = self._stops.family(stop)
        if not self._stops.is_station(stop):
            return family
        return family | {s for member in family for s in self._namesakes(member) if self._adopter(s) == stop}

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
            self._services[s] for s in self._family(parent) - stops.family(stop)
        ):
            stop = parent  # its only platform in use
        return Station(
            self._feed, stops.place(stop), frozenset(stops.places[s].id for s in self._family(stop))
        )

    def _joined(self, platforms: set[int]) -> Station:
        if len(platforms) == 1:
            return self._station(*platforms)
        places = sorted(map(self._stops.place, platforms), key=lambda place: place.id)
        place = Place(
            JOINER.join(place.id for place in places), without_platform(places[0].name), *centre(places)
        )
        members = {member for stop in platforms for member in self._family(stop)}
        return Station(self._feed, place, frozenset(self._stops.places[stop].id for stop in members))

    def _clusters(self, platforms: list[int]) -> list[set[int]]:
        if not 1 < len(platforms) <= MOST_PLATFORMS:
            return [{stop} for stop in platforms]
        points = positions([self._stops.place(stop) for stop in platforms])
        labels = np.arange(len(platforms))
        for index, point in enumerate(points):
            near = np.linalg.norm(points - point, axis=1) <= PLATFORM_METRES
            labels[np.isin(labels, labels[near])] = labels[index]
        clusters = defaultdict(set)
        for label, stop in zip(labels.tolist(), platforms, strict=True):
            clusters[label].add(stop)
        return list(clusters.values())
