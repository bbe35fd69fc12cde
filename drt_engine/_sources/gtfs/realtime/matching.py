"""Finding an instance's trains in static feeds, by station, date and scheduled time."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.fold import fold
from drt_engine._model import instance as model
from drt_engine._sources.gtfs.clocks import on_the_clock
from drt_engine._sources.gtfs.columns import DAY
from drt_engine._sources.gtfs.departures import Boarding, boardings
from drt_engine._sources.gtfs.directory import Service, Station, StationDirectory
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.stops import Place, positions

FARTHEST_METRES = 2000  # a stop that is farther from our station shares its id or name by chance
MOST_CANDIDATES = 20
TIMES = {False: "departure", True: "arrival"}
"""The field of a train's row, by `Departure.arrives`."""


class Clock(NamedTuple):
    """How an instance writes a feed's times. With no `zone`, just as the feed does."""

    today: int
    agency: str | None
    zone: str | None

    def show(self, day: int, time: int) -> int:
        return on_the_clock(day, time, self.agency, self.zone) + (day - self.today) * DAY


class Link(NamedTuple):
    """The arrival or the departure of one of our trains, and the call in the feed that it is."""

    train: model.Train
    boarding: Boarding

    @property
    def time(self) -> tuple[str, bool]:
        """The train's id, and whether this is its arrival."""
        return self.train.id, self.boarding.departure.arrives


class Match(NamedTuple):
    """One of our stations in one feed."""

    id: str
    station: Station  # the platforms that our trains use
    clock: Clock
    links: list[Link]
    doubts: list[tuple[Link, str]]  # with the id of a trip that fits just as well

    @property
    def has_buses(self) -> bool:
        return any(
            link.boarding.departure.by_road and not link.boarding.departure.replacement for link in self.links
        )


def times_of(instance: model.Instance) -> list[int]:
    return [
        time for train in instance.trains for time in (train.arrival, train.departure) if time is not None
    ]


def match_stations(instance: model.Instance, feeds: Sequence[Feed], date: datetime.date) -> list[Match]:
    """Of the stations that each of ours could be, the one at which most of its trains are found."""
    trains = defaultdict(list)
    for train in instance.trains:
        trains[train.station].append(train)
    ours = [station for station in instance.stations if station.id in trains]
    found: dict[str, list[tuple[int, Match]]] = defaultdict(list)
    faults: list[str] = []
    for feed in feeds:
        directory = StationDirectory(feed)
        parts = {station.id: _candidates(directory, station) for station in ours}
        wholes = {part: directory.whole(part) for listed in parts.values() for part in listed}
        try:
            calls = _calls(set(wholes.values()), date, instance.trains)
        except InputError as error:  # a feed that has run out need not be the railway's
            faults += error.faults
            continue
        for key, listed in parts.items():
            options = [
                _Pairing(trains[key], part, clock).match(key, wholes[part], calls[wholes[part]])
                for part in listed
                for clock in _clocks(part, date, instance.timezone)
            ]
            if (best := max(options, key=lambda match: len(match.links), default=None)) and best.links:
                found[key].append((directory.service(best.station), best))
    if faults and not found:
        raise InputError(*faults)
    # A bus from the forecourt may well leave in the same minute as a train.
    return [
        match
        for options in found.values()
        for service, match in options
        if service > Service.ROAD or all(other <= Service.ROAD for other, _ in options)
    ]


def _candidates(directory: StationDirectory, ours: model.Station) -> list[Station]:
    """The likeliest first. `build` adds -2 to an id that is taken."""
    found = directory.with_id(ours.id) + directory.with_id(re.sub(r"-[0-9]+$", "", ours.id))
    for text in filter(None, (ours.name, ours.id)):
        found += directory.with_name(text) + directory.with_bare_name(text) + directory.with_loose_id(text)
    if ours.lat is not None and ours.lon is not None:
        points = positions([Place("", "", ours.lat, ours.lon), *(station.place for station in found)])
        far = np.linalg.norm(points[1:] - points[0], axis=1) > FARTHEST_METRES
        named = [station for station, is_far in zip(found, far, strict=True) if not is_far]
        # The instance's positions may be rough, so a namesake far away is still better than none.
        found = named + directory.near(ours.lat, ours.lon) or found
    return list(dict.fromkeys(found))[:MOST_CANDIDATES]


def _clocks(station: Station, date: datetime.date, zone: str | None) -> Iterator[Clock]:
    """The station's, as `build` writes times; the instance's own; and none, as the first release wrote."""
    for shown in dict.fromkeys((station.timezone, zone, None)):
        yield Clock(date.toordinal(), station.feed.timezone, shown)


def _calls(
    stations: set[Station], date: datetime.date, trains: Sequence[model.Train]
) -> dict[Station, list[Boarding]]:
    calls: dict[Station, list[Boarding]] = {station: [] for station in stations}
    for arriving, field in TIMES.items():
        if times := [time for train in trains if (time := getattr(train, field)) is not None]:
            days = [boardings(stations, date, arriving=arriving)]
            if max(times) >= DAY:
                with suppress(InputError, OverflowError):  # the feed ends on the date
                    days.append(boardings(stations, date + datetime.timedelta(days=1), arriving=arriving))
            for station in stations:
                calls[station] += {(b.run, b.call): b for day in days[::-1] for b in day[station]}.values()
    return calls


class _Pairing:
    """Gives each of our trains its own call, within a minute of its time."""

    def __init__(self, trains: Sequence[model.Train], part: Station, clock: Clock) -> None:
        self._trains, self._part, self._clock = trains, part, clock
        self._platforms = {part.feed.stops.index[stop_id] for stop_id in part.stop_ids}

    def match(self, key: str, whole: Station, calls: Sequence[Boarding]) -> Match:
        by_minute = defaultdict(list)
        for call in calls:
            time = self._clock.show(call.run.day, call.time)
            by_minute[call.departure.arrives, time // 60].append((time, call))
        pairs = []
        for train in self._trains:
            near = [
                (abs(time - ours), call)
                for arriving, field in TIMES.items()
                if (ours := getattr(train, field)) is not None
                for minute in range(ours // 60 - 1, ours // 60 + 2)
                for time, call in by_minute.get((arriving, minute), ())
                if abs(time - ours) < 60
            ]
            for gap, call in near:
                through = len({other.departure.arrives for _, other in near if other.run == call.run})
                rank = -through, -self._likeness(train, call), call.departure.by_road, gap
                pairs.append((rank, Link(train, call)))
        # Trains that nothing tells apart stay in the order of their trip_id, in which `build` lists them.
        pairs.sort(key=lambda pair: (pair[0], pair[1].boarding.departure.trip))
        chosen: dict[tuple[str, bool], tuple[object, Link]] = {}
        taken = set()
        for sharing in False, True:  # an instance may list one train twice
            for rank, link in pairs:
                if link.time not in chosen and (sharing or link.boarding not in taken):
                    chosen[link.time] = rank, link
                    taken.add(link.boarding)
        doubts = [
            (chosen[link.time][1], link.boarding.departure.trip)
            for rank, link in pairs
            if rank == chosen[link.time][0] and link.boarding not in taken
        ]
        links = [link for _, link in chosen.values()]
        within = all(link.boarding.stop in self._platforms for link in links)
        return Match(key, self._part if within else whole, self._clock, links, doubts)

    def _likeness(self, train: model.Train, call: Boarding) -> int:
        """How much of what the row says of itself fits the call."""
        theirs = call.departure
        words = {fold(text) for text in (train.id, train.name, train.line) if text}
        stops = {fold(text) for place in theirs.onward for text in (place.id, place.name)}
        return (
            4 * (fold(theirs.trip) in words)
            + 4 * (call.stop in self._platforms)
            + 2 * (train.line == theirs.onward[0].name)
            + 2 * (fold(theirs.name or "") in words)
            + len(words & {fold(theirs.route), fold(theirs.headsign), *stops})
        )
