"""Finding stations by id or name, and the stops where a bus can pull up."""

from collections.abc import Collection, Sequence

import numpy as np

from drt_engine._base.cached import cached_property
from drt_engine._base.fold import fold
from drt_engine._base.quote import quote
from drt_engine._sources.gtfs.directory import Service, Station, StationDirectory
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.names import NearestNames
from drt_engine._sources.gtfs.stops import Place
from drt_engine._sources.gtfs.trips import Mode

__all__ = ["Place", "Station", "find_stations", "road_stops"]

MOST_CHOICES = 8  # listed for an ambiguous name
MOST_SUGGESTED = 10_000  # unknown texts that get the nearest names
ROAD_WEIGHT = 0.7  # a bus stop's name must be this much more alike to be suggested before a station's


def find_stations(feeds: Sequence[Feed], texts: Collection[str]) -> dict[str, Station | str]:
    """For each id or name the station, or a sentence that says why there is none and what to write."""
    finder = _Finder(feeds)
    return {text: finder.find(text.strip()) for text in dict.fromkeys(texts)}


def road_stops(feed: Feed) -> list[Place]:
    """The stops with coordinates at which a bus, a coach or a tram calls on any day, also on demand."""
    served = np.flatnonzero(feed.stop_times().modes & (Mode.BUS | Mode.COACH | Mode.TRAM).value)
    return [place for stop in served.tolist() if (place := feed.stops.places[stop]).lat is not None]


class _Finder:
    def __init__(self, feeds: Sequence[Feed]) -> None:
        self._directories = {feed: StationDirectory(feed) for feed in feeds}
        self._suggested = 0
        self._guessed: dict[str, list[Station]] = {}

    def find(self, text: str) -> Station | str:
        directories = self._directories.values()
        found = (
            self._with_id(text)
            or self._with_name(text)
            or [station for directory in directories for station in directory.with_loose_id(text)]
            or self._with_bare_name(text)
        )
        if not found:
            return self._unknown(text)
        best = max(map(self._service, found))
        choices = [station for station in dict.fromkeys(found) if self._service(station) == best]
        if len(choices) > 1:
            return self._ambiguous(text, choices)
        (station,) = choices
        if fold(text) != fold(station.place.name) and station in self._guessed.pop(text, ()):
            station.feed.note(f"{quote(text)} is taken to mean the station {self._described(station)}")
        return station

    def _service(self, station: Station) -> int:
        return self._directories[station.feed].service(station)

    def _with_id(self, text: str) -> list[Station]:
        exact = {directory: directory.with_id(text) for directory in self._directories.values()}
        found = [station for stations in exact.values() for station in stations]
        if not found or max(map(self._service, found)) > Service.ROAD:
            return found
        # The railway's "007" without its zeros is easily the id of a stop in the bus feed.
        loose = [station for other in exact if not exact[other] for station in other.with_loose_id(text)]
        return found + [station for station in loose if self._service(station) > Service.ROAD]

    def _with_name(self, text: str) -> list[Station]:
        found = [station for directory in self._directories.values() for station in directory.with_name(text)]
        if found and max(map(self._service, found)) <= Service.REPLACEMENT:
            return found + self._with_bare_name(text)
        return found

    def _with_bare_name(self, text: str) -> list[Station]:
        self._guessed[text] = [
            s for directory in self._directories.values() for s in directory.with_bare_name(text)
        ]
        return self._guessed[text]

    def _ambiguous(self, text: str, choices: list[Station]) -> str:
        listed = [self._described(station) for station in choices[:MOST_CHOICES]]
        if len(choices) > MOST_CHOICES:
            listed.append(f"{len(choices) - MOST_CHOICES:,} more")
        if len({station.place.id for station in choices}) == len(choices):
            fix = "give one of the ids"
        elif len({station.place.name for station in choices}) == len(choices):
            fix = "give the name of one of"
        else:
            fix = "leave out a feed, as it could be"
        return f"{quote(text)} fits {len(choices):,} stations; {fix} {_joined(listed, 'or')}"

    def _described(self, station: Station) -> str:
        place = station.place
        where = "" if place.lat is None else f" at {place.lat:.4f}, {place.lon:.4f}"
        feed = f" in {station.feed.label}" if len(self._directories) > 1 else ""
        return f"{quote(place.id)} ({quote(place.name)}{where}{feed})"

    def _unknown(self, text: str) -> str:
        self._suggested += 1
        names = self._nearest.to(text) if self._suggested <= MOST_SUGGESTED else []
        if not names:
            return f"no station has the id or name {quote(text)}; give a stop_id or stop_name of stops.txt"
        nearest = f"name{'s are' if names[1:] else ' is'} {_joined(list(map(quote, names)), 'and')}"
        return f"no station has the id or name {quote(text)}; the nearest {nearest}"

    @cached_property
    def _nearest(self) -> NearestNames:
        weights: dict[str, float] = {}
        for directory in self._directories.values():
            for name, service in directory.names():
                weights[name] = 1.0 if service > Service.ROAD else weights.get(name, ROAD_WEIGHT)
        return NearestNames(weights)


def _joined(items: list[str], word: str) -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if items[1:] else items[0]
