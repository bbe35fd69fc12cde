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
from drt_engine._build.options import Settings
from drt_engine._build.places import Site, UniqueIds
from drt_engine._build.register import BookingRegister
from drt_engine._build.timetable import AFTER_SHIFT, Board, line_of, trains_among, window_for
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
    last_shift = max(
        (end + AFTER_SHIFT for _, end in shifts if end + AFTER_SHIFT >= DAY and end < HORIZON), default=0
    )
    # A station's bus bay stays a place of its own, as the station lists only its trains.
    bases = {
        part: wholes[part] if set(leaving[part]) <= set(leaving[wholes[part]]) else part
        for part in leaving.keys() & wholes.keys()
    }
    stations = sorted(set(bases.values()), key=lambda station: (station.place.id, feeds.index(station.feed)))
    sites = {station: _site(station, ids) for station in stations}
    train_ids = UniqueIds()
    trains: dict[Station, dict[Departure, dict[str, Any]]] = {station: {} for station in stations}
    nights: dict[Station, set[Departure]] = defaultdict(set)

    def add_trains(by_day: Mapping[Station, list[Departure]], arriving: bool) -> dict[Station, Board]:
        night = _next_days_trains(register, by_day, settings.date, last_shift, arriving)
        for found in by_day, night:
            for station in stations:
                trains[station] |= _rows(found[station], sites[station], train_ids)
        boards = {}
        for part, base in bases.items():
            nights[part].update(night[part])
            name = part.place.name if part == base else labelled(part.place.id, part.place.name)
            calls = sorted([*by_day[part], *night[part]], key=_by_time)
            boards[part] = Board(part, name, calls, shifts, settings.date, arriving)
        return boards

    boards = {False: add_trains(leaving, False)}  # by `Booking.home`
    settle_directions(
        register, {booking.key: boards[False][parts[booking.key]] for booking in register.bookings}
    )
    if any(booking.home for booking in register.bookings):
        boards[True] = add_trains(_arrivals(register, parts, leaving, settings.date), True)
    booked, taken = {}, defaultdict(set)
    for booking in register.bookings:
        part = parts[booking.key]
        try:
            train = boards[booking.home][part].find(booking)
            earliest, latest = window_for(booking, train.seconds)
        except InputError as error:
            register.reject(booking, str(error))
            continue
        rows = trains[bases[part]]
        if train not in rows:  # a bus of the next day, from a platform of a station that lists only trains
            rows |= _rows([train], sites[bases[part]], train_ids)
        booked[booking.key] = rows[train]
        taken[bases[part]].add(train)
        register.amend(booking._replace(earliest=earliest, latest=latest))
    for station in stations:
        notes += doubts(station, taken[station] or leaving[station])
        for train in nights[station] - taken[station]:
            if train.seconds > last_shift:
                del trains[station][train]
    zones = list(dict.fromkeys(filter(None, (station.timezone for station in stations))))
    if len(zones) > 1:
        notes.append(
            f"the stations are in the time zones {', '.join(map(quote, zones))}; each train keeps the time "
            "on its station's clock, so build one instance for each zone if their clocks differ"
        )
    listed = [train for rows in trains.values() for train in rows.values()]
    return Rail(list(sites.values()), listed, booked, zones[0] if zones else feeds[0].timezone)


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


def _rows(trains: Sequence[Departure], station: Site, ids: UniqueIds) -> dict[Departure, dict[str, Any]]:
    return {train: _row(train, station, ids) for train in dict.fromkeys(trains)}


def _row(train: Departure, station: Site, ids: UniqueIds) -> dict[str, Any]:
    letter, time, link, end = "T", "departure", " to ", train.headsign
    if train.arrives:
        letter, time, link, end = "A", "arrival", " from ", train.onward[-1].name
    return {
        "id": ids.claim(letter + format_time(train.seconds)[:5].replace(":", "")),
        "name": link.join(filter(None, (train.route, end))) or None,
        "station": station.id,
        time: train.seconds,
        "line": line_of(train),
    }
