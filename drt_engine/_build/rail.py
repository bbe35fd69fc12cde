"""The stations and trains of an instance, and each booking's train."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._base.text import labelled
from drt_engine._build.directions import settle_directions
from drt_engine._build.matching import AFTER_SHIFT
from drt_engine._build.options import Settings
from drt_engine._build.places import Site, UniqueIds
from drt_engine._build.register import BookingRegister
from drt_engine._build.timetable import Board, line_of, trains_among, window_for
from drt_engine._sources.gtfs.departures import Departure, departures, doubts
from drt_engine._sources.gtfs.directory import StationDirectory
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.stations import Station, find_stations
from drt_engine._sources.spreadsheets.bookings import Key
from drt_engine._sources.spreadsheets.times import DAY

NIGHT_END = DAY + 4 * 3600
"""Until then, or until a later shift has ended, the next service day's trains are those of the night."""


class Rail(NamedTuple):
    stations: list[Site]
    trains: list[dict[str, Any]]  # as rows of the instance format
    booked: dict[Key, dict[str, Any]]
    timezone: str | None

    def without(self, lost: Mapping[str, str], register: BookingRegister, notes: list[str]) -> "Rail":
        """Rejects the bookings at the stations that buses cannot get to. `lost` has the causes by id."""
        if lost and len(lost) == len(self.stations):
            raise InputError(*lost.values())
        notes += lost.values()
        for booking in register.bookings:
            if cause := lost.get(self.booked[booking.key]["station"]):
                register.reject(booking, cause)
        return self._replace(
            stations=[station for station in self.stations if station.id not in lost],
            trains=[train for train in self.trains if train["station"] not in lost],
        )


def match_trains(
    register: BookingRegister,
    feeds: Sequence[Feed],
    settings: Settings,
    shifts: Sequence[tuple[int, int]],
    ids: UniqueIds,
    notes: list[str],
) -> Rail:
    """Rejects the bookings whose station or train does not exist."""
    named = _stations(register, feeds, settings.stations)
    directories = {feed: StationDirectory(feed) for feed in {station.feed for station in named.values()}}
    parts = {booking.key: named[booking.station] for booking in register.bookings}
    # The train back calls at another platform.
    parts |= {key: directories[part.feed].whole(part) for key, part in parts.items() if key[1]}
    wholes = _wholes({*named.values(), *parts.values()}, directories)
    leaving = _trains(register, named, {*wholes, *wholes.values()}, settings)
    listing = _Listing(leaving, wholes, feeds, shifts, settings.date, ids)
    boards = {False: listing.add(leaving, register, arriving=False)}  # by `Booking.home`
    settle_directions(register, {ride.key: boards[False][parts[ride.key]] for ride in register.bookings})
    if any(booking.home for booking in register.bookings):
        arrivals = _arrivals(register, parts, leaving, settings.date)
        boards[True] = listing.add(arrivals, register, arriving=True)
    booked = {}
    for booking in register.bookings:
        part = parts[booking.key]
        try:
            train = boards[booking.home][part].find(booking)
            earliest, latest = window_for(booking, train.seconds)
        except InputError as error:
            register.reject(booking, str(error))
            continue
        booked[booking.key] = listing.take(part, train)
        register.amend(booking._replace(earliest=earliest, latest=latest))
    stations = list(listing.sites)
    for station in stations:
        notes += doubts(station, listing.taken[station] or leaving[station])
    zones = list(dict.fromkeys(filter(None, (station.timezone for station in stations))))
    if len(zones) > 1:
        notes.append(
            f"the stations are in the time zones {', '.join(map(quote, zones))}; each train keeps the time "
            "on its station's clock, so build one instance for each zone if their clocks differ"
        )
    zone = zones[0] if zones else feeds[0].timezone
    return Rail(list(listing.sites.values()), listing.rows(), booked, zone)


class _Listing:
    """The stations and trains that go into the instance. A part is a station as a booking names it."""

    def __init__(
        self,
        leaving: Mapping[Station, list[Departure]],
        wholes: Mapping[Station, Station],
        feeds: Sequence[Feed],
        shifts: Sequence[tuple[int, int]],
        date: datetime.date,
        ids: UniqueIds,
    ) -> None:
        self._shifts, self._date, self._train_ids = shifts, date, UniqueIds()
        self._last_shift = max(
            (end + AFTER_SHIFT for _, end in shifts if end + AFTER_SHIFT >= DAY and end < HORIZON), default=0
        )
        # A station's bus bay stays a place of its own, as the station lists only its trains.
        self._bases = {
            part: wholes[part] if set(leaving[part]) <= set(leaving[wholes[part]]) else part
            for part in leaving.keys() & wholes.keys()
        }
        stations = sorted(set(self._bases.values()), key=lambda s: (s.place.id, feeds.index(s.feed)))
        self.sites = {station: _site(station, ids) for station in stations}
        self.taken: dict[Station, set[Departure]] = defaultdict(set)
        self._rows: dict[Station, dict[Departure, dict[str, Any]]] = {station: {} for station in stations}
        self._spare: dict[Station, set[Departure]] = defaultdict(set)  # listed only if they are booked

    def add(
        self, trains: Mapping[Station, list[Departure]], register: BookingRegister, arriving: bool
    ) -> dict[Station, Board]:
        """List the day's departures or arrivals, and the night's. Gives a board for each part."""
        night = _next_days_trains(register, trains, self._date, self._last_shift, arriving)
        for found in trains, night:
            for station in self.sites:
                for train in found[station]:
                    self._row(station, train)
        for station in self.sites:
            self._spare[station].update(train for train in night[station] if train.seconds > self._last_shift)
        boards = {}
        for part, base in self._bases.items():
            name = part.place.name if part == base else labelled(part.place.id, part.place.name)
            calls = sorted([*trains[part], *night[part]], key=_by_time)
            boards[part] = Board(part, name, calls, self._shifts, self._date, arriving)
        return boards

    def take(self, part: Station, train: Departure) -> dict[str, Any]:
        """The row of a booked train. A platform may have a bus that its station has not listed."""
        self.taken[self._bases[part]].add(train)
        return self._row(self._bases[part], train)

    def rows(self) -> list[dict[str, Any]]:
        return [
            row
            for station, rows in self._rows.items()
            for train, row in rows.items()
            if train in self.taken[station] or train not in self._spare[station]
        ]

    def _row(self, station: Station, train: Departure) -> dict[str, Any]:
        if train not in self._rows[station]:
            self._rows[station][train] = _train_row(train, self.sites[station], self._train_ids)
        return self._rows[station][train]


def _stations(register: BookingRegister, feeds: Sequence[Feed], wanted: Sequence[str]) -> dict[str, Station]:
    """By the text that names them."""
    found = find_stations(feeds, {*wanted, *(booking.station for booking in register.bookings)})
    for text, station in found.items():
        if isinstance(station, Station) and None in (station.place.lat, station.place.lon):
            found[text] = f"{station.feed.label} gives no position for {quote(text)}; add it to stops.txt"
    if faults := [f"stations: {found[text]}" for text in wanted if isinstance(found[text], str)]:
        raise InputError(*faults)
    for booking in register.bookings:
        if isinstance(cause := found[booking.station], str):
            register.reject(booking, f'column "station": {cause}')
    return {text: station for text, station in found.items() if isinstance(station, Station)}


def _wholes(
    named: Collection[Station], directories: Mapping[Feed, StationDirectory]
) -> dict[Station, Station]:
    """Where a table names one station in several ways, such as by its platforms, buses need one place."""
    wholes = {part: directories[part.feed].whole(part) for part in named}
    uses = Counter(wholes.values())
    return {part: whole if uses[whole] > 1 else part for part, whole in wholes.items()}


def _trains(
    register: BookingRegister, named: Mapping[str, Station], stations: Collection[Station], settings: Settings
) -> dict[Station, list[Departure]]:
    """A feed that fails, as by not covering the date, costs only its own bookings if another serves."""
    leaving: dict[Station, list[Departure]] = {}
    failed: dict[Feed, InputError] = {}
    for feed in dict.fromkeys(named[text].feed for text in sorted(named)):
        try:
            leaving |= departures([station for station in stations if station.feed is feed], settings.date)
        except InputError as error:
            failed[feed] = error
    if failed and (not leaving or any(named[text].feed in failed for text in settings.stations)):
        raise InputError(*(fault for error in failed.values() for fault in error.faults))
    for booking in register.bookings:
        if cause := failed.get(named[booking.station].feed):
            register.reject(booking, f'column "station": {quote(booking.station)} is in {cause}')
    return {station: trains_among(found) for station, found in leaving.items()}


def _arrivals(
    register: BookingRegister,
    parts: Mapping[Key, Station],
    stations: Collection[Station],
    date: datetime.date,
) -> dict[Station, list[Departure]]:
    """A feed whose arrivals cannot be read costs only the rides home."""
    arriving: dict[Station, list[Departure]] = {station: [] for station in stations}
    for feed in dict.fromkeys(station.feed for station in stations):
        try:
            arriving |= departures([s for s in stations if s.feed is feed], date, arriving=True)
        except InputError as error:
            for booking in register.bookings:
                if booking.home and parts[booking.key].feed is feed:
                    register.reject(booking, f"its train cannot be looked up, because of {error.faults[0]}")
    return {station: trains_among(found) for station, found in arriving.items()}


def _next_days_trains(
    register: BookingRegister,
    leaving: Mapping[Station, list[Departure]],
    date: datetime.date,
    last_shift: int,
    arriving: bool,
) -> dict[Station, list[Departure]]:
    """The trains after midnight that a feed counts to the next service day, at 24:00 or more."""
    night: dict[Station, list[Departure]] = {station: [] for station in leaving}
    end = min(max(NIGHT_END, last_shift), HORIZON)
    minutes = {booking.train // 60 for booking in register.bookings}
    if date == datetime.date.max or not (last_shift or any(not end - DAY < 60 * m < DAY for m in minutes)):
        return night
    for feed in dict.fromkeys(station.feed for station in leaving):
        try:
            found = departures(
                [s for s in leaving if s.feed is feed], date + datetime.timedelta(days=1), arriving=arriving
            )
        except InputError as error:
            feed.note(f"the next day's trains after midnight are left out, because of {error.faults[0]}")
            continue
        for station, listed in found.items():
            known = set(leaving[station])
            later = trains_among([train._replace(seconds=train.seconds + DAY) for train in listed])
            night[station] = [
                train
                for train in later
                if train not in known and (train.seconds <= end or train.seconds // 60 in minutes)
            ]
    return night


def _by_time(train: Departure) -> int:
    return train.seconds


def _site(station: Station, ids: UniqueIds) -> Site:
    place = station.place
    return Site(ids.claim(place.id), place.name or None, place.lat or 0.0, place.lon or 0.0)


def _train_row(train: Departure, station: Site, ids: UniqueIds) -> dict[str, Any]:
    letter, time = ("A", "arrival") if train.arrives else ("T", "departure")
    return {
        "id": ids.claim(letter + format_time(train.seconds)[:5].replace(":", "")),
        "name": train.name,
        "station": station.id,
        time: train.seconds,
        "line": line_of(train),
    }
