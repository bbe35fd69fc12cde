"""The stations and trains of an instance, and each booking's train."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from drt_engine._build.ledger import Ledger
from drt_engine._build.options import Settings
from drt_engine._build.places import Ids, Site
from drt_engine._build.timetable import Board, window_for
from drt_engine._clock import HORIZON, format_time
from drt_engine._errors import InputError
from drt_engine._gtfs.departures import departures
from drt_engine._gtfs.feed import Feed
from drt_engine._gtfs.stations import Station, find_stations
from drt_engine._quote import quote


class Rail(NamedTuple):
    stations: list[Site]
    trains: list[dict[str, Any]]  # as rows of the instance format
    booked: dict[int, dict[str, Any]]  # by the booking's row
    timezone: str | None


def match_trains(
    ledger: Ledger,
    feeds: Sequence[Feed],
    settings: Settings,
    shifts: Sequence[tuple[int, int]],
    ids: Ids,
    notes: list[str],
) -> Rail:
    """Rejects the bookings whose station or train does not exist."""
    named = _stations(ledger, feeds, settings.stations)
    stations = sorted(set(named.values()), key=lambda station: (station.place.id, feeds.index(station.feed)))
    leaving = departures(stations, settings.date) if stations else {}
    sites = {station: _site(station, ids) for station in stations}
    boards = {station: Board(station.place.name, leaving[station], shifts) for station in stations}
    train_ids = Ids()
    trains = {station: _rows(boards[station], sites[station], train_ids) for station in stations}
    booked = {}
    for booking in ledger.bookings:
        station = named[booking.station]
        try:
            train = trains[station][boards[station].find(booking)]
        except InputError as error:
            ledger.reject(booking, str(error))
            continue
        earliest, latest = window_for(booking, train["departure"])
        if (earliest or 0) > (HORIZON if latest is None else latest) or max(
            earliest or 0, latest or 0
        ) > HORIZON:
            ledger.reject(booking, "its window does not fit the night of its train; write times like 24:30")
            continue
        booked[booking.row] = train
        ledger.amend(booking._replace(earliest=earliest, latest=latest))
    zones = list(dict.fromkeys(filter(None, (station.feed.timezone for station in stations))))
    if len(zones) > 1:
        notes.append(
            f"the stations' feeds are in the time zones {', '.join(map(quote, zones))}; none is converted"
        )
    listed = [train for rows in trains.values() for train in rows]
    return Rail(list(sites.values()), listed, booked, zones[0] if zones else feeds[0].timezone)


def _stations(ledger: Ledger, feeds: Sequence[Feed], wanted: Sequence[str]) -> dict[str, Station]:
    """By the text that names them."""
    found = find_stations(feeds, {*wanted, *(booking.station for booking in ledger.bookings)})
    for text, station in found.items():
        if isinstance(station, Station) and None in (station.place.lat, station.place.lon):
            found[text] = f"{station.feed.label} gives no position for {quote(text)}; add it to stops.txt"
    if faults := [f"stations: {found[text]}" for text in wanted if isinstance(found[text], str)]:
        raise InputError(*faults)
    for booking in ledger.bookings:
        if isinstance(cause := found[booking.station], str):
            ledger.reject(booking, f'column "station": {cause}')
    return {text: station for text, station in found.items() if isinstance(station, Station)}


def _site(station: Station, ids: Ids) -> Site:
    place = station.place
    return Site(ids.claim(place.id), place.name or None, place.lat or 0.0, place.lon or 0.0)


def _rows(board: Board, station: Site, ids: Ids) -> list[dict[str, Any]]:
    return [
        {
            "id": ids.claim("T" + format_time(train.seconds)[:5].replace(":", "")),
            "name": " to ".join(filter(None, (train.route, train.headsign))) or None,
            "station": station.id,
            "departure": train.seconds,
            "line": train.onward[0].name or train.onward[0].id,
        }
        for train in board.trains
    ]
