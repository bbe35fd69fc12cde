"""The steps from an operator's files to an instance, in order."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.text import counted
from drt_engine._build import places, roads
from drt_engine._build.dates import keep_to_the_day
from drt_engine._build.given_matrix import OwnMatrix
from drt_engine._build.named_stops import place_at_stops
from drt_engine._build.options import Settings, Sources, listed_feeds
from drt_engine._build.parties import Parties
from drt_engine._build.places import Site, UniqueIds, positions_of
from drt_engine._build.presets import left_out
from drt_engine._build.rail import Rail, match_trains
from drt_engine._build.register import BookingRegister
from drt_engine._build.requests import correct_homes, make_requests
from drt_engine._build.ride_limits import with_ride_limits
from drt_engine._build.traffic_side import Side, traffic_side
from drt_engine._model.instance import Instance, StreetFile
from drt_engine._sources.gtfs.feed import open_feed
from drt_engine._sources.spreadsheets.bookings import read_bookings
from drt_engine._sources.spreadsheets.fleet import read_fleet
from drt_engine._sources.spreadsheets.matrix import read_matrix
from drt_engine._sources.spreadsheets.sheet import source_label
from drt_engine._sources.spreadsheets.spaces import BIKE, WHEELCHAIR
from drt_engine._sources.spreadsheets.stops import read_stops

if TYPE_CHECKING:
    from drt_engine._sources.osm.streets import Streets

Step = Callable[[str], Callable[[float], object]]
"""Announces a step, and returns what takes the share of it that is done."""

MOST_COMPLAINTS = 50
"""Rejected bookings that get a note each. The instance holds them all."""


def make_instance(
    sources: Sources,
    settings: Settings,
    notes: list[str],
    remarks: list[str],
    step: Step = lambda _: lambda _: None,
) -> Instance:
    """Warnings are appended to `notes`, and what is only worth knowing to `remarks`."""
    by_streets = sources.osm is not None and sources.matrix is None
    if settings.kerb in ("right", "left") and not by_streets:
        fix = "give a street map" if sources.matrix is None else "give a street map and no matrix"
        raise InputError(f'"kerb": only driving times from the streets can keep to a side; {fix}, or omit it')
    step("Reading the tables")
    encoding, ids, choices = sources.encoding, UniqueIds(), settings.choices
    only_station = settings.stations[0] if len(settings.stations) == 1 else None
    register = BookingRegister(
        source_label(sources.bookings, "bookings"),
        read_bookings(sources.bookings, notes, encoding, choices, only_station),
    )
    fleet = read_fleet(sources.fleet, notes, encoding, choices)
    own_stops = None if sources.stops is None else read_stops(sources.stops, notes, encoding, choices)
    matrix = None if sources.matrix is None else read_matrix(sources.matrix, notes, encoding, choices)
    if unmet := choices.unmet():
        raise InputError(*unmet)

    feeds = [open_feed(feed) for feed in listed_feeds(sources.gtfs)]
    if len(feeds) == 1:  # before the long read; with several, only those of the stations must cover it
        feeds[0].calendar.require(settings.date)
    for feed in feeds:
        feed.stop_times(step(f"Reading the timetable in {feed.label}"))
    keep_to_the_day(register, feeds, settings.date, notes)
    shifts = [kind.shift for kind in fleet]
    try:
        rail = match_trains(register, feeds, settings, shifts, ids, notes)
        step("Choosing the stops")
        every_stop = places.feed_stops(feeds) if own_stops is None else []
    finally:  # a row that was passed over may be why a station or a stop is missing
        notes += [note for feed in feeds for note in feed.notes if note not in notes]
    stations = positions_of(rail.stations)
    if own_stops is not None:
        every_stop = places.listed_stops(own_stops, source_label(sources.stops, "stops"), stations, notes)
    named = place_at_stops(register, rail, every_stop)
    correct_homes(register, rail, notes)
    walk, radius = settings.walking.max_metres, settings.radius_metres
    stops = places.stops_in_reach(every_stop, register.homes, walk, stations, radius)
    stops = places.with_own_ids(stops, ids)
    fleet_label = source_label(sources.fleet, "fleet")
    depots, vehicles = places.fleet_rows(
        fleet, fleet_label, stations, ids, notes, settings.return_to_depot, settings.fixed_cost
    )

    streets = own_matrix = kerb = None
    if sources.osm is not None and rail.stations:
        kerb = _kerb(settings, rail, remarks) if by_streets else None
        streets = _read_streets(sources.osm, [*depots, *stops, *rail.stations], settings, kerb, step)
    if matrix is not None:
        own_matrix = OwnMatrix(
            matrix, source_label(sources.matrix, "matrix"), [*depots, *stops, *rail.stations]
        )
        lost = own_matrix.lacking(rail.stations)
        _require_depots(own_matrix.lacking(depots), lost)
        rail = rail.without(lost, register, notes)
        stops = own_matrix.covered(stops, notes)
    elif streets is not None:
        label = source_label(sources.osm, "osm")
        lost = roads.off_the_map(streets, rail.stations, "station", label, notes)
        _require_depots(roads.off_the_map(streets, depots, "depot", label, notes), lost)
        rail = rail.without(lost, register, notes)
        stops = roads.roadside_stops(streets, stops, notes)

    step("Finding the walks")
    boarding = {WHEELCHAIR: settings.wheelchair_boarding_seconds, BIKE: settings.bike_boarding_seconds}
    parties = Parties(fleet, boarding)
    requests = make_requests(register, rail, stops, every_stop, settings.walking, streets, named, parties)
    parties.warn(register.bookings, fleet_label, notes)
    _report_rejected(register, settings.strict, notes)
    homeward = any(booking.home for booking in register.bookings)

    sites = [*depots, *stops, *rail.stations]
    if own_matrix is not None:
        travel = own_matrix.travel(sites, settings.speed_factor, notes)
    elif streets is not None:
        travel = roads.street_travel(streets, sites, step("Computing the driving times"))
    else:
        travel = {"speed_kmh": settings.speed_kmh * settings.speed_factor}
    if "seconds" in travel:
        roads.report_unreachable(travel["seconds"], depots, stops, notes, homeward, settings.return_to_depot)
    _report_estimates(travel, streets, notes)
    instance = settings.blank.replace(
        date=settings.date.isoformat(),
        timezone=rail.timezone,
        walking=settings.walking,
        depots=[site._asdict() for site in depots],
        stops=[site._asdict() for site in stops],
        stations=[site._asdict() | {"transfer_seconds": settings.transfer_seconds} for site in rail.stations],
        trains=[train for train in rail.trains if homeward or "departure" in train],
        vehicles=vehicles,
        requests=requests,
        rejected=register.rejected,
        travel=travel,
        streets=None if streets is None else StreetFile(content=streets.pack()),
    )
    if settings.max_ride_factor or settings.max_ride_extra_minutes is not None:
        instance = with_ride_limits(
            instance, settings.max_ride_factor or 1, settings.max_ride_extra_minutes or 0
        )
    if settings.preset is None:
        remarks += left_out(instance, any_kerb=by_streets and kerb is None)
    return instance


def _kerb(settings: Settings, rail: Rail, remarks: list[str]) -> Side | None:
    if settings.kerb is None and settings.preset == "operator":
        side, why = traffic_side(rail.timezone, positions_of(rail.stations))
        remarks.append(f"Buses call with the kerb on their {side}, {why}; --kerb changes that.")
        return side
    return None if settings.kerb == "any" else settings.kerb


def _read_streets(
    osm: Any, sites: Sequence[Site], settings: Settings, kerb: Side | None, step: Step
) -> "Streets":
    from drt_engine._sources.osm.streets import read_osm

    on_progress = step("Reading the streets")
    # Homes lie up to one walk beyond the stops.
    positions, walk = positions_of(sites), settings.walking.max_metres / 111_000
    reach = np.array([walk, walk / max(np.cos(np.radians(positions[:, 0])).min(), 0.01)])
    around = np.concatenate((positions, positions - reach, positions + reach)).clip((-90, -180), (90, 180))
    return read_osm(osm, around, speed_factor=settings.speed_factor, on_progress=on_progress, kerb=kerb)


def _require_depots(depots: dict[str, str], stations: dict[str, str]) -> None:
    """Both hold the causes of those that buses cannot get to."""
    if depots:
        raise InputError(*depots.values(), *stations.values())


def _report_rejected(register: BookingRegister, strict: bool, notes: list[str]) -> None:
    complaints = register.complaints()
    if strict and (faults := register.complaints(faults_only=True)):
        raise InputError(*faults)
    notes += [f"rejected: {complaint}" for complaint in complaints[:MOST_COMPLAINTS]]
    if more := complaints[MOST_COMPLAINTS:]:
        notes.append(
            f'rejected: {counted(len(more), "more booking")}, listed under "rejected" in the instance'
        )


def _report_estimates(travel: dict[str, Any], streets: "Streets | None", notes: list[str]) -> None:
    if "speed_kmh" in travel:
        notes.append(
            f"driving times and walks are an estimate from straight lines, at {travel['speed_kmh']:g} km/h; "
            "give a street map for real ones"
        )
    elif streets is None:
        notes.append("walks are an estimate from straight lines; give a street map for real ones")
